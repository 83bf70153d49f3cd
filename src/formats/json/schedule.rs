//! What queries return.

use serde::{Deserialize, Serialize};

use super::scalars::is_default;
use super::{Length, Time, ToJson};
use crate::formats::Timebase;
use crate::model::{self, Client, ClosureName, Id, Prefer, Resource, Resources, Revision};

/// Where an appointment takes place.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Seat {
    /// Its main resource.
    pub resource: Resource,
    /// When it begins.
    pub start: Time,
    /// Its further resources.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub also: Vec<Resource>,
}

impl Seat {
    pub(super) fn new(seat: &model::Seat, also: &[Resource], timebase: &Timebase) -> Seat {
        let (resource, start) = (seat.resource.clone(), seat.start.to_json(timebase));
        Seat { resource, start, also: also.to_vec() }
    }
}

/// An [`Appointment`](crate::Appointment). A term that is at its default is `None` or empty.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Appointment {
    /// The application's name for it.
    pub id: Id,
    /// Its main resource, unless it waits.
    pub resource: Option<Resource>,
    /// When it begins, unless it waits.
    pub start: Option<Time>,
    /// When it ends, unless it waits.
    pub end: Option<Time>,
    /// How often it has changed.
    pub revision: Revision,
    /// Whether it is on the waiting list.
    pub waiting: bool,
    /// Whether it is never moved automatically.
    pub pinned: bool,
    /// How long it takes.
    pub length: Length,
    /// When the client is free: the two ends of each window.
    pub windows: Vec<[Time; 2]>,
    /// The resources that may serve it, unless all may.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub resources: Option<Vec<Resource>>,
    /// Its own choice among free seats.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub prefer: Option<Prefer>,
    /// Its own limit on moves.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_moves: Option<u32>,
    /// The application's own text.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub note: String,
    /// The further resources that it has.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub also: Vec<Resource>,
    /// The lists from which it takes those.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub also_from: Vec<Resources>,
    /// Who attends.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub clients: Vec<Client>,
    /// How many places it takes, unless that is 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub places: Option<u32>,
    /// The buffer before it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub before: Option<Length>,
    /// The buffer after it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub after: Option<Length>,
    /// The distance between the starts that it may take.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub step: Option<Length>,
    /// The offset of those starts.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub offset: Option<Length>,
    /// When it lapses, if it is held.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hold_until: Option<Time>,
    /// The series that it belongs to.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub series: Option<Id>,
    /// Whether it ignores the lead and the horizon.
    #[serde(default, skip_serializing_if = "is_default")]
    pub urgent: bool,
    /// The seat that a closure took from it, while it waits for another.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lost_seat: Option<Seat>,
}

impl ToJson for model::Appointment {
    type Form = Appointment;

    fn to_json(&self, timebase: &Timebase) -> Appointment {
        let unless =
            |length: model::Length, usual| (length.0 != usual).then(|| length.to_json(timebase));
        Appointment {
            id: self.id.clone(),
            resource: self.seat.as_ref().map(|seat| seat.resource.clone()),
            start: self.slots().map(|slots| slots.from.to_json(timebase)),
            end: self.slots().map(|slots| slots.to.to_json(timebase)),
            revision: self.revision,
            waiting: self.seat.is_none(),
            pinned: self.pinned,
            length: self.length.to_json(timebase),
            windows: self.windows.to_json(timebase),
            resources: match &self.resources {
                Resources::Only(names) => Some(names.clone()),
                Resources::All => None,
            },
            prefer: self.prefer,
            max_moves: self.max_moves,
            note: self.note.clone(),
            also: if self.seat.is_some() { self.also.clone() } else { Vec::new() },
            also_from: self.also_from.clone(),
            clients: self.clients.clone(),
            places: (self.places != 1).then_some(self.places),
            before: unless(self.before, 0),
            after: unless(self.after, 0),
            step: unless(self.step, 1),
            offset: unless(self.offset, 0),
            hold_until: self.hold_until.to_json(timebase),
            series: self.series.clone(),
            urgent: self.urgent,
            lost_seat: self.lost_seat.as_ref().map(|seat| Seat::new(seat, &self.also, timebase)),
        }
    }
}

/// A start that could be booked.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Opening {
    /// A resource that could serve it.
    pub resource: Resource,
    /// The start.
    pub start: Time,
    /// The further resources that could serve it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub also: Vec<Resource>,
    /// How many others would move.
    pub moves: u32,
}

impl ToJson for model::Opening {
    type Form = Opening;

    fn to_json(&self, timebase: &Timebase) -> Opening {
        let Seat { resource, start, also } = Seat::new(&self.seat, &self.also, timebase);
        Opening { resource, start, also, moves: self.moves }
    }
}

/// A stretch of time in which the same resources are closed under one name.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Closure {
    /// When it begins.
    pub from: Time,
    /// When it ends.
    pub to: Time,
    /// The closed resources.
    pub resources: Vec<Resource>,
    /// What it is called, if anything.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<ClosureName>,
}

impl ToJson for crate::Closure {
    type Form = Closure;

    fn to_json(&self, timebase: &Timebase) -> Closure {
        let super::Window { from, to } = self.window.to_json(timebase);
        Closure { from, to, resources: self.resources.clone(), name: self.name.clone() }
    }
}

/// A name for some resources.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Group {
    /// What it is called.
    pub name: Resource,
    /// The resources and other groups that it lists.
    pub resources: Vec<Resource>,
}

impl ToJson for crate::Group {
    type Form = Group;

    fn to_json(&self, _: &Timebase) -> Group {
        Group { name: self.name.clone(), resources: self.resources.clone() }
    }
}
