//! The times that a rule's `FREQ`, `INTERVAL` and `BY…` parts match, found by the `rrule` crate.
//!
//! That crate cannot be told to stop looking: between two matches it runs until the year 10000.
//! Two things keep its work in bounds. The calendar repeats every 400 years, so a rule is moved by
//! such cycles until the last day wanted lies just before that year. And of a rule that repeats
//! within a day, the crate is only asked for the days.

use std::num::IntErrorKind;
use std::ops::{ControlFlow, RangeInclusive};

use chrono::{Datelike, TimeZone, Timelike, Weekday};
use jiff::civil::{Date, DateTime, Time};
use rrule::{Frequency, NWeekday, RRule, RRuleError, Tz, Unvalidated};

use super::Effort;
use crate::Error;

const CYCLE_YEARS: i32 = 400;
const LAST_YEAR_OF_CRATE: i32 = 10_000;
const DAY_SECONDS: i64 = 86_400;
/// The crate holds all times of a year in memory at once.
const TIMES_A_DAY: usize = 1_440;

/// More seconds than lie between any two dates, so every larger `INTERVAL` means the same.
const LONGEST_INTERVAL: i64 = 1_000_000_000_000;

const WEEK: [Weekday; 7] = {
    use Weekday::{Fri, Mon, Sat, Sun, Thu, Tue, Wed};
    [Mon, Tue, Wed, Thu, Fri, Sat, Sun]
};

/// A rule without its `COUNT` and `UNTIL`.
#[derive(Clone, Debug)]
pub(super) struct Pattern {
    rule: RRule<Unvalidated>,
    /// The `INTERVAL`. If it is too large for the crate, `rule` has a smaller one, and
    /// [`Pattern::is_in_interval`] drops the extra matches.
    interval: i64,
    /// Weekdays such as that of `-5MO`, which `rule` has as `1MO`. See [`replace_earliest`].
    only_in_long_periods: Vec<Weekday>,
}

impl Pattern {
    /// Reads the parts of a rule, such as `FREQ=WEEKLY` and `BYDAY=MO`.
    pub(super) fn parse(parts: &[&str]) -> Result<Pattern, String> {
        if !parts.iter().any(|part| part.starts_with("FREQ=")) {
            return Err("it needs a frequency, such as FREQ=WEEKLY".into());
        }
        let mut interval = 1;
        let mut for_crate = Vec::new();
        for &part in parts {
            for_crate.push(match part.split_once('=') {
                Some(("INTERVAL", value)) => {
                    interval = parse_interval(value)?;
                    // The part stays, so that the crate notices if there are two.
                    "INTERVAL=1".into()
                }
                Some(("BYSECOND", list)) => format!("BYSECOND={}", without_leap_second(list)),
                _ => part.into(),
            });
        }
        let rule: RRule<Unvalidated> = for_crate.join(";").parse().map_err(cause)?;
        if rule.get_by_month_day().contains(&0) {
            return Err("BYMONTHDAY cannot be 0".into());
        }
        let crate_interval = u16::try_from(interval).unwrap_or(match rule.get_freq() {
            // This many months already reach from any start past the year 2999.
            Frequency::Yearly | Frequency::Monthly => u16::MAX,
            _ => 1,
        });
        let mut weekdays = weekdays(&rule)?;
        let only_in_long_periods = replace_earliest(&mut weekdays, &rule)?;
        let rule = rule.by_weekday(weekdays).interval(crate_interval);
        let pattern = Pattern { rule, interval, only_in_long_periods };
        let rule = &pattern.rule;
        let times = [rule.get_by_hour(), rule.get_by_minute(), rule.get_by_second()]
            .iter()
            .fold(1_usize, |times, list| times.saturating_mul(list.len().max(1)));
        if times > TIMES_A_DAY {
            return Err(format!("it lists more than {TIMES_A_DAY} times of day"));
        }
        if pattern.unit_seconds().is_some() && !rule.get_by_set_pos().is_empty() {
            return Err("BYSETPOS is supported from FREQ=DAILY to FREQ=YEARLY".into());
        }
        let any_start = chrono::DateTime::UNIX_EPOCH.with_timezone(&Tz::UTC);
        rule.clone().validate(any_start).map_err(cause)?;
        Ok(pattern)
    }

