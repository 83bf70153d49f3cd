//! The operating system's files. What differs between platforms is here and in `permissions`.

use std::fs::{self, OpenOptions, TryLockError};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use super::{Disk, DiskFile, Identity, Lock, Mode, NamesVersion, Permissions, Purpose, Status};

/// Two changes to a directory get the same time if they fall within one tick of the system's coarse
/// clock. That is at most 10 ms on Linux, and 16 ms on Windows.
const CLOCK_TICK: Duration = Duration::from_millis(20);

/// The same for file systems that store no fractions of a second. FAT counts in twos.
const WHOLE_SECONDS_TICK: Duration = Duration::from_secs(2);

/// The real file system.
pub(crate) struct RealDisk;

struct RealFile {
    file: fs::File,
    mode: Mode,
    is_locked: bool,
}

impl Disk for RealDisk {
    fn absolute(&self, path: &Path) -> PathBuf {
        // A process may lack the right to search the directories above its own, as after `sudo -u`.
        // Then only the relative path works.
        let is_reachable = || std::env::current_dir().and_then(fs::metadata).is_ok();
        let absolute = std::path::absolute(path).ok();
        absolute.filter(|_| path.is_absolute() || is_reachable()).unwrap_or_else(|| path.into())
    }

    fn status(&self, path: &Path) -> io::Result<Status> {
        let metadata = fs::metadata(path)?;
        let changed = last_change(&metadata);
        let tick = if changed.subsec_nanos() == 0 { WHOLE_SECONDS_TICK } else { CLOCK_TICK };
        let is_settled = since_epoch(SystemTime::now()).abs_diff(changed) > tick;
        let names = is_settled.then_some(NamesVersion(changed.as_nanos()));
        Ok(Status { identity: identity_at(path, &metadata)?, names })
    }

    fn open(&self, path: &Path, mode: Mode) -> io::Result<Box<dyn DiskFile>> {
        let open = |write| OpenOptions::new().read(true).write(write).open(path);
        let file = match mode {
            // Windows syncs only through a handle that may write.
            Mode::Read if cfg!(windows) => open(true).or_else(|_| open(false)),
            Mode::Read => open(false),
            Mode::Write => open(true),
        }?;
        Ok(Box::new(RealFile { file, mode, is_locked: false }))
    }

    fn create(&self, path: &Path, permissions: &Permissions) -> io::Result<Box<dyn DiskFile>> {
        match permissions.create_file(path) {
            Ok(file) => Ok(Box::new(RealFile { file, mode: Mode::Write, is_locked: false })),
            Err(error) if error.kind() == ErrorKind::AlreadyExists => self.open(path, Mode::Write),
            Err(error) => Err(error),
        }
    }

    fn protect(&self, path: &Path, permissions: &Permissions, is_new: bool) -> io::Result<()> {
        permissions.protect_directory(path, is_new)
    }

    fn list(&self, path: &Path) -> io::Result<Vec<String>> {
        fs::read_dir(path)?.map(|entry| Ok(entry?.file_name().to_string_lossy().into())).collect()
    }

    fn create_directory(&self, path: &Path) -> io::Result<()> {
        fs::create_dir(path)
    }

    fn rename(&self, from: &Path, to: &Path) -> io::Result<()> {
        fs::rename(from, to)
    }

    fn remove(&self, path: &Path) -> io::Result<()> {
        fs::remove_file(path)
    }

    #[cfg(unix)]
    fn sync_directory(&self, path: &Path, _: Purpose) -> io::Result<()> {
        fs::File::open(path)?.sync_all()
    }

    #[cfg(windows)]
    fn sync_directory(&self, path: &Path, _: Purpose) -> io::Result<()> {
        use std::os::windows::fs::OpenOptionsExt;
        const BACKUP_SEMANTICS: u32 = 0x0200_0000;
        OpenOptions::new().write(true).custom_flags(BACKUP_SEMANTICS).open(path)?.sync_all()
    }
}

impl DiskFile for RealFile {
    fn identity(&self) -> io::Result<Identity> {
        identity_of(&self.file)
    }

    fn length(&self) -> io::Result<u64> {
        Ok(self.file.metadata()?.len())
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        repeat(buffer.len(), |done| read_at(&self.file, &mut buffer[done..], offset + done as u64))
    }

