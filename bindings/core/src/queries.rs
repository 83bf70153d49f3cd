//! Questions about the schedule as it is at one moment.

use reslot::formats::json::{self, ToJson};
use reslot::formats::{Export, Field, Fields, Timebase};
use reslot::{Appointment, Filter, Op, ReadView, Resource, Schedule, Seq};

use crate::arguments::Reading;
use crate::requests::{NEEDS, set_field};
use crate::{Arguments, Fault, Handle, guard};

/// How many starts `free` gives unless it is told, in a window with an end and in one without.
const STARTS: usize = 100_000;
const NEXT_STARTS: usize = 20;

/// The queries, all answered from one moment. A handle takes a new moment for each call, and a
/// [`View`](crate::View) keeps one.
pub struct Queries {
    moment: ReadView,
    timebase: Timebase,
}

impl Queries {
    /// The appointment `id`, seated or waiting.
    pub fn get(&self, arguments: &Arguments) -> Result<Option<json::Appointment>, Fault> {
        guard(|| {
            let id = arguments.of("get", ["id"], &self.timebase)?.required_text("id")?;
            Ok(self.schedule().get(id).to_json(&self.timebase))
        })
    }

    /// The seated appointments in `window`, or else the `waiting` list; of one `resource`, `client` or
    /// `series`.
    pub fn list(&self, arguments: &Arguments) -> Result<Vec<json::Appointment>, Fault> {
        guard(|| {
            let known = ["window", "resource", "client", "series", "waiting"];
            let reading = arguments.of("list", known, &self.timebase)?;
            Ok(listed(self.schedule(), reading)?.to_json(&self.timebase))
        })
    }

    /// The starts in `window` that could be booked, with the needs of a booking, `max_moves` and `limit`.
    /// With `id`, where that appointment could be rescheduled to.
    pub fn free(&self, arguments: &Arguments) -> Result<Vec<json::Opening>, Fault> {
        guard(|| {
            let taken = NEEDS.iter().copied().chain([Field::Id]);
            let known =
                ["window", "max_moves", "limit"].into_iter().chain(taken.clone().map(Field::name));
            let reading = arguments.of("free", known, &self.timebase)?;
            let mut fields = Fields::new();
            for field in taken {
                set_field(&mut fields, Op::Book, field, reading)?;
            }
            reading.covering()?;
            let [from, to] = reading.ends()?.unwrap_or_default();
            let window = self.timebase.parse_window(from.as_deref(), to.as_deref())?;
            let search = fields.search(window, &self.timebase);
            let search = search
                .map_err(|error| arguments.host.reword(error, true))?
                .max_moves(reading.count("max_moves")?.unwrap_or(0))
                .limit(reading.count("limit")?.unwrap_or(to.map_or(NEXT_STARTS, |_| STARTS)));
            Ok(self.moment.free(search)?.to_json(&self.timebase))
        })
    }

    /// Who is closed when, in `window`.
    pub fn closures(&self, arguments: &Arguments) -> Result<Vec<json::Closure>, Fault> {
        guard(|| {
            let window = arguments.of("closures", ["window"], &self.timebase)?.covering()?;
            Ok(self.schedule().closures(window).to_json(&self.timebase))
        })
    }

    /// The stretches of `window` in which `resource` is open, taken or not.
    pub fn open_windows(&self, arguments: &Arguments) -> Result<Vec<json::Window>, Fault> {
        guard(|| {
            let reading = arguments.of("open_windows", ["resource", "window"], &self.timebase)?;
            let resource = Resource::from(reading.required_text("resource")?);
            reading.ends()?.ok_or_else(|| reading.missing("window"))?;
            let window = reading.covering()?;
            check_known(self.schedule(), &resource, reading)?;
            Ok(self.schedule().open_windows(resource, window).to_json(&self.timebase))
        })
    }

    /// The groups.
    pub fn groups(&self) -> Result<Vec<json::Group>, Fault> {
        guard(|| Ok(self.schedule().groups().to_json(&self.timebase)))
    }

    /// The first time that can still be booked.
    pub fn now(&self) -> Result<json::Time, Fault> {
        guard(|| Ok(self.moment.now()?.to_json(&self.timebase)))
    }

    /// The settings, with the capacities, the groups and the resources' own hours.
    pub fn settings(&self) -> Result<json::Settings, Fault> {
        guard(|| Ok(json::Settings::of(self.schedule(), &self.timebase)))
    }

    /// The schedule in figures, and its settings. This looks at every appointment.
    pub fn stats(&self) -> Result<json::Stats, Fault> {
        guard(|| Ok(json::Stats::new(&self.moment.stats(), self.schedule(), &self.timebase)))
    }

    /// The paper's reservations, or its `allowances`, if the policy is `reservations`.
    pub fn plan(&self, arguments: &Arguments) -> Result<Option<Vec<serde_json::Value>>, Fault> {
        guard(|| {
            let allowances =
                arguments.of("plan", ["allowances"], &self.timebase)?.flag("allowances")?;
            Ok(self.moment.plan().map(|plan| match allowances {
                Some(true) => plan.allowances().to_json(&self.timebase),
                _ => plan.reservations().to_json(&self.timebase),
            }))
        })
    }