    /// Shows the visitor each match within `wanted`, in order, of a series that begins at `start`.
    pub(super) fn visit(
        &self,
        start: DateTime,
        wanted: RangeInclusive<DateTime>,
        effort: &mut Effort,
        mut visitor: impl FnMut(DateTime) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        let last = *wanted.end();
        let mut offer = |time| {
            if wanted.contains(&time) { visitor(time) } else { ControlFlow::Continue(()) }
        };
        let Some(unit) = self.unit_seconds() else {
            let (rule, origin) = self.with_whole_first_week(start);
            return search(rule, origin, last, effort, |time, _| {
                let is_match =
                    self.is_in_interval(start.date(), time.date()) && self.has_weekday(time.date());
                Ok(if is_match { offer(time) } else { ControlFlow::Continue(()) })
            });
        };
        let offsets = self.offsets_within(unit, start.time());
        let origin = wanted.start().date().to_datetime(Time::MIN);
        search(self.days(), origin, last, effort, |midnight, effort| {
            let step = unit * self.interval;
            let first_unit = seconds_of(start.time()) / unit * unit;
            let elapsed = days_between(start.date(), midnight.date()) * DAY_SECONDS - first_unit;
            let mut second = (-elapsed).rem_euclid(step);
            while second < DAY_SECONDS {
                effort.spend(offsets.len() as u64)?;
                if self.admits(second, unit) {
                    let at = |offset| midnight.saturating_add(seconds(second + offset));
                    if offsets.iter().map(at).try_for_each(&mut offer).is_break() {
                        return Ok(ControlFlow::Break(()));
                    }
                }
                second += step;
            }
            Ok(ControlFlow::Continue(()))
        })
    }

    /// Whether a `BY…` part names days or times. Without one, the start alone says when it repeats.
    #[cfg(feature = "ics")]
    pub(super) fn names_days_or_times(&self) -> bool {
        let rule = &self.rule;
        !(rule.get_by_month().is_empty()
            && rule.get_by_week_no().is_empty()
            && rule.get_by_year_day().is_empty()
            && rule.get_by_month_day().is_empty()
            && rule.get_by_weekday().is_empty()
            && rule.get_by_hour().is_empty()
            && rule.get_by_minute().is_empty())
    }

    /// The same pattern without `BYHOUR`, `BYMINUTE` and `BYSECOND`.
    #[cfg(feature = "ics")]
    pub(super) fn without_times(self) -> Pattern {
        let rule = self.rule.by_hour(Vec::new()).by_minute(Vec::new()).by_second(Vec::new());
        Pattern { rule, ..self }
    }

    /// Whether `date` is in a day or a week that the `INTERVAL` keeps.
    fn is_in_interval(&self, start: Date, date: Date) -> bool {
        let days = days_between(start, date);
        match self.rule.get_freq() {
            Frequency::Daily => days % self.interval == 0,
            Frequency::Weekly => (days + self.days_into_week(start)) / 7 % self.interval == 0,
            _ => true,
        }
    }

    /// Whether `BYDAY` means `date`, which the crate has found for its own form of that part.
    fn has_weekday(&self, date: Date) -> bool {
        let weekday = WEEK[usize::from(date.weekday().to_monday_zero_offset().unsigned_abs())];
        let (day, length) = match self.rule.get_freq() {
            Frequency::Monthly => (i16::from(date.day()), i16::from(date.days_in_month())),
            _ => (date.day_of_year(), date.days_in_year()),
        };
        // Only the days that are left over from whole weeks come round one more time. In a month
        // of 30 days, those are the weekdays of the 1st and the 2nd.
        let is_first_of_too_few = day <= 7 && day > length % 7;
        !(is_first_of_too_few && self.only_in_long_periods.contains(&weekday))
    }

    /// How many days `date` is after the weekday that `WKST` names.
    fn days_into_week(&self, date: Date) -> i64 {
        let week_start = i64::from(self.rule.get_week_start().num_days_from_monday());
        (i64::from(date.weekday().to_monday_zero_offset()) - week_start).rem_euclid(7)
    }

