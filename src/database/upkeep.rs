//! Snapshots, compaction and checks that the user asks for.

use std::thread;
use std::time::{Duration, Instant};

use super::handle::Database;
use super::recovery;
use super::snapshots::Backlog;
use crate::Error;
use crate::model::Seq;

/// The pause between attempts at a snapshot or a compaction that another handle keeps out. An
/// attempt at a compaction takes the turn for a moment, and other writers commit in the pauses.
const PAUSE: Duration = Duration::from_millis(10);

/// Upkeep.
impl Database {
    /// Writes a snapshot now and prunes the log behind it, which otherwise happens by itself.
    /// Commits go on meanwhile. Returns the last request that it includes.
    ///
    /// # Errors
    ///
    /// [`Error::ReadOnly`]; [`Error::Locked`] if another handle used the stored snapshot for the
    /// whole [turn timeout](crate::Options::turn_timeout); or the snapshot could not be written.
    pub fn snapshot(&self) -> Result<Seq, Error> {
        let engine = &self.engine;
        self.retry_while_locked(|| {
            engine.latest()?;
            let mut snapshots = engine.snapshots.lock();
            *engine.begin_writing()? = Backlog::default();
            snapshots.save(engine.store(), &engine.published)
        })
    }

    /// Why this handle's last snapshot was not written, or `None` if it was, or if none was due.
    ///
    /// Snapshots are written in the background, so no request reports their failure. Nothing that
    /// was answered is at risk, but the log grows until one succeeds. Call this from a health check;
    /// it does no I/O and never waits. [`Error::Locked`] means that the snapshot was put off because
    /// another handle was using the stored one, and matters only if it lasts.
    pub fn snapshot_failure(&self) -> Option<Error> {
        self.engine.snapshot_failure.get()
    }

    /// Rewrites the storage, so that nothing remains of what is neither current nor in a receipt
    /// that is still [retained](crate::Settings::retention()). Commits wait meanwhile; queries go
    /// on. Returns the last request that was committed before it.
    ///
    /// # Errors
    ///
    /// [`Error::ReadOnly`] or [`Error::Locked`], as for [`Database::snapshot`]. Or the storage
    /// could not be rewritten. Nothing is lost then, but the old data may remain, and the handle of
    /// a directory must be reopened.
    pub fn compact(&self) -> Result<Seq, Error> {
        let engine = &self.engine;
        self.retry_while_locked(|| {
            engine.latest()?;
            let mut snapshots = engine.pause_snapshots();
            let mut backlog = engine.begin_writing()?;
            let _turn = engine.take_turn()?.0;
            engine.latest()?;
            *backlog = Backlog::default();
            snapshots.compact(engine.store(), &engine.published)
        })
    }

    /// Repeats `attempt` until the turn timeout has passed. No lock is held between attempts.
    fn retry_while_locked(&self, attempt: impl Fn() -> Result<Seq, Error>) -> Result<Seq, Error> {
        let (began, timeout) = (Instant::now(), self.engine.options.turn_timeout);
        loop {
            match attempt() {
                Err(Error::Locked { .. }) if began.elapsed() < timeout => thread::sleep(PAUSE),
                Err(Error::Locked { location, waited }) => {
                    return Err(Error::Locked { location, waited: waited.max(Some(timeout)) });
                }
                result => return result,
            }
        }
    }

    /// Verifies everything: the schedule and its indexes, the paper's invariants, every stored
    /// checksum and receipt, and that recovering now would give this very state. Commits wait
    /// while the stored data is read.
    ///
    /// # Errors
    ///
    /// [`Error::Damaged`], with the file at fault.
    pub fn check(&self) -> Result<(), Error> {
        let (engine, records) = (&self.engine, &self.engine.records);
        let _no_snapshot = engine.pause_snapshots();
        let no_commit = engine.committing.lock();
        let (live, contents) = (engine.latest()?, engine.store().read_back()?);
        drop(no_commit);
        let (stored, _) = recovery::recover(contents)?;
        live.check()?;
        let progress = stored.schedule().progress();
        // What is stored can be ahead: others may have committed, or a failed write succeeded.
        if progress.seq <= live.schedule().seq() && !stored.schedule.is_same_as(&live.schedule) {
            return Err(Error::damaged(
                &records.location,
                "what is stored is not what is in memory",
            ));
        }
        // The store may not give out the later records yet, if their writer has still to answer.
        // Recovery has just read them from the log.
        let last = progress.seq.min(live.schedule().seq());
        for frame in records.frames(progress.expired, last) {
            // Another handle may have pruned them since.
            if matches!(frame, Err(Error::Expired { .. })) {
                break;
            }
            frame?
                .records()
                .try_for_each(|record| records.decode(record, stored.schedule()).map(drop))?;
        }
        Ok(())
    }
}
