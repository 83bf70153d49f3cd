//! Gives a new database its groups and capacities from its first moment.
//!
//! The library sets those only by requests. If they were sent after the database had been created, a
//! crash could leave it without them for good, and another worker could book before they arrived. So
//! they are sent to a draft, and the database is created as a backup of the draft. A backup appears
//! whole or not at all.

use std::path::PathBuf;
use std::time::Duration;

use reslot::formats::json::Answer;
use reslot::{Database, Error, Location, Op, Options, Request, Settings};

use crate::arguments::Reading;
use crate::{Arguments, Fault, Handle, Mode, Value};

const GROUPS: &str = "groups";
const CAPACITIES: &str = "capacities";

/// The arguments that need a draft.
pub const ARGUMENTS: [&str; 2] = [GROUPS, CAPACITIES];

/// Gives a new database in memory the groups and capacities of the arguments. Returns the requests
/// that did so.
pub fn furnish(handle: &Handle, reading: Reading<'_>) -> Result<Vec<Request>, Fault> {
    let mut requests = Vec::new();
    // The groups come first, because a capacity may be given to a group.
    for (name, members) in entries(reading, GROUPS)? {
        let group = [("group", Value::Text(name.clone())), ("resources", members.clone())];
        requests.push(send(handle, Op::SetGroup, group, reading).map_err(about(GROUPS, name))?);
    }
    for (name, places) in entries(reading, CAPACITIES)? {
        let capacity = [("resources", Value::Text(name.clone())), ("capacity", places.clone())];
        let sent = send(handle, Op::SetCapacity, capacity, reading);
        requests.push(sent.map_err(about(CAPACITIES, name))?);
    }
    Ok(requests)
}

/// What a database is created from.
pub struct Draft {
    database: Database,
    /// What the database has committed.
    requests: Vec<Request>,
    is_private: bool,
}

impl Draft {
    /// The draft, unless the arguments give no group and no capacity.
    pub fn new(settings: &Settings, reading: Reading<'_>) -> Result<Option<Draft>, Fault> {
        if entries(reading, GROUPS)?.is_empty() && entries(reading, CAPACITIES)?.is_empty() {
            return Ok(None);
        }
        let database = Database::in_memory(settings.clone())?;
        let requests = furnish(&Handle::new(database.clone(), None, Duration::ZERO)?, reading)?;
        let is_private = reading.flag("private")?.unwrap_or(false);
        Ok(Some(Draft { database, requests, is_private }))
    }

    /// Creates the database at `location`, without opening it.
    pub fn create(&self, location: &Location) -> Result<(), Error> {
        if !self.is_private {
            return self.database.backup(location).map(drop);
        }
        if location.directory().is_none() {
            let problem = "only a directory can be private; on a server, grant privileges instead";
            return Err(Error::Invalid(problem.into()));
        }
        // A backup takes the permissions of its original, so the draft is made again in a private
        // directory.
        let scratch = Scratch(std::env::temp_dir().join(format!("reslot-{}", self.database.id())));
        let original =
            Options::new().private(true).create(&scratch.0, self.database.settings()?)?;
        original.batch(self.requests.iter().cloned())?;
        original.backup(location).map(drop)
    }
}

/// A directory that is removed when this is dropped.
struct Scratch(PathBuf);

impl Drop for Scratch {
    fn drop(&mut self) {
        // What cannot be removed is private, and has no appointments.
        _ = std::fs::remove_dir_all(&self.0);
    }
}

fn entries<'a>(reading: Reading<'a>, name: &str) -> Result<&'a [(String, Value)], Fault> {
    let entries =
        |value: &'a Value| if let Value::Map(entries) = value { Some(&**entries) } else { None };
    Ok(reading.converted(name, || "a dictionary by name".into(), entries)?.unwrap_or_default())
}

/// Commits one request to the draft, and returns it. A refusal is a fault in the arguments.
fn send(
    draft: &Handle,
    op: Op,
    given: [(&str, Value); 2],
    reading: Reading<'_>,
) -> Result<Request, Fault> {
    let mut arguments = Arguments::new(reading.host());
    given.into_iter().for_each(|(name, value)| arguments.push(name, value));
    let request = draft.request(op.name(), &arguments)?;
    match draft.submit(request.clone(), Mode::Commit, &|| false)? {
        Answer::Ok(_) => Ok(request),
        Answer::Refused(refusal) => Err(Error::Invalid(refusal.message).into()),
    }
}

/// Says which entry of which argument a fault is about.
fn about<'a>(argument: &'a str, entry: &'a str) -> impl FnOnce(Fault) -> Fault + 'a {
    move |fault| Fault { message: format!("`{argument}`, at {entry:?}: {fault}"), ..fault }
}
