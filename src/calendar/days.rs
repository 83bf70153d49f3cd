//! Arithmetic on civil days.

use jiff::SignedDuration;
use jiff::civil::{Date, date};

use super::grid::DAY;
use crate::model::Day;

const FIRST: Date = date(1970, 1, 1);

impl Day {
    pub(super) fn of(date: Date) -> Day {
        Day((date.duration_since(FIRST).as_secs() / DAY) as i32)
    }

    pub(super) fn date(self) -> Date {
        FIRST.saturating_add(SignedDuration::from_secs(i64::from(self.0) * DAY))
    }
}
