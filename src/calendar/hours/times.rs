//! Times of day as people write them, and the spans between them.
//!
//! `9:00-5:00` is a night shift to OpenStreetMap, and an office day to most who write it. Where
//! the spelling leaves such doubt, this asks instead of guessing.

use std::fmt;

use super::Problem;
use crate::model::hours::DAY_MINUTES;

const HALF_DAY: u16 = DAY_MINUTES / 2;

/// `am` or `pm`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Half {
    Morning,
    Afternoon,
}

/// A time as it was written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Reading {
    hour: u8,
    minute: Option<u8>,
    half: Option<Half>,
    /// A leading zero shows that the writer counts the hours to 24.
    has_zero: bool,
}

impl Reading {
    /// `None` unless a clock, or OpenStreetMap's count of up to 48 hours, could show it.
    pub fn new(digits: &str, minute: Option<u8>, half: Option<Half>) -> Option<Reading> {
        let hours = if half.is_some() { 1..=12 } else { 0..=48 };
        let hour = digits.parse().ok().filter(|hour| digits.len() <= 2 && hours.contains(hour))?;
        let reading = Reading { hour, minute, half, has_zero: digits.starts_with('0') };
        minute.is_none_or(|minute| minute < 60).then_some(reading)
    }

    pub fn twelve(half: Half) -> Reading {
        Reading { hour: 12, minute: None, half: Some(half), has_zero: false }
    }

    /// Minutes since midnight.
    fn minutes(self) -> u16 {
        let hour = match self.half {
            None => self.hour,
            Some(Half::Morning) => self.hour % 12,
            Some(Half::Afternoon) => self.hour % 12 + 12,
        };
        u16::from(hour) * 60 + u16::from(self.minute.unwrap_or(0))
    }

    /// Whether it could be from a twelve-hour clock, with `am` or `pm` left out.
    fn lacks_half(self) -> bool {
        self.half.is_none() && !self.has_zero && self.hour <= 12
    }

    /// The error for a time that was probably meant to be twelve hours later.
    fn doubted(self, symptom: &str) -> Problem {
        let minute = self.minute.filter(|&minute| minute > 0);
        let minute = minute.map(|minute| format!(":{minute:02}")).unwrap_or_default();
        let (hour, half) = (self.hour, if self.hour == 12 { "am" } else { "pm" });
        let later = OnClock(self.minutes() + HALF_DAY);
        let literal = if hour < 10 { self.to_string() } else { format!("{self} in full") };
        Problem::Mistaken(format!(
            "{symptom}: write {later} or {hour}{minute}{half}, or else {literal} if that is meant"
        ))
    }
}

impl fmt::Display for Reading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        OnClock(self.minutes()).fmt(f)
    }
}

/// Minutes since midnight. An end that is not after the start is on the next day.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Span {
    start: u16,
    end: u16,
}

impl Span {
    /// The span from `start` to `end`, which comes after `previous` in a list of spans.
    pub fn new(mut start: Reading, end: Reading, previous: Option<Span>) -> Result<Span, Problem> {
        if start.lacks_half() && end.half.is_some() {
            // In `9-5pm` and `1-5pm`, the start is whichever is nearer before the end.
            let halves = [Half::Morning, Half::Afternoon].into_iter();
            start.half = halves.min_by_key(|&half| {
                let start = Reading { half: Some(half), ..start }.minutes();
                (end.minutes() + DAY_MINUTES - start - 1) % DAY_MINUTES
            });
        }
        let (from, to) = (start.minutes(), end.minutes());
        let is_casual = end.hour < 10 || end.minute.is_none() || start.half.is_some();
        let fits_later = start.hour <= 12 && (to..to + HALF_DAY).contains(&from);
        if end.lacks_half() && is_casual && fits_later {
            return Err(end.doubted("a span ends before it begins"));
        }
        let goes_back = previous.is_some_and(|previous| {
            from < previous.start && (previous.start..=from + HALF_DAY).contains(&previous.end)
        });
        if start.lacks_half() && start.hour < 7 && goes_back {
            return Err(start.doubted("a span begins earlier than the one before it"));
        }
        // Forms that cannot say 24:00 say 23:59.
        let end = match to {
            _ if to != DAY_MINUTES - 1 => to,
            _ if from < to => DAY_MINUTES,
            _ => 2 * DAY_MINUTES,
        };
        Ok(Span { start: from, end })
    }
}

impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{}", OnClock(self.start), OnClock(self.end))
    }
}

/// Shows minutes since midnight as `09:30`.
pub(super) struct OnClock(pub u16);

impl fmt::Display for OnClock {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:02}:{:02}", self.0 / 60, self.0 % 60)
    }
}
