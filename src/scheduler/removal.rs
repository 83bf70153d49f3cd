//! Takes appointments out of the schedule: those that are cancelled or lapse, or all that are over.

use super::decision::Decision;
use crate::model::{Slot, Window};
use crate::schedule::{Amendment, Block, Delta, Entry, Handle, Invalid, SeatSet};
use crate::solver::MoveLimit;

impl Decision<'_> {
    pub fn cancel(&mut self, handles: &[Handle]) -> Result<(), Invalid> {
        let last = |&handle| {
            let entry = self.entry(handle)?;
            Ok((handle, Entry { revision: entry.revision.next(), ..entry.clone() }))
        };
        let cancelled = handles.iter().map(last).collect::<Result<_, Invalid>>()?;
        self.step(Delta { cancelled, ..Delta::default() })?;
        self.withdraw(handles, self.usual_limit())
    }

    pub fn purge(&mut self, before: Slot) -> Result<(), Invalid> {
        let (purged, end) = (self.schedule.ended_by(before, self.now), before.min(self.now));
        let reaches_back = |seats: &SeatSet| seats.hull().from < end;
        let open_time = self.schedule.diary().open_time();
        let has_closures = reaches_back(open_time.closures().all());
        let amendment = (has_closures || reaches_back(open_time.extra_hours()))
            .then(|| Box::new(Amendment::Forget(end)));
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
