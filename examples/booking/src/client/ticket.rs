//! An appointment as its client sees it.

use maud::{Markup, html};
use reslot::Appointment;

use crate::clinic::{Clinic, Place, Visit, long_date};

/// Shows `appointment` at `place`, which in a preview is not yet its own.
pub fn ticket(clinic: &Clinic, appointment: &Appointment, place: &Place) -> Markup {
    let (day, end) = (clinic.day_of(place.start), place.start + appointment.length);
    html! {
        .ticket {
            .leaf aria-hidden="true" { small { (day.strftime("%b")) } b { (day.day()) } }
            div {
                strong { (long_date(day)) ", " span { (clinic.time(place.start)) "–" (clinic.time(end)) } }
                p { (Visit::name_in(&appointment.note)) " with " (place.doctor) ", " (place.room) }
            }
        }
    }
}
