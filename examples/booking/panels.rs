//! The page around the diary. `html!` escapes every value, so what users type stays text.

use maud::{DOCTYPE, Markup, PreEscaped, html};
use reslot::{Appointment, Error, Op, Reason, Receipt, Refusal, Resources, Seat};

use crate::clinic::{Clinic, DOCTORS, next_working_day};
use crate::form::{Fields, NAME_CHARACTERS};
use crate::notices::Notice;

pub fn page(
    clinic: &Clinic,
    fields: &Fields,
    week: Markup,
    panel: Markup,
) -> Result<Markup, Error> {
    let (pending, seq) = clinic.bookmark.pending(&clinic.database)?;
    let (waiting, day) = (clinic.database.waiting()?, fields.day_shown(clinic));
    Ok(html! {
        (DOCTYPE)
        html lang="en" {
            meta charset="utf-8";
            meta name="viewport" content="width=device-width";
            title { "Storybook Clinic" }
            style { (PreEscaped(include_str!("style.css"))) }
            header {
                h1 { "Storybook Clinic" }
                p { "Click an appointment to cancel it, or a doctor to close the day." }
            }
            main.card { (week) }
            aside {
                section.card #panel { (panel) }
                section.card #notify {
                    h2 { "Clients to notify" span.count { (pending.len()) } }
                    @if !pending.is_empty() {
                        (notices(clinic, &pending))
                        form method="post" action="/notified" {
                            (hidden(&Fields::default().with("seq", seq).with("day", day)))
                            button.button { "Mark as notified" }
                        }
                    }
                }
                section.card #waiting {
                    h2 { "Waiting list" span.count { (waiting.len()) } }
                    @for client in &waiting {
                        p {
                            a href={ "/preview?op=cancel&day=" (day) "&id=" (client.id) } { b { (client.note) } }
                            (wish(clinic, client))
                        }
                    }
                }
            }
        }
    })
}

/// The form to book, as it was last filled in.
pub fn booking(clinic: &Clinic, fields: &Fields) -> Markup {
    let value =
        |name, default| Some(fields.get(name)).filter(|it| !it.is_empty()).unwrap_or(default);
    let day = match fields.day_shown(clinic) {
        day if day > clinic.today() || fields.op() == Some(Op::Book) => day,
        _ => next_working_day(clinic.today()),
    };
    html! {
        h2 { "New booking" }
        form.booking action="/preview" {
            label.wide { "Name" input name="name" value=(fields.get("name")) maxlength=(NAME_CHARACTERS) required; }
            label.wide { "Day" input type="date" name="day" value=(day) required; }
            label { "Free from" input type="time" name="from" value=(value("from", "09:00")) required; }
            label { "Until" input type="time" name="to" value=(value("to", "10:00")) required; }
            label { "Length" select name="length" {
                @for length in ["15m", "30m", "45m", "1h"] {
                    option selected[length == value("length", "30m")] { (length) }
                }
            } }
            label { "Doctor" select name="doctor" {
                option value="" { "Any" }
                @for doctor in DOCTORS { option selected[doctor == fields.get("doctor")] { (doctor) } }
            } }
            button.button.primary.wide name="op" value="book" { "Preview" }
        }
    }
}

pub fn preview(clinic: &Clinic, fields: &Fields, receipt: &Receipt, others: &[Notice]) -> Markup {
    let day = fields.day_shown(clinic);
    let doctor = format!("{} on {}", fields.get("doctor"), day.strftime("%a %-d %b"));
    html! {
        h2 { @match receipt.op {
            Op::Book if receipt.placed.is_none() => "Join the waiting list?",
            Op::Book => "Book this appointment?",
            Op::Cancel => "Cancel this appointment?",
            Op::Close => { "Close " (doctor) "?" }
            _ => { "Reopen " (doctor) "?" }
        } }
        (outcome(clinic, fields.get("name"), receipt, others, "would change"))
        form.buttons method="post" action="/confirm" {
            (hidden(fields))
            button.button.primary { "Confirm" }
            button.button formmethod="get" formaction="/" { "Back" }
        }
    }
}

