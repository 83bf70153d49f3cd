//! Reads one rule with OpenStreetMap's grammar, and keeps it as plain data.

use std::ops::Range;

use opening_hours_syntax::rules::day as osm;
use opening_hours_syntax::rules::time::{Time, TimeSpan};
use opening_hours_syntax::{Error, RuleKind};

use super::respelling::{Clause, Joint};
use super::{Problem, holiday_weekdays};
use crate::model::hours::{
    Bound, DAY_MINUTES, DateRange, DayKind, DayOfYear, Effect, Month, Nth, Offset, Progression,
    Rule, Seek, Weekday,
};

/// The rule, unless it has no effect.
pub(super) fn read(clause: &Clause) -> Result<Option<Rule>, Problem> {
    let text = &clause.text;
    let unreadable = || Problem::Unreadable(text.clone());
    let expression = opening_hours_syntax::parse(text).map_err(|error| match error {
        Error::InvertedWeekRange { start, end, .. } => Problem::Mistaken(format!(
            "a range of weeks runs backwards: for the turn of the year, write week {:02}-53,01-{:02}",
            start.0, end.0
        )),
        Error::InvertedYearRange { .. } => {
            Problem::Mistaken("a range of years runs backwards".into())
        }
        _ => unreadable(),
    })?;
    let [rule] = &expression.rules[..] else { return Err(unreadable()) };
    let effect = match (rule.kind, clause.joint) {
        (RuleKind::Unknown, _) => return Err(unreadable()),
        (RuleKind::Closed, Joint::Bars) => return Ok(None),
        (RuleKind::Closed, _) => Effect::Close,
        (RuleKind::Open, Joint::Semicolon) => Effect::Replace,
        (RuleKind::Open, Joint::Comma) => Effect::Add,
        (RuleKind::Open, Joint::Bars) => Effect::FallBack,
    };
    let times: Option<Vec<_>> = rule.time_selector.spans.iter().map(minutes).collect();
    let times = times.ok_or_else(unreadable)?;
    if effect == Effect::FallBack && times.iter().any(|span| span.end > DAY_MINUTES) {
        return Err(Problem::Unsupported("a night after `||`", "name the days of that rule"));
    }
    let selector = &rule.day_selector;
    let mut dates: Vec<_> = selector.monthday.iter().map(date_range).collect();
    if !dates.iter().all(|range| range.can_occur()) {
        return Err(Problem::Mistaken(format!(
            "{text:?} has a date that does not exist, or dates that run backwards"
        )));
    }
    let mut days: Vec<_> = selector.weekday.iter().flat_map(day_kinds).collect();
    if holiday_weekdays::find_space(text, &selector.weekday).is_some() {
        if !dates.is_empty() {
            let what = "months or dates, `PH` and weekdays in one rule";
            return Err(Problem::Unsupported(what, "write the holidays' dates in place of `PH`"));
        }
        dates = holiday_weekdays::as_dates(&days);
        days.retain(|kind| matches!(kind, DayKind::Holiday(_)));
    }
    let weeks = selector.week.iter().map(osm::WeekRange::into_parts).map(|(weeks, step)| {
        Progression { first: weeks.start().0.into(), last: weeks.end().0.into(), step: step.into() }
    });
    let years = selector.year.iter().map(osm::YearRange::into_parts).map(|(years, step)| {
        Progression { first: year(*years.start()), last: year(*years.end()), step }
    });
    Ok(Some(Rule { effect, times, days, dates, weeks: weeks.collect(), years: years.collect() }))
}

/// Minutes from the midnight before the span begins. Of `10:00-18:00+`, the certain part is kept.
fn minutes(span: &TimeSpan) -> Option<Range<u16>> {
    let (Time::Fixed(start), Time::Fixed(end), None) =
        (span.range.start, span.range.end, span.repeats)
    else {
        return None;
    };
    let (start, end) = (start.mins_from_midnight(), end.mins_from_midnight());
    Some(start..if end <= start { end + DAY_MINUTES } else { end })
}

fn day_kinds(days: &osm::WeekDayRange) -> Vec<DayKind> {
    let (range, offset, from_start, from_end) = match days {
        osm::WeekDayRange::Holiday { offset, .. } => {
            return vec![DayKind::Holiday(Offset(*offset))];
        }
        osm::WeekDayRange::Fixed { range, offset, nth_from_start, nth_from_end } => {
            (range, Offset(*offset), *nth_from_start, *nth_from_end)
        }
    };
    let (first, last) = (weekday(*range.start()), weekday(*range.end()));
    let nths = (1..).zip(from_start).chain((1..).map(|nth: i8| -nth).zip(from_end));
    if offset == Offset(0) && nths.clone().all(|(_, is_named)| is_named) {
        let steps = 0..=(last.0 + 7 - first.0) % 7;
        return steps.map(|step| DayKind::Every(Weekday((first.0 + step) % 7))).collect();
    }
    let named = nths.filter(|&(_, is_named)| is_named);
    named.map(|(nth, _)| DayKind::OfMonth(first, Nth(nth), offset)).collect()
}

fn date_range(range: &osm::MonthdayRange) -> DateRange {
    match range {
        osm::MonthdayRange::Date { start, end } => {
            DateRange { first: bound(*start), last: bound(*end) }
        }
        osm::MonthdayRange::Month { range, year } => {
            let on = |year, month, day| {
                bound((osm::Date::Fixed { year, month, day }, osm::DateOffset::default()))
            };
            DateRange { first: on(*year, *range.start(), 1), last: on(None, *range.end(), 31) }
        }
    }
}

fn bound((date, offset): (osm::Date, osm::DateOffset)) -> Bound {
    Bound {
        year: date.year().map(year),
        day: match date {
            osm::Date::Fixed { month, day, .. } => DayOfYear::Fixed(Month(month as u8), day),
            osm::Date::Weekday { month, wday, nth, .. } => {
                DayOfYear::OfMonth(Month(month as u8), weekday(wday), Nth(nth))
            }
            osm::Date::Easter { .. } => DayOfYear::Easter,
        },
        seek: match offset.wday_offset {
            osm::WeekDayOffset::None => None,
            osm::WeekDayOffset::Next(day) => Some(Seek::Forward(weekday(day))),
            osm::WeekDayOffset::Prev(day) => Some(Seek::Backward(weekday(day))),
        },
        offset: Offset(offset.day_offset),
    }
}

fn weekday(day: osm::Weekday) -> Weekday {
    Weekday(day as u8)
}

/// The grammar's years have four digits.
fn year(year: osm::Year) -> u16 {
    year.0.clamp(0, 9999) as u16
}
