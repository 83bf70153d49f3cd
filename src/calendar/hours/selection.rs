//! Which days a rule is about. It answers for 128 consecutive days at once, with a bit for each.

use std::iter;
use std::ops::RangeInclusive;

use jiff::civil::{self, Date};

use crate::model::hours::{
    Bound, DateRange, DayKind, DayOfYear, Month, Nth, Offset, Progression, Rule, Seek, Weekday,
};
use crate::model::{Day, Holidays};

/// Some of the days of a [`Season`]. Its first day has the lowest bit.
pub(super) type DaySet = u128;

/// As many consecutive days as a [`DaySet`] has bits, from this one on.
#[derive(Clone, Copy)]
pub(super) struct Season(pub Day);

impl Rule {
    /// Whether it is about more than weekdays.
    pub(super) fn is_dated(&self) -> bool {
        self.is_limited() || self.days.iter().any(|days| !matches!(days, DayKind::Every(_)))
    }

    /// Whether it holds only in some weeks, on some dates or in some years.
    fn is_limited(&self) -> bool {
        !(self.dates.is_empty() && self.weeks.is_empty() && self.years.is_empty())
    }
}

impl Season {
    /// The days that `rule` is about.
    pub fn select(self, rule: &Rule, holidays: &Holidays) -> DaySet {
        any_of(&rule.days, |days| self.of_kind(days, holidays))
            & any_of(&rule.dates, |range| self.in_range(range))
            & any_of(&rule.weeks, |weeks| self.in_weeks(weeks))
            & any_of(&rule.years, |years| self.in_years(years))
    }

    /// The days that `rule` is about in every week alike.
    pub fn select_weekly(self, rule: &Rule) -> DaySet {
        let weekly = |days| if let DayKind::Every(day) = days { self.every(day) } else { 0 };
        if rule.is_limited() { 0 } else { any_of(&rule.days, weekly) }
    }

    fn last(self) -> Day {
        self.0.plus(DaySet::BITS as i32 - 1)
    }

    fn among(self, days: impl IntoIterator<Item = RangeInclusive<Day>>) -> DaySet {
        let from = |day: Day| DaySet::MAX.unbounded_shl((day.0 - self.0.0).max(0) as u32);
        days.into_iter().fold(0, |set, days| set | from(*days.start()) & !from(days.end().plus(1)))
    }

    fn every(self, weekday: Weekday) -> DaySet {
        // In binary, this is a 1 in every seventh place.
        const EVERY_SEVENTH: DaySet = (((DaySet::MAX >> 2) / 127) << 7) | 1;
        EVERY_SEVENTH << self.0.days_until(weekday)
    }

    fn of_kind(self, kind: DayKind, holidays: &Holidays) -> DaySet {
        let shifted = |day: Day, Offset(days)| day.plus(days.into())..=day.plus(days.into());
        let unshifted = |day: Day, Offset(days)| day.plus(-i32::from(days));
        match kind {
            DayKind::Every(weekday) => self.every(weekday),
            DayKind::OfMonth(weekday, nth, offset) => {
                // A season touches six months at most.
                let months = iter::successors(Some(unshifted(self.0, offset).date()), |date| {
                    date.last_of_month().tomorrow().ok()
                });
                let days = months.take(6).filter_map(|month| nth_of(month, weekday, nth));
                self.among(days.map(|day| shifted(day, offset)))
            }
            DayKind::Holiday(offset) => {
                let (first, last) = (unshifted(self.0, offset), unshifted(self.last(), offset));
                let later = &holidays.days[holidays.days.partition_point(|&day| day < first)..];
                let days = later.iter().take_while(|&&day| day <= last);
                self.among(days.map(|&day| shifted(day, offset)))
            }
        }
    }

    fn in_weeks(self, weeks: Progression) -> DaySet {
        let first = self.0.plus(self.0.days_until(Weekday(0)) - 7);
        let mondays = (first.0..=self.last().0).step_by(7).map(Day);
        let named = mondays.filter(|day| weeks.contains(day.date().iso_week_date().week().into()));
        self.among(named.map(|monday| monday..=monday.plus(6)))
    }

    fn in_years(self, years: Progression) -> DaySet {
        let dates = [self.0.date(), self.last().date()].into_iter();
        let named = dates.filter(|date| years.contains(date.year()));
        self.among(named.map(|date| Day::of(date.first_of_year())..=Day::of(date.last_of_year())))
    }

    fn in_range(self, range: DateRange) -> DaySet {
        if range.first.year.or(range.last.year).is_some() {
            return self.among(range.only_time());
        }
        // A range that recurs lasts little more than a year at most.
        let years = range.first.year_near(self.0.plus(-400))..=range.first.year_near(self.last());
        self.among((*years.start()..=years.end() + 1).filter_map(|year| range.beginning_in(year)))
    }
}

/// An empty list rules out no day.
fn any_of<T: Copy>(list: &[T], select: impl Fn(T) -> DaySet) -> DaySet {
    list.iter().map(|&item| select(item)).reduce(|all, more| all | more).unwrap_or(DaySet::MAX)
}

