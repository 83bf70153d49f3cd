//! Draws a week, with a lane for each day and doctor, or for each day and room.
//!
//! A block says only which slots it takes. The stylesheet lays the lanes across a wide screen, and
//! on a phone stands those of one day upright.

use jiff::ToSpan;
use jiff::civil::Date;
use maud::{Markup, html};
use reslot::{Error, Id, Schedule, Slot, Window};
use serde::Deserialize;

use super::changes::SICK;
use super::effect::{Card, Effect};
use super::page::Desk;
use crate::clinic::{AFTERNOON, Clinic, DOCTORS, MORNING, Place, ROOMS, long_date};
use crate::web::Address;

#[derive(Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Rows {
    #[default]
    Doctors,
    Rooms,
}

/// What the task in hand is about.
#[derive(Default)]
pub struct Highlight {
    pub day: Option<Date>,
    pub subject: Option<Id>,
    pub effects: Vec<Effect>,
    /// Whether to draw the diary as it would be after `effects`, which are not committed.
    pub is_preview: bool,
}

pub fn draw(desk: &Desk, highlight: &Highlight) -> Result<Markup, Error> {
    let Desk { clinic, address, view } = desk;
    let wanted = view.show.or(highlight.day).unwrap_or(clinic.today());
    clinic.whole_day(wanted)?;
    let days = clinic.week(wanted);
    let (first, last) = (days[0], days[days.len() - 1]);
    let shown = days.iter().copied().find(|day| *day >= wanted).unwrap_or(last);
    let by_room = view.rows == Rows::Rooms;
    let show = |day: Date| address.with("show", day);

    // A clone of the schedule is cheap, and lets the whole week show one moment.
    let schedule = clinic.database.read(Schedule::clone)?;
    let blocks = blocks(&schedule, clinic.calendar.covering(first, last)?, highlight);
    let now = clinic.database.now()?;
    let week = Week { clinic, rows: view.rows, highlight, schedule, blocks, now };
    Ok(html! {
        section.card #week data-live {
            .heading {
                h2 { (first.strftime("%-d %b")) " – " (last.strftime("%-d %b %Y")) }
                .switch {
                    a #doctors href=(address.without("rows")) aria-current=(!by_room) { "Doctors" }
                    a #rooms href=(address.with("rows", "rooms")) aria-current=(by_room) { "Rooms" }
                }
                nav.switch aria-label="Weeks" {
                    a #earlier href=(show(first.saturating_sub(7.days()))) aria-label="Previous week" { "‹" }
                    a #today href=(show(clinic.today())) { "Today" }
                    a #later href=(show(first.saturating_add(7.days()))) aria-label="Next week" { "›" }
                }
            }
            nav.choices.days aria-label="Days" {
                @for &day in &days {
                    a id={ "show-" (day) } href={ (show(day)) "#week" } aria-current=(day == shown) {
                        small { (day.strftime("%a")) } " " b { (day.day()) }
                    }
                }
            }
            @for day in days { (week.day(day, day == shown)?) }
            p.legend aria-hidden="true" {
                span { i.block {} "Booked" } span { i.block.held {} "Held" }
                span { i.block.moved {} "Moved" } span { i.cleaning {} "Cleaning" }
            }
        }
    })
}

/// The appointments in `window`, each at the place where it is to be drawn.
fn blocks(schedule: &Schedule, window: Window, highlight: &Highlight) -> Vec<(Card, Place)> {
    let seated = schedule.list(window).into_iter();
    let mut blocks: Vec<_> =
        seated.filter_map(|seated| Some((Card::of(&seated), Place::of(&seated)?))).collect();
    for effect in highlight.effects.iter().filter(|_| highlight.is_preview) {
        blocks.retain(|(card, _)| card.id != effect.card.id);
        blocks.extend(effect.to.clone().map(|place| (effect.card.clone(), place)));
    }
    blocks.sort_by_key(|(_, place)| place.start);
    blocks
}

struct Week<'a> {
    clinic: &'a Clinic,
    rows: Rows,
    highlight: &'a Highlight,
    schedule: Schedule,
    blocks: Vec<(Card, Place)>,
    now: Slot,
}

