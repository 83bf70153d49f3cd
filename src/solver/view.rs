//! A schedule at a moment in time: who may still move, and where to.

use smallvec::SmallVec;

use crate::model::{Slot, Window};
use crate::schedule::{Assignment, Demand, Entry, Schedule, SeatSet, Terms};

#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    pub schedule: &'a Schedule,
    /// Nothing is placed before this.
    pub now: Slot,
    /// The end of the notice period. Nobody moves out of or into the slots before it.
    pub frozen_until: Slot,
    /// Seats that earlier searches found to be [dead ends](super::Failure::dead_end).
    pub dead_ends: Option<&'a SeatSet>,
}

impl<'a> View<'a> {
    pub fn new(schedule: &'a Schedule) -> View<'a> {
        View::at(schedule, schedule.now())
    }

    /// The schedule as it would be after advancing to `now`.
    pub fn at(schedule: &'a Schedule, now: Slot) -> View<'a> {
        let now = now.max(schedule.now());
        let frozen_until = now.saturating_add(schedule.catalog().notice());
        View { schedule, now, frozen_until, dead_ends: None }
    }

    pub fn is_movable(&self, entry: &Entry) -> bool {
        !entry.terms.pinned()
            && entry.assignment().is_some_and(|seat| seat.start >= self.frozen_until)
    }

    /// Where someone who asks for a seat may go.
    pub fn newcomer(&self, terms: &Terms) -> Demand {
        self.demand(terms, self.now)
    }

    /// Where someone who has a seat may be moved.
    pub fn mover(&self, terms: &Terms) -> Demand {
        self.demand(terms, self.frozen_until)
    }

    /// Where someone may go who waits, perhaps because a closure took the seat `lost`.
    ///
    /// That one was told a time, so the notice period holds for them, except that they can always
    /// keep their time. If pinned, they wait for the very same seat.
    pub fn waiter(&self, terms: &Terms, lost: Option<Assignment>) -> Demand {
        let anytime = self.newcomer(terms);
        match lost {
            None => anytime,
            Some(lost) if terms.pinned() => anytime.exactly(lost),
            Some(lost) if lost.start >= self.frozen_until => self.mover(terms),
            Some(lost) => {
                let mut demand = anytime.at(lost.start);
                self.mover(terms).starts.into_iter().for_each(|starts| demand.allow(starts));
                demand
            }
        }
    }

    #[inline]
    fn demand(&self, terms: &Terms, earliest: Slot) -> Demand {
        let catalog = self.schedule.catalog();
        let prefer = terms.prefer().unwrap_or(catalog.settings().prefer);
        let mut demand =
            Demand { starts: SmallVec::new(), claims: terms.claims(catalog.in_service()), prefer };
        for window in terms.windows() {
            let starts: Window = demand.main().starts_inside(*window);
            demand.allow(starts.not_before(earliest));
        }
        demand
    }
}
