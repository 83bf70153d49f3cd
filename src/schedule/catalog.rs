//! The resources and the settings: the part of a schedule that rarely changes.

use std::collections::HashMap;

use super::{
    Amendment, Assignment, Calendar, Direction, Entry, Invalid, ResourceId, ResourceSet, clock,
};
use crate::Error;
use crate::model::{
    Appointment, CalendarSettings, Clock, Hours, Length, Resource, Resources, Seat, Settings,
    WallClock, Window, Wording, limits,
};

/// A resource, in service or not.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct ResourceEntry {
    pub name: Resource,
    pub is_retired: bool,
    /// Its own hours, instead of the database's.
    pub hours: Option<Hours>,
}

impl ResourceEntry {
    pub fn new(name: Resource) -> ResourceEntry {
        ResourceEntry { name, is_retired: false, hours: None }
    }
}

/// The resources in service that keep the same hours.
#[derive(Clone, Debug)]
pub(super) struct Shift {
    pub resources: ResourceSet,
    hours: Option<Hours>,
}

/// All but `settings` and `resources` is derived from those two.
#[derive(Clone, Debug)]
pub(crate) struct Catalog {
    settings: Settings,
    /// By [`ResourceId`].
    resources: Vec<ResourceEntry>,
    /// The calendar, or why it cannot be had here. Without it, nothing can be decided.
    calendar: Result<Option<clock::Opened>, Error>,
    ids: HashMap<Resource, ResourceId>,
    in_service: ResourceSet,
    shifts: Vec<Shift>,
}

impl Catalog {
    /// The names in `settings` are replaced with those of the `resources` that are in service.
    pub fn new(settings: Settings, resources: Vec<ResourceEntry>) -> Result<Catalog, Invalid> {
        let names = resources.iter().map(|resource| resource.name.clone());
        let ids: HashMap<_, _> = names.zip((0..).map_while(ResourceId::new)).collect();
        if ids.len() < resources.len() {
            return Err(Invalid("two resources have one name, or there are too many".into()));
        }
        let calendar = settings.calendar.as_ref().map(clock::open).transpose();
        let (in_service, shifts) = Default::default();
        let mut catalog = Catalog { settings, resources, calendar, ids, in_service, shifts };
        catalog.derive();
        catalog.settings.validate().map_err(|refusal| Invalid(refusal.message))?;
        Ok(catalog)
    }

    /// Checks that `amendment` can be made, and tells how many resources there would then be.
    pub(super) fn validate(&self, amendment: Option<&Amendment>) -> Result<usize, Invalid> {
        let mut count = self.resources.len();
        let is_possible = match amendment {
            Some(Amendment::AddResource(name)) => {
                count += usize::from(self.id(name).is_none());
                count <= limits::RESOURCES
                    && (1..=limits::NAME_BYTES).contains(&name.as_str().len())
            }
            Some(Amendment::RetireResource(_)) => self.in_service.len() > 1,
            Some(Amendment::Adjust(adjustment)) => adjustment.retention != Some(0),
            _ => true,
        };
        if is_possible { Ok(count) } else { Err(Invalid("it leaves impossible settings".into())) }
    }

    pub(super) fn amend(&mut self, amendment: &Amendment) {
        let settings = &mut self.settings;
        match amendment {
            Amendment::Close(..) | Amendment::Reopen(..) => return,
            Amendment::Adjust(adjustment) => {
                settings.prefer = adjustment.prefer.unwrap_or(settings.prefer);
                settings.notice = adjustment.notice.unwrap_or(settings.notice);
                settings.max_moves = adjustment.max_moves.unwrap_or(settings.max_moves);
                return settings.retention = adjustment.retention.unwrap_or(settings.retention);
            }
            Amendment::AddResource(name) => {
                match (self.id(name), ResourceId::new(self.resources.len())) {
                    (Some(id), _) => self.edit(id, |resource| resource.is_retired = false),
                    (None, Some(id)) => {
                        self.ids.insert(name.clone(), id);
                        self.resources.push(ResourceEntry::new(name.clone()));
                        return self.enlist(id);
                    }
                    (None, None) => {}
                }
            }
            Amendment::RetireResource(id) => self.edit(*id, |resource| resource.is_retired = true),
            Amendment::SetHours(Some(named), hours) => {
                named
                    .iter()
                    .for_each(|id| self.edit(id, |resource| resource.hours.clone_from(hours)));
            }
            Amendment::SetHours(None, hours) => {
                settings.calendar.iter_mut().for_each(|calendar| calendar.hours.clone_from(hours));
            }
        }
        self.derive();
    }

