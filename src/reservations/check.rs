//! The paper's invariants as an executable check.
//!
//! What the scheduler keeps up step by step is compared with an audit that sees only the jobs, so
//! a plan that passes is also history independent.

use std::fmt;

use super::audit::Audit;
use super::block::{Block, Occupant};
use super::{JobId, Plan};
use crate::Trim;

/// An invariant of a [`Plan`] does not hold. The message says which, and where.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Broken(String);

impl Broken {
    pub(super) fn new(message: String) -> Broken {
        Broken(message)
    }

    pub(super) fn job(id: JobId, fault: &str) -> Broken {
        Broken(format!("job {} {fault}", id.0))
    }
}

impl fmt::Display for Broken {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Broken {}

impl Plan {
    /// Verifies, in O(n log n), every invariant that holds with or without slack:
    ///
    /// - Each job has a slot of its own in its window, which is trimmed to its machine's n*.
    /// - The machines are balanced for each window.
    /// - A window with x jobs and 2^k intervals has 2x + 2^k reservations, spread round-robin.
    /// - An interval's allowance is the slots that are free of lower levels.
    /// - An interval fulfils the shortest windows first, and each job has a fulfilled reservation.
    ///
    /// [`Plan::starved`] reports on the one invariant that needs slack.
    ///
    /// # Errors
    ///
    /// One of them does not hold.
    pub fn check(&self) -> Result<(), Broken> {
        self.check_jobs()?;
        self.check_balance()?;
        let audit = Audit::of(self);
        self.check_totals(&audit)?;
        self.check_intervals(&audit)
    }

    fn check_jobs(&self) -> Result<(), Broken> {
        for (id, job) in self.jobs() {
            self.validate_job(id, &job)?;
            let occupant = Occupant::new(id, job.positions().order, job.position());
            if self.timetable.occupant(&job) != Some(occupant) {
                return Err(Broken::job(id, "is not in its slot"));
            }
            // A job that is still to be carried across was trimmed to the previous n*.
            let fresh = self.trimmer.job(job.machine, job.window);
            if self.trimmer.trim != Trim::Off
                && fresh.track() == job.track()
                && fresh.order != job.order
            {
                return Err(Broken::job(id, "is not trimmed to its machine's n*"));
            }
        }
        Ok(())
    }

    fn check_balance(&self) -> Result<(), Broken> {
        let machines = self.delegation.machines.get() as usize;
        let mut delegated: Vec<_> = self.jobs().map(|(_, job)| (job.window, job.machine)).collect();
        delegated.sort_unstable();
        for jobs in delegated.chunk_by(|a, b| a.0 == b.0) {
            let window = jobs[0].0;
            // The shares add up to the whole, so a machine with too few makes another have too many.
            let balanced = jobs.chunk_by(|a, b| a == b).all(|share| {
                let extra = (share[0].1.0 as usize) < jobs.len() % machines;
                share.len() == jobs.len() / machines + usize::from(extra)
            });
            if !balanced || self.delegation.count(window) != jobs.len() {
                return Err(Broken(format!("the machines are not balanced for window {window}")));
            }
        }
        Ok(())
    }

    /// Finds what the timetable holds beyond what the jobs account for.
    fn check_totals(&self, audit: &Audit) -> Result<(), Broken> {
        let mut reserved = 0;
        for &(track, window, jobs) in &audit.windows {
            if self.timetable.jobs(track, window) != jobs {
                let (machine, window) = (track.machine.0, track.window(window));
                return Err(Broken(format!("machine {machine} miscounts the jobs of {window}")));
            }
            reserved += 2 * jobs;
        }
        let totals = self.timetable.blocks().map(Block::totals);
        if totals.fold((0, 0), |a, b| (a.0 + b.0, a.1 + b.1)) != (self.len() as u64, reserved) {
            return Err(Broken("the seats and reservations do not add up to the jobs".into()));
        }
        Ok(())
    }

    fn check_intervals(&self, audit: &Audit) -> Result<(), Broken> {
        for (&(track, level, interval), tally) in &audit.intervals {
            let broken = |fault: &str| {
                let (machine, interval) = (track.machine.0, track.window(interval));
                Err(Broken(format!("interval {interval} of machine {machine} {fault}")))
            };
            let block = self.timetable.block(track, interval.from);
            if block.allowance(interval) + tally.lower != interval.span() {
                return broken("has an allowance other than the slots free of lower levels");
            }
            let mut standings = tally.standings(level);
            for demand in &tally.demands {
                let kept = block.standing(interval, demand.order);
                if standings.find(|&(order, _)| order == demand.order) != Some((demand.order, kept))
                {
                    return broken("does not fulfil round-robin reservations, shortest first");
                }
                if kept.seated > kept.fulfilled {
                    return broken("has a job without a fulfilled reservation");
                }
            }
        }
        Ok(())
    }
}
