//! Joins the paper's plan to a real schedule.
//!
//! Job numbers are handles, and machine `i` is the `i`th resource that the database began with.
//! The plan knows nothing of pins, closures, the clock or what the chain has done, so each move
//! set that it proposes is checked against them here. An appointment that does not sit where the
//! plan has it is *off the plan*.

use std::collections::BTreeMap;
use std::num::NonZeroU32;

use crate::model::{Length, Trim, Window};
use crate::reservations::{Job, JobId, Machine, Plan, Step, Trimming};
use crate::schedule::{Handle, Invalid, Pages, Place, ResourceId, Schedule};
use crate::solver::Diary;
use crate::solver::chain::Chain;

#[derive(Clone, Debug)]
pub(crate) struct Planner {
    pub machines: NonZeroU32,
    plan: Plan,
    /// The plan's jobs again, in the form that snapshots share.
    pub jobs: Pages<Job>,
    /// How to undo the changes that are not yet settled, oldest first.
    journal: Vec<Undo>,
}

#[derive(Clone, Debug)]
enum Undo {
    Decided(Step),
    /// What there was before a replay.
    Replayed(PlanChanges),
}

/// The part of a plan that a request changed, as it is afterwards.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct PlanChanges {
    pub jobs: Vec<(JobId, Option<Job>)>,
    pub trimming: Vec<(Machine, Trimming)>,
}

impl Planner {
    pub fn new(machines: NonZeroU32, trim: Trim) -> Planner {
        Planner {
            machines,
            plan: Plan::new(machines, trim),
            jobs: Pages::new(),
            journal: Vec::new(),
        }
    }

    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// Adds a lifted appointment to the plan, and returns the plan's move set if everyone in it
    /// may go there. The caller rolls back unless that move set is carried out.
    pub fn propose(&mut self, diary: Diary<'_>, handle: Handle) -> Option<Chain> {
        let schedule = diary.schedule;
        let terms = &schedule.entry(handle).filter(|entry| entry.terms.is_plain())?.terms;
        let is_free = |machine: Machine, slot| {
            let slots = Window::at(slot, Length::ONE);
            ResourceId::new(machine.0 as usize).is_some_and(|it| {
                !schedule.tree().is_taken(it, slots) && schedule.is_open(it, slots)
            })
        };
        let window = terms.hull().not_before(diary.now);
        let step = self.plan.insert_where(job_id(handle), window, is_free).ok()?;
        let moves = moves(diary, &step);
        self.record(step);
        let place = place(self.jobs.get(handle)?)?;
        let is_open = schedule.is_open(place.lane, Window::at(place.start, Length::ONE));
        is_open.then_some(Chain { place, moves: moves? })
    }

    /// Takes an appointment out of the plan, and returns the moves that the plan then asks for if
    /// all are allowed. Whoever does not make such a move is off the plan.
    pub fn withdraw(&mut self, diary: Diary<'_>, handle: Handle) -> Option<Vec<(Handle, Place)>> {
        self.jobs.get(handle)?;
        let step = self.plan.delete(job_id(handle));
        let moves = moves(diary, &step);
        self.record(step);
        moves
    }

    /// How many seated appointments are off the plan.
    pub fn off_plan(&self, schedule: &Schedule) -> usize {
        let seated = schedule.entries().iter().filter(|(_, entry)| entry.place().is_some());
        seated
            .filter(|(handle, entry)| self.jobs.get(*handle).and_then(place) != entry.place())
            .count()
    }

    pub fn mark(&self) -> usize {
        self.journal.len()
    }

    pub fn roll_back(&mut self, mark: usize) {
        while self.journal.len() > mark
            && let Some(undo) = self.journal.pop()
        {
            match undo {
                Undo::Decided(step) => {
                    self.plan.revert(&step);
                    for change in step.changes() {
                        self.jobs.replace(handle(change.job), change.before);
                    }
                }
                // The plan was in that state before, so it accepts it.
                Undo::Replayed(before) => drop(self.set(&before)),
            }
        }
    }

    pub fn settle(&mut self) {
        self.journal.clear();
        self.journal.shrink_to(4 * 1024);
    }

