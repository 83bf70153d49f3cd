//! Tracks: the slots that one single-machine scheduler owns.
//!
//! A track is a whole machine or, under deamortized trimming, its even or its odd slots. It numbers
//! its own slots without gaps, so that the scheduler need not know which it is.

use super::{Aligned, Machine};
use crate::{Slot, Window};

/// Which of a machine's slots are meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Parity {
    /// All of them.
    Any,
    /// The even ones. Only [`Trim::Deamortized`](crate::Trim::Deamortized) tells them apart, and
    /// its windows and intervals are twice as wide for the same number of slots.
    Even,
    /// The odd ones.
    Odd,
}

impl Parity {
    pub(super) fn of(slot: Slot, interleaved: bool) -> Parity {
        match (interleaved, slot.0 % 2) {
            (false, _) => Parity::Any,
            (true, 0) => Parity::Even,
            (true, _) => Parity::Odd,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Track {
    pub(super) machine: Machine,
    pub(super) parity: Parity,
}

impl Track {
    /// How many bits of a real slot the track's own numbers leave out.
    pub(super) fn shift(self) -> u8 {
        u8::from(self.parity != Parity::Any)
    }

    /// The track's own number for a real slot.
    pub(super) fn position(self, slot: Slot) -> u64 {
        slot.0 >> self.shift()
    }

    /// The real slot at a position.
    pub(super) fn slot(self, position: u64) -> Slot {
        Slot(position << self.shift() | u64::from(self.parity == Parity::Odd))
    }

    /// The real slots over which a window of positions stretches.
    pub(super) fn window(self, positions: Aligned) -> Window {
        let shift = self.shift();
        Aligned { from: positions.from << shift, order: positions.order + shift }.window()
    }
}
