//! The desk's changes to the diary. Each turns a form into a request, and [`propose`] does the rest.

use axum::extract::{Path, Query};
use axum::http::StatusCode;
use axum::response::IntoResponse;
use jiff::civil::Date;
use maud::{Markup, html};
use reslot::{Booking, Error, Request, Reschedule, Seq};
use serde::Deserialize;

use super::appointment::{self, Which};
use super::forms::{self, NewAppointment, Wish};
use super::page::{Desk, heading};
use super::summary::{self, Summary};
use super::week::Highlight;
use crate::clinic::Doctor;
use crate::web::layout::alert;
use crate::web::{Address, Problem, Proposal, Reply, Stage};

/// Sick days have a name of their own, so that ending one lifts no other closure.
pub const SICK: &str = "Off sick";

#[derive(Deserialize)]
pub struct Absence {
    doctor: Doctor,
    day: Date,
}

pub async fn book(
    desk: Desk,
    proposal: Proposal,
    Query(new): Query<NewAppointment>,
    Query(wish): Query<Wish>,
) -> Reply {
    let calendar = &desk.clinic.calendar;
    let request = || {
        let booking = Booking::new(&proposal.key, wish.window(calendar)?).resources(wish.doctor);
        let booking = new.visit.apply(booking, calendar)?.client(new.person.client()?);
        // The rules on how soon and how far ahead are for clients, not for the desk.
        Ok(booking.wait(new.wait).urgent(true).into())
    };
    propose(&desk, &proposal, request(), Some(wish.day), forms::booking_form(&new, &wish))
}

pub async fn reschedule(
    desk: Desk,
    proposal: Proposal,
    Query(Which { id }): Query<Which>,
    Query(wish): Query<Wish>,
) -> Reply {
    let request = wish.window(&desk.clinic.calendar).map(|window| {
        let change = Reschedule::new(&id).windows(window).resources(wish.doctor);
        // A client's own requests move nobody, and that limit has stayed with the appointment.
        change.without_max_moves().urgent(true).into()
    });
    propose(&desk, &proposal, request, Some(wish.day), appointment::reschedule_form(&id, &wish))
}

pub async fn cancel(desk: Desk, proposal: Proposal, Query(Which { id }): Query<Which>) -> Reply {
    propose(&desk, &proposal, Ok(Request::cancel(id)), None, html! {})
}

pub async fn close(desk: Desk, proposal: Proposal, absence: Query<Absence>) -> Reply {
    let request = Request::close_named(SICK, absence.doctor, desk.clinic.whole_day(absence.day)?);
    propose(&desk, &proposal, Ok(request), Some(absence.day), html! {})
}

pub async fn reopen(desk: Desk, proposal: Proposal, absence: Query<Absence>) -> Reply {
    let request = Request::reopen_named(SICK, absence.doctor, desk.clinic.whole_day(absence.day)?);
    propose(&desk, &proposal, Ok(request), Some(absence.day), html! {})
}

/// Shows what was committed, as the feed has it.
pub async fn done(desk: Desk, Path(seq): Path<u64>) -> Reply {
    let change = desk.clinic.database.changes_with_requests(seq.saturating_sub(1), 1)?.pop();
    let change = change.filter(|(_, receipt)| receipt.seq == Seq(seq));
    let (request, receipt) = change.ok_or(Problem::not_found("There is no such change."))?;
    let summary = Summary::new(&desk.clinic, &request, &receipt)?;
    let panel = html! { section.card { (summary.as_done()) } };
    desk.page("Done", panel, &summary.highlight())
}

/// Shows who would move for `request`, or commits it. If it cannot be done, `form` asks again.
fn propose(
    desk: &Desk,
    proposal: &Proposal,
    request: Result<Request, Error>,
    day: Option<Date>,
    form: Markup,
) -> Reply {
    let clinic = &desk.clinic;
    // A mistyped year has no week to show, but must still get its form back.
    let day = day.filter(|day| clinic.whole_day(*day).is_ok());
    let mut highlight = Highlight { day, ..Highlight::default() };
    let again =
        |why| html! { section.card { (heading("That is not possible", day)) (why) (form) } };
    let request = match request {
        Err(Error::Invalid(mistake)) => {
            let page = desk.page("Not possible", again(alert(Some(&mistake))), &highlight)?;
            return Ok((StatusCode::UNPROCESSABLE_ENTITY, page).into_response());
        }
        request => request?,
    };
    let stage = proposal.step(&clinic.database, request.clone())?;
    let panel = match &stage {
        Stage::Previewed(address) => return Ok(address.redirect()),
        Stage::Done(receipt) => {
            return Ok(Address::new(format!("/desk/done/{}", receipt.seq)).redirect());
        }
        Stage::Refused(refusal) => again(summary::refusal(desk, &request, refusal)?),
        Stage::Open(receipt) => {
            let summary = Summary::new(clinic, &request, receipt)?;
            highlight = Highlight { is_preview: true, ..summary.highlight() };
            html! { section.card #proposal data-live { (summary.as_question(&desk.address)) } }
        }
        // The new outcome is a click away, or it could slip under a click meant for the old one.
        Stage::Stale(afresh) => html! {
            section.card #proposal data-live {
                (heading("This preview is out of date", day))
                p.alert role="alert" {
                    "The diary has changed, and this would now turn out differently. Nothing was done."
                }
                a.button.primary.wide #afresh href=(afresh) { "Preview again" }
            }
        },
    };
    Ok((stage.status(), desk.page("Preview", panel, &highlight)?).into_response())
}
