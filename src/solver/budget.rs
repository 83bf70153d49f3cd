//! Bounds the work of a request. It is counted in steps, never in time, so the same requests get
//! the same answers on every machine.

/// The steps that one question to the index is worth.
pub(super) const INDEX_STEPS: usize = 24;

/// An amount of work. One step is about one appointment looked at.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Steps(pub u64);

/// The steps that are left.
#[derive(Debug)]
pub(crate) struct Budget(Steps);

impl Budget {
    /// For one request and all that it sets off: some tens of milliseconds.
    pub const REQUEST: Steps = Steps(800_000);

    /// The most of that for those who wait: about five milliseconds. Someone else is waiting for the
    /// answer meanwhile, and whoever is skipped comes first next time.
    pub const WAITING_LIST: Steps = Steps(50_000);

    /// The least with which a search is worth starting.
    pub const LEAST_SHARE: Steps = Steps(10_000);

    pub fn new(steps: Steps) -> Budget {
        Budget(steps)
    }

    pub fn left(&self) -> Steps {
        self.0
    }

    #[inline]
    pub fn is_spent(&self) -> bool {
        self.0 == Steps(0)
    }

    #[inline]
    pub fn spend(&mut self, steps: usize) {
        self.0.0 = self.0.0.saturating_sub(steps as u64);
    }

    /// Takes the steps beyond `most` out, until they are [taken back](Budget::take_back).
    pub fn set_aside(&mut self, most: Steps) -> Steps {
        let beyond = self.0.0.saturating_sub(most.0);
        self.0.0 -= beyond;
        Steps(beyond)
    }

    pub fn take_back(&mut self, steps: Steps) {
        self.0.0 += steps.0;
    }

    /// Lets `work` use up to `most` of the steps. What it leaves is kept.
    #[inline]
    pub fn lend<T>(&mut self, most: Steps, work: impl FnOnce(&mut Budget) -> T) -> T {
        let spared = self.set_aside(most);
        let result = work(self);
        self.take_back(spared);
        result
    }

    /// A fair part for the next of so many `searches`, after setting the least share aside for
    /// each of the `reserved` ones. It is nothing if too little is left.
    pub fn share(&self, searches: usize, reserved: usize) -> Steps {
        let least = Budget::LEAST_SHARE.0;
        let left = self.0.0.saturating_sub(least * reserved as u64);
        Steps(if left < least { 0 } else { least.max(left / searches.max(1) as u64) })
    }
}
