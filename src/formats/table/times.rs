//! Puts a row's times together from the columns that other programs spread them over.

use std::borrow::Cow;

use jiff::SignedDuration;
use jiff::civil::{Date, Time, date};

use super::headings::Detail;
use super::spreadsheets;
use crate::Error;
use crate::calendar::{Calendar, DateOrder, Moment, zones};
use crate::formats::{Field, Fields, values};

/// The longest that an appointment is taken to run past midnight, if its end has no date.
const NIGHT: SignedDuration = SignedDuration::from_hours(12);

/// The cells of one row that are not fields.
#[derive(Default)]
pub(super) struct Details<'a>([Option<Cow<'a, str>>; Detail::ALL.len()]);

impl<'a> Details<'a> {
    pub fn set(&mut self, detail: Detail, cell: Cow<'a, str>) {
        self.0[detail as usize] = Some(cell);
    }

    pub fn read<T>(
        &self,
        detail: Detail,
        parse: impl FnOnce(&str) -> Result<T, Error>,
    ) -> Result<Option<T>, Error> {
        let value = self.0[detail as usize].as_deref().map(|cell| parse(cell.trim()));
        value.transpose().map_err(|error| Error::Invalid(format!("`{detail}`: {error}")))
    }
}

/// Whether `text` is a whole time, with its date.
pub(super) fn has_date(text: &str) -> bool {
    DateOrder::ALL.iter().any(|&order| Moment::parse(text, Some(order)).is_ok())
}

/// Whether `text` is a time of day, without a date.
pub(super) fn is_clock(text: &str) -> bool {
    on_day(date(2000, 1, 1), text).is_some()
}

/// Whether `text` is a number without a unit.
pub(super) fn is_number(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit() || b".,".contains(&byte))
}

/// Rewrites the times and the length in `fields` as reslot itself would write them.
pub(super) fn assemble(
    fields: &mut Fields<'_>,
    details: &Details<'_>,
    calendar: &Calendar,
    order: Option<DateOrder>,
) -> Result<(), Error> {
    set_length(fields, details)?;
    let is_window =
        [Field::From, Field::To, Field::Windows].into_iter().any(|field| fields.has(field));
    let ends = if is_window { [Field::From, Field::To] } else { [Field::Start, Field::End] };
    let row = Row { fields, details, calendar, order };
    let Some((start, mut end)) = row.times(ends)?.filter(|_| !fields.has(Field::Windows)) else {
        return row.check_zone_is_not_needed();
    };
    if let Some(last) = end.map(|end| row.date(end)).filter(|&last| last < row.date(start)) {
        let why = format!("{last} is before the start, which is on {}", row.date(start));
        return Err(ends[1].blame(Error::Invalid(why)));
    }
    let is_bare_date = matches!(start, Moment::Date(_)) && end.is_none() && !is_window;
    if details.read(Detail::AllDay, values::truth)?.unwrap_or(false) || is_bare_date {
        let (first, after) = row.days(start, end)?;
        let end = (end.is_some() || !fields.has(Field::Length)).then_some(after);
        write(fields, ends, Moment::Date(first), end);
        return Ok(());
    }
    if let (Moment::Local(_), Some(Moment::Date(day))) = (start, end)
        && !is_window
        && !calendar.slots_are_days()
    {
        let why =
            format!("{day} has no time of day, so the end could be at either of its midnights");
        return Err(Field::End.blame(Error::Invalid(why)));
    }
    // A calendar program's entry of no length is a reminder, which gets the shortest there is.
    end = end.filter(|&end| is_window || end != start || matches!(end, Moment::Date(_)));
    let in_zone = |moment| {
        let Moment::Local(wall) = moment else { return Ok(moment) };
        let instant = details.read(Detail::Zone, |name| {
            let ambiguous = zones::resolve(name)?.0.to_ambiguous_timestamp(wall);
            ambiguous.unambiguous().map_err(|_| {
                Error::Invalid(format!("a clock change in {name} skips or repeats {wall}"))
            })
        })?;
        Ok::<_, Error>(instant.map_or(moment, Moment::Instant))
    };
    write(fields, ends, in_zone(start)?, end.map(in_zone).transpose()?);
    Ok(())
}

fn write(fields: &mut Fields<'_>, ends: [Field; 2], start: Moment, end: Option<Moment>) {
    for (field, moment) in ends.into_iter().zip([Some(start), end]) {
        match moment {
            Some(Moment::Date(date)) => fields.set(field, date.to_string()),
            Some(Moment::Local(wall)) => fields.set(field, wall.to_string()),
            Some(Moment::Instant(instant)) => fields.set(field, instant.to_string()),
            None => fields.unset(field),
        };
    }
}

fn set_length(fields: &mut Fields<'_>, details: &Details<'_>) -> Result<(), Error> {
    const UNITS: [(Detail, &str, u32); 3] =
        [(Detail::Minutes, "m", 60), (Detail::Hours, "h", 3_600), (Detail::Days, "d", 86_400)];
    for (detail, unit, unit_seconds) in UNITS {
        let with_unit = |text: &str| match values::whole::<u64>(text) {
            Ok(number) => Ok(format!("{number}{unit}")),
            Err(_) if !is_number(text) => Ok(text.to_owned()),
            // `1,500` could be a whole number or a fraction, but `1,5` is a fraction.
            Err(error) if text.rsplit(['.', ',']).next().is_some_and(|end| end.len() == 3) => {
                Err(error)
            }
            // A fraction of a day is left to be refused, since half a night means nothing.
            Err(_) => Ok(match spreadsheets::seconds(text, unit_seconds) {
                Some(seconds) if detail != Detail::Days || seconds % 86_400 == 0 => {
                    format!("{seconds}s")
                }
                _ => format!("{text}{unit}"),
            }),
        };
        if let Some(length) = details.read(detail, with_unit)? {
            fields.set(Field::Length, length);
        }
    }
    Ok(())
}

