//! What a plan stores about a job. Reservations and allowances follow from the set of these.

use super::track::Track;
use super::{Aligned, Parity};
use crate::{Slot, Window};

/// The caller's name for a job.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct JobId(pub u64);

/// A machine. They are numbered from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Machine(pub u32);

/// A job's place in a plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Job {
    /// The aligned window, by which it is delegated.
    pub(crate) window: Window,
    /// Trimming keeps the first 2^`order` slots of the window.
    pub(crate) order: u8,
    /// Whether it keeps to slots of the same parity as `slot`.
    pub(crate) interleaved: bool,
    pub(crate) machine: Machine,
    pub(crate) slot: Slot,
}

impl Job {
    /// The machine to which it is delegated.
    pub fn machine(&self) -> Machine {
        self.machine
    }

    /// The slot in which it runs.
    pub fn slot(&self) -> Slot {
        self.slot
    }

    /// The part of the aligned window that trimming leaves, in which it makes its reservations.
    pub fn trimmed(&self) -> Window {
        Aligned { from: self.window.from.0, order: self.order }.window()
    }

    pub(super) fn track(&self) -> Track {
        Track { machine: self.machine, parity: Parity::of(self.slot, self.interleaved) }
    }

    /// The slot, as its track numbers it.
    pub(super) fn position(&self) -> u64 {
        self.track().position(self.slot)
    }

    /// The trimmed window, as its track numbers it.
    pub(super) fn positions(&self) -> Aligned {
        Aligned::around(self.position(), self.order - self.track().shift())
    }

    /// The same job at another position of its track.
    pub(super) fn at(self, position: u64) -> Job {
        Job { slot: self.track().slot(position), ..self }
    }
}
