//! A schedule as the requests that rebuild it: closures, then the seated, each asking for the seat
//! that it has, then the waiting in their order.

use std::io::{self, Write};

use super::Export;
use crate::formats::{Field, Fields, Json, Timebase, cells, json};
use crate::model::{Appointment, Op, Slot, Window};

const COLUMNS: [Field; 15] = [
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
];

pub(super) fn write(out: &mut impl Write, export: &Export<'_>) -> io::Result<()> {
    row(out, COLUMNS.map(Field::name))?;
    let mut write =
        |fields: Fields<'_>| row(out, COLUMNS.map(|it| fields.get(it).unwrap_or_default()));
    for (resource, window) in export.closures {
        if export.only_id.is_none() && export.includes_resource(Some(resource)) {
            let mut fields = Fields::new();
            fields.set(Field::Op, Op::Close.name()).set(Field::Resource, resource.as_str());
            set_window(&mut fields, [Field::From, Field::To], *window, export.timebase);
            write(fields)?;
        }
    }
    export.selected().into_iter().try_for_each(|it| write(booking(it, export.timebase)?))
}

fn booking<'a>(appointment: &'a Appointment, timebase: &Timebase) -> io::Result<Fields<'a>> {
    let mut fields = Fields::new();
    fields.set(Field::Op, Op::Book.name()).set(Field::Id, appointment.id.as_str());
    fields.set(Field::Length, timebase.show_length(appointment.length));
    fields.set(Field::Note, &appointment.note);
    if let Some(seat) = &appointment.seat {
        fields.set(Field::Resource, seat.resource.as_str());
        let slots = Window::at(seat.start, appointment.length);
        set_window(&mut fields, [Field::Start, Field::End], slots, timebase);
    } else {
        fields.set(Field::Wait, "true");
    }
    if let [window] = appointment.windows[..] {
        set_window(&mut fields, [Field::From, Field::To], window, timebase);
    } else {
        let windows = Json::new(timebase).windows(&appointment.windows);
        fields.set(Field::Windows, serde_json::to_string(&windows)?);
    }
    if let Some(names) = json::names(&appointment.resources) {
        fields.set(Field::Resources, serde_json::to_string(&names)?);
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

fn set_window(
    fields: &mut Fields<'_>,
    [from, to]: [Field; 2],
    window: Window,
    timebase: &Timebase,
) {
    let time = |slot: Slot| match timebase.calendar() {
        Some(calendar) if !calendar.slots_are_days() => calendar.rfc3339(slot).to_string(),
        _ => timebase.show_slot(slot),
    };
    fields.set(from, time(window.from)).set(to, time(window.to));
}

fn row(out: &mut impl Write, row: [&str; COLUMNS.len()]) -> io::Result<()> {
    for (column, text) in row.into_iter().enumerate() {
        out.write_all(if column == 0 { b"" } else { b"," })?;
        cells::write(out, text)?;
    }
    out.write_all(b"\n")
}
