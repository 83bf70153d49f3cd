//! Changes the terms of an appointment, and moves it if its seat no longer suits them.

use super::decision::Decision;
use crate::model::{Reason, Refusal, Reschedule, Via, Window};
use crate::schedule::{
    Assignment, Delta, Demand, Handle, ResourceSet, Status, Term, Terms, Update,
};
use crate::solver::{MoveLimit, Steps};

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
        if self.still_suits(handle, &terms, seat) {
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
            let (handle, from) = (update.handle, update.from);
            let changes_also = update.terms.iter().any(|term| matches!(term, Term::Also(_)));
            let lifted = Update { status: Status::unseated(None), ..update };
            decision.step(Delta { updated: vec![lifted], ..Delta::default() })?;
            decision.withdraw(&[handle], limit)?;
            let seeker = decision.seeker(handle)?;
            // A change to the further resources alone is no reason to change the time.
            if let Some(old) = from.filter(|_| changes_also) {
                let demand = Demand {
                    keeps: from,
                    ..decision.view().newcomer(&seeker.terms).at(old.start).on(&old.main.into())
                };
                if decision.seat(&seeker, &demand, MoveLimit::NONE, Steps(0)).is_ok() {
                    decision.log.sum.via = Some(Via::Chain);
                    return Ok(());
                }
            }
            decision.seat_newcomer(&seeker, may_wait)
        })
    }

    /// Whether an appointment can keep its `seat` under new `terms`. What it holds is its own, even
    /// if that has passed or been closed since.
    fn still_suits(&self, handle: Handle, terms: &Terms, seat: Assignment) -> bool {
        let (schedule, catalog) = (&*self.schedule, self.schedule.catalog());
        let Some(entry) = schedule.entry(handle).filter(|_| terms.admits(seat, catalog)) else {
            return false;
        };
        let (slots, old_slots) =
            (Window::at(seat.start, terms.length()), Window::at(seat.start, entry.terms.length()));
        let is_listed = |((new, old), resource): ((Option<&ResourceSet>, _), _)| {
            new == old || new.is_none_or(|named| catalog.expand(named).contains(resource))
        };
        let has_room = |((resource, wanted, places), (_, held, old_places)): (
            (_, Window, u32),
            (_, Window, u32),
        )| {
            let is_free =
                |slots, places: u32| schedule.spare_places(resource, slots) >= places.into();
            is_free(wanted.intersection(held), places.saturating_sub(old_places))
                && wanted.gaps([held].into_iter()).all(|gained| {
                    is_free(gained, places)
                        && schedule.closed_windows(resource, gained).next().is_none()
                })
                && slots
                    .gaps([old_slots].into_iter())
                    .all(|gained| schedule.is_open(resource, gained))
        };
        terms.lists().zip(entry.terms.lists()).zip(seat.resources()).all(is_listed)
            && terms.loads(seat).zip(entry.loads()).all(has_room)
            && (terms.step() == entry.terms.step() || catalog.is_on_step(terms.step(), seat.start))
            && terms
                .clients()
                .iter()
                .all(|client| schedule.attended(client, slots).all(|(other, _)| other == handle))
    }
}
