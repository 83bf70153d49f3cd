//! Counting arguments that show, without a search, that no rearrangement makes room.
//!
//! One is about the clients. The others are about one claim each, and look only at the resources
//! that the claim could use, or that those who hold them could. The last of them is in `packing`.

use std::ops::ControlFlow;

use super::budget::INDEX_STEPS;
use super::neighbourhood::Neighbourhood;
use super::packing::{self, add_up};
use super::track::Stay;
use crate::model::Window;
use crate::schedule::{
    Block, Claim, Demand, Direction, Reach, ResourceId, ResourceSet, SeatSet, Wanted, each_bit,
};

/// A proof that there is no room.
pub(super) struct Proof {
    /// The seats that it rests on, besides the newcomer's.
    pub seats: SeatSet,
    /// The position of the claim that has no room by itself, if there is one.
    pub claim: Option<usize>,
}

pub(super) fn prove_full(neighbourhood: &mut Neighbourhood<'_>, demand: &Demand) -> Option<Proof> {
    let view = neighbourhood.view;
    // Displaced appointments move by rules of their own, which these arguments do not know.
    if view.peers.is_some() {
        return None;
    }
    if view.always_meets(
        demand,
        view.all_engagements(demand).map(|(_, other)| other.compulsory_part()),
    ) {
        return Some(Proof { seats: SeatSet::default(), claim: None });
    }
    demand.claims.iter().enumerate().find_map(|(position, claim)| {
        let around =
            Block { window: claim.slots(demand.hull()), resources: claim.resources.clone() };
        let seats = too_few_seats(neighbourhood, claim, around.clone()).or_else(|| {
            let mut windows = demand.starts.iter().map(|&starts| claim.slots(starts));
            let is_full = windows.all(|window| meets_a_full_slot(neighbourhood, claim, window))
                || packing::overflows(neighbourhood, claim, around);
            is_full.then(|| neighbourhood.loaded().clone())
        });
        Some(Proof { seats: seats?, claim: Some(position) })
    })
}

/// A block of seats that nobody can leave, and in which fewer places are free than the claim needs.
/// It grows from the `enclosure` that the claim could use.
fn too_few_seats(
    neighbourhood: &Neighbourhood<'_>,
    claim: &Claim,
    mut enclosure: Block,
) -> Option<SeatSet> {
    let mut counted = SeatSet::default();
    let mut needed = claim.length.0 * u64::from(claim.places);
    loop {
        let mut new = Vec::new();
        counted.add(enclosure.window, &enclosure.resources, &mut new);
        if new.is_empty() {
            return Some(counted);
        }
        for block in &new {
            needed -= free_places(neighbourhood, block, needed)?;
        }
        new.iter()
            .try_for_each(|block| widen(neighbourhood, &mut enclosure, block))
            .continue_value()?;
    }
}

/// How many places are free in `block`, if that is less than `enough` and the budget lasts.
fn free_places(neighbourhood: &Neighbourhood<'_>, block: &Block, enough: u64) -> Option<u64> {
    let Neighbourhood { view, budget, .. } = *neighbourhood;
    let seats = Demand::for_one_slot(block.resources.clone(), block.window);
    let mut scan = view.scan(&seats, Wanted::Free, Window::ALL, Direction::Forward);
    let mut free = 0;
    while scan.advance() {
        let taken = view.tree().page(scan.page);
        budget.spend(INDEX_STEPS);
        for offer in scan.offers(0) {
            budget.spend(1);
            let capacity = u64::from(view.catalog().capacity(offer.resource));
            let spare =
                |position| capacity.saturating_sub(taken.places_taken(offer.resource, position));
            free += if capacity == 1 {
                offer.free.count_ones().into()
            } else {
                each_bit(offer.free).map(spare).sum::<u64>()
            };
        }
        if free >= enough || budget.is_spent() {
            return None;
        }
    }
    Some(free)
}

/// Widens `enclosure` to every seat that the appointments in `block` accept.
fn widen(
    neighbourhood: &Neighbourhood<'_>,
    enclosure: &mut Block,
    block: &Block,
) -> ControlFlow<()> {
    let Neighbourhood { view, budget, .. } = *neighbourhood;
    let window = view.unfrozen(block.window);
    let spend = |steps| {
        budget.spend(steps);
        if budget.is_spent() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    spend(INDEX_STEPS)?;
    if view.catalog().in_service().is_subset(&enclosure.resources)
        && !view.schedule.diary().has_buffers()
    {
        let reach = view.tree().reach(window).hull();
        enclosure.window = enclosure.window.hull(reach.not_before(view.frozen_until));
        return ControlFlow::Continue(());
    }
    view.tree().visit(window, Some(&block.resources), Reach::has_movers, |_, cell| {
        if let Some(mover) = view.mover(cell.handle)
            && let Some(claim) = mover.claim_on(cell.resource)
        {
            enclosure.window = enclosure.window.hull(mover.range());
            enclosure.resources |= &claim.resources;
            // A buffer can be moved out of the opening hours, and so takes no fixed number of seats.
            if claim.held() > claim.length {
                return ControlFlow::Break(());
            }
        }
        spend(2)
    })
}

/// Whether every run of the claim's length in `window` has a slot with too few places, besides
/// those of appointments that need that slot wherever they go. In a hotel: whether a night is full.
fn meets_a_full_slot(neighbourhood: &mut Neighbourhood<'_>, claim: &Claim, window: Window) -> bool {
    let is_blocked = |neighbourhood: &Neighbourhood<'_>, resources: &ResourceSet| {
        let mut spare = Vec::new();
        for resource in resources.iter() {
            let capacity = neighbourhood.view.catalog().capacity(resource).into();
            for run in neighbourhood.open_runs(resource, window) {
                let needed = neighbourhood.stays(resource, run).map(|stay| {
                    (
                        needed(neighbourhood, stay, resource, resources).intersection(run),
                        -i64::from(stay.places),
                    )
                });
                spare.extend(
                    add_up(needed.chain([(run, capacity)])).filter(|&(_, places)| places > 0),
                );
            }
        }
        let roomy = add_up(spare.into_iter()).filter(|&(_, places)| places >= claim.places.into());
        let roomy = Window::joined(roomy.map(|(stretch, _)| stretch).collect(), 0);
        !neighbourhood.budget.is_spent()
            && roomy.iter().all(|stretch| stretch.length() < claim.length)
    };
    neighbourhood.load(window, &claim.resources)
        && (is_blocked(neighbourhood, &claim.resources)
            || neighbourhood.load_linked(window, &claim.resources).is_some_and(|linked| {
                linked != claim.resources && is_blocked(neighbourhood, &linked)
            }))
}

/// The slots in which a stay on `resource` takes one of `resources`, wherever it is moved.
fn needed(
    neighbourhood: &Neighbourhood<'_>,
    stay: &Stay,
    resource: ResourceId,
    resources: &ResourceSet,
) -> Window {
    neighbourhood.budget.spend(1);
    let Some(mover) = neighbourhood.mover(stay) else { return stay.slots };
    let compulsory = mover.compulsory_part();
    let is_confined =
        || mover.claim_on(resource).is_some_and(|claim| claim.resources.is_subset(resources));
    if !compulsory.is_empty() && is_confined() { compulsory } else { Window::NONE }
}
