//! A schedule at a moment in time: who may still move, and where to.

use smallvec::SmallVec;

use crate::model::{Length, Slot, Window};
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
            .filter(|seat| !entry.terms.is_fixed() && seat.start >= self.frozen_until)
        else {
            return false;
        };
        // Moving someone off a seat that is not sound would free nothing.
        seat.start >= self.schedule.progress().stranded_until
            || self.schedule.is_sound(entry) && !self.schedule.is_overloaded(entry)
    }

    /// Those of `moves` that end on another seat than the appointment has.
    pub fn real_moves(
        &self,
        moves: impl IntoIterator<Item = (Handle, Assignment)>,
    ) -> Vec<(Handle, Assignment)> {
        let has_moved = |&(handle, seat): &(Handle, Assignment)| {
            self.schedule.entry(handle).is_some_and(|entry| entry.assignment() != Some(seat))
        };
        moves.into_iter().filter(has_moved).collect()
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

    /// The starts that the lead and the horizon leave to someone with these terms.
    #[inline]
    pub fn bookable(&self, terms: &Terms) -> Window {
        let settings = self.schedule.settings();
        if terms.is_urgent() {
            return Window::ALL.not_before(self.now);
        }
        let end = settings.horizon.map_or(Slot::MAX, |horizon| self.now.saturating_add(horizon));
        Window::new(self.now.saturating_add(settings.lead), end)
    }

    /// Where someone who asks for a seat may go.
    #[inline]
    pub fn newcomer(&self, terms: &Terms) -> Demand {
        self.demand(terms, self.bookable(terms))
    }

    /// Where someone may go who keeps a `start` that they have, whatever the clock says.
    pub fn keeping(&self, terms: &Terms, start: Slot) -> Demand {
        self.demand(terms, Window::at(start, Length::ONE))
    }

    /// Where someone who has a seat may be moved. Whoever has clients or several resources would
    /// rather change a resource than their time.
    pub fn mover(&self, handle: Handle, entry: &Entry) -> Demand {
        let keeps = entry
            .assignment()
            .filter(|_| !entry.terms.clients().is_empty() || !entry.terms.also().is_empty());
        Demand {
            mover: Some(handle),
            keeps,
            ..self.demand(&entry.terms, Window::ALL.not_before(self.frozen_until))
        }
    }

    /// Where someone may go who waits, perhaps because a closure took the seat `lost`.
    ///
    /// That one was told a time, so inside the notice period they get no earlier one. The lead and
    /// the horizon do not hold for them. If pinned or held, they wait for the very same seat.
    pub fn waiter(&self, terms: &Terms, lost: Option<Assignment>) -> Demand {
        let Some(seat) = lost else { return self.newcomer(terms) };
        let demand = self
            .demand(terms, Window::ALL.not_before(seat.start.clamp(self.now, self.frozen_until)));
        Demand { keeps: lost, ..if terms.is_fixed() { demand.exactly(seat) } else { demand } }
    }

    /// Where someone may go who has these terms, of the starts in `bounds`.
    #[inline]
    pub fn demand(&self, terms: &Terms, bounds: Window) -> Demand {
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
            demand.allow(starts.intersection(bounds));
        }
        demand
    }
}