struct Row<'r> {
    fields: &'r Fields<'r>,
    details: &'r Details<'r>,
    calendar: &'r Calendar,
    order: Option<DateOrder>,
}

impl Row<'_> {
    /// The start and the end, unless the row has no start.
    fn times(&self, [from, to]: [Field; 2]) -> Result<Option<(Moment, Option<Moment>)>, Error> {
        let day = |detail| self.details.read(detail, |text| Moment::parse(text, self.order));
        let (first_day, last_day) = (day(Detail::StartDate)?, day(Detail::EndDate)?);
        let (mut start_text, mut end_text) = (self.fields.get(from), self.fields.get(to));
        if let Some((start, end)) = start_text.filter(|_| end_text.is_none()).and_then(clock_range)
        {
            (start_text, end_text) = (Some(start), Some(end));
        }
        let Some(start) = self.join(from, start_text, first_day)? else { return Ok(None) };
        let Some(text) = end_text else {
            // The date of the start again, without a time, says nothing about the end.
            let is_idle = |day: &Moment| matches!(start, Moment::Local(wall) if *day == Moment::Date(wall.date()));
            return Ok(Some((start, last_day.filter(|day| !is_idle(day)))));
        };
        let end = self.join(to, end_text, last_day.or(Some(start)))?;
        let is_clock = is_clock(text);
        let end = match (start, end) {
            (Moment::Date(_), Some(Moment::Local(wall)))
                if is_clock && wall.time() != Time::MIN && !self.calendar.slots_are_days() =>
            {
                let why = format!("it has no time of day, though the end is at {text:?}");
                return Err(from.blame(Error::Invalid(why)));
            }
            (Moment::Local(start), Some(Moment::Local(end))) if end < start => {
                let next = end.saturating_add(SignedDuration::from_hours(24));
                let is_overnight = end.time() == Time::MIN || next.duration_since(start) <= NIGHT;
                if !(is_clock && last_day.is_none() && is_overnight) {
                    return Err(to.blame(Error::Invalid(format!("{text:?} is before the start"))));
                }
                Some(Moment::Local(next))
            }
            _ => end,
        };
        Ok(Some((start, end)))
    }

    /// A row's zone applies to its start and its end alone. Where it has other times instead, they
    /// would be read in the database's zone, and so a different zone is an error.
    fn check_zone_is_not_needed(&self) -> Result<(), Error> {
        let mut timed = [Field::Windows, Field::To, Field::End, Field::Hours].into_iter();
        let Some(field) = timed.find(|&field| self.fields.has(field)) else { return Ok(()) };
        self.details.read(Detail::Zone, |name| {
            if zones::resolve(name)?.0.iana_name() == self.calendar.zone().iana_name() {
                return Ok(());
            }
            Err(Error::Invalid(format!(
                "{name:?} cannot be applied to `{field}` here: write that in the database's zone, \
                 and leave this cell empty"
            )))
        })?;
        Ok(())
    }

    /// The time that a cell gives, on `day` if it has no date of its own.
    fn join(
        &self,
        field: Field,
        text: Option<&str>,
        day: Option<Moment>,
    ) -> Result<Option<Moment>, Error> {
        let Some(text) = text else { return Ok(day) };
        let joined = day.and_then(|day| on_day(self.date(day), text));
        let whole = || match Moment::parse(text, self.order) {
            Err(_) if is_clock(text) => Err(Error::Invalid(format!(
                "{text:?} is a time of day, and the row has no date for it"
            ))),
            Err(_) if day.is_some() && !has_date(text) => Err(Error::Invalid(format!(
                "{text:?} is not a time of day, such as 09:30 or 9:30 AM"
            ))),
            other => other,
        };
        joined.map_or_else(whole, Ok).map(Some).map_err(|error| field.blame(error))
    }

    /// The first day of an all-day row, and when its last is over. An end at midnight is where the
    /// days stop, and any other end lies within the last of them.
    fn days(&self, start: Moment, end: Option<Moment>) -> Result<(Date, Moment), Error> {
        let (first, last) = (self.date(start), self.date(end.unwrap_or(start)));
        let is_past_last = matches!(end, Some(Moment::Local(wall)) if wall.time() == Time::MIN);
        let after =
            if is_past_last && last > first { last } else { last.tomorrow().unwrap_or(last) };
        Ok((first, Moment::Instant(self.calendar.instant(Moment::Date(after))?)))
    }

    fn date(&self, moment: Moment) -> Date {
        match moment {
            Moment::Date(date) => date,
            Moment::Local(wall) => wall.date(),
            Moment::Instant(instant) => self.calendar.zone().to_datetime(instant).date(),
        }
    }
}

/// `clock` on `day`, if it is a time of day. The end of `9:00-10:00` must not pass for an offset.
fn on_day(day: Date, clock: &str) -> Option<Moment> {
    let is_clock = !clock.contains('-') && !clock.bytes().all(|byte| byte.is_ascii_digit());
    is_clock.then(|| Moment::parse(&format!("{day} {clock}"), None).ok()).flatten()
}

/// The two ends of `9:00-10:00`.
fn clock_range(text: &str) -> Option<(&str, &str)> {
    let (start, end) = text.split_once(['-', '–'])?;
    let (start, end) = (start.trim(), end.trim());
    // In `1:00-2:00 PM` the start is in the afternoon too, which it does not say on its own.
    let has_half = |clock: &str| clock.contains(['m', 'M']);
    (is_clock(start) && is_clock(end) && has_half(start) == has_half(end)).then_some((start, end))
}
