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

use super::occupancy::{Occupancy, Stay};
use super::{Budget, Solution};
use crate::model::{Length, Slot, Window};
use crate::schedule::{Assignment, Claim, Demand, Direction, Handle, ResourceId};

/// How many starts are tried, of those that meet no full slot.
const STARTS: usize = 4;

/// Trading the stays in `slots` with the resource `other` moves so many.
struct Trade {
    other: ResourceId,
    slots: Window,
    moves: usize,
}

/// One attempt, on a copy of the occupancy that it rearranges.
struct Exchange<'s, 'a> {
    occupancy: Occupancy<'a>,
    moved: BTreeMap<Handle, Assignment>,
    budget: &'s mut Budget,
}

pub(super) fn search(
    occupancy: &mut Occupancy<'_>,
    demand: &Demand,
    budget: &mut Budget,
) -> Option<Solution> {
    let starts = starts(occupancy, demand, budget);
    let attempt = |start| {
        let mut exchange =
            Exchange { occupancy: occupancy.clone(), moved: BTreeMap::new(), budget };
        let solution = exchange.seat(demand, start);
        // What it has read counts as looked at.
        for block in exchange.occupancy.loaded().blocks(Window::ALL) {
            occupancy.load(block.window, &block.resources, budget);
        }
        solution
    };
    starts.into_iter().filter_map(attempt).min_by_key(Solution::cost)
}

/// The first starts at which every slot has a free seat that the main claim could come by.
fn starts(occupancy: &mut Occupancy<'_>, demand: &Demand, budget: &mut Budget) -> Vec<Slot> {
    let (schedule, claim, mut found) = (occupancy.view.schedule, demand.main(), Vec::new());
    for &starts in &demand.starts {
        let window = claim.slots(starts);
        let linked = occupancy.load_linked(window, &claim.resources, budget);
        let seat = Claim::new(linked.unwrap_or_else(|| claim.resources.clone()), Length::ONE);
        let mut run = 0;
        for slot in (window.from.0..window.to.0).map(Slot) {
            budget.spend(4);
            if budget.is_spent() || found.len() == STARTS {
                return found;
            }
            run = if schedule.free_resources(&seat, slot).is_empty() { 0 } else { run + 1 };
            let start = Window::at(
                slot.saturating_sub(claim.length.0 - 1),
                u64::from(run >= claim.length.0),
            );
            found.extend(occupancy.view.first_start(demand, start, Direction::Forward));
        }
    }
    found
}

impl Exchange<'_, '_> {
    fn seat(&mut self, demand: &Demand, start: Slot) -> Option<Solution> {
        let schedule = self.occupancy.view.schedule;
        let mut chosen = Vec::new();
        for claim in &demand.claims {
            // Trading is for resources that have no capacity. Any other has to have room as it is.
            let shared = schedule.catalog().shared();
            let roomy = schedule.free_resources(&claim.on(&claim.resources & shared), start);
            if let Some(resource) = roomy.iter().find(|resource| !chosen.contains(resource)) {
                chosen.push(resource);
                continue;
            }
            let (held, claim) = (claim.footprint(start), &claim.on(&claim.resources - shared));
            self.load(held, claim)?;
            let is_usable = |resource: &ResourceId| {
                !chosen.contains(resource) && schedule.is_open_for(claim, *resource, start)
            };
            let resource = claim
                .resources
                .iter()
                .filter(is_usable)
                .max_by_key(|&resource| self.free_until(resource, held))?;
            self.clear(resource, held)?;
            self.occupancy.put(resource, Stay { slots: held, places: 1, mover: None });
            chosen.push(resource);
        }
        let moves = self.occupancy.view.real_moves(std::mem::take(&mut self.moved));
        Some(Solution { assignment: Assignment::of(start, &chosen)?, moves })
    }

    /// Trades until `resource` is free throughout `slots`.
    fn clear(&mut self, resource: ResourceId, slots: Window) -> Option<()> {
        while let Some(&blocker) = self.occupancy.first_stay(resource, slots) {
            let trade = self.best_trade(resource, blocker, slots.not_before(blocker.slots.from))?;
            let sides = [(resource, trade.other), (trade.other, resource)];
            for (stays, from, to) in
                sides.map(|(from, to)| (self.occupancy.take(from, trade.slots), from, to))
            {
                for stay in stays {
                    self.occupancy.put(to, stay);
                    self.moved.insert(stay.mover?, self.seat_of(&stay)?.replacing(from, to));
                }
            }
        }
        Some(())
    }

    /// The trade that takes `blocker` off `resource` and frees the most of `rest` for each move.
    fn best_trade(&mut self, resource: ResourceId, blocker: Stay, rest: Window) -> Option<Trade> {
        let claim = self.claim_of(&blocker, resource)?;
        self.load(rest.hull(blocker.slots), &claim)?;
        let mut best: Option<(Trade, u64)> = None;
        for other in (&claim.resources - self.occupancy.view.schedule.catalog().shared()).iter() {
            self.budget.spend(1);
            if self.free_until(other, rest.hull(blocker.slots)) > rest.from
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
        let both = Claim::new([resource, other].into_iter().collect(), Length::ONE);
        loop {
            self.load(slots, &both)?;
            let stays = || both.resources.iter().flat_map(|side| self.occupancy.stays(side, slots));
            let (moves, wider) =
                (stays().count(), stays().fold(slots, |all, stay| all.hull(stay.slots)));
            self.budget.spend(moves);
            if wider == slots {
                let is_allowed =
                    self.may_move(resource, other, slots) && self.may_move(other, resource, slots);
                return is_allowed.then_some(Trade { other, slots, moves });
            }
            slots = wider;
        }
    }

    fn may_move(&self, from: ResourceId, to: ResourceId, slots: Window) -> bool {
        self.occupancy.stays(from, slots).iter().all(|stay| {
            self.seat_of(stay).zip(self.claim_of(stay, from)).is_some_and(|(seat, claim)| {
                claim.resources.contains(to)
                    && seat.resources().all(|held| held != to)
                    && self.occupancy.view.schedule.is_open_for(&claim, to, seat.start)
            })
        })
    }

    /// Where the appointment of a movable stay is by now.
    fn seat_of(&self, stay: &Stay) -> Option<Assignment> {
        self.moved.get(&stay.mover?).copied().or_else(|| self.occupancy.mover(stay)?.assignment())
    }

    /// The claim of a movable stay that is on `resource` by now.
    fn claim_of(&self, stay: &Stay, resource: ResourceId) -> Option<Claim> {
        let first = self.occupancy.mover(stay)?.assignment()?.resources();
        let (_, first) =
            self.seat_of(stay)?.resources().zip(first).find(|&(held, _)| held == resource)?;
        self.occupancy.claim(stay, first)
    }

    fn load(&mut self, slots: Window, claim: &Claim) -> Option<()> {
        (!self.budget.is_spent()
            && self.occupancy.load(slots, &claim.resources, self.budget) == slots)
            .then_some(())
    }

    /// The first slot of `window` that is taken on `resource`, or its end.
    fn free_until(&self, resource: ResourceId, window: Window) -> Slot {
        let first = self.occupancy.first_stay(resource, window);
        first.map_or(window.to, |stay| stay.slots.from.max(window.from))
    }
}
