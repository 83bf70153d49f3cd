//! The requests that rebuild a schedule.
//!
//! An appointment that could be booked on its seat today is an ordinary booking that asks for that
//! seat. Any other is [stated as it is](crate::Booking::as_is()): it may have begun, or it may be waiting.
//! The rows come in this order:
//!
//! 1. Retired resources, groups, holidays, capacities, hours and the clock.
//! 2. Those who are seated.
//! 3. Closures and retirements, and then the few who have yet to begin on a seat that is closed.
//! 4. Those who wait, in their order.

use std::collections::BTreeSet;

use super::{Export, last_resources};
use crate::Schedule;
use crate::formats::json::ToJson;
use crate::formats::{Field, Timebase};
use crate::model::{
    Appointment, Clock, Length, Op, Resource, Resources, Slot, Time, Window, limits,
};

/// One request.
pub(super) enum Step<'a> {
    Book { appointment: &'a Appointment, as_is: bool },
    Other(Vec<(Field, String)>),
}

/// How an appointment sits under today's rules.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Standing {
    /// It could be booked there.
    Sound,
    /// It has begun, or the rules for booking would not let it have that start now.
    Unbookable,
    /// A capacity was lowered after it had begun.
    BeyondCapacity,
    /// It has yet to begin, on a seat that is closed to it. A rewind or a walk-in leaves such a seat.
    Stranded,
    Waiting,
}

pub(super) fn steps<'a>(export: &'a Export<'_>) -> Vec<Step<'a>> {
    let selected = export.selected();
    let Some(schedule) = &export.schedule else {
        return selected
            .into_iter()
            .map(|appointment| Step::Book { appointment, as_is: false })
            .collect();
    };
    let mut plan = Plan { export, schedule, steps: Vec::new() };
    let retired = retired(schedule, &selected);
    let standings: Vec<_> = selected.into_iter().map(|one| (one, plan.standing(one))).collect();
    let overloads = standings.iter().filter(|(_, standing)| *standing == Standing::BeyondCapacity);
    let overloaded: BTreeSet<_> = overloads.flat_map(|(one, _)| last_resources(one)).collect();

    retired.iter().for_each(|resource| plan.about(Op::AddResource, resource, []));
    plan.groups();
    plan.holidays();
    for resource in export.resources().iter().chain(retired.iter().copied()) {
        // The capacity that those in the past had is not known, so there is room for any number.
        let places =
            if overloaded.contains(resource) { limits::PLACES } else { plan.capacity_of(resource) };
        if places > 1 {
            plan.capacity(resource, places);
        }
        plan.hours(resource);
    }
    // The lead and the horizon held when each appointment was booked, and do not apply to it again.
    plan.booking_rules(Length(0), None);
    plan.clock();
    plan.book(&standings, &[Standing::Sound, Standing::Unbookable, Standing::BeyondCapacity]);
    overloaded.into_iter().for_each(|resource| plan.capacity(resource, plan.capacity_of(resource)));
    plan.closures();
    retired.iter().for_each(|resource| plan.about(Op::RetireResource, resource, []));
    plan.booking_rules(schedule.settings().lead, schedule.settings().horizon);
    plan.book(&standings, &[Standing::Stranded]);
    plan.book(&standings, &[Standing::Waiting]);
    plan.steps
}

struct Plan<'a> {
    export: &'a Export<'a>,
    schedule: &'a Schedule,
    steps: Vec<Step<'a>>,
}

impl<'a> Plan<'a> {
    fn standing(&self, appointment: &Appointment) -> Standing {
        let entry = self.schedule.find(appointment.id.as_str()).map(|(_, entry)| entry);
        let Some((entry, start)) = entry.zip(appointment.start()) else { return Standing::Waiting };
        let (rules, now) = (self.schedule.rules(), self.export.now);
        let keeps_booking_rules = self.has_booking_rules() && !self.export.is_everyone();
        let is_on_step = self.schedule.catalog().is_on_stride(entry.terms.stride(), start);
        // The export of one appointment leaves the clock of the other database alone.
        let may_be_in_the_future = start >= now || self.export.only_id.is_some();
        if rules.is_overloaded(entry) {
            Standing::BeyondCapacity
        } else if may_be_in_the_future && !rules.is_sound(entry) {
            Standing::Stranded
        } else if start < now || keeps_booking_rules || !is_on_step {
            Standing::Unbookable
        } else {
            Standing::Sound
        }
    }

    /// Adds a row for each appointment that has one of the `wanted` standings.
    fn book(&mut self, all: &[(&'a Appointment, Standing)], wanted: &[Standing]) {
        for &(appointment, standing) in all.iter().filter(|(_, standing)| wanted.contains(standing))
        {
            self.steps.push(Step::Book { appointment, as_is: standing != Standing::Sound });
        }
    }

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
            self.group(&group.name, members);
        }
    }

    fn group(&mut self, name: &Resource, members: &[Resource]) {
        self.add(
            Op::SetGroup,
            [(Field::Group, name.to_string()), (Field::Resources, list(members))],
        );
    }

    fn capacity(&mut self, resource: &Resource, places: u32) {
        self.about(Op::SetCapacity, resource, [(Field::Capacity, places.to_string())]);
    }

    fn capacity_of(&self, resource: &Resource) -> u32 {
        let catalog = self.schedule.catalog();
        catalog.id(resource).map_or(1, |id| catalog.capacity(id))
    }

    fn holidays(&mut self) {
        if let Some(calendar) = &self.schedule.settings().calendar
            && !calendar.holidays.is_empty()
            && self.export.is_everyone()
        {
            let dates: Vec<_> = calendar.holidays.dates().map(|date| date.to_string()).collect();
            self.add(Op::SetHolidays, [(Field::Dates, dates.join(","))]);
        }
    }

    /// Sets the hours that `resource` has of its own, and its extra hours.
    fn hours(&mut self, resource: &Resource) {
        if !self.is_wanted(resource) {
            return;
        }
        if let Some(hours) = self.schedule.own_hours(resource) {
            let text = if hours.are_misread() { hours.restated() } else { hours.to_string() };
            self.about(Op::SetHours, resource, [(Field::Hours, text)]);
        }
        // An appointment that overlaps the period needs all of the time that was opened for it.
        let period = self.export.period;
        let opened = self.schedule.extra_hours(resource, ..).into_iter();
        for window in opened.filter(|window| window.overlaps(period)) {
            self.about(Op::Open, resource, self.ends(window));
        }
    }

    fn has_booking_rules(&self) -> bool {
        self.schedule.settings().lead > Length(0) || self.schedule.settings().horizon.is_some()
    }

    fn booking_rules(&mut self, lead: Length, horizon: Option<Length>) {
        let timebase = &self.export.timebase;
        if self.export.is_everyone() && self.has_booking_rules() {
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
