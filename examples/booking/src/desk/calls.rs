//! Who has to be called because they were moved: the change feed, read from a bookmark.
//!
//! The bookmark moves only after the calls have been made. So a crash can bring a call back, but
//! cannot lose one. A loop that sends text messages would work in the same way.

use std::sync::Arc;

use axum::extract::{Form, State};
use maud::{Markup, html};
use reslot::{Action, Error, Schedule, Seq};
use serde::Deserialize;

use super::effect::Effect;
use crate::clinic::{Clinic, Place};
use crate::web::{Address, Problem, Reply};

#[derive(Deserialize)]
pub struct Called {
    /// The last receipt that was on the list. Whoever has moved since is still to be called.
    through: u64,
}

pub fn list(clinic: &Clinic) -> Result<Markup, Problem> {
    let (calls, through) = pending(clinic)?;
    // Receipts that call for no call need not be read again.
    if calls.is_empty() && through > clinic.called.get() {
        clinic.called.advance(through)?;
    }
    Ok(html! {
        section.card #calls data-live {
            .heading { h2 { "Clients to call" } span.count { (calls.len()) } }
            @for call in &calls {
                a.effect id={ "call-" (call.card.id) } href=(call.card.link()) {
                    strong { bdi { (call.card.name()) } " " small { (call.card.phone()) } }
                    (call.describe(clinic, "Waiting list"))
                }
            }
            @if !calls.is_empty() {
                form method="post" action="/desk/called" {
                    button.wide #called name="through" value=(through) { "Mark as called" }
                }
            }
        }
    })
}

pub async fn mark_as_called(clinic: State<Arc<Clinic>>, called: Form<Called>) -> Reply {
    let through = Seq(called.through);
    if through > clinic.database.read(Schedule::seq)? {
        return Err(Problem::bad_request("There is no such change."));
    }
    clinic.called.advance(through)?;
    Ok(Address::new("/desk").redirect())
}

/// One call for each client who is not where they think they are, and the last receipt read.
fn pending(clinic: &Clinic) -> Result<(Vec<Effect>, Seq), Error> {
    let database = &clinic.database;
    let mut through = clinic.called.get().max(database.last_expired()?);
    let mut calls = Vec::<Effect>::new();
    while let changes @ [.., (_, last)] = database.changes_with_requests(through, 500)?.as_slice() {
        through = last.seq;
        let schedule = database.read(Schedule::clone)?;
        for (request, receipt) in changes {
            if let Action::Reschedule(change) = &request.action
                && let Some(index) = calls.iter().position(|call| call.card.id == change.id)
            {
                // Only the desk's requests are urgent. A client who chose a new time knows it.
                if change.urgent {
                    calls[index].to = Place::new(receipt.placed.as_ref(), &receipt.also);
                } else {
                    calls.remove(index);
                }
            }
            for effect in Effect::on_others(&schedule, receipt) {
                match calls.iter_mut().find(|call| call.card.id == effect.card.id) {
                    Some(earlier) => earlier.to = effect.to,
                    None => calls.push(effect),
                }
            }
        }
    }
    // Another room is not worth a call, and a hold has nobody to call.
    let news = |place: &Option<Place>| place.clone().map(|place| (place.start, place.doctor));
    calls.retain(|call| call.card.person.is_some() && news(&call.from) != news(&call.to));
    Ok((calls, through))
}
