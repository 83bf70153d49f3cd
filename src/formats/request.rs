//! Builds a request from its fields: the one place that knows which op takes which.
//!
//! A field that an op has no use for is ignored, since a `cancel` row often repeats its booking,
//! unless ignoring it would do something that the writer clearly did not mean.

use super::timebase::{Point, Rounding};
use super::{Field, Fields, Timebase, values};
use crate::Error;
use crate::model::{
    Adjustment, Booking, Choose, Hours, Length, Op, Prefer, Request, Reschedule, Resource,
    Resources, Revision, Search, Seat, Window, Windows,
};

/// The fields that say what an appointment needs, besides its length and its main resource.
const NEEDS: [Field; 7] = [
    Field::Clients,
    Field::Also,
    Field::Before,
    Field::After,
    Field::Places,
    Field::Step,
    Field::Offset,
];

impl Fields<'_> {
    /// A search in `window` for a booking with these fields: its length, resources, clients, further
    /// resources, buffers, places and step.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`], naming the field and its value, if one cannot be used.
    pub fn search(&self, window: Window, timebase: &Timebase) -> Result<Search, Error> {
        let draft = Draft { fields: self, timebase, op: Op::Book };
        let Booking { clients, also, before, after, places, step, offset, .. } =
            draft.with_needs(Booking::new("", window))?;
        let (length, resources) = (
            draft.length(Field::Length)?.unwrap_or(Length::ONE),
            draft.resources()?.unwrap_or_default(),
        );
        Ok(Search {
            length,
            resources,
            clients,
            also,
            before,
            after,
            places,
            step,
            offset,
            ..Search::new(window)
        })
    }

    /// The request that the fields describe, checked as by [`Request::validate`].
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`], naming the field and its value, if one is missing or cannot be used.
    pub fn request(&self, timebase: &Timebase) -> Result<Request, Error> {
        let op = self.optional(Field::Op, |text| values::choice(text, Op::from_name, Op::ALL))?;
        let mut request = Draft { fields: self, timebase, op: op.unwrap_or(Op::Book) }.request()?;
        request.key = self.get(Field::Key).map(Into::into);
        request
            .validate_with(timebase.wording())
            .map_err(|refusal| Error::Invalid(refusal.message))?;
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
            Op::Advance => {
                Request::advance(self.required(Field::To, |text| time.parse_present(text))?)
            }
            Op::Purge => Request::purge(self.required(Field::To, |text| time.parse_slot(text))?),
            Op::AddResource => Request::add_resource(self.one_resource()?),
            Op::RetireResource => Request::retire_resource(self.one_resource()?),
            Op::SetHours => Request::set_hours(self.affected()?, self.hours()?),
            Op::Adjust => self.adjustment()?.into(),
            Op::Rewind => match self.fields.optional(Field::To, |text| time.parse_present(text))? {
                Some(to) => Request::rewind(to),
                None => Request::rewind_to_now(),
            },
            Op::SetCapacity => Request::set_capacity(
                self.affected()?,
                self.required(Field::Capacity, values::whole)?,
            ),
            Op::SetGroup => self.group()?,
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
            length,
            resources: resources.unwrap_or_default(),
            pinned: fields.optional(Field::Pinned, values::truth)?.unwrap_or(false),
            prefer: self.prefer()?,
            max_moves: fields.optional(Field::MaxMoves, values::whole)?,
            wait: fields.optional(Field::Wait, values::truth)?.unwrap_or(false),
            note: fields.get(Field::Note).unwrap_or_default().into(),
            seat,
            seat_also: fields.optional(Field::SeatAlso, values::names)?.unwrap_or_default(),
            ..self.with_needs(Booking::new(id, windows))?
        })
    }

    /// `booking`, with what the fields say of clients, further resources, buffers, places and step.
    fn with_needs(&self, mut booking: Booking) -> Result<Booking, Error> {
        if NEEDS.iter().any(|&field| self.fields.has(field)) {
            let Reschedule { clients, also, before, after, places, step, offset, .. } =
                self.needs()?;
            (booking.clients, booking.also) =
                (clients.unwrap_or_default(), also.unwrap_or_default());
            [booking.before, booking.after, booking.offset] =
                [before, after, offset].map(Option::unwrap_or_default);
            (booking.places, booking.step) = (places.unwrap_or(1), step.unwrap_or(Length::ONE));
        }
        Ok(booking)
    }

    /// A reschedule of nobody, with just the fields in [`NEEDS`].
    fn needs(&self) -> Result<Reschedule, Error> {
        let fields = self.fields;
        let whole_slots = |text: &str| match self.timebase.calendar() {
            _ if text.eq_ignore_ascii_case("none") => Ok(None),
            Some(calendar) if !calendar.is_whole_slots(text) => {
                let slot = self.timebase.show_length(Length::ONE);
                Err(Error::Invalid(format!("{text:?} is not a whole number of slots of {slot}")))
            }
            _ => self.timebase.parse_length(text).map(Some),
        };
        Ok(Reschedule {
            clients: fields
                .optional(Field::Clients, |text| unless_none(text, values::names))?
                .map(Option::unwrap_or_default),
            also: fields
                .optional(Field::Also, |text| unless_none(text, values::lists))?
                .map(Option::unwrap_or_default),
            before: self.length(Field::Before)?,
            after: self.length(Field::After)?,
            places: fields.optional(Field::Places, values::whole)?,
            step: fields
                .optional(Field::Step, whole_slots)?
                .map(|step| step.unwrap_or(Length::ONE)),
            offset: fields.optional(Field::Offset, whole_slots)?.map(Option::unwrap_or_default),
            ..Reschedule::new("")
        })
    }

    fn group(&self) -> Result<Request, Error> {
        let group = self.required(Field::Group, Ok)?;
        let members = match self.fields.get(Field::Resource) {
            Some(_) => self.resources()?,
            None => self.required(Field::Resources, |text| unless_none(text, values::resources))?,
        };
        Ok(members.map_or_else(
            || Request::dissolve_group(group),
            |members| Request::set_group(group, members),
        ))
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
            ..self.needs()?
        })
    }

    fn adjustment(&self) -> Result<Adjustment, Error> {
        Ok(Adjustment {
            prefer: self.prefer()?,
            notice: self.length(Field::Notice)?,
            max_moves: self
                .fields
                .optional(Field::MaxMoves, |text| unless_none(text, values::whole))?,
            choose: self.fields.optional(Field::Choose, |text| {
                values::choice(text, Choose::from_name, Choose::ALL)
            })?,
            retention: self.fields.optional(Field::Retention, values::whole)?,
        })
    }

    fn id(&self) -> Result<&'a str, Error> {
        self.required(Field::Id, Ok)
    }

    fn length(&self, field: Field) -> Result<Option<Length>, Error> {
        self.fields.optional(field, |text| self.timebase.parse_length(text))
    }

    fn prefer(&self) -> Result<Option<Prefer>, Error> {
        self.fields
            .optional(Field::Prefer, |text| values::choice(text, Prefer::from_name, Prefer::ALL))
    }

    fn hours(&self) -> Result<Option<Hours>, Error> {
        self.required(Field::Hours, |text| unless_none(text, str::parse))
    }

    fn point(&self, field: Field) -> Result<Point, Error> {
        self.required(field, |text| self.timebase.point(text))
    }

    fn range(&self, rounding: Rounding) -> Result<Window, Error> {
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
        let Some(start) = self.fields.optional(Field::Start, |text| self.timebase.point(text))?
        else {
            return Err(Error::Invalid("`book` needs `from` and `to`, or `windows`".into()));
        };
        self.timebase.check_start(start).map_err(|error| Field::Start.blame(error))?;
        let end = self.fields.optional(Field::End, |text| self.timebase.point(text))?;
        let slots = self.timebase.window(start, end.unwrap_or(start), Rounding::Outwards)?;
        Ok(end.map_or(Window::at(slots.from, length.unwrap_or(Length::ONE)), |_| slots))
    }

    fn seat(&self) -> Result<Option<Seat>, Error> {
        let start = self.fields.optional(Field::Start, |text| self.timebase.parse_slot(text))?;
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
