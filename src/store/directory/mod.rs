//! A database in a directory: a log, a snapshot and two lock files.
//!
//! There is at most one writer and any number of readers. An open that finds damage has changed
//! nothing.

mod creation;
mod locks;
mod reader;
mod writer;

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use parking_lot::RwLock;

use self::reader::Reader;
use self::writer::Writer;
use super::disk::{Disk, Folder};
use super::{Appended, Contents, Frame, Losses, News, POLL_INTERVAL, Seed, Snapshot, Store};
use crate::Error;
use crate::model::{Key, Seq};

/// What a directory is opened for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Access {
    /// Reading and writing, by this handle alone.
    Write,
    /// Reading, and following any writer.
    Read,
    /// Reading as much as is provably good. [`DirectoryStore::losses`] tells of the rest.
    Salvage,
}

/// The store of an embedded database. Dropping it without closing it is like a crash.
pub(crate) struct DirectoryStore {
    access: Access,
    /// Only `close` takes this exclusively.
    role: RwLock<Role>,
    losses: Losses,
}

enum Role {
    Writer(Box<Writer>),
    Reader(Box<Reader>),
    Closed,
}

impl DirectoryStore {
    /// Creates a database at `path`, which must be missing or an empty directory. After a failure
    /// or a crash there is a whole database, or none and this can be tried again.
    pub fn create(disk: Arc<dyn Disk>, path: &Path, seed: Seed<'_>) -> Result<(), Error> {
        creation::create(&Folder::new(disk, path), seed)
    }

    /// Opens the database at `path` and verifies all of it.
    pub fn open(
        disk: Arc<dyn Disk>,
        path: &Path,
        access: Access,
    ) -> Result<(DirectoryStore, Contents), Error> {
        let folder = Folder::new(disk, path);
        let names = folder.list()?.unwrap_or_default();
        if !creation::is_database(&names) {
            return Err(Error::NotFound { location: folder.location() });
        }
        let (role, contents, losses) = match access {
            Access::Write => {
                if !locks::NAMES.iter().all(|lock| names.iter().any(|name| name == lock)) {
                    // Not even a lock file is added to a directory that is damaged.
                    Reader::open(folder.clone())?;
                    locks::create(&folder)?;
                }
                let (writer, contents) = Writer::open(folder)?;
                (Role::Writer(Box::new(writer)), contents, Losses::default())
            }
            Access::Read => {
                let (reader, contents) = Reader::open(folder)?;
                (Role::Reader(Box::new(reader)), contents, Losses::default())
            }
            Access::Salvage => {
                let (reader, contents, losses) = Reader::salvage(folder)?;
                (Role::Reader(Box::new(reader)), contents, losses)
            }
        };
        Ok((DirectoryStore { access, role: RwLock::new(role), losses }, contents))
    }

    /// What [`Access::Salvage`] left behind. With any other access there is nothing.
    pub fn losses(&self) -> &Losses {
        &self.losses
    }

    /// Makes a writer begin a new segment at this size, so that small tests have many.
    #[cfg(any(test, fuzzing))]
    pub fn set_segment_bytes(&self, bytes: u64) {
        if let Role::Writer(writer) = &*self.role.read() {
            writer.appender.lock().segment_bytes = bytes;
        }
    }

    fn by_role<T>(
        &self,
        as_writer: impl FnOnce(&Writer) -> Result<T, Error>,
        as_reader: impl FnOnce(&Reader) -> Result<T, Error>,
    ) -> Result<T, Error> {
        match &*self.role.read() {
            Role::Writer(writer) => as_writer(writer),
            Role::Reader(reader) => as_reader(reader),
            Role::Closed => Err(Error::Closed),
        }
    }
}

impl Store for DirectoryStore {
    fn append(&self, frame: &Frame) -> Result<Appended, Error> {
        self.by_role(|writer| writer.append(frame), |_| Err(Error::ReadOnly))?;
        Ok(Appended::Durable)
    }

    fn news(&self, after: Seq) -> Result<News, Error> {
        if self.access != Access::Read {
            return Ok(News::NONE);
        }
        self.by_role(|_| Ok(News::NONE), |reader| reader.news(after))
    }

    fn poll_interval(&self) -> Duration {
        if self.access == Access::Read { POLL_INTERVAL } else { Duration::MAX }
    }

    fn save(&self, snapshot: Snapshot<'_>) -> Result<(), Error> {
        self.by_role(|writer| writer.save(snapshot), |_| Err(Error::ReadOnly))
    }

    fn history(&self, first: Seq, enough: usize) -> Result<Vec<Frame>, Error> {
        self.by_role(|writer| writer.history(first, enough), |reader| reader.history(first, enough))
    }

    fn find_keys(&self, keys: &[&Key]) -> Result<Vec<Option<Seq>>, Error> {
        self.by_role(
            |writer| keys.iter().map(|key| writer.find_key(key)).collect(),
            |reader| keys.iter().map(|key| reader.find_key(key)).collect(),
        )
    }

    fn read_back(&self) -> Result<Contents, Error> {
        self.by_role(Writer::read_back, Reader::read_back)
    }

    fn close(&self) -> Result<(), Error> {
        // Held to the end, so that a second `close` returns only once the locks are free.
        let mut role = self.role.write();
        match std::mem::replace(&mut *role, Role::Closed) {
            Role::Writer(writer) => writer.close(),
            Role::Reader(_) | Role::Closed => Ok(()),
        }
    }
}
