//! Finds the held appointments that are due to lapse.

use super::{Delta, Handle, Schedule};
use crate::model::Tick;

impl Schedule {
    /// When the next hold lapses.
    #[inline]
    pub(crate) fn next_lapse(&self) -> Option<Tick> {
        self.holds.get_min().map(|&(until, _)| until)
    }

    /// Those whose holds have run out by `tick`, earliest first.
    pub(crate) fn lapsed_by(&self, tick: Tick) -> Vec<Handle> {
        let lapsed = self.holds.iter().take_while(|&&(until, _)| until <= tick);
        lapsed.map(|&(_, handle)| handle).collect()
    }

    /// An overlay without them, for queries to see until their lapse is committed.
    pub(crate) fn without_lapsed(&self, tick: Tick) -> Schedule {
        let mut overlay = self.clone();
        let removed = overlay.apply(&Delta {
            seq: self.seq(),
            purged: self.lapsed_by(tick),
            ..Delta::default()
        });
        debug_assert!(removed.is_ok());
        overlay
    }
}
