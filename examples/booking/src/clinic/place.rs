//! When an appointment is, with whom, and where.

use reslot::{Appointment, Resource, Seat, Slot};

use super::Clinic;

/// A seat, with the room that goes with it.
#[derive(Clone, PartialEq)]
pub struct Place {
    pub start: Slot,
    pub doctor: Resource,
    pub room: Resource,
}

impl Place {
    /// There is no place without a seat: that is the waiting list.
    pub fn new(seat: Option<&Seat>, also: &[Resource]) -> Option<Place> {
        let room = also.first().cloned().unwrap_or("No room".into());
        seat.map(|seat| Place { start: seat.start, doctor: seat.resource.clone(), room })
    }

    pub fn of(appointment: &Appointment) -> Option<Place> {
        Place::new(appointment.seat.as_ref(), &appointment.also)
    }

    /// `Tue 16 Mar, 09:30 · Dr Watson · Room 1`
    pub fn describe(&self, clinic: &Clinic) -> String {
        format!("{} · {} · {}", clinic.day_and_time(self.start), self.doctor, self.room)
    }
}
