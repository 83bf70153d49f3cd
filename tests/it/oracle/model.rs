//! The state of a schedule, and the rules about who may sit where.

use std::collections::BTreeMap;

use reslot::{Booking, ClosureName, Hours, Id, Resource, Resources, Settings, Slot, Time, Window};

use super::Story;

/// Opening hours, with a plain statement of the slots that they leave open.
pub type Timetable = (Hours, fn(u64) -> bool);

/// A start, with all the resources that go with it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Seat {
    pub start: Slot,
    /// The main one first.
    pub resources: Vec<Resource>,
}

impl Seat {
    pub fn of(seat: &reslot::Seat, also: &[Resource]) -> Seat {
        Seat {
            start: seat.start,
            resources: [&seat.resource].into_iter().chain(also).cloned().collect(),
        }
    }
}

/// An appointment.
#[derive(Clone, Debug)]
pub struct Party {
    pub terms: Booking,
    pub seat: Option<Seat>,
    /// The seat that a closure took, until it has another.
    pub lost: Option<Seat>,
    pub revision: u64,
    /// The request that booked it, and its place in that request's series.
    pub booked: (u64, usize),
    /// The slot at which it lapses.
    pub hold: Option<u64>,
    pub bond: Bond,
}

/// What ties someone who asks for a seat to a time, whatever the clock and the booking rules say.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Bond {
    None,
    /// It had this start, and may keep it.
    MayKeep(Slot),
    /// No other start will do.
    Start(Slot),
    /// No other seat will.
    Seat(Seat),
}

/// A closure, or a reopening. One without a name lifts those of all names.
#[derive(Clone)]
pub struct Closing {
    pub name: Option<ClosureName>,
    pub resources: Resources,
    pub window: Window,
    pub is_closed: bool,
}

impl Party {
    pub fn new(terms: Booking, booked: u64) -> Party {
        Party {
            terms,
            seat: None,
            lost: None,
            revision: 0,
            booked: (booked, 0),
            hold: None,
            bond: Bond::None,
        }
    }

    pub fn is_fixed(&self) -> bool {
        self.terms.pinned || self.hold.is_some()
    }

    pub fn slots(&self, seat: &Seat) -> Window {
        Window::at(seat.start, self.terms.length)
    }

    /// The slots for which it would hold its resources.
    pub fn held(&self, seat: &Seat) -> Window {
        Window::new(
            seat.start.saturating_sub(self.terms.before),
            self.slots(seat).to.saturating_add(self.terms.after),
        )
    }

    /// How many places of `resource` it would take in `slot`.
    pub fn takes(&self, seat: &Seat, resource: &Resource, slot: u64) -> u32 {
        match seat.resources.iter().position(|held| held == resource) {
            Some(0) if self.held(seat).contains(slot.into()) => self.terms.places,
            Some(_) if self.held(seat).contains(slot.into()) => 1,
            _ => 0,
        }
    }

    /// Whether on `seat` it would have a resource or a client in common with `other` on `theirs`,
    /// at the same time.
    pub fn meets(&self, seat: &Seat, other: &Party, theirs: &Seat) -> bool {
        self.held(seat).overlaps(other.held(theirs))
            && (seat.resources.iter().any(|resource| theirs.resources.contains(resource))
                || self.shares_a_client(other))
    }

    pub fn shares_a_client(&self, other: &Party) -> bool {
        self.terms.clients.iter().any(|client| other.terms.clients.contains(client))
    }

    /// Its list for the main resource, and then those for the others.
    pub fn lists(&self) -> impl Iterator<Item = &Resources> {
        [&self.terms.resources].into_iter().chain(&self.terms.also)
    }
}

#[derive(Clone)]
pub struct Model {
    /// Its resources are all that there ever were, in the order in which they first came.
    pub settings: Settings,
    pub retired: Vec<Resource>,
    /// For each name, the last one that applies counts.
    pub closures: Vec<Closing>,
    pub extra_hours: Vec<(Resources, Window)>,
    pub timetables: Vec<Timetable>,
    pub hours: Option<Hours>,
    pub own_hours: BTreeMap<Resource, Hours>,
    pub capacities: BTreeMap<Resource, u32>,
    /// A dissolved group has no members.
    pub groups: BTreeMap<Resource, Vec<Resource>>,
    pub parties: BTreeMap<Id, Party>,
    /// Whether the displaced are given no other time inside the notice period.
    pub spares_short_notice: bool,
    pub now: u64,
    pub seq: u64,
}

impl Model {
    pub fn new(story: &Story) -> Model {
        Model {
            settings: story.settings.clone(),
            retired: Vec::new(),
            closures: Vec::new(),
            extra_hours: Vec::new(),
            spares_short_notice: false,
            timetables: story.timetables.clone(),
            hours: None,
            own_hours: BTreeMap::new(),
            capacities: BTreeMap::new(),
            groups: BTreeMap::new(),
            parties: BTreeMap::new(),
            now: 0,
            seq: 0,
        }
    }

