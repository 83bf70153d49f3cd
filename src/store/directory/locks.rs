//! The locks on a directory and on its snapshot. Both are the operating system's, on empty files,
//! so they end with their holder.
//!
//! A writer holds `writer.lock` for as long as it is open: alone, or together with the others who
//! share the directory. It holds `snapshot.lock` while it changes the snapshot and prunes the log,
//! and whoever reads those shares that one.

use std::thread;
use std::time::{Duration, Instant};

use crate::Error;
use crate::store::disk::{File, Folder, Lock, Mode};

const WRITER: &str = "writer.lock";
const SNAPSHOT: &str = "snapshot.lock";

pub(super) const NAMES: [&str; 2] = [WRITER, SNAPSHOT];

/// How long to sleep between attempts at `writer.lock`.
const PAUSE: Duration = Duration::from_millis(2);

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

pub(super) fn change_snapshot(folder: &Folder) -> Result<File, Error> {
    folder.open_or_create(SNAPSHOT)?.locked(Lock::Exclusive)
}

/// A copy of a database may lack the file. Then it has no writer, who would have made it.
pub(super) fn read_snapshot(folder: &Folder) -> Result<Option<File>, Error> {
    folder.find(SNAPSHOT, Mode::Read)?.map(|file| file.locked(Lock::Shared)).transpose()
}

/// Like [`read_snapshot`], but gives `None` where that would wait.
pub(super) fn try_read_snapshot(folder: &Folder) -> Result<Option<File>, Error> {
    let Some(mut file) = folder.find(SNAPSHOT, Mode::Read)? else { return Ok(None) };
    Ok(file.try_lock(Lock::Shared)?.then_some(file))
}
