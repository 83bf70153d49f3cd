//! Makes room by changing resources alone, as a hotel does with its rooms.
//!
//! ```text
//! night      1 2 3 4 5 6              1 2 3 4 5 6
//! room 1     . . a a a .              n n n n b b     the newcomer needs nights 1 to 4
//! room 2     c c . . b b              c c a a a .     a and b have traded rooms
//! ```
//!
//! Take a resource that is free at the start, and follow it until someone is in the way. Some other
//! resource is free in that slot, or the slot is full. Let the two trade their stays from there on,
//! up to the first moment that neither has a stay running, and the free stretch has grown. If
//! nobody is pinned and nothing is closed, this succeeds whenever no slot is full.

use std::collections::BTreeMap;

use super::neighbourhood::Neighbourhood;
use super::outcome::Solution;
use super::track::Stay;
use crate::model::{Length, Slot, Window};
use crate::schedule::{Assignment, Claim, Demand, Handle, ResourceId, ResourceSet, Vacancies};

/// How many starts are tried, of those that meet no full slot.
const STARTS: usize = 4;

/// Trading the stays in `slots` with the resource `other` moves so many.
struct Trade {
    other: ResourceId,
    slots: Window,
    moves: usize,
}

/// One attempt, on a copy of the neighbourhood that it rearranges.
struct Exchange<'a> {
    neighbourhood: Neighbourhood<'a>,
    moved: BTreeMap<Handle, Assignment>,
    /// The resources that have been cleared for the newcomer, and the slots for which it holds them.
    reserved: Vec<ResourceId>,
    footprint: Window,
}

pub(super) fn search(neighbourhood: &mut Neighbourhood<'_>, demand: &Demand) -> Option<Solution> {
    let starts = starts(neighbourhood, demand);
    let attempt = |start| {
        neighbourhood.budget.spend(neighbourhood.task_count() / 2);
        let mut exchange = Exchange {
            neighbourhood: neighbourhood.clone(),
            moved: BTreeMap::new(),
            reserved: Vec::new(),
            footprint: demand.main().footprint(start),
        };
        let solution = exchange.seat(demand, start);
        // What it has read counts as looked at.
        for block in exchange.neighbourhood.loaded().blocks(Window::ALL) {
            neighbourhood.load(block.window, &block.resources);
        }
        solution
    };
    starts.into_iter().filter_map(attempt).min_by_key(Solution::cost)
}

/// The first starts at which every slot has a free seat that the main claim could come by.
fn starts(neighbourhood: &mut Neighbourhood<'_>, demand: &Demand) -> Vec<Slot> {
    let Neighbourhood { view, budget, .. } = *neighbourhood;
    let claim = demand.main();
    let mut found = Vec::new();
    for &starts in &demand.starts {
        let window = claim.slots(starts);
        let linked = neighbourhood
            .load_linked(window, &claim.resources)
            .unwrap_or_else(|| claim.resources.clone());
        let seats = Demand::for_one_slot(linked, window);
        // The slots up to the current one that all have a free seat.
        let mut run = Window::NONE;
        for seat in Vacancies::new(view, &seats).all() {
            budget.spend(1);
            if budget.is_spent() || found.len() == STARTS {
                return found;
            }
            let slot = Window::at(seat.start, Length::ONE);
            run = if run.to == slot.from && !run.is_empty() { run.hull(slot) } else { slot };
            let start = run.to.saturating_sub(claim.length);
            if run.length() >= claim.length && view.can_start(demand, start) {
                found.push(start);
            }
        }
    }
    found
}

