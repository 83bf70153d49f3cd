//! Times to slots and back. Rounding never promises a client more than they offered: windows
//! round inwards and lengths round up.

use std::fmt;
use std::ops::Range;

use jiff::civil::{Date, DateTime, date};
use jiff::tz::{AmbiguousOffset, Offset};
use jiff::{SignedDuration, Timestamp, ZonedDateTime};

use super::grid::{DAY, HOUR};
use super::{Calendar, Moment, ToDuration, ToMoment};
use crate::Error;
use crate::model::{Length, Slot, Window};

impl Calendar {
    /// The slots that lie wholly between `from` and `to`, which may be none.
    ///
    /// A bare date as `to` includes that day, and 23:59 means midnight. Where slots are days, `from`
    /// is on the day of arrival and `to` on that of departure, whatever their times; if that is the
    /// same day, the window is that day.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] for text that is no time, for a local time that a clock change skips or
    /// repeats, and for a window wholly outside the calendar's years.
    pub fn window(&self, from: impl ToMoment, to: impl ToMoment) -> Result<Window, Error> {
        let (from, to) = self.bounds(from, to)?;
        let end = self.grid.floor(to);
        let is_midnight = self.grid.start(end) != to && {
            let time = self.zone.to_datetime(to);
            (time.hour(), time.minute()) == (23, 59)
        };
        let end = if is_midnight { self.grid.ceiling(to) } else { end };
        Ok(if self.slots_are_days() {
            self.days(from, to, end)
        } else {
            Window::new(self.grid.ceiling(from), end)
        })
    }

    /// The slots that the time between `from` and `to` touches: what to close, or to list.
    ///
    /// # Errors
    ///
    /// As for [`Calendar::window`].
    pub fn covering(&self, from: impl ToMoment, to: impl ToMoment) -> Result<Window, Error> {
        let (from, to) = self.bounds(from, to)?;
        let end = if from < to { self.grid.ceiling(to) } else { self.grid.floor(to) };
        Ok(if self.slots_are_days() {
            self.days(from, to, end)
        } else {
            Window::new(self.grid.floor(from), end)
        })
    }

    /// The days from that of `from` up to `end`, and at least one unless `to` is earlier.
    fn days(&self, from: Timestamp, to: Timestamp, end: Slot) -> Window {
        let first = self.grid.floor(from);
        let least = first.saturating_add(u64::from(from <= to)).min(self.grid.span.to);
        Window::new(first, end.max(least))
    }

    /// The slots of `day` between two whole hours: `9..12` is the morning and `0..24` all day.
    ///
    /// An hour that a clock change skips or repeats counts from when the clock first reaches it.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] for a day outside the calendar's years.
    pub fn during(&self, day: Date, hours: Range<u8>) -> Result<Window, Error> {
        let at = |hour| self.grid.reached(midnight(day) + i64::from(hour) * HOUR);
        self.window(at(hours.start), at(hours.end))
    }

    /// The slot during which `time` falls. A bare date stands for the start of that day.
    ///
    /// # Errors
    ///
    /// As for [`Calendar::window`].
    pub fn slot(&self, time: impl ToMoment) -> Result<Slot, Error> {
        let time = self.instant(time.to_moment()?)?;
        self.check_years(time, time)?;
        Ok(self.grid.floor(time))
    }

    /// The fewest slots that last `duration`.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] for text that is no duration, and for a negative one.
    pub fn length(&self, duration: impl ToDuration) -> Result<Length, Error> {
        let duration = duration.to_duration()?;
        if duration.is_negative() {
            return Err(Error::Invalid(format!("the duration {duration:#} is negative")));
        }
        let seconds = duration.as_secs().unsigned_abs() + u64::from(duration.subsec_nanos() > 0);
        Ok(Length(seconds.div_ceil(self.grid.ruler.step.unsigned_abs())))
    }

    /// Whether `duration` needs no rounding, or is no duration at all.
    #[cfg(feature = "json")]
    pub(crate) fn is_whole_slots(&self, duration: &str) -> bool {
        duration
            .to_duration()
            .ok()
            .is_none_or(|duration| duration.as_nanos() % self.duration(1).as_nanos() == 0)
    }

