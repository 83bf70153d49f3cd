//! The request that says what a client wants.

use super::measures::{Measure, Measured, Unmeasured};
use super::{
    Client, Hold, Id, Key, Length, Outcome, Prefer, Recurrence, Request, Resource, Resources, Seat,
    Slot, Span, Time, Window, Windows, named,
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
    /// See [`Booking::hold()`] and [`Booking::hold_until()`].
    pub hold: Option<Hold>,
    /// See [`Booking::urgent()`].
    pub urgent: bool,
    /// See [`Booking::past()`].
    pub past: bool,
    /// See [`Booking::repeat()`].
    pub repeat: Option<Recurrence>,
    /// See [`Booking::may_skip()`].
    pub may_skip: u32,
    /// See [`Booking::same()`].
    pub same: Option<Same>,
    /// See [`Booking::series()`].
    pub series: Option<Id>,
    /// See [`Booking::as_is()`].
    pub as_is: bool,
    pub(crate) unmeasured: Unmeasured,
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
            hold: None,
            urgent: false,
            past: false,
            repeat: None,
            may_skip: 0,
            same: None,
            series: None,
            as_is: false,
            unmeasured: Unmeasured::default(),
        }
    }

    /// Exactly at `start`, whatever its [length](Booking::length()). It can be moved to another
    /// resource, but never to another time.
    ///
    /// ```
    /// # use reslot::{Booking, Window};
    /// assert_eq!(Booking::at("alice", 9).length(2).windows[0], Window::new(9, 11));
    /// ```
    pub fn at(id: impl Into<Id>, start: impl Into<Slot>) -> Booking {
        Booking { unmeasured: Unmeasured::EXACT, ..Booking::new(id, Window::at(start, 1)) }
    }

    /// Adds another window in which the client is free.
    pub fn or(mut self, window: impl Into<Window>) -> Booking {
        self.windows.0.push(window.into());
        self
    }

    /// Takes this many consecutive slots on one resource. The default is 1. With a calendar it may
    /// be a duration, such as `"30m"`: see [`Span`].
    ///
    /// Making room among longer appointments is a bounded search, which can end in
    /// [`Reason::GaveUp`](crate::Reason::GaveUp).
    pub fn length(self, length: impl Into<Span>) -> Booking {
        self.with(Measure::Length, length.into())
    }

    /// Accepts only these resources. The default is all. An unknown name is refused.
    pub fn resources(mut self, resources: impl Into<Resources>) -> Booking {
        self.resources = resources.into();
        self
    }

    /// Accepts only this resource, or those of this group.
    pub fn resource(self, resource: impl Into<Resource>) -> Booking {
        self.resources(resource.into())
    }

    /// Adds one to the [clients](Booking::clients()).
    pub fn client(mut self, client: impl Into<Client>) -> Booking {
        self.clients.push(client.into());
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
    pub fn before(self, before: impl Into<Span>) -> Booking {
        self.with(Measure::Before, before.into())
    }

    /// Like [`Booking::before()`], for the time after it ends.
    pub fn after(self, after: impl Into<Span>) -> Booking {
        self.with(Measure::After, after.into())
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
    pub fn step(self, step: impl Into<Span>) -> Booking {
        self.with(Measure::Step, step.into())
    }

    /// Shifts the starts that [`Booking::step()`] allows. The default is 0.
    pub fn offset(self, offset: impl Into<Span>) -> Booking {
        self.with(Measure::Offset, offset.into())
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

    /// Makes it provisional for this long: a number of slots, or with a calendar any duration.
    ///
    /// It is not moved meanwhile. Unless it is [confirmed](Request::confirm) in time it lapses, and
    /// its seat goes to those who wait.
    ///
    /// ```
    /// # use reslot::{Booking, Request, Scheduler, Settings};
    /// let mut shop = Scheduler::new(Settings::numbered(1))?;
    /// shop.submit(Booking::new("basket 7", 20..21).hold(2))?;
    /// assert_eq!(shop.submit(Request::advance(2))?.expired[0].id, "basket 7");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn hold(mut self, span: impl Into<Span>) -> Booking {
        self.hold = Some(Hold::For(span.into()));
        self
    }

    /// Like [`Booking::hold()`], until the present reaches `time`.
    pub fn hold_until(mut self, time: impl Into<Time>) -> Booking {
        self.hold = Some(Hold::Until(time.into()));
        self
    }

    /// Ignores the database's [lead](crate::Settings::lead()) and
    /// [horizon](crate::Settings::horizon()). Off by default.
    pub fn urgent(mut self, urgent: bool) -> Booking {
        self.urgent = urgent;
        self
    }

    /// Records an appointment that has begun or is over, such as a walk-in, if its seat was free.
    /// Off by default.
    ///
    /// It needs an exact start: a [seat](Booking::seat()), or one window of its own length. It
    /// moves nobody, and ignores opening hours. A start in the future is booked as usual.
    pub fn past(mut self, past: bool) -> Booking {
        self.past = past;
        self
    }

    /// Enters the appointment as a fact, which is how an export brings back one that could not be
    /// booked today. Off by default.
    ///
    /// It takes its [seat](Booking::seat()) whatever the clock, the opening hours, the closures, the
    /// lead and the horizon say, and even on a retired resource. It moves nobody, and is refused if
    /// another appointment has that seat or one of its clients. Instead of a seat it may have an
    /// exact start, and one name in each list of resources.
    ///
    /// With [`Booking::wait()`] it joins the waiting list even if its time has passed or is beyond
    /// the horizon, and is seated only if there is room for it under the usual rules. Its seat is
    /// then the one that it has [lost](crate::Appointment::lost_seat).
    ///
    /// ```
    /// # use reslot::{Booking, Request, Scheduler, Settings};
    /// let mut school = Scheduler::new(Settings::new(["old hall", "new hall"]))?;
    /// school.submit(Request::advance(100))?;
    /// school.submit(Request::retire_resource("old hall"))?;
    /// let receipt = school.submit(Booking::at("exam", 9).resource("old hall").as_is(true))?;
    /// assert_eq!(receipt.placed.unwrap().resource, "old hall");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn as_is(mut self, as_is: bool) -> Booking {
        self.as_is = as_is;
        self
    }

    /// Books a series in one commit: an appointment `ID#1`, `ID#2`, … for each occurrence of `rule`.
    ///
    /// With a calendar that is an RFC 5545 rule with `COUNT` or `UNTIL`, such as
    /// `FREQ=WEEKLY;BYDAY=TU,TH;COUNT=10`. Without one, `INTERVAL` and `UNTIL` count slots. The
    /// windows are those of the first occurrence, and the others have the same wall-clock times.
    ///
    /// ```
    /// # use reslot::{Booking, Scheduler, Settings};
    /// let mut studio = Scheduler::new(Settings::numbered(1))?;
    /// let receipt = studio.submit(Booking::new("yoga", 2..3).repeat("INTERVAL=7;COUNT=10"))?;
    /// assert_eq!(receipt.occurrences[9].id, "yoga#10");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn repeat(mut self, rule: impl Into<Recurrence>) -> Booking {
        self.repeat = Some(rule.into());
        self
    }

    /// Leaves out up to so many occurrences for which there is no room. The default is 0.
    pub fn may_skip(mut self, occurrences: u32) -> Booking {
        self.may_skip = occurrences;
        self
    }

    /// Narrows every occurrence to one resource or one time that suits them all.
    pub fn same(mut self, same: Same) -> Booking {
        self.same = Some(same);
        self
    }

    /// Counts this one appointment among the occurrences of a series, which need not exist yet. It
    /// is then confirmed and cancelled with them.
    pub fn series(mut self, series: impl Into<Id>) -> Booking {
        self.series = Some(series.into());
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

/// What all occurrences of a series have in common.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Same {
    /// Their main resource.
    Resource,
    /// Their start on the wall clock.
    Time,
    /// Both.
    Both,
}

named!(Same { Resource => "resource", Time => "time", Both => "both" });
