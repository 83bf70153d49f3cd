//! Opens and creates databases, from the arguments that `reslot init` has as flags.

mod draft;

use std::path::Path;
use std::time::Duration;

use reslot::calendar::ToDuration;
use reslot::formats::{Timebase, json};
use reslot::{
    Choose, Clock, Database, Error, Location, Options, Policy, Prefer, Resource, Settings, Trim,
};

use self::draft::Draft;
use crate::arguments::Reading;
use crate::handle::{WAIT_SLICE, patiently};
use crate::process::PerProcess;
use crate::value::Kind;
use crate::{Arguments, Fault, Handle, Host, Interrupt, Value, guard};

const OPTIONS: [&str; 5] = ["read_only", "shared", "turn_timeout", "stale_reads", "snapshot_every"];

/// The options that only a call which may create the database takes.
const CREATING: [&str; 2] = ["private", "strict_settings"];

const SETTINGS: [&str; 14] = [
    "resources",
    "zone",
    "slot",
    "hours",
    "clock",
    "policy",
    "trim",
    "prefer",
    "choose",
    "notice",
    "lead",
    "horizon",
    "max_moves",
    "retention",
];

const TURN_TIMEOUT: Duration = Duration::from_secs(5);

/// A way to get a handle on a directory or a PostgreSQL URL.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Opening {
    /// It must exist. This takes the options of the handle alone.
    Open,
    /// It must not exist. This also takes the settings, `private` and `strict_settings`.
    Create,
    /// It is created unless it exists, which several workers may try at once.
    OpenOrCreate,
}

impl Handle {
    /// Opens the database at `place`. Unlike in Rust, the handle is `shared` unless it is told otherwise.
    pub fn open(
        how: Opening,
        place: &Path,
        arguments: &Arguments,
        interrupt: Interrupt<'_>,
    ) -> Result<Handle, Fault> {
        guard(|| {
            let creating = setup(arguments.host).chain(CREATING).filter(|_| how != Opening::Open);
            let call = match how {
                Opening::Open => "open",
                Opening::Create => "create",
                Opening::OpenOrCreate => "open_or_create",
            };
            let slots = Timebase::slots();
            let reading = arguments.of(call, creating.chain(OPTIONS), &slots)?;
            let (options, turn_timeout) = options(reading)?;
            let settings = (how != Opening::Open).then(|| settings(reading)).transpose()?;
            let draft =
                settings.as_ref().map(|settings| Draft::new(settings, reading)).transpose()?;
            // The library says why a handle that only reads cannot create a database.
            let is_read_only = reading.flag("read_only")?.unwrap_or(false);
            let draft = draft.flatten().filter(|_| !is_read_only);
            let location = locate(place, reading)?;
            // A handle that does not share fails at once if the directory is in use.
            let patience = if is_shared(reading)? { turn_timeout } else { Duration::ZERO };
            let is_strict = reading.flag("strict_settings")?.unwrap_or(false);
            if let (Opening::Create, Some(draft)) = (how, &draft) {
                patiently(patience, interrupt, || draft.create(&location))?;
            }
            let database =
                patiently(patience, interrupt, || match (how, settings.clone(), &draft) {
                    (Opening::Create, _, Some(_)) => options.open(&location),
                    (_, Some(settings), Some(draft)) => {
                        let database = open_or_create(&options, &location, draft)?;
                        if is_strict && !database.conflicting_settings(&settings).is_empty() {
                            // The library's error names the settings that differ.
                            drop(database);
                            return options.open_or_create(&location, settings);
                        }
                        Ok(database)
                    }
                    (Opening::Create, Some(settings), None) => options.create(&location, settings),
                    (_, Some(settings), None) => options.open_or_create(&location, settings),
                    (_, None, _) => options.open(&location),
                })?;
            Handle::new(database, Some((location, options)), turn_timeout)
        })
    }

    /// A database that is gone when it is closed. This takes the settings alone.
    pub fn in_memory(arguments: &Arguments) -> Result<Handle, Fault> {
        guard(|| {
            let slots = Timebase::slots();
            let reading = arguments.of("in_memory", setup(arguments.host), &slots)?;
            let handle =
                Handle::new(Database::in_memory(settings(reading)?)?, None, Duration::ZERO)?;
            draft::furnish(&handle, reading)?;
            Ok(handle)
        })
    }

    fn new(
        database: Database,
        source: Option<(Location, Options)>,
        turn_timeout: Duration,
    ) -> Result<Handle, Fault> {
        Ok(Handle {
            name: source.as_ref().map_or(":memory:".into(), |(location, _)| location.to_string()),
            id: database.id(),
            timebase: Timebase::of(&database)?,
            database: PerProcess::new(database),
            source,
            turn_timeout,
            is_closed: false.into(),
        })
    }
}

