//! The one handle that may change a directory.
//!
//! `append` and `save` share only locks that are never held during I/O. After the first failure
//! of either, nothing more is written: what a failed write or sync left behind is unknown.

use std::iter;
use std::sync::OnceLock;

use parking_lot::Mutex;

use super::locks;
use crate::Error;
use crate::model::{Key, Seq};
use crate::store::disk::{File, Folder, Mode, Purpose};
use crate::store::history::{self, History};
use crate::store::recovery::{self, Recovered};
use crate::store::snapshot::{SnapshotFile, Summary};
use crate::store::wal::{self, Appender, Link};
use crate::store::{Contents, Frame, Snapshot};

pub(super) struct Writer {
    folder: Folder,
    pub appender: Mutex<Appender>,
    /// The segments that are in use, oldest first.
    links: Mutex<Vec<Link>>,
    /// The records after the snapshot.
    recent: Mutex<History>,
    snapshot: SnapshotFile,
    failure: OnceLock<Error>,
    _lock: File,
}

impl Writer {
    pub fn open(folder: Folder) -> Result<(Writer, Contents), Error> {
        let lock = locks::become_writer(&folder)?;
        let Recovered { snapshot, summary, contents, cursor, found } =
            recovery::recover(&folder, Mode::Write, Seq(0))?;
        // The creator may have been killed between its rename and its sync.
        folder.sync(Purpose::InheritedNames)?;
        let appender = Appender::resume(&folder, &cursor, contents.torn_bytes, found.last)?;
        let writer = Writer {
            folder,
            appender: Mutex::new(appender),
            links: Mutex::new(iter::once(summary.start).chain(found.links).collect()),
            recent: Mutex::new(recovery::recent(&contents)),
            snapshot,
            failure: OnceLock::new(),
            _lock: lock,
        };
        Ok((writer, contents))
    }

    pub fn append(&self, frame: &Frame) -> Result<(), Error> {
        let mut appender = self.appender.lock();
        self.check_running()?;
        self.recent.lock().check_next(frame)?;
        if frame.is_empty() {
            return Ok(());
        }
        if u32::try_from(frame.bytes().len()).is_err() {
            return Err(Error::Invalid("one commit cannot take 4 GiB or more".into()));
        }
        self.snapshot.make_way(frame.bytes().len());
        let link = appender.prepare(&self.folder, frame).map_err(|error| self.halt(error))?;
        if link.first == frame.first() {
            let mut links = self.links.lock();
            links.push(link);
            links.dedup();
        }
        appender.append(frame).map_err(|it| Error::OutcomeUnknown(Box::new(self.halt(it))))?;
        self.recent.lock().push(frame);
        Ok(())
    }

    pub fn save(&self, snapshot: Snapshot<'_>) -> Result<(), Error> {
        let Snapshot { seq, expired, pages } = snapshot;
        self.check_running()?;
        let _lock = locks::change_snapshot(&self.folder)?;
        let previous = self.snapshot.summary()?;
        let expired = expired.min(seq).max(previous.expired);
        let records = previous.seq.max(expired).next()..seq.next();
        let (chunks, durable) = {
            let recent = self.recent.lock();
            recent.check_snapshot(previous.seq, seq)?;
            (recent.chunks(records.clone()), recent.last())
        };
        let start = self.links.lock().iter().copied().rfind(|link| link.first <= seq.next());
        let start = start.unwrap_or(previous.start);
        let summary = Summary { id: previous.id, seq, expired, durable, start };
        self.snapshot.save(summary, pages, &chunks, records).map_err(|error| self.halt(error))?;
        history::forget(&self.recent, seq);
        self.links.lock().retain(|link| link.first >= start.first);
        wal::prune(&self.folder, start.first).map_err(|error| self.halt(error))
    }

    pub fn history(&self, first: Seq, count: usize) -> Result<Vec<Frame>, Error> {
        history::read(&self.recent, first, count, |wanted| self.snapshot.history(wanted))
    }

    pub fn find_key(&self, key: &Key) -> Result<Option<Seq>, Error> {
        // In this order, because a key reaches the snapshot before it leaves memory.
        let recent = self.recent.lock().find_key(key);
        if recent.is_some() { Ok(recent) } else { self.snapshot.find_key(key) }
    }

    pub fn read_back(&self) -> Result<Contents, Error> {
        let _lock = locks::read_snapshot(&self.folder)?;
        let durable = self.recent.lock().last();
        Ok(recovery::recover(&self.folder, Mode::Read, durable)?.contents)
    }

    /// Records where the log ends, in a snapshot that changes nothing else.
    pub fn close(self) -> Result<(), Error> {
        if self.failure.get().is_some() {
            return Ok(());
        }
        let Summary { seq, expired, durable, .. } = self.snapshot.summary()?;
        if durable == self.recent.lock().last() {
            return Ok(());
        }
        self.save(Snapshot { seq, expired, pages: &mut iter::empty() })
    }

    fn check_running(&self) -> Result<(), Error> {
        self.failure.get().map_or(Ok(()), |cause| Err(Error::Halted(Box::new(cause.clone()))))
    }

    fn halt(&self, error: Error) -> Error {
        self.failure.get_or_init(|| error.clone());
        error
    }
}