    /// The seconds in what the rule counts, if that is less than a day.
    fn unit_seconds(&self) -> Option<i64> {
        match self.rule.get_freq() {
            Frequency::Hourly => Some(3_600),
            Frequency::Minutely => Some(60),
            Frequency::Secondly => Some(1),
            _ => None,
        }
    }

    /// `BYSETPOS` counts from the start of the week, but the crate would count from `start`.
    fn with_whole_first_week(&self, start: DateTime) -> (RRule<Unvalidated>, DateTime) {
        let rule = self.rule.clone();
        if rule.get_freq() != Frequency::Weekly || rule.get_by_weekday().is_empty() {
            return (rule, start);
        }
        let days = self.days_into_week(start.date());
        (rule, start.saturating_sub(seconds(days * DAY_SECONDS)))
    }

    /// A rule for the days on which a rule that repeats within a day may match.
    fn days(&self) -> RRule<Unvalidated> {
        let weekdays = match self.rule.get_by_weekday() {
            [] => WEEK.map(NWeekday::Every).to_vec(),
            listed => listed.to_vec(),
        };
        let yearly = self.rule.clone().freq(Frequency::Yearly).interval(1).by_weekday(weekdays);
        yearly.by_hour(vec![0]).by_minute(vec![0]).by_second(vec![0])
    }

    /// The seconds, from the start of each hour, minute or second, at which the rule matches.
    fn offsets_within(&self, unit: i64, start: Time) -> Vec<i64> {
        let part = |size: i64, listed: &[u8], usual: i8| match listed {
            _ if size >= unit => vec![0],
            [] => vec![i64::from(usual) * size],
            _ => listed.iter().map(|&value| i64::from(value) * size).collect(),
        };
        let seconds = part(1, self.rule.get_by_second(), start.second());
        let mut offsets: Vec<i64> = part(60, self.rule.get_by_minute(), start.minute())
            .into_iter()
            .flat_map(|minute| seconds.iter().map(move |second| minute + second))
            .collect();
        offsets.sort_unstable();
        offsets.dedup();
        offsets
    }

    /// Whether the rule keeps the hour, minute or second that begins at this second of the day.
    fn admits(&self, second: i64, unit: i64) -> bool {
        let rule = &self.rule;
        [(3_600, rule.get_by_hour()), (60, rule.get_by_minute()), (1, rule.get_by_second())]
            .into_iter()
            .filter(|(size, listed)| *size >= unit && !listed.is_empty())
            .all(|(size, listed)| {
                listed.iter().any(|&value| i64::from(value) == second / size % 60)
            })
    }
}

fn parse_interval(text: &str) -> Result<i64, String> {
    match text.parse::<i64>() {
        Ok(number) if number > 0 => Ok(number.min(LONGEST_INTERVAL)),
        Err(error) if *error.kind() == IntErrorKind::PosOverflow => Ok(LONGEST_INTERVAL),
        _ => Err("INTERVAL must be a number from 1".into()),
    }
}

/// The list of `BYSECOND`, in which a leap second counts as the second before it.
fn without_leap_second(list: &str) -> String {
    let seconds = list.split(',').map(|second| if second == "60" { "59" } else { second });
    seconds.collect::<Vec<_>>().join(",")
}

/// Replaces `-5MO` in a month, or `-53MO` in a year, with `1MO`, because the crate refuses those
/// two numbers. The fifth Monday from the end is the first one, but only in a month that has five.
/// Returns the weekdays for which a match has to be checked for that.
fn replace_earliest(
    days: &mut [NWeekday],
    rule: &RRule<Unvalidated>,
) -> Result<Vec<Weekday>, String> {
    let earliest = if rule.get_freq() == Frequency::Monthly { -5 } else { -53 };
    let mut to_check = Vec::new();
    for weekday in WEEK {
        let numbered = |number| NWeekday::Nth(number, weekday);
        // With one of these beside it, the first such weekday is meant in a shorter period too.
        let is_always_meant = days.contains(&numbered(1)) || days.contains(&numbered(earliest + 1));
        if days.contains(&numbered(earliest)) && !is_always_meant {
            to_check.push(weekday);
        }
        days.iter_mut()
            .filter(|day| **day == numbered(earliest))
            .for_each(|day| *day = numbered(1));
    }
    if !to_check.is_empty() && !rule.get_by_set_pos().is_empty() {
        return Err(format!("BYSETPOS is not supported with a BYDAY that counts to {earliest}"));
    }
    Ok(to_check)
}