    /// How long `length` slots usually last.
    pub fn duration(&self, length: impl Into<Length>) -> SignedDuration {
        let slots = i64::try_from(length.into().0).unwrap_or(i64::MAX);
        SignedDuration::from_secs(slots.saturating_mul(self.grid.ruler.step))
    }

    /// When `slot` begins, which is when the one before it ends. Slots past the calendar's last
    /// year begin when that ends.
    pub fn time(&self, slot: Slot) -> ZonedDateTime {
        self.grid.start(slot).to_zoned_datetime(self.zone.clone())
    }

    /// [`Calendar::time`] for programs: `2027-03-14T13:00:00-04:00`.
    pub fn rfc3339(&self, slot: Slot) -> impl fmt::Display + use<> {
        let start = self.grid.start(slot);
        start.display_with_offset(self.zone.to_offset(start))
    }

    /// [`Calendar::time`] for people: `2027-03-14 13:00`, or the date where slots are days. A time
    /// that a clock change repeats has its offset too, so the text always reads back.
    pub fn local(&self, slot: Slot) -> String {
        let time = self.time(slot);
        let format = if self.slots_are_days() {
            "%Y-%m-%d"
        } else if self.zone.to_ambiguous_timestamp(time.datetime()).is_ambiguous() {
            "%Y-%m-%d %H:%M%:z"
        } else {
            "%Y-%m-%d %H:%M"
        };
        time.strftime(format).to_string()
    }

    /// The instant at which `moment` begins.
    pub(crate) fn instant(&self, moment: Moment) -> Result<Timestamp, Error> {
        match moment {
            Moment::Date(day) => Ok(self.grid.reached(midnight(day))),
            Moment::Local(time) => self.unambiguous(time),
            Moment::Instant(time) => Ok(time),
        }
    }

    fn bounds(
        &self,
        from: impl ToMoment,
        to: impl ToMoment,
    ) -> Result<(Timestamp, Timestamp), Error> {
        let from = self.instant(from.to_moment()?)?;
        let to = match to.to_moment()? {
            Moment::Date(day) if !self.slots_are_days() => self.grid.reached(midnight(day) + DAY),
            other => self.instant(other)?,
        };
        self.check_years(from.min(to), from.max(to))?;
        Ok((from, to))
    }

    fn check_years(&self, from: Timestamp, to: Timestamp) -> Result<(), Error> {
        let span = self.grid.span;
        if to < self.grid.start(span.from) || from > self.grid.start(span.to) {
            let day = self.zone.to_datetime(from).date();
            return Err(Error::Invalid(format!("{day} is outside the years 1970 to 2999")));
        }
        Ok(())
    }

    fn unambiguous(&self, time: DateTime) -> Result<Timestamp, Error> {
        let zone = self.zone.iana_name().unwrap_or("this zone");
        let shown = time.strftime("%Y-%m-%d %H:%M");
        let with = |offset: Offset| {
            let instant = offset.to_timestamp(time).unwrap_or(Timestamp::MAX);
            instant.display_with_offset(offset)
        };
        match self.zone.to_ambiguous_timestamp(time).offset() {
            AmbiguousOffset::Unambiguous { offset } => Ok(offset
                .to_timestamp(time)
                .unwrap_or(if time.year() < 0 { Timestamp::MIN } else { Timestamp::MAX })),
            AmbiguousOffset::Gap { .. } => Err(Error::Invalid(format!(
                "{shown} does not exist in {zone}: it is skipped by a clock change"
            ))),
            AmbiguousOffset::Fold { before, after } => Err(Error::Invalid(format!(
                "{shown} is ambiguous in {zone}: it is repeated by a clock change, so write {} or {}",
                with(before),
                with(after)
            ))),
        }
    }
}

/// The wall clock's reading as `day` begins.
fn midnight(day: Date) -> i64 {
    day.duration_since(date(1970, 1, 1)).as_secs()
}
