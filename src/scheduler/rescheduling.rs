//! Changes the terms of an appointment, and moves it if its seat no longer suits them.
//!
//! It takes the first of these that is possible:
//!
//! 1. A seat that the request names.
//! 2. Its own seat, as it is.
//! 3. Its own seat with others moved away, if it is pinned, held, inside the notice or has begun.
//! 4. Its own start. Others move for that only if it has grown, or is pinned or held.
//! 5. Any seat, unless it is pinned or held and its own start would still do, or it has begun.

use super::changes::changed_terms;
use super::decision::Decision;
use super::feasibility::check_resources;
use super::seating::Seeker;
use crate::model::{Length, Reason, Refusal, Reschedule, Seat, Via, Window};
use crate::schedule::{Assignment, Delta, Handle, Status, Term, Terms, Update};
use crate::solver::{MoveLimit, Steps};

impl Decision<'_> {
    pub fn reschedule(&mut self, handle: Handle, change: &Reschedule) -> Result<(), Refusal> {
        let entry = self.entry(handle)?;
        let mut terms = changed_terms(change, entry, self.now, self.schedule.catalog())?;
        if let Some(hold) = &change.hold {
            if entry.terms.hold().is_none() {
                let message = format!(
                    "{:?} is not held, and must not lapse: only `book` begins a hold",
                    entry.id
                );
                return Err(Refusal::new(Reason::Invalid, message));
            }
            terms.push(self.hold(hold)?);
        }
        let (update, named) = (Update::setting(handle, entry, terms), change.seat.as_ref());
        if !update.terms.iter().any(Term::is_about_seats) && named.is_none() {
            return self.change_in_place(update);
        }
        let terms = entry.terms.with(&update.terms);
        let Some(seat) = entry.assignment() else {
            return self.reseat(update, named, MoveLimit::NONE);
        };
        let has_begun = seat.start < self.now;
        let elsewhere =
            named.filter(|&named| !has_begun && *named != self.schedule.catalog().seat(seat));
        if elsewhere.is_some() && self.move_to(update.clone(), elsewhere).is_ok() {
            return Ok(());
        }
        if self.schedule.rules().may_stay(handle, &terms) {
            self.step(Delta { updated: vec![update], ..Delta::default() })?;
            return Ok(self.withdraw(&[handle], MoveLimit::NONE)?);
        }
        if has_begun {
            return self.extend(update, &terms, seat);
        }
        // Leaving the plan may move others, which must not use up the request's own limit. A
        // refusal drops those moves, so its alternatives must not count on them either.
        if self.schedule.plan().is_some()
            && self.limit(&terms) == MoveLimit::ANY
            && self.reseat(update.clone(), None, MoveLimit::ANY).is_ok()
        {
            return Ok(());
        }
        self.reseat(update, None, MoveLimit::NONE)
    }

    /// Sets a term that has no say in which seats suit. If it is set already, nothing changes.
    pub fn set_term(&mut self, handle: Handle, term: Term) -> Result<(), Refusal> {
        let entry = self.entry(handle)?;
        let is_new = entry.terms.with(std::slice::from_ref(&term)) != entry.terms;
        let update = Update::setting(handle, entry, vec![term]);
        if is_new {
            return self.change_in_place(update);
        }
        // The receipt still tells where it is.
        let unchanged = Update { revision: entry.revision, ..update };
        let triggers = std::mem::take(&mut self.triggers);
        self.step(Delta { updated: vec![unchanged], ..Delta::default() })?;
        self.triggers = triggers;
        Ok(())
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

    /// Makes `update`, and takes the appointment off its seat. The paper's plan may move up to
    /// `limit` others as it leaves.
    fn lift(&mut self, update: Update, limit: MoveLimit) -> Result<Seeker, Refusal> {
        let handle = update.handle;
        self.step(Delta {
            updated: vec![Update { status: Status::unseated(None), ..update }],
            ..Delta::default()
        })?;
        self.withdraw(&[handle], limit)?;
        Ok(self.seeker(handle)?)
    }

    /// Makes `update`, if the seat that is `named` is then free for the appointment.
    fn move_to(&mut self, update: Update, named: Option<&Seat>) -> Result<(), ()> {
        self.attempt(|decision| {
            let seeker = decision.lift(update, MoveLimit::NONE).map_err(drop)?;
            decision.take_named_seat(&seeker, named, &[]).map_err(drop)?.then_some(()).ok_or(())
        })
    }

    /// Makes `update`, and finds the appointment another seat. One that was waiting may wait on.
    fn reseat(
        &mut self,
        update: Update,
        named: Option<&Seat>,
        leaving: MoveLimit,
    ) -> Result<(), Refusal> {
        let (from, old) = (update.from, self.entry(update.handle)?.terms.clone());
        self.attempt(|decision| {
            let seeker = decision.lift(update, leaving)?;
            let is_seated = match from {
                Some(seat) => decision.keep_start(&seeker, seat, &old)?,
                None => decision.take_named_seat(&seeker, named, &[])?,
            };
            if is_seated {
                Ok(())
            } else {
                decision.seat_newcomer(&seeker, decision.limit(&seeker.terms), from.is_none())
            }
        })
    }

    /// Seats `seeker` at the start of the `seat` that it had under its `old` terms, and tells whether
    /// it did. One that is pinned or held is refused rather than given another time.
    fn keep_start(
        &mut self,
        seeker: &Seeker,
        seat: Assignment,
        old: &Terms,
    ) -> Result<bool, Refusal> {
        let (view, terms) = (self.view(), &seeker.terms);
        let mut demand = view.keeping(terms, seat.start);
        demand.keeps = Some(seat);
        if !view.has_start(&demand) {
            return Ok(false);
        }
        check_resources(&demand, self.schedule.catalog())?;
        let is_resized = (terms.length(), terms.buffers(), terms.places())
            != (old.length(), old.buffers(), old.places());
        let limit =
            if is_resized || terms.is_fixed() { self.limit(terms) } else { MoveLimit::NONE };
        let own = demand.on(&seat.main.into());
        let stays = terms.is_fixed() || seat.start < view.frozen_until;
        // Each search leaves the next something to work with.
        let half = |decision: &Decision<'_>| Steps(decision.budget.left().0 / 2);
        let mut seated = Err(None);
        for (demand, limit) in
            [(&own, if stays { limit } else { MoveLimit::NONE }), (&demand, limit)]
        {
            if seated.is_err() && !demand.main().resources.is_empty() {
                seated = self.seat(seeker, demand, limit, half(self)).map_err(Some);
            }
        }
        match seated {
            Ok(()) => self.log.sum.via = Some(Via::Chain),
            Err(Some(failure)) if terms.is_fixed() => {
                let refusal = self.explain_no_room(&demand, limit, failure);
                let why = if terms.pinned() { "pinned" } else { "held" };
                return Err(Refusal {
                    message: format!("it is {why}, and so keeps its start: {refusal}"),
                    ..refusal
                });
            }
            Err(_) => return Ok(false),
        }
        Ok(true)
    }

    /// Lengthens an appointment that has begun. It stays on its `seat`, and others make way for the
    /// slots that it gains.
    fn extend(&mut self, update: Update, terms: &Terms, seat: Assignment) -> Result<(), Refusal> {
        let (handle, catalog) = (update.handle, self.schedule.catalog());
        let (old, new) = (self.entry(handle)?.terms.length(), terms.length());
        let so_far = [Term::Length(old), Term::After(Length(0))];
        if new <= old
            || !terms.admits(seat, catalog)
            || !self.schedule.rules().may_stay(handle, &terms.with(&so_far))
        {
            let message = format!(
                "{:?} began at {}, and can no longer move",
                update.id,
                catalog.wording().slot(seat.start)
            );
            return Err(Refusal::new(Reason::Begun, message));
        }
        let gained = Window::new(seat.start.saturating_add(old), seat.start.saturating_add(new));
        let tail = terms.with(&[
            Term::Windows([gained][..].into()),
            Term::Length(gained.length()),
            Term::Before(Length(0)),
            Term::Step(Length::ONE),
        ]);
        let demand = self.view().keeping(&tail, gained.from).exactly(seat.at(gained.from));
        let limit = self.limit(terms);
        self.attempt(|decision| {
            let first = Update { terms: [&update.terms[..], &so_far].concat(), ..update.clone() };
            decision.step(Delta { updated: vec![first], ..Delta::default() })?;
            let solution =
                decision.solve(&demand, limit, decision.budget.left()).map_err(|failure| {
                    let mut refusal = decision.explain_no_room(&demand, limit, failure);
                    (refusal.alternatives, refusal.alternatives_also) = Default::default();
                    refusal
                })?;
            let mut updated = decision.moves(&solution.moves)?;
            updated.push(Update {
                terms: vec![Term::Length(new), Term::After(terms.buffers()[1])],
                ..update
            });
            decision.step(Delta { updated, ..Delta::default() })?;
            Ok(decision.withdraw(&[handle], MoveLimit::NONE)?)
        })
    }
}
