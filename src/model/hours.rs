//! Opening hours as they are stored: what they mean, beside the text that they were read from.
//!
//! The text is never read again to decide anything, so a better parser changes no stored hours.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

/// Opening hours. They display as the text that they were parsed from.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Hours {
    pub(crate) text: String,
    pub(crate) pattern: Pattern,
}

impl fmt::Display for Hours {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text)
    }
}

pub(crate) const DAY_MINUTES: u16 = 24 * 60;

/// What opening hours mean.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Pattern {
    /// Minutes since Monday 00:00 on the wall clock: sorted, apart, and within one week.
    Weekly(Vec<Range<u16>>),
    /// Rules that are applied in order, of which at least one depends on the date.
    Dated(Arc<[Rule]>),
}

/// Some times on some days. A day must match one item of each list that is not empty.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Rule {
    pub effect: Effect,
    /// Minutes since the day's midnight. Each span begins on that day, and may end on the next.
    pub times: Vec<Range<u16>>,
    pub days: Vec<DayKind>,
    pub dates: Vec<DateRange>,
    /// The weeks of ISO 8601.
    pub weeks: Vec<Progression>,
    pub years: Vec<Progression>,
}

/// What a rule does to the hours that the rules before it gave.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Effect {
    Replace,
    Add,
    Close,
    /// It opens only on days that have no hours so far.
    FallBack,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum DayKind {
    /// `Sa`
    Every(Weekday),
    /// `Sa[1] +1 day`
    OfMonth(Weekday, Nth, Offset),
    /// `PH -1 day`
    Holiday(Offset),
}

/// The days from one to another, both included. Without a year, they recur.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct DateRange {
    pub first: Bound,
    pub last: Bound,
}

/// One end of a [`DateRange`]. The day is found, then the weekday, and then the offset is added.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Bound {
    pub year: Option<u16>,
    pub day: DayOfYear,
    pub seek: Option<Seek>,
    pub offset: Offset,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum DayOfYear {
    /// `Dec 24`. The month may be too short to have that day.
    Fixed(Month, u8),
    /// `Mar Su[-1]`
    OfMonth(Month, Weekday, Nth),
    /// Easter Sunday, as the western churches reckon it.
    Easter,
}

/// The way to the nearest such weekday, which may be the day itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Seek {
    Forward(Weekday),
    Backward(Weekday),
}

/// The numbers from `first` to `last`, `step` apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Progression {
    pub first: u16,
    pub last: u16,
    pub step: u16,
}

/// Days since Monday.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Weekday(pub u8);

/// January is 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Month(pub u8);

/// Which of a month's Mondays, say: 1 is the first, and -1 the last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Nth(pub i8);

/// So many days later.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Offset(pub i16);
