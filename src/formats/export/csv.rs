//! The requests that rebuild a schedule, as rows of CSV.

use std::io::{self, Write};

use super::Export;
use super::rebuilding::{self, Step, exact_time, list, time};
use crate::formats::json::ToJson;
use crate::formats::{Field, Fields, Timebase, cells};
use crate::model::{Appointment, Op, Seat, Window};

/// The columns that are always there. Any other is added if a row has a use for it.
const COLUMNS: [Field; 16] = [
    Field::Op,
    Field::Id,
    Field::Resource,
    Field::Start,
    Field::End,
    Field::From,
    Field::To,
    Field::Windows,
    Field::Length,
    Field::Resources,
    Field::Pinned,
    Field::Prefer,
    Field::MaxMoves,
    Field::Wait,
    Field::Note,
    Field::Hours,
];

pub(super) fn write(out: &mut impl Write, export: &Export<'_>) -> io::Result<()> {
    let (timebase, steps) = (&export.timebase, rebuilding::steps(export));
    let mut used = Fields::new();
    for step in &steps {
        match step {
            Step::Other(cells) => cells.iter().for_each(|(field, _)| _ = used.set(*field, "")),
            Step::Book { appointment, as_is } => {
                set_further(&mut used, appointment, *as_is, timebase)
            }
        }
    }
    let further = Field::ALL.iter().filter(|&&field| used.has(field) && !COLUMNS.contains(&field));
    let columns: Vec<Field> = COLUMNS.iter().chain(further).copied().collect();
    row(out, columns.iter().map(|field| field.name()))?;
    for step in &steps {
        let mut fields = Fields::new();
        match step {
            Step::Other(cells) => {
                cells.iter().for_each(|(field, text)| _ = fields.set(*field, text))
            }
            Step::Book { appointment, as_is } => {
                fields = booking(appointment, *as_is, timebase)?;
                set_further(&mut fields, appointment, *as_is, timebase);
            }
        }
        row(out, columns.iter().map(|&field| fields.get(field).unwrap_or_default()))?;
    }
    Ok(())
}

/// The seat in the row of an appointment. Only a row that states it as it is can have a lost seat.
fn seat_of(appointment: &Appointment, as_is: bool) -> Option<&Seat> {
    // A change to one that waits may have given it other lists than its lost seat has resources for.
    let is_complete = appointment.also.len() == appointment.also_from.len();
    appointment.seat.as_ref().or(appointment.lost_seat.as_ref().filter(|_| as_is && is_complete))
}

fn booking<'a>(
    appointment: &'a Appointment,
    as_is: bool,
    timebase: &Timebase,
) -> io::Result<Fields<'a>> {
    let mut fields = Fields::new();
    fields.set(Field::Op, Op::Book.name()).set(Field::Id, appointment.id.as_str());
    fields.set(Field::Length, timebase.show_length(appointment.length));
    fields.set(Field::Note, &appointment.note);
    if let Some(seat) = seat_of(appointment, as_is) {
        fields.set(Field::Resource, seat.resource.as_str());
        let slots = Window::at(seat.start, appointment.length);
        set_window(&mut fields, [Field::Start, Field::End], slots, timebase);
    }
    if appointment.seat.is_none() {
        fields.set(Field::Wait, "true");
    }
    if let [window] = appointment.windows[..] {
        set_window(&mut fields, [Field::From, Field::To], window, timebase);
    } else {
        let windows = appointment.windows.to_json(timebase);
        fields.set(Field::Windows, serde_json::to_string(&windows)?);
    }
    if let crate::Resources::Only(names) = &appointment.resources {
        fields.set(Field::Resources, list(names));
    }
    if appointment.pinned {
        fields.set(Field::Pinned, "true");
    }
    if let Some(prefer) = appointment.prefer {
        fields.set(Field::Prefer, prefer.name());
    }
    if let Some(moves) = appointment.max_moves {
        fields.set(Field::MaxMoves, moves.to_string());
    }
    Ok(fields)
}

/// Sets the fields that are not among [`COLUMNS`].
fn set_further(
    fields: &mut Fields<'_>,
    appointment: &Appointment,
    as_is: bool,
    timebase: &Timebase,
) {
    let Appointment { clients, also_from, before, after, places, step, offset, .. } = appointment;
    if !clients.is_empty() {
        fields.set(Field::Clients, list(clients));
    }
    if seat_of(appointment, as_is).is_some() && !appointment.also.is_empty() {
        fields.set(Field::SeatAlso, list(&appointment.also));
    }
    if !also_from.is_empty() {
        fields.set(Field::Also, serde_json::json!(also_from).to_string());
    }
    if *places != 1 {
        fields.set(Field::Places, places.to_string());
    }
    for (field, length, usual) in [
        (Field::Before, before, 0),
        (Field::After, after, 0),
        (Field::Step, step, 1),
        (Field::Offset, offset, 0),
    ] {
        if length.0 != usual {
            fields.set(field, timebase.show_length(*length));
        }
    }
    if let Some(until) = appointment.hold_until {
        fields.set(Field::HoldUntil, exact_time(until, timebase));
    }
    if let Some(series) = &appointment.series {
        fields.set(Field::Series, series.to_string());
    }
    for (field, is_set) in [(Field::Urgent, appointment.urgent), (Field::AsIs, as_is)] {
        if is_set {
            fields.set(field, "true");
        }
    }
}

fn set_window(
    fields: &mut Fields<'_>,
    [from, to]: [Field; 2],
    window: Window,
    timebase: &Timebase,
) {
    fields.set(from, time(window.from, timebase)).set(to, time(window.to, timebase));
}

fn row<'a>(out: &mut impl Write, row: impl Iterator<Item = &'a str>) -> io::Result<()> {
    for (column, text) in row.enumerate() {
        out.write_all(if column == 0 { b"" } else { b"," })?;
        cells::write(out, text)?;
    }
    out.write_all(b"\n")
}
