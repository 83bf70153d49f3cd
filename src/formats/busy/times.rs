//! The times and durations of RFC 5545.

use std::ops::Range;

use jiff::civil::{DateTime, Time};
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Span, Timestamp};

use super::components::{Component, Property, quoted};
use super::zones::Zones;
use crate::Error;
use crate::calendar::Moment;
use crate::calendar::recurrence::{Effort, compact_moment};

/// A time on the wall clock of some zone.
#[derive(Clone)]
pub(super) struct Stamp {
    pub wall: DateTime,
    pub zone: TimeZone,
    pub form: Form,
}

/// How a time was written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    Date,
    /// Without a zone.
    Floating,
    Zoned,
    Utc,
}

impl Stamp {
    /// Reads `text`, which is one of the values of `property`.
    pub fn read(
        text: &str,
        property: &Property,
        zones: &Zones<'_>,
        effort: &mut Effort,
    ) -> Result<Stamp, Error> {
        let moment = compact_moment(text).ok_or_else(|| {
            property.invalid("is not a time such as 20310314 or 20310314T090000Z")
        })?;
        let (wall, zone, form) = match (moment, property.parameter("TZID")) {
            (Moment::Date(date), _) => {
                (date.to_datetime(Time::MIN), zones.home.clone(), Form::Date)
            }
            (Moment::Instant(time), _) => {
                (TimeZone::UTC.to_datetime(time), TimeZone::UTC, Form::Utc)
            }
            (Moment::Local(wall), None | Some("")) => {
                (wall, zones.floating(effort)?, Form::Floating)
            }
            (Moment::Local(wall), Some(name)) => (wall, zones.named(name, effort)?, Form::Zoned),
        };
        Ok(Stamp { wall, zone, form })
    }

    /// Another time in the same zone.
    pub fn at(&self, wall: DateTime) -> Stamp {
        Stamp { wall, ..self.clone() }
    }

    /// A time that the clocks skip counts as if they had not yet changed, and one that they repeat
    /// is the first of the two.
    pub fn instant(&self) -> Timestamp {
        let beyond = if self.wall.year() < 1970 { Timestamp::MIN } else { Timestamp::MAX };
        self.zone.to_timestamp(self.wall).unwrap_or(beyond)
    }
}

/// How long something lasts: days on the wall clock, and then elapsed time.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    days: SignedDuration,
    elapsed: SignedDuration,
}

impl Extent {
    const NONE: Extent = Extent { days: SignedDuration::ZERO, elapsed: SignedDuration::ZERO };
    const DAY: Extent = Extent { days: SignedDuration::from_hours(24), ..Extent::NONE };

    /// The extent of an event. One on a date lasts at least that day.
    pub fn of(
        event: &Component,
        start: &Stamp,
        zones: &Zones<'_>,
        effort: &mut Effort,
    ) -> Result<Extent, Error> {
        let extent = match (event.one("DTEND")?, event.one("DURATION")?) {
            (Some(end), _) => Extent::between(start, &Stamp::read(&end.value, end, zones, effort)?)
                .ok_or_else(|| end.invalid("is before DTSTART"))?,
            (None, Some(duration)) => Extent::parse(&duration.value)
                .ok_or_else(|| duration.invalid("is not a duration such as PT1H30M or P2D"))?,
            (None, None) => Extent::NONE,
        };
        Ok(if start.form == Form::Date && extent.usual().is_zero() { Extent::DAY } else { extent })
    }

    fn between(start: &Stamp, end: &Stamp) -> Option<Extent> {
        let extent = match end.form {
            Form::Date if start.form == Form::Date => {
                Extent { days: end.wall.duration_since(start.wall), ..Extent::NONE }
            }
            _ => {
                let has_zone = matches!(end.form, Form::Zoned | Form::Utc);
                let end = if has_zone { end.instant() } else { start.at(end.wall).instant() };
                Extent { elapsed: end.duration_since(start.instant()), ..Extent::NONE }
            }
        };
        (!extent.usual().is_negative()).then_some(extent)
    }

    /// Reads a `DURATION`.
    pub fn parse(text: &str) -> Option<Extent> {
        // Some programs write `P1DT`, with nothing after the mark for the time.
        let span: Span = text.trim_end_matches('T').parse().ok()?;
        let days = i64::from(span.get_weeks()) * 7 + i64::from(span.get_days());
        let elapsed = SignedDuration::try_from(span.weeks(0).days(0)).ok()?;
        (!span.is_negative())
            .then(|| Extent { days: SignedDuration::from_hours(days * 24), elapsed })
    }

    /// How long it lasts unless the clocks change meanwhile.
    pub fn usual(self) -> SignedDuration {
        self.days.saturating_add(self.elapsed)
    }

    /// The time that it takes if it begins at `start`.
    pub fn from(self, start: &Stamp) -> Range<Timestamp> {
        let after_days = start.at(start.wall.saturating_add(self.days)).instant();
        start.instant()..after_days.checked_add(self.elapsed).unwrap_or(Timestamp::MAX)
    }
}

/// Reads `START`, `START/END` or `START/DURATION`.
pub(super) fn period(
    text: &str,
    property: &Property,
    zones: &Zones<'_>,
    effort: &mut Effort,
) -> Result<(Stamp, Option<Extent>), Error> {
    let Some((start, end)) = text.split_once('/') else {
        return Ok((Stamp::read(text, property, zones, effort)?, None));
    };
    let start = Stamp::read(start, property, zones, effort)?;
    let extent = if end.starts_with(|first: char| first.is_ascii_digit()) {
        Extent::between(&start, &Stamp::read(end, property, zones, effort)?)
    } else {
        Extent::parse(end)
    };
    let no_end =
        || Error::Invalid(format!("the period {} has no end after its start", quoted(text)));
    Ok((start, Some(extent.ok_or_else(no_end)?)))
}
