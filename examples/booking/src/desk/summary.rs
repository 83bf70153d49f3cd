//! Puts the database's answer into words: who would move, who did, or why it cannot be done.

use jiff::civil::Date;
use maud::{Markup, html};
use reslot::{Action, Error, NamedClosure, Op, Reason, Receipt, Refusal, Request, Resources};

use super::effect::Effect;
use super::page::{Desk, heading};
use super::week::Highlight;
use crate::clinic::{Clinic, long_date};
use crate::web::Address;

pub struct Summary<'a> {
    clinic: &'a Clinic,
    receipt: &'a Receipt,
    closure: Option<&'a NamedClosure>,
    subject: Option<Effect>,
    others: Vec<Effect>,
}

impl<'a> Summary<'a> {
    pub fn new(
        clinic: &'a Clinic,
        request: &'a Request,
        receipt: &'a Receipt,
    ) -> Result<Summary<'a>, Error> {
        let closure = match &request.action {
            Action::CloseNamed(closure) | Action::ReopenNamed(closure) => Some(closure),
            _ => None,
        };
        clinic.database.read(|schedule| {
            let subject = Effect::on_subject(schedule, request, receipt);
            let others = Effect::on_others(schedule, receipt);
            Summary { clinic, receipt, closure, subject, others }
        })
    }

    pub fn as_question(&self, proposal: &Address) -> Markup {
        html! {
            (heading(self.titles().0, self.day()))
            (self.effects("would change"))
            form method="post" action=(proposal) { button.primary.wide #confirm { "Confirm" } }
        }
    }

    pub fn as_done(&self) -> Markup {
        html! {
            (heading(self.titles().1, self.day()))
            (self.effects("changed"))
            @if let Some(subject) = self.subject.as_ref().filter(|_| self.receipt.op != Op::Cancel) {
                a.button.wide href=(subject.card.link()) { "Open the appointment" }
            }
        }
    }

    pub fn highlight(&self) -> Highlight {
        Highlight {
            day: self.day(),
            subject: self.receipt.id.clone(),
            effects: self.subject.iter().chain(&self.others).cloned().collect(),
            is_preview: false,
        }
    }

    /// What to ask beforehand, and what to say afterwards.
    fn titles(&self) -> (&'static str, &'static str) {
        match self.receipt.op {
            Op::Book if self.receipt.placed.is_none() => ("Add to the waiting list?", "Added"),
            Op::Book => ("Book this appointment?", "Booked"),
            Op::Reschedule => ("Reschedule like this?", "Rescheduled"),
            Op::Cancel => ("Cancel this appointment?", "Cancelled"),
            Op::Close => ("Close for the day?", "Closed for the day"),
            Op::Reopen => ("Reopen for the day?", "Reopened"),
            _ => ("Make this change?", "Done"),
        }
    }

    fn day(&self) -> Option<Date> {
        let place =
            self.subject.as_ref().and_then(|Effect { from, to, .. }| to.as_ref().or(from.as_ref()));
        let start =
            place.map(|place| place.start).or(self.closure.map(|closure| closure.window.from));
        start.map(|start| self.clinic.day_of(start))
    }

    fn effects(&self, changed: &str) -> Markup {
        let Summary { clinic, receipt, .. } = self;
        let nowhere = if receipt.op == Op::Cancel { "No appointment" } else { "Waiting list" };
        html! {
            @if let Some(subject) = &self.subject {
                .effect.subject {
                    strong { bdi { (subject.card.name()) } " " small { (subject.card.visit) } }
                    (subject.describe(clinic, nowhere))
                }
            }
            @if let Some(NamedClosure { resources: Resources::Only(doctors), window, .. }) = self.closure {
                .effect.subject {
                    @for doctor in doctors { strong { (doctor) } }
                    (long_date(clinic.day_of(window.from)))
                }
            }
            p.hint {
                @match self.others.len() {
                    0 => "Nobody else is affected.",
                    1 => { "One other appointment " (changed) ":" }
                    count => { (count) " other appointments " (changed) ":" }
                }
            }
            @for other in &self.others {
                .effect.moved.unseated[other.to.is_none()] {
                    strong { bdi { (other.card.name()) } }
                    (other.describe(clinic, "Waiting list"))
                }
            }
            @if !receipt.staying.is_empty() { p.hint { "Appointments that have begun stay as they are." } }
        }
    }
}

/// Says why, and links to the nearest times at which the same form would move nobody.
pub fn refusal(desk: &Desk, request: &Request, refusal: &Refusal) -> Result<Markup, Error> {
    let clinic = &desk.clinic;
    let why = match refusal.reason {
        Reason::Full { closed: true, .. } => "Nobody who could see them is working then.",
        Reason::Full { .. } => "That time is full, whoever is moved.",
        Reason::GaveUp => "No way was found to fit them in.",
        Reason::TooManyMoves { .. } => "Too many others would have to move.",
        Reason::ClientBusy => "This client has another appointment then.",
        Reason::WindowTooShort => "The visit does not fit between those times.",
        Reason::Past => "That time has passed.",
        Reason::Begun => "This appointment has begun, and can no longer move.",
        Reason::UnknownId => "This appointment has been cancelled.",
        _ => &refusal.message,
    };
    let length = match &request.action {
        Action::Book(booking) => Some(booking.length),
        Action::Reschedule(change) => clinic.database.get(&change.id)?.map(|found| found.length),
        _ => None,
    };
    Ok(html! {
        p.alert role="alert" { (why) }
        @if let Some(length) = length.filter(|_| !refusal.alternatives.is_empty()) {
            p.hint { "These are free:" }
            @for seat in &refusal.alternatives {
                @let instead = (desk.address.with("day", clinic.day_of(seat.start)))
                    .with("from", clinic.time(seat.start))
                    .with("to", clinic.time(seat.start + length));
                a.button.wide href=(instead) { (clinic.day_and_time(seat.start)) " · " (seat.resource) }
            }
        }
    })
}
