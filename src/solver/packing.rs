//! Proves that there is no room by counting how many appointments each open stretch can hold.
//!
//! ```text
//! slot      0 1 2 3 4 5 6 7        an open stretch of eight slots
//! marks         |     |            every third slot
//!           a a a . b b b .        two slots are free, and yet nothing of three slots fits
//! ```
//!
//! Put a mark on every `k`th slot of each open stretch. Wherever an appointment of `n` slots sits,
//! it covers at least `n / k` marks, rounded down. So if those who cannot leave a block of seats
//! need more marks than it has, they cannot all be seated.

use smallvec::SmallVec;

use super::budget::{Budget, INDEX_STEPS};
use super::neighbourhood::Neighbourhood;
use crate::model::{Length, Slot, Window};
use crate::schedule::{Block, Claim};

/// How many spacings of the marks are tried.
const SPACINGS: usize = 4;

/// Whether some block of seats has too few marks for `claim` and for the appointments that cannot
/// leave it. It begins with the `block` that the claim could use, and widens that for as long as it is
/// nearly full. The proof rests on nothing but what the neighbourhood has read afterwards.
pub(super) fn overflows(
    neighbourhood: &mut Neighbourhood<'_>,
    claim: &Claim,
    mut block: Block,
) -> bool {
    for round in 0.. {
        let Some(tally) = Tally::of(neighbourhood, &block, claim) else { break };
        if tally.overflows(neighbourhood.budget) {
            return true;
        }
        if tally.reach == block || tally.has_slack() {
            break;
        }
        block = tally.reach;
        // Counting again after every widening would take time in the square of the width.
        if round > 0 {
            block.window = enclosing(neighbourhood, block.window);
        }
    }
    false
}

/// Widens `window` until no appointment in it, on any resource, could move out of it.
fn enclosing(neighbourhood: &Neighbourhood<'_>, mut window: Window) -> Window {
    let Neighbourhood { view, budget, .. } = *neighbourhood;
    loop {
        let wider = window.hull(view.tree().reach(window).hull().not_before(view.frozen_until));
        budget.spend(INDEX_STEPS);
        if wider == window || budget.is_spent() {
            return wider;
        }
        window = wider;
    }
}

/// Slots in which a resource has the same number of places for those who can move.
struct Stretch {
    /// How far its ends are from the beginning of the open stretch that it is part of.
    from: u64,
    to: u64,
    places: u64,
}

/// The slots and places that an appointment needs.
#[derive(Clone, Copy)]
struct Need {
    length: u64,
    places: u64,
}

/// What a block has to offer, and what is needed of it.
struct Tally {
    stretches: Vec<Stretch>,
    /// The newcomer's, and then those of the movers who cannot leave.
    needs: Vec<Need>,
    /// The seats that are taken by those who can leave.
    leavers: u128,
    /// The block, widened to every seat that those who sit in it accept.
    reach: Block,
}

