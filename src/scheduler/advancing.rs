//! Moves the present on. Holds lapse, and the horizon lets those who wait see further.

use std::collections::BTreeSet;

use super::decision::Decision;
use crate::model::{Present, Reason, Refusal, Slot, Window};
use crate::schedule::{Amendment, Block, Delta, Schedule};

impl Decision<'_> {
    pub fn advance(&mut self, to: Present) -> Result<(), Refusal> {
        let lapsed = self.schedule.lapsed_by(to.tick.max(self.schedule.tick(self.clock)));
        // A hold runs out by the system's clock even while the database is ahead of that.
        if to.slot < self.now && lapsed.is_empty() {
            let wording = self.schedule.catalog().wording();
            let (slot, now) = (wording.slot(to.slot), wording.slot(self.now));
            let message =
                format!("the clock is at {now}, and only `rewind` takes it back to {slot}");
            return Err(Refusal::new(Reason::Past, message));
        }
        self.now = self.now.max(to.slot);
        self.triggers.changed.extend(coming_into_view(self.schedule, self.now));
        let amendment = self
            .schedule
            .settings()
            .calendar
            .as_ref()
            .map(|_| Box::new(Amendment::Advance(to.tick)));
        self.step(Delta { amendment, ..Delta::default() })?;
        Ok(self.cancel(&lapsed)?)
    }
}

/// Whether an advance to `present` would let a hold lapse, or could seat someone who waits.
#[inline]
pub(super) fn is_due(schedule: &Schedule, present: Present) -> bool {
    schedule.next_lapse().is_some_and(|until| until <= present.tick)
        || coming_into_view(schedule, present.slot).is_some_and(|seats| {
            let mut woken = BTreeSet::new();
            schedule.waiting_list().wake(vec![seats], &mut woken);
            !woken.is_empty()
        })
}

/// The seats that the horizon passes over on the way to `now`.
fn coming_into_view(schedule: &Schedule, now: Slot) -> Option<Block> {
    let horizon = schedule.settings().horizon?;
    let window = Window::new(schedule.now().saturating_add(horizon), now.saturating_add(horizon));
    (!window.is_empty())
        .then(|| Block { window, resources: schedule.catalog().in_service().clone() })
}
