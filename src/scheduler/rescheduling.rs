//! Changes the terms of an appointment, and moves it if its seat no longer suits them.

use super::decision::Decision;
use crate::model::{Reason, Refusal, Reschedule, Via};
use crate::schedule::{Assignment, Delta, Entry, Handle, Status, Term, Terms, Update};
use crate::solver::MoveLimit;

impl Decision<'_> {
    pub fn reschedule(&mut self, handle: Handle, change: &Reschedule) -> Result<(), Refusal> {
        let terms = Term::changed_by(change, self.schedule.catalog());
        let entry = self.entry(handle)?;
        let unmoved = Update::new(handle, entry, entry.status.clone());
        let update = Update { revision: entry.revision.next(), terms, ..unmoved };
        if !update.terms.iter().any(Term::is_about_seats) {
            return self.change_in_place(update);
        }
        let terms = entry.terms.with(&update.terms);
        let Some(seat) = entry.assignment() else {
            return self.reseat(update, MoveLimit::NONE, true);
        };
        if self.still_suits(entry, &terms, seat) {
            self.step(Delta { updated: vec![update], ..Delta::default() })?;
            return Ok(self.withdraw(&[handle], MoveLimit::NONE)?);
        }
        if seat.start < self.now {
            let start = self.schedule.catalog().wording().slot(seat.start);
            let message = format!("{:?} began at {start}, and can no longer move", entry.id);
            return Err(Refusal::new(Reason::Begun, message));
        }
        // Leaving the plan may move others, which must not use up the request's own limit. A
        // refusal drops those moves, so its alternatives must not count on them either.
        if self.schedule.plan().is_some()
            && self.limit(&terms) == MoveLimit::ANY
            && self.reseat(update.clone(), MoveLimit::ANY, false).is_ok()
        {
            return Ok(());
        }
        self.reseat(update, MoveLimit::NONE, false)
    }

    /// Sets a term that has no say in which seats suit. If it is set already, nothing changes.
    pub fn set_term(&mut self, handle: Handle, term: Term) -> Result<(), Refusal> {
        let entry = self.entry(handle)?;
        let mut update = Update::new(handle, entry, entry.status.clone());
        if entry.terms.with(std::slice::from_ref(&term)) != entry.terms {
            (update.revision, update.terms) = (entry.revision.next(), vec![term]);
        }
        self.change_in_place(update)
    }

    /// Someone who waits is tried again if the change could matter to their search.
    fn change_in_place(&mut self, update: Update) -> Result<(), Refusal> {
        let (handle, is_due) = (
            update.handle,
            update.from.is_none() && update.terms.iter().any(Term::is_about_searching),
        );
        self.step(Delta { updated: vec![update], ..Delta::default() })?;
        if is_due && self.seat_waiter(handle, self.budget.left(), true)? {
            self.log.sum.via = Some(Via::Chain);
        }
        Ok(())
    }

    /// Makes `update`, and finds the appointment a seat as if it were new. The paper's plan may
    /// move up to `limit` others as it leaves.
    fn reseat(&mut self, update: Update, limit: MoveLimit, may_wait: bool) -> Result<(), Refusal> {
        self.attempt(|decision| {
            let handle = update.handle;
            let lifted = Update { status: Status::unseated(None), ..update };
            decision.step(Delta { updated: vec![lifted], ..Delta::default() })?;
            decision.withdraw(&[handle], limit)?;
            decision.seat_newcomer(&decision.seeker(handle)?, may_wait)
        })
    }

    /// Whether `entry` can keep its `seat` under new `terms`. The slots that it has are its own,
    /// even if they have passed or been closed since.
    fn still_suits(&self, entry: &Entry, terms: &Terms, seat: Assignment) -> bool {
        let mut stays = terms.stays(seat).zip(entry.stays());
        terms.admits(seat)
            && stays.all(|((resource, wanted), (_, held))| {
                let mut gained = wanted.gaps([held].into_iter());
                gained.all(|slots| {
                    self.schedule.is_open(resource, slots)
                        && !self.schedule.tree().is_taken(resource, slots)
                })
            })
    }
}
