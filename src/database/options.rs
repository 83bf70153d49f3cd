//! How a handle is opened.

use std::fmt;
use std::sync::Arc;

use super::engine::Engine;
use super::{Database, Location};
use crate::codec;
use crate::model::{DatabaseId, Seq, Settings};
use crate::store::disk::{Disk, RealDisk};
use crate::store::{MemoryStore, Seed, Snapshot, Store, random};
use crate::{Error, Scheduler};

/// Options for one handle. Unlike [`Settings`], they are not stored.
///
/// ```
/// use reslot::{Options, Settings};
///
/// # let directory = tempfile::tempdir()?;
/// # let path = directory.path().join("clinic");
/// let writer = Options::new().open_or_create(&path, Settings::numbered(3))?;
/// let reader = Options::new().read_only(true).open(&path)?;
/// assert_eq!(reader.id(), writer.id());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Options {
    pub(super) read_only: bool,
    pub(super) stale_reads: bool,
    pub(super) snapshot_every: Option<u64>,
    pub(crate) disk: Arc<dyn Disk>,
}

impl Options {
    /// The defaults, which [`Database::open`] uses.
    pub fn new() -> Options {
        Options {
            read_only: false,
            stale_reads: false,
            snapshot_every: None,
            disk: Arc::new(RealDisk),
        }
    }

    /// Opens for queries, previews and backups only; a request fails with [`Error::ReadOnly`].
    /// Off by default.
    ///
    /// Such a handle changes no file, works beside a writer in another process or right after a
    /// crash, and follows the writer's commits. It holds its own copy of the schedule in memory.
    pub fn read_only(mut self, read_only: bool) -> Options {
        self.read_only = read_only;
        self
    }

    /// Lets queries skip catching up with what other handles have committed. Off by default.
    ///
    /// Queries then do no I/O, and see the state as of this handle's last request or read of the
    /// feed. It makes no difference to the one writer of a directory.
    pub fn stale_reads(mut self, stale_reads: bool) -> Options {
        self.stale_reads = stale_reads;
        self
    }

    /// Begins a snapshot after every so many committed requests.
    ///
    /// By default one begins when the log has grown by a few megabytes, and by enough to justify
    /// rewriting what has changed. More snapshots make opening quicker; commits wait if they are
    /// due faster than they can be written.
    pub fn snapshot_every(mut self, requests: u64) -> Options {
        self.snapshot_every = Some(requests.max(1));
        self
    }

    /// Like [`Database::open`].
    ///
    /// # Errors
    ///
    /// See there.
    pub fn open(&self, location: impl Into<Location>) -> Result<Database, Error> {
        let location = location.into();
        let (store, contents) = location.open(self)?;
        Engine::start(self, location.to_string(), store, contents)
    }

    /// Like [`Database::create`].
    ///
    /// # Errors
    ///
    /// See there, and [`Error::ReadOnly`] if these options are.
    pub fn create(
        &self,
        location: impl Into<Location>,
        settings: Settings,
    ) -> Result<Database, Error> {
        if self.read_only {
            return Err(Error::ReadOnly);
        }
        let location = location.into();
        seed(settings, |seed| location.create(self, seed))?;
        self.open(location)
    }

    /// Opens the database, or creates it if there is none. One that exists keeps its own settings.
    ///
    /// # Errors
    ///
    /// As for [`Database::open`] and [`Database::create`].
    pub fn open_or_create(
        &self,
        location: impl Into<Location>,
        settings: Settings,
    ) -> Result<Database, Error> {
        let location = location.into();
        match self.open(&location) {
            Err(Error::NotFound { .. }) => match self.create(&location, settings) {
                // Either someone else was quicker, or the place holds something else.
                Err(taken @ Error::AlreadyExists { .. }) => match self.open(&location) {
                    Err(Error::NotFound { .. }) => Err(taken),
                    opened => opened,
                },
                created => created,
            },
            opened => opened,
        }
    }

    pub(super) fn in_memory(&self, settings: Settings) -> Result<Database, Error> {
        let store = seed(settings, MemoryStore::new)?;
        let contents = store.read_back()?;
        Engine::start(self, "memory".into(), Arc::new(store), contents)
    }
}

/// Hands `create` the beginning of a new database.
fn seed<T>(
    settings: Settings,
    create: impl FnOnce(Seed<'_>) -> Result<T, Error>,
) -> Result<T, Error> {
    let pages = &mut codec::pages(Scheduler::new(settings)?.image());
    let snapshot = Snapshot { seq: Seq(0), expired: Seq(0), pages };
    create(Seed { id: DatabaseId(random()?), snapshot, history: &mut std::iter::empty() })
}

impl Default for Options {
    fn default() -> Options {
        Options::new()
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Options")
            .field("read_only", &self.read_only)
            .field("stale_reads", &self.stale_reads)
            .field("snapshot_every", &self.snapshot_every)
            .finish_non_exhaustive()
    }
}
