//! `list`, `show`, `free` and `closures`: questions about the schedule as it is now.

use std::io;
use std::num::NonZeroUsize;

use clap::Args;
use reslot::formats::{Field, Json, Timebase};
use reslot::{
    Appointment, Client, ClosureName, Error, Filter, Id, Length, Resource, Resources, Window,
};

use crate::answers::{At, together};
use crate::arguments::{Dates, Named, Target};
use crate::messages::{self, count};
use crate::output::Output;
use crate::requests::{Flags, Needs};
use crate::status::{Failure, Outcome, Status};
use crate::table;

/// The stretch of time that a question is about.
#[derive(Args)]
pub struct Period {
    /// From this time on
    #[arg(long, value_name = "TIME", allow_negative_numbers = true)]
    from: Option<String>,
    /// Until this time; a bare date includes that day, unless slots are days
    #[arg(long, value_name = "TIME", allow_negative_numbers = true)]
    to: Option<String>,
    #[command(flatten)]
    dates: Dates,
}

impl Period {
    /// The slots that it touches.
    pub fn covering(&self, timebase: &Timebase) -> Result<Window, Error> {
        let (from, to) = (self.from.as_deref(), self.to.as_deref());
        let window = self.dates.timebase(timebase.clone()).parse_covering(from, to)?;
        match from.zip(to) {
            Some((from, to)) if window.is_empty() => Err(Error::Invalid(format!(
                "there is no time from {from:?} to {to:?}: --to must be later than --from"
            ))),
            _ => Ok(window),
        }
    }

    /// The slots that lie wholly inside it.
    fn inside(&self, timebase: &Timebase) -> Result<Window, Error> {
        self.covering(timebase)?;
        self.dates.timebase(timebase.clone()).parse_window(self.from.as_deref(), self.to.as_deref())
    }
}

#[derive(Args)]
pub struct List {
    #[command(flatten)]
    target: Target,
    #[command(flatten)]
    period: Period,
    /// Only those that have this resource, or one of this group
    #[arg(long, value_name = "NAME")]
    resource: Option<Resource>,
    /// Only those that this client attends
    #[arg(long, value_name = "NAME")]
    client: Option<Client>,
    /// Only the occurrences of this series
    #[arg(long, value_name = "ID")]
    series: Option<Id>,
    /// The waiting list instead, first come first
    #[arg(long, conflicts_with_all = ["from", "to", "resource"])]
    waiting: bool,
}

impl List {
    pub fn run(self, out: &mut Output) -> Outcome {
        let database = self.target.read()?;
        let timebase = Timebase::of(&database)?;
        let mut filter = Filter::new(self.period.covering(&timebase)?);
        if let Some(name) = &self.resource {
            if !database.read(|schedule| schedule.knows(name))? {
                return Err(Failure::bad_input(format_args!("there is no resource {name:?}")));
            }
            filter = filter.resource(name);
        }
        filter.client.clone_from(&self.client);
        let mut appointments =
            if self.waiting { database.waiting() } else { database.list(filter) }?;
        appointments.retain(|appointment| {
            self.client.iter().all(|client| appointment.clients.contains(client))
                && (self.series.is_none() || appointment.series == self.series)
        });
        if out.is_json {
            appointments
                .iter()
                .try_for_each(|it| Json::new(&timebase).appointment(&mut *out, it))?;
        } else if appointments.is_empty() {
            out.line(if self.waiting { "Nobody waits." } else { "No appointments." })?;
        } else if self.waiting {
            waiting_table(out, &timebase, &appointments)?;
        } else {
            seated_table(out, &timebase, &appointments)?;
        }
        Ok(Status::Done)
    }
}

