//! Builds a request from its fields: the one place that knows which op takes which.
//!
//! A field that an op has no use for is ignored, since a `cancel` row often repeats its booking,
//! unless ignoring it would do something that the writer clearly did not mean.

use super::timebase::{Point, Rounding};
use super::{Field, Fields, Timebase, values};
use crate::Error;
use crate::model::{
    Adjustment, Booking, Hours, Length, Op, Prefer, Request, Reschedule, Resource, Resources,
    Revision, Seat, Window, Windows,
};

impl Fields<'_> {
    /// The request that the fields describe, checked as by [`Request::validate`].
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`], naming the field and its value, if one is missing or cannot be used.
    pub fn request(&self, timebase: &Timebase) -> Result<Request, Error> {
        let op = self.optional(Field::Op, |it| values::choice(it, Op::from_name, Op::ALL))?;
        let mut request = Draft { fields: self, timebase, op: op.unwrap_or(Op::Book) }.request()?;
        request.key = self.get(Field::Key).map(Into::into);
        request.validate_with(timebase.wording()).map_err(|it| Error::Invalid(it.message))?;
        Ok(request)
    }

    fn optional<'a, T>(
        &'a self,
        field: Field,
        parse: impl FnOnce(&'a str) -> Result<T, Error>,
    ) -> Result<Option<T>, Error> {
        self.get(field).map(parse).transpose().map_err(|error| field.blame(error))
    }
}

struct Draft<'a> {
    fields: &'a Fields<'a>,
    timebase: &'a Timebase,
    op: Op,
}

impl<'a> Draft<'a> {
    fn request(&self) -> Result<Request, Error> {
        let time = self.timebase;
        if matches!(self.op, Op::Cancel | Op::Pin | Op::Unpin) {
            self.forbid(Field::Revision, "only `reschedule` checks one")?;
        }
        Ok(match self.op {
            Op::Book => self.booking()?.into(),
            Op::Reschedule => self.reschedule()?.into(),
            Op::Cancel => Request::cancel(self.id()?),
            Op::Pin => Request::pin(self.id()?),
            Op::Unpin => Request::unpin(self.id()?),
            Op::Close => Request::close(self.affected()?, self.range(Rounding::Outwards)?),
            Op::Reopen => Request::reopen(self.affected()?, self.range(Rounding::Outwards)?),
            Op::Advance => Request::advance(self.required(Field::To, |it| time.parse_present(it))?),
            Op::Purge => Request::purge(self.required(Field::To, |it| time.parse_slot(it))?),
            Op::AddResource => Request::add_resource(self.one_resource()?),
            Op::RetireResource => Request::retire_resource(self.one_resource()?),
            Op::SetHours => Request::set_hours(self.affected()?, self.hours()?),
            Op::Adjust => self.adjustment()?.into(),
        })
    }

    fn booking(&self) -> Result<Booking, Error> {
        let fields = self.fields;
        let (id, length) = (self.id()?, self.length(Field::Length)?);
        let (windows, length, seat) = match self.windows()? {
            Some(windows) => (windows, length.unwrap_or(Length::ONE), self.seat()?),
            None => {
                let exact = self.exact_time(length)?;
                (exact.into(), length.unwrap_or(exact.length()), None)
            }
        };
        let resources = if seat.is_some() { self.listed()? } else { self.resources()? };
        Ok(Booking {
            id: id.into(),
            windows,
            length,
            resources: resources.unwrap_or_default(),
            pinned: fields.optional(Field::Pinned, values::truth)?.unwrap_or(false),
            prefer: self.prefer()?,
            max_moves: fields.optional(Field::MaxMoves, values::whole)?,
            wait: fields.optional(Field::Wait, values::truth)?.unwrap_or(false),
            note: fields.get(Field::Note).unwrap_or_default().into(),
            seat,
        })
    }

    fn reschedule(&self) -> Result<Reschedule, Error> {
        let fields = self.fields;
        for field in [Field::Start, Field::End] {
            self.forbid(field, "give the new window as `from` and `to`")?;
        }
        Ok(Reschedule {
            id: self.id()?.into(),
            revision: fields.optional(Field::Revision, values::whole)?.map(Revision),
            windows: self.windows()?,
            length: self.length(Field::Length)?,
            resources: self.resources()?,
            pinned: fields.optional(Field::Pinned, values::truth)?,
            prefer: self.prefer()?,
            max_moves: fields.optional(Field::MaxMoves, values::whole)?,
            note: fields.get(Field::Note).map(Into::into),
        })
    }

    fn adjustment(&self) -> Result<Adjustment, Error> {
        Ok(Adjustment {
            prefer: self.prefer()?,
            notice: self.length(Field::Notice)?,
            max_moves: self
                .fields
                .optional(Field::MaxMoves, |it| unless_none(it, values::whole))?,
            retention: self.fields.optional(Field::Retention, values::whole)?,
        })
    }

    fn id(&self) -> Result<&'a str, Error> {
        self.required(Field::Id, Ok)
    }

    fn length(&self, field: Field) -> Result<Option<Length>, Error> {
        self.fields.optional(field, |it| self.timebase.parse_length(it))
    }

    fn prefer(&self) -> Result<Option<Prefer>, Error> {
        self.fields.optional(Field::Prefer, |it| values::choice(it, Prefer::from_name, Prefer::ALL))
    }

    fn hours(&self) -> Result<Option<Hours>, Error> {
        self.required(Field::Hours, |it| unless_none(it, str::parse))
    }

    fn point(&self, field: Field) -> Result<Point, Error> {
        self.required(field, |it| self.timebase.point(it))
    }

    fn range(&self, rounding: Rounding) -> Result<Window, Error> {
        if self.fields.has(Field::From) != self.fields.has(Field::To) {
            let missing = if self.fields.has(Field::To) { Field::From } else { Field::To };
            let message = format!("`{missing}` is missing: a window needs both `from` and `to`");
            return Err(Error::Invalid(message));
        }
        if self.timebase.calendar().is_none() {
            let slot = |field| self.required(field, |it| self.timebase.parse_slot(it));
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

    fn windows(&self) -> Result<Option<Windows>, Error> {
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
    fn exact_time(&self, length: Option<Length>) -> Result<Window, Error> {
        let Some(start) = self.fields.optional(Field::Start, |it| self.timebase.point(it))? else {
            return Err(Error::Invalid("`book` needs `from` and `to`, or `windows`".into()));
        };
        self.timebase.check_start(start).map_err(|error| Field::Start.blame(error))?;
        let end = self.fields.optional(Field::End, |it| self.timebase.point(it))?;
        let slots = self.timebase.window(start, end.unwrap_or(start), Rounding::Outwards)?;
        Ok(end.map_or(Window::at(slots.from, length.unwrap_or(Length::ONE)), |_| slots))
    }

    fn seat(&self) -> Result<Option<Seat>, Error> {
        let start = self.fields.optional(Field::Start, |it| self.timebase.parse_slot(it))?;
        start.map(|start| Ok(Seat::new(self.required(Field::Resource, Ok)?, start))).transpose()
    }

    fn listed(&self) -> Result<Option<Resources>, Error> {
        self.fields.optional(Field::Resources, values::resources)
    }

    fn resources(&self) -> Result<Option<Resources>, Error> {
        let Some(name) = self.fields.get(Field::Resource) else { return self.listed() };
        self.forbid(Field::Resources, "it already has `resource`")?;
        Ok(Some([name].into()))
    }

    /// The named resources, or else all. A name in the wrong column must not close everything.
    fn affected(&self) -> Result<Resources, Error> {
        let named = self.resources()?;
        if named.is_none() {
            self.forbid(Field::Id, "name what it applies to in `resources`, or write * there")?;
        }
        Ok(named.unwrap_or_default())
    }

    fn one_resource(&self) -> Result<Resource, Error> {
        match self.resources()? {
            Some(Resources::Only(mut names)) if names.len() == 1 => Ok(names.remove(0)),
            _ => Err(Error::Invalid(format!(
                r#"`{}` needs exactly one name in `resources`; write one with a comma as ["a, b"]"#,
                self.op
            ))),
        }
    }

    fn required<T>(
        &self,
        field: Field,
        parse: impl FnOnce(&'a str) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let value = self.fields.optional(field, parse)?;
        value.ok_or_else(|| {
            Error::Invalid(format!("`{field}` is missing, and `{}` needs it", self.op))
        })
    }

    fn forbid(&self, field: Field, why: &str) -> Result<(), Error> {
        let Some(value) = self.fields.get(field) else { return Ok(()) };
        Err(field.blame(Error::Invalid(format!("this `{}` cannot take {value:?}: {why}", self.op))))
    }
}

fn unless_none<T>(text: &str, parse: fn(&str) -> Result<T, Error>) -> Result<Option<T>, Error> {
    (!text.eq_ignore_ascii_case("none")).then(|| parse(text)).transpose()
}
