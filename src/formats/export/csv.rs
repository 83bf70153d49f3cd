//! A schedule as the requests that rebuild it. Each booking asks for the seat that it has.
//!
//! The order is what makes that work:
//!
//! 1. Groups, capacities and resources' own hours, which open the seats.
//! 2. The seated, and then the clock, after which nothing disturbs those who have begun.
//! 3. The pinned who lost a seat, and then the closures, which take it from them again.
//! 4. The seated who could have been in their way, and then the waiting in their order.

use std::io::{self, Write};

use super::{Context, Export, last_resources, last_seat};
use crate::formats::{Field, Fields, Json, Timebase, cells, json};
use crate::model::{Appointment, Op, Resource, Seat, Slot, Window};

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

/// The columns that follow those, if the schedule has any use for them.
const FURTHER_COLUMNS: [Field; 10] = [
    Field::Clients,
    Field::Also,
    Field::SeatAlso,
    Field::Before,
    Field::After,
    Field::Places,
    Field::Step,
    Field::Offset,
    Field::Capacity,
    Field::Group,
];

pub(super) fn write(out: &mut impl Write, export: &Export<'_>) -> io::Result<()> {
    let (timebase, context, selected) = (&export.timebase, &export.context, export.selected());
    let mut needs = Fields::new();
    selected.iter().try_for_each(|appointment| set_needs(&mut needs, appointment, timebase))?;
    let has_further =
        !(needs.is_empty() && context.capacities.is_empty() && context.groups.is_empty());
    let columns = || COLUMNS.into_iter().chain(FURTHER_COLUMNS.into_iter().filter(|_| has_further));
    row(out, columns().map(Field::name))?;
    let mut write =
        |fields: Fields<'_>| row(out, columns().map(|field| fields.get(field).unwrap_or_default()));
    let is_wanted = |resource| export.is_everyone() && export.includes_any([resource]);
    let (shut_out, others): (Vec<_>, Vec<_>) =
        selected.into_iter().partition(|it| is_shut_out(it, context));
    let lost = shut_out.iter().filter_map(|it| last_seat(it)).map(|seat| seat.start).min();
    let (early, rest): (Vec<_>, Vec<_>) = others.into_iter().partition(|it| {
        it.slots().is_some_and(|it| it.from < context.now || it.to <= lost.unwrap_or(Slot::MAX))
    });

    // A group can list only those that exist, so where they list each other, all are made first.
    let is_group = |name: &Resource| context.groups.iter().any(|group| group.name == *name);
    let is_nested = context.groups.iter().any(|group| group.resources.iter().any(is_group));
    let placeholders = context
        .groups
        .iter()
        .zip(std::iter::repeat(context.resources.get(..1).unwrap_or_default()))
        .filter(|_| is_nested);
    for (group, members) in
        placeholders.chain(context.groups.iter().map(|group| (group, &group.resources[..])))
    {
        let mut fields = Fields::new();
        fields.set(Field::Op, Op::SetGroup.name()).set(Field::Group, group.name.as_str());
        fields.set(Field::Resources, list(members)?);
        write(fields)?;
    }
    for (resource, capacity) in &context.capacities {
        let mut fields = about(Op::SetCapacity, resource);
        fields.set(Field::Capacity, capacity.to_string());
        write(fields)?;
    }
    for (resource, hours) in context.own_hours.iter().filter(|it| is_wanted(&it.0)) {
        let mut fields = about(Op::SetHours, resource);
        fields.set(
            Field::Hours,
            if hours.are_misread() { hours.restated() } else { hours.to_string() },
        );
        write(fields)?;
    }
    early.into_iter().try_for_each(|it| write(booking(it, it.seat.as_ref(), timebase)?))?;
    if context.now > Slot(0) && !context.has_system_clock && export.only_id.is_none() {
        let mut fields = Fields::new();
        fields.set(Field::Op, Op::Advance.name()).set(Field::To, time(context.now, timebase));
        write(fields)?;
    }
    for appointment in shut_out {
        write(booking(appointment, last_seat(appointment), timebase)?)?;
    }
    for (resource, window) in context
        .closures
        .iter()
        .filter(|(resource, window)| is_wanted(resource) && window.overlaps(export.period))
    {
        let mut fields = about(Op::Close, resource);
        set_window(
            &mut fields,
            [Field::From, Field::To],
            window.intersection(export.period),
            timebase,
        );
        write(fields)?;
    }
    rest.into_iter().try_for_each(|it| write(booking(it, it.seat.as_ref(), timebase)?))
}

/// Whether it is pinned, and waits for a closure to give its seat back.
fn is_shut_out(appointment: &Appointment, context: &Context) -> bool {
    let lost = appointment.lost_seat.as_ref().filter(|seat| seat.start >= context.now);
    lost.filter(|_| appointment.pinned).is_some_and(|seat| {
        let end = seat.start.saturating_add(appointment.length).saturating_add(appointment.after);
        let slots = Window::new(seat.start.saturating_sub(appointment.before), end);
        context.closures.iter().any(|(name, window)| {
            last_resources(appointment).any(|held| held == name) && window.overlaps(slots)
        })
    })
}

fn about(op: Op, resource: &Resource) -> Fields<'_> {
    let mut fields = Fields::new();
    fields.set(Field::Op, op.name()).set(Field::Resource, resource.as_str());
    fields
}

fn booking<'a>(
    appointment: &'a Appointment,
    seat: Option<&'a Seat>,
    timebase: &Timebase,
) -> io::Result<Fields<'a>> {
    let mut fields = Fields::new();
    fields.set(Field::Op, Op::Book.name()).set(Field::Id, appointment.id.as_str());
    fields.set(Field::Length, timebase.show_length(appointment.length));
    fields.set(Field::Note, &appointment.note);
    if let Some(seat) = seat {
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
    set_needs(&mut fields, appointment, timebase)?;
    if seat.is_some() && !appointment.also.is_empty() {
        fields.set(Field::SeatAlso, list(&appointment.also)?);
    }
    Ok(fields)
}

fn set_needs(
    fields: &mut Fields<'_>,
    appointment: &Appointment,
    timebase: &Timebase,
) -> io::Result<()> {
    let Appointment { clients, also_from, before, after, places, step, offset, .. } = appointment;
    if !clients.is_empty() {
        fields.set(Field::Clients, list(clients)?);
    }
    if !also_from.is_empty() {
        fields.set(Field::Also, json::lists(also_from).to_string());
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
    Ok(())
}

fn list(names: &[impl AsRef<str>]) -> io::Result<String> {
    Ok(serde_json::to_string(&names.iter().map(AsRef::as_ref).collect::<Vec<&str>>())?)
}

fn set_window(
    fields: &mut Fields<'_>,
    [from, to]: [Field; 2],
    window: Window,
    timebase: &Timebase,
) {
    fields.set(from, time(window.from, timebase)).set(to, time(window.to, timebase));
}

fn time(slot: Slot, timebase: &Timebase) -> String {
    match timebase.calendar() {
        Some(calendar) if !calendar.slots_are_days() => calendar.rfc3339(slot).to_string(),
        _ => timebase.show_slot(slot),
    }
}

fn row<'a>(out: &mut impl Write, row: impl Iterator<Item = &'a str>) -> io::Result<()> {
    for (column, text) in row.enumerate() {
        out.write_all(if column == 0 { b"" } else { b"," })?;
        cells::write(out, text)?;
    }
    out.write_all(b"\n")
}
