//! What a database is told when it is created, and stores.

use super::measures::{Measure, Measured, Unmeasured};
use super::{CalendarSettings, Key, Length, Request, Resource, Span, limits, named};

/// The stored settings of a database.
///
/// ```
/// use reslot::{Prefer, Settings};
///
/// let settings = Settings::new(["ana", "ben"]).prefer(Prefer::Spread).max_moves(3);
/// assert_eq!(settings.resources.len(), 2);
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Settings {
    /// The resources in service, in the order in which they are filled and listed.
    pub resources: Vec<Resource>,
    /// See [`Settings::policy()`].
    pub policy: Policy,
    /// See [`Settings::prefer()`].
    pub prefer: Prefer,
    /// See [`Settings::trim()`].
    pub trim: Trim,
    /// See [`Settings::notice()`].
    pub notice: Length,
    /// See [`Settings::max_moves()`].
    pub max_moves: Option<u32>,
    /// See [`Settings::retention()`].
    pub retention: u64,
    /// See [`Settings::calendar()`].
    pub calendar: Option<CalendarSettings>,
    /// See [`Settings::choose()`].
    pub choose: Choose,
    /// See [`Settings::lead()`].
    pub lead: Length,
    /// See [`Settings::horizon()`].
    pub horizon: Option<Length>,
    pub(crate) unmeasured: Unmeasured,
}

impl Settings {
    /// Default settings for these resources. There must be at least one, and no name twice.
    pub fn new(resources: impl IntoIterator<Item: Into<Resource>>) -> Settings {
        Settings {
            resources: resources.into_iter().map(Into::into).collect(),
            policy: Policy::default(),
            prefer: Prefer::default(),
            trim: Trim::default(),
            notice: Length(0),
            max_moves: None,
            retention: 1_000_000,
            calendar: None,
            choose: Choose::default(),
            lead: Length(0),
            horizon: None,
            unmeasured: Unmeasured::default(),
        }
    }

    /// Default settings for `count` resources named `1`, `2`, `3` and so on.
    pub fn numbered(count: usize) -> Settings {
        // One past the limit is enough to be refused.
        Settings::new((1..=count.min(limits::RESOURCES + 1)).map(|number| number.to_string()))
    }

    /// Who decides the moves. The default is [`Policy::FewestMoves`]. It cannot be changed later.
    pub fn policy(mut self, policy: Policy) -> Settings {
        self.policy = policy;
        self
    }

    /// The choice among free seats for bookings that state none. The default is
    /// [`Prefer::Earliest`]. It has no say where [`Policy::Reservations`] chooses the seat.
    pub fn prefer(mut self, prefer: Prefer) -> Settings {
        self.prefer = prefer;
        self
    }

    /// The choice among the resources that are free at the preferred time. The default is
    /// [`Choose::First`]. It has no say where [`Policy::Reservations`] chooses the seat.
    pub fn choose(mut self, choose: Choose) -> Settings {
        self.choose = choose;
        self
    }

    /// How [`Policy::Reservations`] trims wide windows; the other policy ignores it. The default
    /// is [`Trim::Off`]. It cannot be changed later.
    pub fn trim(mut self, trim: Trim) -> Settings {
        self.trim = trim;
        self
    }

    /// Moves nobody automatically out of or into the next `notice` slots. New bookings may still
    /// take free seats there. The default is 0; more notice means more refusals.
    pub fn notice(self, notice: impl Into<Span>) -> Settings {
        self.with(Measure::Notice, notice.into())
    }

    /// Gives nobody a new start that is less than `lead` from the present, unless they are
    /// [urgent](crate::Booking::urgent()). The default is 0.
    pub fn lead(self, lead: impl Into<Span>) -> Settings {
        self.with(Measure::Lead, lead.into())
    }

    /// Gives nobody a new start that is `horizon` or more from the present, unless they are
    /// [urgent](crate::Booking::urgent()). By default there is no limit.
    pub fn horizon(self, horizon: impl Into<Span>) -> Settings {
        self.with(Measure::Horizon, horizon.into())
    }

    /// The most others that may move to seat one appointment, unless its booking has a limit of
    /// its own. By default there is no limit.
    pub fn max_moves(mut self, moves: u32) -> Settings {
        self.max_moves = Some(moves);
        self
    }

    /// How many of the latest receipts, with their retry keys, are kept. The default is 1,000,000
    /// and the least is 1. They cost disk space, not memory. Asking the feed for older ones is an
    /// [`Error::Expired`](crate::Error::Expired), and an older key counts as new.
    pub fn retention(mut self, receipts: u64) -> Settings {
        self.retention = receipts;
        self
    }

