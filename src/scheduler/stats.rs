//! Figures about a schedule.

use super::Scheduler;
use crate::model::{Seq, Slot};

/// A schedule in figures.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stats {
    /// The number of the last committed request.
    pub seq: Seq,
    /// The present, as of that request.
    pub now: Slot,
    /// The resources in service.
    pub resources: usize,
    /// The appointments that have a seat.
    pub seated: usize,
    /// The appointments on the waiting list.
    pub waiting: usize,
    /// The pinned appointments.
    pub pinned: usize,
    /// Under [`Policy::Reservations`](crate::Policy::Reservations), the seated appointments that
    /// are not where the paper's plan has them, or not in it at all.
    pub off_plan: Option<usize>,
}

impl Scheduler {
    /// The schedule in figures. This looks at every appointment.
    pub fn stats(&self) -> Stats {
        let schedule = &self.schedule;
        let waiting = schedule.waiting_list().len();
        Stats {
            seq: schedule.seq(),
            now: schedule.now(),
            resources: schedule.roster().in_service().len(),
            seated: schedule.len() - waiting,
            waiting,
            pinned: schedule.entries().iter().filter(|(_, entry)| entry.terms.pinned()).count(),
            off_plan: self.planner.as_ref().map(|planner| planner.off_plan(schedule)),
        }
    }
}