/// `BYDAY` as the crate needs it. Given `MO,1FR`, it would look for days that are both.
fn weekdays(rule: &RRule<Unvalidated>) -> Result<Vec<NWeekday>, String> {
    let listed = rule.get_by_weekday();
    let weeks: i16 = match rule.get_freq() {
        Frequency::Yearly if rule.get_by_month().is_empty() => 53,
        Frequency::Yearly | Frequency::Monthly => 5,
        _ => 0,
    };
    let any_numbered = listed.iter().any(|day| matches!(day, NWeekday::Nth(..)));
    let mut days = Vec::new();
    for &day in listed {
        match day {
            NWeekday::Nth(_, weekday) if weeks == 0 => days.push(NWeekday::Every(weekday)),
            NWeekday::Nth(number, _) if !(-weeks..=weeks).contains(&number) => {
                return Err(format!("BYDAY cannot count to {number} here, only to {weeks}"));
            }
            NWeekday::Every(weekday) if any_numbered && weeks > 0 => {
                days.extend((1..=weeks).map(|number| NWeekday::Nth(number, weekday)));
            }
            _ => days.push(day),
        }
    }
    Ok(days)
}

/// Runs the crate from `origin` to `last`, and charges for each day that it passes.
fn search(
    rule: RRule<Unvalidated>,
    origin: DateTime,
    last: DateTime,
    effort: &mut Effort,
    mut visitor: impl FnMut(DateTime, &mut Effort) -> Result<ControlFlow<()>, Error>,
) -> Result<(), Error> {
    let shift = (LAST_YEAR_OF_CRATE - 1 - i32::from(last.year())) / CYCLE_YEARS * CYCLE_YEARS;
    let shifted = to_chrono(origin, shift)
        .ok_or_else(|| Error::Invalid(format!("nothing can repeat from {origin}")))?;
    let matches = rule.build(shifted).map_err(|error| Error::Invalid(cause(error)))?.limit();
    let mut reached = origin.date();
    for time in (&matches).into_iter().map_while(|time| from_chrono(time, shift)) {
        effort.spend(days_between(reached, time.date()).max(1).unsigned_abs())?;
        reached = time.date();
        if time > last || visitor(time, effort)?.is_break() {
            return Ok(());
        }
    }
    let years = LAST_YEAR_OF_CRATE - shift - i32::from(reached.year());
    effort.spend(u64::from(years.unsigned_abs()) * 365)
}

fn to_chrono(time: DateTime, shift: i32) -> Option<chrono::DateTime<Tz>> {
    let [month, day, hour, minute, second] =
        [time.month(), time.day(), time.hour(), time.minute(), time.second()]
            .map(|part| u32::from(part.unsigned_abs()));
    Tz::UTC
        .with_ymd_and_hms(i32::from(time.year()) + shift, month, day, hour, minute, second)
        .single()
}

fn from_chrono(time: chrono::DateTime<Tz>, shift: i32) -> Option<DateTime> {
    let time = time.naive_utc();
    let [month, day, hour, minute, second] =
        [time.month(), time.day(), time.hour(), time.minute(), time.second()]
            .map(|part| part as i8);
    DateTime::new((time.year() - shift).try_into().ok()?, month, day, hour, minute, second, 0).ok()
}

fn days_between(earlier: Date, later: Date) -> i64 {
    later.duration_since(earlier).as_secs() / DAY_SECONDS
}

fn seconds_of(time: Time) -> i64 {
    time.duration_since(Time::MIN).as_secs()
}

fn seconds(count: i64) -> jiff::SignedDuration {
    jiff::SignedDuration::from_secs(count)
}

/// The crate's message, without the name of its stage in front.
fn cause(error: RRuleError) -> String {
    match error {
        RRuleError::ParserError(error) => error.to_string(),
        RRuleError::ValidationError(error) => error.to_string(),
        RRuleError::IterError(message) => message,
    }
}
