//! Copies a database: a sound one whole, or as much of a damaged one as can be trusted.

use std::path::Path;
use std::sync::Arc;

use super::engine::Engine;
use super::{Location, Options, recovery};
use crate::Error;
use crate::codec;
use crate::model::Seq;
use crate::store::{Access, DirectoryStore, Seed, Snapshot};

/// How often a backup starts over because another handle pruned receipts that it was copying.
const ATTEMPTS: usize = 5;

/// What [`Database::salvage`](super::Database::salvage) saved, and what it could not.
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

impl Engine {
    pub fn backup(&self, destination: &Location) -> Result<Seq, Error> {
        let _no_pruning = self.pause_snapshots();
        let attempt = || self.refresh().and_then(|()| self.copy_to(destination));
        self.state.read().can_read()?;
        let mut result = attempt();
        for _ in 1..ATTEMPTS {
            if matches!(result, Err(Error::Expired { .. })) {
                result = attempt();
            }
        }
        result
    }

    fn copy_to(&self, destination: &Location) -> Result<Seq, Error> {
        let image = self.state.read().scheduler.image().whole();
        let (seq, expired) = (image.header.progress.seq, image.header.progress.expired);
        let snapshot = Snapshot { seq, expired, pages: &mut codec::pages(image) };
        let seed = Seed { id: self.id, snapshot, history: &mut self.history(expired, seq) };
        destination.create(&self.options, seed).map(|()| seq)
    }
}

pub(super) fn salvage(
    options: &Options,
    damaged: &Path,
    destination: &Location,
) -> Result<Salvage, Error> {
    let damaged = Location::from(damaged);
    let only_directories = || Error::Invalid(format!("{damaged} is not a directory to salvage"));
    let damaged = damaged.directory().ok_or_else(only_directories)?;
    let (store, mut contents) =
        DirectoryStore::open(options.disk.clone(), damaged, Access::Salvage)?;
    let losses = store.losses().clone();
    let (id, log, location) =
        (contents.id, std::mem::take(&mut contents.log), contents.log_location.clone());
    let mut state = recovery::restore(contents)?;
    let mut damage = losses.problems;
    damage.extend(log.iter().try_for_each(|frame| state.replay(frame, &location)).err());
    let recovered = state.scheduler.schedule().seq();
    let last_seen = log
        .last()
        .map_or(recovered, |frame| frame.last())
        .max(losses.highest_seen.unwrap_or_default())
        .max(recovered);
    let options = options.clone().read_only(true);
    let recovery = recovery::Recovery { snapshot: recovered, replayed: 0, torn_bytes: 0 };
    Engine::new(&options, id, location, Arc::new(store), state, recovery).copy_to(destination)?;
    Ok(Salvage { recovered, last_seen, damage })
}
