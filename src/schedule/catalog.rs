//! The resources and the settings: the part of a schedule that rarely changes.

use hashbrown::HashMap;

use super::amendment::pass_on;
use super::shift::Shift;
use super::{Amendment, Calendar, Invalid, ResourceId, ResourceSet, SeatSet, clock};
use crate::Error;
use crate::model::{
    Adjustment, CalendarSettings, Clock, Hours, Length, Refusal, Resource, Resources, Settings,
    WallClock, Window, Wording, check_horizon, limits,
};

/// A resource, in service or not, or a group. The two share their names and their numbers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct ResourceEntry {
    pub name: Resource,
    /// For a group: that it is dissolved.
    pub is_retired: bool,
    /// Its own hours, instead of the database's.
    pub hours: Option<Hours>,
    /// Its places, if it has ever had more than one.
    pub capacity: Option<u32>,
    /// What it lists, if it is a group.
    pub members: Option<ResourceSet>,
}

impl ResourceEntry {
    pub fn new(name: Resource) -> ResourceEntry {
        ResourceEntry { name, is_retired: false, hours: None, capacity: None, members: None }
    }
}

/// All but `settings`, `resources` and `extra_hours` is derived from those three.
#[derive(Clone, Debug)]
pub(crate) struct Catalog {
    settings: Settings,
    /// By [`ResourceId`].
    resources: Vec<ResourceEntry>,
    /// What is open outside the usual hours. The resource after the last stands for those that are
    /// yet to be added.
    extra_hours: SeatSet,
    /// The calendar, or why it cannot be had here. Without it, nothing can be decided.
    calendar: Result<Option<clock::Opened>, Error>,
    ids: HashMap<Resource, ResourceId>,
    in_service: ResourceSet,
    shifts: Vec<Shift>,
    /// Those that have a capacity, and so may be held by several at once.
    shared: ResourceSet,
    groups: ResourceSet,
}

impl Catalog {
    /// The names in `settings` are replaced with those of the `resources` that are in service.
    pub fn new(
        settings: Settings,
        resources: Vec<ResourceEntry>,
        extra_hours: SeatSet,
    ) -> Result<Catalog, Invalid> {
        let names = resources.iter().map(|resource| resource.name.clone());
        let ids: HashMap<_, _> = names.zip((0..).map_while(ResourceId::new)).collect();
        if ids.len() < resources.len() {
            return Err(Invalid("two resources have one name, or there are too many".into()));
        }
        let calendar = settings.calendar.as_ref().map(clock::open).transpose();
        let (in_service, shifts, shared, groups) = Default::default();
        let mut catalog = Catalog {
            settings,
            resources,
            extra_hours,
            calendar,
            ids,
            in_service,
            shifts,
            shared,
            groups,
        };
        catalog.derive();
        catalog.settings.validate().map_err(|refusal| Invalid(refusal.message))?;
        Ok(catalog)
    }

    /// Checks that `amendment` can be made.
    pub(super) fn validate(&self, amendment: &Amendment) -> Result<(), Invalid> {
        let has_room_for = |name: &Resource| {
            (self.id(name).is_some() || self.resources.len() < limits::RESOURCES)
                && (1..=limits::NAME_BYTES).contains(&name.as_str().len())
        };
        let is_possible = match amendment {
            Amendment::AddResource(name) => has_room_for(name),
            Amendment::SetGroup(name, _) => {
                has_room_for(name) && !self.id(name).is_some_and(|id| self.is_resource(id))
            }
            Amendment::RetireResource(_) => self.in_service.len() > 1,
            Amendment::Adjust(adjustment) => {
                adjustment.retention != Some(0) && self.check_rules(adjustment).is_ok()
            }
            _ => true,
        };
        if is_possible { Ok(()) } else { Err(Invalid("it leaves impossible settings".into())) }
    }

    /// Checks that the lead and the horizon would still leave any start.
    pub fn check_rules(&self, adjustment: &Adjustment) -> Result<(), Refusal> {
        let Settings { lead, horizon, .. } = self.settings;
        check_horizon(adjustment.lead.unwrap_or(lead), adjustment.horizon.unwrap_or(horizon))
    }

