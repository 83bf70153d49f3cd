//! Looking after the stored data.

use std::path::Path;

use reslot::formats::json;
use reslot::{Database, Location, Seq};

use crate::{Fault, Handle, Interrupt, guard};

/// Upkeep. Each number is that of the last request that was included.
impl Handle {
    /// Copies the database to a new directory or URL.
    pub fn backup(&self, destination: &Path) -> Result<Seq, Fault> {
        self.call(|database| Ok(database.backup(destination)?))
    }

    /// Writes a snapshot, and prunes the log.
    pub fn snapshot(&self, interrupt: Interrupt<'_>) -> Result<Seq, Fault> {
        self.in_turn(interrupt, Database::snapshot)
    }

    /// Why this handle's last snapshot was not written, if it was not.
    pub fn snapshot_failure(&self) -> Result<Option<Fault>, Fault> {
        self.call(|database| Ok(database.snapshot_failure().map(Fault::from)))
    }

    /// Rewrites the storage without what is neither current nor retained.
    pub fn compact(&self, interrupt: Interrupt<'_>) -> Result<Seq, Fault> {
        self.in_turn(interrupt, Database::compact)
    }

    /// Verifies everything.
    pub fn check(&self) -> Result<json::Check, Fault> {
        self.call(|database| {
            database.check()?;
            Ok(database.read(json::Check::of)?)
        })
    }
}

/// Copies what is provably good in a damaged directory to a new database.
pub fn salvage(damaged: &Path, destination: &Path) -> Result<json::Salvage, Fault> {
    guard(|| {
        let destination = Location::from(destination);
        Ok(json::Salvage::new(&Database::salvage(damaged, &destination)?, &destination))
    })
}
