//! Reads opening hours. What cannot be kept as a weekly pattern is an error, never dropped.

use std::ops::Range;
use std::str::FromStr;

use opening_hours_syntax::RuleKind;
use opening_hours_syntax::rules::day::{DaySelector, WeekDayRange};
use opening_hours_syntax::rules::time::{Time, TimeSpan};
use opening_hours_syntax::rules::{RuleOperator, RuleSequence};

use crate::Error;
use crate::model::{CalendarSettings, Hours, limits};

const DAY: usize = CalendarSettings::DAY_MINUTES as usize;
const WEEK: usize = 7 * DAY;

/// Reads the weekly part of the OpenStreetMap `opening_hours` syntax, such as
/// `Mo-Fr 09:00-12:00,14:00-17:00; We off`, `Fr 22:00-02:00` or `24/7`.
///
/// A rule after `;` replaces the hours that begin on its days, and one after `,` adds to them.
/// Holidays, dates, sunrise and the like are an [`Error::Invalid`]: use closures for those.
impl FromStr for Hours {
    type Err = Error;

    fn from_str(text: &str) -> Result<Hours, Error> {
        let text = text.trim();
        if text.len() > limits::HOURS_BYTES {
            let limit = limits::HOURS_BYTES;
            return Err(Error::Invalid(format!(
                "too many bytes in the hours: the limit is {limit}"
            )));
        }
        let expression = opening_hours_syntax::parse(text).map_err(|_| {
            Error::Invalid(format!(
                "{text:?} is not in the OpenStreetMap syntax for opening hours, \
                 such as \"Mo-Fr 09:00-12:00,14:00-17:00; Sa 09:00-12:00\""
            ))
        })?;
        let mut pattern = Pattern(vec![0; WEEK]);
        for rule in &expression.rules {
            pattern.apply(rule).map_err(|what| {
                Error::Invalid(format!(
                    "the hours {text:?} use {what}, but only fixed times that repeat every week \
                     can be kept: give those, and make the exceptions closures (`close`)"
                ))
            })?;
        }
        Ok(Hours { text: text.into(), open: pattern.spells() })
    }
}

/// For each minute of the week, a bit for each weekday whose hours include it.
struct Pattern(Vec<u8>);

impl Pattern {
    /// Fails with the name of what is not weekly.
    fn apply(&mut self, rule: &RuleSequence) -> Result<(), &'static str> {
        if rule.operator == RuleOperator::Fallback {
            return Err("a fallback rule");
        }
        if rule.kind == RuleKind::Unknown || !rule.comment.is_empty() {
            return Err("a comment or `unknown`");
        }
        let days = weekdays(&rule.day_selector)?;
        let spans = rule.time_selector.spans.iter().map(minutes).collect::<Result<Vec<_>, _>>()?;
        let opens = rule.kind == RuleKind::Open;
        let whole_days = spans.contains(&(0..DAY));
        let replaces = if opens { rule.operator == RuleOperator::Normal } else { whole_days };
        if replaces {
            self.0.iter_mut().for_each(|minute| *minute &= !days);
        }
        for day in (0..7).filter(|day| days & (1 << day) != 0) {
            for minute in spans.iter().cloned().flatten() {
                let owners = &mut self.0[(day * DAY + minute) % WEEK];
                *owners = if opens { *owners | (1 << day) } else { 0 };
            }
        }
        Ok(())
    }

    fn spells(&self) -> Vec<Range<u16>> {
        let mut spells: Vec<Range<u16>> = Vec::new();
        for (minute, _) in (0..).zip(&self.0).filter(|(_, owners)| **owners != 0) {
            match spells.last_mut() {
                Some(spell) if spell.end == minute => spell.end += 1,
                _ => spells.push(minute..minute + 1),
            }
        }
        spells
    }
}

/// A bit for each selected day, Monday's lowest.
fn weekdays(selector: &DaySelector) -> Result<u8, &'static str> {
    if !(selector.year.is_empty() && selector.monthday.is_empty() && selector.week.is_empty()) {
        return Err("dates, weeks, months or years");
    }
    let mut days = if selector.weekday.is_empty() { 0b111_1111 } else { 0 };
    for selected in &selector.weekday {
        let WeekDayRange::Fixed { range, offset, nth_from_start, nth_from_end } = selected else {
            return Err("holidays");
        };
        if *offset != 0 || nth_from_start.contains(&false) || nth_from_end.contains(&false) {
            return Err("certain weeks of the month");
        }
        let (first, last) = (*range.start() as u8, *range.end() as u8);
        for step in 0..=(last + 7 - first) % 7 {
            days |= 1 << ((first + step) % 7);
        }
    }
    Ok(days)
}

/// Minutes from the midnight before the span begins.
fn minutes(span: &TimeSpan) -> Result<Range<usize>, &'static str> {
    if span.open_end || span.repeats.is_some() {
        return Err("an open end or a repeating time");
    }
    let (Time::Fixed(start), Time::Fixed(end)) = (span.range.start, span.range.end) else {
        return Err("the sun's times");
    };
    let (start, end) = (start.mins_from_midnight().into(), end.mins_from_midnight().into());
    Ok(start..if end <= start { end + DAY } else { end })
}
