//! Decides a request, from its admission to its commit.

use super::admission::unknown;
use super::{Commit, Mark, Scheduler};
use crate::model::{
    Action, Booking, Op, Reason, Refusal, Request, Reschedule, Seat, Slot, Via, Window,
};
use crate::schedule::{Entry, Handle, Place, Standing};
use crate::solver::Diary;

/// Who chose the seat of the appointment that a request names, if it got a new one.
type Seated = Result<Option<Via>, Refusal>;

impl Scheduler {
    /// Decides a request and applies it as the next one, unless it is refused. It can be rolled
    /// back until it is settled. `present` is the system clock's, where that is followed.
    pub(crate) fn decide(
        &mut self,
        request: &Request,
        present: Option<Slot>,
    ) -> Result<Commit, Refusal> {
        if let Some(commit) = present.and_then(|present| self.import(request, present)) {
            return Ok(commit);
        }
        let mark = self.mark();
        self.schedule.take_stirs();
        self.carry_out(request, present, mark).inspect_err(|_| self.roll_back(mark))
    }

    fn carry_out(
        &mut self,
        request: &Request,
        present: Option<Slot>,
        mark: Mark,
    ) -> Result<Commit, Refusal> {
        let mut commit =
            Commit { now: present.filter(|&now| now > self.schedule.now()), ..Commit::default() };
        commit.now.into_iter().for_each(|now| self.advance(now));
        let named = self.admit(request)?;
        let before = named.and_then(|handle| self.schedule.entry(handle)).cloned();
        let effect = self.take_effect(&request.action, named);
        // Tidying the past away is no reason to move anybody.
        let limit = if request.op() == Op::Purge { 0 } else { self.usual_limit() };
        effect.removed.iter().for_each(|&handle| self.withdraw(handle, limit));
        match (&request.action, effect.subject, &before) {
            (Action::Book(booking), Some(handle), _) => commit.via = self.book(handle, booking)?,
            (Action::Reschedule(change), Some(handle), Some(before)) => {
                commit.via = self.reschedule_from(handle, before, change)?;
            }
            (_, Some(handle), Some(before)) => {
                commit.via = self.put_back(handle, &before.standing)?
            }
            (Action::Cancel(_), _, Some(before)) => {
                commit.cancelled =
                    Some(Box::new(Entry { revision: before.revision.next(), ..before.clone() }));
            }
            (Action::Purge(_), ..) => commit.purged = effect.removed.len() as u64,
            (action, ..) => self.displace(action)?,
        }
        self.promote()?;
        commit.changes = self.sum_up(mark, effect.subject);
        commit.subject = effect.subject.and_then(|handle| {
            let differs = |(before, after): (&Entry, &Entry)| {
                request.op() == Op::Reschedule
                    || before.terms != after.terms
                    || before.place() != after.place()
            };
            self.conclude(
                handle,
                before.as_ref().zip(self.schedule.entry(handle)).is_some_and(differs),
            )
        });
        if let Some(planner) = &self.planner {
            commit.plan = planner.changes_since(mark.planner);
        }
        Ok(commit)
    }

    fn book(&mut self, handle: Handle, booking: &Booking) -> Seated {
        if let Some(Seat { resource, start, .. }) = &booking.seat {
            let lane = self.schedule.roster().lane(resource).ok_or_else(|| unknown(resource))?;
            let place = Place { start: *start, lane };
            if self.is_free_for(handle, place)? {
                self.schedule.apply([(handle, Standing::Seated(place))])?;
                return Ok(Some(Via::Chain));
            }
        }
        self.seat_newcomer(handle, booking.wait)
    }

    fn reschedule_from(&mut self, handle: Handle, before: &Entry, change: &Reschedule) -> Seated {
        if change.windows.is_none() && change.length.is_none() && change.resources.is_none() {
            return self.put_back(handle, &before.standing);
        }
        let Some(place) = before.place() else {
            self.withdraw(handle, 0);
            return self.seat_newcomer(handle, true);
        };
        let terms = self.terms(handle)?;
        // The slots that it had are its own, even if they have passed or been closed since.
        let held = Window::at(place.start, before.terms.length());
        let gained = Window::at(place.start, terms.length()).not_before(held.to);
        let is_free =
            gained.is_empty() || !self.schedule.free_lanes(gained, &place.lane.into()).is_empty();
        let stays = terms.admits(place) && is_free;
        if !stays && place.start < self.schedule.now() {
            let start = self.schedule.roster().wording().slot(place.start);
            let message = format!("{:?} began at {start}, and can no longer move", before.id);
            return Err(Refusal::new(Reason::Begun, message));
        }
        // Leaving the plan may move others, which must not use up the request's own limit.
        let limit = if self.limit(terms) == u32::MAX { u32::MAX } else { 0 };
        if stays {
            self.schedule.apply([(handle, Standing::Seated(place))])?;
            self.withdraw(handle, 0);
            return Ok(None);
        }
        let mark = self.mark();
        self.withdraw(handle, limit);
        let seated = self.seat_newcomer(handle, false);
        if seated.is_ok() || self.planner.is_none() {
            return seated;
        }
        // A refusal undoes the plan's moves, so its alternatives must not count on them.
        self.roll_back(mark);
        self.withdraw(handle, 0);
        self.seat_newcomer(handle, false)
    }

    /// Returns a lifted appointment to its seat or, if it has none and finds none, to waiting.
    fn put_back(&mut self, handle: Handle, before: &Standing) -> Seated {
        let Some(wait) = before.wait() else {
            self.schedule.apply([(handle, before.clone())])?;
            return Ok(None);
        };
        let terms = self.terms(handle)?;
        let wish = Diary::new(&self.schedule).waiter(terms, wait.lost);
        match self.seat_by_chain(handle, &wish, self.limit(terms))? {
            Ok(()) => Ok(Some(Via::Chain)),
            Err(stall) => self.wait(handle, wait.lost, &stall).map(|()| None),
        }
    }

    fn seat_newcomer(&mut self, handle: Handle, may_wait: bool) -> Seated {
        let terms = self.terms(handle)?;
        let (wish, limit) = (Diary::new(&self.schedule).newcomer(terms), self.limit(terms));
        if wish.windows.is_empty() {
            return Err(self.explain_no_window(terms));
        }
        if self.seat_by_plan(handle, limit) {
            return Ok(Some(Via::Reservations));
        }
        match self.seat_by_chain(handle, &wish, limit)? {
            Ok(()) => Ok(Some(Via::Chain)),
            Err(stall) if may_wait => self.wait(handle, None, &stall).map(|()| None),
            Err(stall) => Err(self.explain_no_room(&wish, limit, stall)),
        }
    }
}
