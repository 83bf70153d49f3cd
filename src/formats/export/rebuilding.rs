//! The requests that rebuild a schedule. Each booking asks for the seat that it has.
//!
//! The order is what makes that work:
//!
//! 1. What opens the seats: retired resources, groups, capacities, holidays and hours. The lead and
//!    the horizon are lifted, since they held when each was booked.
//! 2. The clock, and then the seated. Those who have begun are recorded as past.
//! 3. The pinned who lost a seat, and then the closures, which take it from them again.
//! 4. The seated who could have been in their way.
//! 5. The retirements, the lead and the horizon again, and then the waiting in their order.

use std::collections::BTreeSet;

use super::{Export, last_resources, last_seat};
use crate::Schedule;
use crate::formats::json::ToJson;
use crate::formats::{Field, Timebase};
use crate::model::{Appointment, Clock, Length, Op, Resource, Resources, Seat, Slot, Time, Window};

/// One request.
pub(super) enum Step<'a> {
    Book { appointment: &'a Appointment, seat: Option<&'a Seat>, is_past: bool },
    Other(Vec<(Field, String)>),
}

pub(super) fn steps<'a>(export: &'a Export<'_>) -> Vec<Step<'a>> {
    let selected = export.selected();
    let book = |appointment: &'a Appointment| Step::Book {
        appointment,
        seat: appointment.seat.as_ref(),
        is_past: has_begun(appointment, export),
    };
    let Some(schedule) = &export.schedule else { return selected.into_iter().map(book).collect() };
    let retired = retired(schedule, &selected);
    let (shut_out, others): (Vec<_>, Vec<_>) = selected
        .into_iter()
        .partition(|appointment| is_shut_out(appointment, schedule, export.now));
    let lost =
        shut_out.iter().filter_map(|waiting| last_seat(waiting)).map(|seat| seat.start).min();
    let (seated, waiting): (Vec<_>, Vec<_>) =
        others.into_iter().partition(|other| other.seat.is_some());
    let (early, late): (Vec<_>, Vec<_>) = seated.into_iter().partition(|appointment| {
        appointment
            .slots()
            .is_some_and(|slots| slots.from < export.now || slots.to <= lost.unwrap_or(Slot::MAX))
    });

    let mut plan = Plan { export, schedule, steps: Vec::new() };
    retired.iter().for_each(|resource| plan.about(Op::AddResource, resource, []));
    plan.groups();
    plan.opening();
    plan.booking_rules(Length(0), None);
    plan.clock();
    plan.steps.extend(early.into_iter().map(book));
    let evicted =
        |appointment| Step::Book { appointment, seat: last_seat(appointment), is_past: false };
    plan.steps.extend(shut_out.into_iter().map(evicted));
    plan.closures();
    plan.steps.extend(late.into_iter().map(book));
    retired.iter().for_each(|resource| plan.about(Op::RetireResource, resource, []));
    plan.booking_rules(schedule.settings().lead, schedule.settings().horizon);
    plan.steps.extend(waiting.into_iter().map(book));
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

