//! Remembers a costly proof that some seats are full, for as long as it holds.
//!
//! In a huge full stretch of short windows, every refusal would otherwise walk all of it again.
//! The proof only ever ends in a refusal that a search would arrive at too, so losing it in a
//! restart changes no decision.

use std::sync::Arc;

use super::{Demand, Schedule, SeatSet};
use crate::model::{Slot, Window};

#[derive(Debug)]
pub(super) struct Proof {
    /// Seats that are all closed, or taken by appointments that can go nowhere else.
    full: SeatSet,
    /// It holds while nobody may move before this.
    frozen_until: Slot,
}

impl Proof {
    /// Whether a change in `window` could make it untrue.
    pub fn rests_on(&self, window: Window) -> bool {
        self.full.hull().overlaps(window)
    }
}

impl Schedule {
    pub(crate) fn remember_full(&mut self, full: SeatSet, frozen_until: Slot) {
        self.proof = Some(Arc::new(Proof { full, frozen_until }));
    }

    /// The stretch that is known to be full, if `demand` lies inside it.
    pub(crate) fn known_full(&self, demand: &Demand, frozen_until: Slot) -> Option<Window> {
        let proof = self.proof.as_ref().filter(|proof| proof.frozen_until <= frozen_until)?;
        let claim = demand.main();
        let is_inside = |&starts: &Window| proof.full.covers(claim.slots(starts), &claim.resources);
        demand.starts.iter().all(is_inside).then(|| proof.full.hull())
    }
}
