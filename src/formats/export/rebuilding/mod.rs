//! The requests that rebuild a schedule. Each booking asks for the seat that it has.
//!
//! The order is what makes that work:
//!
//! 1. What opens the seats: retired resources, groups, capacities, holidays and hours, with
//!    [leeway](Leeway) for those who came under other ones. The lead and the horizon are lifted,
//!    since they held when each was booked.
//! 2. The clock, and then the seated. Those who have begun are recorded as past.
//! 3. Those who are [shut out](Waiting) of a seat. The end of the leeway and the closures take it
//!    from them again.
//! 4. The seated who could have been in their way.
//! 5. Those who are crowded out, while capacities are raised once more, and the retirements.
//! 6. The lead and the horizon again, and then the rest of the waiting in their order.

mod leeway;
mod plan;
mod waiting;

use std::borrow::Cow;
use std::collections::BTreeSet;

use self::leeway::Leeway;
use self::plan::Plan;
use self::waiting::Waiting;
use super::{Export, last_footprint, last_resources, last_seat};
use crate::Schedule;
use crate::formats::json::ToJson;
use crate::formats::{Field, Timebase};
use crate::model::{Appointment, Length, Op, Resource, Resources, Seat, Slot, Time};

/// One request.
#[allow(clippy::large_enum_variant)]
pub(super) enum Step<'a> {
    Book { appointment: Cow<'a, Appointment>, seat: Option<&'a Seat>, is_past: bool },
    Other(Vec<(Field, String)>),
}

pub(super) fn steps<'a>(export: &'a Export<'_>) -> Vec<Step<'a>> {
    let selected = export.selected();
    let book = |appointment: &'a Appointment| Step::Book {
        appointment: Cow::Borrowed(appointment),
        seat: last_seat(appointment),
        is_past: has_begun(appointment, export),
    };
    let wait = |appointment| Step::Book { appointment, seat: None, is_past: false };
    let Some(schedule) = &export.schedule else {
        let step = |appointment: &'a Appointment| match appointment.seat {
            Some(_) => book(appointment),
            None => wait(Cow::Borrowed(appointment)),
        };
        return selected.into_iter().map(step).collect();
    };
    let retired = retired(schedule, &selected);
    let (seated, waiting): (Vec<_>, Vec<_>) =
        selected.into_iter().partition(|appointment| appointment.seat.is_some());
    let waiting = Waiting::sort(waiting, schedule, export.now);
    let lost = waiting.shut_out.iter().filter_map(|waiting| last_footprint(waiting));
    let lost = lost.map(|held| held.from).min().unwrap_or(Slot::MAX);
    let (early, late): (Vec<&Appointment>, Vec<_>) = seated.iter().partition(|appointment| {
        appointment.start().is_some_and(|start| start < export.now)
            || !has_begun(appointment, export)
                && last_footprint(appointment).is_some_and(|held| held.to <= lost)
    });

    let mut plan = Plan { export, schedule, steps: Vec::new() };
    let leeway = Leeway::for_earlier_rules(&early, &waiting.shut_out, schedule);
    retired.iter().for_each(|resource| plan.about(Op::AddResource, resource, []));
    plan.groups();
    plan.opening();
    plan.grant(&leeway);
    plan.booking_rules(Length(0), None);
    plan.clock();
    plan.steps.extend(early.into_iter().chain(waiting.shut_out.iter().copied()).map(book));
    plan.withdraw(&leeway);
    plan.closures();
    plan.fence(Op::Close, &waiting.fenced);
    plan.steps.extend(late.into_iter().map(book));
    plan.fence(Op::Reopen, &waiting.fenced);

    // While a capacity is raised, others could be moved into its places.
    let is_crowded = !(waiting.crowded_out.is_empty() && waiting.too_large.is_empty());
    let leeway = Leeway::for_crowd(&seated, &waiting, schedule);
    if is_crowded {
        plan.limit_moves(Some(0));
    }
    plan.grant(&leeway);
    plan.steps.extend(waiting.crowded_out.into_iter().map(book));
    plan.steps.extend(waiting.too_large.into_iter().map(wait));
    plan.withdraw(&leeway);
    retired.iter().for_each(|resource| plan.about(Op::RetireResource, resource, []));
    if is_crowded {
        plan.limit_moves(schedule.settings().max_moves);
    }

    plan.booking_rules(schedule.settings().lead, schedule.settings().horizon);
    plan.steps.extend(waiting.others.into_iter().map(wait));
    plan.steps
}

/// Whether it can only be recorded. One who walks in after hours has begun at the present.
fn has_begun(appointment: &Appointment, export: &Export<'_>) -> bool {
    appointment.slots().zip(export.schedule.as_ref()).is_some_and(|(slots, schedule)| {
        let is_shut = |resource| schedule.open_windows(resource, slots) != [slots];
        slots.from < export.now
            || slots.from == export.now && last_resources(appointment).any(is_shut)
    })
}

/// The resources that are out of service, but that a group or one of `appointments` still names.
fn retired<'a>(schedule: &'a Schedule, appointments: &[&Appointment]) -> Vec<&'a Resource> {
    let entries = schedule.catalog().resources().iter();
    let retired = entries.filter(|entry| entry.is_retired && entry.members.is_none());
    let mut retired: Vec<_> = retired.map(|entry| &entry.name).collect();
    let groups = schedule.groups();
    let mut named: BTreeSet<&str> =
        groups.iter().flat_map(|group| &group.resources).map(Resource::as_str).collect();
    for appointment in appointments.iter().filter(|_| !retired.is_empty()) {
        let lists = [&appointment.resources].into_iter().chain(&appointment.also_from);
        for list in lists {
            if let Resources::Only(names) = list {
                named.extend(names.iter().map(Resource::as_str));
            }
        }
        named.extend(last_resources(appointment).map(Resource::as_str));
    }
    retired.retain(|resource| named.contains(resource.as_str()));
    retired
}

pub(super) fn list(names: &[impl AsRef<str>]) -> String {
    names.iter().map(AsRef::as_ref).collect::<serde_json::Value>().to_string()
}

pub(super) fn exact_time(time: Time, timebase: &Timebase) -> String {
    time.to_json(timebase).to_string()
}

pub(super) fn time(slot: Slot, timebase: &Timebase) -> String {
    match timebase.calendar() {
        Some(calendar) if !calendar.slots_are_days() => calendar.rfc3339(slot).to_string(),
        _ => timebase.show_slot(slot),
    }
}
