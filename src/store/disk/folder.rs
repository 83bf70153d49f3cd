//! A directory and its files on some disk. Every error that they give names its path.

use std::fmt::Display;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Disk, DiskFile, Lock, Mode, Permissions, Purpose};
use crate::Error;

/// A directory, which may not exist yet.
#[derive(Clone)]
pub(in crate::store) struct Folder {
    disk: Arc<dyn Disk>,
    path: PathBuf,
    /// For the files that are created in it.
    permissions: Permissions,
}

/// An open file.
pub(in crate::store) struct File {
    inner: Box<dyn DiskFile>,
    path: PathBuf,
}

impl Folder {
    pub fn new(disk: Arc<dyn Disk>, path: &Path, permissions: Permissions) -> Folder {
        let path = if path.as_os_str().is_empty() { Path::new(".") } else { path };
        Folder { disk, path: path.into(), permissions }
    }

    fn at(&self, path: &Path) -> Folder {
        Folder::new(self.disk.clone(), path, Permissions::Usual)
    }

    pub fn location(&self) -> String {
        self.path.display().to_string()
    }

    pub fn location_of(&self, name: &str) -> String {
        self.path.join(name).display().to_string()
    }

    /// The names in it, or `None` if it is not a directory.
    pub fn list(&self) -> Result<Option<Vec<String>>, Error> {
        if_present(self.disk.list(&self.path)).map_err(at(&self.path))
    }

    /// The file called `name`, or `None` if there is none.
    pub fn find(&self, name: &str, mode: Mode) -> Result<Option<File>, Error> {
        let path = self.path.join(name);
        let inner = if_present(self.disk.open(&path, mode)).map_err(at(&path))?;
        Ok(inner.map(|inner| File { inner, path }))
    }

    /// The file called `name`, whose absence is damage.
    pub fn open(&self, name: &str, mode: Mode) -> Result<File, Error> {
        self.find(name, mode)?
            .ok_or_else(|| Error::damaged(self.location_of(name), "the file is missing"))
    }

    /// The file called `name`, open for writing, and created empty if it is missing.
    pub fn open_or_create(&self, name: &str) -> Result<File, Error> {
        let path = self.path.join(name);
        Ok(File { inner: self.disk.create(&path, &self.permissions).map_err(at(&path))?, path })
    }

    /// An empty file called `name`, in place of any that was there.
    pub fn replace(&self, name: &str) -> Result<File, Error> {
        self.remove(name)?;
        self.open_or_create(name)
    }

    pub fn rename(&self, from: &str, to: &str) -> Result<(), Error> {
        let from = self.path.join(from);
        self.disk.rename(&from, &self.path.join(to)).map_err(at(&from))
    }

    pub fn remove(&self, name: &str) -> Result<(), Error> {
        let path = self.path.join(name);
        if_present(self.disk.remove(&path)).map(drop).map_err(at(&path))
    }

    pub fn sync(&self, purpose: Purpose) -> Result<(), Error> {
        self.disk.sync_directory(&self.path, purpose).map_err(at(&self.path))
    }

    /// Gives the directory itself its permissions.
    pub fn protect(&self, is_new: bool) -> Result<(), Error> {
        self.disk.protect(&self.path, &self.permissions, is_new).map_err(at(&self.path))
    }

    /// Makes it exist durably, with any missing parents, and tells whether it is new.
    pub fn create(&self) -> Result<bool, Error> {
        let is_missing = |path: &&Path| {
            let listing = self.at(path).list();
            path.file_name().is_some() && matches!(listing, Ok(None))
        };
        let missing: Vec<&Path> = self.path.ancestors().take_while(is_missing).collect();
        // An interrupted attempt may have made the deepest one that exists, and not synced it.
        if let Some(existing) = self.path.ancestors().nth(missing.len()) {
            self.sync_parent(existing)?;
        }
        for path in missing.iter().rev() {
            match self.disk.create_directory(path) {
                Err(error) if error.kind() != ErrorKind::AlreadyExists => {
                    return Err(Error::io(path, error));
                }
                _ => self.sync_parent(path)?,
            }
        }
        Ok(!missing.is_empty())
    }

    fn sync_parent(&self, path: &Path) -> Result<(), Error> {
        use ErrorKind::{InvalidInput, PermissionDenied, ReadOnlyFilesystem};
        let Some(parent) = path.parent() else { return Ok(()) };
        let parent = self.at(parent).path;
        self.disk.sync_directory(&parent, Purpose::Parent).or_else(|error| match error.kind() {
            // Somebody else's directory, or a read-only one above a mount point.
            InvalidInput | PermissionDenied | ReadOnlyFilesystem => Ok(()),
            _ => Err(Error::io(&parent, error)),
        })
    }
}

impl File {
    pub fn location(&self) -> String {
        self.path.display().to_string()
    }

    pub fn damaged_at(&self, offset: u64, detail: impl Display) -> Error {
        let (location, detail) = (self.location(), detail.to_string());
        Error::Damaged { location, offset: Some(offset), detail }
    }

    pub fn failed(&self, cause: io::Error) -> Error {
        Error::io(&self.path, cause)
    }

    pub fn length(&self) -> Result<u64, Error> {
        self.inner.length().map_err(at(&self.path))
    }

    /// Fills `buffer`, stopping short only at the end of the file, and says how far it got.
    pub fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<usize, Error> {
        self.inner.read_at(offset, buffer).map_err(at(&self.path))
    }

    /// The bytes from `offset` on, as a stream.
    pub fn stream(&self, offset: u64) -> impl io::Read {
        Stream { file: &*self.inner, offset }
    }

    pub fn write_at(&self, offset: u64, bytes: &[u8]) -> Result<(), Error> {
        self.inner.write_at(offset, bytes).map_err(at(&self.path))
    }

    pub fn resize(&self, length: u64) -> Result<(), Error> {
        self.inner.resize(length).map_err(at(&self.path))
    }

    pub fn sync(&self, purpose: Purpose) -> Result<(), Error> {
        self.inner.sync(purpose).map_err(at(&self.path))
    }

    /// The file, locked until it is dropped.
    pub fn locked(mut self, lock: Lock) -> Result<File, Error> {
        self.inner.lock(lock).map_err(at(&self.path))?;
        Ok(self)
    }

    pub fn try_lock(&mut self, lock: Lock) -> Result<bool, Error> {
        self.inner.try_lock(lock).map_err(at(&self.path))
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

fn at(path: &Path) -> impl FnOnce(io::Error) -> Error {
    move |cause| Error::io(path, cause)
}

fn if_present<T>(result: io::Result<T>) -> io::Result<Option<T>> {
    result.map(Some).or_else(|error| match error.kind() {
        ErrorKind::NotFound | ErrorKind::NotADirectory => Ok(None),
        _ => Err(error),
    })
}
