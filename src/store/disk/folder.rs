//! A directory and its files on some disk. Every error that they give names its path, and says what
//! was being done.

use std::fmt::Display;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Disk, DiskFile, Identity, Lock, Mode, NamesVersion, Permissions, Purpose};
use crate::Error;

const CANNOT_SYNC_DIRECTORY: &str = "cannot sync the directory";
const CANNOT_READ: &str = "cannot read the file";

/// A directory, which may not exist yet.
#[derive(Clone)]
pub(in crate::store) struct Folder {
    disk: Arc<dyn Disk>,
    /// Absolute, so that it still leads here after the process has changed its directory.
    path: PathBuf,
    /// The path as the user gave it, for messages.
    shown: PathBuf,
    /// Which directory was at the path when it was [pinned](Folder::pinned).
    identity: Option<Identity>,
    /// For the files that are created in it.
    permissions: Permissions,
}

/// An open file.
pub(in crate::store) struct File {
    inner: Box<dyn DiskFile>,
    /// The path as the user knows it, for messages.
    shown: PathBuf,
}

impl Folder {
    pub fn new(disk: Arc<dyn Disk>, path: &Path, permissions: Permissions) -> Folder {
        let shown = if path.as_os_str().is_empty() { Path::new(".") } else { path };
        Folder {
            path: disk.absolute(shown),
            shown: shown.into(),
            disk,
            identity: None,
            permissions,
        }
    }

    /// The directory that is at the path now. If another takes its place, the result refuses to
    /// create, rename or remove anything, and to open any file for writing.
    pub fn pinned(self) -> Result<Folder, Error> {
        let status = if_present(self.disk.status(&self.path));
        let status = status.map_err(failure(&self.shown, "cannot look up the directory"))?;
        Ok(Folder { identity: status.map(|status| status.identity), ..self })
    }

    /// Fails if the pinned directory is no longer at its path. Otherwise gives the version of its
    /// names, if that can be relied on.
    pub fn check_in_place(&self) -> Result<Option<NamesVersion>, Error> {
        let Some(identity) = self.identity else { return Ok(None) };
        let status = if_present(self.disk.status(&self.path));
        match status.map_err(failure(&self.shown, "cannot look up the directory"))? {
            Some(status) if status.identity == identity => Ok(status.names),
            _ => Err(Error::replaced(
                self.location(),
                "the directory was moved, deleted or replaced",
            )),
        }
    }

    /// Fails unless `name` still stands for the file with this `identity`.
    pub fn check_holds(&self, name: &str, identity: Identity) -> Result<(), Error> {
        let status = if_present(self.disk.status(&self.path.join(name)));
        match status.map_err(self.failure_of(name, "cannot look up the file"))? {
            Some(status) if status.identity == identity => Ok(()),
            _ => Err(self.lost(name)),
        }
    }

    /// The error for a file that a handle relies on, and that is no longer there.
    pub fn lost(&self, name: &str) -> Error {
        Error::replaced(self.location_of(name), "the file was deleted or replaced")
    }

    pub fn location(&self) -> String {
        self.shown.display().to_string()
    }

    pub fn location_of(&self, name: &str) -> String {
        self.shown.join(name).display().to_string()
    }

    /// The names in it, or `None` if it is not a directory.
    pub fn list(&self) -> Result<Option<Vec<String>>, Error> {
        let names = if_present(self.disk.list(&self.path));
        names.map_err(failure(&self.shown, "cannot list the directory"))
    }

    /// The file called `name`, or `None` if there is none.
    pub fn find(&self, name: &str, mode: Mode) -> Result<Option<File>, Error> {
        let inner = if_present(self.disk.open(&self.path.join(name), mode));
        let inner = inner.map_err(self.failure_of(name, "cannot open the file"))?;
        // After opening, so that the file is known to come from the right directory.
        if mode == Mode::Write {
            self.check_in_place()?;
        }
        Ok(inner.map(|inner| File { inner, shown: self.shown.join(name) }))
    }

    /// The file called `name`, whose absence is damage.
    pub fn open(&self, name: &str, mode: Mode) -> Result<File, Error> {
        self.find(name, mode)?
            .ok_or_else(|| Error::damaged(self.location_of(name), "the file is missing"))
    }

    /// The file called `name`, open for writing, and created empty if it is missing.
    pub fn open_or_create(&self, name: &str) -> Result<File, Error> {
        self.check_in_place()?;
        let inner = self.disk.create(&self.path.join(name), &self.permissions);
        let inner = inner.map_err(self.failure_of(name, "cannot create or open the file"))?;
        Ok(File { inner, shown: self.shown.join(name) })
    }

    /// An empty file called `name`, in place of any that was there.
    pub fn replace(&self, name: &str) -> Result<File, Error> {
        self.remove(name)?;
        self.open_or_create(name)
    }

    pub fn rename(&self, from: &str, to: &str) -> Result<(), Error> {
        self.check_in_place()?;
        let renamed = self.disk.rename(&self.path.join(from), &self.path.join(to));
        renamed.map_err(self.failure_of(from, "cannot rename the file"))
    }

    pub fn remove(&self, name: &str) -> Result<(), Error> {
        self.check_in_place()?;
        let removed = if_present(self.disk.remove(&self.path.join(name)));
        removed.map(drop).map_err(self.failure_of(name, "cannot remove the file"))
    }

    pub fn sync(&self, purpose: Purpose) -> Result<(), Error> {
        let unsupported = "this file system cannot sync a directory, so a power cut could lose the \
            database's files; keep the database on a local file system, or in PostgreSQL";
        self.disk.sync_directory(&self.path, purpose).map_err(|cause| {
            let context = if is_unsupported(&cause) { unsupported } else { CANNOT_SYNC_DIRECTORY };
            Error::io_while(&self.shown, context, cause)
        })
    }

