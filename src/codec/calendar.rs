//! The layout of a calendar's settings and of opening hours, under the rules of
//! [`layout`](super::layout).

use std::ops::Range;

use super::bytes::{Decoded, Unreadable, impossible};
use super::stored::{Stored, converted, differs, fields, variants};
use crate::model::{CalendarSettings, Clock, Day, Holidays, Hours};

variants! {
    Clock { 0 => System, 1 => Manual }
}

fields! {
    CalendarSettings { zone, slot_minutes, shift_minutes, clock } {
        1 => hours = None,
        2 => holidays = Holidays::default(),
    };
    WeeklyHours { text, open } {};
}

converted! {
    Range<u16> as (u16, u16): |range| (range.start, range.end), |(start, end)| Ok(start..end);
    Hours as WeeklyHours: |Hours { text, open }| WeeklyHours { text: text.clone(), open: open.clone() },
        |WeeklyHours { text, open }| hours(text, open);
    Day as u32: |day| day.0.cast_unsigned(), |number| Ok(Day(number.cast_signed()));
    Holidays as Vec<Day>: |holidays| holidays.days.to_vec(), |days| holidays(days);
}

/// Opening hours that have not been checked.
struct WeeklyHours {
    text: String,
    open: Vec<Range<u16>>,
}

pub(super) fn hours(text: String, open: Vec<Range<u16>>) -> Decoded<Hours> {
    const WEEK_MINUTES: u16 = 7 * 24 * 60;
    let is_sound = open.iter().all(|minutes| !minutes.is_empty() && minutes.end <= WEEK_MINUTES)
        && open.is_sorted_by(|earlier, later| earlier.end < later.start);
    if is_sound { Ok(Hours { text, open }) } else { impossible("set of opening hours") }
}

fn holidays(days: Vec<Day>) -> Decoded<Holidays> {
    let is_sound = days.iter().all(|day| Day::COVERED.contains(day))
        && days.is_sorted_by(|earlier, later| earlier < later);
    if is_sound { Ok(Holidays { days: days.into() }) } else { impossible("list of holidays") }
}
