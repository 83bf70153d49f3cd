//! Recurrence rules of RFC 5545, such as `FREQ=WEEKLY;BYDAY=TU,TH;COUNT=10`.
//!
//! A rule is expanded on the wall clock, so 18:00 stays 18:00 when the clocks change. A time that
//! the clocks skip is an occurrence like any other; whoever asks decides which instant it means.

mod pattern;
#[cfg(test)]
mod tests;

use std::ops::{ControlFlow, RangeInclusive};

use jiff::SignedDuration;
use jiff::civil::{Date, DateTime, Time};
use jiff::tz::{Offset, TimeZone};

use self::pattern::Pattern;
use super::Moment;
use crate::Error;

/// Where a calendar ends, and so every rule.
const LAST: DateTime = DateTime::constant(2999, 12, 31, 23, 59, 59, 0);

/// When something repeats.
#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pattern: Pattern,
    count: Option<u64>,
    until: Option<Moment>,
    /// How far the wall clock is ahead of the clock in whose days and hours the pattern is written.
    lead: SignedDuration,
}

/// The days and times that expanding rules may still look at. Several rules can share one.
#[derive(Debug)]
pub(crate) struct Effort {
    allowed: u64,
    spent: u64,
}

impl Effort {
    pub(crate) fn new(allowed: u64) -> Effort {
        Effort { allowed, spent: 0 }
    }

    pub(crate) fn spend(&mut self, steps: u64) -> Result<(), Error> {
        self.spent = self.spent.saturating_add(steps);
        if self.spent > self.allowed {
            return Err(Error::Invalid(format!(
                "it repeats too often: over the limit of {} days and times to look through",
                self.allowed
            )));
        }
        Ok(())
    }
}

impl Rule {
    /// Reads a rule, with or without `RRULE:` in front, in any letter case.
    pub(crate) fn parse(text: &str) -> Result<Rule, Error> {
        Rule::read(text)
            .map_err(|why| Error::Invalid(format!("{text:?} is not a recurrence rule: {why}")))
    }

    fn read(text: &str) -> Result<Rule, String> {
        let text = text.split_whitespace().collect::<String>().to_ascii_uppercase();
        let parts = text.strip_prefix("RRULE:").unwrap_or(&text).split(';');
        let (mut count, mut until, mut pattern) = (None, None, Vec::new());
        for part in parts.filter(|part| !part.is_empty()) {
            let is_plain = part.is_ascii() && !part.contains(':');
            let repeated = match part.split_once('=') {
                // Some programs write this for a rule that has no count.
                Some(("COUNT", "-1")) => false,
                Some(("COUNT", value)) => {
                    let number = value.parse().ok().filter(|&number| number > 0);
                    count.replace(number.ok_or("COUNT must be a number from 1")?).is_some()
                }
                Some(("UNTIL", value)) => {
                    let moment = compact_moment(value)
                        .ok_or("UNTIL must be like 20310314 or 20310314T090000Z")?;
                    until.replace(moment).is_some()
                }
                Some(("RSCALE", "GREGORIAN") | ("SKIP", "OMIT")) => false,
                Some((name, _)) if name.starts_with("X-") => false,
                Some(_) if is_plain => {
                    pattern.push(part);
                    false
                }
                _ => return Err(format!("{part:?} is not a part such as FREQ=WEEKLY")),
            };
            if repeated {
                return Err(format!("{part} repeats an earlier part"));
            }
        }
        Ok(Rule { pattern: Pattern::parse(&pattern)?, count, until, lead: SignedDuration::ZERO })
    }

    /// Whether it has `COUNT` or `UNTIL`.
    pub(crate) fn has_end(&self) -> bool {
        self.count.is_some() || self.until.is_some()
    }

    /// Whether the end of the calendar stopped the rule after `found` occurrences, before its own
    /// `COUNT` or `UNTIL` did.
    pub(crate) fn is_cut_short(&self, found: usize) -> bool {
        let last_year = match self.until {
            None => Date::MAX.year(),
            Some(Moment::Date(date)) => date.year(),
            Some(Moment::Local(time)) => time.year(),
            Some(Moment::Instant(instant)) => Offset::UTC.to_datetime(instant).year(),
        };
        last_year > LAST.year() && self.count != Some(found as u64)
    }

    /// The rule for a series of whole days. RFC 5545 says to ignore its times of day. If its `UNTIL`
    /// is in UTC, `day_of` says which day that stands for.
    #[cfg(feature = "ics")]
    pub(crate) fn for_whole_days(self, day_of: impl FnOnce(jiff::Timestamp) -> Date) -> Rule {
        let until = match self.until {
            Some(Moment::Instant(instant)) => Some(Moment::Date(day_of(instant))),
            other => other,
        };
        Rule { pattern: self.pattern.without_times(), until, ..self }
    }

