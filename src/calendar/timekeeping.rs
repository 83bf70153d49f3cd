//! Exact times and durations, and the occurrences of a series on the wall clock.

use std::time::SystemTime;

use jiff::{SignedDuration, Timestamp, ZonedDateTime};

use super::grid::DAY;
use super::recurrence::Rule;
use super::{Calendar, ToDuration, ToMoment};
use crate::Error;
use crate::model::{Lag, Slot, Span, Tick, Time, Timekeeper};

impl Calendar {
    /// The instant that `time` stands for, unrounded, as for
    /// [`Booking::hold_until()`](crate::Booking::hold_until()). A bare date is the start of that day.
    ///
    /// # Errors
    ///
    /// As for [`Calendar::window`].
    pub fn exactly(&self, time: impl ToMoment) -> Result<Time, Error> {
        let moment = time.to_moment()?;
        self.slot(moment)?;
        Ok(self.instant(moment)?.into())
    }

    /// When `time` is.
    pub fn timestamp(&self, time: Time) -> Timestamp {
        match time {
            Time::Slot(slot) => self.grid.start(slot),
            Time::Instant(instant) => timestamp(Tick::of(instant)),
        }
    }
}

impl Timekeeper for Calendar {
    fn tick(&self, slot: Slot) -> Tick {
        Tick(self.grid.start(slot).as_millisecond().try_into().unwrap_or(0))
    }

    fn present(&self, tick: Tick) -> Slot {
        let now = timestamp(tick);
        // Where slots are days, today can still be booked.
        if self.slots_are_days() { self.grid.floor(now) } else { self.grid.ceiling(now) }
    }

    fn describe_tick(&self, tick: Tick) -> String {
        let time = timestamp(tick).to_zoned_datetime(self.zone.clone());
        let offset = self.zone.to_ambiguous_timestamp(time.datetime()).is_ambiguous();
        time.strftime(if offset { "%Y-%m-%d %H:%M:%S%:z" } else { "%Y-%m-%d %H:%M:%S" }).to_string()
    }

    fn recur(&self, rule: &str, first: Slot, limit: usize) -> Result<Vec<Lag>, Error> {
        let invalid = |problem: String| Err(Error::Invalid(format!("the rule {rule:?} {problem}")));
        let (parsed, start) = (Rule::parse(rule)?, self.time(first).datetime());
        if !parsed.has_end() {
            return invalid("never ends: give it a COUNT or an UNTIL".into());
        }
        let (times, from) =
            (parsed.occurrences(start, &self.zone, None, limit)?, self.local(first));
        match times.first() {
            None => return invalid(format!("has no occurrence from {from} on")),
            Some(&time) if time != start => {
                return invalid(format!(
                    "first occurs on {}, but the window begins on {}: give the window of the first occurrence",
                    time.strftime("%a %Y-%m-%d %H:%M"),
                    start.strftime("%a %Y-%m-%d %H:%M"),
                ));
            }
            Some(_) => {}
        }
        if times.len() < limit && parsed.is_cut_short(times.len()) {
            return invalid(format!(
                "runs past the year 2999, where the calendar ends: give it a COUNT of at most {}",
                times.len()
            ));
        }
        let lags = times.iter().map(|time| time.duration_since(start).as_secs());
        if lags.clone().any(|seconds| seconds % DAY % self.grid.ruler.step != 0) {
            return invalid("has occurrences at times when no slot begins".into());
        }
        Ok(lags.map(|seconds| Lag(seconds.unsigned_abs())).collect())
    }

    fn later(&self, slot: Slot, Lag(seconds): Lag) -> Slot {
        if seconds == 0 {
            return slot;
        }
        let lag = SignedDuration::from_secs(seconds.try_into().unwrap_or(i64::MAX));
        let time = self.time(slot).datetime().saturating_add(lag);
        // As RFC 5545 has it: a repeated time is the first, and a skipped one keeps the old offset.
        self.grid.ceiling(self.zone.to_timestamp(time).unwrap_or(Timestamp::MAX))
    }
}

impl From<Timestamp> for Time {
    fn from(instant: Timestamp) -> Time {
        // A schedule counts any time before 1970 as 1970.
        Time::Instant(SystemTime::try_from(instant).unwrap_or(SystemTime::UNIX_EPOCH))
    }
}

impl From<ZonedDateTime> for Time {
    fn from(time: ZonedDateTime) -> Time {
        time.timestamp().into()
    }
}

macro_rules! spans {
    ($($type:ty),+) => {$(
        impl From<$type> for Span {
            fn from(duration: $type) -> Span {
                match ToDuration::to_duration(&duration) {
                    Ok(duration) if duration.is_negative() => {
                        Span::Invalid(format!("the duration {duration:#} is negative"))
                    }
                    Ok(duration) => Span::Duration(duration.unsigned_abs()),
                    Err(error) => Span::Invalid(error.to_string()),
                }
            }
        }
    )+};
}

spans!(&str, String, &String, SignedDuration, jiff::Span);

fn timestamp(Tick(milliseconds): Tick) -> Timestamp {
    let milliseconds = milliseconds.try_into().unwrap_or(i64::MAX);
    Timestamp::from_millisecond(milliseconds).unwrap_or(Timestamp::MAX)
}
