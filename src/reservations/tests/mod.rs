//! Tests of the paper's scheduler, and the client that they all drive it through.

mod adversary;
mod oracle;
mod overload;
mod restore;
mod stories;
mod theorem;
mod trimming;

use std::collections::{BTreeMap, BTreeSet};
use std::num::NonZeroU32;

use fastrand::Rng;

use super::*;
use crate::{Slot, Trim, Window};

fn plan(machines: u32, trim: Trim) -> Plan {
    Plan::new(NonZeroU32::new(machines).unwrap(), trim)
}

/// Everything that a snapshot holds.
fn state(plan: &Plan) -> (BTreeMap<JobId, Job>, Vec<(Machine, Trimming)>) {
    (plan.jobs().collect(), plan.trimming().collect())
}

/// A window of any level that starts in the first `horizon` slots, with no regard for slack.
fn any_window(rng: &mut Rng, horizon: u64) -> Window {
    let order = rng.u32(0..=horizon.ilog2() + 1);
    let (from, span) = (rng.u64(..horizon) >> order << order, 1 << order);
    Window::new(from.saturating_sub(rng.u64(..span)), from + span + rng.u64(..span))
}

/// Follows a plan by its steps alone, and holds each to what is promised with or without slack.
struct Client {
    plan: Plan,
    jobs: BTreeMap<JobId, (Window, Job)>,
    seats: BTreeSet<(Machine, Slot)>,
    requests: u64,
    /// The whole plan is checked after every so many requests.
    check_every: u64,
    seen: Seen,
}

/// What the requests so far came to.
#[derive(Debug, Default)]
struct Seen {
    work: Work,
    moves: usize,
    most_moves: usize,
    migrations: usize,
    rejected: usize,
    dropped: usize,
    starved: usize,
}

impl Seen {
    fn kept_slack(&self) -> bool {
        self.rejected + self.dropped + self.starved == 0
    }
}

impl Client {
    fn new(plan: Plan) -> Client {
        let (jobs, seats, seen) = Default::default();
        Client { plan, jobs, seats, requests: 0, check_every: 1, seen }
    }

    fn insert(&mut self, window: impl Into<Window>) -> Option<JobId> {
        self.insert_where(window.into(), |_| true)
    }

    fn insert_where(&mut self, window: Window, usable: impl Fn(u64) -> bool) -> Option<JobId> {
        let id = JobId(self.requests);
        let Ok(step) = self.plan.insert_where(id, window, |_, slot| usable(slot.0)) else {
            self.seen.rejected += 1;
            self.follow(id, window, &Step::default());
            return None;
        };
        assert_eq!(step.migrations(), 0);
        self.follow(id, window, &step);
        assert!(self.jobs.contains_key(&id));
        Some(id)
    }

    fn delete(&mut self, id: JobId) -> Step {
        let step = self.plan.delete(id);
        assert!(step.migrations() <= 1);
        self.follow(id, Window::NONE, &step);
        assert!(!self.jobs.contains_key(&id));
        step
    }

    fn any_job(&self, rng: &mut Rng) -> Option<JobId> {
        let later = self.jobs.range(JobId(rng.u64(..=self.requests))..);
        later.chain(&self.jobs).next().map(|(&id, _)| id)
    }

    /// Inserts or deletes at random, with no regard for slack.
    fn churn(&mut self, rng: &mut Rng, horizon: u64, insertions_percent: u32) {
        if rng.u32(..100) < insertions_percent {
            self.insert(any_window(rng, horizon));
        } else if let Some(id) = self.any_job(rng) {
            self.delete(id);
        }
    }

    fn slot(&self, id: JobId) -> u64 {
        self.jobs[&id].1.slot.0
    }

    fn follow(&mut self, id: JobId, window: Window, step: &Step) {
        assert!(step.changes().is_sorted_by(|a, b| a.job < b.job));
        for job in step.changes().iter().filter_map(|change| change.before) {
            assert!(self.seats.remove(&(job.machine, job.slot)));
        }
        for change in step.changes() {
            let old = self.jobs.remove(&change.job);
            assert_eq!(old.map(|(_, job)| job), change.before);
            assert_ne!(change.before, change.after);
            let window = old.map_or(window, |(window, _)| window);
            if let Some(job) = change.after {
                assert!(window.contains(job.slot) && self.seats.insert((job.machine, job.slot)));
                self.jobs.insert(change.job, (window, job));
            } else if change.job != id {
                self.seen.dropped += 1;
            }
        }
        self.count(step);
        self.requests += 1;
        if self.requests.is_multiple_of(self.check_every) {
            self.check();
        }
    }

    fn count(&mut self, step: &Step) {
        let (seen, work) = (&mut self.seen, step.work);
        seen.moves += step.moves();
        seen.most_moves = seen.most_moves.max(step.moves());
        seen.migrations += step.migrations();
        seen.work.waitlisted += work.waitlisted;
        seen.work.withdrawn += work.withdrawn;
        seen.work.swapped += work.swapped;
        seen.work.displaced += work.displaced;
        seen.work.pecked += work.pecked;
        seen.work.carried += work.carried;
    }

    fn check(&mut self) {
        self.plan.check().unwrap();
        assert_eq!(self.plan.len(), self.jobs.len());
        assert!(self.jobs.iter().all(|(&id, &(_, job))| self.plan.job(id) == Some(job)));
        self.seen.starved += self.plan.starved();
    }
}
