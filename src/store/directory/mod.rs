//! A database in a directory: a log, a snapshot and the files that processes coordinate through.
//!
//! There is one sole writer or any number that share it, beside any number of readers. An open that
//! finds damage has changed nothing.

mod creation;
mod keeper;
mod locks;
mod reader;
mod saving;
mod sentry;
mod tail;
mod turn;
mod writer;

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

pub(crate) use self::creation::Creation;
use self::reader::Reader;
use self::sentry::Occasion;
use self::writer::Writer;
use super::disk::{Disk, Folder, Mode, Permissions};
use super::{
    Appended, Contents, Frame, Losses, News, POLL_INTERVAL, Seed, Snapshot, Store, snapshot,
};
use crate::Error;
use crate::model::{Key, Seq};
use crate::sync::RwLock;

/// What a directory is opened for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Access {
    /// Reading and writing, by this handle alone.
    Write,
    /// Reading, and writing in turns with others. It waits this long for a turn.
    Share(Duration),
    /// Reading, and following any writer.
    Read,
    /// Reading as much as is provably good. [`DirectoryStore::losses`] tells of the rest.
    Salvage,
}

/// The store of an embedded database. Dropping it without closing it is like a crash.
pub(crate) struct DirectoryStore {
    access: Access,
    /// `None` once it is closed. Only `close` takes this exclusively.
    parts: RwLock<Option<(Reader, Option<Writer>)>>,
    losses: Losses,
}

impl DirectoryStore {
    /// Creates a database at `path`, which must be missing or an empty directory. After a failure
    /// or a crash there is a whole database, or none and this can be tried again.
    pub fn create(
        disk: Arc<dyn Disk>,
        path: &Path,
        creation: Creation,
        seed: Seed<'_>,
    ) -> Result<(), Error> {
        creation::create(&Folder::new(disk, path, creation.permissions), creation.patience, seed)
    }

    /// Those of the database at `path`, for its new files and its copies.
    pub fn permissions(path: &Path) -> Permissions {
        Permissions::Like(path.join(snapshot::NAME))
    }

    /// Opens the database at `path` and verifies all of it.
    pub fn open(
        disk: Arc<dyn Disk>,
        path: &Path,
        access: Access,
    ) -> Result<(DirectoryStore, Contents), Error> {
        let permissions = DirectoryStore::permissions(&disk.absolute(path));
        let folder = Folder::new(disk, path, permissions).pinned()?;
        let names = folder.list()?.unwrap_or_default();
        if !creation::is_database(&names) {
            return Err(Error::NotFound { location: folder.location() });
        }
        let write = |turn_timeout| {
            if !locks::NAMES.iter().all(|lock| names.iter().any(|name| name == lock)) {
                // Not even a lock file is added to a directory that is damaged.
                Reader::open(folder.clone(), Mode::Read, false)?;
                locks::create(&folder)?;
            }
            let (reader, writer, contents) = Writer::open(folder.clone(), turn_timeout)?;
            Ok::<_, Error>(((reader, Some(writer)), contents, Losses::default()))
        };
        let (parts, contents, losses) = match access {
            Access::Write => write(None)?,
            Access::Share(turn_timeout) => write(Some(turn_timeout))?,
            Access::Read => {
                let (reader, contents, _) = Reader::open(folder, Mode::Read, false)?;
                ((reader, None), contents, Losses::default())
            }
            Access::Salvage => {
                let (reader, contents, losses) = Reader::salvage(folder)?;
                ((reader, None), contents, losses)
            }
        };
        Ok((DirectoryStore { access, parts: RwLock::new(Some(parts)), losses }, contents))
    }

    /// What [`Access::Salvage`] left behind. With any other access there is nothing.
    pub fn losses(&self) -> &Losses {
        &self.losses
    }

    /// Makes a writer begin a new segment at this size, so that small tests have many.
    #[cfg(any(test, fuzzing))]
    pub fn set_segment_bytes(&self, bytes: u64) {
        if let Some((_, Some(writer))) = &*self.parts.read() {
            writer.log.lock().appender.segment_bytes = bytes;
        }
    }

    fn read<T>(&self, read: impl FnOnce(&Reader) -> Result<T, Error>) -> Result<T, Error> {
        let parts = self.parts.read();
        let (reader, _) = parts.as_ref().ok_or(Error::Closed)?;
        unless_replaced(reader, || read(reader))
    }

    fn write<T>(
        &self,
        write: impl FnOnce(&Writer, &Reader) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let parts = self.parts.read();
        let (reader, writer) = parts.as_ref().ok_or(Error::Closed)?;
        let writer = writer.as_ref().ok_or(Error::ReadOnly)?;
        unless_replaced(reader, || write(writer, reader))
    }
}

/// Does `work`, unless the handle has found that its files are no longer the database. From the
/// moment that it finds so, every call fails as halted.
fn unless_replaced<T>(
    reader: &Reader,
    work: impl FnOnce() -> Result<T, Error>,
) -> Result<T, Error> {
    let halted = || reader.sentry.verdict().map(|verdict| Error::Halted(Box::new(verdict.clone())));
    if let Some(halted) = halted() {
        return Err(halted);
    }
    work().map_err(|error| {
        reader.sentry.note(&error);
        if matches!(error, Error::Damaged { .. }) {
            reader.look_into_damage();
        }
        match error {
            Error::OutcomeUnknown(_) => error,
            _ => halted().unwrap_or(error),
        }
    })
}

impl Store for DirectoryStore {
    fn take_turn(&self, after: Seq) -> Result<News, Error> {
        self.write(|writer, reader| writer.take_turn(reader, after))
    }

    fn append(&self, frame: &Frame) -> Result<Appended, Error> {
        self.write(|writer, reader| writer.append(reader, frame))
    }

    fn end_turn(&self) {
        if let Some((reader, Some(writer))) = &*self.parts.read() {
            writer.end_turn(reader);
        }
    }

    fn news(&self, after: Seq) -> Result<News, Error> {
        self.read(|reader| {
            reader.sentry.share(|| reader.check_files(Occasion::Query))?;
            match self.access {
                Access::Write | Access::Salvage => Ok(News::NONE),
                Access::Share(_) | Access::Read => reader.news(after),
            }
        })
    }

    fn poll_interval(&self) -> Duration {
        if self.access == Access::Write { Duration::MAX } else { POLL_INTERVAL }
    }

    fn save(&self, snapshot: Snapshot<'_>) -> Result<(), Error> {
        self.write(|writer, reader| writer.save(reader, snapshot))
    }

    fn compact(&self, snapshot: Snapshot<'_>) -> Result<(), Error> {
        self.write(|writer, reader| writer.compact(reader, snapshot))
    }

    fn history(&self, first: Seq, enough: usize) -> Result<Vec<Frame>, Error> {
        self.read(|reader| reader.history(first, enough))
    }

    fn find_keys(&self, keys: &[&Key]) -> Result<Vec<Option<Seq>>, Error> {
        self.read(|reader| reader.find_keys(keys))
    }

    fn read_back(&self) -> Result<Contents, Error> {
        self.read(Reader::read_back)
    }

    fn close(&self) -> Result<(), Error> {
        // Held to the end, so that a second `close` returns only once the locks are free.
        let mut parts = self.parts.write();
        match parts.take() {
            Some((reader, Some(writer))) => writer.close(&reader),
            _ => Ok(()),
        }
    }
}
