//! Keeps the snapshot open for a handle, while other handles may change or replace it.
//!
//! redb knows of no other process. So the file is used only under the snapshot lock, and is opened
//! afresh if it has changed. The lock is not needed while nobody else can change the file: for the
//! sole writer, and for any writer while it is saving.
//!
//! A read need not wait for another handle's save either. redb overwrites nothing of one commit
//! before the next is complete, and a block that has been overwritten fails its checksum here. So
//! the file as it was last opened gives either a true answer for that moment, or an error.

use super::locks;
use crate::Error;
use crate::model::Seq;
use crate::store::disk::{File, Folder, Mode};
use crate::store::snapshot::{self, SnapshotFile, Summary};
use crate::sync::{RwLock, RwLockReadGuard, RwLockWriteGuard};

pub(super) struct Keeper {
    folder: Folder,
    mode: Mode,
    state: RwLock<State>,
}

struct State {
    file: SnapshotFile,
    custody: Custody,
}

/// Who may change the snapshot now.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Custody {
    /// Any handle that gets the lock.
    Shared,
    /// Only this handle, so any other change was made behind the database's back.
    Ours,
    /// Only this handle, which is about to put a new file in its place.
    Replacing,
}

impl Keeper {
    pub fn new(folder: &Folder, mode: Mode, file: SnapshotFile, is_sole_writer: bool) -> Keeper {
        let custody = if is_sole_writer { Custody::Ours } else { Custody::Shared };
        Keeper { folder: folder.clone(), mode, state: RwLock::new(State { file, custody }) }
    }

    /// Lets `read` use a snapshot that includes at least record `needed`.
    pub fn read<T>(
        &self,
        needed: Seq,
        mut read: impl FnMut(&SnapshotFile) -> Result<T, Error>,
    ) -> Result<T, Error> {
        if let State { file, custody: Custody::Ours | Custody::Replacing } = &*self.state.read() {
            return read(file);
        }
        if let Some(_lock) = locks::try_read_snapshot(&self.folder)? {
            return read(&self.current()?.file);
        }
        if let State { file, .. } = &*self.state.read()
            && file.summary().is_ok_and(|summary| summary.seq >= needed)
            && let Ok(answer) = read(file)
        {
            return Ok(answer);
        }
        locks::read_snapshot(&self.folder, |_| read(&self.current()?.file))
    }

    /// The summary of the snapshot that is in the directory now. If another handle has changed the
    /// file, it would have to be verified again, which is done only if the caller `insists`.
    pub fn present_summary(&self, insists: bool) -> Result<Option<Summary>, Error> {
        let state = self.state.read();
        match state.custody {
            Custody::Replacing => return Ok(None),
            Custody::Ours => state.file.check_in_place(&self.folder)?,
            Custody::Shared if state.file.has_changed(&self.folder)? => {
                drop(state);
                let verified =
                    || locks::read_snapshot(&self.folder, |_| self.current()?.file.summary());
                return insists.then(verified).transpose();
            }
            Custody::Shared => {}
        }
        // After a failed save redb reads nothing more, but the handle still answers queries.
        Ok(state.file.summary().ok())
    }

    /// See [`SnapshotFile::check_not_cut_short`].
    pub fn check_not_cut_short(&self) -> Result<(), Error> {
        self.state.read().file.check_not_cut_short()
    }

    /// Lets `save` commit to the file. This handle can go on reading meanwhile.
    pub fn save<T>(
        &self,
        _snapshot_lock: &File,
        save: impl FnOnce(&SnapshotFile) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let usual = self.take_custody(Custody::Ours)?;
        let saved = save(&self.state.read().file);
        self.state.write().custody = usual;
        saved
    }

    /// Lets `replace` put a new file in the snapshot's place, and then opens that.
    pub fn replace(
        &self,
        _snapshot_lock: &File,
        replace: impl FnOnce(&SnapshotFile) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let usual = self.take_custody(Custody::Replacing)?;
        let replaced = replace(&self.state.read().file);
        match replaced.and_then(|()| SnapshotFile::open(&self.folder, self.mode)) {
            Ok(file) => {
                *self.state.write() = State { file, custody: usual };
                Ok(())
            }
            Err(error) => {
                // Either file may have the name now, so later reads must look.
                self.state.write().custody = Custody::Shared;
                Err(error)
            }
        }
    }

    /// See [`SnapshotFile::make_way`].
    pub fn make_way(&self, commit_bytes: usize) {
        if let Some(state) = self.state.try_read() {
            state.file.make_way(commit_bytes);
        }
    }

    /// Gives the custody that is to be restored afterwards. The caller holds the snapshot lock.
    fn take_custody(&self, custody: Custody) -> Result<Custody, Error> {
        self.current()?.file.check_in_place(&self.folder)?;
        Ok(std::mem::replace(&mut self.state.write().custody, custody))
    }

    /// The file as it is now. Without the snapshot lock, this may fail although nothing is wrong.
    fn current(&self) -> Result<RwLockReadGuard<'_, State>, Error> {
        let state = self.state.read();
        if state.custody != Custody::Shared || !state.file.has_changed(&self.folder)? {
            return Ok(state);
        }
        drop(state);
        let file = SnapshotFile::open(&self.folder, self.mode)?;
        let mut state = self.state.write();
        // Without the lock, a save by this handle or by another may have begun meanwhile.
        if state.custody == Custody::Shared {
            if file.has_changed(&self.folder)? {
                let location = self.folder.location_of(snapshot::NAME);
                return Err(Error::damaged(location, "it changed while it was being read"));
            }
            state.file = file;
        }
        Ok(RwLockWriteGuard::downgrade(state))
    }
}
