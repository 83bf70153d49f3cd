//! Lets a new database take in a schedule whose beginning has passed.
//!
//! A database's clock starts with its first request that is not part of such an import. Until then
//! nobody has been told anything, and an import moves nobody, so the past is never rearranged.

use super::{Commit, Scheduler};
use crate::model::{Action, Request, Slot};

impl Scheduler {
    /// Carries out `request` with the clock still stopped, if it belongs to an import: it books a
    /// free seat before `present` by name, or sets hours before anyone is booked.
    pub(super) fn import(&mut self, request: &Request, present: Slot) -> Option<Commit> {
        if self.schedule.now() > Slot(0) {
            return None;
        }
        match &request.action {
            Action::SetHours(..) if self.schedule.is_empty() => self.decide(request, None).ok(),
            Action::Book(booking) => {
                let seat = booking.seat.as_ref().filter(|seat| seat.start < present)?;
                let (mark, commit) = (self.mark(), self.decide(request, None).ok()?);
                let taken = self.schedule.get(&booking.id).and_then(|it| it.seat);
                if taken.as_ref() == Some(seat) && commit.changes.is_empty() {
                    return Some(commit);
                }
                self.roll_back(mark);
                None
            }
            _ => None,
        }
    }
}
