//! Books a new appointment.

use super::admission::unknown;
use super::decision::Decision;
use super::seating::Seeker;
use crate::model::{Action, Booking, Refusal, Request, Slot, Via};
use crate::schedule::{Assignment, Delta, Schedule, Status, Terms};
use crate::solver::View;

impl Decision<'_> {
    pub fn book(&mut self, booking: &Booking) -> Result<(), Refusal> {
        let terms = Terms::of(booking, self.schedule.catalog());
        let seeker = Seeker {
            handle: self.schedule.unused_handle(),
            terms,
            new_id: Some(booking.id.clone()),
        };
        match named_seat(self.view(), booking, &seeker.terms)? {
            Some(seat) => Ok(self.give(
                &seeker,
                Status::Seated(seat),
                Delta { via: Some(Via::Chain), ..Delta::default() },
            )?),
            None => self.seat_newcomer(&seeker, booking.wait),
        }
    }
}

/// The seat that `booking` asks for by name, if it is free and suits the `terms`.
fn named_seat(
    view: View<'_>,
    booking: &Booking,
    terms: &Terms,
) -> Result<Option<Assignment>, Refusal> {
    let Some(seat) = &booking.seat else { return Ok(None) };
    let mut demand = view.newcomer(terms).at(seat.start);
    for (claim, name) in
        demand.claims.iter_mut().zip([&seat.resource].into_iter().chain(&booking.seat_also))
    {
        claim.resources = &claim.resources
            & &view.schedule.catalog().id(name).ok_or_else(|| unknown(name))?.into();
    }
    Ok(view.free_seat(&demand))
}

/// Whether `request` helps a new database to take in a schedule whose beginning has passed: it
/// books a free seat before `present` by name, or sets hours before anyone is booked.
///
/// A database's clock starts with its first request that is not part of such an import. Until then
/// nobody has been told anything, and an import moves nobody, so the past is never rearranged.
pub(super) fn is_import(schedule: &Schedule, request: &Request, present: Slot) -> bool {
    schedule.now() == Slot(0)
        && match &request.action {
            Action::SetHours(..) => schedule.is_empty(),
            Action::Book(booking)
                if booking.seat.as_ref().is_some_and(|seat| seat.start < present) =>
            {
                let terms = Terms::of(booking, schedule.catalog());
                matches!(named_seat(View::new(schedule), booking, &terms), Ok(Some(_)))
            }
            _ => false,
        }
}
