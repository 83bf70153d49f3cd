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
pub(super) enum Row {
    /// A request, which is in [`Rows::request`].
    Request(Doubts),
    /// An appointment that was cancelled where it comes from.
    Cancelled,
}

/// The order of day and month in the first dates that can be read in one way only.
#[derive(Clone, Copy, Default)]
pub(super) struct ShownOrders {
    /// Among the dates that requests are made from.
    pub used: Option<DateOrder>,
    /// Among the dates in the other columns.
    pub ignored: Option<DateOrder>,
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
    /// The request of the latest row that had one. It is too large to pass around with each row.
    /// Until there is one, and after it has been taken out, a `purge` stands here that is never used.
    pub request: Request,
    /// What the rows so far have shown. Nothing is looked for while this is `None`.
    pub shown_orders: Option<ShownOrders>,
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
            request: Request::purge(0),
            shown_orders: None,
            made_ids: 0,
            has_unknown_name: false,
        }
    }

    /// The next row that is not blank, and how many bytes before the end of the text it begins.
    pub fn next(&mut self) -> Option<(usize, Result<Row, Error>)> {
        loop {
            let (left, read) = self.read()?;
            self.look_for_date_order();
            let kind = read.and_then(|()| match self.header {
                Some(header) => {
                    header.fields(&self.cells, self.timebase, self.names.as_ref(), &mut self.fields)
                }
                None => Ok(Kind::Request(Doubts::default())),
            });
            let row = match kind {
                Ok(Kind::Blank) => continue,
                Ok(Kind::Cancelled) => Ok(Row::Cancelled),
                Ok(Kind::Request(doubts)) => self.make_request().map(|()| Row::Request(doubts)),
                Err(error) => Err(error),
            };
            let blame = |error| match self.header {
                Some(header) => header.blame(error, &self.cells),
                None => error,
            };
            return Some((left, row.map_err(blame)));
        }
    }

    /// Takes the next request out, and says how many bytes before the end of the text it begins.
    /// Bad rows are passed over, so this is for a file that has been checked.
    pub fn next_request(&mut self) -> Option<(usize, Request)> {
        loop {
            if let (left, Ok(Row::Request(_))) = self.next()? {
                return Some((left, std::mem::replace(&mut self.request, Request::purge(0))));
            }
        }
    }

    /// How many bytes are still to be read.
    pub fn left(&self) -> usize {
        self.rest.len()
    }

    /// Goes on to the row that begins `left` bytes before the end of the text.
    pub fn skip_to(&mut self, left: usize) {
        self.rest = self.rest.get(self.rest.len().saturating_sub(left)..).unwrap_or_default();
    }

    /// Makes the checks that are too slow to repeat whenever the file is read, on the request that
    /// [`Rows::next`] has just made.
    pub fn inspect(&self, doubtful: &mut DoubtfulClients) -> Result<(), Error> {
        let clients = match &self.request.action {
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

    /// Notes in [`Rows::shown_orders`] what the row that has just been read shows.
    fn look_for_date_order(&mut self) {
        const DATED: [Field; 5] =
            [Field::From, Field::To, Field::Start, Field::End, Field::Windows];
        let Some(shown) = &mut self.shown_orders else { return };
        shown.used = shown.used.or_else(|| match self.header {
            Some(header) => header.date_order(&self.cells, false),
            None => DATED
                .into_iter()
                .find_map(|field| values::date_order(field, self.fields.get(field)?)),
        });
        shown.ignored = shown.ignored.or_else(|| self.header?.date_order(&self.cells, true));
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

    fn make_request(&mut self) -> Result<(), Error> {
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
        self.request = self.fields.request(self.timebase)?;
        if let Action::Book(booking) = &mut self.request.action {
            booking.past |= is_history(booking, &self.fields, self.present);
            if needs_id {
                booking.id = self.ids.next(
                    booking,
                    self.timebase,
                    self.header.is_some_and(Header::has_guessed_resource),
                );
                self.made_ids += 1;
            }
        }
        Ok(())
    }
}

fn is_history(booking: &Booking, fields: &Fields<'_>, present: Slot) -> bool {
    let start = match (&booking.seat, &booking.windows[..]) {
        (Some(seat), _) => seat.start,
        (None, [window]) if window.length() == booking.length => window.from,
        _ => return false,
    };
    start < present
        && fields.has(Field::Start)
        && !booking.as_is
        && !fields.has(Field::Past)
        && booking.hold.is_none()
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
