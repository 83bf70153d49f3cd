//! Lists the starts that could be booked, with the same search that would book them.

use std::ops::ControlFlow;

use super::admission::{admit_change, admit_needs, find};
use super::changes::changed_terms;
use super::feasibility::check_resources;
use crate::Error;
use crate::model::{Length, Opening, Refusal, Request, Reschedule, Search, Slot, Window};
use crate::schedule::{Delta, Demand, Direction, Entry, Handle, Reach, SeatSet, Term, Terms};
use crate::solver::{self, Budget, MoveLimit, View};

pub(super) fn openings(view: View<'_>, search: &Search) -> Result<Vec<Opening>, Error> {
    let (catalog, booking) = (view.schedule.catalog(), search.booking());
    booking.validate_needs().and_then(|()| admit_needs(&booking, catalog)).map_err(invalid)?;
    let Some(change) = &search.reschedule() else {
        return list(view, &Terms::of(&booking, catalog), search);
    };

    let (handle, entry) = find(view.schedule, &change.id).map_err(invalid)?;
    Request::from(Reschedule::clone(change))
        .validate()
        .and_then(|()| admit_change(change, catalog))
        .map_err(invalid)?;
    if entry.assignment().is_some_and(|seat| seat.start < view.now) {
        return Ok(Vec::new());
    }
    let mut changes = changed_terms(change, entry, view.now, catalog).map_err(invalid)?;
    changes.push(Term::Windows([search.window][..].into()));
    let mut without = view.schedule.clone();
    without
        .apply(&Delta { purged: vec![handle], ..Delta::default() })
        .map_err(|defect| invalid(defect.into()))?;
    list(View::at(&without, view.now), &entry.terms.with(&changes), search)
}

fn invalid(refusal: Refusal) -> Error {
    Error::Invalid(refusal.message)
}

/// The openings for a newcomer with these `terms`.
fn list(view: View<'_>, terms: &Terms, search: &Search) -> Result<Vec<Opening>, Error> {
    let catalog = view.schedule.catalog();
    let (demand, workloads) = (view.newcomer(terms), view.schedule.workloads(view.now));
    check_resources(&demand, catalog).map_err(invalid)?;
    let opening =
        |seat, moves| Opening { seat: catalog.seat(seat), also: catalog.also(Some(seat)), moves };
    let (mut openings, mut dead_ends) = (Vec::new(), SeatSet::default());
    let (mut starts, mut free_seats) = (Window::hull_of(&demand.starts), view.free_seats(&demand));
    while openings.len() < search.limit && !starts.is_empty() {
        let free = free_seats.next();
        let mut taken = starts.before(free.map_or(Slot::MAX, |seat| seat.start));
        while search.max_moves > 0
            && openings.len() < search.limit
            && let Some(start) = first_contested(view, &demand, taken)
        {
            // Each start stands for a booking, and so has a budget of its own.
            let (view, mut budget) =
                (View { dead_ends: Some(&dead_ends), ..view }, Budget::new(Budget::REQUEST));
            match solver::solve(view, &demand.at(start), MoveLimit(search.max_moves), &mut budget) {
                Ok(solution) => openings.push(opening(solution.assignment, solution.cost())),
                Err(failure) if failure.dead_end.is_some() => dead_ends.extend(&failure.examined),
                Err(_) => {}
            }
            taken.from = start.saturating_add(Length::ONE);
        }
        let Some(seat) = free.filter(|_| openings.len() < search.limit) else { break };
        openings.push(opening(view.least_busy(&demand, seat, workloads.as_ref()), 0));
        starts.from = seat.start.saturating_add(Length::ONE);
    }
    Ok(openings)
}

/// The first of `starts` at which someone who might move is in the way.
fn first_contested(view: View<'_>, demand: &Demand, starts: Window) -> Option<Slot> {
    let has_movers = |reach: Reach| !reach.hull().is_empty();
    let firsts = demand.claims.iter().filter(|_| !starts.is_empty()).filter_map(|claim| {
        let first = view.schedule.tree().visit(
            claim.footprints(starts),
            Some(&claim.resources),
            has_movers,
            |slot, cell| {
                let has_choice = view
                    .schedule
                    .entry(cell.handle)
                    .is_some_and(|entry| has_choice(view, cell.handle, entry));
                if has_choice { ControlFlow::Break(slot) } else { ControlFlow::Continue(()) }
            },
        );
        Some(
            claim
                .starts_meeting(Window::at(first.break_value()?, Length::ONE))
                .from
                .max(starts.from),
        )
    });
    let engagements = view
        .engagements(demand, starts)
        .filter(|engagement| view.unavoidable(engagement.entry) != engagement.slots);
    let first = firsts
        .chain(
            engagements
                .map(|engagement| demand.starts_during(engagement.slots).from.max(starts.from)),
        )
        .min()?;
    view.schedule.catalog().first_on_step(
        demand.terms.step(),
        starts.not_before(first),
        Direction::Forward,
    )
}

/// Whether `entry` may be moved, and accepts a seat other than its own.
fn has_choice(view: View<'_>, handle: Handle, entry: &Entry) -> bool {
    let demand = view.mover(handle, entry);
    let has_other_resources = demand.claims.iter().any(|claim| claim.resources.len() > 1);
    view.is_movable(entry)
        && (has_other_resources || Window::hull_of(&demand.starts).length() > Length::ONE)
}
