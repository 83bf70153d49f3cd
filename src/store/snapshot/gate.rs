//! Stands between redb and its file, and decides when the file may change.
//!
//! redb writes whenever it opens or closes a database. While the gate is shut, such writes wait
//! in memory, where redb reads them back. So a reader, or an open that fails, changes nothing,
//! and a writer changes the file only while it holds the snapshot lock. Nothing passes the gate
//! once another program has overwritten the file, because that would ruin a restored backup.

use std::collections::VecDeque;
use std::fmt;
use std::sync::Arc;

use redb::{BackendError, StorageBackend};

use super::checksums::Checksums;
use super::header::Header;
use super::pace::{Pace, SMALLEST_PIECE};
use crate::Error;
use crate::store::disk::{File, Purpose};
use crate::sync::{Mutex, RwLock};

/// A file whose writes can be held back. It starts shut.
pub(super) struct Gate {
    pub file: File,
    pub pace: Pace,
    checksums: Checksums,
    /// What the file began with when it was opened, or when this gate last wrote there.
    header: RwLock<Header>,
    state: Mutex<State>,
}

struct State {
    is_open: bool,
    is_abandoned: bool,
    /// The length that redb believes the file to have.
    length: u64,
    waiting: VecDeque<Change<Arc<[u8]>>>,
}

#[derive(Clone)]
enum Change<Bytes> {
    Write(u64, Bytes),
    Resize(u64),
    Sync,
}

impl Gate {
    pub fn new(file: File) -> Result<Gate, Error> {
        let (length, waiting) = (file.length()?, VecDeque::new());
        let state = State { is_open: false, is_abandoned: false, length, waiting };
        Ok(Gate {
            header: RwLock::new(Header::read(&file)?),
            file,
            pace: Pace::new(),
            checksums: Checksums::default(),
            state: Mutex::new(state),
        })
    }

    /// Carries out what is waiting, in order, and lets through whatever `work` writes.
    pub fn open_for<T>(&self, work: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
        while let Some(change) = self.next_or_open() {
            self.apply(&change)?;
            self.state.lock().waiting.pop_front();
        }
        let result = work();
        self.state.lock().is_open = false;
        result
    }

    /// Whether `file` begins as this gate has left its own file.
    pub fn has_header_of(&self, file: &File) -> Result<bool, Error> {
        let header = self.header.read();
        Ok(Header::read(file)? == *header)
    }

    /// Only for a file that no other handle may change now.
    pub fn check_not_overwritten(&self) -> Result<(), Error> {
        if self.has_header_of(&self.file)? { Ok(()) } else { Err(self.file.overwritten()) }
    }

    /// Makes every later read fail.
    pub fn abandon(&self) {
        self.state.lock().is_abandoned = true;
    }

    fn next_or_open(&self) -> Option<Change<Arc<[u8]>>> {
        let mut state = self.state.lock();
        state.is_open = state.waiting.is_empty();
        state.waiting.front().cloned()
    }

    fn submit(&self, change: Change<&[u8]>) -> Result<(), Error> {
        if let Change::Write(offset, bytes) = change {
            self.checksums.note_write(offset, bytes);
        }
        let mut state = self.state.lock();
        if let Change::Resize(length) = change {
            self.checksums.note_resize(length);
            state.length = length;
        }
        if state.is_open {
            drop(state);
            return self.apply(&change);
        }
        state.waiting.push_back(match change {
            Change::Write(offset, bytes) => Change::Write(offset, bytes.into()),
            Change::Resize(length) => Change::Resize(length),
            Change::Sync => Change::Sync,
        });
        Ok(())
    }

    fn apply(&self, change: &Change<impl AsRef<[u8]>>) -> Result<(), Error> {
        match change {
            Change::Write(offset, bytes) => {
                let offsets = (*offset..).step_by(SMALLEST_PIECE);
                for (piece, offset) in bytes.as_ref().chunks(SMALLEST_PIECE).zip(offsets) {
                    self.write(offset, piece)?;
                    if self.pace.note_write(piece.len()) {
                        self.sync(Purpose::Pacing)?;
                    }
                }
                Ok(())
            }
            Change::Resize(length) => {
                self.check_not_overwritten()?;
                self.file.resize(*length)
            }
            Change::Sync => self.sync(Purpose::Snapshot),
        }
    }

    fn write(&self, offset: u64, bytes: &[u8]) -> Result<(), Error> {
        self.check_not_overwritten()?;
        if offset >= Header::BYTES as u64 {
            return self.file.write_at(offset, bytes);
        }
        let mut header = self.header.write();
        let written = self.file.write_at(offset, bytes);
        // Even a write that fails may have changed it.
        *header = Header::read(&self.file)?;
        written
    }

    fn sync(&self, purpose: Purpose) -> Result<(), Error> {
        self.pace.note_sync();
        self.file.sync(purpose)
    }

    fn read(&self, offset: u64, buffer: &mut [u8]) -> Result<(), Error> {
        let state = self.state.lock();
        if state.is_abandoned {
            return Err(Error::Closed);
        }
        let waiting = state.waiting.clone();
        drop(state);
        let mut known = self.file.read_at(offset, buffer)?;
        buffer[known..].fill(0);
        let size = buffer.len() as u64;
        let place = |position: u64| position.saturating_sub(offset).min(size) as usize;
        for change in waiting {
            match change {
                Change::Write(start, bytes) => {
                    let target = &mut buffer[place(start)..place(start + bytes.len() as u64)];
                    if !target.is_empty() {
                        let skipped = offset.saturating_sub(start) as usize;
                        target.copy_from_slice(&bytes[skipped..skipped + target.len()]);
                    }
                }
                Change::Resize(length) => {
                    known = place(length);
                    buffer[known..].fill(0);
                }
                Change::Sync => {}
            }
        }
        if known < buffer.len() {
            return Err(self.file.damaged_at(offset, "the file is cut short"));
        }
        match self.checksums.find_change(offset, buffer) {
            Some(block) => Err(self.file.damaged_at(block, "it has changed while it was open")),
            None => Ok(()),
        }
    }
}

/// redb's end of a gate. Its errors carry ours.
pub(super) struct Backend(pub Arc<Gate>);

impl StorageBackend for Backend {
    fn len(&self) -> Result<u64, BackendError> {
        Ok(self.0.state.lock().length)
    }

    fn read(&self, offset: u64, buffer: &mut [u8]) -> Result<(), BackendError> {
        self.0.read(offset, buffer).map_err(wrap)
    }

    fn set_len(&self, length: u64) -> Result<(), BackendError> {
        self.0.submit(Change::Resize(length)).map_err(wrap)
    }

    fn sync_data(&self) -> Result<(), BackendError> {
        self.0.submit(Change::Sync).map_err(wrap)
    }

    fn write(&self, offset: u64, bytes: &[u8]) -> Result<(), BackendError> {
        self.0.submit(Change::Write(offset, bytes)).map_err(wrap)
    }
}

impl fmt::Debug for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.file.location())
    }
}

fn wrap(error: Error) -> BackendError {
    BackendError::Other(Box::new(error))
}
