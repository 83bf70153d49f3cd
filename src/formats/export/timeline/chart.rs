//! Some resources on one sheet, as a grid.
//!
//! There is a row from each start or end of a block to the next. Its height follows its time, within
//! bounds, and grows until the text in it fits.

use std::io::{self, Write};

use super::lanes::{Block, Content, Position};
use super::{Text, labels};
use crate::formats::Timebase;
use crate::formats::export::last_resources;
use crate::model::{Appointment, Resource, Slot, Window};

/// Steps of the style sheet: for an appointment among the shortest tenth, for any row at least, and at most
/// for a row with an appointment and for one without.
const USUAL_HEIGHT: u64 = 30;
const LEAST_HEIGHT: u64 = 16;
const MOST_HEIGHT: u64 = 90;
const MOST_IDLE_HEIGHT: u64 = 45;

pub(super) struct Lane<'a> {
    pub resource: &'a Resource,
    /// Its place among all that are drawn, which gives it its colour.
    pub number: usize,
    pub capacity: u32,
    pub blocks: Vec<Block<'a>>,
}

pub(super) struct Chart<'a> {
    timebase: &'a Timebase,
    sheet: Window,
    lanes: &'a [Lane<'a>],
    /// Where the rows begin, and where the last ends.
    edges: Vec<Slot>,
    /// The slots that get the usual height.
    usual: u64,
}

