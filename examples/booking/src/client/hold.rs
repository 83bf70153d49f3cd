//! A new appointment. The time that a client clicks is held while they say who they are.
//!
//! Nothing here ends a hold that is abandoned: the database lets it lapse, and the feed says so.

use std::sync::Arc;
use std::time::SystemTime;

use axum::extract::{Form, Path, Query, State};
use axum::http::StatusCode;
use axum::response::IntoResponse;
use jiff::civil::{Date, DateTime};
use maud::{Markup, html};
use reslot::{Appointment, Booking, Error, Reason, Request, Reschedule, Slot, Time, Window};
use serde::Deserialize;

use super::appointment;
use super::picker::Picker;
use super::ticket::ticket;
use crate::clinic::{AFTERNOON, Clinic, Doctor, MORNING, Person, Place, Token, VISITS, Visit};
use crate::web::layout::{alert, client_page, person_fields};
use crate::web::{Address, Problem, Reply};

/// What the client has chosen so far.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Choice {
    visit: Visit,
    doctor: Doctor,
    day: Option<Date>,
}

#[derive(Deserialize)]
pub struct Click {
    key: Token,
    start: DateTime,
}

#[derive(Default, Deserialize)]
pub struct Details {
    #[serde(flatten)]
    person: Person,
    #[serde(default)]
    flexible: bool,
    /// The revision of the hold that the client was looking at.
    revision: u64,
}

pub async fn choose(clinic: State<Arc<Clinic>>, address: Address, choice: Query<Choice>) -> Reply {
    Ok(choice_page(&clinic, &address, &choice, None)?.into_response())
}

/// Holds the time that was clicked. A double click sends one key twice, and makes one hold.
pub async fn take(
    clinic: State<Arc<Clinic>>,
    address: Address,
    choice: Query<Choice>,
    Form(Click { key, start }): Form<Click>,
) -> Reply {
    let calendar = &clinic.calendar;
    let booking = Booking::at(&key, calendar.slot(start)?).resources(choice.doctor);
    let booking = choice.visit.apply(booking, calendar)?.max_moves(0).hold(clinic.hold);
    let message = match clinic.database.book(booking.key(&key))? {
        Ok(_) => return Ok(Address::new(format!("/holds/{key}")).redirect()),
        Err(refusal) if refusal.reason == Reason::KeyReused => {
            "You have already picked a time from that page. Choose again for a further one."
        }
        Err(_) => "Sorry, that time is no longer free. Please choose another.",
    };
    let page = choice_page(&clinic, &address, &choice, Some(message))?;
    Ok((StatusCode::CONFLICT, page).into_response())
}

pub async fn show(clinic: State<Arc<Clinic>>, Path(id): Path<Token>) -> Reply {
    hold_page(&clinic, &id, &Details::default(), None)
}

/// Names the client and ends the hold, in one transaction: both happen, or neither.
pub async fn confirm(
    clinic: State<Arc<Clinic>>,
    Path(id): Path<Token>,
    Form(details): Form<Details>,
) -> Reply {
    let again = |message| hold_page(&clinic, &id, &details, Some(message));
    let held = clinic.database.get(&id)?.filter(|held| held.hold_until.is_some());
    let Some(seat) = held.and_then(|held| held.seat) else {
        return hold_page(&clinic, &id, &details, None);
    };
    let client = match details.person.client() {
        Err(Error::Invalid(mistake)) => return again(&mistake),
        client => client?,
    };
    let mut change = Reschedule::new(&id).revision(details.revision).clients([client]);
    if details.flexible {
        change = change.windows(half_day(&clinic, seat.start)?.1);
    }
    let requests =
        [change.key(format!("name {id}")), Request::confirm(&id).key(format!("confirm {id}"))];
    match clinic.database.transaction(requests)?.map_err(|aborted| aborted.refusal.reason) {
        Ok(_) => Ok(appointment::link(&id).redirect()),
        Err(Reason::Stale { .. }) => again("This has changed meanwhile. Please check it again."),
        Err(Reason::ClientBusy) => again("You already have an appointment at this time."),
        Err(_) => again("We could not confirm this time. Please choose another."),
    }
}

