//! The resources and the settings: the part of a schedule that rarely changes.

use std::collections::HashMap;
use std::sync::Arc;

use super::{Direction, Lane, Lanes, Place};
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
#[derive(Debug)]
pub(super) struct Shift {
    pub lanes: Lanes,
    hours: Option<Hours>,
}

/// Never changed, only replaced. Everything but `settings` and `members` is derived.
#[derive(Debug)]
pub(crate) struct Roster {
    settings: Settings,
    members: Vec<Member>,
    wall_clock: Option<Arc<dyn WallClock>>,
    lanes: HashMap<Resource, Lane>,
    in_service: Lanes,
    shifts: Vec<Shift>,
}

impl Roster {
    /// The resources in `settings` are replaced with the `members` that are in service.
    pub fn new(
        mut settings: Settings,
        members: Vec<Member>,
        wall_clock: Option<Arc<dyn WallClock>>,
    ) -> Roster {
        let numbered = || members.iter().zip((0..).map_while(Lane::new));
        let serving = || numbered().filter(|(member, _)| !member.is_retired);
        let usual_hours = settings.calendar.as_ref().and_then(|it| it.hours.as_ref());
        let mut shifts = HashMap::<_, Lanes>::new();
        for (member, lane) in serving() {
            shifts.entry(member.hours.as_ref().or(usual_hours)).or_default().insert(lane);
        }
        let mut shifts: Vec<_> = shifts
            .into_iter()
            .map(|(hours, lanes)| Shift { lanes, hours: hours.cloned() })
            .collect();
        shifts.sort_by_key(|shift| shift.lanes.first());
        settings.resources = serving().map(|(member, _)| member.name.clone()).collect();
        Roster {
            lanes: numbered().map(|(member, lane)| (member.name.clone(), lane)).collect(),
            in_service: serving().map(|(_, lane)| lane).collect(),
            shifts,
            settings,
            members,
            wall_clock,
        }
    }

    /// The roster that results when `change` alters this one.
    pub fn with(&self, change: impl FnOnce(&mut Settings, &mut Vec<Member>)) -> Roster {
        let (mut settings, mut members) = (self.settings.clone(), self.members.clone());
        change(&mut settings, &mut members);
        Roster::new(settings, members, self.wall_clock.clone())
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    pub fn members(&self) -> &[Member] {
        &self.members
    }

    pub fn in_service(&self) -> &Lanes {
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
    pub fn lane(&self, name: &Resource) -> Option<Lane> {
        self.lanes.get(name).copied()
    }

    /// The lanes of named resources, or `None` for all. Unknown names are left out.
    pub fn lanes(&self, resources: &Resources) -> Option<Lanes> {
        let Resources::Only(names) = resources else { return None };
        Some(names.iter().filter_map(|name| self.lane(name)).collect())
    }

    pub fn has(&self, lane: Lane) -> bool {
        lane.index() < self.members.len()
    }

    pub fn name(&self, lane: Lane) -> Resource {
        self.members.get(lane.index()).map_or_else(|| "".into(), |member| member.name.clone())
    }

    pub fn seat(&self, place: Place) -> Seat {
        Seat { resource: self.name(place.lane), start: place.start }
    }

    pub fn wording(&self) -> Wording<'_> {
        Wording(self.wall_clock.as_deref())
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
