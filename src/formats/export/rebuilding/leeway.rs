//! How far groups, capacities and hours must give way for those who got a seat before they changed.

use std::collections::{BTreeMap, BTreeSet};

use super::waiting::Waiting;
use crate::Schedule;
use crate::formats::export::{last_footprint, last_resources, last_seat};
use crate::model::{Appointment, Resource, Resources, Slot, Window, limits};

/// What is granted for a part of the import, and then withdrawn.
#[derive(Default)]
pub(super) struct Leeway {
    /// For some groups, the resources that they no longer have.
    pub members: BTreeMap<Resource, BTreeSet<Resource>>,
    pub capacities: BTreeMap<Resource, u32>,
    pub always_open: BTreeSet<Resource>,
}

impl Leeway {
    /// What lets the `seated` have their seats, and those who are `shut_out` the ones they lost.
    pub fn for_earlier_rules(
        seated: &[&Appointment],
        shut_out: &[&Appointment],
        schedule: &Schedule,
    ) -> Leeway {
        let everyone = || seated.iter().chain(shut_out).copied();
        let mut leeway = Leeway::default();
        for (group, resource) in everyone().flat_map(|one| former_members(one, schedule)) {
            leeway.members.entry(group.clone()).or_default().insert(resource.clone());
        }
        for (resource, places) in peak_loads(everyone()) {
            leeway.make_room(resource, places, schedule);
        }
        for appointment in shut_out {
            let Some(seat) = last_seat(appointment) else { continue };
            let slots = Window::at(seat.start, appointment.length);
            let shut = last_resources(appointment).filter(|&resource| {
                has_hours(resource, schedule) && schedule.open_windows(resource, slots) != [slots]
            });
            leeway.always_open.extend(shut.cloned());
        }
        leeway
    }

    /// What lets those in who are crowded out or too large, beside the `seated`.
    pub fn for_crowd(
        seated: &[&Appointment],
        waiting: &Waiting<'_>,
        schedule: &Schedule,
    ) -> Leeway {
        let mut leeway = Leeway::default();
        let wanted: BTreeSet<_> =
            waiting.crowded_out.iter().flat_map(|one| last_resources(one)).collect();
        // Someone who is shut out by a capacity comes back in while it is raised.
        let everyone = seated.iter().chain(&waiting.crowded_out).chain(&waiting.shut_out).copied();
        let sharing = everyone.filter(|one| last_resources(one).any(|held| wanted.contains(held)));
        for (resource, places) in peak_loads(sharing) {
            if wanted.contains(resource) {
                leeway.make_room(resource, places, schedule);
            }
        }
        let catalog = schedule.catalog();
        for appointment in &waiting.too_large {
            let listed = catalog.usable(catalog.resolve(&appointment.resources).as_ref(), 1);
            if let Some(first) = listed.iter().next() {
                leeway.make_room(&catalog.name(first), appointment.places, schedule);
            }
        }
        leeway
    }

    fn make_room(&mut self, resource: &Resource, places: u32, schedule: &Schedule) {
        if schedule.capacity(resource).is_some_and(|capacity| capacity < places) {
            let raised = self.capacities.entry(resource.clone()).or_default();
            *raised = places.max(*raised);
        }
    }
}

/// Each resource of the last seat that its list no longer has, after a group that the list names.
pub(super) fn former_members<'a>(
    appointment: &'a Appointment,
    schedule: &Schedule,
) -> impl Iterator<Item = (&'a Resource, &'a Resource)> {
    let catalog = schedule.catalog();
    let lists = [&appointment.resources].into_iter().chain(&appointment.also_from);
    lists.zip(last_resources(appointment)).filter_map(move |(list, resource)| {
        let Resources::Only(names) = list else { return None };
        let is_group =
            |name: &&Resource| catalog.id(name).is_some_and(|id| !catalog.is_resource(id));
        let group = names.iter().find(is_group)?;
        let is_listed = catalog.expand(&catalog.resolve(list)?).contains(catalog.id(resource)?);
        (!is_listed).then_some((group, resource))
    })
}

/// Each resource of the last seat, with the places that the appointment takes of it.
pub(super) fn loads(appointment: &Appointment) -> impl Iterator<Item = (&Resource, u32)> {
    last_resources(appointment).zip([appointment.places].into_iter().chain(std::iter::repeat(1)))
}

/// The most places that would be taken of each resource at one time, if all had their last seats.
fn peak_loads<'a>(
    appointments: impl Iterator<Item = &'a Appointment>,
) -> impl Iterator<Item = (&'a Resource, u32)> {
    let mut changes = BTreeMap::<&Resource, Vec<(Slot, i64)>>::new();
    for appointment in appointments {
        let Some(held) = last_footprint(appointment) else { continue };
        for (resource, places) in loads(appointment) {
            let places = i64::from(places);
            changes.entry(resource).or_default().extend([(held.from, places), (held.to, -places)]);
        }
    }
    changes.into_iter().map(|(resource, mut changes)| {
        changes.sort_unstable();
        let (mut load, mut peak) = (0, 0);
        for (_, change) in changes {
            load += change;
            peak = load.max(peak);
        }
        (resource, peak.min(limits::PLACES.into()) as u32)
    })
}

fn has_hours(resource: &Resource, schedule: &Schedule) -> bool {
    let usual = schedule.settings().calendar.as_ref().and_then(|calendar| calendar.hours.as_ref());
    usual.or(schedule.own_hours(resource)).is_some()
}
