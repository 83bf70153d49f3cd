//! Reads dates and times as people and spreadsheets write them. It never guesses between two
//! readings.

use jiff::civil::{Date, Time};
use jiff::fmt::temporal::Pieces;
use jiff::tz::Offset;

use super::Moment;
use crate::Error;
use crate::model::named;

/// How to read a date such as `03/04/2027`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DateOrder {
    /// The third of April.
    DayFirst,
    /// March the fourth.
    MonthFirst,
}

named!(DateOrder { DayFirst => "dmy", MonthFirst => "mdy" });

impl DateOrder {
    /// The order of the date in `text`, if only one can be meant.
    #[cfg(feature = "formats")]
    pub(crate) fn shown_by(text: &str) -> Option<DateOrder> {
        let mut words = Words(text);
        words.weekday();
        let first = words.number(1..=2)?;
        words.symbol(&['/', '.', '-'])?;
        DateOrder::of(first, words.number(1..=2)?)
    }

    fn of(first: i16, second: i16) -> Option<DateOrder> {
        match (first, second) {
            (13..=31, 1..=12) => Some(DateOrder::DayFirst),
            (1..=12, 13..=31) => Some(DateOrder::MonthFirst),
            _ => None,
        }
    }
}

impl Moment {
    /// Reads ISO 8601 and the usual other spellings: `2027-03-14T09:30-04:00`, `2027/3/14 9:30`,
    /// `14.03.2027`, `3/14/27 9:30 AM`, `Sun, 14 Mar 2027 13:30 UTC`, `March 14th, 2027`.
    ///
    /// Without an `order`, a date with dots has its day first.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if the text is no date, or could be two and there is no `order`.
    pub fn parse(text: &str, order: Option<DateOrder>) -> Result<Moment, Error> {
        let text = text.trim();
        if let Some(moment) = iso_8601(text) {
            return Ok(moment);
        }
        let read = |order| Words(text).moment(order);
        read(order).ok_or_else(|| {
            let mut readings = DateOrder::ALL.iter().filter(|&&it| read(Some(it)).is_some());
            Error::Invalid(match (order, readings.next()) {
                (None, Some(_)) => format!(
                    "{text:?} is ambiguous, because the day or the month could be first: \
                     say which with --date-order dmy or --date-order mdy"
                ),
                (Some(order), Some(_)) => {
                    format!("{text:?} is not a date in the order of the others ({order})")
                }
                _ if text.parse().is_ok_and(|days: f64| (25_569.0..1e5).contains(&days)) => {
                    format!(
                        "{text:?} looks like a spreadsheet's number for a date: \
                     format the column as dates and save it again"
                    )
                }
                (_, None) => {
                    format!(
                        "{text:?} is not a date or time, such as 2027-03-14 or 2027-03-14 09:30"
                    )
                }
            })
        })
    }
}

fn iso_8601(text: &str) -> Option<Moment> {
    let pieces = Pieces::parse(text).ok()?;
    let Some(time) = pieces.time() else { return Some(Moment::Date(pieces.date())) };
    let local = pieces.date().to_datetime(time);
    let instant = match pieces.to_numeric_offset() {
        Some(offset) => offset.to_timestamp(local),
        None => match pieces.to_time_zone().ok()? {
            Some(zone) => zone.to_ambiguous_timestamp(local).unambiguous(),
            None => return Some(Moment::Local(local)),
        },
    };
    instant.ok().map(Moment::Instant)
}

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

/// The text still to read. A method that reads one token leaves the text alone if it fails.
struct Words<'a>(&'a str);

