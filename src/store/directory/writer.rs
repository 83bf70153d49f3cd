//! A handle that may change a directory, alone or in turns with others.
//!
//! The two differ in little more than that the sole writer keeps the turn once it has it. After the
//! first failed write, nothing more is written: what that left behind is unknown.

use std::sync::OnceLock;
use std::time::Duration;

use super::reader::Reader;
use super::sentry::Occasion;
use super::turn::Turn;
use super::{locks, saving};
use crate::Error;
use crate::model::Seq;
use crate::store::disk::{File, Folder, Lock, Mode};
use crate::store::snapshot::SnapshotFile;
use crate::store::wal::Appender;
use crate::store::{Appended, Contents, Frame, News, Snapshot};
use crate::sync::Mutex;

/// The sole writer's turn timeout. Only readers can be in its way, and normally for an instant.
const SOLE_PATIENCE: Duration = Duration::from_secs(5);

/// How long a snapshot waits for the snapshot lock before it is put off. It is short, because
/// commits wait for a snapshot once the next one is overdue.
const SAVE_PATIENCE: Duration = Duration::from_millis(100);

/// How long closing waits for that lock, to record where the log ends. It is longer, because there
/// is no second attempt, but short enough not to be taken for a hang.
const CLOSE_PATIENCE: Duration = Duration::from_millis(500);

pub(super) struct Writer {
    /// How long it waits for its turn. `None` if it is the sole writer.
    turn_timeout: Option<Duration>,
    pub log: Mutex<Log>,
    failure: OnceLock<Error>,
    lock: File,
}

pub(super) struct Log {
    pub appender: Appender,
    /// Its files are made on first use, so that nothing is added to a directory of format 1.
    turn: Option<Turn>,
    has_turn: bool,
}

impl Writer {
    pub fn open(
        folder: Folder,
        turn_timeout: Option<Duration>,
    ) -> Result<(Reader, Writer, Contents), Error> {
        let is_sole = turn_timeout.is_none();
        let lock = if is_sole { Lock::Exclusive } else { Lock::Shared };
        let lock =
            locks::become_writer(&folder, lock, turn_timeout.unwrap_or_default(), || Ok(()))?;
        let (reader, contents, end) = Reader::open(folder, Mode::Write, is_sole)?;
        reader.sentry.watch_lock(locks::WRITER, &lock)?;
        let leads_at_once = is_sole && !end.needs_upgrade;
        let log = Mutex::new(Log { appender: Appender::new(end), turn: None, has_turn: false });
        let writer = Writer { turn_timeout, log, failure: OnceLock::new(), lock };
        if leads_at_once {
            writer.lead(&mut writer.log.lock(), &reader)?;
        }
        Ok((reader, writer, contents))
    }

    /// Leaves the turn to `append` in two cases. In format 1, a request that is refused must change
    /// no file. And a handle that has to reload the schedule should not keep the others waiting.
    pub fn take_turn(&self, reader: &Reader, after: Seq) -> Result<News, Error> {
        let mut log = self.log.lock();
        self.check_running()?;
        if !log.has_turn {
            if let reload @ News::Reload(_) = reader.catch_up()? {
                return Ok(reload);
            }
            if !reader.needs_upgrade()? {
                self.lead(&mut log, reader)?;
            }
        }
        reader.news(after)
    }

    pub fn append(&self, reader: &Reader, frame: &Frame) -> Result<Appended, Error> {
        let mut log = self.log.lock();
        self.check_running()?;
        if !frame.is_empty() {
            self.lead(&mut log, reader)?;
        }
        if self.turn_timeout.is_some() && reader.last() >= frame.first() {
            return Ok(Appended::Overtaken);
        }
        reader.recent.lock().check_next(frame)?;
        if frame.is_empty() {
            reader.check_files(Occasion::Query)?;
            return Ok(Appended::Durable);
        }
        if u32::try_from(frame.bytes().len()).is_err() {
            return Err(Error::Invalid("one commit cannot take 4 GiB or more".into()));
        }
        let appender = &mut log.appender;
        reader.snapshot()?.make_way(frame.bytes().len());
        reader.check_files(Occasion::Commit)?;
        if appender.end.needs_upgrade {
            let lock = locks::change_snapshot(&reader.folder, self.patience())?;
            self.watch(upgrade(reader, &lock, appender))?;
        }
        self.watch(appender.prepare(&reader.folder, frame))?;
        self.watch(appender.append(frame)).map_err(|cause| Error::OutcomeUnknown(cause.into()))?;
        // If the files were replaced during the write, the frame may be in the old log only. Any
        // other failure of the check leaves it durable, and is for the next request to report.
        if !reader.sentry.has_same_names(&reader.folder)
            && let Err(cause) = reader.check_files(Occasion::Commit)
            && cause.is_replaced()
        {
            return Err(Error::OutcomeUnknown(cause.into()));
        }
        reader.lead_to(&appender.end)?;
        reader.recent.lock().push(frame);
        Ok(Appended::Durable)
    }

