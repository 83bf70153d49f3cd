//! What a database stores about civil time.
//!
//! It is plain data, so that recovery needs neither a zone database nor a parser. The `calendar`
//! module builds and interprets it.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::{Hours, Length, Slot, Window, named};

/// The time zone, slot length, opening hours, holidays and clock of a calendar database.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CalendarSettings {
    pub(crate) zone: String,
    /// From 1 to [`CalendarSettings::DAY_MINUTES`].
    pub(crate) slot_minutes: u32,
    /// How far the grid is shifted from UTC, so that slots begin on the zone's whole hours.
    pub(crate) shift_minutes: u32,
    /// The database's opening hours, or `None` if it is always open.
    pub hours: Option<Hours>,
    /// The days that `PH` stands for in opening hours.
    pub holidays: Holidays,
    /// Who says what the present is.
    pub clock: Clock,
}

impl CalendarSettings {
    /// The slot length that stands for a civil day.
    pub(crate) const DAY_MINUTES: u32 = 24 * 60;
}

/// Who says what the present is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Clock {
    /// The system's clock, read for each request. The schedule never follows it backwards.
    #[default]
    System,
    /// [`Request::advance`](crate::Request::advance) alone.
    Manual,
}

named!(Clock { System => "system", Manual => "manual" });

/// A civil day, counted from 1 January 1970.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Day(pub i32);

impl Day {
    /// The days of the years 1970 to 2999, which a calendar covers.
    pub const COVERED: Range<Day> = Day(0)..Day(376_200);
}

/// The public holidays: the days that `PH` stands for in opening hours. By default there are none.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Holidays {
    /// Ascending, and within [`Day::COVERED`].
    pub(crate) days: Arc<[Day]>,
}

impl Holidays {
    /// How many days are holidays.
    pub fn len(&self) -> usize {
        self.days.len()
    }

    /// Whether no day is.
    pub fn is_empty(&self) -> bool {
        self.days.is_empty()
    }
}

/// What scheduling needs to know about civil time. It reads no clock.
pub(crate) trait WallClock: super::Timekeeper {
    /// The slots that lie wholly inside `hours` (`None`: always open). It is cheap to make.
    fn timetable(&self, hours: Option<&Hours>, holidays: &Holidays) -> Arc<dyn Timetable>;

    /// The slots around `slot` that the wall clock counts evenly from one midnight, and how many it
    /// has counted at `slot`. Slots that are days are all counted from slot 0.
    fn since_midnight(&self, slot: Slot) -> (Window, Length);

    /// The local time at which `slot` begins, for a message.
    fn describe(&self, slot: Slot) -> String;
}

/// The slots that one set of opening hours leaves open. Only those with a civil time are.
pub(crate) trait Timetable: fmt::Debug + Send + Sync {
    /// The first slots of `window` that are consecutive and open. They need not run on to closing
    /// time. The cost is independent of closed time.
    fn first_open(&self, window: Window) -> Option<Window>;

    /// The mirror image of [`Timetable::first_open`].
    fn last_open(&self, window: Window) -> Option<Window>;
}

/// Puts slots into messages: as local times if there is a calendar.
#[derive(Clone, Copy)]
pub(crate) struct Wording<'a>(pub Option<&'a dyn WallClock>);

impl Wording<'_> {
    pub fn slot(self, slot: Slot) -> String {
        self.0.map_or_else(|| format!("slot {slot}"), |clock| clock.describe(slot))
    }

    pub fn window(self, window: Window) -> String {
        match self.0 {
            Some(clock) => {
                format!("{} to {}", clock.describe(window.from), clock.describe(window.to))
            }
            None => format!("slots {window}"),
        }
    }
}