    fn edit(&mut self, id: ResourceId, change: impl FnOnce(&mut ResourceEntry)) {
        if let Some(resource) = self.resources.get_mut(id.index()) {
            change(resource);
        }
    }

    fn derive(&mut self) {
        (self.settings.resources, self.in_service, self.shifts) = Default::default();
        (0..self.resources.len()).filter_map(ResourceId::new).for_each(|id| self.enlist(id));
    }

    /// Adds a resource to what is derived, after all before it, unless it is retired.
    fn enlist(&mut self, id: ResourceId) {
        let Some(resource) = self.resources.get(id.index()).filter(|resource| !resource.is_retired)
        else {
            return;
        };
        let usual = self.settings.calendar.as_ref().and_then(|calendar| calendar.hours.as_ref());
        let hours = resource.hours.as_ref().or(usual);
        match self.shifts.iter_mut().find(|shift| shift.hours.as_ref() == hours) {
            Some(shift) => shift.resources.insert(id),
            None => self.shifts.push(Shift { resources: id.into(), hours: hours.cloned() }),
        }
        self.in_service.insert(id);
        self.settings.resources.push(resource.name.clone());
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// All that the database has had, by [`ResourceId`].
    pub fn resources(&self) -> &[ResourceEntry] {
        &self.resources
    }

    pub fn in_service(&self) -> &ResourceSet {
        &self.in_service
    }

    /// The notice in force. Where the system's clock counts in days, today is both the present
    /// and already under way, so it is always protected.
    pub fn notice(&self) -> Length {
        let is_under_way = self.settings.calendar.as_ref().is_some_and(|calendar| {
            calendar.clock == Clock::System
                && calendar.slot_minutes == CalendarSettings::DAY_MINUTES
        });
        self.settings.notice.max(Length(is_under_way.into()))
    }

    /// The number of a resource, retired or not.
    pub fn id(&self, name: &Resource) -> Option<ResourceId> {
        self.ids.get(name).copied()
    }

    /// The numbers of named resources, or `None` for all. Unknown names are left out.
    pub fn resolve(&self, resources: &Resources) -> Option<ResourceSet> {
        let Resources::Only(names) = resources else { return None };
        Some(names.iter().filter_map(|name| self.id(name)).collect())
    }

    pub fn name(&self, id: ResourceId) -> Resource {
        self.resources.get(id.index()).map_or_else(|| "".into(), |resource| resource.name.clone())
    }

    pub fn names(&self, resources: &ResourceSet) -> Vec<Resource> {
        resources.iter().map(|id| self.name(id)).collect()
    }

    pub fn seat(&self, assignment: Assignment) -> Seat {
        Seat { resource: self.name(assignment.main), start: assignment.start }
    }

    /// An entry as applications see it.
    #[inline]
    pub fn appointment(&self, entry: &Entry) -> Appointment {
        let terms = &entry.terms;
        Appointment {
            id: entry.id.clone(),
            seat: entry.assignment().map(|assignment| self.seat(assignment)),
            lost_seat: entry.status.lost().map(|assignment| self.seat(assignment)),
            length: terms.length(),
            windows: match terms.given_windows() {
                // A copy of known size, which is much the faster.
                &[window] => window.into(),
                windows => windows.into(),
            },
            resources: terms
                .resources()
                .map_or(Resources::All, |named| Resources::Only(self.names(named))),
            pinned: terms.pinned(),
            prefer: terms.prefer(),
            max_moves: terms.max_moves(),
            note: terms.note().to_owned(),
            revision: entry.revision,
            booked: entry.booked,
        }
    }

    pub fn calendar(&self) -> Result<Option<&Calendar>, Error> {
        let opened = self.calendar.as_ref().map_err(Error::clone)?;
        Ok(opened.as_ref().map(|(calendar, _)| calendar))
    }

    fn wall_clock(&self) -> Option<&dyn WallClock> {
        self.calendar.as_ref().ok()?.as_ref().map(|(_, clock)| &**clock)
    }

    pub fn wording(&self) -> Wording<'_> {
        Wording(self.wall_clock())
    }

    pub(super) fn shifts(&self) -> &[Shift] {
        &self.shifts
    }

    /// The first slots of `window` that lie within the shift's hours.
    pub(super) fn first_open(
        &self,
        shift: &Shift,
        window: Window,
        direction: Direction,
    ) -> Option<Window> {
        let Some(clock) = self.wall_clock() else {
            return Some(window).filter(|_| !window.is_empty());
        };
        let window = window.intersection(clock.span());
        match direction {
            _ if window.is_empty() => None,
            Direction::Forward => clock.first_open(shift.hours.as_ref(), window),
            Direction::Backward => clock.last_open(shift.hours.as_ref(), window),
        }
    }
}
