//! Arithmetic on civil days.

use jiff::SignedDuration;
use jiff::civil::{Date, date};

use super::grid::DAY;
use crate::model::Day;
use crate::model::hours::Weekday;

const FIRST: Date = date(1970, 1, 1);

impl Day {
    pub(super) fn of(date: Date) -> Day {
        Day((date.duration_since(FIRST).as_secs() / DAY) as i32)
    }

    pub(super) fn plus(self, days: i32) -> Day {
        Day(self.0 + days)
    }

    /// From 0 to 6.
    pub(super) fn days_until(self, weekday: Weekday) -> i32 {
        // Day 0 is a Thursday.
        (i32::from(weekday.0) - 3 - self.0).rem_euclid(7)
    }

    pub(super) fn date(self) -> Date {
        FIRST.saturating_add(SignedDuration::from_secs(i64::from(self.0) * DAY))
    }
}
