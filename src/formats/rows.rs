//! Goes through the rows of a checked or unchecked file, and makes a request of each.

use std::borrow::Cow;

use super::clients::DoubtfulClients;
use super::ids::Ids;
use super::names::Names;
use super::table::{Doubts, Header, Kind};
use super::{Field, Fields, Timebase, objects, values};
use crate::Error;
use crate::calendar::DateOrder;
use crate::calendar::recurrence::Rule;
use crate::model::{Action, Booking, Op, Request, Slot, limits};
use crate::scheduler::lags_of;

/// What a row that is not blank says.
#[allow(clippy::large_enum_variant)]
pub(super) enum Row {
    Request(Request, Doubts),
    /// An appointment that was cancelled where it comes from.
    Cancelled,
}

pub(super) struct Rows<'a> {
    /// `None` for JSON.
    header: Option<&'a Header>,
    timebase: &'a Timebase,
    rest: &'a str,
    /// The database's resources, and those that the rows so far have added.
    names: Option<Names>,
    /// Exact starts before this are history.
    present: Slot,
    ids: Ids,
    cells: Vec<Cow<'a, str>>,
    fields: Fields<'a>,
    /// How many bookings have been given an id.
    pub made_ids: usize,
    /// Whether a row has named a resource that there is not.
    pub has_unknown_name: bool,
}

impl<'a> Rows<'a> {
    pub fn new(
        body: &'a str,
        header: Option<&'a Header>,
        timebase: &'a Timebase,
        names: Option<Names>,
        present: Slot,
    ) -> Rows<'a> {
        Rows {
            header,
            timebase,
            rest: body,
            names,
            present,
            ids: Ids::default(),
            cells: Vec::new(),
            fields: Fields::new(),
            made_ids: 0,
            has_unknown_name: false,
        }
    }

    /// The next row that is not blank, and how many bytes before the end of the text it begins.
    pub fn next(&mut self) -> Option<(usize, Result<Row, Error>)> {
        loop {
            let (left, read) = self.read()?;
            let kind = read.and_then(|()| match self.header {
                Some(header) => {
                    header.fields(&self.cells, self.timebase, self.names.as_ref(), &mut self.fields)
                }
                None => Ok(Kind::Request(Doubts::default())),
            });
            let row = match kind {
                Ok(Kind::Blank) => continue,
                Ok(Kind::Cancelled) => Ok(Row::Cancelled),
                Ok(Kind::Request(doubts)) => {
                    self.request().map(|request| Row::Request(request, doubts))
                }
                Err(error) => Err(error),
            };
            let blame = |error| match self.header {
                Some(header) => header.blame(error, &self.cells),
                None => error,
            };
            return Some((left, row.map_err(blame)));
        }
    }

    /// Makes the checks that are too slow to repeat whenever the file is read, on the `request` that
    /// [`Rows::next`] has just given.
    pub fn inspect(&self, request: &Request, doubtful: &mut DoubtfulClients) -> Result<(), Error> {
        let clients = match &request.action {
            Action::Book(booking) => {
                self.check_rule(booking).map_err(|error| Field::Repeat.blame(error))?;
                &booking.clients[..]
            }
            Action::Reschedule(change) => change.clients.as_deref().unwrap_or_default(),
            _ => &[],
        };
        if let Some(text) = self.fields.get(Field::Clients) {
            doubtful.inspect(text, clients);
        }
        Ok(())
    }

    /// Expands the rule of a series, if `booking` has one, as the database will.
    fn check_rule(&self, booking: &Booking) -> Result<(), Error> {
        let Some(rule) = &booking.repeat else { return Ok(()) };
        // JSON comes from programs, which expect a refusal for a rule that is sound but does not
        // suit the booking, as they do for an unknown resource.
        if self.header.is_none() && Rule::parse(rule.as_str()).is_ok() {
            return Ok(());
        }
        match lags_of(booking, rule, self.timebase.wording().0) {
            Ok(_) => Ok(()),
            Err(refusal) => Err(Error::Invalid(refusal.message)),
        }
    }

    /// The order of the first date that can be read in one way only: among those that are used, or
    /// else among those that are `ignored`.
    pub fn date_order(mut self, ignored: bool) -> Option<DateOrder> {
        const DATED: [Field; 5] =
            [Field::From, Field::To, Field::Start, Field::End, Field::Windows];
        loop {
            let _ = self.read()?;
            let order = match self.header {
                Some(header) => header.date_order(&self.cells, ignored),
                None if ignored => return None,
                None => DATED
                    .into_iter()
                    .find_map(|field| values::date_order(field, self.fields.get(field)?)),
            };
            if order.is_some() {
                return order;
            }
        }
    }

    /// Reads a table's next row as cells, or the next object as fields.
    fn read(&mut self) -> Option<(usize, Result<(), Error>)> {
        if self.header.is_none() {
            self.rest = objects::skip_separators(self.rest);
        }
        let left = Some(self.rest.len()).filter(|&left| left > 0)?;
        self.fields.clear();
        let read = match self.header {
            Some(header) => header.cells(&mut self.rest, &mut self.cells),
            None => objects::object(&mut self.rest, &mut self.fields),
        };
        let is_too_long = left - self.rest.len() > limits::LINE_BYTES + "\r\n".len();
        Some((left, if is_too_long { read.and(Err(too_long())) } else { read }))
    }

    fn request(&mut self) -> Result<Request, Error> {
        let respelled = self.names.as_mut().map_or(Ok(()), |names| names.respell(&mut self.fields));
        // JSON comes from programs, which expect an answer for each request, be it a refusal.
        if self.header.is_some() {
            respelled.inspect_err(|_| self.has_unknown_name = true)?;
        }
        let needs_id = !self.fields.has(Field::Id)
            && self.header.is_some_and(Header::makes_ids)
            && self.fields.is_booking();
        if needs_id {
            self.fields.set(Field::Id, "to be made");
        }
        let mut request = self.fields.request(self.timebase)?;
        if let Action::Book(booking) = &mut request.action {
            booking.past |= self.is_history(booking);
            if needs_id {
                booking.id = self.ids.next(
                    booking,
                    self.timebase,
                    self.header.is_some_and(Header::has_guessed_resource),
                );
                self.made_ids += 1;
            }
        }
        Ok(request)
    }

    fn is_history(&self, booking: &Booking) -> bool {
        let start = match (&booking.seat, &booking.windows[..]) {
            (Some(seat), _) => seat.start,
            (None, [window]) if window.length() == booking.length => window.from,
            _ => return false,
        };
        start < self.present
            && self.fields.has(Field::Start)
            && !self.fields.has(Field::Past)
            && booking.hold.is_none()
    }
}

impl Fields<'_> {
    /// The kind of request, unless `op` names none.
    pub(super) fn op(&self) -> Option<Op> {
        let named = |text| values::choice(text, Op::from_name, Op::ALL).ok();
        self.get(Field::Op).map_or(Some(Op::Book), named)
    }

    pub(super) fn is_booking(&self) -> bool {
        self.op() == Some(Op::Book)
    }
}

pub(super) fn too_long() -> Error {
    Error::Invalid(format!("the line is too long: the limit is {} bytes", limits::LINE_BYTES))
}
