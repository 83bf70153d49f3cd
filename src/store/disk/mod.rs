//! All that the store asks of a file system, so that a simulated one can stand in.
//!
//! Nothing is durable until it is synced: a file's bytes and length by [`DiskFile::sync`], its
//! name by [`Disk::sync_directory`].

mod folder;
mod real;
#[cfg(any(test, fuzzing))]
#[cfg_attr(not(test), allow(dead_code, reason = "the fuzzers inject no faults"))]
mod simulated;

use std::io;
use std::path::Path;

pub(super) use folder::{File, Folder};
pub(crate) use real::RealDisk;
#[cfg(test)]
pub(crate) use simulated::Fault;
#[cfg(any(test, fuzzing))]
pub(crate) use simulated::SimulatedDisk;

/// A file system.
pub(crate) trait Disk: Send + Sync {
    fn open(&self, path: &Path, mode: Mode) -> io::Result<Box<dyn DiskFile>>;

    /// The names in a directory, in any order.
    fn list(&self, path: &Path) -> io::Result<Vec<String>>;

    /// Creates a directory in one that exists.
    fn create_directory(&self, path: &Path) -> io::Result<()>;

    /// Renames a file within its directory, atomically.
    fn rename(&self, from: &Path, to: &Path) -> io::Result<()>;

    fn remove(&self, path: &Path) -> io::Result<()>;

    fn sync_directory(&self, path: &Path, purpose: Purpose) -> io::Result<()>;
}

/// An open file. It stays readable after it is removed.
pub(crate) trait DiskFile: Send + Sync {
    fn length(&self) -> io::Result<u64>;

    /// Fills `buffer`, stopping short only at the end of the file, and says how far it got.
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize>;

    /// Writes all of `bytes`. After a failure any part of them may have been written.
    fn write_at(&self, offset: u64, bytes: &[u8]) -> io::Result<()>;

    fn resize(&self, length: u64) -> io::Result<()>;

    fn sync(&self, purpose: Purpose) -> io::Result<()>;

    /// Locks the file until this handle is dropped or its process ends.
    fn lock(&mut self, lock: Lock) -> io::Result<()>;
}

/// How to open a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    Read,
    Write,
    /// For writing, created if it is missing and emptied if not.
    Create,
}

/// How to lock a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Lock {
    Shared,
    Exclusive,
    /// Fails with [`io::ErrorKind::WouldBlock`] where the others wait.
    ExclusiveNow,
}

/// Why a sync is made. Tests leave out each kind in turn to show that it is needed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// A frame, before its commit is answered.
    Frame,
    /// A new segment's header, before anything points to it.
    SegmentHeader,
    /// A new segment's name, likewise.
    SegmentName,
    /// The seal of a full segment, before the next one takes a frame.
    Seal,
    /// Either phase of a redb commit.
    Snapshot,
    /// A part of a snapshot, so that commits never queue behind much of it. This kind alone is
    /// for speed and not for safety.
    Pacing,
    /// The name of the database's directory, or of one above it.
    Parent,
    /// The name of the draft snapshot, which marks a creation as unfinished.
    Draft,
    /// The rename that finishes a creation.
    Creation,
    /// The last entry of the log, written again by a new writer.
    InheritedEntry,
    /// The names in the directory, as a new writer finds them.
    InheritedNames,
    /// Frames that a reader is about to show.
    Reader,
}
