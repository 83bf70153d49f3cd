//! Setting a plan's state without deciding anything: from a delta, or from a snapshot.
//!
//! Everything else in a plan follows from its jobs and its trimming, in whatever order they
//! arrive, so a restored plan decides exactly as the original would.

use super::{Aligned, Broken, Job, JobId, Machine, Plan, Step, Trimming};
use crate::Trim;

/// A part of a plan, as it is after a change.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct PlanChanges {
    /// `None` removes a job.
    pub jobs: Vec<(JobId, Option<Job>)>,
    pub trimming: Vec<(Machine, Trimming)>,
}

impl PlanChanges {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.jobs.is_empty() && self.trimming.is_empty()
    }

    /// Adds changes that came later.
    pub fn extend(&mut self, later: PlanChanges) {
        self.jobs.extend(later.jobs);
        self.trimming.extend(later.trimming);
        keep_latest(&mut self.jobs);
        keep_latest(&mut self.trimming);
    }

    /// What `steps` add up to.
    pub fn of(steps: &[Step]) -> PlanChanges {
        let jobs = steps.iter().flat_map(Step::changes).map(|change| (change.job, change.after));
        let trimming = steps
            .iter()
            .flat_map(|step| &step.trimming)
            .map(|&(machine, _, after)| (machine, after));
        let mut changes = PlanChanges { jobs: jobs.collect(), trimming: trimming.collect() };
        changes.extend(PlanChanges::default());
        changes
    }
}

/// Sorts `changes` by key, and keeps the last for each.
fn keep_latest<K: Ord + Copy, V: Copy>(changes: &mut Vec<(K, V)>) {
    changes.reverse();
    changes.sort_by_key(|&(key, _)| key);
    changes.dedup_by_key(|&mut (key, _)| key);
}

impl Plan {
    /// Makes all of `changes` at once.
    ///
    /// A snapshot may arrive in pages, so the invariants among jobs are left to [`Plan::check`].
    ///
    /// # Errors
    ///
    /// A state is one that no plan with these settings can have, a job is set twice, or two jobs
    /// would share a slot. The plan is then as it was.
    pub(crate) fn restore(&mut self, changes: &PlanChanges) -> Result<(), Broken> {
        let PlanChanges { jobs, trimming } = changes;
        for &(machine, state) in trimming {
            self.validate_trimming(machine, state)?;
        }
        let present = || jobs.iter().filter_map(|&(id, job)| Some((id, job?)));
        present().try_for_each(|(id, job)| self.validate_job(id, &job))?;

        let old: Vec<_> = jobs.iter().filter_map(|&(id, _)| Some((id, self.forget(id)?))).collect();
        for (id, job) in present() {
            if self.job(id).is_some() || self.timetable.occupant(&job).is_some() {
                for &(id, _) in jobs {
                    self.forget(id);
                }
                old.into_iter().for_each(|(id, job)| self.remember(id, job));
                return Err(Broken::job(id, "is given twice, or a slot that is taken"));
            }
            self.remember(id, job);
        }
        trimming.iter().for_each(|&(machine, state)| self.trimmer.set(machine, state));
        Ok(())
    }

    /// Undoes the latest step that has not been undone. If it lists a job more than once, the
    /// first change counts.
    pub(crate) fn revert(&mut self, step: &Step) {
        let mut changes = step.changes.clone();
        changes.sort_by_key(|change| change.job);
        changes.dedup_by_key(|change| change.job);
        for change in &changes {
            self.forget(change.job);
        }
        for change in &changes {
            if let Some(job) = change.before {
                self.remember(change.job, job);
            }
        }
        step.trimming.iter().for_each(|&(machine, before, _)| self.trimmer.set(machine, before));
    }

    fn forget(&mut self, id: JobId) -> Option<Job> {
        let job = self.job(id)?;
        self.record(id, None);
        self.dismiss(id, &job);
        self.timetable.unseat(id, &job);
        self.timetable.withdraw(&job);
        self.timetable.withdraw(&job);
        Some(job)
    }

    fn remember(&mut self, id: JobId, job: Job) {
        self.record(id, Some(job));
        self.enrol(id, &job);
        self.timetable.seat(id, &job);
        self.timetable.reserve(&job);
        self.timetable.reserve(&job);
    }

    /// Whether a job makes sense on its own.
    pub(super) fn validate_job(&self, id: JobId, job: &Job) -> Result<(), Broken> {
        let Some(aligned) = Aligned::inside(job.window).filter(|it| it.window() == job.window)
        else {
            return Err(Broken::job(id, "has a window that is not aligned"));
        };
        let shortest = match self.trimmer.trim {
            Trim::Off => aligned.order,
            Trim::Amortized => 0,
            Trim::Deamortized => 1,
        };
        if job.machine.0 >= self.delegation.machines.get() {
            Err(Broken::job(id, "is on a machine that does not exist"))
        } else if job.interleaved != self.trimmer.interleaves()
            || !(shortest..=aligned.order).contains(&job.order)
        {
            Err(Broken::job(id, "is trimmed in a way that this plan does not trim"))
        } else if !job.trimmed().contains(job.slot) {
            Err(Broken::job(id, "sits outside its window"))
        } else {
            Ok(())
        }
    }

    fn validate_trimming(&self, machine: Machine, state: Trimming) -> Result<(), Broken> {
        let possible = machine.0 < self.delegation.machines.get()
            && self.trimmer.trim != Trim::Off
            && state.exponent <= Trimming::MAX_EXPONENT
            && (self.trimmer.interleaves() || !state.odd);
        if possible {
            Ok(())
        } else {
            Err(Broken::new(format!("machine {} has an impossible state of trimming", machine.0)))
        }
    }
}
