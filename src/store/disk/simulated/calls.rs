//! The simulated disk's answers to the calls of a file system.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::media::{Dice, Media, Node, SECTOR_BYTES, is_in};
use super::{SimulatedDisk, State};
use crate::store::disk::{
    Disk, DiskFile, Identity, Lock, Mode, NamesVersion, Permissions, Purpose, Status,
};

struct SimulatedFile {
    disk: SimulatedDisk,
    file: usize,
    mode: Mode,
    is_locked: bool,
}

fn harmless(_: &mut Media, _: &mut Dice) {}

fn check_directory(media: &Media, path: Option<&Path>) -> io::Result<()> {
    match path.and_then(|path| media.node(path)) {
        Some(Node::Directory) => Ok(()),
        Some(Node::File(_)) => Err(ErrorKind::NotADirectory.into()),
        None => Err(ErrorKind::NotFound.into()),
    }
}

/// Directories are never replaced here, so they need not be told apart.
fn identity(node: Node) -> Identity {
    match node {
        Node::Directory => Identity(0, 0),
        Node::File(file) => Identity(1, file as u64),
    }
}

impl Disk for SimulatedDisk {
    fn absolute(&self, path: &Path) -> PathBuf {
        path.into()
    }

    fn status(&self, path: &Path) -> io::Result<Status> {
        let media = &self.state.lock().media;
        let identity = identity(media.node(path).ok_or(ErrorKind::NotFound)?);
        Ok(Status { identity, names: Some(NamesVersion(media.renamings)) })
    }

    fn open(&self, path: &Path, mode: Mode) -> io::Result<Box<dyn DiskFile>> {
        let state = self.state.lock();
        check_directory(&state.media, path.parent())?;
        let Node::File(file) = state.media.node(path).ok_or(ErrorKind::NotFound)? else {
            return Err(ErrorKind::IsADirectory.into());
        };
        Ok(Box::new(SimulatedFile { disk: self.clone(), file, mode, is_locked: false }))
    }

    fn create(&self, path: &Path, _: &Permissions) -> io::Result<Box<dyn DiskFile>> {
        let mut state = self.state.lock();
        check_directory(&state.media, path.parent())?;
        if state.media.node(path).is_none() {
            state.operate(|media| media.add_file(path), harmless)?;
        }
        drop(state);
        self.open(path, Mode::Write)
    }

    fn protect(&self, _: &Path, _: &Permissions, _: bool) -> io::Result<()> {
        Ok(())
    }

    fn list(&self, path: &Path) -> io::Result<Vec<String>> {
        let media = &self.state.lock().media;
        check_directory(media, Some(path))?;
        let inside = media.names.keys().filter(|other| is_in(path, other));
        Ok(inside.filter_map(|it| Some(it.file_name()?.to_string_lossy().into())).collect())
    }

    fn create_directory(&self, path: &Path) -> io::Result<()> {
        let mut state = self.state.lock();
        check_directory(&state.media, path.parent())?;
        if state.media.node(path).is_some() {
            return Err(ErrorKind::AlreadyExists.into());
        }
        state.operate(|media| media.rename(vec![(path.into(), Some(Node::Directory))]), harmless)
    }

    fn rename(&self, from: &Path, to: &Path) -> io::Result<()> {
        let mut state = self.state.lock();
        let node = state.media.node(from).ok_or(ErrorKind::NotFound)?;
        let renaming = vec![(from.into(), None), (to.into(), Some(node))];
        state.operate(|media| media.rename(renaming), harmless)
    }

    fn remove(&self, path: &Path) -> io::Result<()> {
        let mut state = self.state.lock();
        state.media.node(path).ok_or(ErrorKind::NotFound)?;
        state.operate(|media| media.rename(vec![(path.into(), None)]), harmless)
    }

    fn sync_directory(&self, path: &Path, purpose: Purpose) -> io::Result<()> {
        let mut state = self.state.lock();
        if state.omitted == Some(purpose) {
            return Ok(());
        }
        if state.refuses_directory_syncs {
            return Err(ErrorKind::InvalidInput.into());
        }
        state.operate(|media| media.sync_directory(path), harmless)
    }
}

impl SimulatedFile {
    fn check_writable(&self) -> io::Result<()> {
        if self.mode == Mode::Read { Err(ErrorKind::PermissionDenied.into()) } else { Ok(()) }
    }
}

impl DiskFile for SimulatedFile {
    fn identity(&self) -> io::Result<Identity> {
        Ok(identity(Node::File(self.file)))
    }

    fn length(&self) -> io::Result<u64> {
        Ok(self.disk.state.lock().media.contents[self.file].cache.len() as u64)
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let state = self.disk.state.lock();
        let rest = state.media.contents[self.file].cache.get(offset as usize..).unwrap_or_default();
        let length = rest.len().min(buffer.len());
        buffer[..length].copy_from_slice(&rest[..length]);
        Ok(length)
    }

    fn write_at(&self, offset: u64, bytes: &[u8]) -> io::Result<()> {
        self.check_writable()?;
        let write =
            |media: &mut Media, bytes| media.contents[self.file].write(offset as usize, bytes);
        self.disk.state.lock().operate(
            |media| write(media, bytes),
            |media, dice| {
                // The kernel copies whole pages, so a short write ends where a sector does.
                let end = offset + dice.roll() % (bytes.len() as u64 + 1);
                let length = (end - end % SECTOR_BYTES as u64).saturating_sub(offset);
                if length > 0 {
                    write(media, &bytes[..length as usize]);
                }
            },
        )
    }

    fn resize(&self, length: u64) -> io::Result<()> {
        self.check_writable()?;
        let resize = |media: &mut Media| media.contents[self.file].resize(length as usize);
        self.disk.state.lock().operate(resize, harmless)
    }

    fn sync(&self, purpose: Purpose) -> io::Result<()> {
        let mut state = self.disk.state.lock();
        if state.omitted == Some(purpose) {
            return Ok(());
        }
        state.operate(
            |media| media.contents[self.file].sync(),
            |media, dice| media.contents[self.file].fail_sync(dice),
        )
    }

    fn try_lock(&mut self, lock: Lock) -> io::Result<bool> {
        self.is_locked = take_lock(&mut self.disk.state.lock(), self.file, lock);
        Ok(self.is_locked)
    }

    fn unlock(&mut self) {
        if std::mem::take(&mut self.is_locked) {
            let locks = &mut self.disk.state.lock().locks;
            if let Some(Some(sharers @ 2..)) = locks.remove(&self.file) {
                locks.insert(self.file, Some(sharers - 1));
            }
        }
    }
}

fn take_lock(state: &mut State, file: usize, lock: Lock) -> bool {
    let sharers = match (state.locks.get(&file), lock) {
        (None, Lock::Exclusive) => None,
        (None, Lock::Shared) => Some(1),
        (Some(Some(sharers)), Lock::Shared) => Some(sharers + 1),
        (Some(_), _) => return false,
    };
    state.locks.insert(file, sharers);
    true
}

impl Drop for SimulatedFile {
    fn drop(&mut self) {
        self.unlock();
    }
}