/// The arguments that say what a new database is like.
fn setup(host: Host) -> impl Iterator<Item = &'static str> + Clone {
    SETTINGS.into_iter().chain(draft::ARGUMENTS.into_iter().filter(move |_| host.passes_maps()))
}

/// Opens the database, or creates it from `draft` if there is none.
fn open_or_create(
    options: &Options,
    location: &Location,
    draft: &Draft,
) -> Result<Database, Error> {
    match options.open(location) {
        Err(Error::NotFound { .. }) => {}
        opened => return opened,
    }
    match draft.create(location) {
        // Either another worker was quicker, or the place holds something else.
        Err(taken @ Error::AlreadyExists { .. }) => match options.open(location) {
            Err(Error::NotFound { .. }) => Err(taken),
            opened => opened,
        },
        created => created.and_then(|()| options.open(location)),
    }
}

/// A URL as it is, and a directory by its whole path, since a worker may change its own directory.
fn locate(place: &Path, reading: Reading<'_>) -> Result<Location, Fault> {
    let location = Location::from(place);
    if location.directory().is_none() {
        return Ok(location);
    }
    std::path::absolute(place)
        .map(Location::from)
        .map_err(|error| reading.invalid("location", error))
}

/// The options, and how long to keep trying for a turn.
fn options(reading: Reading<'_>) -> Result<(Options, Duration), Fault> {
    let turn_timeout = reading.timeout("turn_timeout")?.unwrap_or(TURN_TIMEOUT);
    let options = Options::new()
        .shared(is_shared(reading)?)
        .turn_timeout(turn_timeout.min(WAIT_SLICE))
        .read_only(reading.flag("read_only")?.unwrap_or(false))
        .stale_reads(reading.flag("stale_reads")?.unwrap_or(false))
        .strict_settings(reading.flag("strict_settings")?.unwrap_or(false))
        .private(reading.flag("private")?.unwrap_or(false));
    let options =
        reading.count("snapshot_every")?.into_iter().fold(options, Options::snapshot_every);
    Ok((options, turn_timeout))
}

fn is_shared(reading: Reading<'_>) -> Result<bool, Fault> {
    Ok(reading.flag("shared")?.unwrap_or(true))
}

fn settings(reading: Reading<'_>) -> Result<Settings, Fault> {
    let mut settings = json::Settings::default();
    settings.resources = resources(reading)?;
    settings.zone = reading.text("zone")?.map(Into::into);
    settings.slot = length(reading, "slot")?;
    settings.hours = reading.text("hours")?.map(Into::into);
    settings.clock = reading.choice("clock", Clock::ALL)?;
    settings.policy = reading.choice("policy", Policy::ALL)?.unwrap_or_default();
    settings.trim = reading.choice("trim", Trim::ALL)?;
    settings.prefer = reading.choice("prefer", Prefer::ALL)?.unwrap_or_default();
    settings.choose = reading.choice("choose", Choose::ALL)?.unwrap_or_default();
    settings.notice = length(reading, "notice")?.unwrap_or(settings.notice);
    settings.lead = length(reading, "lead")?.unwrap_or(settings.lead);
    settings.horizon = length(reading, "horizon")?;
    settings.max_moves = reading.count("max_moves")?;
    settings.retention = reading.count("retention")?.unwrap_or(settings.retention);
    settings.resolve().map_err(|error| reading.host().reword(error, false))
}

fn resources(reading: Reading<'_>) -> Result<Vec<Resource>, Fault> {
    let name = |name: &Value| name.text(Kind::Text, false).map(Resource::from);
    let names = |value: &Value| match value {
        Value::Integer(count) => Some(Settings::numbered((*count).try_into().ok()?).resources),
        Value::List(names) => names.iter().map(name).collect(),
        _ => None,
    };
    let resources =
        reading.converted("resources", || "a list of names or a count".into(), names)?;
    resources.ok_or_else(|| reading.missing("resources"))
}

fn length(reading: Reading<'_>, name: &str) -> Result<Option<json::Length>, Fault> {
    if let Some(Value::Integer(_)) = reading.raw(name) {
        return Ok(reading.count::<u64>(name)?.map(|slots| json::Length::Slots(slots.into())));
    }
    let wanted = || Kind::Length.describe(reading.host(), true);
    let text = reading.converted(name, wanted, |value| value.text(Kind::Length, true))?;
    let Some(text) = text.filter(|text| text != "none") else { return Ok(None) };
    let duration = text.to_duration().map_err(|error| reading.invalid(name, error))?;
    let duration = duration.try_into().map_err(|_| reading.invalid(name, "it is negative"))?;
    Ok(Some(json::Length::Duration(duration)))
}
