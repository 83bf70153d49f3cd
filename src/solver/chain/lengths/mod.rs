//! Makes room where appointments of several slots are involved.
//!
//! It tries, in this order, to prove by counting that there is no room (`proof`), to find a short
//! cascade of evictions (`eviction`), to make room by changing resources alone (`exchange`), and
//! to try every cascade. The effort is counted in steps, not time, so the result is the same on
//! every machine.

mod board;
mod eviction;
mod exchange;
mod proof;
mod trial;

use std::ops::ControlFlow;

use self::board::Board;
use self::eviction::Thoroughness;
use super::{Cause, Chain, Stall};
use crate::model::Window;
use crate::schedule::{Cell, ResourceSet, SeatSet};
use crate::solver::{Diary, Wish};

/// The steps that each attempt may take. A step is about one appointment looked at.
const QUICK_EFFORT: u64 = 400_000;
const EXCHANGE_EFFORT: u64 = 100_000;
const EXHAUSTIVE_EFFORT: u64 = 100_000;
const LINKING_EFFORT: u64 = 100_000;

/// `reached` is what has been looked at for this wish already.
pub(super) fn search(
    diary: Diary<'_>,
    wish: &Wish,
    limit: u32,
    mut reached: SeatSet,
) -> Result<Chain, Stall> {
    let (cause, windows) = if let Some(stretch) = proof::too_few_seats(diary, wish) {
        (Cause::Full, vec![stretch])
    } else {
        let mut board = Board::new(diary);
        match attempt(&mut board, wish, limit) {
            Ok(chain) => return Ok(chain),
            Err(cause) => (cause, board.loaded().collect()),
        }
    };
    let lanes = linked_lanes(diary, &wish.lanes, &windows);
    windows.into_iter().for_each(|window| reached.update(window, |it| *it |= &lanes));
    Err(Stall::new(cause, reached))
}

/// `lanes`, and all to which those who sit on them during `windows` could be passed on. What
/// happens on any other cannot make room.
fn linked_lanes(diary: Diary<'_>, lanes: &ResourceSet, windows: &[Window]) -> ResourceSet {
    let (schedule, all) = (diary.schedule, diary.schedule.roster().in_service());
    let (mut linked, mut new, mut steps) = (lanes.clone(), lanes.clone(), 0..LINKING_EFFORT);
    while !new.is_empty() && !all.is_subset(&linked) {
        let mut accepted = ResourceSet::EMPTY;
        let mut note = |_, cell: Cell| {
            if let Some(entry) = schedule.entry(cell.handle).filter(|it| diary.is_movable(it)) {
                accepted |= entry.terms.lanes().unwrap_or(all);
            }
            let is_over = steps.next().is_none() || all.is_subset(&accepted);
            if is_over { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let visit = |&window| schedule.tree().visit(window, Some(&new), |_| true, &mut note);
        if windows.iter().try_for_each(visit).is_break() {
            return all.clone();
        }
        new = &accepted - &linked;
        linked |= &new;
    }
    linked
}

fn attempt(board: &mut Board<'_>, wish: &Wish, limit: u32) -> Result<Chain, Cause> {
    board.allow(QUICK_EFFORT);
    if proof::blocked_at_every_start(board, wish) {
        return Err(Cause::Full);
    }
    if let Ok(chain) = eviction::search(board, wish, limit, Thoroughness::Quick) {
        return Ok(chain);
    }
    board.allow(EXCHANGE_EFFORT);
    if let Some(chain) = exchange::search(board, wish).filter(|chain| chain.cost() <= limit) {
        return Ok(chain);
    }
    board.allow(EXHAUSTIVE_EFFORT);
    eviction::search(board, wish, limit, Thoroughness::Exhaustive)
}

#[cfg(test)]
mod tests {
    use crate::model::{Booking, Settings};
    use crate::scheduler::Scheduler;

    #[test]
    fn a_waiter_watches_only_the_resources_that_could_help() {
        let watched = |sitter_accepts: &[&str]| {
            let mut scheduler = Scheduler::new(Settings::new(["ana", "ben", "cleo"])).unwrap();
            let booking = |id, only: &[&str]| Booking::new(id, 0..3).length(3).resources(only);
            scheduler.submit(booking("b", &["ben"])).unwrap();
            scheduler.submit(booking("a", sitter_accepts)).unwrap();
            scheduler.submit(booking("w", &["ana"]).wait(true)).unwrap();
            let (_, waiter) = scheduler.schedule().find("w").unwrap();
            waiter.standing.wait().unwrap().watch.lanes.len()
        };
        assert_eq!((watched(&["ana"]), watched(&["ana", "ben"])), (1, 2));
    }
}
