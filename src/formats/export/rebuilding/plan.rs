//! The requests of a rebuilding that are not bookings.

use super::leeway::Leeway;
use super::{Export, Step, exact_time, list, time};
use crate::Schedule;
use crate::formats::Field;
use crate::model::{Appointment, Clock, Length, Op, Resource, Slot, Window};

/// The name of the closures that keep someone off a seat for a part of the import.
const FENCE: &str = "reslot import";

pub(super) struct Plan<'a> {
    pub export: &'a Export<'a>,
    pub schedule: &'a Schedule,
    pub steps: Vec<Step<'a>>,
}

impl Plan<'_> {
    fn add(&mut self, op: Op, cells: impl IntoIterator<Item = (Field, String)>) {
        let op = (Field::Op, op.name().into());
        self.steps.push(Step::Other([op].into_iter().chain(cells).collect()));
    }

    pub fn about(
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

    pub fn groups(&mut self) {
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

    /// Sets the hours that `resource` has of its own, or says that it has none.
    fn own_hours(&mut self, resource: &Resource) {
        let text = match self.schedule.own_hours(resource) {
            Some(hours) if hours.are_misread() => hours.restated(),
            Some(hours) => hours.to_string(),
            None => "none".into(),
        };
        self.about(Op::SetHours, resource, [(Field::Hours, text)]);
    }

    pub fn opening(&mut self) {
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
                self.capacity(resource, places);
            }
            if !self.is_wanted(resource) {
                continue;
            }
            if schedule.own_hours(resource).is_some() {
                self.own_hours(resource);
            }
            // Whoever overlaps the period needs all of the time that was opened for them.
            let opened = schedule.extra_hours(resource, ..).into_iter();
            for window in opened.filter(|window| window.overlaps(export.period)) {
                self.about(Op::Open, resource, self.ends(window));
            }
        }
    }

    pub fn grant(&mut self, leeway: &Leeway) {
        for group in self.schedule.groups() {
            if let Some(former) = leeway.members.get(&group.name) {
                let all: Vec<_> = group.resources.iter().chain(former).cloned().collect();
                self.group(&group.name, &all);
            }
        }
        leeway.capacities.iter().for_each(|(resource, &places)| self.capacity(resource, places));
        for resource in &leeway.always_open {
            self.about(Op::SetHours, resource, [(Field::Hours, "24/7".into())]);
        }
    }

    pub fn withdraw(&mut self, leeway: &Leeway) {
        for group in self.schedule.groups() {
            if leeway.members.contains_key(&group.name) {
                self.group(&group.name, &group.resources);
            }
        }
        for resource in leeway.capacities.keys() {
            self.capacity(resource, self.schedule.capacity(resource).unwrap_or(1));
        }
        leeway.always_open.iter().for_each(|resource| self.own_hours(resource));
    }

    /// Closes or reopens the seats that some have lost.
    pub fn fence(&mut self, op: Op, waiting: &[&Appointment]) {
        for appointment in waiting {
            let Some(seat) = &appointment.lost_seat else { continue };
            let ends = self.ends(Window::at(seat.start, appointment.length));
            self.about(op, &seat.resource, ends.into_iter().chain([(Field::Name, FENCE.into())]));
        }
    }

    pub fn limit_moves(&mut self, limit: Option<u32>) {
        let limit = limit.map_or("none".into(), |moves| moves.to_string());
        self.add(Op::Adjust, [(Field::MaxMoves, limit)]);
    }

    pub fn booking_rules(&mut self, lead: Length, horizon: Option<Length>) {
        let (settings, timebase) = (self.schedule.settings(), &self.export.timebase);
        if self.export.is_everyone() && (settings.lead > Length(0) || settings.horizon.is_some()) {
            let horizon = horizon.map_or("none".into(), |horizon| timebase.show_length(horizon));
            self.add(
                Op::Adjust,
                [(Field::Lead, timebase.show_length(lead)), (Field::Horizon, horizon)],
            );
        }
    }

    pub fn clock(&mut self) {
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

    pub fn closures(&mut self) {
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
