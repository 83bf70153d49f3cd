//! Draws a week: a row for each doctor and day, and a column for each slot.

use maud::{Markup, html};
use reslot::calendar::jiff::civil::Date;
use reslot::calendar::jiff::{Timestamp, ToSpan};
use reslot::{Action, Appointment, Closure, Error, Id, Receipt, Request, Seat, Window};

use crate::clinic::{Clinic, DOCTORS, HOURS, LUNCH, working_days};
use crate::form::Fields;
use crate::notices::Notice;
use crate::panels::hidden;

/// An appointment as it is drawn.
#[derive(Clone)]
struct Block {
    id: Id,
    name: String,
    seat: Seat,
    slots: Window,
}

impl Block {
    fn new(appointment: &Appointment, seat: Option<&Seat>) -> Option<Block> {
        let (id, name, seat) = (appointment.id.clone(), appointment.note.clone(), seat?.clone());
        Some(Block { id, name, slots: Window::at(seat.start, appointment.length), seat })
    }
}

/// The change that the page is about.
#[derive(Default)]
pub struct Highlight {
    subject: Option<Id>,
    others: Vec<Id>,
    /// In a preview, what to draw instead of where the others are now.
    proposed: Option<Vec<Block>>,
}

impl Highlight {
    pub fn done(receipt: Receipt, notices: Vec<Notice>) -> Highlight {
        let others = notices.into_iter().map(|notice| notice.appointment.id).collect();
        Highlight { subject: receipt.id, others, proposed: None }
    }

    pub fn preview(request: Request, receipt: Receipt, notices: Vec<Notice>) -> Highlight {
        let mut blocks: Vec<_> =
            notices.iter().filter_map(|it| Block::new(&it.appointment, it.to.as_ref())).collect();
        if let (Action::Book(booking), Some(seat)) = (request.action, receipt.placed.clone()) {
            let slots = Window::at(seat.start, booking.length);
            blocks.push(Block { id: booking.id, name: booking.note, seat, slots });
        }
        Highlight { proposed: Some(blocks), ..Highlight::done(receipt, notices) }
    }
}

/// The week that holds `day`. Weeks are counted from today, so the first shows what is to come.
pub fn week(clinic: &Clinic, day: Date, highlight: &Highlight) -> Result<Markup, Error> {
    let into_week = (day.duration_since(clinic.today()).as_hours() / 24).rem_euclid(7);
    let first = day.saturating_sub(into_week.days());
    let last = first.saturating_add(6.days());
    let window = clinic.calendar.covering(first, last)?;
    let (appointments, closures) =
        clinic.database.read(|schedule| (schedule.list(window), schedule.closures(window)))?;

    let mut blocks: Vec<_> =
        appointments.iter().filter_map(|it| Block::new(it, it.seat.as_ref())).collect();
    if let Some(proposed) = &highlight.proposed {
        blocks.retain(|block| !highlight.others.contains(&block.id));
        blocks.extend(proposed.iter().cloned());
    }
    let sheet = Sheet { clinic, blocks, closures, highlight };
    Ok(html! {
        nav {
            h2 { (first.strftime("%-d %B")) " – " (last.strftime("%-d %B %Y")) }
            a.button href={ "/?day=" (first.saturating_sub(7.days())) } { "‹ Previous" }
            a.button href="/" { "Today" }
            a.button href={ "/?day=" (first.saturating_add(7.days())) } { "Next ›" }
        }
        .hours { @for hour in HOURS { span { (format!("{hour:02}:00")) } } }
        @for day in working_days(first).take(5).filter(|day| clinic.hours(*day).is_ok()) {
            .day {
                h3.today[day == clinic.today()] { (day.strftime("%a")) b { (day.day()) } }
                div { @for doctor in DOCTORS { (sheet.row(day, doctor)?) } }
            }
        }
    })
}

struct Sheet<'a> {
    clinic: &'a Clinic,
    blocks: Vec<Block>,
    closures: Vec<Closure>,
    highlight: &'a Highlight,
}

impl Sheet<'_> {
    fn row(&self, day: Date, doctor: &str) -> Result<Markup, Error> {
        let Sheet { clinic, highlight, .. } = self;
        let hours = clinic.hours(day)?;
        let columns = |slots: Window| {
            let before = Window::new(hours.from, slots.from).length();
            format!("grid-column: {} / span {}", before.0 + 1, slots.length())
        };
        let is_closed = (self.closures.iter())
            .any(|it| it.window.overlaps(hours) && it.resources.contains(&doctor.into()));
        let passed = hours.intersection(Window::new(0, clinic.calendar.slot(Timestamp::now())?));
        let op = if is_closed { "reopen" } else { "close" };
        let blocks =
            self.blocks.iter().filter(|it| it.seat.resource == doctor && hours.covers(it.slots));
        Ok(html! {
            .row.closed[is_closed] {
                form action="/preview" {
                    (hidden(&Fields::default().with("day", day).with("doctor", doctor)))
                    button name="op" value=(op) { (doctor) " " small { (op) } }
                }
                .track style={ "--slots: " (hours.length()) } {
                    @if !passed.is_empty() { .shut style=(columns(passed)) {} }
                    .shut style=(columns(clinic.calendar.during(day, LUNCH)?)) {}
                    @for block in blocks {
                        a.block
                            .subject[highlight.subject.as_ref() == Some(&block.id)]
                            .moved[highlight.others.contains(&block.id)]
                            style=(columns(block.slots))
                            title={ (block.name) ", " (clinic.describe(&block.seat)) }
                            href={ "/preview?op=cancel&day=" (day) "&id=" (block.id) }
                        { (block.name) }
                    }
                }
            }
        })
    }
}
