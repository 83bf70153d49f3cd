//! A schedule at a moment in time: who may still move, and where to.

use smallvec::SmallVec;

use crate::model::{Slot, Window};
use crate::schedule::{Assignment, Demand, Entry, Handle, Schedule, SeatSet, Terms};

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
    #[inline]
    pub fn at(schedule: &'a Schedule, now: Slot) -> View<'a> {
        let now = now.max(schedule.now());
        let frozen_until = now.saturating_add(schedule.catalog().notice());
        View { schedule, now, frozen_until, dead_ends: None }
    }

    #[inline]
    pub fn is_movable(&self, entry: &Entry) -> bool {
        let Some(seat) = entry
            .assignment()
            .filter(|seat| !entry.terms.pinned() && seat.start >= self.frozen_until)
        else {
            return false;
        };
        // Moving someone off a seat that is not sound would free nothing.
        seat.start >= self.schedule.progress().stranded_until
            || self.schedule.is_sound(entry) && !self.schedule.is_overloaded(entry)
    }

    /// The part of `window` in which someone who can move might hold a seat.
    pub fn unfrozen(&self, window: Window) -> Window {
        if self.schedule.has_buffers() { window } else { window.not_before(self.frozen_until) }
    }

    /// The seats that `demand` could take, and those of its clients' other appointments. Whether it
    /// has a free seat depends on no others.
    pub fn seats_that_matter(&self, demand: &Demand) -> SeatSet {
        let mut seats = demand.seats();
        let engagements = demand.starts.iter().flat_map(|&starts| self.engagements(demand, starts));
        engagements.for_each(|engagement| seats.insert_seat_of(engagement.entry));
        seats
    }

    /// Where someone who asks for a seat may go.
    #[inline]
    pub fn newcomer(&self, terms: &Terms) -> Demand {
        self.demand(terms, self.now)
    }

    /// Where someone who has a seat may be moved. Whoever has clients or several resources would
    /// rather change a resource than their time.
    pub fn mover(&self, handle: Handle, entry: &Entry) -> Demand {
        let keeps = entry
            .assignment()
            .filter(|_| !entry.terms.clients().is_empty() || !entry.terms.also().is_empty());
        Demand { mover: Some(handle), keeps, ..self.demand(&entry.terms, self.frozen_until) }
    }

    /// Where someone may go who waits, perhaps because a closure took the seat `lost`.
    ///
    /// That one was told a time, so the notice period holds for them, except that they can always
    /// keep their time. If pinned, they wait for the very same seat.
    pub fn waiter(&self, terms: &Terms, lost: Option<Assignment>) -> Demand {
        let anytime = self.newcomer(terms);
        let later = || self.demand(terms, self.frozen_until);
        let demand = match lost {
            None => anytime,
            Some(lost) if terms.pinned() => anytime.exactly(lost),
            Some(lost) if lost.start >= self.frozen_until => later(),
            Some(lost) => {
                let mut demand = anytime.at(lost.start);
                later().starts.into_iter().for_each(|starts| demand.allow(starts));
                demand
            }
        };
        Demand { keeps: lost, ..demand }
    }

    #[inline]
    fn demand(&self, terms: &Terms, earliest: Slot) -> Demand {
        let catalog = self.schedule.catalog();
        let prefer = terms.prefer().unwrap_or(catalog.settings().prefer);
        let mut demand = Demand {
            starts: SmallVec::new(),
            claims: terms.claims(catalog),
            prefer,
            terms: terms.clone(),
            mover: None,
            keeps: None,
        };
        for window in terms.windows() {
            let starts: Window = demand.main().starts_inside(*window);
            demand.allow(starts.not_before(earliest));
        }
        demand
    }
}
