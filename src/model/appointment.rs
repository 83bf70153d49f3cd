//! What queries return.

use std::fmt;

use super::{
    Client, Id, Length, Prefer, Resource, Resources, Revision, Seq, Slot, Time, Window, Windows,
};

/// Where an appointment takes place: a resource and a start.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Seat {
    /// Who or what serves it.
    pub resource: Resource,
    /// Its first slot.
    pub start: Slot,
}

impl Seat {
    /// The seat on `resource` at `start`.
    pub fn new(resource: impl Into<Resource>, start: impl Into<Slot>) -> Seat {
        Seat { resource: resource.into(), start: start.into() }
    }
}

impl fmt::Display for Seat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} at {}", self.resource, self.start)
    }
}

/// An accepted [`Booking`](crate::Booking), as it stands now.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Appointment {
    /// The application's name for it.
    pub id: Id,
    /// Where it takes place, or `None` while it is on the waiting list.
    pub seat: Option<Seat>,
    /// The seat that a closure took from it, while it waits for another.
    pub lost_seat: Option<Seat>,
    /// How many slots it takes.
    pub length: Length,
    /// When the client is free.
    pub windows: Windows,
    /// The resources that may serve it.
    pub resources: Resources,
    /// Whether it is never moved automatically.
    pub pinned: bool,
    /// Its own choice among free seats, if it has one.
    pub prefer: Option<Prefer>,
    /// Its own limit on how many others may move to seat it, if it has one.
    pub max_moves: Option<u32>,
    /// The application's own data.
    pub note: String,
    /// How often it has changed.
    pub revision: Revision,
    /// The request that booked it. This is also its rank on the waiting list.
    pub booked: Seq,
    /// Who attends.
    pub clients: Vec<Client>,
    /// The further resources that go with its `seat`, or while it waits with its `lost_seat`.
    pub also: Vec<Resource>,
    /// The lists from which it takes those.
    pub also_from: Vec<Resources>,
    /// For how long it holds its resources before it starts.
    pub before: Length,
    /// For how long it holds them after it ends.
    pub after: Length,
    /// How much it takes of the capacity of its main resource.
    pub places: u32,
    /// It starts only at `offset` plus a multiple of this.
    pub step: Length,
    /// See `step`.
    pub offset: Length,
    /// When it lapses, if it is [held](crate::Booking::hold()): an instant in a calendar database,
    /// and a slot in any other.
    pub hold_until: Option<Time>,
    /// The series that it is an occurrence of.
    pub series: Option<Id>,
    /// Whether it was booked or last rescheduled as [urgent](crate::Booking::urgent()).
    pub urgent: bool,
}

impl Appointment {
    /// The slots in which it takes place, without its buffers, or `None` while it waits.
    pub fn slots(&self) -> Option<Window> {
        self.seat.as_ref().map(|seat| Window::at(seat.start, self.length))
    }

    /// Its first slot, or `None` while it waits.
    pub fn start(&self) -> Option<Slot> {
        self.slots().map(|slots| slots.from)
    }

    /// The slot after its last, or `None` while it waits.
    pub fn end(&self) -> Option<Slot> {
        self.slots().map(|slots| slots.to)
    }
}
