//! One request on its way to a [`Delta`].
//!
//! A decision is made in steps, because a later one has to see the earlier: a cancellation frees a
//! seat, and then someone who waits takes it. Each step is a small delta that is applied at once,
//! and at the end they are netted into one.
//!
//! A request is refused either before its first step, or from inside [`Decision::attempt`], whose
//! steps go to an overlay. So a refusal never has anything to undo.

use super::promotion::Triggers;
use super::steps::StepLog;
use crate::model::{Action, Op, Present, Refusal, Request, Seq, Slot, Tick};
use crate::schedule::{Delta, Entry, Handle, Invalid, Schedule, Term};
use crate::solver::{Budget, View};

pub(super) struct Decision<'a> {
    pub schedule: &'a mut Schedule,
    pub budget: &'a mut Budget,
    /// The number that the request gets.
    pub seq: Seq,
    /// The present, which the first step stores.
    pub now: Slot,
    /// What the system's clock says, where that is followed.
    pub clock: Option<Present>,
    pub triggers: Triggers,
    pub log: StepLog,
}

impl<'a> Decision<'a> {
    /// `present` is the system clock's, where that is followed.
    #[inline]
    pub fn new(
        schedule: &'a mut Schedule,
        present: Option<Present>,
        budget: &'a mut Budget,
    ) -> Decision<'a> {
        let (seq, now) = (
            schedule.seq().next(),
            schedule.now().max(present.map_or(Slot(0), |present| present.slot)),
        );
        Decision {
            schedule,
            budget,
            seq,
            now,
            clock: present,
            triggers: Triggers::default(),
            log: StepLog::default(),
        }
    }

    /// Applies `request` to the schedule and returns all that changed, or changes nothing.
    pub fn decide(mut self, request: &Request) -> Result<Delta, Refusal> {
        let named = self.admit(request)?;
        let catalog = self.schedule.catalog();
        match (&request.action, &named[..]) {
            (Action::Book(booking), _) => match &booking.repeat {
                Some(rule) => self.book_series(booking, rule)?,
                None => self.book(booking, 0)?,
            },
            (Action::Reschedule(change), &[handle]) => self.reschedule(handle, change)?,
            (Action::Pin(_), &[handle]) => self.set_term(handle, Term::Pinned(true))?,
            (Action::Unpin(_), &[handle]) => self.set_term(handle, Term::Pinned(false))?,
            (Action::Confirm(_), handles) => self.confirm(handles)?,
            (Action::Cancel(_) | Action::CancelFrom(_), handles) => self.cancel(handles)?,
            (Action::Purge(before), _) => self.purge(*before)?,
            (&Action::Advance(slot), _) => {
                self.advance(Present { slot, tick: catalog.tick(slot) })?
            }
            (Action::AdvanceTo(to), _) => self.advance(catalog.present(Tick::of(to.time)))?,
            (Action::Rewind(rewind), _) => self.rewind(rewind.to)?,
            _ => self.amend(request)?,
        }
        self.promote(request.op() != Op::Book);
        let (delta, corrections) = self.log.net(&named, self.schedule);
        if !corrections.is_empty() {
            self.schedule.apply(&Delta {
                seq: self.seq,
                updated: corrections,
                ..Delta::default()
            })?;
        }
        Ok(delta)
    }

    #[inline]
    pub fn view(&self) -> View<'_> {
        View::at(self.schedule, self.now)
    }

    pub fn entry(&self, handle: Handle) -> Result<&Entry, Invalid> {
        self.schedule.entry(handle).ok_or_else(|| Invalid("an appointment has vanished".into()))
    }

    /// Applies one step, or nothing if the schedule rejects it.
    #[inline]
    pub fn step(&mut self, mut step: Delta) -> Result<(), Invalid> {
        (step.seq, step.now) = (self.seq, Some(self.now).filter(|&now| now != self.schedule.now()));
        let (triggers, before) =
            (Triggers::of(&step, self.schedule), StepLog::before(&step, self.schedule));
        self.schedule.apply(&step)?;
        self.triggers.extend(triggers);
        self.log.push(step, before);
        Ok(())
    }

    /// Lets `steps` work on an overlay, which is kept only if they succeed.
    pub fn attempt<T, E>(
        &mut self,
        steps: impl FnOnce(&mut Decision<'_>) -> Result<T, E>,
    ) -> Result<T, E> {
        let mut overlay = self.schedule.clone();
        let mut inner = Decision {
            seq: self.seq,
            now: self.now,
            ..Decision::new(&mut overlay, self.clock, self.budget)
        };
        let result = steps(&mut inner)?;
        self.triggers.extend(inner.triggers);
        self.log.extend(inner.log);
        *self.schedule = overlay;
        self.schedule.settle();
        Ok(result)
    }
}
