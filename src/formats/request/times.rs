//! The fields that say when and for how long.

use super::{Draft, unless_none};
use crate::Error;
use crate::calendar::Calendar;
use crate::formats::timebase::{Point, Rounding};
use crate::formats::{Field, values};
use crate::model::{Length, Seat, Window, Windows};

impl Draft<'_> {
    pub fn length(&self, field: Field) -> Result<Option<Length>, Error> {
        self.fields.optional(field, |text| self.timebase.parse_length(text))
    }

    pub fn length_or_none(&self, field: Field) -> Result<Option<Option<Length>>, Error> {
        self.fields
            .optional(field, |text| unless_none(text, |text| self.timebase.parse_length(text)))
    }

    fn point(&self, field: Field) -> Result<Point, Error> {
        self.required(field, |text| self.timebase.point(text))
    }

    pub fn range(&self, rounding: Rounding) -> Result<Window, Error> {
        if self.fields.has(Field::From) != self.fields.has(Field::To) {
            let missing = if self.fields.has(Field::To) { Field::From } else { Field::To };
            let message = format!("`{missing}` is missing: a window needs both `from` and `to`");
            return Err(Error::Invalid(message));
        }
        if self.timebase.calendar().is_none() {
            let slot = |field| self.required(field, |text| self.timebase.parse_slot(text));
            return Ok(Window { from: slot(Field::From)?, to: slot(Field::To)? });
        }
        let (from, to) = (self.point(Field::From)?, self.point(Field::To)?);
        let window = self.timebase.window(from, to, rounding)?;
        if window.is_empty() {
            let text = self.fields.get(Field::To).unwrap_or_default();
            self.check_order(from, to, text).map_err(|error| Field::To.blame(error))?;
        }
        if window.is_empty() && !self.timebase.window(from, to, Rounding::Outwards)?.is_empty() {
            let slot = self.timebase.show_length(Length::ONE);
            let message = format!("no whole slot of {slot} lies between `from` and `to`");
            return Err(Error::Invalid(message));
        }
        Ok(window)
    }

    pub fn windows(&self) -> Result<Option<Windows>, Error> {
        if self.fields.has(Field::From) || self.fields.has(Field::To) {
            self.forbid(Field::Windows, "it already has `from` or `to`")?;
            return Ok(Some(self.range(Rounding::Inwards)?.into()));
        }
        self.fields.optional(Field::Windows, |text| self.window_list(text))
    }

    pub fn window_list(&self, text: &str) -> Result<Windows, Error> {
        let ends = values::windows(text)?;
        ends.iter().map(|(from, to)| self.between(from, to, Rounding::Inwards)).collect()
    }

    /// The slots between the two ends of one window in a list.
    pub fn between(&self, from: &str, to: &str, rounding: Rounding) -> Result<Window, Error> {
        self.slots_between(self.timebase.point(from)?, to, rounding)
    }

    fn slots_between(&self, from: Point, text: &str, rounding: Rounding) -> Result<Window, Error> {
        let to = self.timebase.point(text)?;
        let window = self.timebase.window(from, to, rounding)?;
        if window.is_empty() {
            self.check_order(from, to, text)?;
        }
        Ok(window)
    }

    /// Refuses an end that is before its start, in the words of the `text` that gave the end. Once
    /// the two are rounded to slots, a message about them could show dates that nobody wrote.
    fn check_order(&self, from: Point, to: Point, text: &str) -> Result<(), Error> {
        let touched = |from, to| self.timebase.window(from, to, Rounding::Outwards);
        if touched(from, to)?.is_empty() && !touched(to, from)?.is_empty() {
            return Err(Error::Invalid(format!("{text:?} is before the start")));
        }
        Ok(())
    }

    /// The slots from `start` to `end`, or for `length`.
    pub fn exact_time(&self, length: Option<Length>) -> Result<Window, Error> {
        let Some(start) = self.fields.optional(Field::Start, |text| self.timebase.point(text))?
        else {
            let message = "`book` needs `from` and `to`, or `windows`, or `start`";
            return Err(Error::Invalid(message.into()));
        };
        self.timebase.check_start(start).map_err(|error| Field::Start.blame(error))?;
        match self.fields.optional(Field::End, |text| self.slots_until(start, text))? {
            Some(slots) => Ok(slots),
            None => Ok(Window::at(
                self.timebase.window(start, start, Rounding::Outwards)?.from,
                length.unwrap_or(Length::ONE),
            )),
        }
    }

    /// The slots that an appointment from `start` to `end` takes. A day of departure is not one.
    pub fn slots_until(&self, start: Point, end: &str) -> Result<Window, Error> {
        let is_in_days = self.timebase.calendar().is_some_and(Calendar::slots_are_days);
        let rounding = if is_in_days { Rounding::Inwards } else { Rounding::Outwards };
        self.slots_between(start, end, rounding)
    }

    /// The length of a request that has a window. There, `end` can only be the end of its `seat`, as
    /// in an export, and so it has to agree with `length`.
    pub fn length_in_window(&self, seat: Option<&Seat>) -> Result<Option<Length>, Error> {
        let length = self.length(Field::Length)?;
        let Some(seat) = seat else {
            return self.forbid(Field::End, "it already has a window").map(|()| length);
        };
        let until = |text| self.slots_until(Point::Slot(seat.start), text);
        let Some(slots) = self.fields.optional(Field::End, until)? else { return Ok(length) };
        if length.is_some_and(|length| Window::at(seat.start, length).to != slots.to) {
            self.forbid(Field::End, "it disagrees with `start` and `length`")?;
        }
        Ok(length.or(Some(slots.length())))
    }

    pub fn seat(&self) -> Result<Option<Seat>, Error> {
        let start = self.fields.optional(Field::Start, |text| self.timebase.parse_slot(text))?;
        start.map(|start| Ok(Seat::new(self.required(Field::Resource, Ok)?, start))).transpose()
    }
}
