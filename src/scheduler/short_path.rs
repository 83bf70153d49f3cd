//! Books one appointment on a free seat, which is all that most requests ask for.
//!
//! That takes a single step, which wakes nobody and needs no undoing, so it can do without a
//! [`Decision`](super::decision::Decision). It refuses nothing. Whatever it cannot finish, including
//! every mistake in the request, it leaves to a decision, which comes to the same answers.

use super::admission::admit_needs;
use crate::model::{Action, Booking, Present, Request, Slot, Via};
use crate::schedule::{Delta, Entry, ScanLimit, Schedule, Status, Terms, Vacancies, View};

/// Carries `request` out and writes its changes into the empty `delta`, if it books a free seat.
/// Otherwise it returns `None`, and the schedule is unchanged.
#[inline]
pub(super) fn book(
    schedule: &mut Schedule,
    request: &Request,
    present: Option<Present>,
    scan_limit: &ScanLimit,
    delta: &mut Delta,
) -> Option<()> {
    let Action::Book(booking) = &request.action else { return None };
    let is_ordinary = says_only_terms(booking)
        && request.expect.is_none()
        && schedule.plan().is_none()
        && !request.is_unmeasured()
        && request.validate().is_ok()
        && admit_needs(booking, schedule.catalog()).is_ok()
        && !schedule.is_series(&booking.id);
    if !is_ordinary {
        return None;
    }

    let view = View::at(schedule, present.map_or(Slot(0), |present| present.slot), scan_limit);
    let terms = Terms::of(booking, view.catalog());
    let workloads = schedule.workloads(view.now);
    let seat =
        Vacancies::new(view, &view.newcomer(&terms)).least_busy(workloads.as_ref()).preferred()?;

    delta.seq = schedule.seq().next();
    delta.now = Some(view.now).filter(|&now| now != schedule.now());
    delta.via = Some(Via::Chain);
    let entry = Entry::new(booking.id.clone(), terms, Status::Seated(seat), delta.seq);
    delta.added.push((schedule.unused_handle(), entry));
    // The schedule rejects an id that is in use, so there is no need to look it up beforehand.
    schedule.apply(delta).ok()
}

/// Whether a free seat for the booking's [`Terms`] is all that it asks for.
#[inline]
fn says_only_terms(booking: &Booking) -> bool {
    booking.repeat.is_none()
        && booking.series.is_none()
        && booking.hold.is_none()
        && booking.seat.is_none()
        && !booking.past
        && !booking.as_is
}
