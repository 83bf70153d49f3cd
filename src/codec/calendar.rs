//! The layout of a calendar's settings, under the rules of [`layout`](super::layout).

use super::bytes::{Decoded, Unreadable, impossible};
use super::stored::{Stored, converted, differs, fields, variants};
use crate::model::{CalendarSettings, Clock, Day, Holidays};

variants! {
    Clock { 0 => System, 1 => Manual }
}

fields! {
    CalendarSettings { zone, slot_minutes, shift_minutes, clock } {
        1 => hours = None,
        2 => holidays = Holidays::default(),
    };
}

converted! {
    Day as u32: |day| day.0.cast_unsigned(), |number| Ok(Day(number.cast_signed()));
    Holidays as Vec<Day>: |holidays| holidays.days.to_vec(), |days| holidays(days);
}

fn holidays(days: Vec<Day>) -> Decoded<Holidays> {
    let is_sound = days.iter().all(|day| Day::COVERED.contains(day))
        && days.is_sorted_by(|earlier, later| earlier < later);
    if is_sound { Ok(Holidays { days: days.into() }) } else { impossible("list of holidays") }
}