impl<'a> Chart<'a> {
    pub fn new(
        timebase: &'a Timebase,
        sheet: Window,
        lanes: &'a [Lane<'a>],
        usual: u64,
    ) -> Chart<'a> {
        let windows = lanes
            .iter()
            .flat_map(|lane| &lane.blocks)
            .map(|block| block.window.intersection(sheet));
        let mut edges: Vec<_> =
            windows.chain([sheet]).flat_map(|window| [window.from, window.to]).collect();
        edges.sort_unstable();
        edges.dedup();
        Chart { timebase, sheet, lanes, edges, usual }
    }

    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        write!(out, "<div class=\"sheet\"><h2>{}</h2>\n<div class=\"chart\" ", self.heading())?;
        write!(out, "style=\"--lanes:{};grid-template-rows:auto", self.lanes.len())?;
        for height in self.heights() {
            write!(out, " minmax(calc({height}*var(--step)),auto)")?;
        }
        writeln!(out, " auto\">")?;
        for (row, &edge) in self.edges.iter().enumerate() {
            writeln!(out, "<time style=\"grid-row:{}\">{}</time>", row + 2, self.time(edge))?;
        }
        for (index, lane) in self.lanes.iter().enumerate() {
            // Steps of the golden angle keep neighbours' colours apart.
            let hue = (215 + lane.number * 137) % 360;
            write!(
                out,
                "<section style=\"grid-column:{};--hue:{hue}\"><h3>{}",
                index + 2,
                Text(lane.resource.as_str())
            )?;
            if lane.capacity > 1 {
                write!(out, " <small>{} places</small>", lane.capacity)?;
            }
            writeln!(out, "</h3>")?;
            lane.blocks.iter().try_for_each(|block| self.block(out, block, lane.resource))?;
            writeln!(out, "</section>")?;
        }
        writeln!(out, "</div></div>")
    }

    fn heading(&self) -> String {
        let Some(calendar) = self.timebase.calendar() else {
            return format!("Slots {}", self.timebase.show_window(self.sheet));
        };
        let mut days = [self.sheet.from, self.sheet.to.saturating_sub(1)]
            .map(|slot| calendar.time(slot).strftime("%A %-d %B %Y").to_string())
            .to_vec();
        days.dedup();
        days.join(" to ")
    }

    fn heights(&self) -> impl Iterator<Item = u64> {
        let blocks = self.lanes.iter().flat_map(|lane| &lane.blocks);
        let booked = blocks.filter(|block| matches!(block.content, Content::Appointments(_)));
        let booked = Window::joined(booked.map(|block| block.window).collect(), 0);
        self.edges.windows(2).map(move |pair| {
            let row = Window::new(pair[0], pair[1]);
            let next = booked.get(booked.partition_point(|window| window.to <= row.from));
            let is_shut = |lane: &Lane<'_>| {
                let ends = [lane.blocks.first(), lane.blocks.last()];
                ends.into_iter().flatten().any(|block| {
                    matches!(block.content, Content::OutsideHours) && block.window.covers(row)
                })
            };
            let most = match next {
                Some(window) if window.overlaps(row) => MOST_HEIGHT,
                // The night takes as little room as it can.
                _ if self.lanes.iter().all(is_shut) => LEAST_HEIGHT,
                _ => MOST_IDLE_HEIGHT,
            };
            (row.length().0.saturating_mul(USUAL_HEIGHT) / self.usual).clamp(LEAST_HEIGHT, most)
        })
    }

    fn block(
        &self,
        out: &mut impl Write,
        block: &Block<'_>,
        resource: &Resource,
    ) -> io::Result<()> {
        let (class, label) = match &block.content {
            Content::Appointments(_) => ("booked", String::new()),
            Content::Buffer => ("shade buffer", "Buffer".into()),
            Content::Taken => ("shade taken", "Taken".into()),
            Content::Closed(names) if names.is_empty() => ("shade closed", "Closed".into()),
            Content::Closed(names) => ("shade closed", format!("Closed: {}", names.join(", "))),
            Content::OutsideHours => ("shade hours", "Outside opening hours".into()),
            Content::Retired => ("shade hours", "Out of service".into()),
        };
        let shown = block.window.intersection(self.sheet);
        let [first, last] =
            [shown.from, shown.to].map(|slot| self.edges.partition_point(|&edge| edge < slot) + 2);
        write!(out, "<div class=\"{class}\" style=\"grid-row:{first}/{last}")?;
        let Position { column, columns } = block.position;
        if columns > 1 {
            let share = 100.0 / columns as f64;
            write!(out, ";--left:{:.2}%;--width:{share:.2}%", share * column as f64)?;
        }
        write!(out, "\">")?;
        let [from, to] = [block.window.from, block.window.to].map(|slot| self.time(slot));
        // Of a closure, only as much is known as shows whether it goes beyond the sheet.
        let is_closure = matches!(block.content, Content::Closed(_));
        let time = match (block.window.from < shown.from, block.window.to > shown.to) {
            (true, true) if is_closure => "throughout".into(),
            (true, false) if is_closure => format!("until {to}"),
            (false, true) if is_closure => format!("from {from}"),
            _ => format!("{from} – {to}"),
        };
        match &block.content {
            Content::Appointments(group) => group
                .iter()
                .try_for_each(|appointment| self.card(out, appointment, &time, resource))?,
            _ => write!(out, "<span>{} <small>{time}</small></span>", Text(&label))?,
        }
        writeln!(out, "</div>")
    }

    fn card(
        &self,
        out: &mut impl Write,
        appointment: &Appointment,
        time: &str,
        resource: &Resource,
    ) -> io::Result<()> {
        let (headline, more) = labels(appointment);
        let mut details = vec![time.to_owned()];
        details.extend((appointment.places > 1).then(|| format!("{} places", appointment.places)));
        let others = last_resources(appointment).filter(|&other| other != resource);
        details.extend(others.map(|other| format!("with {other}")));
        details.extend(appointment.pinned.then(|| "pinned".into()));
        let until = appointment.hold_until.map(|until| self.timebase.show_time(until));
        details.extend(until.map(|until| format!("held until {until}")));
        details.extend(more);
        let class = if appointment.hold_until.is_some() { " class=\"held\"" } else { "" };
        let (headline, details) = (Text(&headline), details.join(" · "));
        write!(out, "<article{class}><b>{headline}</b> <small>{}</small></article>", Text(&details))
    }

    /// When `slot` begins, without what the heading already says.
    fn time(&self, slot: Slot) -> String {
        let shown = self.timebase.show_slot(slot);
        let Some(calendar) = self.timebase.calendar() else { return shown };
        let (time, day) = (calendar.time(slot), calendar.time(self.sheet.from).date());
        match shown.split_once(' ') {
            None => time.strftime("%a %-d %b").to_string(),
            Some((_, clock)) if time.date() == day => clock.into(),
            Some((_, "00:00")) if slot == self.sheet.to => "24:00".into(),
            Some((_, clock)) => format!("{} {clock}", time.strftime("%-d %b")),
        }
    }
}
