//! Round-robin delegation: the reduction from several machines to one.
//!
//! Of the `n` jobs that have the same aligned window, every machine holds ⌊n/m⌋ or ⌈n/m⌉, and the
//! earliest machines hold the extra ones.

use std::num::NonZeroU32;

use imbl::OrdSet;

use super::pecking::Operation;
use super::{Job, JobId, Machine};
use crate::Window;
use crate::layered::LayeredMap;

#[derive(Clone, Debug)]
pub(super) struct Delegation {
    pub(super) machines: NonZeroU32,
    pub(super) windows: LayeredMap<Window, Members>,
}

/// The jobs of one window. Most windows have one, which is not worth the node of a tree.
#[derive(Clone, Debug)]
pub(super) enum Members {
    One((Machine, JobId)),
    Many(OrdSet<(Machine, JobId)>),
}

impl Members {
    fn len(&self) -> usize {
        match self {
            Members::One(_) => 1,
            Members::Many(members) => members.len(),
        }
    }
}

impl Delegation {
    pub(super) fn new(machines: NonZeroU32) -> Delegation {
        Delegation { machines, windows: LayeredMap::default() }
    }

    /// How many jobs have this window.
    pub(super) fn count(&self, window: Window) -> usize {
        self.windows.get(window).map_or(0, Members::len)
    }

    /// The machine whose turn it is to take a job with this window.
    pub(super) fn next(&self, window: Window) -> Machine {
        self.turn(self.count(window))
    }

    fn turn(&self, index: usize) -> Machine {
        Machine((index as u64 % u64::from(self.machines.get())) as u32)
    }

    /// The job that has to leave its machine if `job` is to leave without upsetting the balance:
    /// one on the machine that had the last turn, unless `job` is there itself.
    fn donor(&self, job: &Job) -> Option<JobId> {
        let Members::Many(members) = self.windows.get(job.window)? else { return None };
        let machine = self.turn(members.len() - 1);
        if machine == job.machine {
            return None;
        }
        let last = members.get_prev(&(machine, JobId(u64::MAX)));
        last.filter(|member| member.0 == machine).map(|&(_, id)| id)
    }

    pub(super) fn add(&mut self, id: JobId, job: &Job) {
        let member = (job.machine, id);
        match self.windows.get_mut(job.window) {
            None => self.windows.set(job.window, Some(Members::One(member))),
            Some(Members::Many(members)) => drop(members.insert(member)),
            Some(&mut Members::One(first)) => {
                self.windows
                    .set(job.window, Some(Members::Many(OrdSet::from_iter([first, member]))));
            }
        }
    }

    pub(super) fn remove(&mut self, id: JobId, job: &Job) {
        match self.windows.get_mut(job.window) {
            Some(Members::Many(members)) if members.len() > 1 => {
                members.remove(&(job.machine, id));
            }
            _ => self.windows.set(job.window, None),
        }
    }
}

impl Operation<'_> {
    /// Deletes a job and keeps the balance. Returns the machine that has one job fewer.
    ///
    /// A job that migrates takes the very seat of the deleted one, so only the machine that it
    /// leaves has any scheduling to do.
    pub(super) fn delete_balanced(&mut self, id: JobId, job: Job) -> Machine {
        let Some((migrant, old)) = self.donor(&job) else {
            self.remove(id, &job);
            return job.machine;
        };
        self.plan.dismiss(id, &job);
        self.write(id, None);
        self.remove(migrant, &old);
        self.plan.enrol(migrant, &job);
        self.seat(migrant, job);
        old.machine
    }

    /// Drops every stranded job. Its machine has no room for a migrant either, so the balance is
    /// kept by dropping a job of its window from each machine that had a later turn.
    pub(super) fn drop_stranded(&mut self) {
        // First come, first dropped: that is the order of the turns, so it drops the fewest.
        while let Some(id) = self.stranded.pop_front() {
            while let Some(job) = self.plan.job(id) {
                let (id, job) = self.donor(&job).unwrap_or((id, job));
                self.remove(id, &job);
            }
        }
    }

    fn donor(&self, job: &Job) -> Option<(JobId, Job)> {
        let id = self.plan.delegation.donor(job)?;
        Some((id, self.plan.job(id)?))
    }

    fn remove(&mut self, id: JobId, job: &Job) {
        self.plan.dismiss(id, job);
        self.write(id, None);
        self.delete(id, job);
    }
}
