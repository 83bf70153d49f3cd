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
use crate::store::disk::{Folder, Mode};
use crate::store::snapshot::SnapshotFile;
use crate::sync::{RwLock, RwLockReadGuard, RwLockWriteGuard};

pub(super) struct Keeper {
    folder: Folder,
    mode: Mode,
    state: RwLock<State>,
}

struct State {
    file: SnapshotFile,
    /// Whether no other handle can change the file now.
    is_ours: bool,
}

impl Keeper {
    pub fn new(folder: &Folder, mode: Mode, file: SnapshotFile, is_sole_writer: bool) -> Keeper {
        let state = RwLock::new(State { file, is_ours: is_sole_writer });
        Keeper { folder: folder.clone(), mode, state }
    }

    /// Lets `read` use a snapshot that includes at least record `needed`.
    pub fn read<T>(
        &self,
        needed: Seq,
        mut read: impl FnMut(&SnapshotFile) -> Result<T, Error>,
    ) -> Result<T, Error> {
        if let State { file, is_ours: true } = &*self.state.read() {
            return read(file);
        }
        let mut lock = locks::try_read_snapshot(&self.folder)?;
        if lock.is_none() {
            if let State { file, .. } = &*self.state.read()
                && file.summary().is_ok_and(|summary| summary.seq >= needed)
                && let Ok(answer) = read(file)
            {
                return Ok(answer);
            }
            lock = locks::read_snapshot(&self.folder)?;
        }
        let answer = read(&self.current()?.file);
        drop(lock);
        answer
    }

    /// Lets `change` save to the file or replace it. This handle can go on reading meanwhile.
    pub fn change(
        &self,
        change: impl FnOnce(&SnapshotFile) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let _lock = locks::change_snapshot(&self.folder)?;
        drop(self.current()?);
        let was_ours = std::mem::replace(&mut self.state.write().is_ours, true);
        let changed = change(&self.state.read().file);
        self.state.write().is_ours = was_ours;
        changed?;
        self.current().map(drop)
    }

    /// See [`SnapshotFile::make_way`].
    pub fn make_way(&self, commit_bytes: usize) {
        if let Some(state) = self.state.try_read() {
            state.file.make_way(commit_bytes);
        }
    }

    /// The file as it is now. The caller holds the snapshot lock.
    fn current(&self) -> Result<RwLockReadGuard<'_, State>, Error> {
        let state = self.state.read();
        if !state.file.has_changed(&self.folder)? {
            return Ok(state);
        }
        drop(state);
        let file = SnapshotFile::open(&self.folder, self.mode)?;
        let mut state = self.state.write();
        state.file = file;
        Ok(RwLockWriteGuard::downgrade(state))
    }
}
