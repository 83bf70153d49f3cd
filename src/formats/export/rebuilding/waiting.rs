//! Sorts the waiting list by what it takes to make each wait again.
//!
//! Someone who is pinned or held, and has lost a seat, waits for that very seat. Booked like any other
//! who waits, they would take another. So they are given the seat, and then lose it once more.

use std::borrow::Cow;
use std::collections::HashMap;

use super::leeway::{former_members, loads};
use crate::Schedule;
use crate::formats::export::{last_footprint, last_resources};
use crate::model::{Appointment, Client, Filter, Resource, Resources, Seat, Slot, Window};

#[derive(Default)]
pub(super) struct Waiting<'a> {
    /// Those whose seat a closure, the hours, a group or a capacity keeps from them.
    pub shut_out: Vec<&'a Appointment>,
    /// Those among them whose seat must be closed until their clients are busy elsewhere.
    pub fenced: Vec<&'a Appointment>,
    /// Those whose seat others have, or whose resource is retired.
    pub crowded_out: Vec<&'a Appointment>,
    /// Those who take more places than any of their resources has now, and so would be refused.
    pub too_large: Vec<Cow<'a, Appointment>>,
    pub others: Vec<Cow<'a, Appointment>>,
}

impl<'a> Waiting<'a> {
    pub fn sort(list: Vec<&'a Appointment>, schedule: &Schedule, now: Slot) -> Waiting<'a> {
        let mut waiting = Waiting::default();
        let (mut early_visits, mut late_visits) = (Visits::default(), Visits::default());
        for appointment in list {
            let is_fixed = appointment.pinned || appointment.hold_until.is_some();
            let Some(seat) = appointment.lost_seat.as_ref().filter(|_| is_fixed) else {
                waiting.add_without_seat(Cow::Borrowed(appointment), schedule);
                continue;
            };
            let slots = Window::at(seat.start, appointment.length);
            let elsewhere = appointment.clients.iter().flat_map(|client| {
                schedule.agenda(Filter::new(slots).client(client)).map(|other| other.slots.from)
            });
            let first_elsewhere = elsewhere.min();
            let is_open = !is_shut_out(appointment, slots, schedule);
            let is_too_late = first_elsewhere.is_some_and(|start| start < now) || seat.start < now;
            if is_too_late {
                waiting.add_without_seat(narrowed(appointment, seat, schedule), schedule);
            } else if is_open && first_elsewhere.is_none() && late_visits.add(appointment, slots) {
                waiting.crowded_out.push(appointment);
            } else if (!is_open || is_vacant(&seat.resource, slots, schedule))
                && early_visits.add(appointment, slots)
            {
                waiting.shut_out.push(appointment);
                waiting.fenced.extend(is_open.then_some(appointment));
            } else {
                waiting.add_without_seat(narrowed(appointment, seat, schedule), schedule);
            }
        }
        waiting
    }

    fn add_without_seat(&mut self, appointment: Cow<'a, Appointment>, schedule: &Schedule) {
        let catalog = schedule.catalog();
        let listed = catalog.resolve(&appointment.resources);
        if appointment.places > 1 && catalog.usable(listed.as_ref(), appointment.places).is_empty()
        {
            self.too_large.push(appointment);
        } else {
            self.others.push(appointment);
        }
    }
}

/// When the clients are taken up by those who get their lost seats at one stage of the import.
#[derive(Default)]
struct Visits<'a>(HashMap<&'a Client, Vec<Window>>);

impl<'a> Visits<'a> {
    /// Adds those of `appointment`, and tells whether its clients were free for them.
    fn add(&mut self, appointment: &'a Appointment, slots: Window) -> bool {
        let mut taken =
            appointment.clients.iter().filter_map(|client| self.0.get(client)).flatten();
        if taken.any(|other| other.overlaps(slots)) {
            return false;
        }
        appointment.clients.iter().for_each(|client| self.0.entry(client).or_default().push(slots));
        true
    }
}

/// Whether the lost seat would not do even if nobody else were booked.
fn is_shut_out(appointment: &Appointment, slots: Window, schedule: &Schedule) -> bool {
    let closures = schedule.closures(last_footprint(appointment).unwrap_or(slots));
    let is_shut = |(resource, places): (&Resource, u32)| {
        let is_in_service = schedule.settings().resources.contains(resource);
        is_in_service
            && (schedule.open_windows(resource, slots) != [slots]
                || closures.iter().any(|closure| closure.resources.contains(resource))
                || schedule.capacity(resource).is_some_and(|capacity| capacity < places))
    };
    loads(appointment).any(is_shut) || former_members(appointment, schedule).next().is_some()
}

fn is_vacant(resource: &Resource, slots: Window, schedule: &Schedule) -> bool {
    let id = schedule.catalog().id(resource);
    id.is_some_and(|id| schedule.diary().seated_in(slots, Some(&id.into())).is_empty())
}

/// For someone who cannot be given their lost `seat` again, terms that allow no other.
fn narrowed<'a>(
    appointment: &Appointment,
    seat: &Seat,
    schedule: &Schedule,
) -> Cow<'a, Appointment> {
    let windows = Window::at(seat.start, appointment.length).into();
    let mut narrowed = Appointment { windows, ..appointment.clone() };
    if former_members(appointment, schedule).next().is_none() {
        let lists = [&mut narrowed.resources].into_iter().chain(&mut narrowed.also_from);
        for (list, resource) in lists.zip(last_resources(appointment)) {
            *list = Resources::Only(vec![resource.clone()]);
        }
    }
    Cow::Owned(narrowed)
}
