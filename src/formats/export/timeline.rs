//! A page with a column for each resource and time running down it.
//!
//! The axis has a row from each start or end of an appointment to the next, and a row's height is
//! capped, so the page grows with the number of appointments and not with the time between them.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap, HashMap};
use std::fmt::{self, Write as _};
use std::io::{self, Write};

use super::{Export, last_resources};
use crate::formats::Timebase;
use crate::model::{Appointment, Length, Resource, Slot, Window};

/// Pixels for an appointment among the shortest tenth, and the least and most for any row.
const USUAL_HEIGHT: u64 = 46;
const LEAST_HEIGHT: u64 = 24;
const MOST_HEIGHT: u64 = 184;

/// Pixels for a long time in which nobody is booked.
const GAP_HEIGHT: u64 = 34;

pub(super) fn write(out: &mut impl Write, export: &Export<'_>, title: &str) -> io::Result<()> {
    let selected = export.selected();
    let (seated, waiting) = selected.split_at(selected.partition_point(|it| it.seat.is_some()));
    let page = Page { timebase: &export.timebase, axis: Axis::new(seated) };
    let columns = columns(export, seated);
    let zone = export.timebase.calendar().and_then(|it| it.zone().iana_name()).unwrap_or("slots");
    writeln!(
        out,
        "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" \
         content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
         <title>{title}</title>\n<style>\n{style}</style>\n\
         <header><h1>{title}</h1><p>{} seated · {} waiting · times in {}</p></header>",
        seated.len(),
        waiting.len(),
        Text(zone),
        title = Text(title),
        style = include_str!("timeline.css"),
    )?;
    page.waiting_list(out, waiting)?;
    writeln!(out, "<main style=\"--lanes:{}\"><div class=\"names\"><b></b>", columns.len())?;
    columns.iter().try_for_each(|(name, _)| writeln!(out, "<b>{}</b>", Text(name.as_str())))?;
    writeln!(out, "</div><div class=\"chart\">")?;
    page.rows(out)?;
    writeln!(out, "<div class=\"lanes\">")?;
    for (index, (_, appointments)) in columns.iter().enumerate() {
        // Steps of the golden angle keep neighbours' colours apart.
        writeln!(out, "<section style=\"--hue:{}\">", (215 + index * 137) % 360)?;
        let mut cards = appointments.iter().zip(side_by_side(appointments));
        cards.try_for_each(|(appointment, position)| page.card(out, appointment, position))?;
        writeln!(out, "</section>")?;
    }
    writeln!(out, "</div></div></main>\n</html>")
}

type Column<'a> = (&'a Resource, Vec<&'a Appointment>);

/// The given resources in order, and then any others that have appointments.
fn columns<'a>(export: &'a Export<'_>, seated: &[&'a Appointment]) -> Vec<Column<'a>> {
    let given = export.context.resources.iter().filter(|it| export.includes_any([*it]));
    let used = seated.iter().flat_map(|&appointment| {
        last_resources(appointment).map(move |resource| (resource, Some(appointment)))
    });
    let used = used.filter(|&(resource, _)| export.includes_any([resource]));
    let (mut columns, mut positions) = (Vec::<Column<'a>>::new(), HashMap::new());
    for (resource, appointment) in given.map(|it| (it, None)).chain(used) {
        let position = *positions.entry(resource).or_insert_with(|| {
            columns.push((resource, Vec::new()));
            columns.len() - 1
        });
        columns[position].1.extend(appointment);
    }
    columns
}

/// Sets appointments that overlap beside each other. Gives each its column, and how many columns
/// there are at its time. They must be in order of their starts.
fn side_by_side(appointments: &[&Appointment]) -> Vec<(usize, usize)> {
    let (mut positions, mut crowd) = (Vec::new(), 0);
    let (mut busy, mut idle) = (BinaryHeap::<Reverse<(Slot, usize)>>::new(), BTreeSet::new());
    let all = appointments.iter().filter_map(|appointment| appointment.slots());
    for slots in all.chain([Window::new(Slot::MAX, Slot::MAX)]) {
        while let Some(Reverse((_, column))) =
            busy.peek().copied().filter(|first| first.0.0 <= slots.from)
        {
            busy.pop();
            idle.insert(column);
        }
        if busy.is_empty() {
            let columns = std::mem::take(&mut idle).len();
            positions[crowd..].iter_mut().for_each(|(_, count)| *count = columns);
            crowd = positions.len();
        }
        let column = idle.pop_first().unwrap_or(busy.len());
        busy.push(Reverse((slots.to, column)));
        positions.push((column, 1));
    }
    positions
}

struct Row {
    start: Slot,
    top: u64,
    height: u64,
    is_gap: bool,
}

struct Axis(Vec<Row>);