fn seated_table(out: &mut Output, timebase: &Timebase, seated: &[Appointment]) -> io::Result<()> {
    let rows = seated.iter().filter_map(|it| {
        Some([
            timebase.show_slot(it.slots()?.from),
            timebase.show_slot(it.slots()?.to),
            together(it.seat.as_ref()?, &it.also),
            it.id.to_string(),
            clients(it).unwrap_or_default(),
            places(it).unwrap_or_default(),
            pinned(it).unwrap_or_default(),
            it.hold_until.map(|until| timebase.show_time(until)).unwrap_or_default(),
            it.note.clone(),
        ])
    });
    table::print(
        out,
        ["START", "END", "RESOURCE", "ID", "CLIENTS", "PLACES", "PINNED", "HELD UNTIL", "NOTE"],
        rows,
    )
}

fn waiting_table(out: &mut Output, timebase: &Timebase, waiting: &[Appointment]) -> io::Result<()> {
    let rows = waiting.iter().map(|it| {
        [
            it.id.to_string(),
            windows(timebase, it),
            timebase.show_length(it.length),
            resources(it).unwrap_or_default(),
            it.lost_seat
                .as_ref()
                .map(|seat| At(timebase, seat, &it.also).to_string())
                .unwrap_or_default(),
            it.note.clone(),
        ]
    });
    table::print(out, ["ID", "WINDOWS", "LENGTH", "RESOURCES", "LOST", "NOTE"], rows)
}

fn windows(timebase: &Timebase, appointment: &Appointment) -> String {
    let windows = appointment.windows.iter().map(|&window| timebase.show_window(window));
    windows.collect::<Vec<_>>().join(", ")
}

fn resources(appointment: &Appointment) -> Option<String> {
    let Resources::Only(only) = &appointment.resources else { return None };
    Some(names(only).join(", "))
}

fn also_from(appointment: &Appointment) -> Option<String> {
    let list = |list: &Resources| {
        if let Resources::Only(only) = list { names(only).join(", ") } else { "*".into() }
    };
    appointment.also_from.iter().map(list).reduce(|all, list| format!("{all} + {list}"))
}

fn clients(appointment: &Appointment) -> Option<String> {
    appointment
        .clients
        .iter()
        .map(Client::to_string)
        .reduce(|all, client| format!("{all}, {client}"))
}

fn places(appointment: &Appointment) -> Option<String> {
    (appointment.places > 1).then(|| appointment.places.to_string())
}

fn pinned(appointment: &Appointment) -> Option<String> {
    appointment.pinned.then(|| "yes".into())
}

pub fn names(resources: &[Resource]) -> Vec<&str> {
    resources.iter().map(Resource::as_str).collect()
}

#[derive(Args)]
pub struct Show {
    #[command(flatten)]
    target: Target,
    #[command(flatten)]
    named: Named,
}

impl Show {
    pub fn run(self, out: &mut Output) -> Outcome {
        let database = self.target.read()?;
        let (timebase, id) = (Timebase::of(&database)?, self.named.id());
        let Some(it) = database.get(id)? else {
            let message = if database.read(|schedule| schedule.occurrences(id).is_empty())? {
                format!("there is no appointment {id:?}")
            } else {
                format!("{id:?} is a series: `list --series` has its occurrences")
            };
            return Err(Failure { status: Status::Refused, message });
        };
        if out.is_json {
            Json::new(&timebase).appointment(out, &it)?;
            return Ok(Status::Done);
        }
        let unless =
            |length: Length, usual| (length.0 != usual).then(|| timebase.show_length(length));
        let facts = [
            ("id", Some(it.id.to_string())),
            ("resource", it.seat.as_ref().map(|seat| together(seat, &it.also))),
            ("time", it.slots().map(|slots| timebase.show_window(slots))),
            ("waiting", it.seat.is_none().then(|| "yes".into())),
            ("lost", it.lost_seat.as_ref().map(|seat| At(&timebase, seat, &it.also).to_string())),
            ("length", Some(timebase.show_length(it.length))),
            ("windows", Some(windows(&timebase, &it))),
            ("resources", resources(&it)),
            ("also", also_from(&it)),
            ("clients", clients(&it)),
            ("before", unless(it.before, 0)),
            ("after", unless(it.after, 0)),
            ("places", places(&it)),
            ("step", unless(it.step, 1)),
            ("offset", unless(it.offset, 0)),
            ("pinned", pinned(&it)),
            ("held until", it.hold_until.map(|until| timebase.show_time(until))),
            ("series", it.series.as_ref().map(Id::to_string)),
            ("urgent", it.urgent.then(|| "yes".into())),
            ("prefer", it.prefer.map(|prefer| prefer.to_string())),
            ("max moves", it.max_moves.map(|moves| moves.to_string())),
            ("revision", Some(it.revision.to_string())),
            ("note", (!it.note.is_empty()).then(|| it.note.clone())),
        ];
        table::facts(out, facts)?;
        Ok(Status::Done)
    }
}

