//! The two requests that say what a client wants.

use super::{
    Client, Id, Key, Length, Prefer, Request, Resource, Resources, Revision, Seat, Window, Windows,
};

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
    /// See [`Booking::seat_also()`].
    pub seat_also: Vec<Resource>,
    /// See [`Booking::clients()`].
    pub clients: Vec<Client>,
    /// See [`Booking::also()`].
    pub also: Vec<Resources>,
    /// See [`Booking::before()`].
    pub before: Length,
    /// See [`Booking::after()`].
    pub after: Length,
    /// See [`Booking::places()`].
    pub places: u32,
    /// See [`Booking::step()`].
    pub step: Length,
    /// See [`Booking::offset()`].
    pub offset: Length,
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
            seat_also: Vec::new(),
            clients: Vec::new(),
            also: Vec::new(),
            before: Length(0),
            after: Length(0),
            places: 1,
            step: Length::ONE,
            offset: Length(0),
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

    /// Says who attends. Two seated appointments that share a client never overlap, whoever is
    /// moved. By default nobody is named.
    pub fn clients(mut self, clients: impl IntoIterator<Item: Into<Client>>) -> Booking {
        self.clients = clients.into_iter().map(Into::into).collect();
        self
    }

    /// Takes one more resource, from these, for the same time. Call it once for each further
    /// resource. All of an appointment's resources differ.
    ///
    /// ```
    /// # use reslot::Booking;
    /// // A surgeon, either room, and the scanner.
    /// let operation = Booking::new("hip", 8..16).resources(["ana", "ben"]);
    /// let operation = operation.also(["room 1", "room 2"]).also("scanner");
    /// assert_eq!(operation.also.len(), 2);
    /// ```
    pub fn also(mut self, resources: impl Into<Resources>) -> Booking {
        self.also.push(resources.into());
        self
    }

    /// Holds its resources, but not its clients, for this long before it starts. The default is 0.
    ///
    /// Such a buffer may lie outside the windows, the opening hours and the present, but not in a
    /// closure. It never overlaps another appointment's buffer.
    pub fn before(mut self, before: impl Into<Length>) -> Booking {
        self.before = before.into();
        self
    }

    /// Like [`Booking::before()`], for the time after it ends.
    pub fn after(mut self, after: impl Into<Length>) -> Booking {
        self.after = after.into();
        self
    }

    /// Takes this much of the [capacity](Request::set_capacity) of its main resource. The default
    /// is 1, and that is what it takes of any further resource.
    pub fn places(mut self, places: u32) -> Booking {
        self.places = places;
        self
    }

    /// Starts only at [`Booking::offset()`] plus a multiple of this. The default is 1.
    ///
    /// Slots that are parts of a day are counted from each local midnight, on the wall clock, and
    /// the step may then be a day at most. Others are counted from slot 0.
    pub fn step(mut self, step: impl Into<Length>) -> Booking {
        self.step = step.into();
        self
    }

    /// Shifts the starts that [`Booking::step()`] allows. The default is 0.
    pub fn offset(mut self, offset: impl Into<Length>) -> Booking {
        self.offset = offset.into();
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

    /// The further resources to take with [`Booking::seat()`], one for each of the
    /// [lists](Booking::also()). By default any that are free will do.
    pub fn seat_also(mut self, resources: impl IntoIterator<Item: Into<Resource>>) -> Booking {
        self.seat_also = resources.into_iter().map(Into::into).collect();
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
    pub fn before(mut self, before: impl Into<Length>) -> Reschedule {
        self.before = Some(before.into());
        self
    }

    /// Replaces [`Booking::after()`].
    pub fn after(mut self, after: impl Into<Length>) -> Reschedule {
        self.after = Some(after.into());
        self
    }

    /// Replaces [`Booking::places()`].
    pub fn places(mut self, places: u32) -> Reschedule {
        self.places = Some(places);
        self
    }

    /// Replaces [`Booking::step()`].
    pub fn step(mut self, step: impl Into<Length>) -> Reschedule {
        self.step = Some(step.into());
        self
    }

    /// Replaces [`Booking::offset()`].
    pub fn offset(mut self, offset: impl Into<Length>) -> Reschedule {
        self.offset = Some(offset.into());
        self
    }

    /// Takes no further resource any more.
    pub fn without_also(mut self) -> Reschedule {
        self.also = Some(Vec::new());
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
