//! Figures about a schedule.

use super::planning::off_plan;
use super::{Guarantee, Scheduler, Slack};
use crate::model::{Seq, Slot, Tick};

/// A schedule in figures.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stats {
    /// The number of the last committed request.
    pub seq: Seq,
    /// The present, as of that request.
    pub now: Slot,
    /// The appointments that have a seat.
    pub seated: usize,
    /// The appointments on the waiting list.
    pub waiting: usize,
    /// The pinned appointments.
    pub pinned: usize,
    /// The held appointments.
    pub held: usize,
    /// Under [`Policy::Reservations`](crate::Policy::Reservations), the seated appointments that
    /// are not where the paper's plan has them, or not in it at all.
    pub off_plan: Option<usize>,
    /// How much room there is where there is least. `None` if nobody is seated from the present on.
    pub slack: Option<Slack>,
    /// Whether the paper's bound on moves is in force.
    pub guarantee: Guarantee,
}

impl Scheduler {
    /// The schedule in figures. It takes O(n log n) for n appointments.
    pub fn stats(&self) -> Stats {
        let schedule = &self.schedule;
        let waiting = schedule.waiting_list().len();
        let slack = Slack::of(schedule);
        let off_plan = schedule.plan().map(|plan| off_plan(schedule, plan));
        let guarantee = off_plan.map_or(Guarantee::OtherPolicy, |off_plan| {
            Guarantee::of(schedule, slack, off_plan + waiting)
        });
        Stats {
            seq: schedule.seq(),
            now: schedule.now(),
            seated: schedule.len() - waiting,
            waiting,
            pinned: schedule.entries().filter(|(_, entry)| entry.terms.pinned()).count(),
            held: schedule.lapsed_by(Tick(u64::MAX)).len(),
            off_plan,
            slack,
            guarantee,
        }
    }
}
