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

use std::ops::ControlFlow;

use hashbrown::HashMap;

use super::outcome::{Cause, Failure, MoveLimit, Solution};
use super::path;
use crate::model::{Length, Window};
use crate::schedule::{
    Block, Demand, Direction, Load, Mobility, Reach, SeatSet, Stride, Vacancies, View, Watch,
};

/// A proof of this many layers is worth keeping beyond the request.
const COSTLY_LAYERS: usize = 256;

/// How many other appointments of clients one search looks at. Beyond that it moves nobody who has
/// clients, as the work would grow with the square of their appointments.
const ENGAGEMENTS: usize = 100_000;

/// What the search for a chain has found.
pub(super) enum Chain {
    /// It met only simple appointments, so this is the whole truth.
    Exact(Result<Solution, Failure>),
    /// It took some appointments for fixed that a harder search could move. It has looked at `seats`.
    AmongComplex { found: Option<Solution>, seats: SeatSet },
}

/// Seats that are all closed, or taken by simple appointments that can go nowhere but to each other's
/// seats. No chain leads through them, so many searches in a row need to cross them only once.
///
/// They stay dead ends for as long as none of those appointments changes, and nothing is opened.
#[derive(Clone, Default)]
pub(crate) struct DeadEnds {
    seats: SeatSet,
    /// A few windows that cover them.
    outline: Watch,
}

impl DeadEnds {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.seats.is_empty()
    }

    /// Whether `load` is on any of them.
    pub fn has_any_of(&self, load: Load) -> bool {
        self.seats.blocks(load.slots).any(|block| block.resources.contains(load.resource))
    }

    fn add(&mut self, seats: &SeatSet) {
        if self.is_empty() {
            self.seats = seats.clone();
        } else if seats
            .blocks(Window::ALL)
            .all(|block| self.seats.covers(block.window, &block.resources))
        {
            return;
        } else {
            self.seats.extend(seats);
        }
        self.outline = Watch::over(&self.seats);
    }
}

/// Looks for a chain for a simple demand that has no free seat.
pub(super) fn search(
    view: View<'_>,
    newcomer: &Demand,
    limit: MoveLimit,
    dead_ends: &mut DeadEnds,
) -> Chain {
    let mut layers = Layers {
        view,
        newcomer,
        dead_ends,
        layers: Vec::new(),
        reached: SeatSet::default(),
        strided: HashMap::new(),
        engaged: SeatSet::default(),
        engagements: 0,
        has_met_complex: false,
        has_met_dead_end: false,
    };
    let (found, cause) = match layers.search(limit) {
        Ok(chain) if chain.cost() == 1 || !layers.has_met_complex => {
            return Chain::Exact(Ok(chain));
        }
        Ok(chain) => (Some(chain), Cause::Limit),
        Err(cause) => (None, cause),
    };
    let Layers {
        layers,
        reached: mut seats,
        strided,
        engaged,
        engagements,
        has_met_complex,
        has_met_dead_end,
        ..
    } = layers;
    // Seats that were left out for a step or for a client could be of use to someone else.
    if cause == Cause::Full && !has_met_complex && strided.is_empty() && engagements == 0 {
        if layers.len() >= COSTLY_LAYERS && !has_met_dead_end && view.peers.is_none() {
            view.schedule.diary().findings().note_dead_end(seats.clone(), view.frozen_until);
        }
        // A waiting appointment whose search meets a dead end is tried again whenever any dead end
        // changes. A search of one layer is quicker to repeat than that, so it is not remembered.
        if layers.len() > 1 {
            dead_ends.add(&seats);
        }
    }
    strided.values().chain([&engaged]).for_each(|more| seats.extend(more));
    if has_met_dead_end {
        let Watch { windows, resources } = &dead_ends.outline;
        windows.iter().for_each(|&window| seats.insert(window, resources));
    }
    if has_met_complex {
        return Chain::AmongComplex { found, seats };
    }
    Chain::Exact(Err(Failure { at_least: layers.len() as u32, ..Failure::new(cause, seats) }))
}

struct Layers<'a> {
    view: View<'a>,
    newcomer: &'a Demand,
    dead_ends: &'a DeadEnds,
    layers: Vec<Vec<Block>>,
    reached: SeatSet,
    /// The seats among which the appointments with each stride have been reached.
    strided: HashMap<Stride, SeatSet>,
    /// The seats of the clients' other appointments that have ruled starts out, and how many those were.
    engaged: SeatSet,
    engagements: usize,
    /// Whether it took an appointment for fixed that a harder search could move. It then proves nothing.
    has_met_complex: bool,
    has_met_dead_end: bool,
}

