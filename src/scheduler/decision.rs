//! One request on its way to a [`Delta`].
//!
//! A decision is made in steps, because a later one has to see the earlier: a cancellation frees a
//! seat, and then someone who waits takes it. Each step is a small delta that is applied at once,
//! and at the end they are netted into one.
//!
//! A request is refused either before its first step, or from inside [`Decision::attempt`], whose
//! steps go to an overlay. So a refusal has nothing to undo, with one exception. If the schedule
//! rejects a step, the scheduler has a defect. The request is then refused as a whole, and the
//! schedule is put back as it was before the first step.

use super::history;
use super::promotion::Triggers;
use super::steps::StepLog;
use crate::model::{Action, Op, Present, Refusal, Request, Seq, Slot, Tick};
use crate::schedule::{Delta, Entry, Handle, Invalid, ScanLimit, Schedule, Term, Update, View};
use crate::solver::{Budget, DeadEnds};

pub(super) struct Decision<'a> {
    pub schedule: &'a mut Schedule,
    pub budget: &'a Budget,
    pub scan_limit: ScanLimit,
    /// What the searches of this request have found to be full.
    pub dead_ends: DeadEnds,
    /// The number that the request gets.
    pub seq: Seq,
    /// The present, which the first step stores.
    pub now: Slot,
    /// What the system's clock says, where that is followed.
    pub clock: Option<Present>,
    pub triggers: Triggers,
    pub log: StepLog,
    /// Whether the request is part of [an import](history::is_import) into a new database.
    pub is_import: bool,
    undo: Undo,
    /// Why the schedule rejected a step. Some callers treat a failed step as a way that did not
    /// work and try another, so it is noted here, where none of them can lose it.
    defect: Option<Invalid>,
}

/// When a decision copies the schedule, so that it can go back if a later step is rejected.
enum Undo {
    BeforeAnyStep,
    /// The request takes one step, which is applied as a whole or not at all. More steps follow
    /// only if that one wakes someone who waits.
    BeforeWakingAnyone,
    /// The steps go to an overlay, and dropping that undoes them.
    NotNeeded,
    /// The schedule as it was before the first step.
    Kept(Box<Schedule>),
}

