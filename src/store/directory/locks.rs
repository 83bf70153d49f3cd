//! The locks on a directory and on its snapshot. Both are the operating system's, on empty files,
//! so they end with their holder.
//!
//! A writer holds `writer.lock` for as long as it is open: alone, or together with the others who
//! share the directory. It holds `snapshot.lock` while it changes the snapshot and prunes the log,
//! and whoever reads those shares that one.
//!
//! A process that is stopped keeps its locks, so every wait here has a limit. After it, a snapshot
//! is put off, and a reader does without the lock.

use std::thread;
use std::time::{Duration, Instant};

use crate::Error;
use crate::store::disk::{File, Folder, Lock, Mode};

pub(super) const WRITER: &str = "writer.lock";
const SNAPSHOT: &str = "snapshot.lock";

pub(super) const NAMES: [&str; 2] = [WRITER, SNAPSHOT];

/// How long to sleep between attempts at a lock.
const PAUSE: Duration = Duration::from_millis(2);

/// How long a reader waits for a snapshot to be saved before it tries without the lock. Most saves
/// end within this time, and an attempt beside a running one may be wasted.
const TRY_UNLOCKED_AFTER: Duration = Duration::from_millis(100);

/// How long a reader goes on in that way. It is the default wait for the turn to write.
const READ_PATIENCE: Duration = Duration::from_secs(5);

/// Whether a read of the snapshot and the log has the snapshot lock.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reading {
    Locked,
    /// Another handle may be saving, so what looks like damage need not be.
    Unlocked,
}

/// Makes the lock files that are missing.
pub(super) fn create(folder: &Folder) -> Result<(), Error> {
    NAMES.into_iter().try_for_each(|name| folder.open_or_create(name).map(drop))
}

/// Takes `writer.lock`, and keeps trying for as long as `patience` lasts and `go_on` allows.
pub(super) fn become_writer(
    folder: &Folder,
    lock: Lock,
    patience: Duration,
    go_on: impl Fn() -> Result<(), Error>,
) -> Result<File, Error> {
    let (mut file, began) = (folder.open(WRITER, Mode::Write)?, Instant::now());
    while !file.try_lock(lock)? {
        go_on()?;
        if began.elapsed() >= patience {
            return Err(Error::Locked { location: folder.location(), waited: None });
        }
        thread::sleep(PAUSE);
    }
    Ok(file)
}

/// Whether no other writer has the directory open. Only then is the share in `lock` kept.
pub(super) fn is_last_writer(lock: &mut File) -> Result<bool, Error> {
    lock.unlock();
    let is_alone = lock.try_lock(Lock::Exclusive)?;
    lock.unlock();
    Ok(is_alone && lock.try_lock(Lock::Shared)?)
}

/// Takes the snapshot lock in order to save, or fails as locked once `patience` has run out.
pub(super) fn change_snapshot(folder: &Folder, patience: Duration) -> Result<File, Error> {
    let mut file = folder.open_or_create(SNAPSHOT)?;
    if wait_for(&mut file, Lock::Exclusive, patience)? {
        Ok(file)
    } else {
        Err(snapshot_is_locked(folder, patience))
    }
}

/// Runs `read`, which reads the snapshot or the log, under the snapshot lock if that comes soon.
///
/// Otherwise it runs `read` without the lock. At every moment of a save, the files are what a crash
/// could leave, so they read well if the saving process is stopped. If it is running, the checksums
/// and the chain of segments reveal a read that it has disturbed. A success can therefore be
/// trusted, but a failure only under the lock, and so `read` is repeated.
pub(super) fn read_snapshot<T>(
    folder: &Folder,
    mut read: impl FnMut(Reading) -> Result<T, Error>,
) -> Result<T, Error> {
    // A copy of a database may lack the file. Then it has no writer, who would have made it.
    let Some(mut file) = folder.find(SNAPSHOT, Mode::Read)? else { return read(Reading::Locked) };
    let began = Instant::now();
    while !wait_for(&mut file, Lock::Shared, TRY_UNLOCKED_AFTER)? {
        if began.elapsed() >= READ_PATIENCE {
            return Err(snapshot_is_locked(folder, READ_PATIENCE));
        }
        match read(Reading::Unlocked) {
            Err(error @ (Error::Damaged { .. } | Error::Io { .. })) if !error.is_replaced() => {}
            result => return result,
        }
    }
    read(Reading::Locked)
}

/// A share of the snapshot lock, if it can be had at once.
pub(super) fn try_read_snapshot(folder: &Folder) -> Result<Option<File>, Error> {
    let Some(mut file) = folder.find(SNAPSHOT, Mode::Read)? else { return Ok(None) };
    Ok(file.try_lock(Lock::Shared)?.then_some(file))
}

/// Tells whether `file` could be locked within `patience`.
fn wait_for(file: &mut File, lock: Lock, patience: Duration) -> Result<bool, Error> {
    let began = Instant::now();
    while !file.try_lock(lock)? {
        if began.elapsed() >= patience {
            return Ok(false);
        }
        thread::sleep(PAUSE);
    }
    Ok(true)
}

fn snapshot_is_locked(folder: &Folder, waited: Duration) -> Error {
    Error::Locked { location: folder.location_of(SNAPSHOT), waited: Some(waited) }
}
