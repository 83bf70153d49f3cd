//! All that the store asks of a file system, so that a simulated one can stand in.
//!
//! Nothing is durable until it is synced: a file's bytes and length by [`DiskFile::sync`], its
//! name by [`Disk::sync_directory`].

mod folder;
mod permissions;
mod real;
#[cfg(any(test, fuzzing))]
#[cfg_attr(not(test), allow(dead_code, reason = "the fuzzers inject no faults"))]
mod simulated;

use std::io;
use std::path::{Path, PathBuf};

pub(super) use folder::{File, Folder};
pub(crate) use permissions::Permissions;
pub(crate) use real::RealDisk;
#[cfg(test)]
pub(crate) use simulated::Fault;
#[cfg(any(test, fuzzing))]
pub(crate) use simulated::SimulatedDisk;

/// A file system.
pub(crate) trait Disk: Send + Sync {
    /// A path that means what `path` means now, even after the process changes its directory.
    fn absolute(&self, path: &Path) -> PathBuf;

    /// What the file or directory at `path` is now.
    fn status(&self, path: &Path) -> io::Result<Status>;

    fn open(&self, path: &Path, mode: Mode) -> io::Result<Box<dyn DiskFile>>;

    /// Opens a file for writing. A missing one is created, with these `permissions`.
    fn create(&self, path: &Path, permissions: &Permissions) -> io::Result<Box<dyn DiskFile>>;

    /// Gives a database's directory its `permissions`. One that is not new only loses some.
    fn protect(&self, path: &Path, permissions: &Permissions, is_new: bool) -> io::Result<()>;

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
    fn identity(&self) -> io::Result<Identity>;

    fn length(&self) -> io::Result<u64>;

    /// Fills `buffer`, stopping short only at the end of the file, and says how far it got.
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize>;

    /// Writes all of `bytes`. After a failure any part of them may have been written.
    fn write_at(&self, offset: u64, bytes: &[u8]) -> io::Result<()>;

    fn resize(&self, length: u64) -> io::Result<()>;

    fn sync(&self, purpose: Purpose) -> io::Result<()>;

    /// Locks the file until it is unlocked, this handle is dropped or its process ends, or says
    /// `false` if another handle is in the way. There is no call that waits, because the system
    /// offers no wait with a limit.
    fn try_lock(&mut self, lock: Lock) -> io::Result<bool>;

    /// Releases the lock, if this handle has one.
    fn unlock(&mut self);
}

/// Tells a file or a directory from another that has taken its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Identity(u64, u64);

/// A value that changes whenever a name in a directory is added, removed or given to another file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct NamesVersion(u128);

/// What is found at a path.
pub(crate) struct Status {
    pub identity: Identity,
    /// For a directory. `None` if its last change is so recent that the next might not show.
    pub names: Option<NamesVersion>,
}

/// How to open a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    Read,
    Write,
}

/// How to lock a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Lock {
    Shared,
    Exclusive,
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
    /// The seal of a full segment, or the fence of an upgrade, before a frame follows it.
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
    /// The name of the snapshot, which a compaction may have replaced, before the log is pruned.
    Replacement,
    /// The removal of what a compaction has replaced.
    Erasure,
    /// The last entry of the log, written again by a writer who cannot tell that it is durable.
    InheritedEntry,
    /// The names in the directory, as a new writer finds them.
    InheritedNames,
    /// Frames that a reader is about to show.
    Reader,
}