    /// Ties slots to civil time, for good. By default they are plain numbers. It needs the
    /// `calendar` feature, here and wherever the database is written to later.
    pub fn calendar(mut self, calendar: CalendarSettings) -> Settings {
        self.calendar = Some(calendar);
        self
    }
}

/// A request to change stored [`Settings`]. Fields that are `None` stay as they are.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Adjustment {
    /// The new choice among free seats.
    pub prefer: Option<Prefer>,
    /// The new notice.
    pub notice: Option<Length>,
    /// The new limit on moves; `Some(None)` lifts it.
    pub max_moves: Option<Option<u32>>,
    /// The new retention.
    pub retention: Option<u64>,
    /// The new choice among free resources.
    pub choose: Option<Choose>,
    /// The new lead.
    pub lead: Option<Length>,
    /// The new horizon; `Some(None)` lifts it.
    pub horizon: Option<Option<Length>>,
    pub(crate) unmeasured: Unmeasured,
}

impl Adjustment {
    /// Changes nothing yet.
    pub fn new() -> Adjustment {
        Adjustment::default()
    }

    /// Replaces [`Settings::prefer()`].
    pub fn prefer(mut self, prefer: Prefer) -> Adjustment {
        self.prefer = Some(prefer);
        self
    }

    /// Replaces [`Settings::choose()`].
    pub fn choose(mut self, choose: Choose) -> Adjustment {
        self.choose = Some(choose);
        self
    }

    /// Replaces [`Settings::notice()`].
    pub fn notice(self, notice: impl Into<Span>) -> Adjustment {
        self.with(Measure::Notice, notice.into())
    }

    /// Replaces [`Settings::lead()`]. Those who are seated stay.
    pub fn lead(self, lead: impl Into<Span>) -> Adjustment {
        self.with(Measure::Lead, lead.into())
    }

    /// Replaces [`Settings::horizon()`]. Those who are seated stay.
    pub fn horizon(self, horizon: impl Into<Span>) -> Adjustment {
        self.with(Measure::Horizon, horizon.into())
    }

    /// Lifts the horizon.
    pub fn without_horizon(mut self) -> Adjustment {
        self.horizon = Some(None);
        self.unmeasured.forget(Measure::Horizon);
        self
    }

    /// Replaces [`Settings::max_moves()`]; `None` lifts the limit.
    pub fn max_moves(mut self, moves: Option<u32>) -> Adjustment {
        self.max_moves = Some(moves);
        self
    }

    /// Replaces [`Settings::retention()`]. Raising it does not bring expired receipts back.
    pub fn retention(mut self, receipts: u64) -> Adjustment {
        self.retention = Some(receipts);
        self
    }

    /// Finishes the request with a retry key; see [`Request::key()`].
    pub fn key(self, key: impl Into<Key>) -> Request {
        Request::from(self).key(key)
    }
}

/// Who decides the moves. Under either, a one-slot booking is refused as full only if no
/// rearrangement fits it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Policy {
    /// Each request moves the fewest appointments possible.
    #[default]
    FewestMoves,
    /// The scheduler of "Reallocation Problems in Scheduling" decides wherever it has the slack
    /// that it needs, and `FewestMoves` elsewhere.
    Reservations,
}

named!(Policy { FewestMoves => "fewest-moves", Reservations => "reservations" });

/// Which of several free seats to take.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Prefer {
    /// The first, because slots that pass unused are lost.
    #[default]
    Earliest,
    /// The last.
    Latest,
    /// One in the emptier half of the window, again and again. It suits a schedule that is
    /// filled before it starts.
    Spread,
}

named!(Prefer { Earliest => "earliest", Latest => "latest", Spread => "spread" });

/// Which of several resources to take, that are free at the same time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Choose {
    /// The first. A long appointment prefers one on which it leaves no gap.
    #[default]
    First,
    /// The one with the fewest appointments that have not begun.
    LeastBusy,
}

named!(Choose { First => "first", LeastBusy => "least-busy" });

/// How the paper's scheduler narrows windows that are far wider than its jobs need.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Trim {
    /// Windows keep their width.
    #[default]
    Off,
    /// The plan is rebuilt at once whenever the number of jobs has doubled or halved.
    Amortized,
    /// The plan is rebuilt two jobs at a time, between even and odd slots.
    Deamortized,
}

named!(Trim { Off => "off", Amortized => "amortized", Deamortized => "deamortized" });
