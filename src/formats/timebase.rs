//! How one database speaks of time. Whatever it prints, it reads back.

use jiff::civil::Date;
use serde::Serialize;

use super::json::ToJson;
use super::values;
use crate::calendar::{Calendar, DateOrder, Moment, ToDuration};
use crate::model::{
    CalendarSettings, Length, Slot, Span, Tick, Time, Timekeeper, WallClock, Window, Wording,
};
use crate::{Database, Error};

/// Reads and prints times, windows and lengths: as slot numbers, or through a [`Calendar`].
#[derive(Clone, Debug)]
pub struct Timebase {
    calendar: Option<Calendar>,
    pub(super) date_order: Option<DateOrder>,
}

/// A time that has been read, but not yet rounded.
#[derive(Clone, Copy)]
pub(super) enum Point {
    Slot(Slot),
    Moment(Moment),
}

/// What to do with a slot that is partly inside a window.
#[derive(Clone, Copy)]
pub(super) enum Rounding {
    Inwards,
    Outwards,
}

impl Timebase {
    /// The timebase of a database with these [`Settings::calendar`](crate::Settings::calendar).
    ///
    /// # Errors
    ///
    /// As for [`Calendar::new`].
    pub fn new(settings: Option<&CalendarSettings>) -> Result<Timebase, Error> {
        Ok(Timebase { calendar: settings.map(Calendar::new).transpose()?, date_order: None })
    }

    /// The timebase of an open database.
    ///
    /// # Errors
    ///
    /// As for [`Database::calendar`].
    pub fn of(database: &Database) -> Result<Timebase, Error> {
        Ok(Timebase { calendar: database.calendar()?, date_order: None })
    }

    /// Plain slot numbers.
    pub fn slots() -> Timebase {
        Timebase { calendar: None, date_order: None }
    }

    /// Reads dates such as `03/04/2027` in this order. By default they are an error, unless
    /// another date in the same file settles the order.
    pub fn date_order(mut self, order: DateOrder) -> Timebase {
        self.date_order = Some(order);
        self
    }

    /// The calendar, if there is one.
    pub fn calendar(&self) -> Option<&Calendar> {
        self.calendar.as_ref()
    }

    /// The slot during which a time falls.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`], quoting the text, if it is not a time in this timebase.
    pub fn parse_slot(&self, text: &str) -> Result<Slot, Error> {
        match &self.calendar {
            Some(calendar) => calendar.slot(Moment::parse(text, self.date_order)?),
            None => slot_number(text),
        }
    }

    /// The slots wholly between two times, as in [`Calendar::window`]. `None` leaves an end open.
    ///
    /// # Errors
    ///
    /// As for [`Timebase::parse_slot`].
    pub fn parse_window(&self, from: Option<&str>, to: Option<&str>) -> Result<Window, Error> {
        self.parse_ends(from, to, Rounding::Inwards)
    }

    /// The slots that two times touch, as in [`Calendar::covering`]. `None` leaves an end open.
    ///
    /// # Errors
    ///
    /// As for [`Timebase::parse_slot`].
    pub fn parse_covering(&self, from: Option<&str>, to: Option<&str>) -> Result<Window, Error> {
        self.parse_ends(from, to, Rounding::Outwards)
    }

    /// A number of slots, or with a calendar a duration, rounded up.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] for anything else. With a calendar a bare `30` could mean minutes or
    /// slots, so it is accepted only where slots are days.
    pub fn parse_length(&self, text: &str) -> Result<Length, Error> {
        let Some(calendar) = &self.calendar else { return values::whole(text).map(Length) };
        calendar.length(text).or_else(|error| match values::whole(text) {
            Ok(slots) if slots == 0 || calendar.slots_are_days() => Ok(Length(slots)),
            _ => Err(error),
        })
    }

    /// When `slot` begins, for people: `12` or `2027-03-14 13:00`.
    pub fn show_slot(&self, slot: Slot) -> String {
        self.calendar.as_ref().map_or_else(|| slot.to_string(), |calendar| calendar.local(slot))
    }

    /// A window, for people.
    pub fn show_window(&self, window: Window) -> String {
        format!("{} to {}", self.show_slot(window.from), self.show_slot(window.to))
    }

    /// A length, for people: `3`, `1h30m` or `2d`.
    pub fn show_length(&self, length: Length) -> String {
        length.to_json(self).to_string()
    }

