//! The two requests that say what a client wants.

use super::{Id, Key, Length, Prefer, Request, Resources, Revision, Seat, Window, Windows};

/// A request for a new appointment.
///
/// ```
/// use reslot::Booking;
///
/// // Two slots, in the morning or the late afternoon, with Ana or Ben.
/// let booking = Booking::new("alice", 9..12).or(16..18).length(2).resources(["ana", "ben"]);
/// assert_eq!(booking.windows.len(), 2);
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Booking {
    /// The name for the appointment. No current appointment may have it.
    pub id: Id,
    /// When the client is free.
    pub windows: Windows,
    /// See [`Booking::length()`].
    pub length: Length,
    /// See [`Booking::resources()`].
    pub resources: Resources,
    /// See [`Booking::pinned()`].
    pub pinned: bool,
    /// See [`Booking::prefer()`].
    pub prefer: Option<Prefer>,
    /// See [`Booking::max_moves()`].
    pub max_moves: Option<u32>,
    /// See [`Booking::wait()`].
    pub wait: bool,
    /// See [`Booking::note()`].
    pub note: String,
    /// See [`Booking::seat()`].
    pub seat: Option<Seat>,
}

impl Booking {
    /// One slot, on any resource, anywhere in `windows`.
    pub fn new(id: impl Into<Id>, windows: impl Into<Windows>) -> Booking {
        Booking {
            id: id.into(),
            windows: windows.into(),
            length: Length::ONE,
            resources: Resources::All,
            pinned: false,
            prefer: None,
            max_moves: None,
            wait: false,
            note: String::new(),
            seat: None,
        }
    }

    /// Adds another window in which the client is free.
    pub fn or(mut self, window: impl Into<Window>) -> Booking {
        self.windows.0.push(window.into());
        self
    }

    /// Takes this many consecutive slots on one resource. The default is 1.
    ///
    /// Making room among longer appointments is a bounded search, which can end in
    /// [`Reason::GaveUp`](crate::Reason::GaveUp).
    pub fn length(mut self, length: impl Into<Length>) -> Booking {
        self.length = length.into();
        self
    }

    /// Accepts only these resources. The default is all. An unknown name is refused.
    pub fn resources(mut self, resources: impl Into<Resources>) -> Booking {
        self.resources = resources.into();
        self
    }

    /// Once seated, is never moved automatically. Off by default: each pin is one way fewer to
    /// make room for others.
    pub fn pinned(mut self, pinned: bool) -> Booking {
        self.pinned = pinned;
        self
    }

    /// Chooses among free seats. The default is [the database's](crate::Settings::prefer()).
    pub fn prefer(mut self, prefer: Prefer) -> Booking {
        self.prefer = Some(prefer);
        self
    }

    /// Moves at most this many others, or is refused with
    /// [`Reason::TooManyMoves`](crate::Reason::TooManyMoves). The default is the database's
    /// setting. The limit stays with the appointment, for the waiting list and for reschedules.
    pub fn max_moves(mut self, moves: u32) -> Booking {
        self.max_moves = Some(moves);
        self
    }

    /// Joins the waiting list if there is no room, instead of being refused. Off by default.
    pub fn wait(mut self, wait: bool) -> Booking {
        self.wait = wait;
        self
    }

    /// Keeps the application's own text with the appointment. Empty by default.
    pub fn note(mut self, note: impl Into<String>) -> Booking {
        self.note = note.into();
        self
    }

    /// Takes exactly this seat if it is free and suits the booking; otherwise the seat is chosen
    /// as usual, which is the default. This is how an existing schedule is imported. A resource
    /// that the database has never had is refused.
    ///
    /// Under [`Clock::System`](crate::Clock::System) the seat may be in the past, as long as the
    /// database has booked nothing but such seats.
    pub fn seat(mut self, seat: Seat) -> Booking {
        self.seat = Some(seat);
        self
    }

    /// Finishes the request with a retry key; see [`Request::key()`].
    pub fn key(self, key: impl Into<Key>) -> Request {
        Request::from(self).key(key)
    }
}

/// A request to change an appointment. Fields that are `None` stay as they are.
///
/// The appointment keeps its seat if that still suits it, and also if the request is refused. One
/// that is waiting keeps its rank, and goes on waiting if there is still no room.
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

    /// Replaces [`Booking::length()`].
    pub fn length(mut self, length: impl Into<Length>) -> Reschedule {
        self.length = Some(length.into());
        self
    }

    /// Replaces [`Booking::resources()`].
    pub fn resources(mut self, resources: impl Into<Resources>) -> Reschedule {
        self.resources = Some(resources.into());
        self
    }

    /// Replaces [`Booking::pinned()`]. A pin does not hinder the reschedule itself.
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

    /// Replaces [`Booking::note()`].
    pub fn note(mut self, note: impl Into<String>) -> Reschedule {
        self.note = Some(note.into());
        self
    }

    /// Finishes the request with a retry key; see [`Request::key()`].
    pub fn key(self, key: impl Into<Key>) -> Request {
        Request::from(self).key(key)
    }
}
