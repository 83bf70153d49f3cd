//! RFC 5545. Every line is whole UTF-8, at most 75 bytes, and ends in CRLF.
//!
//! Times are in UTC, so that the file needs no zone definitions and a repeated hour is exact.

use std::io::{self, Write};

use jiff::Timestamp;

use super::{Export, last_resources, last_seat};
use crate::calendar::Calendar;
use crate::model::{Appointment, DatabaseId, Slot};

const LINE_BYTES: usize = 75;
const UTC: &str = "%Y%m%dT%H%M%SZ";

/// A calendar must have a component, so one without events defines the zone that they would be in.
const PLACEHOLDER: [&str; 8] = [
    "BEGIN:VTIMEZONE",
    "TZID:UTC",
    "BEGIN:STANDARD",
    "DTSTART:19700101T000000",
    "TZOFFSETFROM:+0000",
    "TZOFFSETTO:+0000",
    "END:STANDARD",
    "END:VTIMEZONE",
];

fn status(appointment: &Appointment) -> &'static str {
    match (&appointment.seat, appointment.hold_until) {
        (None, _) => "CANCELLED",
        (Some(_), Some(_)) => "TENTATIVE",
        (Some(_), None) => "CONFIRMED",
    }
}

/// The name by which calendar programs know an appointment for life.
///
/// The number of the request that booked it is not enough for a series, because one request books
/// all its occurrences. So each occurrence after the first adds its own number. It depends on the
/// appointment alone, and so does not change when other occurrences are cancelled or purged.
fn uid(database: DatabaseId, appointment: &Appointment) -> String {
    let request = appointment.booked;
    match appointment.series.as_ref().and_then(|series| appointment.id.number_in(series)) {
        Some(number @ 2..) => format!("{database}-{request}-{number}@reslot"),
        _ => format!("{database}-{request}@reslot"),
    }
}

pub(super) struct Writer<'a, W> {
    pub out: W,
    pub calendar: &'a Calendar,
    pub database: DatabaseId,
    pub now: Timestamp,
}

impl<W: Write> Writer<'_, W> {
    pub fn write(mut self, export: &Export<'_>, gone: &[Appointment]) -> io::Result<()> {
        self.line("BEGIN:VCALENDAR")?;
        self.line("VERSION:2.0")?;
        self.line("PRODID:-//reslot//reslot//EN")?;
        // With a method, DTSTAMP is when the file was made. Without one, it would be the last change.
        self.line("METHOD:PUBLISH")?;
        let resource = export.only_resources.first().map(|resource| resource.as_str());
        if let Some(name) = resource.or(export.only_client.as_ref().map(|client| client.as_str())) {
            self.text("X-WR-CALNAME", name)?;
        }
        let selected = export.selected();
        for appointment in &selected {
            self.event(appointment, status(appointment))?;
        }
        for appointment in gone {
            self.event(appointment, "CANCELLED")?;
        }
        if selected.into_iter().chain(gone).all(|appointment| last_seat(appointment).is_none()) {
            PLACEHOLDER.into_iter().try_for_each(|line| self.line(line))?;
        }
        self.line("END:VCALENDAR")
    }

    /// Writes nothing for an appointment that never had a seat, since no calendar has seen it.
    fn event(&mut self, appointment: &Appointment, status: &str) -> io::Result<()> {
        let Some(seat) = last_seat(appointment) else { return Ok(()) };
        self.line("BEGIN:VEVENT")?;
        self.line(&format!("UID:{}", uid(self.database, appointment)))?;
        self.line(&format!("DTSTAMP:{}", self.now.strftime(UTC)))?;
        self.line(&format!("SEQUENCE:{}", appointment.revision))?;
        self.line(&format!("STATUS:{status}"))?;
        self.time("DTSTART", seat.start)?;
        self.time("DTEND", seat.start.saturating_add(appointment.length))?;
        let (id, note) = (appointment.id.as_str(), &appointment.note);
        self.text("SUMMARY", if note.trim().is_empty() { id } else { note })?;
        self.text("X-RESLOT-ID", id)?;
        let resources: Vec<_> =
            last_resources(appointment).map(|resource| resource.as_str()).collect();
        self.text("LOCATION", &resources.join(", "))?;
        appointment.clients.iter().try_for_each(|client| self.text("CONTACT", client.as_str()))?;
        if !appointment.note.is_empty() {
            self.text("DESCRIPTION", &appointment.note)?;
        }
        self.line("END:VEVENT")
    }

    fn time(&mut self, name: &str, slot: Slot) -> io::Result<()> {
        let time = self.calendar.time(slot);
        if self.calendar.slots_are_days() {
            self.line(&format!("{name};VALUE=DATE:{}", time.strftime("%Y%m%d")))
        } else {
            self.line(&format!("{name}:{}", time.timestamp().strftime(UTC)))
        }
    }

    fn text(&mut self, name: &str, text: &str) -> io::Result<()> {
        let mut line = format!("{name}:");
        for character in text.replace("\r\n", "\n").chars() {
            match character {
                '\\' | ';' | ',' => line.extend(['\\', character]),
                '\n' | '\r' => line.push_str("\\n"),
                // The format has no way to write the other control characters.
                _ if character.is_ascii_control() && character != '\t' => line.push(' '),
                _ => line.push(character),
            }
        }
        self.line(&line)
    }

    fn line(&mut self, mut line: &str) -> io::Result<()> {
        let mut room = LINE_BYTES;
        while line.len() > room {
            let cut = (0..=room).rfind(|&at| line.is_char_boundary(at)).unwrap_or(room);
            write!(self.out, "{}\r\n ", &line[..cut])?;
            (line, room) = (&line[cut..], LINE_BYTES - 1);
        }
        write!(self.out, "{line}\r\n")
    }
}