impl<'a> Decision<'a> {
    /// `present` is the system clock's, where that is followed.
    #[inline]
    pub fn new(
        schedule: &'a mut Schedule,
        present: Option<Present>,
        budget: &'a Budget,
    ) -> Decision<'a> {
        let (seq, now) = (
            schedule.seq().next(),
            schedule.now().max(present.map_or(Slot(0), |present| present.slot)),
        );
        Decision {
            schedule,
            budget,
            scan_limit: ScanLimit::new(),
            dead_ends: DeadEnds::default(),
            seq,
            now,
            clock: present,
            triggers: Triggers::default(),
            log: StepLog::default(),
            is_import: false,
            undo: Undo::BeforeAnyStep,
            defect: None,
        }
    }

    /// Applies `request` to the schedule, or changes nothing. All that changed is then in the
    /// [`sum`](StepLog::sum) of the log.
    #[inline]
    pub fn decide(&mut self, request: &Request) -> Result<(), Refusal> {
        if let Some(clock) = &mut self.clock
            && history::is_import(self.schedule, request, clock.slot)
        {
            clock.slot = Slot(0);
            self.now = Slot(0);
            self.is_import = true;
        }
        self.undo = Undo::of(request, self.schedule);
        let mut answer = self.take_steps(request);
        if let Some(defect) = self.defect.take() {
            answer = Err(defect.into());
        }
        if let Undo::Kept(original) = std::mem::replace(&mut self.undo, Undo::BeforeAnyStep) {
            if answer.is_err() {
                *self.schedule = *original;
            } else {
                drop(original);
            }
            self.schedule.settle();
        }
        answer
    }

    fn take_steps(&mut self, request: &Request) -> Result<(), Refusal> {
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
            (Action::Cancel(_) | Action::CancelFrom(_), handles) => {
                self.check_whole(request, handles)?;
                self.cancel(handles)?
            }
            (Action::Purge(before), _) => self.purge(*before)?,
            (&Action::Advance(slot), _) => {
                self.advance(Present { slot, tick: catalog.tick(slot) })?
            }
            (Action::AdvanceTo(to), _) => self.advance(catalog.present(Tick::of(to.time)))?,
            (Action::Rewind(rewind), _) => self.rewind(rewind.to)?,
            _ => self.amend(request)?,
        }
        if !self.triggers.is_empty() {
            self.promote(request.op() != Op::Book)?;
        }
        let corrections = self.log.net(&named, self.schedule);
        if !corrections.is_empty() {
            self.schedule.apply(&Delta {
                seq: self.seq,
                updated: corrections,
                ..Delta::default()
            })?;
        }
        Ok(())
    }

    #[inline]
    pub fn view(&self) -> View<'_> {
        View::at(self.schedule, self.now, &self.scan_limit)
    }

    pub fn entry(&self, handle: Handle) -> Result<&Entry, Invalid> {
        self.schedule.entry(handle).ok_or_else(|| Invalid("an appointment has vanished".into()))
    }

    /// Applies one step. If the schedule rejects it, the whole request will be refused.
    #[inline(always)]
    pub fn step(&mut self, mut step: Delta) -> Result<(), Invalid> {
        #[cfg(test)]
        super::tests::sabotage(&mut step);
        self.try_step(&mut step).inspect_err(|invalid| self.defect = Some(invalid.clone()))
    }

    /// Applies a step that the schedule may well reject, such as one that the paper's plan
    /// proposes. In that case nothing changes. Otherwise the log takes what was in `step`.
    pub fn try_step(&mut self, step: &mut Delta) -> Result<(), Invalid> {
        step.seq = self.seq;
        step.now = Some(self.now).filter(|&now| now != self.schedule.now());
        let triggers = Triggers::of(step, self.schedule);
        let before = StepLog::before(step, self.schedule);
        let needs_copy = match self.undo {
            Undo::BeforeAnyStep => true,
            Undo::BeforeWakingAnyone => !triggers.is_empty(),
            Undo::NotNeeded | Undo::Kept(_) => false,
        };
        if needs_copy {
            self.undo = Undo::Kept(Box::new(self.schedule.clone()));
        }
        if !self.dead_ends.is_empty() && self.could_open_a_dead_end(step) {
            self.dead_ends = DeadEnds::default();
        }
        self.schedule.apply(step)?;
        if !triggers.is_empty() {
            self.triggers.extend(triggers);
        }
        self.log.push(step, before);
        Ok(())
    }

    /// Whether `step` does more than to seat people and to move them outside the dead ends.
    fn could_open_a_dead_end(&self, step: &Delta) -> bool {
        let could_open = |update: &Update| {
            let mut loads = self.schedule.entry(update.handle).into_iter().flat_map(Entry::loads);
            !update.terms.is_empty() || loads.any(|load| self.dead_ends.has_any_of(load))
        };
        step.amendment.is_some()
            || step.removed().next().is_some()
            || step.updated.iter().any(could_open)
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
            scan_limit: self.scan_limit.clone(),
            undo: Undo::NotNeeded,
            ..Decision::new(&mut overlay, self.clock, self.budget)
        };
        let result = steps(&mut inner);
        self.defect = self.defect.take().or(inner.defect);
        self.scan_limit = inner.scan_limit;
        let result = result?;
        self.dead_ends = inner.dead_ends;
        self.triggers.extend(inner.triggers);
        self.log.extend(inner.log);
        let replaced = std::mem::replace(self.schedule, overlay);
        match self.undo {
            Undo::BeforeAnyStep | Undo::BeforeWakingAnyone => {
                self.undo = Undo::Kept(Box::new(replaced))
            }
            Undo::Kept(_) | Undo::NotNeeded => drop(replaced),
        }
        self.schedule.settle();
        Ok(result)
    }
}

impl Undo {
    /// When a copy is needed for `request`. Most bookings and cancellations take a single step,
    /// and the copy would cost them more than all the rest.
    fn of(request: &Request, schedule: &Schedule) -> Undo {
        let is_one_step = match request.action {
            Action::Book(_) => true,
            // Leaving the paper's plan is a step of its own.
            Action::Cancel(_) => schedule.plan().is_none(),
            Action::Pin(_)
            | Action::Unpin(_)
            | Action::AddResource(_)
            | Action::Open(_)
            | Action::Reopen(..) => schedule.waiting_list().len() == 0,
            _ => false,
        };
        if is_one_step { Undo::BeforeWakingAnyone } else { Undo::BeforeAnyStep }
    }
}
