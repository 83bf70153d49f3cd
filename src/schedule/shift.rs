//! The resources that keep the same hours, which a search can treat as one.

use std::sync::Arc;

use super::{Catalog, Direction, ResourceId, ResourceSet};
use crate::model::{Hours, Timetable, Window};

#[derive(Clone, Debug)]
pub(super) struct Shift {
    /// All are in service.
    pub resources: ResourceSet,
    hours: Option<Hours>,
    /// What the hours and the holidays leave open, if there is a calendar.
    timetable: Option<Arc<dyn Timetable>>,
    /// When they are open besides, in order and apart.
    extra: Vec<Window>,
}

impl Shift {
    pub fn new(
        resource: ResourceId,
        hours: Option<&Hours>,
        extra: Vec<Window>,
        catalog: &Catalog,
    ) -> Shift {
        let calendar = catalog.wall_clock().zip(catalog.settings().calendar.as_ref());
        let timetable =
            calendar.map(|(clock, settings)| clock.timetable(hours, &settings.holidays));
        Shift { resources: resource.into(), hours: hours.cloned(), timetable, extra }
    }

    pub fn keeps(&self, hours: Option<&Hours>, extra: &[Window]) -> bool {
        self.hours.as_ref() == hours && self.extra == extra
    }

    /// The first slots of `window` that lie within its hours.
    pub fn first_open(&self, window: Window, direction: Direction) -> Option<Window> {
        let usual = match (&self.timetable, direction) {
            _ if window.is_empty() => return None,
            (None, _) => Some(window),
            (Some(timetable), Direction::Forward) => timetable.first_open(window),
            (Some(timetable), Direction::Backward) => timetable.last_open(window),
        };
        if self.extra.is_empty() {
            return usual;
        }
        let runs = usual.into_iter().chain(self.first_extra(window, direction));
        runs.min_by_key(|&run| direction.rank(direction.edge(run)))
    }

    fn first_extra(&self, window: Window, direction: Direction) -> Option<Window> {
        let inside = &self.extra[self.extra.partition_point(|extra| extra.to <= window.from)..];
        let inside = &inside[..inside.partition_point(|extra| extra.from < window.to)];
        direction.next(&mut inside.iter()).map(|extra| extra.intersection(window))
    }
}
