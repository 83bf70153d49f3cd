//! Lists the starts that could be booked, with the same search that would book them.
//!
//! With moves, each start that is taken needs a search of its own. In a full diary nearly all of those
//! would fail. So it first asks about many starts together, and skips them all if none of them works.

use super::admission::{admit_change, admit_needs, find};
use super::changes::changed_terms;
use super::feasibility::check_resources;
use crate::Error;
use crate::model::{Length, Opening, Openings, Refusal, Request, Reschedule, Search, Slot, Window};
use crate::schedule::{
    Assignment, Delta, Demand, Direction, ScanLimit, Schedule, SeatSet, Term, Terms, Vacancies,
    View, Wanted,
};
use crate::solver::{self, Budget, Cause, DeadEnds, Failure, MoveLimit, Solution, Steps};

/// For all the searches for moves that one query makes: a few seconds.
const QUERY_STEPS: Steps = Steps(80 * Budget::REQUEST.0);

/// The least that one of those searches counts for. A chain costs no steps of its own.
const SEARCH_STEPS: usize = 200;

/// So many starts are asked about together at first. With slots of a quarter hour they cover one
/// working day and no more, and a search within one day is much cheaper than one across several.
const STARTS_TOGETHER: Length = Length(48);

/// If the search among several starts gives up, they are left out only if it has ruled out so many
/// moves for all of them. Otherwise it asks about fewer at a time.
const MOVES_TO_RULE_OUT: u32 = 2;

/// Room for so many openings is made at once, which is about a month of a practice's.
const USUAL_OPENINGS: usize = 512;

pub(super) fn openings(schedule: &Schedule, now: Slot, search: &Search) -> Result<Openings, Error> {
    let scan_limit = ScanLimit::new();
    let view = View::at(schedule, now, &scan_limit);
    let (catalog, booking) = (schedule.catalog(), search.booking());
    booking.validate_needs().and_then(|()| admit_needs(&booking, catalog)).map_err(invalid)?;
    let Some(change) = &search.reschedule() else {
        return list(view, &Terms::of(&booking, catalog), search);
    };

    let (handle, entry) = find(schedule, &change.id).map_err(invalid)?;
    Request::from(Reschedule::clone(change))
        .validate()
        .and_then(|()| admit_change(change, catalog))
        .map_err(invalid)?;
    if entry.assignment().is_some_and(|seat| seat.start < view.now) {
        return Ok(Openings::default());
    }
    let mut changes = changed_terms(change, entry, view.now, catalog).map_err(invalid)?;
    changes.push(Term::Windows([search.window][..].into()));
    let mut without = schedule.clone();
    without
        .apply(&Delta { purged: vec![handle], ..Delta::default() })
        .map_err(|defect| invalid(defect.into()))?;
    list(View::at(&without, view.now, &scan_limit), &entry.terms.with(&changes), search)
}

fn invalid(refusal: Refusal) -> Error {
    Error::Invalid(refusal.message)
}

/// The openings for a newcomer with these `terms`.
fn list(view: View<'_>, terms: &Terms, search: &Search) -> Result<Openings, Error> {
    let demand = view.newcomer(terms);
    check_resources(&demand, view.catalog()).map_err(invalid)?;
    let workloads = view.schedule.workloads(view.now);
    let free_seats = Vacancies::new(view, &demand).least_busy(workloads.as_ref()).all();
    let mut listing = Listing {
        view,
        demand: &demand,
        search,
        budget: Budget::new(QUERY_STEPS),
        dead_ends: DeadEnds::default(),
        found: Vec::new(),
        stopped_at: None,
    };
    if search.max_moves == 0 {
        listing.found.reserve(search.limit.min(USUAL_OPENINGS));
        listing.found.extend(free_seats.take(search.limit).map(|seat| (seat, 0)));
        listing.stopped_at = view.scan_limit.stopped_at().filter(|_| !listing.is_done());
    } else {
        listing.add_all(free_seats);
    }
    let catalog = view.catalog();
    let opening = |&(seat, moves): &(Assignment, u32)| Opening {
        seat: catalog.seat(seat),
        also: catalog.also(Some(seat)),
        moves,
    };
    Ok(Openings {
        found: listing.found.iter().map(opening).collect(),
        stopped_at: listing.stopped_at,
    })
}

