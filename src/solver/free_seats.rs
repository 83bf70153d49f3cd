//! Lists a free seat for every start that has one.

use std::collections::VecDeque;

use super::{View, one_from_each};
use crate::model::{Length, Window};
use crate::schedule::{Assignment, Claim, Demand, Direction, STRIP, Strip};

/// In order, what [`View::first_seat`] finds from each start on.
///
/// It leaps to the first, and then reads strips of starts for as long as those have any.
pub(crate) struct FreeSeats<'a> {
    view: View<'a>,
    demand: &'a Demand,
    /// A claim on the resources of all its claims, if strips can tell which are free.
    all: Option<Claim>,
    /// The starts that have not been looked at.
    rest: Window,
    has_leapt: bool,
    strip: Strip,
    found: VecDeque<Assignment>,
}

impl<'a> View<'a> {
    pub fn free_seats(self, demand: &'a Demand) -> FreeSeats<'a> {
        let suits_strips = |all: &Claim| {
            !all.resources.overlaps(self.schedule.catalog().shared())
                && all.length.0 + all.before.0 + all.after.0 <= STRIP.0
        };
        FreeSeats {
            view: self,
            demand,
            all: Some(demand.main().on(demand.resources())).filter(suits_strips),
            rest: Window::hull_of(&demand.starts),
            has_leapt: false,
            strip: Strip::EMPTY,
            found: VecDeque::new(),
        }
    }
}

impl Iterator for FreeSeats<'_> {
    type Item = Assignment;

    fn next(&mut self) -> Option<Assignment> {
        if self.found.is_empty() && self.has_leapt {
            self.read_strip();
        }
        self.has_leapt = true;
        self.found.pop_front().or_else(|| {
            let seat = self.view.first_seat(self.demand, self.rest, Direction::Forward)?;
            self.rest.from = seat.start.saturating_add(Length::ONE);
            Some(seat)
        })
    }
}

impl FreeSeats<'_> {
    fn read_strip(&mut self) {
        let (view, demand, Some(all)) = (self.view, self.demand, &self.all) else { return };
        let next = self.rest.before(self.rest.from.saturating_add(STRIP));
        let parts = demand.starts.iter().map(|starts| starts.intersection(next));
        let mut choices = Vec::new();
        for starts in parts.filter(|starts| !starts.is_empty()) {
            let busy = view.engagements(demand, starts);
            let busy: Vec<_> = busy.map(|other| demand.starts_during(other.slots)).collect();
            view.schedule.free_along(all, starts, &mut self.strip, |start, free| {
                if !busy.iter().any(|busy| busy.contains(start))
                    && view.schedule.catalog().is_on_step(demand.terms.step(), start)
                {
                    choices.clear();
                    choices.extend(demand.claims.iter().map(|claim| &claim.resources & free));
                    let chosen = one_from_each(&choices);
                    self.found.extend(chosen.and_then(|chosen| Assignment::of(start, &chosen)));
                }
            });
        }
        self.rest.from = next.to;
    }
}