impl Layers<'_> {
    fn search(&mut self, limit: MoveLimit) -> Result<Solution, Cause> {
        let mut first = Vec::new();
        self.reach(self.newcomer, &mut first);
        self.drop_dead_ends(&mut first);
        self.layers.push(first);
        for moves in 0..limit.0 as usize {
            let frontier = std::mem::take(&mut self.layers[moves]);
            let mut next = Vec::new();
            frontier.iter().for_each(|block| self.expand(block, &mut next));
            self.layers[moves] = frontier;
            self.drop_dead_ends(&mut next);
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

    /// Appends to `next` the seats that `demand` accepts and that are new.
    fn reach(&mut self, demand: &Demand, next: &mut Vec<Block>) {
        for &starts in &demand.starts {
            let mut busy = Vec::new();
            for (_, other) in self.view.engagements(demand, starts) {
                other.add_seat_to(&mut self.engaged);
                self.engagements += 1;
                self.has_met_complex |= other.compulsory_part() != other.slots();
                busy.push(other.slots());
            }
            busy.sort_unstable();
            for starts in starts.gaps(busy.into_iter()) {
                match demand.stride() {
                    None => self.reached.add(starts, &demand.main().resources, next),
                    Some(stride) => self.reach_on_stride(demand, stride, starts, next),
                }
            }
        }
    }

    /// A window may hold any number of starts on a stride. Only those matter at which someone sits,
    /// and the first and the last that are free.
    fn reach_on_stride(
        &mut self,
        demand: &Demand,
        stride: Stride,
        starts: Window,
        next: &mut Vec<Block>,
    ) {
        let view = self.view;
        let mut new = Vec::new();
        self.strided.entry(stride).or_default().add(starts, &demand.main().resources, &mut new);
        for Block { window, resources } in new {
            view.tree().for_each(window, Some(&resources), |slot, cell| {
                self.has_met_complex |=
                    view.mover(cell.handle).is_some_and(|mover| !mover.is_simple());
                if view.catalog().is_on_stride(Some(stride), slot) {
                    self.reached.add(Window::at(slot, Length::ONE), &cell.resource.into(), next);
                }
            });
            let on_these = demand.on(&resources);
            for end in [Direction::Forward, Direction::Backward] {
                if let Some(free) = Vacancies::new(view, &on_these).first(window, end) {
                    self.reached.add(Window::at(free.start, Length::ONE), &resources, next);
                }
            }
        }
    }

    /// Appends to `next` the new seats that the appointments in `block` accept.
    fn expand(&mut self, block: &Block, next: &mut Vec<Block>) {
        let view = self.view;
        let all = view.catalog().in_service();
        let unfrozen = block.window.not_before(view.frozen_until);
        // Each plain window includes its own seat, so where all resources are reached they join
        // into one range, and the index has that range without looking at anybody.
        let is_whole = all.is_subset(&block.resources) && view.is_ordinary(unfrozen);
        if is_whole && !unfrozen.is_empty() {
            self.reached.add(
                view.tree().reach(unfrozen).plain.not_before(view.frozen_until),
                all,
                next,
            );
        }
        let is_unseen =
            |reach: Reach| !(if is_whole { reach.choosy } else { reach.hull() }).is_empty();
        let resources = (!is_whole).then_some(&block.resources);
        let _ = view.tree().visit(view.unfrozen(block.window), resources, is_unseen, |_, cell| {
            if (cell.mobility == Mobility::Choosy || !is_whole)
                && let Some(mover) = view.mover(cell.handle)
            {
                if mover.is_simple()
                    && (self.engagements < ENGAGEMENTS || mover.clients().is_empty())
                {
                    self.reach(&mover.demand(), next);
                } else {
                    self.has_met_complex = true;
                }
            }
            ControlFlow::<()>::Continue(())
        });
    }

    /// Each move avoids where a client is now. Two moves could still take one to the same slot.
    fn keeps_clients_apart(&self, chain: &Solution) -> bool {
        let movers = chain
            .moves
            .iter()
            .filter_map(|&(handle, seat)| Some((self.view.occupant(handle)?.clients(), seat)));
        let everyone = movers.chain([(self.newcomer.clients(), chain.assignment)]);
        let visits = everyone
            .flat_map(|(clients, seat)| clients.iter().map(move |client| (seat.start, client)));
        let mut visits: Vec<_> = visits.collect();
        visits.sort_unstable();
        visits.is_sorted_by(|earlier, later| earlier < later)
    }

    fn drop_dead_ends(&mut self, blocks: &mut Vec<Block>) {
        if !self.dead_ends.is_empty() {
            let live: Vec<_> = blocks
                .iter()
                .flat_map(|block| self.dead_ends.seats.missing(block.window, &block.resources))
                .collect();
            self.has_met_dead_end |= live != *blocks;
            *blocks = live;
        }
    }

    /// The part of `block` from its first free seat to its last.
    fn free_part(&self, block: &Block) -> Option<Block> {
        let seats = Demand::for_one_slot(block.resources.clone(), block.window);
        let free = |direction| {
            let seat = Vacancies::new(self.view, &seats).first(Window::ALL, direction)?;
            Some(Window::at(seat.start, Length::ONE))
        };
        let window = free(Direction::Forward)?.hull(free(Direction::Backward)?);
        Some(Block { window, resources: block.resources.clone() })
    }
}
