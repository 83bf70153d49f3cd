//! Counting arguments that show, without a search, that no rearrangement makes room.
//!
//! One is about the clients. The others are about one claim each, and look only at the resources
//! that the claim could use, or that those who hold them could. The last of them is in `packing`.

use std::ops::ControlFlow;

use super::budget::INDEX_STEPS;
use super::occupancy::{Occupancy, Stay};
use super::{Budget, View, packing};
use crate::model::{Length, Slot, Window};
use crate::schedule::{Block, Claim, Demand, Direction, Reach, ResourceId, ResourceSet, SeatSet};

/// The seats that a proof rests on, if one is found, and the position of the claim that it is about.
pub(super) fn prove_full(
    occupancy: &mut Occupancy<'_>,
    demand: &Demand,
    budget: &mut Budget,
) -> Option<(SeatSet, Option<usize>)> {
    let view = occupancy.view;
    let engagements = demand.starts.iter().flat_map(|&starts| view.engagements(demand, starts));
    if view.always_meets(demand, engagements.map(|engagement| view.unavoidable(engagement.entry))) {
        return Some((view.seats_that_matter(demand), None));
    }
    demand.claims.iter().enumerate().find_map(|(index, claim)| {
        let seats = too_few_seats(view, claim, &demand.starts, budget).or_else(|| {
            let mut windows = demand.starts.iter().map(|&starts| claim.slots(starts));
            let is_full = windows.all(|window| meets_a_full_slot(occupancy, claim, window, budget))
                || packing::overflows(occupancy, claim, &demand.starts, budget);
            is_full.then(|| occupancy.loaded().clone())
        });
        Some((seats?, Some(index)))
    })
}

/// A block of seats around the claim that nobody can leave, and in which fewer places are free
/// than it needs.
fn too_few_seats(
    view: View<'_>,
    claim: &Claim,
    starts: &[Window],
    budget: &mut Budget,
) -> Option<SeatSet> {
    let (mut counted, mut free) = (SeatSet::default(), 0);
    let mut enclosure =
        Block { window: claim.slots(Window::hull_of(starts)), resources: claim.resources.clone() };
    loop {
        let mut new = Vec::new();
        counted.add(enclosure.window, &enclosure.resources, &mut new);
        if new.is_empty() {
            return Some(counted);
        }
        for block in &new {
            let (seat, mut rest) = (Claim::new(block.resources.clone(), Length::ONE), block.window);
            while let Some(found) = view.schedule.first_fit(&seat, rest, Direction::Forward) {
                let (resources, slot) = (
                    view.schedule.free_resources(&seat, found.start),
                    Window::at(found.start, Length::ONE),
                );
                let shared = &resources & view.schedule.catalog().shared();
                free += (resources.len() - shared.len()) as u64;
                free += shared
                    .iter()
                    .map(|resource| view.schedule.spare_places(resource, slot))
                    .sum::<u64>();
                budget.spend(INDEX_STEPS);
                if free >= claim.length.0 * u64::from(claim.places) || budget.is_spent() {
                    return None;
                }
                rest.from = found.start.saturating_add(Length::ONE);
            }
        }
        new.iter()
            .try_for_each(|block| widen(view, &mut enclosure, block, budget))
            .continue_value()?;
    }
}

/// Widens `enclosure` to every seat that those who sit in `block` accept.
fn widen(
    view: View<'_>,
    enclosure: &mut Block,
    block: &Block,
    budget: &mut Budget,
) -> ControlFlow<()> {
    let (schedule, window) = (view.schedule, view.unfrozen(block.window));
    let mut spend = |steps| {
        budget.spend(steps);
        if budget.is_spent() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    spend(INDEX_STEPS)?;
    if schedule.catalog().in_service().is_subset(&enclosure.resources) && !schedule.has_buffers() {
        let reach = schedule.tree().reach(window).hull();
        enclosure.window = enclosure.window.hull(reach.not_before(view.frozen_until));
        return ControlFlow::Continue(());
    }
    let has_movers = |reach: Reach| !reach.hull().is_empty();
    schedule.tree().visit(window, Some(&block.resources), has_movers, |_, cell| {
        if let Some(entry) = schedule.entry(cell.handle).filter(|entry| view.is_movable(entry))
            && let Some(claim) = entry.claim_on(cell.resource, schedule.catalog())
        {
            enclosure.window =
                enclosure.window.hull(entry.terms.hull().not_before(view.frozen_until));
            enclosure.resources |= &claim.resources;
            // A buffer can be moved out of the opening hours, and so takes no fixed number of seats.
            if entry.terms.has_buffers() {
                return ControlFlow::Break(());
            }
        }
        spend(1)
    })
}

/// Whether every run of the claim's length in `window` has a slot with too few places, besides
/// those of appointments that need that slot wherever they go. In a hotel: whether a night is full.
fn meets_a_full_slot(
    occupancy: &mut Occupancy<'_>,
    claim: &Claim,
    window: Window,
    budget: &mut Budget,
) -> bool {
    let is_blocked = |occupancy: &Occupancy<'_>, resources: &ResourceSet, budget: &mut Budget| {
        let mut spare = Vec::new();
        for resource in resources.iter() {
            let capacity = occupancy.view.schedule.catalog().capacity(resource).into();
            for run in occupancy.open_runs(resource, window, budget) {
                let stays = occupancy.stays(resource, run).iter();
                let needed = stays.map(|stay| {
                    (
                        needed(occupancy, stay, resource, resources).intersection(run),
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
        !budget.is_spent() && roomy.iter().all(|stretch| stretch.length() < claim.length)
    };
    occupancy.load(window, &claim.resources, budget) == window
        && (is_blocked(occupancy, &claim.resources, budget)
            || occupancy.load_linked(window, &claim.resources, budget).is_some_and(|linked| {
                linked != claim.resources && is_blocked(occupancy, &linked, budget)
            }))
}

/// The slots in which a stay on `resource` takes one of `resources`, wherever it is moved.
fn needed(
    occupancy: &Occupancy<'_>,
    stay: &Stay,
    resource: ResourceId,
    resources: &ResourceSet,
) -> Window {
    let Some((entry, claim)) = occupancy.mover(stay).zip(occupancy.claim(stay, resource)) else {
        return stay.slots;
    };
    if !claim.resources.is_subset(resources) {
        return Window::NONE;
    }
    occupancy.view.unavoidable(entry)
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