    pub(super) fn amend(&mut self, amendment: &Amendment) {
        let settings = &mut self.settings;
        match amendment {
            Amendment::Close(..) | Amendment::Reopen(..) | Amendment::SetClosures(..) => return,
            Amendment::Advance(_) | Amendment::Rewind(_) | Amendment::Strand(_) => return,
            Amendment::Open(named, window) => self.extra_hours.insert(*window, &self.or_all(named)),
            Amendment::Forget(before) => {
                self.extra_hours.remove(Window::ALL.before(*before), &self.or_all(&None))
            }
            Amendment::SetHolidays(holidays) => {
                settings
                    .calendar
                    .iter_mut()
                    .for_each(|calendar| calendar.holidays.clone_from(holidays));
            }
            Amendment::Adjust(adjustment) => {
                settings.prefer = adjustment.prefer.unwrap_or(settings.prefer);
                settings.choose = adjustment.choose.unwrap_or(settings.choose);
                settings.notice = adjustment.notice.unwrap_or(settings.notice);
                settings.max_moves = adjustment.max_moves.unwrap_or(settings.max_moves);
                settings.lead = adjustment.lead.unwrap_or(settings.lead);
                settings.horizon = adjustment.horizon.unwrap_or(settings.horizon);
                return settings.retention = adjustment.retention.unwrap_or(settings.retention);
            }
            Amendment::AddResource(name) => match self.enter(name) {
                Some((id, true)) => return self.enlist(id),
                Some((id, false)) => self
                    .edit(id, |resource| (resource.is_retired, resource.members) = (false, None)),
                None => {}
            },
            Amendment::SetGroup(name, members) => {
                let Some((id, _)) = self.enter(name) else { return };
                self.edit(id, |group| {
                    (group.is_retired, group.members) =
                        (members.is_none(), Some(members.clone().unwrap_or_default()))
                });
            }
            Amendment::SetCapacity(named, capacity) => {
                let set = |resource: &mut ResourceEntry| {
                    resource.capacity =
                        (*capacity > 1 || resource.capacity.is_some()).then_some(*capacity)
                };
                named.iter().for_each(|id| self.edit(id, set));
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

    /// The number for `name`, and whether it is new.
    fn enter(&mut self, name: &Resource) -> Option<(ResourceId, bool)> {
        if let Some(id) = self.id(name) {
            return Some((id, false));
        }
        let id = ResourceId::new(self.resources.len())?;
        self.extra_hours.update(Window::ALL, pass_on(id.index()));
        self.ids.insert(name.clone(), id);
        self.resources.push(ResourceEntry::new(name.clone()));
        Some((id, true))
    }

    fn edit(&mut self, id: ResourceId, change: impl FnOnce(&mut ResourceEntry)) {
        if let Some(resource) = self.resources.get_mut(id.index()) {
            change(resource);
        }
    }

    fn derive(&mut self) {
        (self.settings.resources, self.in_service, self.shifts, self.shared, self.groups) =
            Default::default();
        (0..self.resources.len()).filter_map(ResourceId::new).for_each(|id| self.enlist(id));
    }

    /// Adds a resource to what is derived, after all before it.
    fn enlist(&mut self, id: ResourceId) {
        let Some(resource) = self.resources.get(id.index()) else { return };
        if resource.capacity.is_some() {
            self.shared.insert(id);
        }
        match resource {
            ResourceEntry { is_retired: true, .. } => return,
            ResourceEntry { members: Some(_), .. } => return self.groups.insert(id),
            _ => {}
        }
        let usual = self.settings.calendar.as_ref().and_then(|calendar| calendar.hours.as_ref());
        let extra = self.extra_hours.windows_of(id, Window::ALL);
        let hours = resource.hours.as_ref().or(usual);
        match self.shifts.iter_mut().find(|shift| shift.keeps(hours, &extra)) {
            Some(shift) => shift.resources.insert(id),
            None => self.shifts.push(Shift::new(id, hours, extra, self)),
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

    /// `named`, or else every resource and the number that stands for those yet to be added.
    pub(super) fn or_all(&self, named: &Option<ResourceSet>) -> ResourceSet {
        named
            .clone()
            .unwrap_or_else(|| (0..=self.resources.len()).filter_map(ResourceId::new).collect())
    }

    pub fn extra_hours(&self) -> &SeatSet {
        &self.extra_hours
    }

    pub fn shared(&self) -> &ResourceSet {
        &self.shared
    }

    /// How many places a resource has.
    pub fn capacity(&self, resource: ResourceId) -> u32 {
        self.resources.get(resource.index()).and_then(|resource| resource.capacity).unwrap_or(1)
    }

    /// The groups that are not dissolved.
    pub fn groups(&self) -> &ResourceSet {
        &self.groups
    }

    pub fn has_group(&self, named: &ResourceSet) -> bool {
        named.overlaps(&self.groups)
    }

    /// Whether it is a resource, in service or not, rather than a group.
    pub fn is_resource(&self, id: ResourceId) -> bool {
        self.members(id).is_none()
    }

    pub fn members(&self, group: ResourceId) -> Option<&ResourceSet> {
        self.resources.get(group.index())?.members.as_ref()
    }

    /// `named`, with each group replaced by its members. A group may list other groups.
    pub fn expand(&self, named: &ResourceSet) -> ResourceSet {
        let (mut all, mut expanded) = (named.clone(), ResourceSet::EMPTY);
        while let Some(group) = (&all & &self.groups).first_outside(&expanded) {
            expanded.insert(group);
            self.members(group).into_iter().for_each(|members| all |= members);
        }
        &all - &expanded
    }

    /// The resource with this name, or the members of the group. An unknown name means none.
    pub fn meant_by(&self, name: &Resource) -> ResourceSet {
        self.expand(&self.id(name).into_iter().collect())
    }

    /// Those of `named` (`None`: of all) that are in service and have so many `places`.
    #[inline]
    pub fn usable(&self, named: Option<&ResourceSet>, places: u32) -> ResourceSet {
        let resources = match named {
            Some(named) if self.has_group(named) => &self.expand(named) & &self.in_service,
            Some(named) => named & &self.in_service,
            None => self.in_service.clone(),
        };
        if places == 1 {
            return resources;
        }
        (&resources & &self.shared)
            .iter()
            .filter(|&resource| self.capacity(resource) >= places)
            .collect()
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

    pub fn calendar(&self) -> Result<Option<&Calendar>, Error> {
        let opened = self.calendar.as_ref().map_err(Error::clone)?;
        Ok(opened.as_ref().map(|(calendar, _)| calendar))
    }

    pub fn wall_clock(&self) -> Option<&dyn WallClock> {
        self.calendar.as_ref().ok()?.as_ref().map(|(_, clock)| &**clock)
    }

    pub fn wording(&self) -> Wording<'_> {
        Wording(self.wall_clock())
    }

    pub(super) fn shifts(&self) -> &[Shift] {
        &self.shifts
    }
}
