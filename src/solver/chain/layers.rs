//! Breadth-first search over seats, a whole layer at a time.
//!
//! Layer 0 is the seats that the newcomer accepts. Layer `k + 1` is the seats, not reached before,
//! that someone who sits in layer `k` accepts. A free seat in layer `k` means a chain of `k`
//! moves and none shorter. If a layer is empty, the seats reached are all taken by appointments
//! that can go nowhere else, which proves that there is no room.

use std::convert::Infallible;
use std::ops::ControlFlow;

use super::{Cause, Chain, path};
use crate::model::{Length, Window};
use crate::schedule::{Block, Direction, Mobility, Reach, SeatSet};
use crate::solver::{Diary, Wish};

pub(super) struct Layers<'a> {
    diary: Diary<'a>,
    layers: Vec<Vec<Block>>,
    pub reached: SeatSet,
    /// Whether it took a long appointment for fixed that is not, and so proves nothing.
    pub has_met_long: bool,
}

impl<'a> Layers<'a> {
    /// Starts from a one-slot wish that admits no free seat.
    pub fn new(diary: Diary<'a>, wish: &Wish) -> Layers<'a> {
        let (mut reached, mut first) = (SeatSet::default(), Vec::new());
        wish.windows.iter().for_each(|&window| reached.add(window, &wish.lanes, &mut first));
        Layers { diary, layers: vec![first], reached, has_met_long: false }
    }

    pub fn depth(&self) -> usize {
        self.layers.len()
    }

    pub fn search(&mut self, limit: u32) -> Result<Chain, Cause> {
        for moves in 0..limit as usize {
            let (frontier, mut next) = (std::mem::take(&mut self.layers[moves]), Vec::new());
            frontier.iter().for_each(|block| self.expand(block, &mut next));
            self.layers[moves] = frontier;
            if next.is_empty() {
                return Err(Cause::Full);
            }
            let goals: Vec<_> = next.iter().filter_map(|block| self.free_part(block)).collect();
            if !goals.is_empty() {
                return path::choose(self.diary, &self.layers, &goals).ok_or(Cause::Effort);
            }
            self.layers.push(next);
        }
        Err(Cause::Limit)
    }

    /// Appends to `next` the new seats that those who sit in `block` accept.
    fn expand(&mut self, block: &Block, next: &mut Vec<Block>) {
        let Diary { schedule, horizon, .. } = self.diary;
        let (window, all) = (block.window.not_before(horizon), schedule.roster().in_service());
        // Each plain window includes its own seat, so where all lanes are reached they join into
        // one range, and the index has that range without looking at anybody.
        let is_whole = all.is_subset(&block.lanes);
        let reach = schedule.tree().reach(window);
        if is_whole && !window.is_empty() {
            self.reached.add(reach.plain.not_before(horizon), all, next);
        }
        let is_unseen =
            |reach: Reach| !(if is_whole { reach.choosy } else { reach.hull() }).is_empty();
        let lanes = (!is_whole).then_some(&block.lanes);
        let ControlFlow::<Infallible>::Continue(()) =
            schedule.tree().visit(window, lanes, is_unseen, |_, cell| {
                if (cell.mobility == Mobility::Choosy || !is_whole)
                    && let Some(entry) = schedule.entry(cell.handle)
                    && self.diary.is_movable(entry)
                {
                    if entry.terms.length() > Length::ONE {
                        self.has_met_long = true;
                    } else {
                        let wish = self.diary.mover(&entry.terms);
                        wish.windows.iter().for_each(|&it| self.reached.add(it, &wish.lanes, next));
                    }
                }
                ControlFlow::Continue(())
            });
    }

    /// The part of `block` from its first free seat to its last.
    fn free_part(&self, block: &Block) -> Option<Block> {
        let free = |direction| {
            let found =
                self.diary.schedule.first_fit(block.window, &block.lanes, Length::ONE, direction);
            found.map(|place| Window::at(place.start, Length::ONE))
        };
        let window = free(Direction::Forward)?.hull(free(Direction::Backward)?);
        Some(Block { window, lanes: block.lanes.clone() })
    }
}
