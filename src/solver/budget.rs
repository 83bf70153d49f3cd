//! Bounds the work of a request. It is counted in steps, never in time, so the same requests get
//! the same answers on every machine.

use std::cell::Cell;

/// The steps that one question to the index is worth.
pub(super) const INDEX_STEPS: usize = 8;

/// An amount of work. One step is about one appointment read, or one look at a resource. That takes
/// some 200 instructions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Steps(pub u64);

/// The steps that are left.
#[derive(Debug)]
pub(crate) struct Budget(Cell<u64>);

impl Budget {
    /// For one request and all that it sets off: some tens of milliseconds.
    pub const REQUEST: Steps = Steps(800_000);

    /// The most of that for the waiting list: a few milliseconds. Someone else is waiting for the
    /// answer meanwhile, and a waiting appointment that is skipped comes first next time.
    pub const WAITING_LIST: Steps = Steps(50_000);

    /// The least with which a search is worth starting.
    pub const LEAST_SHARE: Steps = Steps(10_000);

    pub fn new(steps: Steps) -> Budget {
        Budget(Cell::new(steps.0))
    }

    #[inline]
    pub fn left(&self) -> Steps {
        Steps(self.0.get())
    }

    #[inline]
    pub fn is_spent(&self) -> bool {
        self.0.get() == 0
    }

    #[inline]
    pub fn spend(&self, steps: usize) {
        self.0.set(self.0.get().saturating_sub(steps as u64));
    }

    /// Takes the steps beyond `most` out, until they are [taken back](Budget::take_back).
    #[inline]
    pub fn set_aside(&self, most: Steps) -> Steps {
        let beyond = self.0.get().saturating_sub(most.0);
        self.0.set(self.0.get() - beyond);
        Steps(beyond)
    }

    #[inline]
    pub fn take_back(&self, steps: Steps) {
        self.0.set(self.0.get() + steps.0);
    }

    /// Lets `work` use up to `most` of the steps. What it leaves is kept.
    #[inline]
    pub fn lend<T>(&self, most: Steps, work: impl FnOnce() -> T) -> T {
        let spared = self.set_aside(most);
        let result = work();
        self.take_back(spared);
        result
    }

    /// A fair part for the next of so many `searches`, after setting the least share aside for
    /// each of the `reserved` ones. It is nothing if too little is left.
    pub fn share(&self, searches: usize, reserved: usize) -> Steps {
        let least = Budget::LEAST_SHARE.0;
        let left = self.0.get().saturating_sub(least * reserved as u64);
        Steps(if left < least { 0 } else { least.max(left / searches.max(1) as u64) })
    }
}
