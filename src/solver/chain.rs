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

use hashbrown::HashMap;

use super::{Cause, Failure, MoveLimit, Solution, View, path};
use crate::model::{Length, Window};
use crate::schedule::{Block, Claim, Demand, Direction, Mobility, Reach, SeatSet, Step};

/// How many other appointments of clients one search looks at. Beyond that it moves nobody who has
/// clients, as the work would grow with the square of their appointments.
const ENGAGEMENTS: usize = 100_000;

pub(super) struct Layers<'a> {
    view: View<'a>,
    newcomer: &'a Demand,
    layers: Vec<Vec<Block>>,
    reached: SeatSet,
    /// The seats among which those on each step have been reached.
    stepped: HashMap<Step, SeatSet>,
    /// The seats of the engagements that have ruled starts out, and how many those were.
    consulted: (SeatSet, usize),
    /// Whether it took an appointment for fixed that a cascade could move. It then proves nothing.
    pub has_met_complex: bool,
}

impl<'a> Layers<'a> {
    /// Starts from a simple demand that admits no free seat.
    pub fn new(view: View<'a>, newcomer: &'a Demand) -> Layers<'a> {
        let (layers, reached, stepped, consulted, has_met_complex) = Default::default();
        let mut layers =
            Layers { view, newcomer, layers, reached, stepped, consulted, has_met_complex };
        let mut first = Vec::new();
        layers.reach(newcomer, &mut first);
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
                let chain = path::choose(self.view, &self.layers, &goals)
                    .filter(|chain| self.keeps_clients_apart(chain));
                self.has_met_complex |= chain.is_none();
                return chain.ok_or(Cause::Effort);
            }
            self.layers.push(next);
        }
        Err(Cause::Limit)
    }

    /// The failure of a search that met only simple appointments.
    pub fn failure(self, cause: Cause) -> Failure {
        let is_dead_end = cause == Cause::Full && self.stepped.is_empty() && self.consulted.1 == 0;
        Failure {
            dead_end: is_dead_end.then_some(self.layers.len()),
            ..Failure::new(cause, self.examined())
        }
    }

    /// The seats on which its outcome depends.
    pub fn examined(mut self) -> SeatSet {
        self.stepped
            .values()
            .chain([&self.consulted.0])
            .for_each(|seats| self.reached.extend(seats));
        self.reached
    }

    /// Appends to `next` the seats that `demand` accepts and that are new.
    fn reach(&mut self, demand: &Demand, next: &mut Vec<Block>) {
        for &starts in &demand.starts {
            let mut busy = Vec::new();
            for engagement in self.view.engagements(demand, starts) {
                self.consulted.0.insert_seat_of(engagement.entry);
                self.consulted.1 += 1;
                self.has_met_complex |= self.view.unavoidable(engagement.entry) != engagement.slots;
                busy.push(engagement.slots);
            }
            busy.sort_unstable();
            for starts in starts.gaps(busy.into_iter()) {
                match demand.terms.step() {
                    None => self.reached.add(starts, &demand.main().resources, next),
                    Some(step) => self.reach_on_step(demand, step, starts, next),
                }
            }
        }
    }

    /// A window may hold any number of starts on a step. Only those matter at which someone sits,
    /// and the first and the last that are free.
    fn reach_on_step(
        &mut self,
        demand: &Demand,
        step: Step,
        starts: Window,
        next: &mut Vec<Block>,
    ) {
        let (view, mut new) = (self.view, Vec::new());
        self.stepped.entry(step).or_default().add(starts, &demand.main().resources, &mut new);
        for Block { window, resources } in new {
            let ControlFlow::<Infallible>::Continue(()) = view.schedule.tree().visit(
                window,
                Some(&resources),
                |_| true,
                |slot, cell| {
                    let mover =
                        view.schedule.entry(cell.handle).filter(|entry| view.is_movable(entry));
                    self.has_met_complex |= mover.is_some_and(|entry| !entry.terms.is_simple());
                    if view.schedule.catalog().is_on_step(Some(step), slot) {
                        self.reached.add(
                            Window::at(slot, Length::ONE),
                            &cell.resource.into(),
                            next,
                        );
                    }
                    ControlFlow::Continue(())
                },
            );
            let ends = [Direction::Forward, Direction::Backward]
                .map(|end| view.first_seat(&demand.on(&resources), window, end));
            ends.into_iter().flatten().for_each(|free| {
                self.reached.add(Window::at(free.start, Length::ONE), &resources, next)
            });
        }
    }

    /// Appends to `next` the new seats that those who sit in `block` accept.
    fn expand(&mut self, block: &Block, next: &mut Vec<Block>) {
        let View { schedule, frozen_until, .. } = self.view;
        let (window, all) =
            (block.window.not_before(frozen_until), schedule.catalog().in_service());
        // Each plain window includes its own seat, so where all resources are reached they join
        // into one range, and the index has that range without looking at anybody.
        let is_whole =
            all.is_subset(&block.resources) && window.from >= schedule.progress().stranded_until;
        if is_whole && !window.is_empty() {
            self.reached.add(
                schedule.tree().reach(window).plain.not_before(frozen_until),
                all,
                next,
            );
        }
        let is_unseen =
            |reach: Reach| !(if is_whole { reach.choosy } else { reach.hull() }).is_empty();
        let (window, resources) =
            (self.view.unfrozen(block.window), (!is_whole).then_some(&block.resources));
        let ControlFlow::<Infallible>::Continue(()) =
            schedule.tree().visit(window, resources, is_unseen, |_, cell| {
                if (cell.mobility == Mobility::Choosy || !is_whole)
                    && let Some(entry) = schedule.entry(cell.handle)
                    && self.view.is_movable(entry)
                {
                    if entry.terms.is_simple()
                        && (self.consulted.1 < ENGAGEMENTS || entry.terms.clients().is_empty())
                    {
                        self.reach(&self.view.mover(cell.handle, entry), next);
                    } else {
                        self.has_met_complex = true;
                    }
                }
                ControlFlow::Continue(())
            });
    }

    /// Each move avoids where a client is now. Two moves could still take one to the same slot.
    fn keeps_clients_apart(&self, chain: &Solution) -> bool {
        let movers = chain
            .moves
            .iter()
            .filter_map(|&(handle, seat)| Some((&self.view.schedule.entry(handle)?.terms, seat)));
        let everyone = movers.chain([(&self.newcomer.terms, chain.assignment)]);
        let mut visits: Vec<_> = everyone
            .flat_map(|(terms, seat)| {
                terms.clients().iter().map(move |client| (seat.start, client))
            })
            .collect();
        visits.sort_unstable();
        visits.is_sorted_by(|earlier, later| earlier < later)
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
