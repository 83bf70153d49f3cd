//! Makes room by changing resources alone, as a hotel does with its rooms.
//!
//! Take a lane that is free at the start, and follow it until someone is in the way. Some other
//! lane is free in that slot, or the slot is full. Let the two trade their stays from there on, up
//! to the first moment that neither has a stay running, and the free stretch has grown. If nobody
//! is pinned and nothing is closed, this succeeds whenever no slot is full.

use std::collections::BTreeMap;

use super::board::Board;
use crate::model::{Length, Slot, Window};
use crate::schedule::{Handle, Place, ResourceId};
use crate::solver::Wish;
use crate::solver::chain::Chain;

/// How many starts are tried, of those that meet no full slot.
const STARTS: usize = 4;

/// Two lanes trade the stays in `slots`.
struct Trade {
    lane: ResourceId,
    slots: Window,
    moves: usize,
}

pub(super) fn search(board: &mut Board<'_>, wish: &Wish) -> Option<Chain> {
    let starts = starts(board, wish);
    // Each attempt rearranges a copy, but what it read counts as looked at.
    let attempt = |slots| {
        let mut copy = board.clone();
        let chain = clear(&mut copy, wish, slots);
        for window in copy.loaded() {
            board.load(window);
        }
        chain
    };
    starts.into_iter().filter_map(attempt).min_by_key(Chain::cost)
}

/// The first runs of slots in the wish that each have a free seat.
fn starts(board: &mut Board<'_>, wish: &Wish) -> Vec<Window> {
    let schedule = board.diary.schedule;
    let mut found = Vec::new();
    for window in &wish.windows {
        let mut run = 0;
        for slot in (window.from.0..window.to.0).map(|slot| Window::at(slot, Length::ONE)) {
            board.spend(4);
            if board.is_spent() || found.len() == STARTS {
                return found;
            }
            let is_full = schedule.free_lanes(slot, schedule.roster().in_service()).is_empty();
            run = if is_full { 0 } else { run + 1 };
            if run >= wish.length.0 {
                found.push(Window::new(slot.to.saturating_sub(wish.length), slot.to));
            }
        }
    }
    found
}

fn clear(board: &mut Board<'_>, wish: &Wish, slots: Window) -> Option<Chain> {
    let schedule = board.diary.schedule;
    if board.load(slots) != slots {
        return None;
    }
    let lanes = wish.lanes.iter().filter(|&lane| schedule.is_open(lane, slots));
    let lane = lanes.max_by_key(|&lane| free_until(board, lane, slots))?;
    let mut moved = BTreeMap::<Handle, Place>::new();
    while let Some(blocker) = board.stays(lane, slots).first() {
        let rest = slots.not_before(blocker.slots.from);
        let trade = best_trade(board, lane, blocker.slots, rest)?;
        let leaving = [(lane, trade.lane), (trade.lane, lane)]
            .map(|it| (board.take(it.0, trade.slots), it.1));
        for (stays, lane) in leaving {
            for stay in stays {
                board.put(lane, stay);
                moved.insert(stay.mover?, Place { start: stay.slots.from, lane });
            }
        }
    }
    moved.retain(|&handle, place| schedule.entry(handle).and_then(|it| it.place()) != Some(*place));
    Some(Chain { place: Place { start: slots.from, lane }, moves: moved.into_iter().collect() })
}

/// The trade that takes `blocker` off `lane` and frees the most of `rest` for each move.
fn best_trade(
    board: &mut Board<'_>,
    lane: ResourceId,
    blocker: Window,
    rest: Window,
) -> Option<Trade> {
    let mut best: Option<(Trade, u64)> = None;
    for other in board.diary.schedule.roster().in_service().iter() {
        board.spend(1);
        if free_until(board, other, rest.hull(blocker)) > rest.from
            && let Some(trade) = trade(board, lane, other, blocker)
        {
            let gain = free_until(board, other, rest).min(trade.slots.to).0 - rest.from.0;
            let is_better =
                |(best, most): &(Trade, u64)| gain * best.moves as u64 > most * trade.moves as u64;
            if best.as_ref().is_none_or(is_better) {
                best = Some((trade, gain));
            }
        }
    }
    best.map(|(trade, _)| trade)
}

/// The trade between two lanes that begins with the stay in `slots`, if all in it may move.
fn trade(
    board: &mut Board<'_>,
    lane: ResourceId,
    other: ResourceId,
    mut slots: Window,
) -> Option<Trade> {
    loop {
        if board.is_spent() || board.load(slots) != slots {
            return None;
        }
        let stays = || [lane, other].into_iter().flat_map(|it| board.stays(it, slots));
        let (moves, wider) = (stays().count(), stays().fold(slots, |all, it| all.hull(it.slots)));
        board.spend(moves);
        if wider == slots {
            let is_allowed =
                may_move(board, lane, other, slots) && may_move(board, other, lane, slots);
            return is_allowed.then_some(Trade { lane: other, slots, moves });
        }
        slots = wider;
    }
}

fn may_move(board: &Board<'_>, from: ResourceId, to: ResourceId, slots: Window) -> bool {
    let schedule = board.diary.schedule;
    board.stays(from, slots).iter().all(|stay| {
        let entry = stay.mover.and_then(|handle| schedule.entry(handle));
        entry.is_some_and(|entry| entry.terms.admits(Place { start: stay.slots.from, lane: to }))
            && schedule.is_open(to, stay.slots)
    })
}

/// The first slot of `window` that is taken on `lane`, or its end.
fn free_until(board: &Board<'_>, lane: ResourceId, window: Window) -> Slot {
    board.stays(lane, window).first().map_or(window.to, |stay| stay.slots.from.max(window.from))
}
