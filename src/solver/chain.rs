//! Finds the shortest chain of moves among simple appointments, by breadth-first search.
//!
//! ```text
//! slot       1       2       3
//! sits       ana     ben     -         ana accepts 1 and 2, ben 2 and 3
//! layer      0       1       2         the newcomer accepts only 1
//! then       new     ana     ben       two moves
//! ```
//!
//! Layer 0 is the seats that the newcomer accepts. Layer `k + 1` is the seats, not reached before,
//! that someone who sits in layer `k` accepts. A free seat in layer `k` means a chain of `k`
//! moves and none shorter. If a layer is empty, the seats reached are all taken by appointments
//! that can go nowhere else, which proves that there is no room.

use std::convert::Infallible;
use std::ops::ControlFlow;

use super::{Cause, Failure, MoveLimit, Solution, View, path};
use crate::model::{Length, Window};
use crate::schedule::{Block, Claim, Demand, Direction, Mobility, Reach, SeatSet};

pub(super) struct Layers<'a> {
    view: View<'a>,
    layers: Vec<Vec<Block>>,
    pub reached: SeatSet,
    /// Whether it took an appointment for fixed because it is not simple. It then proves nothing.
    pub has_met_complex: bool,
}

impl<'a> Layers<'a> {
    /// Starts from a simple demand that admits no free seat.
    pub fn new(view: View<'a>, demand: &Demand) -> Layers<'a> {
        let mut layers = Layers {
            view,
            layers: Vec::new(),
            reached: SeatSet::default(),
            has_met_complex: false,
        };
        let mut first = Vec::new();
        layers.reach(demand, &mut first);
        layers.layers.push(layers.without_dead_ends(first));
        layers
    }

    pub fn search(&mut self, limit: MoveLimit) -> Result<Solution, Cause> {
        for moves in 0..limit.0 as usize {
            let (frontier, mut next) = (std::mem::take(&mut self.layers[moves]), Vec::new());
            frontier.iter().for_each(|block| self.expand(block, &mut next));
            self.layers[moves] = frontier;
            let next = self.without_dead_ends(next);
            if next.is_empty() {
                return Err(Cause::Full);
            }
            let goals: Vec<_> = next.iter().filter_map(|block| self.free_part(block)).collect();
            if !goals.is_empty() {
                return path::choose(self.view, &self.layers, &goals).ok_or(Cause::Effort);
            }
            self.layers.push(next);
        }
        Err(Cause::Limit)
    }

    /// The failure of a search that met only simple appointments.
    pub fn failure(self, cause: Cause) -> Failure {
        let dead_end = (cause == Cause::Full).then_some(self.layers.len());
        Failure { cause, examined: self.reached, dead_end }
    }

    /// Appends to `next` the seats that `demand` accepts and that are new.
    fn reach(&mut self, demand: &Demand, next: &mut Vec<Block>) {
        demand
            .starts
            .iter()
            .for_each(|&starts| self.reached.add(starts, &demand.main().resources, next));
    }

    /// Appends to `next` the new seats that those who sit in `block` accept.
    fn expand(&mut self, block: &Block, next: &mut Vec<Block>) {
        let View { schedule, frozen_until, .. } = self.view;
        let (window, all) =
            (block.window.not_before(frozen_until), schedule.catalog().in_service());
        // Each plain window includes its own seat, so where all resources are reached they join
        // into one range, and the index has that range without looking at anybody.
        let is_whole = all.is_subset(&block.resources);
        if is_whole && !window.is_empty() {
            self.reached.add(
                schedule.tree().reach(window).plain.not_before(frozen_until),
                all,
                next,
            );
        }
        let is_unseen =
            |reach: Reach| !(if is_whole { reach.choosy } else { reach.hull() }).is_empty();
        let resources = (!is_whole).then_some(&block.resources);
        let ControlFlow::<Infallible>::Continue(()) =
            schedule.tree().visit(window, resources, is_unseen, |_, cell| {
                if (cell.mobility == Mobility::Choosy || !is_whole)
                    && let Some(entry) = schedule.entry(cell.handle)
                    && self.view.is_movable(entry)
                {
                    if entry.terms.is_simple() {
                        self.reach(&self.view.mover(&entry.terms), next);
                    } else {
                        self.has_met_complex = true;
                    }
                }
                ControlFlow::Continue(())
            });
    }

    fn without_dead_ends(&self, blocks: Vec<Block>) -> Vec<Block> {
        let Some(dead_ends) = self.view.dead_ends else { return blocks };
        blocks.iter().flat_map(|block| dead_ends.missing(block.window, &block.resources)).collect()
    }

    /// The part of `block` from its first free seat to its last.
    fn free_part(&self, block: &Block) -> Option<Block> {
        let claim = Claim::new(block.resources.clone(), Length::ONE);
        let free = |direction| {
            let seat = self.view.schedule.first_fit(&claim, block.window, direction)?;
            Some(Window::at(seat.start, Length::ONE))
        };
        let window = free(Direction::Forward)?.hull(free(Direction::Backward)?);
        Some(Block { window, resources: claim.resources })
    }
}
