//! The resources and the settings: the part of a schedule that rarely changes.

use std::collections::HashMap;
use std::sync::Arc;

use super::{Direction, Place, ResourceId, ResourceSet};
use crate::model::{
    CalendarSettings, Clock, Hours, Length, Resource, Resources, Seat, Settings, WallClock, Window,
    Wording,
};

/// A resource, in service or not.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Member {
    pub name: Resource,
    pub is_retired: bool,
    /// Its own hours, instead of the database's.
    pub hours: Option<Hours>,
}

impl Member {
    pub fn new(name: Resource) -> Member {
        Member { name, is_retired: false, hours: None }
    }
}

/// The lanes in service that keep the same hours.
#[derive(Clone, Debug)]
pub(super) struct Shift {
    pub lanes: ResourceSet,
    hours: Option<Hours>,
}

/// A change to a roster.
#[derive(Clone, Debug)]
pub(crate) enum Amendment {
    /// Replaces the member of a lane, adds the next, or with `None` takes the last away.
    Member(ResourceId, Option<Member>),
    /// Replaces all settings but the resources.
    Settings(Box<Settings>),
}

/// Everything but `settings` and `members` is derived.
#[derive(Clone, Debug)]
pub(crate) struct Roster {
    settings: Settings,
    members: Vec<Member>,
    wall_clock: Option<Arc<dyn WallClock>>,
    lanes: HashMap<Resource, ResourceId>,
    in_service: ResourceSet,
    shifts: Vec<Shift>,
}

impl Roster {
    /// The resources in `settings` are replaced with the `members` that are in service.
    pub fn new(
        settings: Settings,
        members: Vec<Member>,
        wall_clock: Option<Arc<dyn WallClock>>,
    ) -> Roster {
        let mut roster = Roster {
            settings: Settings { resources: Vec::new(), ..settings },
            members: Vec::new(),
            wall_clock,
            lanes: HashMap::new(),
            in_service: ResourceSet::EMPTY,
            shifts: Vec::new(),
        };
        for (member, lane) in members.into_iter().zip((0..).map_while(ResourceId::new)) {
            roster.amend(Amendment::Member(lane, Some(member)));
        }
        roster
    }

    /// Makes a change, and returns the one that undoes it.
    pub(super) fn amend(&mut self, amendment: Amendment) -> Amendment {
        match amendment {
            Amendment::Member(lane, member) => {
                self.dismiss(lane);
                let old = match (member, self.members.get_mut(lane.index())) {
                    (Some(new), Some(old)) => Some(std::mem::replace(old, new)),
                    (Some(new), None) => {
                        self.lanes.insert(new.name.clone(), lane);
                        self.members.push(new);
                        None
                    }
                    (None, _) => {
                        self.members.pop().inspect(|last| _ = self.lanes.remove(&last.name))
                    }
                };
                self.enlist(lane);
                Amendment::Member(lane, old)
            }
            Amendment::Settings(mut settings) => {
                let hours = |it: &Settings| it.calendar.as_ref().and_then(|it| it.hours.clone());
                settings.resources = std::mem::take(&mut self.settings.resources);
                std::mem::swap(&mut self.settings, &mut settings);
                if hours(&self.settings) != hours(&settings) {
                    let members = std::mem::take(&mut self.members);
                    *self = Roster::new(self.settings.clone(), members, self.wall_clock.take());
                }
                Amendment::Settings(settings)
            }
        }
    }

    /// Enters a lane in what is derived, if it is in service.
    fn enlist(&mut self, lane: ResourceId) {
        let Some(member) = self.members.get(lane.index()).filter(|it| !it.is_retired) else {
            return;
        };
        let usual = self.settings.calendar.as_ref().and_then(|it| it.hours.as_ref());
        let hours = member.hours.as_ref().or(usual);
        match self.shifts.iter_mut().find(|shift| shift.hours.as_ref() == hours) {
            Some(shift) => shift.lanes.insert(lane),
            None => self.shifts.push(Shift { lanes: lane.into(), hours: hours.cloned() }),
        }
        self.in_service.insert(lane);
        let position = self.position(lane);
        self.settings.resources.insert(position, member.name.clone());
    }

    /// The reverse of [`Roster::enlist`].
    fn dismiss(&mut self, lane: ResourceId) {
        if self.in_service.contains(lane) {
            let position = self.position(lane);
            self.settings.resources.remove(position);
            self.in_service.remove(lane);
            self.shifts.iter_mut().for_each(|shift| shift.lanes.remove(lane));
            self.shifts.retain(|shift| !shift.lanes.is_empty());
        }
    }

    /// How many of the resources in service come before `lane`.
    fn position(&self, lane: ResourceId) -> usize {
        self.settings.resources.partition_point(|name| self.lane(name) < Some(lane))
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    pub fn members(&self) -> &[Member] {
        &self.members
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

    /// The lane of a resource, retired or not.
    pub fn lane(&self, name: &Resource) -> Option<ResourceId> {
        self.lanes.get(name).copied()
    }

    /// The lanes of named resources, or `None` for all. Unknown names are left out.
    pub fn lanes(&self, resources: &Resources) -> Option<ResourceSet> {
        let Resources::Only(names) = resources else { return None };
        Some(names.iter().filter_map(|name| self.lane(name)).collect())
    }

    pub fn has(&self, lane: ResourceId) -> bool {
        lane.index() < self.members.len()
    }

    pub fn name(&self, lane: ResourceId) -> Resource {
        self.members.get(lane.index()).map_or_else(|| "".into(), |member| member.name.clone())
    }

    pub fn seat(&self, place: Place) -> Seat {
        Seat { resource: self.name(place.lane), start: place.start }
    }

    pub fn wording(&self) -> Wording<'_> {
        Wording(self.wall_clock.as_deref())
    }

    /// In no particular order.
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
        if window.is_empty() {
            return None;
        }
        let Some(clock) = &self.wall_clock else { return Some(window) };
        let window = window.intersection(clock.span());
        match direction {
            _ if window.is_empty() => None,
            Direction::Forward => clock.first_open(shift.hours.as_ref(), window),
            Direction::Backward => clock.last_open(shift.hours.as_ref(), window),
        }
    }

    /// Whether all of `window` lies within the shift's hours.
    pub(super) fn is_open(&self, shift: &Shift, mut window: Window) -> bool {
        while let Some(run) = self.first_open(shift, window, Direction::Forward) {
            if run.from > window.from {
                return false;
            }
            window.from = run.to;
        }
        window.is_empty()
    }
}
