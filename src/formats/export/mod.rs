//! A schedule as a document. Users' text stays text in every format.

mod csv;
mod icalendar;
mod timeline;

use std::io::{self, BufWriter, Write};
use std::path::Path;

use jiff::Timestamp;

use super::Timebase;
use crate::Error;
use crate::model::{Appointment, DatabaseId, Id, Receipt, Resource, Seat, Window};

/// Writes appointments as CSV, iCalendar or HTML. It buffers its own output.
#[derive(Clone, Debug)]
pub struct Export<'a> {
    timebase: &'a Timebase,
    appointments: &'a [Appointment],
    resources: &'a [Resource],
    closures: &'a [(Resource, Window)],
    receipts: &'a [Receipt],
    only_resource: Option<Resource>,
    only_id: Option<Id>,
}

impl<'a> Export<'a> {
    /// An export of `appointments`, seated and waiting, in any order.
    pub fn new(timebase: &'a Timebase, appointments: &'a [Appointment]) -> Export<'a> {
        Export {
            timebase,
            appointments,
            resources: &[],
            closures: &[],
            receipts: &[],
            only_resource: None,
            only_id: None,
        }
    }

    /// The timeline's columns, in order. By default idle resources have none.
    pub fn resources(mut self, resources: &'a [Resource]) -> Export<'a> {
        self.resources = resources;
        self
    }

    /// Closures for the CSV to repeat. Without them, importing it seats those who wait because
    /// of one.
    pub fn closures(mut self, closures: &'a [(Resource, Window)]) -> Export<'a> {
        self.closures = closures;
        self
    }

    /// Receipts whose cancellations iCalendar announces; other receipts are passed over. Without
    /// them, a calendar that imported an earlier export keeps cancelled events.
    pub fn cancellations(mut self, receipts: &'a [Receipt]) -> Export<'a> {
        self.receipts = receipts;
        self
    }

    /// Only those who have, or last had, a seat on `resource`. The default is everyone.
    pub fn only_resource(mut self, resource: impl Into<Resource>) -> Export<'a> {
        self.only_resource = Some(resource.into());
        self
    }

    /// Only the appointment `id`. The default is everyone.
    pub fn only_appointment(mut self, id: impl Into<Id>) -> Export<'a> {
        self.only_id = Some(id.into());
        self
    }

    /// Writes requests that rebuild the schedule in an empty database with the same settings. No
    /// cell can run as a formula in a spreadsheet.
    ///
    /// # Errors
    ///
    /// [`Error::Io`] if `out` fails.
    pub fn csv(&self, out: impl Write) -> Result<(), Error> {
        buffered(out, |out| csv::write(out, self))
    }

    /// Writes an iCalendar file, stamped `now`. An appointment keeps one UID for life, its
    /// SEQUENCE is its revision, and it is cancelled while it has lost its seat.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if the timebase has no calendar; [`Error::Io`] if `out` fails.
    pub fn icalendar(
        &self,
        out: impl Write,
        database: DatabaseId,
        now: Timestamp,
    ) -> Result<(), Error> {
        let calendar = self.timebase.calendar().ok_or_else(|| {
            Error::Invalid(
                "iCalendar needs dates, but this database counts plain slots: \
                 export it as CSV or HTML, or create one with --zone and --slot"
                    .into(),
            )
        })?;
        buffered(out, |out| icalendar::Writer { out, calendar, database, now }.write(self))
    }

    /// Writes one page, with no scripts or links, that shows resources against time.
    ///
    /// # Errors
    ///
    /// [`Error::Io`] if `out` fails.
    pub fn html(&self, out: impl Write, title: &str) -> Result<(), Error> {
        buffered(out, |out| timeline::write(out, self, title))
    }

    fn includes_resource(&self, resource: Option<&Resource>) -> bool {
        self.only_resource.as_ref().is_none_or(|only| Some(only) == resource)
    }

    fn includes(&self, appointment: &Appointment) -> bool {
        self.only_id.as_ref().is_none_or(|only| *only == appointment.id)
            && self.includes_resource(last_seat(appointment).map(|seat| &seat.resource))
    }

    /// The seated by start and resource, then the waiting by rank.
    fn selected(&self) -> Vec<&'a Appointment> {
        let mut selected: Vec<_> =
            self.appointments.iter().filter(|it| self.includes(it)).collect();
        selected.sort_by_key(|it| {
            (
                it.seat.is_none(),
                it.seat.as_ref().map(|seat| (seat.start, &seat.resource)),
                it.booked,
            )
        });
        selected
    }
}

fn last_seat(appointment: &Appointment) -> Option<&Seat> {
    appointment.seat.as_ref().or(appointment.lost_seat.as_ref())
}

fn buffered<W: Write>(
    out: W,
    write: impl FnOnce(&mut BufWriter<W>) -> io::Result<()>,
) -> Result<(), Error> {
    let mut out = BufWriter::new(out);
    write(&mut out).and_then(|()| out.flush()).map_err(|it| Error::io(Path::new("the output"), it))
}