/// Whether it is pinned, and waits for a closure to give its seat back.
fn is_shut_out(appointment: &Appointment, schedule: &Schedule, now: Slot) -> bool {
    let lost = appointment.lost_seat.as_ref().filter(|seat| seat.start >= now);
    lost.filter(|_| appointment.pinned).is_some_and(|seat| {
        let end = seat.start.saturating_add(appointment.length).saturating_add(appointment.after);
        let closures =
            schedule.closures(Window::new(seat.start.saturating_sub(appointment.before), end));
        closures
            .iter()
            .any(|closure| last_resources(appointment).any(|held| closure.resources.contains(held)))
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

struct Plan<'a> {
    export: &'a Export<'a>,
    schedule: &'a Schedule,
    steps: Vec<Step<'a>>,
}

impl Plan<'_> {
    fn add(&mut self, op: Op, cells: impl IntoIterator<Item = (Field, String)>) {
        let op = (Field::Op, op.name().into());
        self.steps.push(Step::Other([op].into_iter().chain(cells).collect()));
    }

    fn about(
        &mut self,
        op: Op,
        resource: &Resource,
        cells: impl IntoIterator<Item = (Field, String)>,
    ) {
        self.add(op, [(Field::Resource, resource.to_string())].into_iter().chain(cells));
    }

    fn ends(&self, window: Window) -> [(Field, String); 2] {
        let timebase = &self.export.timebase;
        [(Field::From, time(window.from, timebase)), (Field::To, time(window.to, timebase))]
    }

    /// Whether the export is about the resource itself, and not just about somebody who has it.
    fn is_wanted(&self, resource: &Resource) -> bool {
        self.export.is_everyone() && self.export.includes_any([resource])
    }

    fn groups(&mut self) {
        let groups = self.schedule.groups();
        // A group can list only those that exist, so where they list each other, all are made first.
        let is_group = |name: &Resource| groups.iter().any(|group| group.name == *name);
        let is_nested = groups.iter().any(|group| group.resources.iter().any(is_group));
        let anyone = self.export.resources().get(..1).unwrap_or_default();
        let placeholders = groups.iter().filter(|_| is_nested).map(|group| (group, anyone));
        for (group, members) in
            placeholders.chain(groups.iter().map(|group| (group, &group.resources[..])))
        {
            self.add(
                Op::SetGroup,
                [(Field::Group, group.name.to_string()), (Field::Resources, list(members))],
            );
        }
    }

    fn opening(&mut self) {
        let (export, schedule) = (self.export, self.schedule);
        if let Some(calendar) = &schedule.settings().calendar
            && !calendar.holidays.is_empty()
            && export.is_everyone()
        {
            let dates: Vec<_> = calendar.holidays.dates().map(|date| date.to_string()).collect();
            self.add(Op::SetHolidays, [(Field::Dates, dates.join(","))]);
        }
        for resource in export.resources() {
            if let Some(places) = schedule.capacity(resource).filter(|&places| places > 1) {
                self.about(Op::SetCapacity, resource, [(Field::Capacity, places.to_string())]);
            }
            if !self.is_wanted(resource) {
                continue;
            }
            if let Some(hours) = schedule.own_hours(resource) {
                let text = if hours.are_misread() { hours.restated() } else { hours.to_string() };
                self.about(Op::SetHours, resource, [(Field::Hours, text)]);
            }
            // Whoever overlaps the period needs all of the time that was opened for them.
            let opened = schedule.extra_hours(resource, ..).into_iter();
            for window in opened.filter(|window| window.overlaps(export.period)) {
                self.about(Op::Open, resource, self.ends(window));
            }
        }
    }

    fn booking_rules(&mut self, lead: Length, horizon: Option<Length>) {
        let (settings, timebase) = (self.schedule.settings(), &self.export.timebase);
        if self.export.is_everyone() && (settings.lead > Length(0) || settings.horizon.is_some()) {
            let horizon = horizon.map_or("none".into(), |horizon| timebase.show_length(horizon));
            self.add(
                Op::Adjust,
                [(Field::Lead, timebase.show_length(lead)), (Field::Horizon, horizon)],
            );
        }
    }

    fn clock(&mut self) {
        let (export, catalog) = (self.export, self.schedule.catalog());
        let calendar = self.schedule.settings().calendar.as_ref();
        let is_manual = calendar.is_none_or(|calendar| calendar.clock != Clock::System);
        if export.now > Slot(0) && is_manual && export.only_id.is_none() {
            // Holds lapse by the exact time, which may lie inside a slot.
            let to = match self.schedule.tick(None) {
                tick if tick == catalog.tick(export.now) => time(export.now, &export.timebase),
                tick => exact_time(catalog.time(tick), &export.timebase),
            };
            self.add(Op::Advance, [(Field::To, to)]);
        }
    }

    fn closures(&mut self) {
        for closure in self.schedule.closures(self.export.period) {
            for resource in &closure.resources {
                if self.is_wanted(resource) {
                    let name = closure.name.as_ref().map(|name| (Field::Name, name.to_string()));
                    self.about(
                        Op::Close,
                        resource,
                        self.ends(closure.window).into_iter().chain(name),
                    );
                }
            }
        }
    }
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
