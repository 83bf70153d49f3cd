//! Lists a free seat for every start that has one.

use smallvec::SmallVec;

use super::{View, one_from_each};
use crate::model::{Length, Window};
use crate::schedule::{Assignment, Demand, Direction, STRIP};

impl View<'_> {
    /// In order, what [`View::first_seat`] finds from each start on.
    ///
    /// It leaps to the first, and then reads strips of starts for as long as those have any.
    pub fn free_seats(&self, demand: &Demand) -> impl Iterator<Item = Assignment> {
        let mut all = demand.main().clone();
        demand.claims.iter().for_each(|claim| all.resources |= &claim.resources);
        let suits_strips = !all.resources.overlaps(self.schedule.catalog().shared())
            && all.length.0 + all.before.0 + all.after.0 <= STRIP.0;
        let (mut rest, mut is_promising) = (Window::hull_of(&demand.starts), false);
        let mut choices = Vec::new();
        let some = std::iter::from_fn(move || {
            let mut seats = SmallVec::<[Assignment; 1]>::new();
            if is_promising && suits_strips {
                let strip = rest.before(rest.from.saturating_add(STRIP));
                let starts = demand.starts.iter().map(|starts| starts.intersection(strip));
                for starts in starts.filter(|starts| !starts.is_empty()) {
                    let busy = self.engagements(demand, starts);
                    let busy: Vec<_> =
                        busy.map(|other| demand.starts_during(other.slots)).collect();
                    let free = self.schedule.free_along(&all, starts).filter(|(start, free)| {
                        !free.is_empty()
                            && !busy.iter().any(|busy| busy.contains(*start))
                            && self.schedule.catalog().is_on_step(demand.terms.step(), *start)
                    });
                    for (start, free) in free {
                        choices.clear();
                        choices.extend(demand.claims.iter().map(|claim| &claim.resources & &free));
                        seats.extend(
                            one_from_each(&choices)
                                .and_then(|chosen| Assignment::of(start, &chosen)),
                        );
                    }
                }
                rest.from = strip.to;
            } else {
                let seat = self.first_seat(demand, rest, Direction::Forward)?;
                rest.from = seat.start.saturating_add(Length::ONE);
                seats.push(seat);
            }
            is_promising = !seats.is_empty();
            Some(seats)
        });
        some.flatten()
    }
}