pub async fn release(clinic: State<Arc<Clinic>>, Path(id): Path<Token>) -> Reply {
    let Some(held) = clinic.database.get(&id)?.filter(|held| held.hold_until.is_some()) else {
        return Ok(Address::new("/").redirect());
    };
    // This is refused only if the hold has just lapsed, which is as good.
    _ = clinic.database.cancel(&id)?;
    let mut choice = Address::new("/").with("day", clinic.day_wanted(&held));
    choice = choice.with("visit", Visit::name_in(&held.note));
    Ok(choice.with("doctor", Doctor::chosen_for(&held).name()).redirect())
}

/// The morning or the afternoon that `start` is in, and which of them it is.
fn half_day(clinic: &Clinic, start: Slot) -> Result<(&'static str, Window), Error> {
    let during = |hours| clinic.calendar.during(clinic.day_of(start), hours);
    let (morning, afternoon) = (during(MORNING)?, during(AFTERNOON)?);
    Ok(if start < afternoon.from { ("morning", morning) } else { ("afternoon", afternoon) })
}

fn choice_page(
    clinic: &Clinic,
    address: &Address,
    &Choice { visit, doctor, day }: &Choice,
    message: Option<&str>,
) -> Result<Markup, Problem> {
    let search = &|window| visit.search(window).resources(doctor);
    let length = clinic.calendar.length(visit.length)?;
    let main = html! {
        h1 { "Book an appointment" }
        (alert(message))
        section.card {
            h2 { "What do you need?" }
            .choices {
                @for other in VISITS {
                    a href=(address.with("visit", other.name)) aria-current=(other == visit) {
                        (other.name) " " small { (other.length) }
                    }
                }
            }
        }
        form method="post" action=(address) {
            input type="hidden" name="key" value=(Token::random()?);
            (Picker { clinic, address, doctor, day, length, search }.render()?)
        }
    };
    Ok(client_page("Book an appointment", main))
}

fn hold_page(clinic: &Clinic, id: &Token, details: &Details, message: Option<&str>) -> Reply {
    let Some(held) = clinic.database.get(id)? else {
        let why = "We could not keep that time any longer, and nothing was booked.";
        return Ok(appointment::gone("Your hold has run out", why));
    };
    let Some(Time::Instant(until)) = held.hold_until else {
        return Ok(appointment::link(id).redirect());
    };
    let main = html! {
        // The form is replaced only if the hold itself changes, so that nothing typed is lost.
        section.card #appointment data-live={ "hold " (held.revision) } {
            @if let Some(place) = Place::of(&held) {
                h1 { "Nearly there" }
                (ticket(clinic, &held, &place))
                (countdown(clinic, until)?)
                (alert(message))
                (details_form(&held, details, half_day(clinic, place.start)?.0))
            } @else {
                h1 { "That time is no longer available" }
                p role="alert" { "The doctor has just been called away. Nothing was booked." }
            }
            form method="post" action={ "/holds/" (id) "/release" } {
                button.wide #release { "Choose another time" }
            }
        }
    };
    let status = if message.is_some() { StatusCode::UNPROCESSABLE_ENTITY } else { StatusCode::OK };
    Ok((status, client_page("Confirm your appointment", main)).into_response())
}

/// `live.js` counts down from the seconds that are left, so the client's own clock may be wrong.
fn countdown(clinic: &Clinic, until: SystemTime) -> Result<Markup, Problem> {
    let left = until.duration_since(SystemTime::now()).unwrap_or_default();
    let until = clinic.calendar.zone().to_datetime(until.try_into()?);
    Ok(html! {
        p.countdown {
            "This time is held for you: "
            b role="timer" data-seconds=(left.as_secs()) { "until " (until.strftime("%H:%M")) }
        }
    })
}

fn details_form(held: &Appointment, details: &Details, half_day: &str) -> Markup {
    html! {
        form.fields method="post" {
            input type="hidden" name="revision" value=(held.revision);
            (person_fields(&details.person, true))
            label.check {
                input type="checkbox" name="flexible" value="true" checked[details.flexible];
                span {
                    "I could come at any time that " (half_day) ". "
                    small { "We would move you only to fit somebody in, and would call you." }
                }
            }
            button.primary.wide { "Confirm appointment" }
        }
    }
}