    /// The number of the last request that the moment includes.
    pub(crate) fn seq(&self) -> Seq {
        self.schedule().seq()
    }

    fn schedule(&self) -> &Schedule {
        self.moment.schedule()
    }
}

impl Handle {
    /// The queries of this moment, which has all that any handle has committed.
    pub fn queries(&self) -> Result<Queries, Fault> {
        self.call(|database| {
            Ok(Queries { moment: database.read_view()?, timebase: self.timebase.clone() })
        })
    }

    /// See [`Queries::get`].
    pub fn get(&self, arguments: &Arguments) -> Result<Option<json::Appointment>, Fault> {
        self.queries()?.get(arguments)
    }

    /// See [`Queries::list`].
    pub fn list(&self, arguments: &Arguments) -> Result<Vec<json::Appointment>, Fault> {
        self.queries()?.list(arguments)
    }

    /// See [`Queries::free`].
    pub fn free(&self, arguments: &Arguments) -> Result<Vec<json::Opening>, Fault> {
        self.queries()?.free(arguments)
    }

    /// See [`Queries::closures`].
    pub fn closures(&self, arguments: &Arguments) -> Result<Vec<json::Closure>, Fault> {
        self.queries()?.closures(arguments)
    }

    /// See [`Queries::open_windows`].
    pub fn open_windows(&self, arguments: &Arguments) -> Result<Vec<json::Window>, Fault> {
        self.queries()?.open_windows(arguments)
    }

    /// See [`Queries::groups`].
    pub fn groups(&self) -> Result<Vec<json::Group>, Fault> {
        self.queries()?.groups()
    }

    /// See [`Queries::now`].
    pub fn now(&self) -> Result<json::Time, Fault> {
        self.queries()?.now()
    }

    /// See [`Queries::settings`].
    pub fn settings(&self) -> Result<json::Settings, Fault> {
        self.queries()?.settings()
    }

    /// See [`Queries::stats`].
    pub fn stats(&self) -> Result<json::Stats, Fault> {
        self.queries()?.stats()
    }

    /// See [`Queries::plan`].
    pub fn plan(&self, arguments: &Arguments) -> Result<Option<Vec<serde_json::Value>>, Fault> {
        self.queries()?.plan(arguments)
    }

    /// A document in the `format` `csv`, `ics` or `html`, of one `window`, `resource`, `client` or `id`.
    /// A page has a `title`. It is not among the [`Queries`], because iCalendar also reads the feed.
    pub fn export(&self, arguments: &Arguments) -> Result<String, Fault> {
        self.call(|database| {
            let known = ["format", "window", "resource", "client", "id", "title"];
            let reading = arguments.of("export", known, &self.timebase)?;
            let format = reading.choice("format", &["csv", "ics", "html"])?;
            let title = reading.text("title")?.unwrap_or("Schedule");
            let export = Export::of(database)?.during(reading.covering()?);
            let export = reading.text("resource")?.into_iter().fold(export, Export::only_resource);
            let export = reading.text("client")?.into_iter().fold(export, Export::only_client);
            let export = reading.text("id")?.into_iter().fold(export, Export::only_appointment);
            let mut document = Vec::new();
            match format {
                Some("ics") => export.icalendar(&mut document),
                Some("html") => export.html(&mut document, title),
                _ => export.csv(&mut document),
            }?;
            Ok(String::from_utf8_lossy(&document).into_owned())
        })
    }
}

fn listed(schedule: &Schedule, reading: Reading<'_>) -> Result<Vec<Appointment>, Fault> {
    let mut filter = Filter::new(reading.covering()?);
    filter.resource = reading.text("resource")?.map(Into::into);
    filter.client = reading.text("client")?.map(Into::into);
    let series = reading.text("series")?;
    let mut appointments = if reading.flag("waiting")? == Some(true) {
        if filter.resource.is_some() || reading.ends()?.is_some() {
            return Err(reading.invalid("waiting", "those who wait have no `window` or `resource`"));
        }
        let mut waiting = schedule.waiting();
        waiting.retain(|one| filter.client.iter().all(|client| one.clients.contains(client)));
        waiting
    } else {
        filter.resource.iter().try_for_each(|name| check_known(schedule, name, reading))?;
        schedule.list(filter)
    };
    if let Some(series) = series {
        appointments.retain(|one| one.series.as_ref().is_some_and(|own| *own == series));
    }
    Ok(appointments)
}

/// A misspelt name must not look like an empty diary.
fn check_known(schedule: &Schedule, name: &Resource, reading: Reading<'_>) -> Result<(), Fault> {
    let unknown = || reading.invalid("resource", format!("there is no resource {name:?}"));
    schedule.knows(name).then_some(()).ok_or_else(unknown)
}