    /// When `slot` begins, for JSON: a number, or an RFC 3339 string with its offset.
    pub fn json_slot(&self, slot: Slot) -> impl Serialize + '_ {
        slot.to_json(self)
    }

    /// A time that is not rounded to a slot.
    ///
    /// # Errors
    ///
    /// As for [`Timebase::parse_slot`].
    pub fn parse_time(&self, text: &str) -> Result<Time, Error> {
        match &self.calendar {
            Some(calendar) => calendar.exactly(Moment::parse(text, self.date_order)?),
            None => slot_number(text).map(Time::Slot),
        }
    }

    /// Such a time, for people: `12` or `2027-03-14 13:07:30`.
    pub fn show_time(&self, time: Time) -> String {
        match (&self.calendar, time) {
            (_, Time::Slot(slot)) => self.show_slot(slot),
            (Some(calendar), Time::Instant(instant)) => calendar.describe_tick(Tick::of(instant)),
            (None, Time::Instant(instant)) => format!("{instant:?}"),
        }
    }

    /// A number of slots, or with a calendar a duration that is not rounded.
    pub(super) fn parse_span(&self, text: &str) -> Result<Span, Error> {
        let slots = self.parse_length(text)?;
        let exact = self.calendar.as_ref().and_then(|_| text.to_duration().ok());
        Ok(exact.map_or(Span::Slots(slots), |duration| Span::Duration(duration.unsigned_abs())))
    }

    /// The first slot that has not passed at a time, and that time itself.
    pub(super) fn parse_present(&self, text: &str) -> Result<(Slot, Time), Error> {
        Ok(match (&self.calendar, self.parse_time(text)?) {
            (Some(calendar), Time::Instant(instant)) => {
                let slot = calendar.present(Tick::of(instant));
                (
                    slot,
                    if calendar.tick(slot) == Tick::of(instant) {
                        slot.into()
                    } else {
                        instant.into()
                    },
                )
            }
            _ => slot_number(text).map(|slot| (slot, slot.into()))?,
        })
    }

    /// The day on which a time falls.
    pub(super) fn parse_date(&self, text: &str) -> Result<Date, Error> {
        let calendar = self
            .calendar
            .as_ref()
            .ok_or_else(|| Error::Invalid("dates need a calendar database".into()))?;
        Ok(calendar.zone().to_datetime(calendar.timestamp(self.parse_time(text)?)).date())
    }

    /// What to tell someone whose `reopen` has found [nothing closed](crate::Receipt::nothing_closed).
    pub(super) fn nothing_closed(&self) -> &'static str {
        match self.calendar {
            Some(_) => "nothing was closed there; to work outside the opening hours, use `open`",
            None => "nothing was closed there",
        }
    }

    pub(super) fn point(&self, text: &str) -> Result<Point, Error> {
        let Some(calendar) = &self.calendar else { return slot_number(text).map(Point::Slot) };
        Ok(Point::Moment(match Moment::parse(text, self.date_order)? {
            local @ Moment::Local(_) => Moment::Instant(calendar.instant(local)?),
            other => other,
        }))
    }

    pub(super) fn window(
        &self,
        from: Point,
        to: Point,
        rounding: Rounding,
    ) -> Result<Window, Error> {
        let moment = |calendar: &Calendar, point| match point {
            Point::Slot(slot) => Moment::Instant(calendar.time(slot).timestamp()),
            Point::Moment(moment) => moment,
        };
        match (&self.calendar, from, to, rounding) {
            (_, Point::Slot(from), Point::Slot(to), _) => Ok(Window { from, to }),
            (Some(it), _, _, Rounding::Inwards) => it.window(moment(it, from), moment(it, to)),
            (Some(it), _, _, Rounding::Outwards) => it.covering(moment(it, from), moment(it, to)),
            (None, ..) => Err(Error::Invalid("dates need a calendar database".into())),
        }
    }

    /// An exact start cannot be rounded, except to its day where slots are days.
    pub(super) fn check_start(&self, start: Point) -> Result<(), Error> {
        let before = self.window(start, start, Rounding::Outwards)?.from;
        let after = self.window(start, start, Rounding::Inwards)?.from;
        if before == after || self.calendar().is_some_and(Calendar::slots_are_days) {
            return Ok(());
        }
        Err(Error::Invalid(format!(
            "no slot begins then: give {} or {}, or a window as `from` and `to`",
            self.show_slot(before),
            self.show_slot(after)
        )))
    }

    pub(super) fn wording(&self) -> Wording<'_> {
        Wording(self.calendar.as_ref().map(|calendar| calendar as &dyn WallClock))
    }

    fn parse_ends(
        &self,
        from: Option<&str>,
        to: Option<&str>,
        rounding: Rounding,
    ) -> Result<Window, Error> {
        let end =
            |text: Option<&str>, open| text.map_or(Ok(Point::Slot(open)), |it| self.point(it));
        self.window(end(from, Slot(0))?, end(to, Slot::MAX)?, rounding)
    }
}

impl From<Calendar> for Timebase {
    fn from(calendar: Calendar) -> Timebase {
        Timebase { calendar: Some(calendar), date_order: None }
    }
}

fn slot_number(text: &str) -> Result<Slot, Error> {
    values::whole(text).map(Slot).map_err(|error| match Moment::parse(text, None) {
        Ok(_) => Error::Invalid(format!(
            "{text:?} is a date, but this database counts plain slots: \
             create one with --zone and --slot to book dates"
        )),
        Err(_) => error,
    })
}