impl Week<'_> {
    fn day(&self, day: Date, is_shown: bool) -> Result<Markup, Error> {
        let calendar = &self.clinic.calendar;
        let open = calendar.during(day, MORNING.start..AFTERNOON.end)?;
        // The last cleaning of the day can come after closing time.
        let hours = Window::new(open.from, open.to + 1);
        Ok(html! {
            .day.shown[is_shown] style={ "--slots: " (hours.length()) } {
                h3.today[day == self.clinic.today()] aria-label=(long_date(day)) {
                    small { (day.strftime("%a")) } " " b { (day.day()) }
                }
                .ruler aria-hidden="true" {
                    @for hour in MORNING.start..AFTERNOON.end {
                        @let slots = calendar.during(day, hour..hour + 1)?;
                        span style=(position(hours, slots)) { (self.clinic.time(slots.from)) }
                    }
                }
                @for resource in if self.rows == Rows::Rooms { ROOMS } else { DOCTORS } {
                    (self.lane(resource, day, hours))
                }
            }
        })
    }

    fn lane(&self, resource: &str, day: Date, hours: Window) -> Markup {
        let is_here = |place: &Place| {
            hours.contains(place.start) && (place.doctor == resource || place.room == resource)
        };
        let is_sick = self.schedule.closures(hours).iter().any(|closure| {
            closure.name == Some(SICK.into()) && closure.resources.contains(&resource.into())
        });
        let proposed = self.highlight.effects.iter().filter(|_| self.highlight.is_preview);
        let vacated = proposed.filter_map(|Effect { card, from, .. }| {
            from.as_ref()
                .filter(|from| is_here(from))
                .map(|from| Window::at(from.start, card.length))
        });
        let to_come = hours.intersection(Window::new(self.now, Slot::MAX));
        let reopen = Address::new("/desk/reopen").with("doctor", resource).with("day", day);
        html! {
            .lane role="group" aria-label={ (resource) ", " (long_date(day)) } {
                span { (resource) }
                .track {
                    @for open in self.schedule.open_windows(resource, to_come) {
                        .open style=(position(hours, open)) {}
                    }
                    @if is_sick {
                        a.sick id={ "sick-" (day) "-" (resource.replace(' ', "-")) } href=(reopen) {
                            (SICK) ". " u { "Reopen" }
                        }
                    }
                    @for slots in vacated { .vacated style=(position(hours, slots)) {} }
                    @for (card, place) in self.blocks.iter().filter(|(_, place)| is_here(place)) {
                        (self.block(card, place, hours))
                    }
                }
            }
        }
    }

    fn block(&self, card: &Card, place: &Place, hours: Window) -> Markup {
        let slots = Window::at(place.start, card.length);
        let is_subject = self.highlight.subject.as_ref() == Some(&card.id);
        let is_moved = self.highlight.effects.iter().any(|effect| effect.card.id == card.id);
        // A booking that is only proposed has no page to link to.
        let link = self.schedule.get(&card.id).map(|_| match self.rows {
            Rows::Doctors => card.link(),
            Rows::Rooms => card.link().with("rows", "rooms"),
        });
        let when = format!("{}–{}", self.clinic.time(slots.from), self.clinic.time(slots.to));
        html! {
            a.block.subject[is_subject].moved[is_moved && !is_subject].held[card.person.is_none()]
                id={ "block-" (card.id) } href=[link] style=(position(hours, slots))
                title={ (card.name()) ": " (card.visit) ", " (when) }
            {
                bdi { (card.name()) } " "
                small { @if self.rows == Rows::Rooms { (place.doctor) } @else { (place.room) } }
                span.unseen { ", " (when) }
            }
            @if card.cleaning.0 > 0 {
                .cleaning title="Cleaning" style=(position(hours, Window::at(slots.to, card.cleaning))) {}
            }
        }
    }
}

/// Tells the stylesheet where `slots` lie within `hours`.
fn position(hours: Window, slots: Window) -> String {
    format!("--from: {}; --length: {}", slots.from - hours.from, slots.length())
}
