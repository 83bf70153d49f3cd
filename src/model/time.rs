//! Times and durations that are not rounded to slots.

use std::time::{Duration, SystemTime};

use super::{Length, Slot};

/// A point in time: the beginning of a slot, or in a calendar database any instant.
///
/// A slot, a number or a [`SystemTime`] converts into one, and so do jiff's instants.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Time {
    /// When this slot begins.
    Slot(Slot),
    /// This instant, to the millisecond.
    Instant(SystemTime),
}

impl<S: Into<Slot>> From<S> for Time {
    fn from(slot: S) -> Time {
        Time::Slot(slot.into())
    }
}

impl From<SystemTime> for Time {
    fn from(instant: SystemTime) -> Time {
        Time::Instant(instant)
    }
}

/// An amount of time: a number of slots, or in a calendar database any duration.
///
/// A length, a number or a [`Duration`] converts into one. With the `calendar` feature so do jiff's
/// durations, and text such as `"30m"` or `"1h30m"`.
///
/// A database turns a duration into slots when the request arrives, and until then the builder's
/// field keeps its former value. It rounds up, except that a step and an offset must be whole slots
/// and a hold is not rounded. Without a calendar it refuses a duration as
/// [`Reason::Invalid`](crate::Reason::Invalid).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Span {
    /// So many slots.
    Slots(Length),
    /// So long.
    Duration(Duration),
    /// What was given is no duration, for this reason. A request that has it is refused.
    Invalid(String),
}

impl<L: Into<Length>> From<L> for Span {
    fn from(slots: L) -> Span {
        Span::Slots(slots.into())
    }
}

impl From<Duration> for Span {
    fn from(duration: Duration) -> Span {
        Span::Duration(duration)
    }
}

/// How long a provisional appointment is kept; see [`Booking::hold()`](crate::Booking::hold()).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Hold {
    /// For this long, from the present.
    For(Span),
    /// Until the present reaches this time.
    Until(Time),
}

/// A time as a schedule keeps it: milliseconds since 1970 if it has a calendar, and else a slot.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Tick(pub u64);

impl Tick {
    pub fn of(instant: SystemTime) -> Tick {
        Tick(0).after(instant.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default())
    }

    pub fn after(self, duration: Duration) -> Tick {
        Tick(self.0.saturating_add(duration.as_millis().try_into().unwrap_or(u64::MAX)))
    }

    /// The instant, or 1970 for one that this system cannot express.
    pub fn instant(self) -> SystemTime {
        let epoch = SystemTime::UNIX_EPOCH;
        epoch.checked_add(Duration::from_millis(self.0)).unwrap_or(epoch)
    }
}

/// What the system's clock says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Present {
    /// The first slot that can still be booked.
    pub slot: Slot,
    pub tick: Tick,
}

/// How much later than the first an occurrence of a series is: seconds on the wall clock if there
/// is a calendar, and else slots.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Lag(pub u64);
