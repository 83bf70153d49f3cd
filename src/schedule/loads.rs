//! How many places are taken on the resources that have a capacity.

use super::profile::{Level, Profile};
use super::{Direction, ResourceId};
use crate::model::Window;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Loads(Profile<ResourceId, u64>);

impl Level for u64 {
    const NONE: &u64 = &0;
}

impl Loads {
    /// Takes more `places` throughout `window`, or gives them back if that is negative.
    pub fn change(&mut self, resource: ResourceId, window: Window, places: i64) {
        self.0.update(resource, window, |load| *load = load.saturating_add_signed(places));
    }

    /// Cuts `window` into the stretches in which the load stays the same.
    pub fn stretches(
        &self,
        resource: ResourceId,
        window: Window,
        direction: Direction,
    ) -> impl Iterator<Item = (Window, u64)> {
        self.0.stretches(resource, window, direction).map(|(stretch, &load)| (stretch, load))
    }

    /// The greatest load in `window`.
    pub fn peak(&self, resource: ResourceId, window: Window) -> u64 {
        self.stretches(resource, window, Direction::Forward)
            .map(|(_, load)| load)
            .max()
            .unwrap_or(0)
    }
}
