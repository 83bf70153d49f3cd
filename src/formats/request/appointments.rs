//! The fields of `book` and `reschedule`.

use super::{Draft, unless_none};
use crate::Error;
use crate::formats::timebase::Point;
use crate::formats::{Field, values};
use crate::model::{Booking, Hold, Length, Reschedule, Revision, Slot};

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

/// The fields of a booking that few rows have.
const OPTIONS: [Field; 14] = [
    Field::Pinned,
    Field::Prefer,
    Field::MaxMoves,
    Field::Wait,
    Field::Hold,
    Field::HoldUntil,
    Field::Urgent,
    Field::Past,
    Field::AsIs,
    Field::Repeat,
    Field::MaySkip,
    Field::Same,
    Field::Series,
    Field::Note,
];

impl Draft<'_> {
    pub fn booking(&self) -> Result<Booking, Error> {
        let fields = self.fields;
        let id = self.id()?;
        let (windows, length, seat) = match self.windows()? {
            Some(windows) => {
                let seat = self.seat()?;
                (windows, self.length_in_window(seat.as_ref())?.unwrap_or(Length::ONE), seat)
            }
            None => {
                let length = self.length(Field::Length)?;
                let exact = self.exact_time(length)?;
                (exact.into(), length.unwrap_or(exact.length()), None)
            }
        };
        let seat_also = fields.optional(Field::SeatAlso, values::names)?.unwrap_or_default();
        if seat.is_none() && !seat_also.is_empty() {
            let why = "it belongs to a seat, which is a `resource` and a `start` beside a window";
            self.forbid(Field::SeatAlso, why)?;
        }
        let resources = if seat.is_some() { self.listed()? } else { self.resources()? };
        // A booking is large, so it is filled in where it lies.
        let mut booking = Booking::new(id, windows);
        booking.length = length;
        booking.resources = resources.unwrap_or_default();
        booking.seat = seat;
        booking.seat_also = seat_also;
        self.add_options(&mut booking)?;
        self.add_needs(&mut booking)?;
        Ok(booking)
    }

    /// Gives `booking` what the fields in [`OPTIONS`] say.
    fn add_options(&self, booking: &mut Booking) -> Result<(), Error> {
        let fields = self.fields;
        if fields.has_any(const { Field::bits(&OPTIONS) }) {
            booking.pinned = self.flag(Field::Pinned)?;
            booking.prefer = self.prefer()?.flatten();
            booking.max_moves = self.max_moves()?.flatten();
            booking.wait = self.flag(Field::Wait)?;
            booking.hold = self.hold()?;
            booking.urgent = self.flag(Field::Urgent)?;
            booking.past = self.flag(Field::Past)?;
            booking.as_is = self.flag(Field::AsIs)?;
            booking.repeat = fields.get(Field::Repeat).map(Into::into);
            booking.may_skip = fields.optional(Field::MaySkip, values::whole)?.unwrap_or(0);
            booking.same = fields.optional(Field::Same, values::same)?.flatten();
            booking.series = fields.get(Field::Series).map(Into::into);
            booking.note = fields.get(Field::Note).unwrap_or_default().into();
        }
        Ok(())
    }

    /// Gives `booking` what the fields say of clients, further resources, buffers, places and step.
    pub fn add_needs(&self, booking: &mut Booking) -> Result<(), Error> {
        if self.fields.has_any(const { Field::bits(&NEEDS) }) {
            let Reschedule { clients, also, before, after, places, step, offset, .. } =
                self.needs()?;
            (booking.clients, booking.also) =
                (clients.unwrap_or_default(), also.unwrap_or_default());
            [booking.before, booking.after, booking.offset] =
                [before, after, offset].map(Option::unwrap_or_default);
            (booking.places, booking.step) = (places.unwrap_or(1), step.unwrap_or(Length::ONE));
        }
        Ok(())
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
            before: self.length_or_none(Field::Before)?.map(Option::unwrap_or_default),
            after: self.length_or_none(Field::After)?.map(Option::unwrap_or_default),
            places: fields
                .optional(Field::Places, |text| unless_none(text, values::whole))?
                .map(|places| places.unwrap_or(1)),
            step: fields
                .optional(Field::Step, whole_slots)?
                .map(|step| step.unwrap_or(Length::ONE)),
            offset: fields.optional(Field::Offset, whole_slots)?.map(Option::unwrap_or_default),
            ..Reschedule::new("")
        })
    }

    pub fn reschedule(&self) -> Result<Reschedule, Error> {
        let (fields, windows) = (self.fields, self.windows()?);
        let (prefer, max_moves) = (self.prefer()?, self.max_moves()?);
        let seat = if windows.is_some() { self.seat()? } else { None };
        let (start, end) = match (&windows, fields.has(Field::Start)) {
            (Some(_), _) => (None, None),
            (None, true) => {
                let exact = self.exact_time(None)?;
                (Some(exact.from), fields.has(Field::End).then_some(exact.to))
            }
            (None, false) => (
                None,
                fields
                    .optional(Field::End, |text| self.slots_until(Point::Slot(Slot(0)), text))?
                    .map(|slots| slots.to),
            ),
        };
        let length = match windows {
            Some(_) => self.length_in_window(seat.as_ref())?,
            None => self.length(Field::Length)?,
        };
        Ok(Reschedule {
            id: self.id()?.into(),
            revision: fields.optional(Field::Revision, values::whole)?.map(Revision),
            length,
            resources: if seat.is_some() { self.listed()? } else { self.resources()? },
            pinned: fields.optional(Field::Pinned, values::truth)?,
            prefer: prefer.flatten(),
            clear_prefer: prefer == Some(None),
            max_moves: max_moves.flatten(),
            clear_max_moves: max_moves == Some(None),
            note: fields.get(Field::Note).map(Into::into),
            urgent: self.flag(Field::Urgent)?,
            hold: self.hold()?,
            // An empty list beside a seat keeps the windows that the appointment has.
            windows: windows.filter(|windows| !windows.is_empty() || seat.is_none()),
            start,
            end,
            seat,
            ..self.needs()?
        })
    }

    fn hold(&self) -> Result<Option<Hold>, Error> {
        if let Some(span) =
            self.fields.optional(Field::Hold, |text| self.timebase.parse_span(text))?
        {
            return self
                .forbid(Field::HoldUntil, "it already has `hold`")
                .map(|()| Some(Hold::For(span)));
        }
        Ok(self
            .fields
            .optional(Field::HoldUntil, |text| self.timebase.parse_time(text))?
            .map(Hold::Until))
    }
}
