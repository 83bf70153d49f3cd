//! Remembers a costly proof that a stretch is full, for as long as it holds.
//!
//! In a huge full stretch of short windows, every refusal would otherwise walk all of it again.

use super::{Direction, ResourceSet, Schedule, SeatSet, Watch};
use crate::model::{Slot, Window};

/// Seats that are all closed, or taken by appointments that can go nowhere else.
#[derive(Clone, Debug)]
pub(super) struct Proof {
    region: SeatSet,
    hull: Window,
    /// It holds from then on. A rollback can turn the clock back.
    since: Slot,
}

impl Schedule {
    pub(crate) fn remember_full(&mut self, region: SeatSet) {
        self.proof = Some(Proof { hull: Watch::over(&region).hull(), region, since: self.now() });
    }

    /// The seats known to be full, if they include `lanes` throughout `windows`.
    pub(crate) fn known_full(&self, windows: &[Window], lanes: &ResourceSet) -> Option<&SeatSet> {
        let region = &self.proof.as_ref().filter(|proof| proof.since <= self.now())?.region;
        let mut stretches = windows.iter().flat_map(|&it| region.stretches(it, Direction::Forward));
        stretches.all(|(_, full)| lanes.is_subset(full)).then_some(region)
    }

    /// Notes that room may have appeared in `window`.
    pub(super) fn doubt(&mut self, window: Window) {
        self.proof.take_if(|proof| proof.hull.overlaps(window));
    }
}