    fn write_at(&self, offset: u64, bytes: &[u8]) -> io::Result<()> {
        let write = |done| write_at(&self.file, &bytes[done..], offset + done as u64);
        if repeat(bytes.len(), write)? < bytes.len() {
            return Err(ErrorKind::WriteZero.into());
        }
        Ok(())
    }

    fn resize(&self, length: u64) -> io::Result<()> {
        self.file.set_len(length)
    }

    fn sync(&self, _: Purpose) -> io::Result<()> {
        use ErrorKind::{InvalidInput, PermissionDenied, ReadOnlyFilesystem};
        self.file.sync_data().or_else(|error| match (self.mode, error.kind()) {
            // A read-only medium may refuse the call, and has nothing to sync.
            (Mode::Read, InvalidInput | PermissionDenied | ReadOnlyFilesystem) => Ok(()),
            _ => Err(error),
        })
    }

    fn try_lock(&mut self, lock: Lock) -> io::Result<bool> {
        let attempt = match lock {
            Lock::Shared => self.file.try_lock_shared(),
            Lock::Exclusive => self.file.try_lock(),
        };
        self.is_locked = match attempt {
            Ok(()) => true,
            Err(TryLockError::WouldBlock) => false,
            Err(TryLockError::Error(error)) => return Err(error),
        };
        Ok(self.is_locked)
    }

    fn unlock(&mut self) {
        if std::mem::take(&mut self.is_locked) {
            // Unlocking a lock that is held cannot fail.
            let _ = self.file.unlock();
        }
    }
}

impl Drop for RealFile {
    fn drop(&mut self) {
        // Closing is not enough while a child process that is just starting shares the handle.
        self.unlock();
    }
}

#[cfg(unix)]
fn identity_at(_: &Path, metadata: &fs::Metadata) -> io::Result<Identity> {
    use std::os::unix::fs::MetadataExt;
    Ok(Identity(metadata.dev(), metadata.ino()))
}

#[cfg(unix)]
fn identity_of(file: &fs::File) -> io::Result<Identity> {
    identity_at(Path::new(""), &file.metadata()?)
}

#[cfg(windows)]
fn identity_at(path: &Path, _: &fs::Metadata) -> io::Result<Identity> {
    identity_of(winapi_util::Handle::from_path_any(path)?.as_file())
}

/// The time of creation would not do: a new file can inherit it from the one whose name it takes.
#[cfg(windows)]
fn identity_of(file: &fs::File) -> io::Result<Identity> {
    let information = winapi_util::file::information(file)?;
    Ok(Identity(information.volume_serial_number(), information.file_index()))
}

/// Not the time of modification, because `cp -a` and `rsync` set that back.
#[cfg(unix)]
fn last_change(metadata: &fs::Metadata) -> Duration {
    use std::os::unix::fs::MetadataExt;
    let seconds = Duration::from_secs(metadata.ctime().unsigned_abs());
    seconds.saturating_add(Duration::from_nanos(metadata.ctime_nsec().unsigned_abs()))
}

#[cfg(windows)]
fn last_change(metadata: &fs::Metadata) -> Duration {
    since_epoch(metadata.modified().unwrap_or_else(|_| SystemTime::now()))
}

fn since_epoch(time: SystemTime) -> Duration {
    time.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default()
}

/// Calls `transfer` with the bytes done so far, until `total` are done or it does none.
fn repeat(total: usize, mut transfer: impl FnMut(usize) -> io::Result<usize>) -> io::Result<usize> {
    let mut done = 0;
    while done < total {
        match uninterrupted(|| transfer(done))? {
            0 => break,
            bytes => done += bytes,
        }
    }
    Ok(done)
}

fn uninterrupted<T>(mut call: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    loop {
        match call() {
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            result => return result,
        }
    }
}

fn read_at(file: &fs::File, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
    #[cfg(unix)]
    return std::os::unix::fs::FileExt::read_at(file, buffer, offset);
    #[cfg(windows)]
    return std::os::windows::fs::FileExt::seek_read(file, buffer, offset);
}

fn write_at(file: &fs::File, bytes: &[u8], offset: u64) -> io::Result<usize> {
    #[cfg(unix)]
    return std::os::unix::fs::FileExt::write_at(file, bytes, offset);
    #[cfg(windows)]
    return std::os::windows::fs::FileExt::seek_write(file, bytes, offset);
}
