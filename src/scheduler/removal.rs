//! Takes appointments out of the schedule: one that is cancelled, or all that are over.

use super::decision::Decision;
use crate::model::{Slot, Window};
use crate::schedule::{Amendment, Block, Delta, Entry, Handle, Invalid};
use crate::solver::MoveLimit;

impl Decision<'_> {
    pub fn cancel(&mut self, handle: Handle) -> Result<(), Invalid> {
        let entry = self.entry(handle)?;
        let cancelled = vec![(handle, Entry { revision: entry.revision.next(), ..entry.clone() })];
        self.step(Delta { cancelled, ..Delta::default() })?;
        self.withdraw(&[handle], self.usual_limit())
    }

    pub fn purge(&mut self, before: Slot) -> Result<(), Invalid> {
        let (purged, window) =
            (self.schedule.ended_by(before, self.now), Window::ALL.before(before.min(self.now)));
        let has_closures = self.schedule.closed().blocks(window).next().is_some();
        let amendment = has_closures.then(|| Box::new(Amendment::Reopen(None, window)));
        self.step(Delta { purged: purged.clone(), amendment, ..Delta::default() })?;
        // A buffer may reach into the past, so even that can have kept someone waiting.
        if self.schedule.waiting_list().len() > 0 && (has_closures || !purged.is_empty()) {
            let resources = self.schedule.catalog().in_service().clone();
            self.triggers.changed.push(Block { window: Window::ALL.before(self.now), resources });
        }
        // Tidying the past away is no reason to move anybody.
        self.withdraw(&purged, MoveLimit::NONE)
    }
}