    /// Moves the mark, which shows this handle's commits to the others.
    pub fn end_turn(&self, reader: &Reader) {
        let Log { appender, turn: Some(turn), has_turn: has_turn @ true } = &mut *self.log.lock()
        else {
            return;
        };
        // If the mark cannot be written, a free turn tells the others to look beyond it. The next
        // commit tries again, and reports the failure.
        let mark_failed = !self.has_stopped(reader) && turn.mark(appender.end.last()).is_err();
        if self.turn_timeout.is_some() || mark_failed {
            reader.end_leading();
            turn.release();
            *has_turn = false;
        }
    }

    /// Failing to get the lock has written nothing, and so does not halt the writer.
    pub fn save(&self, reader: &Reader, snapshot: Snapshot<'_>) -> Result<(), Error> {
        self.check_running()?;
        reader.check_files(Occasion::Query)?;
        let lock = locks::change_snapshot(&reader.folder, SAVE_PATIENCE)?;
        self.watch(saving::save(reader, &lock, Some(snapshot)))
    }

    /// It does not wait for the snapshot lock, because all other writers would wait with it.
    pub fn compact(&self, reader: &Reader, snapshot: Snapshot<'_>) -> Result<(), Error> {
        let mut log = self.log.lock();
        self.lead(&mut log, reader)?;
        if snapshot.seq != reader.last() {
            // Another writer was quicker, in one of the cases in which `take_turn` takes none.
            return Err(Error::Locked { location: reader.folder.location(), waited: None });
        }
        let appender = &mut log.appender;
        reader.check_files(Occasion::Commit)?;
        let lock = locks::change_snapshot(&reader.folder, Duration::ZERO)?;
        if appender.end.needs_upgrade {
            self.watch(upgrade(reader, &lock, appender))?;
        }
        self.watch(appender.begin_segment(&reader.folder))?;
        reader.lead_to(&appender.end)?;
        self.watch(saving::compact(reader, &lock, snapshot, appender.end.segment.header.link))?;
        // This lets go of the old snapshot, so that the system frees its blocks.
        reader.check_files(Occasion::Commit)
    }

    /// The last writer to leave records where the log ends, in a snapshot that changes nothing else.
    pub fn close(mut self, reader: &Reader) -> Result<(), Error> {
        if self.has_stopped(reader) {
            return Ok(());
        }
        match self.record_end(reader) {
            // The log is durable without the record, and the next writer to close will make it.
            Err(Error::Locked { .. }) => Ok(()),
            recorded => recorded,
        }
    }

    fn record_end(&mut self, reader: &Reader) -> Result<(), Error> {
        if self.turn_timeout.is_some() && !locks::is_last_writer(&mut self.lock)? {
            return Ok(());
        }
        reader.check_files(Occasion::Query)?;
        reader.catch_up()?;
        let recorded = reader.snapshot()?.read(Seq(0), SnapshotFile::summary)?.durable;
        if reader.needs_upgrade()? || recorded >= reader.last() {
            return Ok(());
        }
        saving::save(reader, &locks::change_snapshot(&reader.folder, CLOSE_PATIENCE)?, None)
    }

    /// Takes the turn, unless this handle has it, and takes over the end of the log.
    fn lead(&self, log: &mut Log, reader: &Reader) -> Result<(), Error> {
        self.check_running()?;
        if log.has_turn {
            return Ok(());
        }
        if log.turn.is_none() {
            // Opening may create the turn's files, which must not happen in a restored copy.
            reader.check_files(Occasion::Query)?;
        }
        // Any failure drops the files, and so releases the turn.
        let mut turn =
            log.turn.take().map_or_else(|| Turn::open(&reader.folder, &reader.sentry), Ok)?;
        let timeout = self.patience();
        if !turn.take(timeout)? {
            return Err(Error::Locked {
                location: reader.folder.location(),
                waited: Some(timeout),
            });
        }
        // In a segment that was overwritten, the new contents would pass for a torn entry to erase.
        reader.check_files(Occasion::Commit)?;
        let (end, torn_bytes) = reader.begin_leading()?;
        let resumed = turn.mark(end.last()).and_then(|()| log.appender.resume(end, torn_bytes));
        self.watch(resumed).inspect_err(|_| reader.end_leading())?;
        (log.turn, log.has_turn) = (Some(turn), true);
        Ok(())
    }

    fn patience(&self) -> Duration {
        self.turn_timeout.unwrap_or(SOLE_PATIENCE)
    }

    /// Whether a write has failed, or the files are no longer the database.
    fn has_stopped(&self, reader: &Reader) -> bool {
        self.failure.get().is_some() || reader.sentry.verdict().is_some()
    }

    fn check_running(&self) -> Result<(), Error> {
        self.failure.get().map_or(Ok(()), |cause| Err(Error::Halted(Box::new(cause.clone()))))
    }

    /// Halts this writer if `written` is a failure.
    fn watch(&self, written: Result<(), Error>) -> Result<(), Error> {
        written.inspect_err(|error| drop(self.failure.set(error.clone())))
    }
}

/// Marks a directory of format 1 as newer: first the snapshot, which every reader of that format
/// opens, then the log, which some may be following. Until both are durable it is done again.
fn upgrade(reader: &Reader, snapshot_lock: &File, appender: &mut Appender) -> Result<(), Error> {
    saving::save(reader, snapshot_lock, None)?;
    appender.fence()
}