    /// Gives the directory itself its permissions.
    pub fn protect(&self, is_new: bool) -> Result<(), Error> {
        let protected = self.disk.protect(&self.path, &self.permissions, is_new);
        protected.map_err(failure(&self.shown, "cannot set the directory's permissions"))
    }

    /// Makes it exist durably, with any missing parents, and tells whether it is new.
    pub fn create(&self) -> Result<bool, Error> {
        let is_missing = |path: &&Path| {
            path.file_name().is_some() && matches!(if_present(self.disk.list(path)), Ok(None))
        };
        let missing: Vec<&Path> = self.path.ancestors().take_while(is_missing).collect();
        // An interrupted attempt may have made the deepest one that exists, and not synced it.
        if let Some(existing) = self.path.ancestors().nth(missing.len()) {
            self.sync_parent(existing)?;
        }
        for (height, path) in missing.iter().enumerate().rev() {
            match self.disk.create_directory(path) {
                Err(error) if error.kind() != ErrorKind::AlreadyExists => {
                    let shown = self.shown.ancestors().nth(height).unwrap_or(path);
                    return Err(Error::io_while(shown, "cannot create the directory", error));
                }
                _ => self.sync_parent(path)?,
            }
        }
        Ok(!missing.is_empty())
    }

    fn sync_parent(&self, path: &Path) -> Result<(), Error> {
        use ErrorKind::{InvalidInput, PermissionDenied, ReadOnlyFilesystem};
        let Some(parent) = path.parent() else { return Ok(()) };
        let parent = if parent.as_os_str().is_empty() { Path::new(".") } else { parent };
        self.disk.sync_directory(parent, Purpose::Parent).or_else(|error| match error.kind() {
            // Somebody else's directory, or a read-only one above a mount point.
            InvalidInput | PermissionDenied | ReadOnlyFilesystem => Ok(()),
            _ => Err(Error::io_while(parent, CANNOT_SYNC_DIRECTORY, error)),
        })
    }

    fn failure_of(&self, name: &str, context: &'static str) -> impl FnOnce(io::Error) -> Error {
        move |cause| Error::io_while(&self.shown.join(name), context, cause)
    }
}

impl File {
    pub fn location(&self) -> String {
        self.shown.display().to_string()
    }

    pub fn identity(&self) -> Result<Identity, Error> {
        self.inner.identity().map_err(failure(&self.shown, "cannot look up the file"))
    }

    /// The error for a file that no longer holds what this handle has read from it or written to it.
    pub fn overwritten(&self) -> Error {
        Error::replaced(self.location(), "the file was overwritten")
    }

    pub fn damaged_at(&self, offset: u64, detail: impl Display) -> Error {
        let (location, detail) = (self.location(), detail.to_string());
        Error::Damaged { location, offset: Some(offset), detail }
    }

    pub fn unreadable(&self, cause: io::Error) -> Error {
        Error::io_while(&self.shown, CANNOT_READ, cause)
    }

    /// For a `cause` that says by itself what went wrong.
    pub fn failed(&self, cause: io::Error) -> Error {
        Error::io(&self.shown, cause)
    }

    pub fn length(&self) -> Result<u64, Error> {
        self.inner.length().map_err(failure(&self.shown, "cannot find the file's length"))
    }

    /// Fills `buffer`, stopping short only at the end of the file, and says how far it got.
    pub fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<usize, Error> {
        self.inner.read_at(offset, buffer).map_err(failure(&self.shown, CANNOT_READ))
    }

    /// The bytes from `offset` on, as a stream.
    pub fn stream(&self, offset: u64) -> impl io::Read {
        Stream { file: &*self.inner, offset }
    }

    pub fn write_at(&self, offset: u64, bytes: &[u8]) -> Result<(), Error> {
        self.inner.write_at(offset, bytes).map_err(failure(&self.shown, "cannot write the file"))
    }

    pub fn resize(&self, length: u64) -> Result<(), Error> {
        self.inner.resize(length).map_err(failure(&self.shown, "cannot change the file's length"))
    }

    pub fn sync(&self, purpose: Purpose) -> Result<(), Error> {
        let unsupported = "this file system cannot sync a file, so no commit could be made \
            durable; keep the database on a local file system, or in PostgreSQL";
        self.inner.sync(purpose).map_err(|cause| {
            let context = if is_unsupported(&cause) { unsupported } else { "cannot sync the file" };
            Error::io_while(&self.shown, context, cause)
        })
    }

    pub fn try_lock(&mut self, lock: Lock) -> Result<bool, Error> {
        let context = "cannot lock the file, which is how processes keep out of each other's way";
        self.inner.try_lock(lock).map_err(failure(&self.shown, context))
    }

    pub fn unlock(&mut self) {
        self.inner.unlock();
    }
}

struct Stream<'a> {
    file: &'a dyn DiskFile,
    offset: u64,
}

impl io::Read for Stream<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.file.read_at(self.offset, buffer)?;
        self.offset += read as u64;
        Ok(read)
    }
}

fn failure(path: &Path, context: &'static str) -> impl FnOnce(io::Error) -> Error {
    move |cause| Error::io_while(path, context, cause)
}

/// Whether a sync failed because the file system has no such thing. Linux says so with `EINVAL`.
fn is_unsupported(cause: &io::Error) -> bool {
    matches!(cause.kind(), ErrorKind::InvalidInput | ErrorKind::Unsupported)
}

fn if_present<T>(result: io::Result<T>) -> io::Result<Option<T>> {
    result.map(Some).or_else(|error| match error.kind() {
        ErrorKind::NotFound | ErrorKind::NotADirectory => Ok(None),
        _ => Err(error),
    })
}
