//! Rules such as `PH Mo-Fr off`, which are about the holidays that fall on some weekdays.
//!
//! With a comma, `PH,Mo-Fr` means holidays and also those weekdays. The crate that reads the grammar
//! gives the same list for both, so the space is looked for in the rule's text.
//!
//! A stored [`Rule`](crate::model::hours::Rule) has one list of weekdays and holidays, and one of
//! dates, and a day must match both. So the holidays stay in the first list, and the weekdays are
//! stored as dates: five days from the first Monday of January, five from the second, and so on.

use opening_hours_syntax::rules::day::WeekDayRange;

use super::respelling::Clause;
use crate::model::hours::{Bound, DateRange, DayKind, DayOfYear, Month, Nth, Offset, Weekday};

/// Where `text` has a space between its holidays and its weekdays. `days` is what the grammar read
/// in it, and does not include a weekday that is part of a date, as in `Dec 25-Su PH`.
pub(super) fn find_space(text: &str, days: &[WeekDayRange]) -> Option<usize> {
    let is_holiday = |days: &WeekDayRange| matches!(days, WeekDayRange::Holiday { .. });
    if days.iter().all(is_holiday) {
        return None;
    }
    // The holidays stand together, either before all the weekdays or after them.
    let last_holiday = text.rfind("PH")?;
    let weekdays = ["Mo", "Tu", "We", "Th", "Fr", "Sa", "Su"].into_iter();
    let next_weekday = weekdays.filter_map(|name| text[last_holiday..].find(name)).min();
    let second_list = next_weekday.map(|distance| last_holiday + distance).or(text.find("PH"))?;
    text[..second_list].strip_suffix(' ').map(str::len)
}

/// Puts a comma in place of that space, if `clause` has one.
pub(super) fn join_with_comma(clause: &mut Clause) {
    let Ok(expression) = opening_hours_syntax::parse(&clause.text) else { return };
    let [rule] = &expression.rules[..] else { return };
    if let Some(space) = find_space(&clause.text, &rule.day_selector.weekday) {
        clause.text.replace_range(space..=space, ",");
    }
}

/// Dates in every year that are the same days as the weekdays among `days`.
pub(super) fn as_dates(days: &[DayKind]) -> Vec<DateRange> {
    let is_named = |weekday: u8| days.contains(&DayKind::Every(Weekday(weekday)));
    let named: Vec<u8> = (0..7).filter(|&weekday| is_named(weekday)).collect();
    let mut dates = Vec::new();
    for month in (1..=12).map(Month) {
        let bound = |weekday, nth, offset| Bound {
            year: None,
            day: DayOfYear::OfMonth(month, weekday, nth),
            seek: None,
            offset,
        };
        // Neighbouring weekdays share a range, which keeps the list short.
        for neighbours in named.chunk_by(|one, next| one + 1 == *next) {
            let [first, rest @ ..] = neighbours else { continue };
            dates.extend((1..=5).map(|nth| DateRange {
                first: bound(Weekday(*first), Nth(nth), Offset(0)),
                last: bound(Weekday(*first), Nth(nth), Offset(rest.len() as i16)),
            }));
        }
        for &kind in days {
            if let DayKind::OfMonth(weekday, nth, offset) = kind {
                let day = bound(weekday, nth, offset);
                dates.push(DateRange { first: day, last: day });
            }
        }
    }
    dates
}
