//! The whole scheduler: align, delegate, trim, then schedule on one machine.

use std::fmt;
use std::num::NonZeroU32;

use super::delegation::Delegation;
use super::level::Levels;
use super::pecking::Operation;
use super::timetable::Timetable;
use super::trimming::Trimmer;
use super::{Aligned, Job, JobId, Machine, Step, Trimming};
use crate::layered::{LayeredMap, Quota};
use crate::{Slot, Trim, Window};

/// A schedule of unit jobs on identical machines, kept by the paper's algorithm.
///
/// Time and memory depend on the number of jobs, and not on the width of their windows or the
/// number of machines.
#[derive(Clone, Debug)]
pub struct Plan {
    pub(super) jobs: LayeredMap<JobId, Job>,
    len: usize,
    pub(super) delegation: Delegation,
    pub(super) trimmer: Trimmer,
    pub(super) timetable: Timetable,
}

/// Why a [`Plan`] did not take a job.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rejected {
    /// It has a job with this id already.
    Duplicate,
    /// The window holds no slot.
    EmptyWindow,
    /// This job, or one that it would displace, has nowhere to go. A schedule may still exist.
    NoSlack,
}

impl fmt::Display for Rejected {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Rejected::Duplicate => "the plan has a job with this id already",
            Rejected::EmptyWindow => "the job's window is empty",
            Rejected::NoSlack => "the plan has too little slack for the job",
        })
    }
}

impl std::error::Error for Rejected {}

impl Plan {
    /// A plan with no jobs.
    pub fn new(machines: NonZeroU32, trim: Trim) -> Plan {
        Plan {
            jobs: LayeredMap::default(),
            len: 0,
            delegation: Delegation::new(machines),
            trimmer: Trimmer::new(trim),
            timetable: Timetable::new(Levels::Three),
        }
    }

    /// A baseline that aligns and delegates as usual, and keeps naive pecking order for all spans.
    /// An insertion scans the full part of its window.
    pub(crate) fn naive(machines: NonZeroU32) -> Plan {
        Plan { timetable: Timetable::new(Levels::Naive), ..Plan::new(machines, Trim::Off) }
    }

    /// Schedules a job somewhere in `window`. No job migrates.
    ///
    /// Under [`Trim::Deamortized`] and without slack, the rebuild that the request advances may
    /// drop other jobs, as [`Plan::delete`] may.
    ///
    /// # Errors
    ///
    /// See [`Rejected`]. The plan is then exactly as it was.
    pub fn insert(&mut self, job: JobId, window: Window) -> Result<Step, Rejected> {
        self.insert_where(job, window, |_, _| true)
    }

    /// Like [`Plan::insert`], but among the empty slots that the algorithm allows it prefers one
    /// that is `usable`. That is a hint: it is asked about at most 128 slots for each job that is
    /// seated or moved, and if it refuses them all, the job is seated regardless.
    pub(crate) fn insert_where(
        &mut self,
        job: JobId,
        window: Window,
        usable: impl Fn(Machine, Slot) -> bool,
    ) -> Result<Step, Rejected> {
        if self.job(job).is_some() {
            return Err(Rejected::Duplicate);
        }
        let aligned = Aligned::inside(window).ok_or(Rejected::EmptyWindow)?;
        if self.trimmer.interleaves() && aligned.span() == 1 {
            // It has no slot of the other parity to be carried to.
            return Err(Rejected::NoSlack);
        }
        let machine = self.delegation.next(aligned.window());
        let new = self.trimmer.job(machine, aligned.window());
        self.enrol(job, &new);

        let mut operation = Operation::new(self, &usable);
        operation.insert(job, new);
        let seated = operation.stranded.is_empty();
        if seated {
            operation.rebuild(machine);
        }
        if seated && operation.plan.job(job).is_some() {
            return Ok(operation.step.net());
        }
        // A stranded job has lost its seat even if its record is unchanged, so it must stay listed.
        let step = operation.step;
        self.revert(&step);
        Err(Rejected::NoSlack)
    }

    /// Removes a job, if the plan has it. At most one other job migrates.
    ///
    /// Without slack, the reservations that go with it may leave another job with no slot. That job
    /// is dropped from the plan, and so are as many others with its window as it takes to keep the
    /// machines balanced. Their changes have no [`after`](super::Change::after).
    pub fn delete(&mut self, job: JobId) -> Step {
        let Some(old) = self.job(job) else { return Step::default() };
        let mut operation = Operation::new(self, &|_, _| true);
        let machine = operation.delete_balanced(job, old);
        operation.drop_stranded();
        operation.rebuild(machine);
        operation.step.net()
    }

    /// Where a job is.
    pub fn job(&self, job: JobId) -> Option<Job> {
        self.jobs.get(job).copied()
    }

    /// Every job, in an order that differs from run to run.
    pub fn jobs(&self) -> impl Iterator<Item = (JobId, Job)> {
        self.jobs.iter().map(|(id, &job)| (id, job))
    }

    /// How many jobs it has.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether it has no jobs.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    pub(crate) fn machines(&self) -> NonZeroU32 {
        self.delegation.machines
    }

    /// The jobs as they are now, at no cost.
    pub(crate) fn job_table(&self) -> LayeredMap<JobId, Job> {
        self.jobs.clone()
    }

    /// The machines whose trimming is not in its default state, in order.
    pub(crate) fn trimming(&self) -> impl Iterator<Item = (Machine, Trimming)> {
        self.trimmer.states().filter(|&(_, state)| state != Trimming::default())
    }

    /// Stores or removes the record of a job, and returns the one that it replaces.
    pub(super) fn record(&mut self, id: JobId, job: Option<Job>) -> Option<Job> {
        let old = self.job(id);
        self.len = self.len + usize::from(job.is_some()) - usize::from(old.is_some());
        self.jobs.set(id, job);
        old
    }

    /// See [`Layered::settle`](crate::layered::Layered::settle).
    pub(crate) fn settle(&mut self, quota: &mut Quota) {
        self.jobs.settle(quota);
        self.delegation.windows.settle(quota);
        self.timetable.settle(quota);
    }

    /// Counts a job towards its window's balance and its machine's n*.
    pub(super) fn enrol(&mut self, id: JobId, job: &Job) {
        self.delegation.add(id, job);
        self.trimmer.add(id, job);
    }

    /// The reverse of [`Plan::enrol`].
    pub(super) fn dismiss(&mut self, id: JobId, job: &Job) {
        self.delegation.remove(id, job);
        self.trimmer.remove(id, job);
    }
}
