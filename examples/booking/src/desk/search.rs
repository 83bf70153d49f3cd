//! Lists of appointments: those of a client, and those that wait.

use maud::{Markup, html};
use reslot::{Appointment, Error, Slot, Window};

use super::effect::Card;
use super::page::{Desk, heading};
use super::week::Highlight;
use crate::clinic::{Clinic, Person, Place};
use crate::web::Reply;

const MOST_RESULTS: usize = 20;

/// Finds a part of a name among all who come from today on. Where the whole client is known,
/// `Filter::client` finds their appointments through an index instead.
pub async fn results(desk: Desk) -> Reply {
    let (clinic, text) = (&desk.clinic, desk.view.search.trim());
    let from_today = Window::new(clinic.whole_day(clinic.today())?.from, Slot::MAX);
    let mut found = clinic
        .database
        .read(|schedule| [schedule.waiting(), schedule.list(from_today)].concat())?;
    found.retain(|found| Person::among(&found.clients).is_some_and(|person| person.matches(text)));
    let panel = html! {
        section.card #results data-live {
            (heading(&format!("Search for “{text}”"), None))
            @for appointment in found.iter().take(MOST_RESULTS) { (item(clinic, "found", appointment)) }
            @if found.is_empty() { p.hint { "Nobody of that name or number has an appointment to come." } }
            @if found.len() > MOST_RESULTS {
                p.hint { "These are the first " (MOST_RESULTS) " of " (found.len()) "." }
            }
        }
    };
    desk.page("Search", panel, &Highlight::default())
}

/// The database seats these by itself, in this order, as soon as there is room.
pub fn waiting_list(clinic: &Clinic) -> Result<Markup, Error> {
    let waiting = clinic.database.waiting()?;
    Ok(html! {
        section.card #waiting data-live {
            .heading { h2 { "Waiting list" } span.count { (waiting.len()) } }
            @for appointment in &waiting { (item(clinic, "waiting", appointment)) }
        }
    })
}

fn item(clinic: &Clinic, list: &str, appointment: &Appointment) -> Markup {
    let card = Card::of(appointment);
    html! {
        a.effect id={ (list) "-" (card.id) } href=(card.link()) {
            strong { bdi { (card.name()) } " " small { (card.phone()) } }
            @if let Some(place) = Place::of(appointment) {
                (place.describe(clinic))
            } @else if let Some(window) = appointment.windows.first() {
                "Waits for " (clinic.day_and_time(window.from)) "–" (clinic.time(window.to))
            }
        }
    }
}
