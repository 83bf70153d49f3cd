//! One appointment at the desk, with the ways to reschedule or cancel it.

use axum::extract::Query;
use axum::http::StatusCode;
use axum::response::IntoResponse;
use maud::{Markup, html};
use reslot::Appointment;
use serde::Deserialize;

use super::effect::Card;
use super::forms::Wish;
use super::page::{Desk, heading};
use super::week::Highlight;
use crate::client;
use crate::clinic::{Clinic, Doctor, Place, Token};
use crate::web::Reply;

#[derive(Deserialize)]
pub struct Which {
    pub id: String,
}

pub async fn show(desk: Desk, Query(Which { id }): Query<Which>) -> Reply {
    let clinic = &desk.clinic;
    let Some(appointment) = clinic.database.get(&id)? else {
        let panel = html! {
            section.card #appointment data-live {
                (heading("No such appointment", None))
                p role="alert" { "It was cancelled, or was a hold that has run out." }
            }
        };
        let page = desk.page("No such appointment", panel, &Highlight::default())?;
        return Ok((StatusCode::NOT_FOUND, page).into_response());
    };
    let (card, day) = (Card::of(&appointment), clinic.day_wanted(&appointment));
    let panel = html! {
        // It is replaced only if the appointment itself changes, so that nothing typed is lost.
        section.card #appointment data-live={ "revision " (appointment.revision) } {
            (heading(card.name(), Some(day)))
            .effect.subject {
                strong { (card.visit) " " small { (card.phone()) } }
                (Place::of(&appointment).map_or("Waiting list".into(), |place| place.describe(clinic)))
            }
            @if appointment.hold_until.is_some() {
                p.hint { "A client is booking this time. It comes free again unless they confirm it." }
            } @else {
                @if let Some(wish) = wish(clinic, &appointment) { (reschedule_form(&id, &wish)) }
                .actions {
                    @if let Ok(token) = Token::try_from(id.clone()) {
                        a.button #link href=(client::link(&token)) { "Client's link" }
                    }
                    a.button #cancel href=(card.link().at("/desk/cancel")) { "Cancel it" }
                }
            }
        }
    };
    let highlight = Highlight { day: Some(day), subject: Some(id.into()), ..Highlight::default() };
    desk.page(card.name(), panel, &highlight)
}

pub fn reschedule_form(id: &str, wish: &Wish) -> Markup {
    html! {
        form.fields action="/desk/reschedule" {
            input type="hidden" name="id" value=(id);
            (wish.fields())
            button.primary.wide { "Reschedule" }
        }
    }
}

/// What the client last asked for.
fn wish(clinic: &Clinic, appointment: &Appointment) -> Option<Wish> {
    let window = appointment.windows.first()?;
    let (from, to) = (clinic.calendar.time(window.from), clinic.calendar.time(window.to));
    let doctor = Doctor::chosen_for(appointment);
    Some(Wish { doctor, day: from.date(), from: from.time(), to: to.time() })
}
