//! The snapshot: pages, older records and retry keys, in one redb file.
//!
//! Every change is one two-phase commit that includes the [`Summary`], so the state and its place
//! in the log never part. Nothing is read before every checksum in the file has been verified.

mod checksums;
mod gate;
mod header;
mod pace;
mod tables;

use std::io;
use std::ops::Range;
use std::sync::Arc;

use redb::{ReadTransaction, ReadableDatabase, WriteTransaction};

use self::gate::{Backend, Gate};
pub(super) use self::header::Header;
pub(super) use self::tables::Summary;
use super::disk::{File, Folder, Mode};
use super::history::History;
use super::{FORMAT_VERSION, Frame, Page, random};
use crate::Error;
use crate::model::{Key, Seq};
use crate::sync::Mutex;

pub(super) const NAME: &str = "snapshot.redb";

/// The operating system caches the file too, so this need only hold the upper levels of trees.
const CACHE_BYTES: usize = 4 << 20;

/// How much of a backup's history is in memory at a time.
const BATCH_BYTES: usize = 16 << 20;

/// An open snapshot. Only [`SnapshotFile::create`] and [`SnapshotFile::save`] change the file.
pub(super) struct SnapshotFile {
    database: redb::Database,
    gate: Arc<Gate>,
    /// The length of the file when it was opened, or after the last commit through this handle.
    length: Mutex<u64>,
}

impl SnapshotFile {
    /// Fills the empty `file`. `history` is the records after `summary.expired` up to
    /// `summary.seq`.
    pub fn create(
        file: File,
        summary: Summary,
        pages: &mut dyn Iterator<Item = Page>,
        history: &mut dyn Iterator<Item = Result<Frame, Error>>,
    ) -> Result<(), Error> {
        let snapshot = SnapshotFile::new(file)?;
        snapshot.commit(summary, |transaction| {
            tables::write_salt(transaction, &random::<8>().map_err(carry)?)?;
            tables::write_pages(transaction, pages)?;
            let mut last = summary.expired;
            loop {
                let batch = next_batch(history, last).map_err(carry)?;
                let range = last.next()..batch.last().next();
                tables::write_history(transaction, &batch.chunks(range.clone()), range)?;
                if batch.last() == last {
                    return batch.check_snapshot(last, summary.seq).map_err(carry);
                }
                last = batch.last();
            }
        })
    }

    /// Opens and verifies the snapshot in `folder`.
    pub fn open(folder: &Folder, mode: Mode) -> Result<SnapshotFile, Error> {
        let file = folder.open(NAME, mode)?;
        // redb would take this for a new database.
        if file.length()? == 0 {
            return Err(Error::damaged(file.location(), "the file is empty"));
        }
        let snapshot = SnapshotFile::new(file)?;
        match snapshot.read(tables::read_version)? {
            version if version > FORMAT_VERSION => {
                Err(Error::NewerFormat { location: folder.location_of(NAME), version })
            }
            _ => Ok(snapshot),
        }
    }

    fn new(file: File) -> Result<SnapshotFile, Error> {
        let length = Mutex::new(file.length()?);
        let gate = Arc::new(Gate::new(file)?);
        let database = redb::Builder::new()
            .set_cache_size(CACHE_BYTES)
            .set_check_integrity_on_open(true)
            .create_with_backend(Backend(gate.clone()))
            .map_err(|error| explain(&gate.file, error.into()))?;
        Ok(SnapshotFile { database, gate, length })
    }

    /// Whether another handle has committed to the snapshot in `folder`, or replaced it.
    pub fn has_changed(&self, folder: &Folder) -> Result<bool, Error> {
        let file = folder.open(NAME, Mode::Read)?;
        Ok(file.identity()? != self.gate.file.identity()?
            || file.length()? != *self.length.lock()
            || !self.gate.has_header_of(&file)?)
    }

    /// Fails if this is no longer the snapshot in `folder`, or was overwritten. Only for a file
    /// that no other handle may change now.
    pub fn check_in_place(&self, folder: &Folder) -> Result<(), Error> {
        folder.check_holds(NAME, self.gate.file.identity()?)?;
        self.gate.check_not_overwritten()
    }

