//! The request that changes what a client wants.

#[cfg(doc)]
use super::Booking;
use super::measures::{Measure, Measured, Unmeasured};
use super::{
    Client, Hold, Id, Key, Length, Outcome, Prefer, Request, Resource, Resources, Revision, Seat,
    Slot, Span, Time, Windows,
};

/// A request to change an appointment. Fields that are `None` stay as they are.
///
/// The appointment keeps its seat if that still suits it, and also if the request is refused.
/// Otherwise it keeps its start where it can. One that is waiting keeps its rank, and goes on
/// waiting if there is still no room.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reschedule {
    /// The appointment to change.
    pub id: Id,
    /// See [`Reschedule::revision()`].
    pub revision: Option<Revision>,
    /// The new windows.
    pub windows: Option<Windows>,
    /// The new length.
    pub length: Option<Length>,
    /// The resources that may serve it from now on.
    pub resources: Option<Resources>,
    /// Whether it is pinned from now on.
    pub pinned: Option<bool>,
    /// The new choice among free seats.
    pub prefer: Option<Prefer>,
    /// The new limit on moves.
    pub max_moves: Option<u32>,
    /// The new note.
    pub note: Option<String>,
    /// Who attends from now on.
    pub clients: Option<Vec<Client>>,
    /// The new lists of further resources. With an empty one it takes no further resource.
    pub also: Option<Vec<Resources>>,
    /// The new buffer before it.
    pub before: Option<Length>,
    /// The new buffer after it.
    pub after: Option<Length>,
    /// The new number of places.
    pub places: Option<u32>,
    /// The new step between the starts that it may take.
    pub step: Option<Length>,
    /// The new offset of those starts.
    pub offset: Option<Length>,
    /// See [`Reschedule::start()`].
    pub start: Option<Slot>,
    /// See [`Reschedule::end()`].
    pub end: Option<Slot>,
    /// See [`Reschedule::seat()`].
    pub seat: Option<Seat>,
    /// See [`Reschedule::urgent()`].
    pub urgent: bool,
    /// The new end of its hold.
    pub hold: Option<Hold>,
    /// See [`Reschedule::without_prefer()`].
    pub clear_prefer: bool,
    /// See [`Reschedule::without_max_moves()`].
    pub clear_max_moves: bool,
    pub(crate) unmeasured: Unmeasured,
}

impl Reschedule {
    /// Changes nothing about `id` yet.
    pub fn new(id: impl Into<Id>) -> Reschedule {
        Reschedule {
            id: id.into(),
            revision: None,
            windows: None,
            length: None,
            resources: None,
            pinned: None,
            prefer: None,
            max_moves: None,
            note: None,
            clients: None,
            also: None,
            before: None,
            after: None,
            places: None,
            step: None,
            offset: None,
            start: None,
            end: None,
            seat: None,
            urgent: false,
            hold: None,
            clear_prefer: false,
            clear_max_moves: false,
            unmeasured: Unmeasured::default(),
        }
    }

    /// Goes ahead only if the appointment is still at this revision, and is otherwise refused
    /// with [`Reason::Stale`](crate::Reason::Stale). By default any revision will do.
    pub fn revision(mut self, expected: impl Into<Revision>) -> Reschedule {
        self.revision = Some(expected.into());
        self
    }

    /// Replaces the windows.
    pub fn windows(mut self, windows: impl Into<Windows>) -> Reschedule {
        self.windows = Some(windows.into());
        self
    }

    /// Makes this the only start that will do, instead of the windows.
    pub fn start(mut self, start: impl Into<Slot>) -> Reschedule {
        self.start = Some(start.into());
        self
    }

    /// Makes this the only end that will do, by changing the length. Without
    /// [`Reschedule::start()`] the appointment keeps its start, even if it has begun.
    pub fn end(mut self, end: impl Into<Slot>) -> Reschedule {
        self.end = Some(end.into());
        self
    }

    /// Goes to this seat if it is free and suits the new terms, as in [`Booking::seat()`].
    pub fn seat(mut self, seat: Seat) -> Reschedule {
        self.seat = Some(seat);
        self
    }

