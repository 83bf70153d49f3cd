//! Two counting arguments that show, without a search, that no rearrangement makes room.

use super::board::{Board, Stay, gaps};
use crate::model::{Length, Window};
use crate::schedule::{Direction, ResourceSet};
use crate::solver::{Diary, Wish};

/// How often a stretch may grow, and how many slots with free seats are counted in it.
const STEPS: usize = 1_000;

/// A stretch around the wish that nobody can leave, and that has fewer free seats than it needs.
pub(super) fn too_few_seats(diary: Diary<'_>, wish: &Wish) -> Option<Window> {
    let (schedule, all) = (diary.schedule, diary.schedule.roster().in_service());
    let mut stretch = Window::hull_of(&wish.windows);
    let (mut uncounted, mut free) = (vec![stretch], 0);
    for _ in 0..STEPS {
        let Some(window) = uncounted.pop() else {
            let reach = schedule.tree().reach(stretch.not_before(diary.horizon));
            let wider = stretch.hull(reach.hull().not_before(diary.horizon));
            if stretch.is_empty() || wider == stretch {
                return Some(stretch);
            }
            uncounted = vec![wider.before(stretch.from), wider.not_before(stretch.to)];
            stretch = wider;
            continue;
        };
        if let Some(place) = schedule.first_fit(window, all, Length::ONE, Direction::Forward) {
            let slot = Window::at(place.start, Length::ONE);
            free += schedule.free_lanes(slot, all).len() as u64;
            if free >= wish.length.0 {
                return None;
            }
            uncounted.push(window.not_before(slot.to));
        }
    }
    None
}

/// Whether every start of the wish runs into a slot whose seats are all closed, or taken by
/// those who need that slot wherever they go. In a hotel: whether one of the nights is full.
pub(super) fn blocked_at_every_start(board: &mut Board<'_>, wish: &Wish) -> bool {
    let all = board.diary.schedule.roster().in_service();
    wish.windows.iter().all(|&window| {
        board.load(window) == window
            && (is_blocked(board, window, wish.length, &wish.lanes)
                || wish.lanes != *all && is_blocked(board, window, wish.length, all))
    })
}

fn is_blocked(board: &mut Board<'_>, window: Window, length: Length, lanes: &ResourceSet) -> bool {
    let mut loose = Vec::new();
    for lane in lanes.iter() {
        for run in board.open_runs(lane, window) {
            let needed = board.stays(lane, run).iter().map(|stay| needed(board.diary, stay, lanes));
            loose.extend(gaps(run, needed.filter(|slots| !slots.is_empty())));
        }
    }
    let loose = Window::joined(loose, 0);
    !board.is_spent() && loose.iter().all(|stretch| stretch.length() < length)
}

/// The slots in which `stay` takes one of `lanes` wherever it is moved.
fn needed(diary: Diary<'_>, stay: &Stay, lanes: &ResourceSet) -> Window {
    let Some(entry) = stay.mover.and_then(|handle| diary.schedule.entry(handle)) else {
        return stay.slots;
    };
    let wish = diary.mover(&entry.terms);
    if !wish.lanes.is_subset(lanes) {
        return Window::NONE;
    }
    wish.windows.iter().fold(stay.slots, |needed, &window| {
        let ends = [Direction::Forward, Direction::Backward].map(|it| it.head(window, wish.length));
        needed.intersection(ends[0]).intersection(ends[1])
    })
}