    /// Fails if the file is shorter than this handle knew it. A save may shorten it too, so this
    /// tells something only about a file that seems to be damaged.
    pub fn check_not_cut_short(&self) -> Result<(), Error> {
        let is_shorter = self.gate.file.length()? < *self.length.lock();
        if is_shorter { Err(self.gate.file.overwritten()) } else { Ok(()) }
    }

    /// Makes a save that is under way leave room for commits of this size.
    pub fn make_way(&self, commit_bytes: usize) {
        self.gate.pace.note_commit(commit_bytes);
    }

    pub fn summary(&self) -> Result<Summary, Error> {
        self.read(Summary::read)
    }

    pub fn pages(&self) -> Result<Vec<Page>, Error> {
        self.read(tables::read_pages)
    }

    /// The records in `wanted` up to the snapshot's last: at least one.
    pub fn history(&self, wanted: Range<Seq>) -> Result<Vec<Frame>, Error> {
        self.read(|transaction| {
            let Summary { seq, expired, .. } = Summary::read(transaction)?;
            if wanted.start <= expired {
                return Err(carry(Error::Expired { oldest: expired.next() }));
            }
            tables::read_history(transaction, wanted.start..wanted.end.min(seq.next()))
        })
    }

    pub fn find_key(&self, key: &Key) -> Result<Option<Seq>, Error> {
        self.read(|transaction| tables::find_key(transaction, key))
    }

    /// Moves on to `summary`, with the `pages` that changed and the `records` of `chunks` that
    /// are new. The caller holds the snapshot lock.
    pub fn save(
        &self,
        summary: Summary,
        pages: &mut dyn Iterator<Item = Page>,
        chunks: &[Arc<Frame>],
        records: Range<Seq>,
    ) -> Result<(), Error> {
        self.commit(summary, |transaction| {
            tables::write_pages(transaction, pages)?;
            tables::expire(transaction, summary.expired)?;
            tables::write_history(transaction, chunks, records)
        })
    }

    fn read<T>(
        &self,
        read: impl FnOnce(&ReadTransaction) -> Result<T, redb::Error>,
    ) -> Result<T, Error> {
        let attempt = || read(&self.database.begin_read()?);
        attempt().map_err(|error| explain(&self.gate.file, error))
    }

    fn commit(
        &self,
        summary: Summary,
        write: impl FnOnce(&WriteTransaction) -> Result<(), redb::Error>,
    ) -> Result<(), Error> {
        let attempt = || {
            let mut transaction = self.database.begin_write()?;
            // With one phase, redb takes damage to the last commit for a crash, and rolls it back.
            transaction.set_two_phase_commit(true);
            write(&transaction)?;
            summary.write(&transaction)?;
            Ok(transaction.commit()?)
        };
        self.gate.open_for(|| attempt().map_err(|error| explain(&self.gate.file, error)))?;
        *self.length.lock() = self.gate.file.length()?;
        Ok(())
    }
}

impl Drop for SnapshotFile {
    fn drop(&mut self) {
        // redb reads its trees as it closes, and a writer may have reused their pages by now.
        self.gate.abandon();
    }
}

/// Packs the next of `frames`, which follow record `last`, into chunks.
fn next_batch(
    frames: &mut dyn Iterator<Item = Result<Frame, Error>>,
    last: Seq,
) -> Result<History, Error> {
    let (mut batch, mut bytes) = (History::new(last), 0);
    while bytes < BATCH_BYTES
        && let Some(frame) = frames.next().transpose()?
    {
        batch.check_next(&frame)?;
        batch.push(&frame);
        bytes += frame.bytes().len();
    }
    Ok(batch)
}

/// Wraps one of our errors as the gate does, for [`explain`] to take out again.
fn carry(error: Error) -> redb::Error {
    redb::Error::Backend(Box::new(error))
}

fn explain(file: &File, error: redb::Error) -> Error {
    match error {
        redb::Error::Backend(cause) => match cause.downcast::<Error>() {
            Ok(ours) => *ours,
            Err(other) => file.failed(io::Error::other(other)),
        },
        redb::Error::PreviousIo => {
            file.failed(io::Error::other("an earlier read or write failed; reopen the database"))
        }
        redb::Error::Corrupted(detail) => Error::damaged(file.location(), detail),
        // All real I/O goes through the gate, so anything else is about what the file holds.
        other => Error::damaged(file.location(), other),
    }
}