    /// The rule for a wall clock that is `lead` ahead of the clock that it was written for. With a
    /// lead of an hour, "Mondays at 23:30" becomes "Tuesdays at 00:30".
    #[cfg(feature = "ics")]
    pub(crate) fn for_clock_ahead(self, lead: SignedDuration) -> Rule {
        if self.pattern.names_days_or_times() { Rule { lead, ..self } } else { self }
    }

    /// Whether a series that begins at `start` has its first occurrence there, however it ends.
    #[cfg(feature = "ics")]
    pub(crate) fn fits(&self, start: DateTime, effort: &mut Effort) -> Result<bool, Error> {
        let endless = Rule { count: None, until: None, ..self.clone() };
        Ok(!endless.within(start, &TimeZone::UTC, start..=start, 1, effort)?.is_empty())
    }

    /// Whether `UNTIL` is before `start`, which is on the wall clock of `zone`.
    #[cfg(feature = "ics")]
    pub(crate) fn ends_before(&self, start: DateTime, zone: &TimeZone) -> bool {
        self.last_possible(zone) < start || self.is_after_until(start, zone)
    }

    /// The first `limit` occurrences from `start` up to and including `end`, in order.
    ///
    /// `start` is among them only if it matches the rule. `zone` is the one whose wall clock they
    /// are on, for an `UNTIL` in UTC.
    pub(crate) fn occurrences(
        &self,
        start: DateTime,
        zone: &TimeZone,
        end: Option<DateTime>,
        limit: usize,
    ) -> Result<Vec<DateTime>, Error> {
        let wanted = start..=end.unwrap_or(LAST);
        // Enough to look at every day of a calendar, and at a few times on each.
        self.within(start, zone, wanted, limit, &mut Effort::new(2_000_000))
    }

    /// As [`occurrences`](Rule::occurrences), but only those that are `wanted`.
    pub(crate) fn within(
        &self,
        start: DateTime,
        zone: &TimeZone,
        wanted: RangeInclusive<DateTime>,
        limit: usize,
        effort: &mut Effort,
    ) -> Result<Vec<DateTime>, Error> {
        let (first, last) = wanted.into_inner();
        let last = last.min(LAST).min(self.last_possible(zone));
        let mut found = Vec::new();
        if last < start.max(first) || limit == 0 {
            return Ok(found);
        }
        // Only a rule with a count needs to see the occurrences that are not wanted.
        let from = if self.count.is_some() { start } else { start.max(first) };
        let mut left = self.count.unwrap_or(u64::MAX);
        let [start, from, last] = [start, from, last].map(|time| time.saturating_sub(self.lead));
        self.pattern.visit(start, from..=last, effort, |time| {
            let time = time.saturating_add(self.lead);
            if time >= first && !self.is_after_until(time, zone) {
                found.push(time);
            }
            left -= 1;
            if left == 0 || found.len() == limit {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        })?;
        Ok(found)
    }

    /// A time on the wall clock after which `UNTIL` admits nothing.
    fn last_possible(&self, zone: &TimeZone) -> DateTime {
        match self.until {
            None => LAST,
            Some(Moment::Date(date)) => date.to_datetime(Time::MAX),
            Some(Moment::Local(time)) => time,
            // If the clocks have just gone back, an earlier instant showed a later time.
            Some(Moment::Instant(instant)) => {
                zone.to_datetime(instant).saturating_add(SignedDuration::from_hours(2))
            }
        }
    }

    fn is_after_until(&self, time: DateTime, zone: &TimeZone) -> bool {
        let Some(Moment::Instant(until)) = self.until else { return false };
        zone.to_timestamp(time).is_ok_and(|instant| instant > until)
    }
}

/// Reads iCalendar's `20310314`, `20310314T090000` or `20310314T090000Z`.
pub(crate) fn compact_moment(text: &str) -> Option<Moment> {
    let digits: String =
        text.trim().chars().filter(|symbol| !matches!(symbol, '-' | ':')).collect();
    let number = |text: &str, at: usize, width: usize| {
        let part = text.get(at..at + width)?;
        part.parse::<i16>().ok().filter(|_| part.bytes().all(|byte| byte.is_ascii_digit()))
    };
    let pair = |text: &str, at: usize| i8::try_from(number(text, at, 2)?).ok();
    let date = Date::new(number(&digits, 0, 4)?, pair(&digits, 4)?, pair(&digits, 6)?).ok()?;
    let clock = match digits.get(8..)? {
        "" | "Z" => return Some(Moment::Date(date)),
        rest => rest.strip_prefix(['T', 't'])?,
    };
    // A leap second counts as the second before it.
    let time = Time::new(pair(clock, 0)?, pair(clock, 2)?, pair(clock, 4)?.min(59), 0).ok()?;
    let local = date.to_datetime(time);
    match clock.get(6..)? {
        "" => Some(Moment::Local(local)),
        // The last day of 9999, which stands for "never", is past the last instant.
        "Z" | "z" => {
            Some(Offset::UTC.to_timestamp(local).map_or(Moment::Local(local), Moment::Instant))
        }
        _ => None,
    }
}