    /// As in [`Booking::urgent()`]. The booking's own urgency ended when it was seated.
    pub fn urgent(mut self, urgent: bool) -> Reschedule {
        self.urgent = urgent;
        self
    }

    /// Replaces [`Booking::hold()`], for an appointment that is still held.
    pub fn hold(mut self, span: impl Into<Span>) -> Reschedule {
        self.hold = Some(Hold::For(span.into()));
        self
    }

    /// Replaces [`Booking::hold_until()`], for an appointment that is still held.
    pub fn hold_until(mut self, time: impl Into<Time>) -> Reschedule {
        self.hold = Some(Hold::Until(time.into()));
        self
    }

    /// Replaces [`Booking::length()`]. A window that was just as long as the appointment grows or
    /// shrinks with it.
    pub fn length(self, length: impl Into<Span>) -> Reschedule {
        self.with(Measure::Length, length.into())
    }

    /// Replaces [`Booking::resources()`].
    pub fn resources(mut self, resources: impl Into<Resources>) -> Reschedule {
        self.resources = Some(resources.into());
        self
    }

    /// Replaces [`Booking::resources()`] by this one.
    pub fn resource(self, resource: impl Into<Resource>) -> Reschedule {
        self.resources(resource.into())
    }

    /// Replaces [`Booking::clients()`].
    pub fn clients(mut self, clients: impl IntoIterator<Item: Into<Client>>) -> Reschedule {
        self.clients = Some(clients.into_iter().map(Into::into).collect());
        self
    }

    /// Replaces all that [`Booking::also()`] has said. Call it once for each further resource.
    pub fn also(mut self, resources: impl Into<Resources>) -> Reschedule {
        self.also.get_or_insert_default().push(resources.into());
        self
    }

    /// Replaces [`Booking::before()`].
    pub fn before(self, before: impl Into<Span>) -> Reschedule {
        self.with(Measure::Before, before.into())
    }

    /// Replaces [`Booking::after()`].
    pub fn after(self, after: impl Into<Span>) -> Reschedule {
        self.with(Measure::After, after.into())
    }

    /// Replaces [`Booking::places()`].
    pub fn places(mut self, places: u32) -> Reschedule {
        self.places = Some(places);
        self
    }

    /// Replaces [`Booking::step()`].
    pub fn step(self, step: impl Into<Span>) -> Reschedule {
        self.with(Measure::Step, step.into())
    }

    /// Replaces [`Booking::offset()`].
    pub fn offset(self, offset: impl Into<Span>) -> Reschedule {
        self.with(Measure::Offset, offset.into())
    }

    /// Takes no further resource any more.
    pub fn without_also(mut self) -> Reschedule {
        self.also = Some(Vec::new());
        self
    }

    /// Replaces [`Booking::pinned()`]. A pinned appointment changes its time only if the request
    /// rules its own out.
    pub fn pinned(mut self, pinned: bool) -> Reschedule {
        self.pinned = Some(pinned);
        self
    }

    /// Replaces [`Booking::prefer()`].
    pub fn prefer(mut self, prefer: Prefer) -> Reschedule {
        self.prefer = Some(prefer);
        self
    }

    /// Replaces [`Booking::max_moves()`].
    pub fn max_moves(mut self, moves: u32) -> Reschedule {
        self.max_moves = Some(moves);
        self
    }

    /// Goes by the database's choice among free seats again.
    pub fn without_prefer(mut self) -> Reschedule {
        (self.prefer, self.clear_prefer) = (None, true);
        self
    }

    /// Goes by the database's limit on moves again.
    pub fn without_max_moves(mut self) -> Reschedule {
        (self.max_moves, self.clear_max_moves) = (None, true);
        self
    }

    /// Replaces [`Booking::note()`].
    pub fn note(mut self, note: impl Into<String>) -> Reschedule {
        self.note = Some(note.into());
        self
    }

    /// Finishes the request with the outcome of its preview; see [`Request::expect()`].
    pub fn expect(self, outcome: impl Into<Outcome>) -> Request {
        Request::from(self).expect(outcome)
    }

    /// Finishes the request with a retry key; see [`Request::key()`].
    pub fn key(self, key: impl Into<Key>) -> Request {
        Request::from(self).key(key)
    }
}
