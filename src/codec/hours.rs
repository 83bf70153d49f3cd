//! The layout of opening hours, under the rules of [`layout`](super::layout).

use std::ops::{Range, RangeInclusive};

use super::bytes::{Decoded, Unreadable, impossible};
use super::stored::{Stored, converted, differs, fields, variants};
use crate::model::hours::{
    Bound, DAY_MINUTES, DateRange, DayKind, DayOfYear, Effect, Hours, Month, Nth, Offset, Pattern,
    Progression, Rule, Seek, Weekday,
};

variants! {
    Effect { 0 => Replace, 1 => Add, 2 => Close, 3 => FallBack }
    DayKind { 0 => Every(weekday), 1 => OfMonth(weekday, nth, offset), 2 => Holiday(offset) }
    DayOfYear { 0 => Fixed(month, day), 1 => OfMonth(month, weekday, nth), 2 => Easter }
    Seek { 0 => Forward(weekday), 1 => Backward(weekday) }
}

fields! {
    Unchecked { text, open } { 1 => rules = Vec::new() };
    Rule { effect, times } {
        1 => days = Vec::new(),
        2 => dates = Vec::new(),
        3 => weeks = Vec::new(),
        4 => years = Vec::new(),
    };
    DateRange { first, last } {};
    Bound { day } { 1 => year = None, 2 => seek = None, 3 => offset = Offset(0) };
    Progression { first, last } { 1 => step = 1 };
}

converted! {
    Range<u16> as (u16, u16): |range| (range.start, range.end), |(start, end)| Ok(start..end);
    Hours as Unchecked: |hours| Unchecked::of(hours), |unchecked| unchecked.check();
    Weekday as u8: |weekday| weekday.0, |number| within(0..=6, number).map(Weekday);
    Month as u8: |month| month.0, |number| within(1..=12, number).map(Month);
    Nth as u8: |nth| nth.0.cast_unsigned(), |number| within(-5..=5, number.cast_signed()).map(Nth);
    Offset as u16: |offset| offset.0.cast_unsigned(), |number| Ok(Offset(number.cast_signed()));
}

/// Opening hours as they are written: with a week, or else with rules.
struct Unchecked {
    text: String,
    open: Vec<Range<u16>>,
    rules: Vec<Rule>,
}

impl Unchecked {
    fn of(hours: &Hours) -> Unchecked {
        let (open, rules) = match &hours.pattern {
            Pattern::Weekly(open) => (open.clone(), Vec::new()),
            Pattern::Dated(rules) => (Vec::new(), rules.to_vec()),
        };
        Unchecked { text: hours.text.clone(), open, rules }
    }

    fn check(self) -> Decoded<Hours> {
        let Unchecked { text, open, rules } = self;
        if rules.is_empty() {
            return weekly(text, open);
        }
        let is_sound = |span: &Range<u16>| {
            span.start < DAY_MINUTES.min(span.end) && span.end <= 2 * DAY_MINUTES
        };
        if open.is_empty() && rules.iter().flat_map(|rule| &rule.times).all(is_sound) {
            Ok(Hours { text, pattern: Pattern::Dated(rules.into()) })
        } else {
            impossible("rule of opening hours")
        }
    }
}

pub(super) fn weekly(text: String, open: Vec<Range<u16>>) -> Decoded<Hours> {
    let is_sound = open.iter().all(|minutes| !minutes.is_empty() && minutes.end <= 7 * DAY_MINUTES)
        && open.is_sorted_by(|earlier, later| earlier.end < later.start);
    if is_sound {
        Ok(Hours { text, pattern: Pattern::Weekly(open) })
    } else {
        impossible("set of opening hours")
    }
}

fn within<T: PartialOrd>(allowed: RangeInclusive<T>, number: T) -> Decoded<T> {
    if allowed.contains(&number) { Ok(number) } else { impossible("day in opening hours") }
}
