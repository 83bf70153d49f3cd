//! A page of charts, each with a column for each resource and time running down it.
//!
//! `sheets` decides which stretches of time are drawn, `lanes` what takes up each resource then,
//! and `chart` writes that as a grid. On a narrow screen the style sheet makes lists of the same
//! elements.

mod chart;
mod lanes;
mod sheets;

use std::collections::{HashMap, HashSet};
use std::fmt::{self, Write as _};
use std::io::{self, Write};

use self::chart::{Chart, Lane};
use super::{Export, footprint, last_resources};
use crate::formats::Timebase;
use crate::model::{Appointment, Resource, Window};

/// The most resources that are drawn beside each other. Further ones get a chart below.
const LANES: usize = 6;

pub(super) fn write(out: &mut impl Write, export: &Export<'_>, title: &str) -> io::Result<()> {
    let (timebase, selected) = (&export.timebase, export.selected());
    let (seated, waiting) =
        selected.split_at(selected.partition_point(|appointment| appointment.seat.is_some()));
    let zone =
        timebase.calendar().and_then(|calendar| calendar.zone().iana_name()).unwrap_or("slots");
    writeln!(
        out,
        "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" \
         content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
         <title>{title}</title>\n<style>\n{style}</style>\n\
         <header><h1>{title}</h1><p>{} seated · {} waiting · times in {}</p></header>\n<main>",
        seated.len(),
        waiting.len(),
        Text(zone),
        title = Text(title),
        style = include_str!("style.css"),
    )?;
    charts(out, export, seated)?;
    waiting_list(out, timebase, waiting)?;
    writeln!(out, "</main>\n</html>")
}

fn charts(out: &mut impl Write, export: &Export<'_>, seated: &[&Appointment]) -> io::Result<()> {
    let (timebase, resources) = (&export.timebase, resources(export, seated));
    let sheets = sheets::cut(&things(export, seated), export.period, timebase.calendar());
    let mut holders = HashMap::<(usize, &Resource), Vec<&Appointment>>::new();
    for appointment in export.appointments.iter() {
        let Some(held) = footprint(appointment) else { continue };
        let first = sheets.partition_point(|sheet| sheet.to <= held.from);
        for index in first..sheets.partition_point(|sheet| sheet.from < held.to) {
            last_resources(appointment).for_each(|resource| {
                holders.entry((index, resource)).or_default().push(appointment)
            });
        }
    }
    let mut lengths: Vec<_> = seated.iter().map(|appointment| appointment.length.0).collect();
    lengths.sort_unstable();
    let usual = lengths.get(lengths.len() / 10).copied().unwrap_or(1).max(1);
    let width = resources.len().div_ceil(resources.len().div_ceil(LANES).max(1)).max(1);
    for (index, &sheet) in sheets.iter().enumerate() {
        let skipped = Window::new(sheets[index.saturating_sub(1)].to, sheet.from);
        if !skipped.is_empty() {
            let skipped = timebase.show_window(skipped);
            writeln!(
                out,
                "<p class=\"skipped\">Not shown: {skipped}, in which nothing begins or ends.</p>"
            )?;
        }
        let around = Window::new(sheet.from.saturating_sub(1), sheet.to.saturating_add(1));
        let closures = export
            .schedule
            .iter()
            .flat_map(|schedule| schedule.closures(around))
            .collect::<Vec<_>>();
        let lanes: Vec<_> = (resources.iter().enumerate())
            .map(|(number, &resource)| {
                let holders = holders.get(&(index, resource)).map_or(&[][..], Vec::as_slice);
                let capacity =
                    export.schedule.as_ref().and_then(|schedule| schedule.capacity(resource));
                let blocks = lanes::blocks(export, resource, sheet, holders, &closures);
                Lane { resource, number, capacity: capacity.unwrap_or(1), blocks }
            })
            .collect();
        lanes
            .chunks(width)
            .try_for_each(|lanes| Chart::new(timebase, sheet, lanes, usual).write(out))?;
    }
    if sheets.is_empty() {
        writeln!(
            out,
            "<p class=\"skipped\">No appointment or closure begins or ends, so no time is shown.</p>"
        )?;
    }
    Ok(())
}

/// The times that must be drawn.
fn things(export: &Export<'_>, seated: &[&Appointment]) -> Vec<Window> {
    let closures = export
        .schedule
        .iter()
        .filter(|_| export.is_everyone())
        .flat_map(|schedule| schedule.closures(export.period));
    let closed = closures
        .filter(|closure| export.includes_any(&closure.resources))
        .map(|closure| closure.window);
    let held = seated.iter().filter_map(|appointment| footprint(appointment));
    held.chain(closed).map(|window| window.intersection(export.period)).collect()
}

/// The resources in service, in order, and then any others that have appointments.
fn resources<'a>(export: &'a Export<'_>, seated: &[&'a Appointment]) -> Vec<&'a Resource> {
    let used = seated.iter().flat_map(|appointment| last_resources(appointment));
    let mut seen = HashSet::new();
    let all = export.resources().iter().chain(used);
    all.filter(|&resource| export.includes_any([resource]) && seen.insert(resource)).collect()
}

fn waiting_list(
    out: &mut impl Write,
    timebase: &Timebase,
    waiting: &[&Appointment],
) -> io::Result<()> {
    if waiting.is_empty() {
        return Ok(());
    }
    writeln!(out, "<aside><h2>Waiting list</h2><ol>")?;
    for appointment in waiting {
        let mut details: Vec<_> =
            appointment.windows.iter().map(|&window| timebase.show_window(window)).collect();
        details = vec![details.join(", or "), timebase.show_length(appointment.length)];
        let (headline, more) = labels(appointment);
        details.extend(more);
        writeln!(
            out,
            "<li><b>{}</b> <small>{}</small></li>",
            Text(&headline),
            Text(&details.join(" · "))
        )?;
    }
    writeln!(out, "</ol></aside>")
}

/// What an appointment goes by, which is its note, its clients or its id, and the others of those.
fn labels(appointment: &Appointment) -> (String, Vec<String>) {
    let clients: Vec<_> = appointment.clients.iter().map(|client| client.as_str()).collect();
    let all = [appointment.note.trim().into(), clients.join(", "), appointment.id.to_string()];
    let mut labels = all.into_iter().filter(|label: &String| !label.is_empty());
    (labels.next().unwrap_or_default(), labels.collect())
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
