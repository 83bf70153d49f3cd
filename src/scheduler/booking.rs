//! Books a new appointment.

use super::admission::unknown;
use super::decision::Decision;
use super::history::exact_start;
use super::seating::Seeker;
use crate::model::{Booking, Refusal, Resource, Seat, Via, Window};
use crate::schedule::{Assignment, Catalog, Delta, Demand, Status, Terms, Vacancies, View};
use crate::solver::MoveLimit;

impl Decision<'_> {
    /// Books one appointment, after the same request has `moved` so many others.
    #[inline]
    pub fn book(&mut self, booking: &Booking, moved: u32) -> Result<(), Refusal> {
        let mut terms = Terms::of(booking, self.schedule.catalog());
        if let Some(hold) = &booking.hold {
            terms.set([self.hold(hold)?]);
        }
        let seeker = Seeker {
            handle: self.schedule.unused_handle(),
            terms,
            new_id: Some(booking.id.clone()),
        };
        if booking.as_is {
            return self.enter_as_is(booking, &seeker);
        }
        if booking.past
            && let start = exact_start(booking)?
            && start <= self.now
        {
            return self.record(booking, &seeker, start);
        }
        if self.take_named_seat(&seeker, booking.seat.as_ref(), &booking.seat_also)? {
            return Ok(());
        }
        let limit = match self.limit(&seeker.terms) {
            MoveLimit::ANY => MoveLimit::ANY,
            MoveLimit(limit) => MoveLimit(limit.saturating_sub(moved)),
        };
        self.seat_newcomer(&seeker, limit, booking.wait)
    }

    /// Gives `seeker` the seat that it asks for by name, if that is free and suits it.
    #[inline]
    pub fn take_named_seat(
        &mut self,
        seeker: &Seeker,
        seat: Option<&Seat>,
        also: &[Resource],
    ) -> Result<bool, Refusal> {
        let view = self.view();
        let Some(seat) = seat else { return Ok(false) };
        let bounds = if self.is_import { Window::ALL } else { view.bookable(&seeker.terms) };
        let Some(seat) = named_seat(view, view.demand(&seeker.terms, bounds), seat, also)? else {
            return Ok(false);
        };
        self.give(
            seeker,
            Status::Seated(seat),
            Delta { via: Some(Via::Chain), ..Delta::default() },
        )?;
        Ok(true)
    }
}

/// The `seat` that is named, if it is free and `demand` admits it.
pub(super) fn named_seat(
    view: View<'_>,
    demand: Demand,
    seat: &Seat,
    also: &[Resource],
) -> Result<Option<Assignment>, Refusal> {
    let catalog = view.schedule.catalog();
    let demand = on_named_resources(demand.at(seat.start), Some(seat), also, catalog)?;
    Ok(Vacancies::new(view, &demand).preferred())
}

/// `demand`, with just the resources of `seat`, and the further ones that go with it.
pub(super) fn on_named_resources(
    mut demand: Demand,
    seat: Option<&Seat>,
    also: &[Resource],
    catalog: &Catalog,
) -> Result<Demand, Refusal> {
    let names = seat.into_iter().flat_map(|seat| [&seat.resource].into_iter().chain(also));
    for (claim, name) in demand.claims.iter_mut().zip(names) {
        claim.resources = &claim.resources & &catalog.id(name).ok_or_else(|| unknown(name))?.into();
    }
    Ok(demand)
}
