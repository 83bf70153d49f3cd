//! A plan on its own, with no chain to take over where it lacks slack.

use super::{Baseline, Cost, Ticket};
use crate::model::{Slot, Window};
use crate::reservations::{JobId, Plan, Step};

pub(crate) struct Planned(pub Plan);

impl Planned {
    /// The cost of a step that was made for `ticket`. One that rearranges the past is undone.
    fn keep(&mut self, step: Step, ticket: Ticket, now: Slot) -> Option<Cost> {
        let others = || step.changes().iter().filter(|change| change.job.0 != ticket.0);
        let rearranges_past = others().any(|change| {
            let seats =
                [change.before, change.after].map(|job| job.map(|it| (it.slot(), it.machine())));
            seats[0] != seats[1] && seats.iter().flatten().any(|&(slot, _)| slot < now)
        });
        if rearranges_past {
            self.0.revert(&step);
            return None;
        }
        Some(Cost {
            moves: step.moves() as u64,
            migrations: step.migrations() as u64,
            dropped: others().filter(|it| it.after.is_none()).map(|it| Ticket(it.job.0)).collect(),
        })
    }
}

impl Baseline for Planned {
    fn book(&mut self, ticket: Ticket, window: Window, now: Slot) -> Option<Cost> {
        let step = self.0.insert_where(JobId(ticket.0), window, |_, slot| slot >= now).ok()?;
        self.keep(step, ticket, now)
    }

    fn cancel(&mut self, ticket: Ticket, now: Slot) -> Option<Cost> {
        let step = self.0.delete(JobId(ticket.0));
        self.keep(step, ticket, now)
    }
}
