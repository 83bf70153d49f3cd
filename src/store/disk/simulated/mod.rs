//! A disk in memory that does the worst that a real one may.
//!
//! In a crash it keeps any subset of the sectors, lengths and names that were not synced. Its
//! choices follow from its seed. An *operation* is any call that changes or syncs something.

mod calls;
mod media;

use std::collections::HashMap;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use self::media::{Content, Dice, Media, Node};
use super::Purpose;
use crate::sync::Mutex;

/// A simulated disk. Clones are the same disk.
#[derive(Clone)]
pub(crate) struct SimulatedDisk {
    state: Arc<Mutex<State>>,
}

/// How an operation fails. A failed write may have written some of its bytes. A failed sync
/// leaves bytes in the cache that never reach the platter unless they are written again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    /// This operation alone fails.
    Io,
    /// This operation and all later ones fail for lack of space.
    Full,
    /// This operation and all later ones fail, and do nothing: the process is dead. Go on with
    /// [`SimulatedDisk::crashed`] or [`SimulatedDisk::killed`].
    Stop,
}

struct State {
    media: Media,
    dice: Dice,
    operations: u64,
    fault: Option<(u64, Fault)>,
    /// A file that is deleted just before the operation with this number.
    deletion: Option<(u64, PathBuf)>,
    omitted: Option<Purpose>,
    refuses_directory_syncs: bool,
    crashes: Option<Vec<SimulatedDisk>>,
    /// For each locked file, how many share it, or `None` if it is held exclusively.
    locks: HashMap<usize, Option<usize>>,
}

impl SimulatedDisk {
    /// An empty disk.
    pub fn new(seed: u64) -> SimulatedDisk {
        SimulatedDisk::holding(Media::default(), seed, None)
    }

    fn holding(media: Media, seed: u64, omitted: Option<Purpose>) -> SimulatedDisk {
        let state = State {
            media,
            dice: Dice(seed),
            operations: 0,
            fault: None,
            deletion: None,
            omitted,
            refuses_directory_syncs: false,
            crashes: None,
            locks: HashMap::new(),
        };
        SimulatedDisk { state: Arc::new(Mutex::new(state)) }
    }

    /// A new disk, as a power cut now might leave this one. Each call chooses afresh.
    pub fn crashed(&self) -> SimulatedDisk {
        self.state.lock().crashed()
    }

    /// A new disk, as killing the process now would leave this one: the cache lives on, still
    /// unsynced, and the locks are free.
    pub fn killed(&self) -> SimulatedDisk {
        let mut state = self.state.lock();
        SimulatedDisk::holding(state.media.clone(), state.dice.roll(), state.omitted)
    }

    /// From now on, keeps a [crashed](SimulatedDisk::crashed) disk after every operation.
    pub fn record_crashes(&self) {
        self.state.lock().crashes.get_or_insert_default();
    }

    /// The crashed disks recorded since the last call.
    pub fn take_crashes(&self) -> Vec<SimulatedDisk> {
        self.state.lock().crashes.as_mut().map(std::mem::take).unwrap_or_default()
    }

    /// How many operations have been tried, which is also the number of the next.
    pub fn operations(&self) -> u64 {
        self.state.lock().operations
    }

    /// Makes the operation with this number fail, in place of any fault planned before.
    pub fn fail_at(&self, operation: u64, fault: Fault) {
        self.state.lock().fault = Some((operation, fault));
    }

    /// Deletes a file, as another program might, just before the operation with this number.
    pub fn delete_at(&self, operation: u64, path: &Path) {
        self.state.lock().deletion = Some((operation, path.into()));
    }

    /// Makes every sync of a directory fail as invalid, as some network file systems do.
    pub fn refuse_directory_syncs(&self) {
        self.state.lock().refuses_directory_syncs = true;
    }

    /// Makes this kind of sync do nothing, here and on the disks that come from this one.
    pub fn omit(&self, purpose: Purpose) {
        self.state.lock().omitted = Some(purpose);
    }

    /// Every file with its bytes, as reads would see them, in the order of their paths.
    pub fn files(&self) -> Vec<(PathBuf, Vec<u8>)> {
        let media = &self.state.lock().media;
        let files = media.names.iter().filter_map(|(path, node)| match *node {
            Node::File(file) => Some((path.clone(), media.contents[file].cache.to_vec())),
            Node::Directory => None,
        });
        files.collect()
    }

    /// Changes a file durably, as damage would. A missing one starts out empty.
    pub fn edit(&self, path: &Path, edit: impl FnOnce(&mut Vec<u8>)) {
        let media = &mut self.state.lock().media;
        let file = match media.node(path) {
            Some(Node::File(file)) => file,
            _ => media.add_file(path),
        };
        let mut bytes = media.contents[file].cache.to_vec();
        edit(&mut bytes);
        media.contents[file] = Content::durable(Arc::new(bytes));
        media.sync_directory(path.parent().unwrap_or(path));
    }

    /// Deletes a file durably.
    pub fn delete(&self, path: &Path) {
        let media = &mut self.state.lock().media;
        media.rename(vec![(path.into(), None)]);
        media.sync_directory(path.parent().unwrap_or(path));
    }
}

impl State {
    fn crashed(&mut self) -> SimulatedDisk {
        let media = self.media.crashed(&mut self.dice);
        SimulatedDisk::holding(media, self.dice.roll(), self.omitted)
    }

    /// Counts one operation, and does either its `work` or, if it is to fail, its `harm`.
    fn operate<T>(
        &mut self,
        work: impl FnOnce(&mut Media) -> T,
        harm: impl FnOnce(&mut Media, &mut Dice),
    ) -> io::Result<T> {
        let number = self.operations;
        self.operations += 1;
        if let Some((_, path)) = self.deletion.take_if(|(at, _)| *at == number) {
            self.media.rename(vec![(path, None)]);
        }
        let result = match self.fault {
            Some((at, Fault::Stop)) if number >= at => return Err(io::Error::other("stopped")),
            Some((at, Fault::Full)) if number >= at => Err(ErrorKind::StorageFull.into()),
            Some((at, Fault::Io)) if number == at => Err(io::Error::other("simulated I/O error")),
            _ => Ok(work(&mut self.media)),
        };
        if result.is_err() {
            harm(&mut self.media, &mut self.dice);
        }
        if let Some(mut crashes) = self.crashes.take() {
            crashes.push(self.crashed());
            self.crashes = Some(crashes);
        }
        result
    }
}
