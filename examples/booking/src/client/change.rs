//! A client moves their own appointment. They keep the old time until they have the new one.

use std::sync::Arc;

use axum::extract::{Path, Query, State};
use axum::response::IntoResponse;
use jiff::civil::{Date, DateTime};
use maud::{Markup, html};
use reslot::{Reschedule, Search};
use serde::Deserialize;

use super::appointment::{changeable, link};
use super::picker::Picker;
use super::ticket::ticket;
use crate::clinic::{Clinic, Doctor, Place, Token};
use crate::web::layout::client_page;
use crate::web::{Address, Proposal, Reply, Stage};

#[derive(Deserialize)]
pub struct Choice {
    doctor: Option<Doctor>,
    day: Option<Date>,
}

#[derive(Deserialize)]
pub struct Click {
    doctor: Doctor,
    start: DateTime,
}

pub async fn choose(
    clinic: State<Arc<Clinic>>,
    Path(id): Path<Token>,
    address: Address,
    Query(Choice { doctor, day }): Query<Choice>,
) -> Reply {
    let Some(appointment) = changeable(&clinic, &id)? else { return Ok(link(&id).redirect()) };
    // Whoever waits has no luck with their own choice of doctor, so they are shown all.
    let own = appointment.seat.as_ref().map(|_| Doctor::chosen_for(&appointment));
    let doctor = doctor.or(own).unwrap_or(Doctor::Any);
    let day = day.or(Some(clinic.day_wanted(&appointment).max(clinic.today())));
    // The search takes the appointment's own length, rooms and client, and ignores its own seat.
    let search = &|window| Search::new(window).for_change(change(&id, doctor));
    let (address, length) = (&address, appointment.length);
    let main = html! {
        h1 { "Choose a new time" }
        p {
            @if let Some(seat) = &appointment.seat {
                "You keep " b { (clinic.day_and_time(seat.start)) } " until you confirm another. "
            }
            a href=(link(&id)) { "Back to your appointment" }
        }
        form action={ (link(&id)) "/move" } {
            input type="hidden" name="doctor" value=(doctor.name());
            (Picker { clinic: &clinic, address, doctor, day, length, search }.render()?)
        }
    };
    Ok(client_page("Choose a new time", main).into_response())
}

pub async fn propose(
    clinic: State<Arc<Clinic>>,
    Path(id): Path<Token>,
    proposal: Proposal,
    Query(Click { doctor, start }): Query<Click>,
) -> Reply {
    let Some(appointment) = changeable(&clinic, &id)? else { return Ok(link(&id).redirect()) };
    let request = change(&id, doctor).start(clinic.calendar.slot(start)?);
    let stage = proposal.step(&clinic.database, request.into())?;

    let times = Address::new(format!("{}/times", link(&id))).with("day", start.date());
    let back = html! { a.button #back href=(times.with("doctor", doctor.name())) { "Choose another time" } };
    let content = match &stage {
        Stage::Previewed(address) => return Ok(address.redirect()),
        Stage::Done(_) => return Ok(link(&id).redirect()),
        Stage::Open(receipt) => match Place::new(receipt.placed.as_ref(), &receipt.also) {
            Some(place) => html! {
                h1 { "Move to this time?" }
                (ticket(&clinic, &appointment, &place))
                @if let Some(old) = Place::of(&appointment) {
                    p { "This replaces " (clinic.day_and_time(old.start)) " with " (old.doctor) "." }
                }
                form.actions method="post" { button.primary #confirm { "Confirm new time" } (back) }
            },
            // Someone who waits is not refused for lack of room, but would go on waiting.
            None => taken(back),
        },
        Stage::Refused(_) => taken(back),
        Stage::Stale(afresh) => html! {
            h1 { "The diary has changed" }
            p.alert role="alert" {
                "We can no longer offer exactly what we showed you, so nothing was changed."
            }
            .actions { a.button.primary #afresh href=(afresh) { "Check this time again" } (back) }
        },
    };
    let main = html! { section.card #appointment data-live { (content) } };
    Ok((stage.status(), client_page("Move your appointment", main)).into_response())
}

fn change(id: &Token, doctor: Doctor) -> Reschedule {
    Reschedule::new(id).resources(doctor).max_moves(0)
}

fn taken(back: Markup) -> Markup {
    html! {
        h1 { "That time is no longer free" }
        p { "Nothing was changed." }
        .actions { (back) }
    }
}
