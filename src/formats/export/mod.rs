//! A schedule as a document. Users' text stays text in every format.

mod cancellations;
mod csv;
mod icalendar;
mod rebuilding;
mod timeline;

use std::borrow::Cow;
use std::fmt;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use jiff::Timestamp;

use super::Timebase;
use crate::model::{Appointment, Client, Filter, Id, Resource, Seat, Slot, Window};
use crate::{Database, Error, Schedule};

/// Writes a schedule as CSV, iCalendar or HTML. It buffers its own output.
///
/// ```
/// use reslot::formats::Export;
/// use reslot::{Booking, Database, Settings};
///
/// let database = Database::in_memory(Settings::new(["ana", "ben"]))?;
/// database.book(Booking::new("alice", 9..12))??;
///
/// let mut file = Vec::new();
/// Export::of(&database)?.only_resource("ana").csv(&mut file)?;
/// assert!(String::from_utf8(file)?.contains("book,alice,ana,9,10,"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Export<'a> {
    timebase: Timebase,
    /// Those of a schedule are [read](Export::loaded) only once it is known which are wanted.
    appointments: Cow<'a, [Appointment]>,
    database: Option<&'a Database>,
    /// The state that the appointments are read from.
    schedule: Option<Schedule>,
    now: Slot,
    period: Window,
    /// The name that it is narrowed to, and if that is a group, its members.
    only_resources: Vec<Resource>,
    only_id: Option<Id>,
    only_client: Option<Client>,
}

impl fmt::Debug for Export<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut export = f.debug_struct("Export");
        export
            .field(
                "appointments",
                &self.schedule.as_ref().map_or(self.appointments.len(), Schedule::len),
            )
            .field("period", &self.period)
            .finish_non_exhaustive()
    }
}

impl<'a> Export<'a> {
    /// An export of the database as it is now. It keeps that state, so commits go on while it is
    /// written.
    ///
    /// # Errors
    ///
    /// As for [`Database::read`] and [`Database::calendar`].
    pub fn of(database: &'a Database) -> Result<Export<'a>, Error> {
        let schedule = database.read(Schedule::clone)?;
        let bare = Export::new(&Timebase::of(database)?, &[]);
        let (now, schedule) = (database.now()?, Some(schedule));
        Ok(Export { database: Some(database), schedule, now, ..bare })
    }

    /// An export of just these appointments, such as the answer to a query, in any order. It knows
    /// nothing of closures or the clock, and cannot be written as iCalendar.
    pub fn new(timebase: &Timebase, appointments: &'a [Appointment]) -> Export<'a> {
        Export {
            timebase: timebase.clone(),
            appointments: appointments.into(),
            database: None,
            schedule: None,
            now: Slot(0),
            period: Window::ALL,
            only_resources: Vec::new(),
            only_id: None,
            only_client: None,
        }
    }

    /// Only those who have, or last had, `resource` or one of that group, as their main or as a
    /// further one. The default is everyone.
    pub fn only_resource(mut self, resource: impl Into<Resource>) -> Export<'a> {
        let mut names = vec![resource.into()];
        let groups = self.schedule.as_ref().map(Schedule::groups).unwrap_or_default();
        for next in 0.. {
            let Some(name) = names.get(next) else { break };
            let members = groups
                .iter()
                .filter(|group| group.name == *name)
                .flat_map(|group| &group.resources);
            let new: Vec<_> = members.filter(|member| !names.contains(member)).cloned().collect();
            names.extend(new);
        }
        self.only_resources = names;
        self
    }

    /// Only those that `client` attends. The default is everyone.
    pub fn only_client(mut self, client: impl Into<Client>) -> Export<'a> {
        self.only_client = Some(client.into());
        self
    }

