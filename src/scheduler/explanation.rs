//! Says why there is no room, and what would work instead.

use super::decision::Decision;
use crate::model::{Reason, Refusal, Seat, Slot, Window};
use crate::schedule::{Demand, Direction, Invalid, Terms};
use crate::solver::{Budget, Cause, Failure, MoveLimit, Steps};

/// The most seats that a refusal offers, and the most windows that it looks around for them.
const ALTERNATIVES: usize = 3;
const WINDOWS_LOOKED_AROUND: usize = 8;

/// The steps for finding out how many moves a booking would need beyond its limit.
const EXPLAINING: Steps = Steps(Budget::REQUEST.0 / 8);

impl Decision<'_> {
    /// For terms that would admit no seat even in an empty schedule.
    pub fn explain_no_window(&self, terms: &Terms) -> Refusal {
        let wording = self.schedule.catalog().wording();
        let asked = wording.window(terms.hull());
        let refusal = if terms.windows().iter().all(|window| window.length() < terms.length()) {
            let message =
                format!("the appointment is longer than any window that it has in {asked}");
            Refusal::new(Reason::WindowTooShort, message)
        } else {
            let message =
                format!("it is too late for {asked}: booking begins at {}", wording.slot(self.now));
            Refusal::new(Reason::Past, message)
        };
        Refusal {
            alternatives: self.alternatives(terms, terms.windows().iter().copied()),
            ..refusal
        }
    }

    pub fn explain_no_room(
        &mut self,
        terms: &Terms,
        demand: &Demand,
        limit: MoveLimit,
        failure: Failure,
    ) -> Refusal {
        let unlimited = match failure.cause {
            Cause::Limit => self.solve(demand, MoveLimit::ANY, EXPLAINING),
            _ => Err(failure),
        };
        let refusal = match unlimited {
            Ok(solution) if !limit.allows(solution.moves.len()) => {
                let (needed, MoveLimit(limit)) = (solution.cost(), limit);
                let others = if needed == 1 { "appointment" } else { "appointments" };
                let message = format!(
                    "making room would move {needed} other {others}, and the limit is {limit}"
                );
                Refusal::new(Reason::TooManyMoves { needed }, message)
            }
            Err(Failure { cause: Cause::Full, examined, .. }) => {
                return self.explain_full(terms, demand, examined.hull());
            }
            _ => Refusal::new(
                Reason::GaveUp,
                "no way to make room was found within the search's effort, though there may be one",
            ),
        };
        Refusal { alternatives: self.alternatives(terms, self.open_windows(terms)), ..refusal }
    }

    /// For a demand that lies in a `stretch` that is proved to be full.
    pub fn explain_full(&self, terms: &Terms, demand: &Demand, stretch: Window) -> Refusal {
        let (frozen_until, named) =
            (self.view().frozen_until, self.schedule.catalog().wording().window(stretch));
        let is_ever_open = demand.claims.iter().all(|claim| {
            demand.starts.iter().any(|&starts| {
                self.schedule.is_ever_open(&claim.resources, claim.slots(starts), claim.length)
            })
        });
        let shortage = if demand.is_simple() {
            "every seat that would help is taken or closed"
        } else {
            "no rearrangement frees a long enough seat"
        };
        let notice = if frozen_until > Slot(0) && stretch.from <= frozen_until {
            ", held by the clock,"
        } else {
            ""
        };
        let message = if is_ever_open {
            format!(
                "no room in {named}: {shortage}, and those who sit there are pinned{notice} or have \
                 nowhere else to go in their own windows"
            )
        } else {
            format!("no room in {named}: no suitable resource is open for long enough")
        };
        Refusal {
            reason: Reason::Full { stretch },
            message,
            alternatives: self.alternatives(terms, self.open_windows(terms)),
        }
    }

    /// What has not passed of the windows in `terms`, where that is long enough.
    fn open_windows(&self, terms: &Terms) -> impl Iterator<Item = Window> {
        let windows = terms.windows().iter().map(|window| window.not_before(self.now));
        windows.filter(|window| window.length() >= terms.length())
    }

    /// The free seats nearest to `windows` that `terms` would admit if their windows were wider.
    fn alternatives(&self, terms: &Terms, windows: impl Iterator<Item = Window>) -> Vec<Seat> {
        let view = self.view();
        let demand = view.newcomer(terms);
        let anytime =
            demand.starting_in(demand.main().starts_inside(Window::ALL.not_before(view.now)));
        let mut found = Vec::new();
        for window in windows.take(WINDOWS_LOOKED_AROUND) {
            let earlier =
                view.first_seat(&anytime, Window::ALL.before(window.from), Direction::Backward);
            let later =
                view.first_seat(&anytime, Window::ALL.not_before(window.from), Direction::Forward);
            for seat in earlier.into_iter().chain(later) {
                let stretched = window.hull(Window::at(seat.start, terms.length()));
                found.push((stretched.length().0 - window.length().0, seat));
            }
        }
        found.sort_unstable();
        let mut seats = Vec::new();
        for seat in found.into_iter().map(|(_, seat)| self.schedule.catalog().seat(seat)) {
            if seats.len() < ALTERNATIVES && !seats.contains(&seat) {
                seats.push(seat);
            }
        }
        seats
    }
}

/// A policy has produced a move set that the schedule rejects. Nothing changes, and nothing is
/// claimed about the diary being full.
impl From<Invalid> for Refusal {
    fn from(invalid: Invalid) -> Refusal {
        Refusal::new(Reason::GaveUp, format!("a defect in reslot stopped this request: {invalid}"))
    }
}
