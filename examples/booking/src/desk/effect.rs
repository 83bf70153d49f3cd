//! Reads from a receipt what a request does to each appointment.

use maud::{Markup, html};
use reslot::{Action, Affected, Appointment, Booking, Id, Length, Receipt, Request, Schedule};

use crate::clinic::{Clinic, Person, Place, Visit};
use crate::web::Address;

/// What the desk shows of an appointment, or of a booking that is not one yet.
#[derive(Clone)]
pub struct Card {
    pub id: Id,
    /// A hold has nobody yet.
    pub person: Option<Person>,
    pub visit: String,
    pub length: Length,
    pub cleaning: Length,
}

impl Card {
    pub fn of(Appointment { id, clients, note, length, after, .. }: &Appointment) -> Card {
        let (person, visit) = (Person::among(clients), Visit::name_in(note).into());
        Card { id: id.clone(), person, visit, length: *length, cleaning: *after }
    }

    fn proposed(Booking { id, clients, note, length, after, .. }: &Booking) -> Card {
        let (person, visit) = (Person::among(clients), Visit::name_in(note).into());
        Card { id: id.clone(), person, visit, length: *length, cleaning: *after }
    }

    pub fn name(&self) -> &str {
        self.person.as_ref().map_or("Held online", |person| &person.name)
    }

    pub fn phone(&self) -> &str {
        self.person.as_ref().map_or("", |person| &person.phone)
    }

    pub fn link(&self) -> Address {
        Address::new("/desk/appointment").with("id", &self.id)
    }
}

/// An appointment's way from one place to another. No place is the waiting list, or for the one
/// that a request names also the time before it is booked or after it is cancelled.
#[derive(Clone)]
pub struct Effect {
    pub card: Card,
    pub from: Option<Place>,
    pub to: Option<Place>,
}

impl Effect {
    /// The effect on the appointment that the request names, if it names one.
    pub fn on_subject(schedule: &Schedule, request: &Request, receipt: &Receipt) -> Option<Effect> {
        let to = Place::new(receipt.placed.as_ref(), &receipt.also);
        if let Action::Book(booking) = &request.action {
            return Some(Effect { card: Card::proposed(booking), from: None, to });
        }
        if let Some(cancelled) = &receipt.cancelled {
            return Some(Effect { card: Card::of(cancelled), from: Place::of(cancelled), to });
        }
        // A receipt does not say where this one was, so that is known only before the commit.
        let appointment = schedule.get(receipt.id.as_ref()?)?;
        let from =
            Place::of(&appointment).filter(|_| Some(appointment.revision) < receipt.revision);
        Some(Effect { card: Card::of(&appointment), from, to })
    }

    /// The effects on everybody else, except those who have cancelled since.
    pub fn on_others(schedule: &Schedule, receipt: &Receipt) -> Vec<Effect> {
        let effect = |Affected { id, from, from_also, to, to_also, .. }| {
            let card = Card::of(&schedule.get(id)?);
            Some(Effect { card, from: Place::new(from, from_also), to: Place::new(to, to_also) })
        };
        receipt.affected().filter_map(effect).collect()
    }

    /// The old place struck out, above the new one or else `nowhere`.
    pub fn describe(&self, clinic: &Clinic, nowhere: &str) -> Markup {
        html! {
            @if let Some(from) = self.from.as_ref().filter(|_| self.from != self.to) {
                del { span.unseen { "was " } (from.describe(clinic)) }
            }
            ins { (self.to.as_ref().map_or(nowhere.into(), |to| to.describe(clinic))) }
        }
    }
}