struct Listing<'a> {
    view: View<'a>,
    demand: &'a Demand,
    search: &'a Search,
    budget: Budget,
    dead_ends: DeadEnds,
    /// Each seat, with the number of moves that it takes.
    found: Vec<(Assignment, u32)>,
    stopped_at: Option<Slot>,
}

impl Listing<'_> {
    fn is_done(&self) -> bool {
        self.found.len() >= self.search.limit || self.stopped_at.is_some()
    }

    /// Adds the `free_seats`, and between them the starts that moves would free.
    fn add_all(&mut self, mut free_seats: impl Iterator<Item = Assignment>) {
        let scan_limit = self.view.scan_limit;
        let mut starts = self.demand.hull();
        while !self.is_done() && !starts.is_empty() {
            let free = free_seats.next();
            // If the scan has stopped early, nothing is known of the starts from there on.
            let end = free.map(|seat| seat.start).or(scan_limit.stopped_at()).unwrap_or(Slot::MAX);
            self.add_by_moves(starts.before(end));
            match free {
                _ if self.is_done() => {}
                Some(seat) => self.found.push((seat, 0)),
                None => self.stopped_at = scan_limit.stopped_at(),
            }
            starts.from = free.map_or(Slot::MAX, |seat| seat.start.saturating_add(Length::ONE));
        }
    }

    /// Adds those of `starts` that moves would free. None of them has a free seat.
    fn add_by_moves(&mut self, mut starts: Window) {
        let mut together = STARTS_TOGETHER;
        while !self.is_done()
            && let Some(first) = self.first_contested(starts)
        {
            let group = starts.intersection(Window::at(first, together));
            match self.solve(group) {
                // Where whole stretches are proved to be hopeless, it asks about ever longer ones.
                Err(Failure { cause: Cause::Full | Cause::Limit, .. }) => {
                    together = Length(together.0.saturating_mul(2))
                }
                _ if together > STARTS_TOGETHER => {
                    together = STARTS_TOGETHER;
                    continue;
                }
                answer => self.add_among(group, answer),
            }
            starts.from = group.to;
        }
    }

    /// Adds those of `starts` that moves would free, given the `answer` for all of them together.
    fn add_among(&mut self, starts: Window, answer: Result<Solution, Failure>) {
        let pivot = match answer {
            Ok(solution) if starts.length() == Length::ONE => {
                return self.found.push((solution.assignment, solution.cost()));
            }
            // The start itself is asked about again, so that the answer is that of its own booking.
            Ok(solution) => solution.assignment.start,
            Err(Failure { cause: Cause::Effort, at_least, .. })
                if at_least <= MOVES_TO_RULE_OUT && starts.length() > Length::ONE =>
            {
                starts.from.saturating_add(starts.length().0 / 2)
            }
            Err(_) => return,
        };
        let pivot = Window::at(pivot, Length::ONE);
        for part in [starts.before(pivot.from), pivot, starts.not_before(pivot.to)] {
            if !self.is_done() && !part.is_empty() {
                let answer = self.solve(part);
                self.add_among(part, answer);
            }
        }
    }

    /// Makes room at one of `starts`. Each such search stands for a booking, and has the budget of one.
    fn solve(&mut self, starts: Window) -> Result<Solution, Failure> {
        if self.budget.left() < Budget::REQUEST {
            self.stopped_at = Some(starts.from);
            return Err(Failure::new(Cause::Effort, SeatSet::default()));
        }
        self.budget.spend(SEARCH_STEPS);
        let (demand, limit) = (self.demand.within(starts), MoveLimit(self.search.max_moves));
        let scan_limit = ScanLimit::new();
        let view = View { scan_limit: &scan_limit, ..self.view };
        self.budget.lend(Budget::REQUEST, || {
            solver::solve(view, &demand, limit, &self.budget, &mut self.dead_ends)
        })
    }

    /// The first of `starts` that is open, and from which on someone who might move is in the way.
    fn first_contested(&self, starts: Window) -> Option<Slot> {
        let Listing { view, demand, .. } = *self;
        let first = view.first_contested(demand, starts)?;
        let scan_limit = ScanLimit::new();
        let view = View { scan_limit: &scan_limit, ..view };
        let mut open =
            view.scan(demand, Wanted::Open, starts.not_before(first), Direction::Forward);
        open.advance().then(|| open.page.slot(open.starts.trailing_zeros()))
    }
}
