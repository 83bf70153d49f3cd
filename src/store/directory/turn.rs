//! The turn to append, and the mark that says how far the log is durable.
//!
//! Whoever holds `turn.lock` may append. Before it lets go, and before it answers, it writes the
//! number of its last synced record into `log.synced`. So others can use the log up to that mark
//! without a sync of their own. What lies beyond the mark is being written if the turn is taken,
//! and was left by a writer that died or failed if it is not.
//!
//! The mark is never synced. A power cut can only set it back, and opening does without it.
//!
//! A writer that comes straight back for the lock would nearly always get it again. So all pass
//! through `queue.lock` first, and one that has waited for a while keeps that until its turn comes.
//!
//! A reader shares `turn.lock` for an instant, to find out whether the turn is taken, and could be
//! stopped just then. So a writer may also take the turn by sharing `turn.lock` while it keeps
//! `queue.lock`. The first keeps out every writer that does not do the same, and the second every
//! writer that does. Readers then take the turn for free, which only costs them a sync.

use std::thread;
use std::time::{Duration, Instant};

use super::sentry::Sentry;
use crate::Error;
use crate::model::Seq;
use crate::store::disk::{File, Folder, Lock, Mode};

const TURN: &str = "turn.lock";
const QUEUE: &str = "queue.lock";
const MARK: &str = "log.synced";

/// A writer claims the next turn once it has waited this long. The disk is idle while the turn
/// changes hands, so a few quick commits in a row are let through.
const CLAIM_AFTER: Duration = Duration::from_millis(5);

/// Another's claim counts for this long, so that a stopped process cannot block the queue.
const CLAIM_LASTS: Duration = Duration::from_millis(100);

/// How long a writer sleeps between attempts: the system's locks have no wait with a timeout.
const PAUSE: Duration = Duration::from_millis(1);

/// The one who is next sleeps for this fraction of its wait so far, up to [`PAUSE`].
const EAGERNESS: u32 = 128;

/// A writer's hold on the turn.
pub(super) struct Turn {
    lock: File,
    queue: File,
    mark: File,
    /// What the mark says, while the turn is held.
    marked: Option<Seq>,
}

impl Turn {
    pub fn open(folder: &Folder, sentry: &Sentry) -> Result<Turn, Error> {
        let open = |name| {
            let file = folder.open_or_create(name)?;
            sentry.watch_lock(name, &file).map(|()| file)
        };
        Ok(Turn { lock: open(TURN)?, queue: open(QUEUE)?, mark: open(MARK)?, marked: None })
    }

    /// Waits for the turn, and tells whether it came within `timeout`.
    pub fn take(&mut self, timeout: Duration) -> Result<bool, Error> {
        let held = self.wait(timeout);
        if !matches!(held, Ok(Some(Lock::Shared))) {
            self.queue.unlock();
        }
        if held?.is_none() {
            return Ok(false);
        }
        self.marked = read_mark(&self.mark)?;
        Ok(true)
    }

    /// Tells how `turn.lock` was taken, if it was.
    fn wait(&mut self, timeout: Duration) -> Result<Option<Lock>, Error> {
        let (began, mut is_next) = (Instant::now(), false);
        loop {
            let waited = began.elapsed();
            is_next = is_next || self.queue.try_lock(Lock::Exclusive)?;
            let may_try = is_next || waited >= CLAIM_LASTS.min(timeout);
            if may_try && self.lock.try_lock(Lock::Exclusive)? {
                return Ok(Some(Lock::Exclusive));
            }
            if is_next && waited >= CLAIM_AFTER.min(timeout) && self.lock.try_lock(Lock::Shared)? {
                return Ok(Some(Lock::Shared));
            }
            if waited >= timeout {
                return Ok(None);
            }
            if waited < CLAIM_AFTER {
                self.queue.unlock();
                is_next = false;
            }
            thread::sleep(if is_next { PAUSE.min(waited / EAGERNESS) } else { PAUSE });
        }
    }

    /// Tells the others that the log is durable up to record `last`.
    pub fn mark(&mut self, last: Seq) -> Result<(), Error> {
        if self.marked != Some(last) {
            self.mark.write_at(0, encode_mark(last).as_flattened())?;
            self.marked = Some(last);
        }
        Ok(())
    }

    pub fn release(&mut self) {
        self.lock.unlock();
        self.queue.unlock();
    }
}

/// A look at the turn and the mark that changes neither.
pub(super) struct Watch {
    lock: File,
    mark: File,
}

impl Watch {
    /// `None` until a writer has taken a turn, which one of format 1 never does.
    pub fn open(folder: &Folder) -> Result<Option<Watch>, Error> {
        let (lock, mark) = (folder.find(TURN, Mode::Read)?, folder.find(MARK, Mode::Read)?);
        Ok(lock.zip(mark).map(|(lock, mark)| Watch { lock, mark }))
    }

    pub fn mark(&self) -> Result<Option<Seq>, Error> {
        read_mark(&self.mark)
    }

    /// Whether a live writer answers for what was found beyond the mark `seen`.
    pub fn has_writer_since(&mut self, seen: Seq) -> Result<bool, Error> {
        Ok(self.is_turn_taken()? || self.mark()? != Some(seen))
    }

    pub fn is_turn_taken(&mut self) -> Result<bool, Error> {
        let is_free = self.lock.try_lock(Lock::Shared)?;
        self.lock.unlock();
        Ok(!is_free)
    }
}

/// The number and its complement, so that a read which overlaps a write is noticed.
fn encode_mark(last: Seq) -> [[u8; 8]; 2] {
    [last.0, !last.0].map(u64::to_le_bytes)
}

fn read_mark(file: &File) -> Result<Option<Seq>, Error> {
    let mut bytes = [[0; 8]; 2];
    file.read_at(0, bytes.as_flattened_mut())?;
    let last = Seq(u64::from_le_bytes(bytes[0]));
    Ok((encode_mark(last) == bytes).then_some(last))
}
