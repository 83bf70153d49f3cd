//! Which day a time in UTC stands for, in a series of whole days.
//!
//! RFC 5545 wants a date in the `UNTIL`, `EXDATE` and `RECURRENCE-ID` of such a series. Many
//! programs write the first or the last second of that day instead, on their owner's clock and
//! converted to UTC. All of these mean 17 March:
//!
//! ```text
//! 20310316T150000Z   its first second in Tokyo
//! 20310317T040000Z   its first second in New York
//! 20310318T035959Z   its last second in New York
//! ```
//!
//! The owner may live far from the database's zone, and the file need not say where.

use jiff::civil::{Date, Time};
use jiff::tz::{Offset, TimeZone};
use jiff::{SignedDuration, Timestamp};

/// Every zone in use is a whole number of quarter hours away from UTC.
const QUARTER_HOUR_SECONDS: i64 = 15 * 60;

/// Midnights that are a day apart fall on the same instant in zones that are 24 hours apart. Where
/// the zone is unknown, it is taken to be at most this far east, which is New Zealand's summer
/// time. Hawaii is then the furthest west.
const FURTHEST_EAST: Offset = Offset::constant(13);

/// The zones in which a file's days may begin.
pub(super) struct Days {
    /// The zone of the file's owner, if the file names it.
    pub owner: Option<TimeZone>,
    /// The database's zone.
    pub home: TimeZone,
}

impl Days {
    /// The day that `instant` stands for.
    pub fn day_of(&self, instant: Timestamp) -> Date {
        // A day's end is written as 23:59:59 or as 23:59:00, so its next midnight is soon after.
        let until_midnight = (-instant.as_second()).rem_euclid(QUARTER_HOUR_SECONDS);
        let midnight = instant.checked_add(SignedDuration::from_secs(until_midnight));
        match (until_midnight, midnight.ok().and_then(|time| self.day_beginning_at(time))) {
            (0, Some(day)) => day,
            (1 | 60, Some(next)) => next.yesterday().unwrap_or(next),
            _ => {
                // Any other time is simply on some day. Of two, the later keeps a series busy longer.
                let zone = self.owner.as_ref().unwrap_or(&self.home);
                zone.to_datetime(instant).date().max(Offset::UTC.to_datetime(instant).date())
            }
        }
    }

    /// The day that begins at `instant`, unless it is midnight in no zone that could be meant.
    fn day_beginning_at(&self, instant: Timestamp) -> Option<Date> {
        let zones = self.owner.iter().chain([&self.home]);
        let known = zones.map(|zone| zone.to_datetime(instant));
        let mut known = known.chain([Offset::UTC.to_datetime(instant)]);
        match known.find(|time| time.time() == Time::MIN) {
            Some(midnight) => Some(midnight.date()),
            None if self.owner.is_some() => None,
            None => Some(FURTHEST_EAST.to_datetime(instant).date()),
        }
    }
}
