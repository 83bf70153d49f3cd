//! Lists the starts that could be booked, with the same search that would book them.

use std::ops::ControlFlow;

use super::Scheduler;
use crate::Error;
use crate::model::{Length, Opening, Search, Slot, Window};
use crate::schedule::{Direction, Entry, Reach};
use crate::solver::{Diary, Wish, chain};

impl Scheduler {
    pub(crate) fn free_at(
        &self,
        search: &Search,
        present: Option<Slot>,
    ) -> Result<Vec<Opening>, Error> {
        let checked = search.validate().and_then(|()| self.in_service(&search.resources));
        checked.map_err(|refusal| Error::Invalid(refusal.message))?;
        let (roster, diary) =
            (self.schedule.roster(), Diary::at(&self.schedule, present.unwrap_or_default()));
        let window = search.window.not_before(diary.now);
        let wish = Wish {
            windows: [window].into_iter().collect(),
            lanes: roster.lanes(&search.resources).unwrap_or_else(|| roster.in_service().clone()),
            length: search.length,
            prefer: roster.settings().prefer,
        };
        let mut openings = Vec::new();
        let mut starts = window.before(window.to.saturating_sub(search.length.0 - 1));
        while openings.len() < search.limit && !starts.is_empty() {
            let free = diary.first_seat(&wish, starts, Direction::Forward);
            let mut taken = starts.before(free.map_or(Slot::MAX, |place| place.start));
            while search.max_moves > 0
                && openings.len() < search.limit
                && let Some(start) = first_contested(diary, &wish, taken)
            {
                if let Ok(chain) = chain::search(diary, &wish.at(start), search.max_moves) {
                    openings.push(Opening { seat: roster.seat(chain.place), moves: chain.cost() });
                }
                taken.from = start.saturating_add(Length::ONE);
            }
            let Some(place) = free.filter(|_| openings.len() < search.limit) else { break };
            openings.push(Opening { seat: roster.seat(place), moves: 0 });
            starts.from = place.start.saturating_add(Length::ONE);
        }
        Ok(openings)
    }
}

/// The first of `starts` at which someone who might move is in the way.
fn first_contested(diary: Diary<'_>, wish: &Wish, starts: Window) -> Option<Slot> {
    if starts.is_empty() {
        return None;
    }
    let overhang = wish.length.0 - 1;
    let slots = Window::new(starts.from, starts.to.saturating_add(overhang));
    let has_movers = |reach: Reach| !reach.hull().is_empty();
    let first = diary.schedule.tree().visit(slots, Some(&wish.lanes), has_movers, |slot, cell| {
        if diary.schedule.entry(cell.handle).is_some_and(|entry| has_choice(diary, entry)) {
            ControlFlow::Break(slot)
        } else {
            ControlFlow::Continue(())
        }
    });
    first.break_value().map(|slot| slot.saturating_sub(overhang).max(starts.from))
}

/// Whether `entry` may be moved, and accepts a seat other than its own.
fn has_choice(diary: Diary<'_>, entry: &Entry) -> bool {
    let wish = diary.mover(&entry.terms);
    let is_elsewhere = |window: &Window| Some(*window) != entry.slots();
    diary.is_movable(entry) && (wish.lanes.len() > 1 || wish.windows.iter().any(is_elsewhere))
}
