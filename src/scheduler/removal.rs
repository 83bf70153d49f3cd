//! Takes appointments out of the schedule: one that is cancelled, or all that are over.

use super::decision::Decision;
use crate::model::Slot;
use crate::schedule::{Delta, Entry, Handle, Invalid};
use crate::solver::MoveLimit;

impl Decision<'_> {
    pub fn cancel(&mut self, handle: Handle) -> Result<(), Invalid> {
        let entry = self.entry(handle)?;
        let cancelled = vec![(handle, Entry { revision: entry.revision.next(), ..entry.clone() })];
        self.step(Delta { cancelled, ..Delta::default() })?;
        self.withdraw(&[handle], self.usual_limit())
    }

    pub fn purge(&mut self, before: Slot) -> Result<(), Invalid> {
        let purged = self.schedule.ended_by(before.min(self.now));
        self.step(Delta { purged: purged.clone(), ..Delta::default() })?;
        // Tidying the past away is no reason to move anybody.
        self.withdraw(&purged, MoveLimit::NONE)
    }
}
