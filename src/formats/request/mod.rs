//! Builds a request from its fields, once [`roles`] has checked that it takes all of them.

mod appointments;
mod cancellation;
mod roles;
#[cfg(test)]
mod tests;
mod times;

use super::timebase::Rounding;
use super::{Field, Fields, Timebase, values};
use crate::Error;
use crate::model::{
    Adjustment, Booking, Choose, Holidays, Hours, Length, Op, Prefer, Request, Resource, Resources,
    Search, Window,
};

impl Fields<'_> {
    /// A search in `window` for a booking with these fields: its length, resources, clients, further
    /// resources, buffers, places, step and urgency. With an id, it is for where that appointment could
    /// go if it were rescheduled with them.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`], naming the field and its value, if one cannot be used.
    pub fn search(&self, window: Window, timebase: &Timebase) -> Result<Search, Error> {
        let draft = Draft { fields: self, timebase, op: Op::Book };
        if self.has(Field::Id) {
            // The search would show where one appointment could go, and say nothing of a series.
            for field in [Field::Repeat, Field::Same] {
                draft.forbid(field, "a search is for one appointment")?;
            }
            return Ok(Search::new(window).for_change(draft.reschedule()?));
        }
        let mut booking = Booking::new("", window);
        draft.add_needs(&mut booking)?;
        let Booking { clients, also, before, after, places, step, offset, .. } = booking;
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
            urgent: draft.flag(Field::Urgent)?,
            ..Search::new(window)
        })
    }

    /// The request that the fields describe, checked as by [`Request::validate`].
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`], naming the field and its value, if one is missing or cannot be used,
    /// or if the request would have to [drop](Field::used_by) one that could be meant to matter.
    pub fn request(&self, timebase: &Timebase) -> Result<Request, Error> {
        let op = self.optional(Field::Op, |text| values::choice(text, Op::from_name, Op::ALL))?;
        let mut request = Draft { fields: self, timebase, op: op.unwrap_or(Op::Book) }.request()?;
        request.key = self.get(Field::Key).map(Into::into);
        request.expect = self.get(Field::Expect).map(Into::into);
        request
            .validate_with(timebase.wording())
            .map_err(|refusal| Error::Invalid(refusal.message))?;
        Ok(request)
    }

    /// It is inlined so that a field that is absent, as most are, costs only the test of a bit.
    #[inline(always)]
    fn optional<'a, T>(
        &'a self,
        field: Field,
        parse: impl FnOnce(&'a str) -> Result<T, Error>,
    ) -> Result<Option<T>, Error> {
        let Some(text) = self.get(field) else { return Ok(None) };
        parse(text).map(Some).map_err(|error| field.blame(error))
    }
}

struct Draft<'a> {
    fields: &'a Fields<'a>,
    timebase: &'a Timebase,
    op: Op,
}

impl<'a> Draft<'a> {
    /// It is inlined into its only caller, which saves copying the request.
    #[inline(always)]
    fn request(&self) -> Result<Request, Error> {
        let time = self.timebase;
        roles::check(self.op, self.fields)?;
        Ok(match self.op {
            Op::Book => self.booking()?.into(),
            Op::Reschedule => self.reschedule()?.into(),
            Op::Cancel => self.cancellation()?,
            Op::Confirm => Request::confirm(self.id()?),
            Op::Pin => Request::pin(self.id()?),
            Op::Unpin => Request::unpin(self.id()?),
            Op::Close | Op::Reopen => self.closure()?,
            Op::Busy => self.busy()?,
            Op::Open => Request::open(self.affected()?, self.range(Rounding::Inwards)?),
            Op::SetHolidays => Request::set_holidays(self.holidays()?),
            Op::Advance => {
                Request::advance_to(self.required(Field::To, |text| time.parse_present(text))?.1)
            }
            Op::Purge => Request::purge(self.required(Field::To, |text| time.parse_slot(text))?),
            Op::AddResource => Request::add_resource(self.one_resource()?),
            Op::RetireResource => Request::retire_resource(self.one_resource()?),
            Op::SetHours => Request::set_hours(self.affected()?, self.hours()?),
            Op::Adjust => self.adjustment()?.into(),
            Op::Rewind => match self.fields.optional(Field::To, |text| time.parse_present(text))? {
                Some((to, _)) => Request::rewind(to),
                None => Request::rewind_to_now(),
            },
            Op::SetCapacity => Request::set_capacity(
                self.affected()?,
                self.required(Field::Capacity, values::whole)?,
            ),
            Op::SetGroup => self.group()?,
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

    fn closure(&self) -> Result<Request, Error> {
        let (resources, name) = (self.affected()?, self.fields.get(Field::Name));
        let range = || self.range(Rounding::Outwards);
        Ok(match (self.op, name) {
            (Op::Close, None) => Request::close(resources, range()?),
            (Op::Close, Some(name)) => Request::close_named(name, resources, range()?),
            (_, None) => Request::reopen(resources, range()?),
            (_, Some(name)) => {
                let [from, to] = [Field::From, Field::To].map(|field| self.fields.get(field));
                let window = match (from, to) {
                    (None, None) => Window::ALL,
                    (Some(_), Some(_)) => range()?,
                    _ => self.timebase.parse_covering(from, to)?,
                };
                Request::reopen_named(name, resources, window)
            }
        })
    }

    fn busy(&self) -> Result<Request, Error> {
        let windows = self.fields.optional(Field::Windows, |text| {
            let ends = values::windows(text)?;
            let covering =
                |(from, to): &values::Ends<'_>| self.between(from, to, Rounding::Outwards);
            ends.iter().map(covering).collect::<Result<Vec<_>, _>>()
        })?;
        Ok(Request::set_closures(
            self.required(Field::Name, Ok)?,
            self.affected()?,
            self.range(Rounding::Outwards)?,
            windows.unwrap_or_default(),
        ))
    }

    fn holidays(&self) -> Result<Holidays, Error> {
        if let Some(holidays) = self.fields.optional(Field::Country, Holidays::of_country)? {
            return self.forbid(Field::Dates, "it already has `country`").map(|()| holidays);
        }
        let dates = self.fields.optional(Field::Dates, |text| {
            let texts: Vec<String> = unless_none(text, values::names)?.unwrap_or_default();
            let dates = texts.iter().map(|text| self.timebase.parse_date(text));
            Holidays::from_dates(dates.collect::<Result<Vec<_>, _>>()?)
        })?;
        dates.ok_or_else(|| Error::Invalid("`set-holidays` needs `dates` or `country`".into()))
    }

    fn adjustment(&self) -> Result<Adjustment, Error> {
        Ok(Adjustment {
            prefer: self.prefer()?.map(Option::unwrap_or_default),
            notice: self.length_or_none(Field::Notice)?.map(Option::unwrap_or_default),
            max_moves: self.max_moves()?,
            choose: self.fields.optional(Field::Choose, |text| {
                values::choice(text, Choose::from_name, Choose::ALL)
            })?,
            retention: self.fields.optional(Field::Retention, values::whole)?,
            lead: self.length_or_none(Field::Lead)?.map(Option::unwrap_or_default),
            horizon: self.length_or_none(Field::Horizon)?,
            ..Adjustment::new()
        })
    }

    fn flag(&self, field: Field) -> Result<bool, Error> {
        Ok(self.fields.optional(field, values::truth)?.unwrap_or(false))
    }

    fn max_moves(&self) -> Result<Option<Option<u32>>, Error> {
        self.fields.optional(Field::MaxMoves, |text| unless_none(text, values::whole))
    }

    fn id(&self) -> Result<&'a str, Error> {
        self.required(Field::Id, Ok)
    }

    fn prefer(&self) -> Result<Option<Option<Prefer>>, Error> {
        let choice = |text: &str| values::choice(text, Prefer::from_name, Prefer::ALL);
        self.fields.optional(Field::Prefer, |text| unless_none(text, choice))
    }

    fn hours(&self) -> Result<Option<Hours>, Error> {
        self.required(Field::Hours, |text| unless_none(text, str::parse))
    }

    fn listed(&self) -> Result<Option<Resources>, Error> {
        self.fields.optional(Field::Resources, values::resources)
    }

    fn resources(&self) -> Result<Option<Resources>, Error> {
        let Some(name) = self.fields.get(Field::Resource) else { return self.listed() };
        self.forbid(Field::Resources, "it already has `resource`")?;
        Ok(Some([name].into()))
    }

    /// The named resources, or else all.
    fn affected(&self) -> Result<Resources, Error> {
        Ok(self.resources()?.unwrap_or_default())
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

    #[inline]
    fn forbid(&self, field: Field, why: &str) -> Result<(), Error> {
        let Some(value) = self.fields.get(field) else { return Ok(()) };
        Err(roles::cannot_take(self.op, field, value, why))
    }
}

fn unless_none<T>(
    text: &str,
    parse: impl FnOnce(&str) -> Result<T, Error>,
) -> Result<Option<T>, Error> {
    (!text.eq_ignore_ascii_case("none")).then(|| parse(text)).transpose()
}
