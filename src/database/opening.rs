//! Creating, opening and closing a database.

use std::sync::Arc;

use super::engine::Engine;
use super::handle::Database;
use super::location::Location;
use super::options::Options;
use super::timer::Timer;
use crate::codec;
use crate::model::{DatabaseId, Seq, Settings};
use crate::store::{Contents, MemoryStore, Seed, Snapshot, Store, random};
use crate::{Error, Scheduler};

/// Opening and closing. [`Options`] has more ways to open.
impl Database {
    /// Creates a database, and opens it.
    ///
    /// # Errors
    ///
    /// [`Error::AlreadyExists`] unless the directory is missing or empty, and [`Error::Invalid`]
    /// if the settings cannot be used. If the database was created and only opening it failed, the
    /// error is that of [`Database::open`], and the empty database stays.
    pub fn create(location: impl Into<Location>, settings: Settings) -> Result<Database, Error> {
        Options::new().create(location, settings)
    }

    /// Opens a database, and recovers it if it was not closed. See [`Database::recovery`].
    ///
    /// # Errors
    ///
    /// [`Error::NotFound`], [`Error::Locked`], [`Error::Damaged`] or [`Error::NewerFormat`], none
    /// of which changes anything.
    pub fn open(location: impl Into<Location>) -> Result<Database, Error> {
        Options::new().open(location)
    }

    /// Opens the database, or creates it if there is none.
    ///
    /// A database that exists keeps its own settings, even if its time zone or slot is not the one
    /// in `settings`. [`Database::conflicting_settings`] tells whether that is so, and
    /// [`Options::strict_settings`] makes it an error.
    ///
    /// # Errors
    ///
    /// As for [`Database::open`] and [`Database::create`].
    pub fn open_or_create(
        location: impl Into<Location>,
        settings: Settings,
    ) -> Result<Database, Error> {
        Options::new().open_or_create(location, settings)
    }

    /// A database that is gone when it is closed, and otherwise like any other.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if the settings cannot be used.
    pub fn in_memory(settings: Settings) -> Result<Database, Error> {
        let store = seed(settings, MemoryStore::new)?;
        let contents = store.read_back()?;
        Options::new().start(None, Arc::new(store), contents)
    }

    /// Closes the database for every clone, and reports what dropping it would keep quiet about.
    ///
    /// # Errors
    ///
    /// The last snapshot or the mark of a clean end could not be written. Nothing that was
    /// answered is lost.
    pub fn close(self) -> Result<(), Error> {
        self.engine.close()
    }
}

impl Options {
    /// Like [`Database::open`].
    ///
    /// # Errors
    ///
    /// See there.
    pub fn open(&self, location: impl Into<Location>) -> Result<Database, Error> {
        let location = location.into();
        let (store, contents) = location.open(self)?;
        self.start(Some(location), store, contents)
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
        seed(settings, |seed| location.create(self, None, seed))?;
        self.open(location)
    }

    /// Like [`Database::open_or_create`].
    ///
    /// # Errors
    ///
    /// See there, and [`Error::Invalid`] if these options ask for
    /// [strict settings](Options::strict_settings) and the database has others.
    pub fn open_or_create(
        &self,
        location: impl Into<Location>,
        settings: Settings,
    ) -> Result<Database, Error> {
        let location = location.into();
        let database = match self.open(&location) {
            Err(Error::NotFound { .. }) => match self.create(&location, settings.clone()) {
                // Either someone else was quicker, or the place holds something else.
                Err(taken @ Error::AlreadyExists { .. }) => match self.open(&location) {
                    Err(Error::NotFound { .. }) => Err(taken),
                    opened => opened,
                },
                created => created,
            },
            opened => opened,
        }?;
        let conflicts = database.conflicting_settings(&settings);
        if self.strict_settings && !conflicts.is_empty() {
            let conflicts: Vec<_> = conflicts.iter().map(ToString::to_string).collect();
            return Err(Error::Invalid(format!(
                "{location} exists with other settings, which cannot be changed: {}",
                conflicts.join("; ")
            )));
        }
        Ok(database)
    }

    /// A handle on a `store` that has been opened. One in memory has no `location`.
    pub(super) fn start(
        &self,
        location: Option<Location>,
        store: Arc<dyn Store>,
        contents: Contents,
    ) -> Result<Database, Error> {
        let engine = Arc::new(Engine::new(self, location, store, contents)?);
        Ok(Database { _timer: Timer::start(&engine).map(Arc::new), engine })
    }
}

/// Hands `create` the beginning of a new database.
fn seed<T>(
    settings: Settings,
    create: impl FnOnce(Seed<'_>) -> Result<T, Error>,
) -> Result<T, Error> {
    let pages = &mut codec::pages(Scheduler::new(settings)?.schedule.checkpoint());
    let snapshot = Snapshot { seq: Seq(0), expired: Seq(0), pages };
    create(Seed { id: DatabaseId(random()?), snapshot, history: &mut std::iter::empty() })
}