    /// Only the appointment `id`. The default is everyone.
    pub fn only_appointment(mut self, id: impl Into<Id>) -> Export<'a> {
        self.only_id = Some(id.into());
        self
    }

    /// Only the appointments and closures that overlap `period`, and those who wait for a seat in
    /// it. The default is all time.
    pub fn during(mut self, period: impl Into<Window>) -> Export<'a> {
        self.period = period.into();
        self
    }

    /// Writes requests that rebuild the schedule in a new database with the same settings. No
    /// cell can run as a formula in a spreadsheet.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if the export is narrowed to an unknown resource or appointment, and
    /// [`Error::Io`] if `out` fails.
    pub fn csv(&self, out: impl Write) -> Result<(), Error> {
        let export = self.loaded();
        export.check_names(&[])?;
        buffered(out, |out| csv::write(out, &export))
    }

    /// Writes an iCalendar file. An appointment keeps one UID for life, and its SEQUENCE is its
    /// revision.
    ///
    /// It reads the whole change feed, and marks as cancelled whoever that shows to be gone: from the
    /// schedule, or from the one resource that is exported. For [one](Export::only_appointment)
    /// appointment it decodes only the receipts that name it.
    ///
    /// # Errors
    ///
    /// As for [`Export::csv`] and [`Database::changes`], and [`Error::Invalid`] unless this is an
    /// export [of](Export::of) a calendar database.
    pub fn icalendar(&self, out: impl Write) -> Result<(), Error> {
        let calendar = self.timebase.calendar().ok_or_else(|| {
            Error::Invalid(
                "iCalendar needs dates, but this database counts plain slots: \
                 export it as CSV or HTML, or create one with --zone and --slot"
                    .into(),
            )
        })?;
        let database = self.database.ok_or_else(|| {
            Error::Invalid("iCalendar needs a database's identity: use `Export::of`".into())
        })?;
        let export = self.loaded();
        let gone = cancellations::gather(&export, database)?;
        export.check_names(&gone)?;
        let (database, now) = (database.id(), Timestamp::now());
        buffered(out, |out| {
            icalendar::Writer { out, calendar, database, now }.write(&export, &gone)
        })
    }

    /// Writes one page, with no scripts or links, that shows resources against time. Time that is
    /// closed, outside the opening hours or taken by someone who is left out is shaded.
    ///
    /// # Errors
    ///
    /// As for [`Export::csv`].
    pub fn html(&self, out: impl Write, title: &str) -> Result<(), Error> {
        let export = self.with_appointments(|schedule| everyone(schedule, Filter::new(..)));
        export.check_names(&[])?;
        buffered(out, |out| timeline::write(out, &export, title))
    }

    /// This export, with at least the appointments that it includes.
    fn loaded(&self) -> Export<'a> {
        self.with_appointments(|schedule| match &self.only_id {
            Some(id) => Vec::from_iter(schedule.get(id)),
            None => {
                let during = Filter::new(self.period);
                everyone(schedule, self.only_client.iter().fold(during, Filter::client))
            }
        })
    }

    fn with_appointments(&self, read: impl FnOnce(&Schedule) -> Vec<Appointment>) -> Export<'a> {
        let read = self.schedule.as_ref().map(read);
        Export {
            appointments: read.map_or_else(|| self.appointments.clone(), Cow::Owned),
            ..self.clone()
        }
    }

    /// A misspelt name must not pass for an empty diary.
    fn check_names(&self, gone: &[Appointment]) -> Result<(), Error> {
        let known = || self.appointments.iter().chain(gone);
        if let Some(name) = self.only_resources.first()
            && self.only_resources.len() == 1
            && !self.schedule.as_ref().is_some_and(|schedule| schedule.knows(name))
            && !known().flat_map(last_resources).any(|resource| resource == name)
        {
            return Err(Error::Invalid(format!("there is no resource {name:?}")));
        }
        match &self.only_id {
            Some(id) if !known().any(|it| it.id == *id) => {
                Err(Error::Invalid(format!("there is no appointment {id:?}")))
            }
            _ => Ok(()),
        }
    }

    fn includes_any<'r>(&self, resources: impl IntoIterator<Item = &'r Resource>) -> bool {
        self.only_resources.is_empty()
            || resources.into_iter().any(|resource| self.only_resources.contains(resource))
    }

    /// The resources that are in service.
    fn resources(&self) -> &[Resource] {
        self.schedule.as_ref().map_or(&[], |schedule| &schedule.settings().resources)
    }

    /// Whether it is about everyone on its resources, and so about those resources too.
    fn is_everyone(&self) -> bool {
        self.only_id.is_none() && self.only_client.is_none()
    }

    fn includes(&self, appointment: &Appointment) -> bool {
        let last = last_seat(appointment).map(|seat| Window::at(seat.start, appointment.length));
        let wanted = appointment.windows.iter().copied().filter(|_| appointment.seat.is_none());
        self.concerns(appointment)
            && last.into_iter().chain(wanted).any(|slots| slots.overlaps(self.period))
    }

    /// Whether it is one of those that are asked for, at whatever time.
    fn concerns(&self, appointment: &Appointment) -> bool {
        self.only_id.as_ref().is_none_or(|only| *only == appointment.id)
            && self.only_client.as_ref().is_none_or(|only| appointment.clients.contains(only))
            && self.includes_any(last_resources(appointment))
    }

    /// The seated by start and resource, then the waiting by rank.
    fn selected(&self) -> Vec<&Appointment> {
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

/// The seated who match `filter`, and all who wait.
fn everyone(schedule: &Schedule, filter: Filter) -> Vec<Appointment> {
    [schedule.list(filter), schedule.waiting()].into_iter().flatten().collect()
}

fn last_seat(appointment: &Appointment) -> Option<&Seat> {
    appointment.seat.as_ref().or(appointment.lost_seat.as_ref())
}

/// The slots for which a seated appointment holds its resources, with its buffers.
fn footprint(appointment: &Appointment) -> Option<Window> {
    appointment.seat.as_ref().and(last_footprint(appointment))
}

/// The same, or for one who waits, the slots that it held before it lost its seat.
fn last_footprint(appointment: &Appointment) -> Option<Window> {
    let slots = Window::at(last_seat(appointment)?.start, appointment.length);
    Some(Window::new(
        slots.from.saturating_sub(appointment.before),
        slots.to.saturating_add(appointment.after),
    ))
}

fn last_resources(appointment: &Appointment) -> impl Iterator<Item = &Resource> {
    last_seat(appointment).map(|seat| &seat.resource).into_iter().chain(&appointment.also)
}

fn buffered<W: Write>(
    out: W,
    write: impl FnOnce(&mut BufWriter<W>) -> io::Result<()>,
) -> Result<(), Error> {
    let mut out = BufWriter::new(out);
    write(&mut out).and_then(|()| out.flush()).map_err(|it| Error::io(Path::new("the output"), it))
}
