//! Copies a database: a sound one whole, or as much of a damaged one as can be trusted.

use std::path::Path;
use std::sync::Arc;

use super::handle::Database;
use super::location::Location;
use super::options::Options;
use super::records::{Records, outrun_expiry};
use super::recovery;
use crate::codec;
use crate::model::{DatabaseId, Seq};
use crate::store::{Access, DirectoryStore, Frame, Seed, Snapshot};
use crate::{Error, Scheduler};

/// What [`Database::salvage`] saved, and what it could not.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Salvage {
    /// The copy is the database exactly as it was after this request.
    pub recovered: Seq,
    /// The highest number of which there was any trace. The requests after `recovered`, up to
    /// this one, are lost; if the end of the log is gone, so may be later ones.
    pub last_seen: Seq,
    /// The damage that was found. If there is none, nothing is lost.
    pub damage: Vec<Error>,
}

/// Copies.
impl Database {
    /// Copies the database as it is now, with its feed and retry keys, to a new one. Commits go
    /// on meanwhile. Returns the last request that the copy includes.
    ///
    /// A copy of a directory gets its mode and, as far as this user may give files away, its owner.
    ///
    /// # Errors
    ///
    /// As for [`Database::create`]. There is then no database at `destination` that was not there
    /// before.
    pub fn backup(&self, destination: impl Into<Location>) -> Result<Seq, Error> {
        let (engine, destination) = (&self.engine, destination.into());
        let _no_pruning = engine.pause_snapshots();
        let create =
            |seed: Seed<'_>| destination.create(&engine.options, engine.location.as_ref(), seed);
        outrun_expiry(|| copy(engine.id, &*engine.latest()?, &engine.records, create))
    }

    /// Copies what is provably good in a damaged directory to a new database, and says what was
    /// lost. The damaged one is not changed.
    ///
    /// # Errors
    ///
    /// [`Error::Damaged`] if no state at all can be proved good; otherwise as for
    /// [`Database::backup`].
    pub fn salvage(
        damaged: impl AsRef<Path>,
        destination: impl Into<Location>,
    ) -> Result<Salvage, Error> {
        let (damaged, destination) = (Location::from(damaged.as_ref()), destination.into());
        outrun_expiry(|| Database::try_salvage(&damaged, &destination))
    }

    fn try_salvage(damaged: &Location, destination: &Location) -> Result<Salvage, Error> {
        let options = Options::new();
        let only_directories =
            || Error::Invalid(format!("{damaged} is not a directory to salvage"));
        let path = damaged.directory().ok_or_else(only_directories)?;
        let (store, mut contents) =
            DirectoryStore::open(options.disk.clone(), path, Access::Salvage)?;
        let (id, log, losses) =
            (contents.id, std::mem::take(&mut contents.log), store.losses().clone());
        let records = Records { store: Arc::new(store), location: contents.log_location.clone() };
        let (mut scheduler, _) = recovery::recover(contents)?;
        let mut damage = losses.problems;
        // Each frame goes into an overlay first, so that a bad one leaves nothing behind.
        let replay = |frame: &Frame| {
            let mut overlay = scheduler.clone();
            recovery::replay(&mut overlay, frame, &records.location)?;
            scheduler = overlay;
            scheduler.settle();
            Ok(())
        };
        damage.extend(log.iter().try_for_each(replay).err());
        let create = |seed: Seed<'_>| destination.create(&options, Some(damaged), seed);
        let recovered = copy(id, &scheduler, &records, create)?;
        let last_seen = log.last().map(Frame::last).max(losses.highest_seen).unwrap_or_default();
        Ok(Salvage { recovered, last_seen: last_seen.max(recovered), damage })
    }
}

/// Has `create` make a database of `scheduler` and the `records` that it retains.
fn copy(
    id: DatabaseId,
    scheduler: &Scheduler,
    records: &Records,
    create: impl FnOnce(Seed<'_>) -> Result<(), Error>,
) -> Result<Seq, Error> {
    let progress = scheduler.schedule().progress();
    let (seq, expired) = (progress.seq, progress.expired);
    // The oldest records are the next to be pruned, so they are fetched before anything else is done.
    let history = &mut records.frames(expired, seq).peekable();
    if let Some(Err(error)) = history.peek() {
        return Err(error.clone());
    }
    let snapshot = Snapshot {
        seq,
        expired,
        pages: &mut codec::pages(scheduler.schedule.checkpoint().whole()),
    };
    create(Seed { id, snapshot, history }).map(|()| seq)
}
