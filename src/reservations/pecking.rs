//! Pecking-order scheduling with reservations on one machine: RESERVE, MOVE, PLACE and deletion.
//!
//! Each procedure leaves every interval with no more jobs of a window than it fulfils reservations
//! of that window. A job for which that leaves no slot is *stranded*: it stays in the plan without
//! a seat until the request is undone or the job is dropped. With slack there is none.

use std::collections::VecDeque;

use super::search::{self, Usable};
use super::track::Track;
use super::{Aligned, Change, Job, JobId, Level, Plan, Step};

/// A request in progress.
pub(super) struct Operation<'a> {
    pub(super) plan: &'a mut Plan,
    pub(super) step: Step,
    pub(super) stranded: VecDeque<JobId>,
    usable: Usable<'a>,
}

impl<'a> Operation<'a> {
    pub(super) fn new(plan: &'a mut Plan, usable: Usable<'a>) -> Operation<'a> {
        Operation { plan, step: Step::default(), stranded: VecDeque::new(), usable }
    }

    /// Inserts a job into its track. Its slot says only which track that is.
    pub(super) fn insert(&mut self, id: JobId, job: Job) {
        self.reserve(&job);
        self.reserve(&job);
        self.place(id, job);
    }

    /// Deletes a job from its track, with two reservations that other jobs may have been using.
    pub(super) fn delete(&mut self, id: JobId, job: &Job) {
        let timetable = &mut self.plan.timetable;
        timetable.unseat(id, job);
        let level = timetable.level(job);
        for interval in [timetable.withdraw(job), timetable.withdraw(job)].into_iter().flatten() {
            self.settle(job.track(), level, interval.from);
        }
    }

    /// RESERVE. If the interval is full, a reservation of the longest window is waitlisted.
    fn reserve(&mut self, job: &Job) {
        if let Some(interval) = self.plan.timetable.reserve(job) {
            self.settle(job.track(), self.plan.timetable.level(job), interval.from);
        }
    }

    /// PLACE. The slot leaves the allowances of the higher levels, and whoever sat there is placed
    /// in turn. That job's window is longer, so the cascade ends.
    fn place(&mut self, id: JobId, job: Job) {
        let Some(position) = self.find(id, job) else { return };
        let level = self.plan.timetable.level(&job);
        let displaced = self.seat(id, job.at(position));
        for higher in Level::RESERVING.into_iter().filter(|&higher| higher > level) {
            self.settle(job.track(), higher, position);
        }
        if let Some((id, displaced)) = displaced {
            if self.plan.timetable.level(&displaced) == level {
                self.step.work.pecked += 1;
            } else {
                self.step.work.displaced += 1;
            }
            self.place(id, displaced);
        }
    }

    /// MOVE. Both slots are in one interval of any higher level, so a job of that level can swap
    /// into the old one, and no allowance changes in size.
    fn move_job(&mut self, id: JobId, job: Job) {
        self.plan.timetable.unseat(id, &job);
        let Some(position) = self.find(id, job) else { return };
        if let Some((id, higher)) = self.seat(id, job.at(position)) {
            self.step.work.swapped += 1;
            self.seat(id, higher.at(job.position()));
        }
    }

    /// Calls MOVE if the interval around `position`, which has gained or lost one reservation or
    /// lost one slot, now has a job without a fulfilled reservation.
    fn settle(&mut self, track: Track, level: Level, position: u64) {
        let interval = Aligned::around(position, level.interval_order());
        let block = self.plan.timetable.block(track, position);
        if let Some((id, standing)) = block.overbooked(level, interval)
            && let Some(job) = self.plan.job(id)
        {
            if standing.fulfilled < standing.reserved {
                self.step.work.waitlisted += 1;
            } else {
                self.step.work.withdrawn += 1;
            }
            self.move_job(id, job);
        }
    }

    /// A position for a job that has no seat. If there is none, the job is stranded.
    fn find(&mut self, id: JobId, job: Job) -> Option<u64> {
        let position = search::position(&self.plan.timetable, id, &job, self.usable);
        if position.is_none() {
            self.write(id, Some(job));
            self.stranded.push_back(id);
        }
        position
    }

    /// Seats a job, and returns the one that this unseats.
    pub(super) fn seat(&mut self, id: JobId, job: Job) -> Option<(JobId, Job)> {
        self.write(id, Some(job));
        let unseated = self.plan.timetable.seat(id, &job)?.job;
        Some((unseated, self.plan.job(unseated)?))
    }

    /// Sets what the plan stores about a job, and notes the change.
    pub(super) fn write(&mut self, id: JobId, after: Option<Job>) {
        let before = self.plan.record(id, after);
        self.step.changes.push(Change { job: id, before, after });
    }
}
