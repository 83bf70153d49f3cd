//! Whole databases on a simulated disk, against a plain model.

mod crashes;
mod failures;
#[cfg(feature = "formats")]
mod fixtures;
mod groups;
mod reads;
#[cfg(feature = "formats")]
mod script;
#[cfg(feature = "formats")]
mod upgrade;
#[path = "../../../tests/it/workload/mod.rs"]
mod workload;

use std::path::Path;
use std::sync::Arc;

use self::workload::model::Verdict;
use self::workload::{Model, Workload};
use super::{Database, Options};
use crate::Error;
use crate::store::disk::{Fault, Purpose, SimulatedDisk};
use crate::store::{Access, DirectoryStore};

const PATH: &str = "/data/clinic/diary";

/// Small enough for a few calls to fill one.
const SEGMENT_BYTES: u64 = 1_500;

fn options(disk: &SimulatedDisk) -> Options {
    Options { disk: Arc::new(disk.clone()), ..Options::new() }
}

/// Opens for writing, with small segments.
fn open(options: &Options) -> Result<Database, Error> {
    let (store, contents) =
        DirectoryStore::open(options.disk.clone(), Path::new(PATH), Access::Write)?;
    store.set_segment_bytes(SEGMENT_BYTES);
    options.start(Some(PATH.into()), Arc::new(store), contents)
}

/// The one of `allowed` that `database` holds.
fn identify<'a>(database: &Database, allowed: &[&'a Model]) -> Verdict<&'a Model> {
    let seq = database.read(|schedule| schedule.seq().0)?;
    let model = allowed.iter().find(|model| model.log.len() as u64 == seq);
    let model = model.ok_or_else(|| format!("it ends at {seq}: a call is lost, or half there"))?;
    model.check(database)?;
    Ok(model)
}

/// A writer, what it is asked next, and what it ought to hold.
struct Run {
    disk: SimulatedDisk,
    database: Database,
    workload: Workload,
    model: Model,
}

impl Run {
    /// Creates a database on `disk`, unless a crash has left one there.
    fn start(disk: SimulatedDisk, seed: u64) -> Verdict<Run> {
        let workload = Workload::new(seed);
        match options(&disk).create(PATH, workload.settings.clone()) {
            Ok(_) | Err(Error::AlreadyExists { .. }) => {}
            Err(error) => return Err(error.into()),
        }
        let model = Model::new(&workload.settings);
        Ok(Run { database: open(&options(&disk))?, disk, workload, model })
    }

    /// Goes on with the workload on `disk`, which must hold one of the `allowed` states.
    fn recover(&self, disk: SimulatedDisk, allowed: &[&Model]) -> Verdict<Run> {
        let database = open(&options(&disk))?;
        let model = identify(&database, allowed)?.clone();
        Ok(Run { disk, database, workload: self.workload.clone(), model })
    }

    /// Cuts the power between calls, which must lose nothing.
    fn crash(&self) -> Verdict<Run> {
        self.recover(self.disk.crashed(), &[&self.model])
    }

    /// Makes a call, takes a snapshot, or closes and opens again.
    fn step(&mut self) -> Result<(), Error> {
        match self.workload.random.u8(..16) {
            0 => {
                self.database.clone().close()?;
                open(&options(&self.disk)).map(|database| self.database = database)
            }
            1 => self.database.snapshot().map(drop),
            _ => self.model.send(&self.database, &self.workload.call()),
        }
    }
}

impl Drop for Run {
    fn drop(&mut self) {
        // Nobody looks at this disk again, and a clean close costs more than a recovery.
        self.disk.fail_at(0, Fault::Stop);
    }
}