impl Tally {
    /// `None` if the block is too large for the budget.
    fn of(neighbourhood: &mut Neighbourhood<'_>, block: &Block, newcomer: &Claim) -> Option<Tally> {
        if !neighbourhood.load_all(block.window, &block.resources) {
            return None;
        }
        let (catalog, budget) = (neighbourhood.view.catalog(), neighbourhood.budget);
        // Buffers may lie outside the hours. Where everyone has one, it is as if the appointments
        // and the open stretches were all that much longer.
        let [before, after] = if block.resources.overlaps(catalog.shared()) {
            [Length(0); 2]
        } else {
            [newcomer.before, newcomer.after]
        };
        let need = |claim: &Claim| Need {
            length: claim.length.0 + claim.before.min(before).0 + claim.after.min(after).0,
            places: claim.places.into(),
        };
        let mut tally = Tally {
            stretches: Vec::new(),
            needs: vec![need(newcomer)],
            leavers: 0,
            reach: block.clone(),
        };
        for resource in block.resources.iter() {
            let mut fixed = Vec::new();
            for stay in neighbourhood.stays(resource, block.window) {
                budget.spend(2);
                let Some((mover, claim)) =
                    neighbourhood.mover(stay).zip(neighbourhood.claim(stay, resource))
                else {
                    fixed.push((stay.slots, -i64::from(stay.places)));
                    continue;
                };
                let window = mover.range();
                if block.window.covers(window) && claim.resources.is_subset(&block.resources) {
                    tally.needs.push(need(&claim));
                } else {
                    let inside = stay.slots.intersection(block.window).length().0;
                    tally.leavers += u128::from(inside) * u128::from(stay.places);
                    tally.reach.window = tally.reach.window.hull(window);
                    tally.reach.resources |= &claim.resources;
                }
            }
            let capacity = i64::from(catalog.capacity(resource));
            let runs = neighbourhood.open_runs(resource, block.window);
            let spare = add_up(runs.into_iter().map(|run| (run, capacity)).chain(fixed));
            tally.offer(spare.filter(|&(_, places)| places > 0), before.0 + after.0);
        }
        (!budget.is_spent()).then_some(tally)
    }

    /// Adds the `spare` places of one resource, with each open stretch longer by `buffers`.
    fn offer(&mut self, spare: impl Iterator<Item = (Window, i64)>, buffers: u64) {
        let mut open = Window::NONE;
        for (slots, places) in spare {
            let is_first = open.is_empty() || open.to != slots.from;
            open = if is_first { slots } else { open.hull(slots) };
            let to = open.length().0.saturating_add(buffers);
            let from = if is_first { 0 } else { to - slots.length().0 };
            self.stretches.push(Stretch { from, to, places: places.unsigned_abs() });
        }
    }

    fn overflows(&self, budget: &Budget) -> bool {
        let mut spacings = SmallVec::<[u64; SPACINGS]>::from_slice(&[1]);
        for need in &self.needs {
            if spacings.len() < SPACINGS && !spacings.contains(&need.length) {
                spacings.push(need.length);
            }
        }
        budget.spend(self.needs.len() / 2);
        spacings.into_iter().any(|spacing| self.needed(spacing) > self.marks(spacing))
    }

    /// Whether more seats are free than the ends of the open stretches could account for.
    fn has_slack(&self) -> bool {
        let longest = self.needs.iter().map(|need| need.length).max().unwrap_or(0);
        let waste = self.stretches.len() as u128 * u128::from(longest.saturating_sub(1));
        self.marks(1) > self.needed(1) + self.leavers + waste
    }

    fn needed(&self, spacing: u64) -> u128 {
        let marks = |need: &Need| u128::from(need.length / spacing) * u128::from(need.places);
        self.needs.iter().map(marks).sum()
    }

    fn marks(&self, spacing: u64) -> u128 {
        let marks = |&Stretch { from, to, places }: &Stretch| {
            u128::from(to / spacing - from / spacing) * u128::from(places)
        };
        self.stretches.iter().map(marks).sum()
    }
}

/// The sum of `amounts` in each stretch in which that stays the same.
pub(super) fn add_up(
    amounts: impl Iterator<Item = (Window, i64)>,
) -> impl Iterator<Item = (Window, i64)> {
    let amounts = amounts.filter(|(window, _)| !window.is_empty());
    let mut changes: Vec<_> = amounts
        .flat_map(|(window, amount)| [(window.from, amount), (window.to, -amount)])
        .collect();
    changes.sort_unstable_by_key(|&(slot, _)| slot);
    let stretches = changes.into_iter().scan((Slot::MAX, 0), |(from, sum), (slot, change)| {
        Some((
            Window::new(std::mem::replace(from, slot), slot),
            std::mem::replace(sum, *sum + change),
        ))
    });
    stretches.filter(|(stretch, _)| !stretch.is_empty())
}
