//! What a client can choose: a kind of visit, and a doctor.

use reslot::calendar::Calendar;
use reslot::{Appointment, Booking, Error, Resources, Search, Window};
use serde::{Deserialize, Deserializer, de};

use super::{DOCTORS, NAME};

pub const VISITS: [Visit; 3] = [
    Visit { name: "Consultation", length: "30 min", cleaning: "0 min", rooms: CONSULTING_ROOMS },
    Visit { name: "Check-up", length: "45 min", cleaning: "15 min", rooms: CONSULTING_ROOMS },
    Visit { name: "Minor surgery", length: "1 hour", cleaning: "15 min", rooms: &["Theatre"] },
];
const CONSULTING_ROOMS: &[&str] = &["Room 1", "Room 2"];

/// A kind of appointment.
#[derive(Clone, Copy, PartialEq)]
pub struct Visit {
    pub name: &'static str,
    pub length: &'static str,
    /// For how long the doctor and the room stay busy after the client has left.
    cleaning: &'static str,
    /// It takes any one of these.
    rooms: &'static [&'static str],
}

impl Visit {
    /// Makes `booking` one for this visit. Its durations are turned into slots here, and not left
    /// to the database, because the desk draws a booking before it is made.
    pub fn apply(self, booking: Booking, calendar: &Calendar) -> Result<Booking, Error> {
        Ok(booking
            .length(calendar.length(self.length)?)
            .after(calendar.length(self.cleaning)?)
            .also(self.rooms)
            .note(format!("{} at {NAME}", self.name)))
    }

    /// A search for the starts in `window` at which such a booking would move nobody.
    pub fn search(self, window: Window) -> Search {
        Search::new(window).length(self.length).after(self.cleaning).also(self.rooms)
    }

    /// The name of the visit that an appointment with this note is for.
    pub fn name_in(note: &str) -> &str {
        note.strip_suffix(&format!(" at {NAME}")).unwrap_or(note)
    }
}

impl Default for Visit {
    fn default() -> Visit {
        VISITS[0]
    }
}

/// Whom a client wants to see. One who will see anybody can be passed to another doctor.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Doctor {
    #[default]
    Any,
    Only(&'static str),
}

impl Doctor {
    pub fn choices() -> impl Iterator<Item = Doctor> {
        [Doctor::Any].into_iter().chain(DOCTORS.map(Doctor::Only))
    }

    pub fn chosen_for(appointment: &Appointment) -> Doctor {
        let is_chosen = |doctor: &Doctor| Resources::from(*doctor) == appointment.resources;
        Doctor::choices().find(is_chosen).unwrap_or_default()
    }

    pub fn name(self) -> &'static str {
        match self {
            Doctor::Any => "Any doctor",
            Doctor::Only(name) => name,
        }
    }
}

impl From<Doctor> for Resources {
    fn from(doctor: Doctor) -> Resources {
        match doctor {
            Doctor::Any => DOCTORS.into(),
            Doctor::Only(name) => name.into(),
        }
    }
}

impl<'de> Deserialize<'de> for Visit {
    fn deserialize<D: Deserializer<'de>>(field: D) -> Result<Visit, D::Error> {
        by_name(field, VISITS, |visit| visit.name)
    }
}

impl<'de> Deserialize<'de> for Doctor {
    fn deserialize<D: Deserializer<'de>>(field: D) -> Result<Doctor, D::Error> {
        by_name(field, Doctor::choices(), Doctor::name)
    }
}

/// Reads a field of a form that names one of `choices`.
fn by_name<'de, D: Deserializer<'de>, T: Copy>(
    field: D,
    choices: impl IntoIterator<Item = T>,
    name: fn(T) -> &'static str,
) -> Result<T, D::Error> {
    let text = String::deserialize(field)?;
    let choice = choices.into_iter().find(|choice| name(*choice) == text);
    choice.ok_or_else(|| de::Error::custom(format!("the clinic has no {text:?}")))
}
