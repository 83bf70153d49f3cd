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
        self.fields.optional(Field::Windows, |text| {
            let ends = values::windows(text)?;
            ends.iter().map(|(from, to)| self.timebase.parse_window(Some(from), Some(to))).collect()
        })
    }

    /// The slots from `start` to `end`, or for `length`.
    pub fn exact_time(&self, length: Option<Length>) -> Result<Window, Error> {
        let Some(start) = self.fields.optional(Field::Start, |text| self.timebase.point(text))?
        else {
            return Err(Error::Invalid("`book` needs `from` and `to`, or `windows`".into()));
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
        self.timebase.window(start, self.timebase.point(end)?, rounding)
    }

    pub fn seat(&self) -> Result<Option<Seat>, Error> {
        let start = self.fields.optional(Field::Start, |text| self.timebase.parse_slot(text))?;
        start.map(|start| Ok(Seat::new(self.required(Field::Resource, Ok)?, start))).transpose()
    }
}