pub fn done(
    clinic: &Clinic,
    fields: &Fields,
    receipt: &Receipt,
    others: &[Notice],
) -> Result<Markup, Error> {
    let client = receipt.id.as_ref().map(|id| clinic.database.get(id)).transpose()?.flatten();
    let name = client.as_ref().map_or("A client who has since cancelled", |it| &it.note);
    Ok(html! {
        h2 { @match receipt.op {
            Op::Book if receipt.placed.is_none() => "On the waiting list",
            Op::Book => "Booked",
            Op::Cancel => "Cancelled",
            Op::Close => "Closed for the day",
            _ => "Reopened",
        } }
        (outcome(clinic, name, receipt, others, "changed"))
        a.button href={ "/?day=" (fields.day_shown(clinic)) } { "New booking" }
    })
}

/// Says why not, and offers what would work instead.
pub fn refusal(clinic: &Clinic, fields: &Fields, refusal: &Refusal) -> Result<Markup, Error> {
    let mut offers = Vec::new();
    for seat in &refusal.alternatives {
        let end = seat.start.saturating_add(clinic.calendar.length(fields.get("length"))?);
        let offer = (fields.clone().with("day", clinic.calendar.time(seat.start).date()))
            .with("from", clinic.time(seat.start))
            .with("to", clinic.time(end));
        offers.push((clinic.describe(seat), offer));
    }
    if matches!(refusal.reason, Reason::Full { .. } | Reason::TooManyMoves { .. } | Reason::GaveUp)
    {
        offers.push(("Join the waiting list".into(), fields.clone().with("wait", "yes")));
    }
    Ok(html! {
        p.problem role="alert" { (refusal) "." }
        @if !offers.is_empty() { h3 { "What would work instead" } }
        @for (label, offer) in offers {
            form.offer action="/preview" { (hidden(&offer)) button.button { (label) } }
        }
        (booking(clinic, fields))
    })
}

pub fn mistake(clinic: &Clinic, fields: &Fields, why: &str) -> Markup {
    html! { p.problem role="alert" { (why) "." } (booking(clinic, fields)) }
}

pub fn hidden(fields: &Fields) -> Markup {
    html! { @for (name, value) in &fields.0 { input type="hidden" name=(name) value=(value); } }
}

/// What a receipt does to its own client, who is called `name`, and to the others.
fn outcome(
    clinic: &Clinic,
    name: &str,
    receipt: &Receipt,
    others: &[Notice],
    verb: &str,
) -> Markup {
    html! {
        @if let Some(client) = &receipt.cancelled {
            p.subject { b { (client.note) } (place(clinic, &client.seat)) (wish(clinic, client)) }
        } @else if receipt.op == Op::Book {
            p.subject { b { (name) } (place(clinic, &receipt.placed)) }
        }
        h3 { @match others.len() {
            0 => { "No other appointment " (verb) }
            1 => { "1 other appointment " (verb) }
            count => { (count) " other appointments " (verb) }
        } }
        (notices(clinic, others))
    }
}

fn notices(clinic: &Clinic, notices: &[Notice]) -> Markup {
    html! {
        @for notice in notices {
            p.moved {
                b { (notice.appointment.note) }
                del { (place(clinic, &notice.from)) }
                ins { (place(clinic, &notice.to)) }
            }
        }
    }
}

fn place(clinic: &Clinic, seat: &Option<Seat>) -> String {
    seat.as_ref().map_or("Waiting list".into(), |seat| clinic.describe(seat))
}

/// When the client is free, and for whom.
fn wish(clinic: &Clinic, client: &Appointment) -> Markup {
    html! {
        small {
            @for window in client.windows.iter() {
                "Free " (clinic.calendar.time(window.from).strftime("%a %-d %b %H:%M")) "–" (clinic.time(window.to))
            }
            @if let Resources::Only(doctors) = &client.resources {
                @for doctor in doctors { ", " (doctor) }
            }
        }
    }
}