impl Axis {
    fn new(seated: &[&Appointment]) -> Axis {
        let mut lengths: Vec<_> = seated.iter().map(|it| it.length).collect();
        lengths.sort_unstable();
        let usual = lengths.get(lengths.len() / 10).unwrap_or(&Length::ONE).0.max(1);
        let slots = seated.iter().filter_map(|it| it.slots());
        let mut edges: Vec<_> = slots.flat_map(|it| [(it.from, 1), (it.to, -1)]).collect();
        edges.sort_unstable();
        let (mut rows, mut top, mut busy) = (Vec::new(), 0, 0_i64);
        for (index, &(start, change)) in edges.iter().enumerate() {
            busy += change;
            let next = edges.get(index + 1).map(|edge| edge.0);
            if next != Some(start) {
                let length = Window::new(start, next.unwrap_or(start)).length().0;
                let to_scale = length.saturating_mul(USUAL_HEIGHT) / usual;
                let is_gap = busy == 0 && to_scale > MOST_HEIGHT;
                let height =
                    if is_gap { GAP_HEIGHT } else { to_scale.clamp(LEAST_HEIGHT, MOST_HEIGHT) };
                rows.push(Row { start, top, height, is_gap });
                top += height;
            }
        }
        Axis(rows)
    }

    fn top(&self, slot: Slot) -> u64 {
        self.0.get(self.0.partition_point(|row| row.start < slot)).map_or(0, |row| row.top)
    }
}

struct Page<'a> {
    timebase: &'a Timebase,
    axis: Axis,
}

impl Page<'_> {
    fn rows(&self, out: &mut impl Write) -> io::Result<()> {
        let mut previous_day = String::new();
        for row in &self.axis.0 {
            let (day, time) = self.label(row.start);
            let is_new_day = day != previous_day;
            writeln!(
                out,
                "<div class=\"row{}{}\" style=\"height:{}px\"><span><b>{day}</b> {time}</span></div>",
                if row.is_gap { " gap" } else { "" },
                if is_new_day && !time.is_empty() { " day" } else { "" },
                row.height,
            )?;
            previous_day = day;
        }
        Ok(())
    }

    /// The day and the time within it. Either may be empty.
    fn label(&self, slot: Slot) -> (String, String) {
        let shown = self.timebase.show_slot(slot);
        let Some(calendar) = self.timebase.calendar() else { return (String::new(), shown) };
        let time = shown.split_once(' ').map_or("", |(_, time)| time);
        (calendar.time(slot).strftime("%a %-d %b %Y").to_string(), time.into())
    }

    fn card(
        &self,
        out: &mut impl Write,
        appointment: &Appointment,
        (column, columns): (usize, usize),
    ) -> io::Result<()> {
        let Some(slots) = appointment.slots() else { return Ok(()) };
        let top = self.axis.top(slots.from);
        let [left, right] =
            [column, columns - column - 1].map(|others| 100.0 * others as f64 / columns as f64);
        let sides =
            if columns > 1 { format!(";left:{left:.2}%;right:{right:.2}%") } else { String::new() };
        let mut details = vec![self.timebase.show_length(appointment.length)];
        details.extend((appointment.places > 1).then(|| format!("{} places", appointment.places)));
        details.extend(appointment.clients.iter().map(ToString::to_string));
        writeln!(
            out,
            "<article{} style=\"top:{top}px;height:{}px{sides}\" title=\"{id}&#10;{}&#10;{note}\">\
             <b>{id}</b> <small>{}</small><p>{note}</p></article>",
            if appointment.pinned { " class=\"pinned\"" } else { "" },
            self.axis.top(slots.to) - top,
            self.timebase.show_window(slots),
            Text(&details.join(" · ")),
            id = Text(appointment.id.as_str()),
            note = Text(&appointment.note),
        )
    }

    fn waiting_list(&self, out: &mut impl Write, waiting: &[&Appointment]) -> io::Result<()> {
        if waiting.is_empty() {
            return Ok(());
        }
        writeln!(out, "<details><summary>Waiting list</summary><ol>")?;
        for appointment in waiting {
            let windows: Vec<_> =
                appointment.windows.iter().map(|&it| self.timebase.show_window(it)).collect();
            let (id, note) = (Text(appointment.id.as_str()), Text(&appointment.note));
            writeln!(out, "<li><b>{id}</b> {} <small>{note}</small></li>", windows.join(", or "))?;
        }
        writeln!(out, "</ol></details>")
    }
}

/// Text made safe for an element or a quoted attribute.
struct Text<'a>(&'a str);

impl fmt::Display for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|character| match character {
            '&' => f.write_str("&amp;"),
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '"' => f.write_str("&quot;"),
            '\'' => f.write_str("&#39;"),
            _ => f.write_char(character),
        })
    }
}
