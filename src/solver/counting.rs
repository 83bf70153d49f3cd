//! Two counting arguments that show, without a search, that no rearrangement makes room.
//!
//! Each is about one claim, and looks only at the resources that the claim could use, or that
//! those who hold them could.

use std::ops::ControlFlow;

use super::budget::INDEX_STEPS;
use super::occupancy::{Occupancy, Stay};
use super::{Budget, View};
use crate::model::{Length, Window};
use crate::schedule::{Block, Claim, Demand, Direction, Reach, ResourceId, ResourceSet, SeatSet};

/// The seats that a proof rests on, if one is found.
pub(super) fn prove_full(
    occupancy: &mut Occupancy<'_>,
    demand: &Demand,
    budget: &mut Budget,
) -> Option<SeatSet> {
    demand.claims.iter().find_map(|claim| {
        too_few_seats(occupancy.view, claim, &demand.starts, budget).or_else(|| {
            let mut windows = demand.starts.iter().map(|&starts| claim.slots(starts));
            let is_full = windows.all(|window| meets_a_full_slot(occupancy, claim, window, budget));
            is_full.then(|| occupancy.loaded().clone())
        })
    })
}

/// A block of seats around the claim that nobody can leave, and of which fewer are free than it
/// needs.
fn too_few_seats(
    view: View<'_>,
    claim: &Claim,
    starts: &[Window],
    budget: &mut Budget,
) -> Option<SeatSet> {
    let (mut counted, mut free) = (SeatSet::default(), 0);
    if starts.is_empty() {
        return Some(counted);
    }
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
                free += view.schedule.free_resources(&seat, found.start).len() as u64;
                budget.spend(INDEX_STEPS);
                if free >= claim.length.0 || budget.is_spent() {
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
    let (schedule, window) = (view.schedule, block.window.not_before(view.frozen_until));
    let mut spend = |steps| {
        budget.spend(steps);
        if budget.is_spent() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    spend(INDEX_STEPS)?;
    if schedule.catalog().in_service().is_subset(&enclosure.resources) {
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
        }
        spend(1)
    })
}

/// Whether every run of the claim's length in `window` has a slot whose seats are all closed, or
/// taken by those who need that slot wherever they go. In a hotel: whether a night is full.
fn meets_a_full_slot(
    occupancy: &mut Occupancy<'_>,
    claim: &Claim,
    window: Window,
    budget: &mut Budget,
) -> bool {
    let is_blocked = |occupancy: &Occupancy<'_>, resources: &ResourceSet, budget: &mut Budget| {
        let mut loose = Vec::new();
        for resource in resources.iter() {
            for run in occupancy.open_runs(resource, window, budget) {
                let stays = occupancy.stays(resource, run).iter();
                let needed = stays.map(|stay| needed(occupancy, stay, resource, resources));
                loose.extend(run.gaps(needed.filter(|slots| !slots.is_empty())));
            }
        }
        !budget.is_spent()
            && Window::joined(loose, 0).iter().all(|stretch| stretch.length() < claim.length)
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
    let starts = Window::hull_of(&occupancy.view.mover(&entry.terms).starts);
    let ends =
        [Direction::Forward, Direction::Backward].map(|end| claim.footprint(end.edge(starts)));
    stay.slots.intersection(ends[0]).intersection(ends[1])
}