    pub fn in_service(&self) -> impl Iterator<Item = &Resource> {
        self.settings.resources.iter().filter(|it| !self.retired.contains(it))
    }

    pub fn capacity(&self, resource: &Resource) -> u32 {
        self.capacities.get(resource).copied().unwrap_or(1)
    }

    /// Whether `resource` is listed, by itself or through a group.
    pub fn includes(&self, resources: &Resources, resource: &Resource) -> bool {
        let Resources::Only(names) = resources else { return true };
        let mut names = names.clone();
        for _ in 0..self.groups.len() {
            let members: Vec<_> =
                names.iter().filter_map(|name| self.groups.get(name)).flatten().collect();
            names.extend(members.into_iter().cloned());
        }
        names.contains(resource)
    }

    pub fn is_closed(&self, resource: &Resource, slot: u64) -> bool {
        self.closures.iter().any(|closing| {
            closing.is_closed && self.is_closed_as(closing.name.as_ref(), resource, slot)
        })
    }

    pub fn is_closed_as(&self, name: Option<&ClosureName>, resource: &Resource, slot: u64) -> bool {
        let last = self.closures.iter().rev().find(|closing| {
            (closing.name.as_ref() == name || closing.name.is_none() && !closing.is_closed)
                && closing.window.contains(slot.into())
                && self.includes(&closing.resources, resource)
        });
        last.is_some_and(|closing| closing.is_closed)
    }

    pub fn is_open(&self, resource: &Resource, slot: u64) -> bool {
        let hours = self.own_hours.get(resource).or(self.hours.as_ref());
        let timetable = self.timetables.iter().find(|(text, _)| Some(text) == hours);
        !self.retired.contains(resource)
            && !self.is_closed(resource, slot)
            && (timetable.is_none_or(|(_, is_open)| is_open(slot))
                || self.extra_hours.iter().any(|(named, window)| {
                    window.contains(slot.into()) && self.includes(named, resource)
                }))
    }

    /// Whether the resources of `seat` are on the lists of `party`, and open to it.
    pub fn is_open_for(&self, party: &Party, seat: &Seat) -> bool {
        party.lists().zip(&seat.resources).all(|(list, resource)| {
            self.includes(list, resource)
                && each(party.slots(seat)).all(|slot| self.is_open(resource, slot))
                && !each(party.held(seat)).any(|slot| self.is_closed(resource, slot))
        })
    }

    /// Whether the windows and the step of a booking allow `start`. A calendar here has slots of an
    /// hour, in UTC.
    pub fn may_start(&self, terms: &Booking, start: u64) -> bool {
        let (slots, step) = (Window::at(start, terms.length), terms.step.0);
        let counted = if self.settings.calendar.is_some() { start % 24 } else { start };
        slots.length() == terms.length
            && terms.windows.iter().any(|window| window.covers(slots))
            && counted % step == terms.offset.0 % step
    }

    pub fn has_begun(&self, party: &Party) -> bool {
        party.seat.as_ref().is_some_and(|seat| seat.start.0 < self.now)
    }

    pub fn is_short_notice(&self, seat: &Seat) -> bool {
        seat.start.0 < self.now.saturating_add(self.settings.notice.0)
    }

    pub fn is_movable(&self, party: &Party) -> bool {
        !party.is_fixed() && party.seat.as_ref().is_some_and(|it| !self.is_short_notice(it))
    }

    /// Whether `party` may be given `seat`, if nobody else is there.
    pub fn allows(&self, party: &Party, seat: &Seat) -> bool {
        self.is_timely(party, seat)
            && self.assignments(party).contains(&seat.resources)
            && self.is_open_for(party, seat)
    }

    fn is_timely(&self, party: &Party, seat: &Seat) -> bool {
        let is_to_come = seat.start.0 >= self.now;
        let is_fair = match (&party.bond, &party.seat, &party.lost) {
            (Bond::Seat(only), ..) => seat == only,
            (Bond::Start(only), ..) => seat.start == *only,
            (Bond::MayKeep(start), ..) if seat.start == *start => true,
            (_, Some(_), _) => self.is_movable(party) && !self.is_short_notice(seat),
            (_, None, Some(lost)) if party.is_fixed() => seat == lost && is_to_come,
            (_, None, Some(lost)) => {
                let is_no_earlier = seat.start == lost.start
                    || seat.start > lost.start && !self.spares_short_notice;
                is_to_come && (is_no_earlier || !self.is_short_notice(seat))
            }
            (_, None, None) => self.bookable(&party.terms).contains(seat.start),
        };
        is_fair && self.may_start(&party.terms, seat.start.0)
    }

