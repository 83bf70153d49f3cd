//! The contenders that are a real [`Scheduler`].

use std::convert::identity;

use super::{Outcome, Tally, tally};
use crate::Scheduler;
use crate::model::{Action, Op, Request};

pub(super) fn run(scheduler: Scheduler, requests: &[Request]) -> Outcome {
    run_amended(scheduler, requests, identity)
}

/// Gives every appointment a limit of no moves, whatever it asks for.
pub(super) fn run_without_moves(scheduler: Scheduler, requests: &[Request]) -> Outcome {
    run_amended(scheduler, requests, |mut request| {
        match &mut request.action {
            Action::Book(booking) => booking.max_moves = Some(0),
            Action::Reschedule(change) => {
                (change.max_moves, change.clear_max_moves) = (None, false)
            }
            _ => {}
        }
        request
    })
}

fn run_amended(
    mut scheduler: Scheduler,
    requests: &[Request],
    amend: impl Fn(Request) -> Request,
) -> Outcome {
    let tally = tally(requests, |request, tally| {
        let answer = scheduler.submit(amend(request.clone()));
        match &answer {
            Ok(receipt) => {
                let migrations = receipt.moves.iter().filter(|it| it.changes_resource()).count();
                tally.count(receipt.moves.len() as u64, migrations as u64);
            }
            Err(refusal) => {
                tally.refused_reschedules +=
                    u64::from(refusal.reason.is_lack_of_room() && request.op() == Op::Reschedule);
            }
        }
        Ok(answer.is_ok())
    })?;
    Ok(Tally { unseated: scheduler.schedule().waiting_list().len() as u64, ..tally })
}