    pub fn changes_since(&self, mark: usize) -> PlanChanges {
        let steps = self.journal.iter().skip(mark).filter_map(|undo| match undo {
            Undo::Decided(step) => Some(step),
            Undo::Replayed(_) => None,
        });
        let mut jobs: Vec<_> =
            steps.clone().flat_map(Step::changes).map(|it| (it.job, None)).collect();
        jobs.sort_unstable_by_key(|it| it.0);
        jobs.dedup_by_key(|it| it.0);
        jobs.iter_mut().for_each(|(id, job)| *job = self.jobs.get(handle(*id)).copied());
        let trimming = steps.flat_map(|step| &step.trimming).map(|it| (it.0, it.2));
        PlanChanges { jobs, trimming: trimming.collect::<BTreeMap<_, _>>().into_iter().collect() }
    }

    /// Replays changes from the log or a snapshot. Each job must be an appointment of `schedule`.
    pub fn restore(&mut self, changes: &PlanChanges, schedule: &Schedule) -> Result<(), Invalid> {
        let is_known = |(id, job): &(JobId, Option<Job>)| {
            let exists = schedule.entry(handle(*id)).is_some();
            job_id(handle(*id)) == *id && (exists || job.is_none() && self.plan.job(*id).is_some())
        };
        if !changes.jobs.iter().all(is_known) {
            return Err(Invalid("the plan has a job that is no appointment".into()));
        }
        let trimming = |machine| self.plan.trimming().find(|it| it.0 == machine).map(|it| it.1);
        let before = PlanChanges {
            jobs: changes
                .jobs
                .iter()
                .map(|&(id, _)| (id, self.jobs.get(handle(id)).copied()))
                .collect(),
            trimming: changes
                .trimming
                .iter()
                .map(|it| (it.0, trimming(it.0).unwrap_or_default()))
                .collect(),
        };
        self.set(changes)?;
        self.journal.push(Undo::Replayed(before));
        Ok(())
    }

    fn set(&mut self, changes: &PlanChanges) -> Result<(), Invalid> {
        self.plan
            .restore(&changes.jobs, &changes.trimming)
            .map_err(|it| Invalid(it.to_string()))?;
        for &(id, job) in &changes.jobs {
            self.jobs.replace(handle(id), job);
        }
        Ok(())
    }

    /// Checks the paper's invariants, and that the plan is about these appointments.
    pub fn check(&self, schedule: &Schedule) -> Result<(), Invalid> {
        self.plan.check().map_err(|broken| Invalid(format!("in the plan, {broken}")))?;
        let agrees = |(handle, job): (Handle, &Job)| {
            schedule.entry(handle).is_some() && self.plan.job(job_id(handle)) == Some(*job)
        };
        if self.jobs.len() == self.plan.len() && self.jobs.iter().all(agrees) {
            Ok(())
        } else {
            Err(Invalid("the plan disagrees with the appointments".into()))
        }
    }

    fn record(&mut self, step: Step) {
        for change in step.changes() {
            self.jobs.replace(handle(change.job), change.after);
        }
        self.journal.push(Undo::Decided(step));
    }
}

/// The moves of seated appointments that carry out `step`, unless one is not allowed.
fn moves(diary: Diary<'_>, step: &Step) -> Option<Vec<(Handle, Place)>> {
    let mut moves = Vec::new();
    for change in step.changes() {
        if let Some((before, after)) = change.before.zip(change.after)
            && let Some(to) = place(&after).filter(|&to| place(&before) != Some(to))
            && let Some(entry) = diary.schedule.entry(handle(change.job))
            && entry.place().is_some_and(|from| from != to)
        {
            let is_open = diary.schedule.is_open(to.lane, Window::at(to.start, Length::ONE));
            if !is_open || !diary.is_movable(entry) || to.start < diary.horizon {
                return None;
            }
            moves.push((handle(change.job), to));
        }
    }
    Some(moves)
}

fn place(job: &Job) -> Option<Place> {
    Some(Place { start: job.slot(), lane: ResourceId::new(job.machine().0 as usize)? })
}

pub(crate) fn job_id(handle: Handle) -> JobId {
    JobId(handle.0.into())
}

fn handle(job: JobId) -> Handle {
    Handle(job.0 as u32)
}
