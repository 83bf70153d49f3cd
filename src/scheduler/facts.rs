//! Enters an appointment [as it is](Booking::as_is()): on the seat that it names, or on the waiting list.
//!
//! The clock, the opening hours and the rules for booking do not apply. Only the schedule's invariant
//! is checked: the seat lies in one of the appointment's windows, the seat is not taken, and the
//! appointment's clients are not elsewhere at that time.

use super::admission::unknown;
use super::decision::Decision;
use super::seating::Seeker;
use crate::model::{Booking, Reason, Refusal, Via, Window};
use crate::schedule::{Assignment, Catalog, ResourceId, SeatSet, Terms, Wait};

impl Decision<'_> {
    pub fn enter_as_is(&mut self, booking: &Booking, seeker: &Seeker) -> Result<(), Refusal> {
        let catalog = self.schedule.catalog();
        let named = stated_seat(booking, catalog)?;
        if booking.wait {
            return self.enter_waiting(seeker, named);
        }
        let seat = named.or_else(|| only_seat(&seeker.terms, catalog)).ok_or_else(|| {
            invalid("`as_is` needs `wait`, or else one `start` and one resource from each list")
        })?;
        self.check_seat(seeker, seat)?;
        self.seat_even_if_closed(&booking.id, seeker, seat)
    }

    /// Says which part of the invariant `seat` would break, if any.
    fn check_seat(&self, seeker: &Seeker, seat: Assignment) -> Result<(), Refusal> {
        let (catalog, terms) = (self.schedule.catalog(), &seeker.terms);
        let slots = Window::at(seat.start, terms.length());
        // In a calendar, a change to the time zone's rules can shift the step under an appointment.
        let is_on_step = catalog.calendar_settings().is_some()
            || catalog.is_on_stride(terms.stride(), seat.start);
        let is_possible = terms.admits(seat, catalog)
            && is_on_step
            && catalog.span().covers(slots)
            && seat.resources().all(|resource| catalog.is_resource(resource));
        if !is_possible {
            return Err(invalid(
                "its own windows, step and lists of resources do not allow that seat",
            ));
        }
        let (places, capacity) = (terms.places(), catalog.capacity(seat.main));
        if places > capacity {
            let name = catalog.name(seat.main);
            return Err(invalid(&format!(
                "it takes {places} places, and the capacity of {name:?} is {capacity}"
            )));
        }
        let mut demand = self.view().keeping(terms, seat.start);
        for (claim, resource) in demand.claims.iter_mut().zip(seat.resources()) {
            claim.resources = resource.into();
        }
        self.check_clients_were_free(&demand, slots)?;
        if terms.loads(seat).all(|load| self.schedule.rules().has_room(load)) {
            return Ok(());
        }
        let message = format!(
            "there is no room on that seat in {}, and `as_is` moves nobody",
            catalog.wording().window(slots)
        );
        let refusal = Refusal::new(Reason::Full { stretch: slots, closed: false }, message);
        Err(self.with_these_obstacles(refusal, self.holders(&demand, seat.start)))
    }

    /// Puts `seeker` on the waiting list, perhaps for a seat that it has `lost`. Like anyone who
    /// waits, it is seated if there is room.
    fn enter_waiting(&mut self, seeker: &Seeker, lost: Option<Assignment>) -> Result<(), Refusal> {
        let view = self.view();
        let demand = view.waiter(&seeker.terms, lost);
        let limit = self.limit(&seeker.terms);
        let examined = if view.has_start(&demand) {
            let Err(failure) = self.seat(seeker, &demand, limit, self.budget.left()) else {
                self.log.sum.via = Some(Via::Chain);
                return Ok(());
            };
            failure.examined
        } else {
            SeatSet::default()
        };
        let watch = self.watch(&seeker.terms, examined);
        Ok(self.wait(seeker, Wait { lost, watch, ..Wait::default() })?)
    }
}

/// The seat that `booking` names beside its windows, if it does.
fn stated_seat(booking: &Booking, catalog: &Catalog) -> Result<Option<Assignment>, Refusal> {
    let Some(seat) = &booking.seat else { return Ok(None) };
    let resource =
        |name| catalog.id(name).filter(|&id| catalog.is_resource(id)).ok_or_else(|| unknown(name));
    let names = [&seat.resource].into_iter().chain(&booking.seat_also);
    let resources = names.map(resource).collect::<Result<Vec<ResourceId>, _>>()?;
    if resources.len() != 1 + booking.also.len() {
        return Err(invalid(
            "with `as_is`, the seat must name its further resources in `seat_also`",
        ));
    }
    if !catalog.span().covers(Window::at(seat.start, booking.length)) {
        return Err(invalid("the seat is beyond the end of the calendar"));
    }
    Ok(Assignment::of(seat.start, &resources))
}

/// The seat of terms that have one start, and one resource in each list.
fn only_seat(terms: &Terms, catalog: &Catalog) -> Option<Assignment> {
    let window = Some(terms.hull()).filter(|window| window.length() == terms.length())?;
    let resources =
        terms.lists().map(|named| named?.only().filter(|&only| catalog.is_resource(only)));
    Assignment::of(window.from, &resources.collect::<Option<Vec<_>>>()?)
}

fn invalid(message: &str) -> Refusal {
    Refusal::new(Reason::Invalid, message)
}