impl Exchange<'_> {
    fn seat(&mut self, demand: &Demand, start: Slot) -> Option<Solution> {
        let view = self.neighbourhood.view;
        let shared = view.catalog().shared();
        for claim in &demand.claims {
            let is_usable = |resource: &ResourceId| {
                !self.reserved.contains(resource)
                    && view.rules().is_open_for(claim, *resource, start)
            };
            let usable: ResourceSet = claim.resources.iter().filter(is_usable).collect();
            self.neighbourhood.budget.spend(claim.resources.len());
            // Trading is for resources that have no capacity. Any other has to have room as it is.
            let roomy = (&usable & shared)
                .iter()
                .find(|&resource| view.rules().has_room(claim.load(resource, start)));
            let resource = roomy.or_else(|| self.clear_one_of(&(&usable - shared)))?;
            self.reserved.push(resource);
        }
        let has_moved = |(handle, seat): &(Handle, Assignment)| {
            view.occupant(*handle).is_some_and(|it| it.seat != *seat)
        };
        let moves = std::mem::take(&mut self.moved).into_iter().filter(has_moved).collect();
        Some(Solution { assignment: Assignment::of(start, &self.reserved)?, moves })
    }

    /// Trades until one of `resources` is free for the newcomer, and returns that one.
    fn clear_one_of(&mut self, resources: &ResourceSet) -> Option<ResourceId> {
        let slots = self.footprint;
        self.load(slots, resources)?;
        let resource = resources.iter().max_by_key(|&resource| self.free_until(resource, slots))?;
        while let Some(blocker) = self.first_stay(resource, slots) {
            let trade = self.best_trade(resource, blocker, slots.not_before(blocker.slots.from))?;
            let [own, theirs] = [resource, trade.other].map(|side| {
                let track = self.neighbourhood.track_of(side);
                self.neighbourhood[track].take(trade.slots)
            });
            self.pass_on(own, resource, trade.other)?;
            self.pass_on(theirs, trade.other, resource)?;
        }
        Some(resource)
    }

    fn pass_on(&mut self, stays: Vec<Stay>, from: ResourceId, to: ResourceId) -> Option<()> {
        let track = self.neighbourhood.track_of(to);
        for stay in stays {
            self.neighbourhood[track].insert(stay);
            self.moved.insert(stay.owner, self.seat_of(&stay)?.replacing(from, to));
        }
        Some(())
    }

    /// The trade that takes `blocker` off `resource` and frees the most of `rest` for each move.
    fn best_trade(&mut self, resource: ResourceId, blocker: Stay, rest: Window) -> Option<Trade> {
        let others = &self.claim_of(&blocker, resource)?.resources
            - self.neighbourhood.view.catalog().shared();
        self.load(rest.hull(blocker.slots), &others)?;
        let mut best: Option<(Trade, u64)> = None;
        for other in others.iter() {
            self.neighbourhood.budget.spend(1);
            if !self.reserved.contains(&other)
                && self.free_until(other, rest.hull(blocker.slots)) > rest.from
                && let Some(trade) = self.trade(resource, other, blocker.slots)
            {
                let gain = self.free_until(other, rest).min(trade.slots.to).0 - rest.from.0;
                let is_better = |(best, most): &(Trade, u64)| {
                    gain * best.moves as u64 > most * trade.moves as u64
                };
                if best.as_ref().is_none_or(is_better) {
                    best = Some((trade, gain));
                }
            }
        }
        best.map(|(trade, _)| trade)
    }

    /// The trade between two resources that begins with the stay in `slots`, if all in it may move.
    fn trade(
        &mut self,
        resource: ResourceId,
        other: ResourceId,
        mut slots: Window,
    ) -> Option<Trade> {
        let both: ResourceSet = [resource, other].into_iter().collect();
        loop {
            self.load(slots, &both)?;
            let stays = || both.iter().flat_map(|side| self.neighbourhood.stays(side, slots));
            let moves = stays().count();
            let wider = stays().fold(slots, |all, stay| all.hull(stay.slots));
            self.neighbourhood.budget.spend(2 + moves);
            if wider == slots {
                let is_allowed =
                    self.may_move(resource, other, slots) && self.may_move(other, resource, slots);
                return is_allowed.then_some(Trade { other, slots, moves });
            }
            slots = wider;
        }
    }

    fn may_move(&self, from: ResourceId, to: ResourceId, slots: Window) -> bool {
        self.neighbourhood.stays(from, slots).all(|stay| {
            self.seat_of(stay).zip(self.claim_of(stay, from)).is_some_and(|(seat, claim)| {
                claim.resources.contains(to)
                    && seat.resources().all(|held| held != to)
                    && self.neighbourhood.view.rules().is_open_for(&claim, to, seat.start)
            })
        })
    }

    /// Where the appointment of a movable stay is by now.
    fn seat_of(&self, stay: &Stay) -> Option<Assignment> {
        let first = self.neighbourhood.mover(stay)?.seat;
        Some(self.moved.get(&stay.owner).copied().unwrap_or(first))
    }

    /// The claim of a movable stay that is on `resource` by now.
    fn claim_of(&self, stay: &Stay, resource: ResourceId) -> Option<Claim> {
        let first = self.neighbourhood.mover(stay)?.seat.resources();
        let (_, first) =
            self.seat_of(stay)?.resources().zip(first).find(|&(held, _)| held == resource)?;
        self.neighbourhood.claim(stay, first)
    }

    fn load(&mut self, slots: Window, resources: &ResourceSet) -> Option<()> {
        (!self.neighbourhood.budget.is_spent() && self.neighbourhood.load(slots, resources))
            .then_some(())
    }

    fn first_stay(&self, resource: ResourceId, window: Window) -> Option<Stay> {
        self.neighbourhood.stays(resource, window).next().copied()
    }

    /// The first slot of `window` that is taken on `resource`, or its end.
    fn free_until(&self, resource: ResourceId, window: Window) -> Slot {
        self.first_stay(resource, window).map_or(window.to, |stay| stay.slots.from.max(window.from))
    }
}