#[derive(Args)]
pub struct Free {
    #[command(flatten)]
    target: Target,
    #[command(flatten)]
    period: Period,
    #[command(flatten)]
    needs: Needs,
    /// Where this appointment could be rescheduled to, with its own terms
    #[arg(long = "for", value_name = "ID")]
    appointment: Option<String>,
    /// Also the starts that would move up to this many others
    #[arg(long, value_name = "N", default_value_t, alias = "max_moves")]
    max_moves: u32,
    /// Stop after this many starts [default: 100000, or 20 without --to]
    #[arg(long, value_name = "N")]
    limit: Option<NonZeroUsize>,
}

impl Free {
    pub fn run(self, out: &mut Output) -> Outcome {
        let database = self.target.read()?;
        let timebase = Timebase::of(&database)?;
        let usual = if self.period.to.is_some() { 100_000 } else { 20 };
        let limit = self.limit.map_or(usual, NonZeroUsize::get);
        let mut fields = self.needs.given();
        self.appointment.iter().for_each(|id| _ = fields.set(Field::Id, id));
        let search = fields.search(self.period.inside(&timebase)?, &timebase)?;
        let search = search
            .max_moves(self.max_moves)
            .limit(limit.saturating_add(usize::from(self.limit.is_none())));
        let reslot::Openings { found: mut openings, stopped_at, .. } = database.openings(search)?;
        if let Some(slot) = stopped_at {
            let slot = timebase.show_slot(slot);
            messages::note(format_args!(
                "the search reached the limit on its work at {slot}: use that as --from to go on"
            ));
        }
        if openings.len() > limit {
            openings.truncate(limit);
            let shown = count(limit, "start");
            messages::note(format_args!("these are the first {shown}: --limit asks for more"));
        }
        if out.is_json {
            openings.iter().try_for_each(|it| Json::new(&timebase).opening(&mut *out, it))?;
        } else if openings.is_empty() {
            out.line(if stopped_at.is_some() {
                "Nothing is free before that."
            } else {
                "Nothing is free."
            })?;
        } else {
            let rows = openings.iter().map(|it| {
                let moves = if self.max_moves > 0 { it.moves.to_string() } else { String::new() };
                [timebase.show_slot(it.seat.start), together(&it.seat, &it.also), moves]
            });
            table::print(out, ["START", "RESOURCE", "MOVES"], rows)?;
        }
        Ok(Status::Done)
    }
}

#[derive(Args)]
pub struct Closures {
    #[command(flatten)]
    target: Target,
    #[command(flatten)]
    period: Period,
}

impl Closures {
    pub fn run(self, out: &mut Output) -> Outcome {
        let database = self.target.read()?;
        let timebase = Timebase::of(&database)?;
        let window = self.period.covering(&timebase)?;
        let closures = database.read(|schedule| schedule.closures(window))?;
        if out.is_json {
            closures
                .iter()
                .try_for_each(|closure| Json::new(&timebase).line(&mut *out, closure))?;
        } else if closures.is_empty() {
            out.line("No closures.")?;
        } else {
            let rows = closures.iter().map(|it| {
                let [from, to] = [it.window.from, it.window.to].map(|it| timebase.show_slot(it));
                [
                    from,
                    to,
                    names(&it.resources).join(", "),
                    it.name.as_ref().map(ClosureName::to_string).unwrap_or_default(),
                ]
            });
            table::print(out, ["FROM", "TO", "RESOURCES", "NAME"], rows)?;
        }
        Ok(Status::Done)
    }
}