impl Progression {
    fn contains(self, number: i16) -> bool {
        u16::try_from(number).is_ok_and(|number| {
            (self.first..=self.last).contains(&number)
                && (number - self.first).is_multiple_of(self.step)
        })
    }
}

impl DateRange {
    /// Whether its first day ever exists, and is not after its last.
    pub(super) fn can_occur(self) -> bool {
        const LEAP_YEAR: i16 = 2000;
        let has_no_year = self.first.year.or(self.last.year).is_none();
        !self.first.day.is_missing_in(LEAP_YEAR)
            && (has_no_year || self.only_time().is_some_and(|days| !days.is_empty()))
    }

    /// The days of a range that names a year.
    fn only_time(self) -> Option<RangeInclusive<Day>> {
        let year = |bound: Bound| bound.year.and_then(|year| i16::try_from(year).ok());
        match (year(self.first), year(self.last)) {
            (Some(first), Some(last)) => Some(self.first.start(first)?..=self.last.end(last)?),
            (Some(first), None) => self.beginning_in(first),
            (None, last) => {
                let end = self.last.end(last?)?;
                let near = self.first.year_near(end);
                let starts = (near - 1..=near + 1).filter_map(|year| self.first.start(year));
                Some(starts.filter(|&start| start <= end).max()?..=end)
            }
        }
    }

    /// The days from its start in `year` to the next time that it ends.
    fn beginning_in(self, year: i16) -> Option<RangeInclusive<Day>> {
        let start = self.first.start(year)?;
        if self.first == self.last {
            return (!self.first.day.is_missing_in(year)).then_some(start..=start);
        }
        // Without a leap day, `Feb 29-30` runs from 1 March to 28 February: no days, not a year.
        let earliest = start.plus(-i32::from(self.first.day.is_missing_in(year)));
        let near = self.last.year_near(start);
        let mut ends = (near..=near + 2).filter_map(|year| self.last.end(year));
        Some(start..=ends.find(|&end| end >= earliest)?)
    }
}

impl Bound {
    /// The year in which it falls on `day`, if it does, or else the year before that.
    fn year_near(self, day: Day) -> i16 {
        day.plus(-i32::from(self.offset.0) - 7).date().year()
    }

    /// As the start of a range, a day that its month lacks is the first of the next month.
    fn start(self, year: i16) -> Option<Day> {
        Some(self.moved(self.day.in_year(year)?.plus(self.day.is_missing_in(year).into())))
    }

    fn end(self, year: i16) -> Option<Day> {
        Some(self.moved(self.day.in_year(year)?))
    }

    fn moved(self, day: Day) -> Day {
        let to_weekday = match self.seek {
            None => 0,
            Some(Seek::Forward(weekday)) => day.days_until(weekday),
            Some(Seek::Backward(weekday)) => (day.days_until(weekday) - 7) % 7,
        };
        day.plus(to_weekday + i32::from(self.offset.0))
    }
}

impl DayOfYear {
    /// A fixed day that its month lacks becomes that month's last.
    fn in_year(self, year: i16) -> Option<Day> {
        match self {
            DayOfYear::Fixed(month, day) => {
                let first = first_of(year, month)?;
                Some(Day::of(first).plus(i32::from(day).min(first.days_in_month().into()) - 1))
            }
            DayOfYear::OfMonth(month, weekday, nth) => nth_of(first_of(year, month)?, weekday, nth),
            DayOfYear::Easter => easter(year),
        }
    }

    /// Whether it is a fixed day that its month lacks.
    fn is_missing_in(self, year: i16) -> bool {
        let DayOfYear::Fixed(month, day) = self else { return false };
        first_of(year, month).is_some_and(|first| i32::from(day) > first.days_in_month().into())
    }
}

fn first_of(year: i16, month: Month) -> Option<Date> {
    Date::new(year, month.0.try_into().ok()?, 1).ok()
}

fn nth_of(month: Date, weekday: Weekday, nth: Nth) -> Option<Day> {
    let weekday = civil::Weekday::from_monday_zero_offset(weekday.0.try_into().ok()?).ok()?;
    month.nth_weekday_of_month(nth.0, weekday).ok().map(Day::of)
}

/// The Sunday after the church's first full moon of spring.
fn easter(year: i16) -> Option<Day> {
    let equinox = Day::of(Date::new(year, 3, 21).ok()?);
    // The moon's phases recur every 19 years, but for the leap days that centuries leave out, and
    // for a drift of eight days in 25 centuries.
    let (cycle, century) = (i32::from(year) % 19, i32::from(year) / 100);
    let days = (19 * cycle + 15 + century - century / 4 - (8 * century + 13) / 25).rem_euclid(30);
    // That moon is never after 18 April, and on that day only once in a cycle.
    let full_moon = equinox.plus(days - i32::from(days == 29 || days == 28 && cycle > 10));
    Some(full_moon.plus(1 + full_moon.plus(1).days_until(Weekday(6))))
}
