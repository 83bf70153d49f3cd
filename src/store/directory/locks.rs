//! The two locks. Both are the operating system's, on empty files, so they end with their holder.
//!
//! The writer holds `writer.lock` for as long as it is open. It holds `snapshot.lock` while it
//! changes the snapshot and prunes the log, and readers share that one while they read those.
//! Commits take neither.

use std::io::ErrorKind;

use crate::Error;
use crate::store::disk::{File, Folder, Lock, Mode};

const WRITER: &str = "writer.lock";
const SNAPSHOT: &str = "snapshot.lock";

pub(super) const NAMES: [&str; 2] = [WRITER, SNAPSHOT];

/// Makes the lock files that are missing.
pub(super) fn create(folder: &Folder) -> Result<(), Error> {
    for name in NAMES {
        if folder.find(name, Mode::Read)?.is_none() {
            folder.open(name, Mode::Create)?;
        }
    }
    Ok(())
}

pub(super) fn become_writer(folder: &Folder) -> Result<File, Error> {
    folder.open(WRITER, Mode::Write)?.locked(Lock::ExclusiveNow).map_err(|error| match error {
        Error::Io { cause, .. } if cause.kind() == ErrorKind::WouldBlock => {
            Error::Locked { location: folder.location() }
        }
        other => other,
    })
}

pub(super) fn change_snapshot(folder: &Folder) -> Result<File, Error> {
    create(folder)?;
    folder.open(SNAPSHOT, Mode::Write)?.locked(Lock::Exclusive)
}

/// A copy of a database may lack the file. Then it has no writer, who would have made it.
pub(super) fn read_snapshot(folder: &Folder) -> Result<Option<File>, Error> {
    folder.find(SNAPSHOT, Mode::Read)?.map(|file| file.locked(Lock::Shared)).transpose()
}
