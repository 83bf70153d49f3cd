//! The page behind a client's link, from which they can save or cancel their appointment.
//!
//! Whoever knows an appointment's id may change it, so ids are random and stay off public pages.
//! An id that is no [`Token`], such as one typed on the command line, has no link.

use std::sync::Arc;

use axum::extract::{Path, State};
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use maud::{Markup, html};
use reslot::formats::Export;
use reslot::{Appointment, Error, Request};

use super::ticket::ticket;
use crate::clinic::{Clinic, Person, Place, Token};
use crate::web::layout::client_page;
use crate::web::{Address, Problem, Reply};

pub fn link(id: &Token) -> Address {
    Address::new(format!("/appointments/{id}"))
}

/// The appointment, if it is still its client's to change: confirmed, and not begun.
pub fn changeable(clinic: &Clinic, id: &Token) -> Result<Option<Appointment>, Error> {
    let now = clinic.database.now()?;
    Ok(clinic.database.get(id)?.filter(|appointment| {
        appointment.hold_until.is_none()
            && appointment.seat.as_ref().is_none_or(|seat| seat.start >= now)
    }))
}

pub async fn show(clinic: State<Arc<Clinic>>, Path(id): Path<Token>) -> Reply {
    let Some(appointment) = clinic.database.get(&id)? else {
        return Ok(gone("No appointment here", "It was cancelled, or the link is wrong."));
    };
    if appointment.hold_until.is_some() {
        return Ok(Address::new(format!("/holds/{id}")).redirect());
    }
    let name = Person::among(&appointment.clients).unwrap_or_default().name;
    let (link, place) = (link(&id), Place::of(&appointment));
    let leeway = appointment.windows.first().filter(|free| free.length() > appointment.length);
    let main = html! {
        section.card #appointment data-live {
            @if let Some(place) = &place {
                h1 { "You are booked in, " bdi { (name) } }
                (ticket(&clinic, &appointment, place))
                @if let Some(free) = leeway {
                    p {
                        "You said that you could come at any time from " (clinic.time(free.from))
                        " to " (clinic.time(free.to)) ". We will call if we have to move you."
                    }
                }
                a.button.primary.wide #calendar href={ (link) "/calendar.ics" } { "Add to calendar" }
            } @else {
                h1 { "You are on the waiting list, " bdi { (name) } }
                p.alert role="alert" {
                    @if let Some(lost) = &appointment.lost_seat {
                        "We are sorry: " (lost.resource)
                        " cannot see you on " (clinic.day_and_time(lost.start)) ". "
                    }
                    "We will call if a time comes free, or you can choose another now."
                }
            }
            @if changeable(&clinic, &id)?.is_some() {
                .actions {
                    a.button.primary[place.is_none()] #change href={ (link) "/times" } { "Change time" }
                    a.button #cancel href={ (link) "/cancel" } { "Cancel appointment" }
                }
                p.hint {
                    "Bookmark " a #link href=(link) { "this page" } " to come back to your appointment. "
                    "Anyone who has its address can change or cancel it."
                }
            }
        }
    };
    Ok(client_page("Your appointment", main).into_response())
}

/// The event keeps its UID for life, so a calendar that is given the file again updates it.
pub async fn calendar_file(clinic: State<Arc<Clinic>>, Path(id): Path<Token>) -> Reply {
    clinic.database.get(&id)?.ok_or(Problem::not_found("There is no such appointment."))?;
    let mut file = Vec::new();
    Export::of(&clinic.database)?.only_appointment(&id).icalendar(&mut file)?;
    let headers = [
        (header::CONTENT_TYPE, "text/calendar; charset=utf-8"),
        (header::CONTENT_DISPOSITION, r#"attachment; filename="appointment.ics""#),
    ];
    Ok((headers, file).into_response())
}

pub async fn ask(clinic: State<Arc<Clinic>>, Path(id): Path<Token>) -> Reply {
    let Some(appointment) = changeable(&clinic, &id)? else { return Ok(link(&id).redirect()) };
    let main = html! {
        section.card #appointment data-live {
            h1 { "Cancel this appointment?" }
            @if let Some(place) = Place::of(&appointment) { (ticket(&clinic, &appointment, &place)) }
            form.actions method="post" {
                button.danger #yes { "Yes, cancel it" }
                a.button #no href=(link(&id)) { "No, keep it" }
            }
        }
    };
    Ok(client_page("Cancel your appointment", main).into_response())
}

pub async fn cancel(clinic: State<Arc<Clinic>>, Path(id): Path<Token>) -> Reply {
    if changeable(&clinic, &id)?.is_none() && clinic.database.get(&id)?.is_some() {
        return Ok(link(&id).redirect());
    }
    // With the key, the second half of a double click succeeds as the first did.
    Ok(match clinic.database.submit(Request::cancel(&id).key(format!("cancel {id}")))? {
        Ok(_) => Address::new("/cancelled").redirect(),
        Err(_) => link(&id).redirect(),
    })
}

pub async fn cancelled() -> Markup {
    farewell("Your appointment is cancelled", "Thank you for letting us know.")
}

pub fn gone(title: &str, why: &str) -> Response {
    (StatusCode::NOT_FOUND, farewell(title, why)).into_response()
}

fn farewell(title: &str, text: &str) -> Markup {
    let main = html! {
        section.card #appointment data-live {
            h1 { (title) }
            p role="alert" { (text) }
            a.button.primary.wide #book href="/" { "Book an appointment" }
        }
    };
    client_page(title, main)
}