impl Words<'_> {
    fn moment(&mut self, order: Option<DateOrder>) -> Option<Moment> {
        let weekday = self.weekday();
        let date = self.date(order)?;
        if weekday.is_some_and(|it| it != i16::from(date.weekday().to_monday_one_offset())) {
            return None;
        }
        if self.0.is_empty() {
            return Some(Moment::Date(date));
        }
        self.symbol(&[',']);
        self.word(&["t", "at"]);
        let local = match self.clock()? {
            (24, 0, 0) => date.tomorrow().ok()?.to_datetime(Time::midnight()),
            (hour, minute, second) => date.to_datetime(Time::new(hour, minute, second, 0).ok()?),
        };
        if self.0.is_empty() {
            return Some(Moment::Local(local));
        }
        let instant = self.offset()?.to_timestamp(local).ok()?;
        self.0.is_empty().then_some(Moment::Instant(instant))
    }

    fn weekday(&mut self) -> Option<i16> {
        let weekday = self.word(&WEEKDAYS)?;
        self.symbol(&[',', '.']);
        Some(weekday)
    }

    fn date(&mut self, order: Option<DateOrder>) -> Option<Date> {
        let (year, month, day);
        if let Some(first) = self.number(4..=4) {
            self.separator();
            (year, month) = (first, self.word(&MONTHS).or_else(|| self.number(1..=2))?);
            self.separator();
            day = self.day()?;
        } else {
            (month, day) = self.month_and_day(order)?;
            self.separator();
            year = self.number(4..=4).or_else(|| Some(2000 + self.number(2..=2)?))?;
        }
        Date::new(year, month as i8, day as i8).ok()
    }

    fn month_and_day(&mut self, order: Option<DateOrder>) -> Option<(i16, i16)> {
        if let Some(month) = self.word(&MONTHS) {
            self.separator();
            return Some((month, self.day()?));
        }
        let first = self.day()?;
        let dotted = self.separator() == Some('.');
        if let Some(month) = self.word(&MONTHS) {
            return Some((month, first));
        }
        let second = self.number(1..=2)?;
        let usual = (dotted || first == second).then_some(DateOrder::DayFirst);
        match order.or(DateOrder::of(first, second)).or(usual)? {
            DateOrder::DayFirst => Some((second, first)),
            DateOrder::MonthFirst => Some((first, second)),
        }
    }

    fn day(&mut self) -> Option<i16> {
        let day = self.number(1..=2)?;
        self.word(&["st", "nd", "rd", "th"]);
        Some(day)
    }

    /// The hour, minute and second.
    fn clock(&mut self) -> Option<(i8, i8, i8)> {
        let hour = self.number(1..=2)?;
        let mut part = || match self.symbol(&[':', '.']) {
            Some(_) => self.number(2..=2).map(Some),
            None => Some(None),
        };
        let (minute, second) = (part()?, part()?);
        if self.symbol(&['.']).is_some() {
            self.0 = self.0.trim_start_matches('0');
        }
        let hour = match self.half_of_day() {
            Some(half) if (1..=12).contains(&hour) => hour % 12 + (half - 1) * 12,
            None if minute.is_some() => hour,
            _ => return None,
        };
        Some((hour as i8, minute.unwrap_or(0) as i8, second.unwrap_or(0) as i8))
    }

    /// 1 for `am` or `a.m.`, and 2 for `pm` or `p.m.`.
    fn half_of_day(&mut self) -> Option<i16> {
        self.word(&["am", "pm"]).or_else(|| {
            let mut dotted = Words(self.0);
            let half = dotted.word(&["a", "p"])?;
            dotted.symbol(&['.'])?;
            dotted.word(&["m"])?;
            dotted.symbol(&['.']);
            self.0 = dotted.0;
            Some(half)
        })
    }

    fn offset(&mut self) -> Option<Offset> {
        let universal = self.word(&["z", "utc", "gmt"]);
        let Some(sign) = self.symbol(&['+', '-']) else { return universal.map(|_| Offset::UTC) };
        let (hours, minutes) = match self.number(4..=4) {
            Some(both) => (both / 100, both % 100),
            None => {
                (self.number(1..=2)?, self.symbol(&[':']).map_or(Some(0), |_| self.number(2..=2))?)
            }
        };
        let seconds = i32::from(hours) * 3600 + i32::from(minutes) * 60;
        Offset::from_seconds(if sign == '-' { -seconds } else { seconds })
            .ok()
            .filter(|_| minutes < 60)
    }

    fn separator(&mut self) -> Option<char> {
        self.symbol(&['/', '.', '-', ','])
    }

    fn symbol(&mut self, symbols: &[char]) -> Option<char> {
        let text = self.0.trim_start();
        self.0 = text.strip_prefix(symbols)?;
        text.chars().next()
    }

    fn number(&mut self, digits: std::ops::RangeInclusive<usize>) -> Option<i16> {
        let text = self.0.trim_start();
        let (number, rest) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
        let number = number.parse().ok().filter(|_| digits.contains(&number.len()))?;
        self.0 = rest;
        Some(number)
    }

    /// The position, from 1, of the next word among `names`. Three letters of a name are enough.
    fn word(&mut self, names: &[&str]) -> Option<i16> {
        let text = self.0.trim_start();
        let (word, rest) = text.split_at(text.bytes().take_while(u8::is_ascii_alphabetic).count());
        if word.is_empty() {
            return None;
        }
        let index = names.iter().position(|name| {
            let begins = name.get(..word.len()).is_some_and(|it| it.eq_ignore_ascii_case(word));
            begins && word.len() >= name.len().min(3)
        })?;
        self.0 = rest;
        Some(index as i16 + 1)
    }
}