    /// The starts that the clock, the lead and the horizon leave to a booking.
    pub fn bookable(&self, terms: &Booking) -> Window {
        let Settings { lead, horizon, .. } = self.settings;
        let (lead, horizon) = if terms.urgent {
            (0, u64::MAX)
        } else {
            (lead.0, horizon.map_or(u64::MAX, u64::from))
        };
        Window::new(self.now.saturating_add(lead), self.now.saturating_add(horizon))
    }

    /// The slot that `time` begins. A calendar here has slots of an hour, in UTC.
    pub fn slot(time: Time) -> u64 {
        match time {
            Time::Instant(instant) => {
                instant.duration_since(std::time::UNIX_EPOCH).unwrap().as_secs() / 3600
            }
            Time::Slot(slot) => slot.0,
            _ => panic!("the model does not know {time:?}"),
        }
    }

    /// Every way to take a different resource that is large enough from each list of `party`.
    pub fn assignments(&self, party: &Party) -> Vec<Vec<Resource>> {
        let mut assignments = vec![Vec::new()];
        for list in party.lists() {
            let longer = assignments.iter().flat_map(|chosen: &Vec<Resource>| {
                let choices = self
                    .in_service()
                    .filter(|resource| self.includes(list, resource) && !chosen.contains(resource));
                choices.map(|resource| [&chosen[..], std::slice::from_ref(resource)].concat())
            });
            assignments = longer.collect();
        }
        assignments.retain(|chosen| self.capacity(&chosen[0]) >= party.terms.places);
        assignments
    }

    /// Every seat that [`Model::allows`], by start and then in the order of the resources.
    pub fn seats(&self, party: &Party) -> Vec<Seat> {
        let mut starts: Vec<u64> = party.terms.windows.iter().copied().flat_map(each).collect();
        starts.sort_unstable();
        starts.dedup();
        let assignments = self.assignments(party);
        let seats = starts.into_iter().flat_map(|start| {
            assignments
                .iter()
                .map(move |resources| Seat { start: start.into(), resources: resources.clone() })
        });
        seats.filter(|seat| self.is_timely(party, seat) && self.is_open_for(party, seat)).collect()
    }

    /// Whether `party` could sit on `seat` beside `others`.
    pub fn fits(&self, party: &Party, seat: &Seat, others: &[(&Party, &Seat)]) -> bool {
        let near: Vec<_> =
            others.iter().filter(|(other, taken)| party.meets(seat, other, taken)).collect();
        let has_room = |resource, slot| {
            let load: u32 =
                near.iter().map(|(other, taken)| other.takes(taken, resource, slot)).sum();
            load + party.takes(seat, resource, slot) <= self.capacity(resource)
        };
        seat.resources
            .iter()
            .all(|resource| each(party.held(seat)).all(|slot| has_room(resource, slot)))
            && !near.iter().any(|(other, taken)| {
                other.shares_a_client(party) && other.slots(taken).overlaps(party.slots(seat))
            })
    }

    /// Everyone but `party` who has a seat.
    pub fn others(&self, party: &Party) -> Vec<(&Party, &Seat)> {
        let others = self.parties.values().filter(|other| other.terms.id != party.terms.id);
        others.filter_map(|other| Some((other, other.seat.as_ref()?))).collect()
    }

    /// Whether `party` could sit on `seat` without anyone moving.
    pub fn is_free(&self, party: &Party, seat: &Seat) -> bool {
        self.fits(party, seat, &self.others(party))
    }

    pub fn free_seats(&self, party: &Party) -> Vec<Seat> {
        self.seats(party).into_iter().filter(|seat| self.is_free(party, seat)).collect()
    }

    /// How many others may move to seat `party`.
    pub fn limit(&self, party: &Party) -> usize {
        party.terms.max_moves.or(self.settings.max_moves).map_or(usize::MAX, |it| it as usize)
    }

    /// Whether the answer for `party` must be exact: it and all who could move take one place for
    /// one slot, and share no client with anyone.
    pub fn is_exact(&self, party: &Party) -> bool {
        let movable = self.parties.values().filter(|it| self.is_movable(it));
        movable.chain([party]).all(|one| {
            let Booking { id, length, before, after, places, also, .. } = &one.terms;
            (length.0, before.0, after.0, *places, also.len()) == (1, 0, 0, 1, 0)
                && !self
                    .parties
                    .values()
                    .chain([party])
                    .any(|other| other.terms.id != *id && other.shares_a_client(one))
        })
    }

    /// The waiting list, first come first.
    pub fn waiting(&self) -> Vec<&Party> {
        let mut waiting: Vec<_> = self.parties.values().filter(|it| it.seat.is_none()).collect();
        waiting.sort_by_key(|party| party.booked);
        waiting
    }
}

pub fn each(window: Window) -> std::ops::Range<u64> {
    window.from.0..window.to.0
}
