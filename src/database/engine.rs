//! What all clones of a handle share, and how it keeps up with the commits of other handles.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::SystemTime;

use super::job::Job;
use super::location::Location;
use super::options::Options;
use super::published::Published;
use super::queue::Queue;
use super::read_view::without_lapsed;
use super::records::Records;
use super::recovery::{self, Recovery};
use super::snapshots::{Backlog, LastFailure, Snapshots};
use crate::model::{Answer, DatabaseId};
use crate::store::{Contents, News, Store};
use crate::sync::{Mutex, MutexGuard};
use crate::{Error, Scheduler};

/// Whoever waits for both locks takes `snapshots` before `committing`. Queries take neither.
pub(super) struct Engine {
    pub id: DatabaseId,
    /// Where backups take their permissions from. `None` in memory.
    pub location: Option<Location>,
    pub options: Options,
    pub recovery: Recovery,
    pub records: Records,
    pub published: Published,
    pub queue: Queue<Job, Result<Vec<Answer>, Error>>,
    pub snapshots: Mutex<Snapshots>,
    pub snapshot_failure: LastFailure,
    /// Held for the whole of a commit.
    pub committing: Mutex<Backlog>,
    is_closed: AtomicBool,
}

/// The right to append next. Dropping it lets other handles go on.
pub(super) struct Turn<'a>(&'a dyn Store);

impl Engine {
    pub fn new(
        options: &Options,
        location: Option<Location>,
        store: Arc<dyn Store>,
        contents: Contents,
    ) -> Result<Engine, Error> {
        let (id, mut backlog) = (contents.id, Backlog::default());
        contents.log.iter().for_each(|frame| backlog.add(frame));
        let (scheduler, recovery) = recovery::recover(contents)?;
        let snapshot_failure = LastFailure::default();
        Ok(Engine {
            id,
            options: options.clone(),
            recovery,
            records: Records {
                store,
                location: location.as_ref().map_or("memory".into(), Location::to_string),
            },
            location: location.map(|location| location.absolute(options)),
            published: Published::new(scheduler),
            queue: Queue::default(),
            snapshots: Mutex::new(Snapshots::new(snapshot_failure.clone())),
            snapshot_failure,
            committing: Mutex::new(backlog),
            is_closed: AtomicBool::new(false),
        })
    }

    pub fn store(&self) -> &dyn Store {
        &*self.records.store
    }

    /// The state for a query. It leaves out the holds that have run out, committed or not.
    pub fn read(&self) -> Result<Arc<Scheduler>, Error> {
        Ok(without_lapsed(self.committed()?, SystemTime::now))
    }

    /// The committed state, which is the latest unless the options allow a stale one.
    pub fn committed(&self) -> Result<Arc<Scheduler>, Error> {
        if self.options.stale_reads { self.current() } else { self.latest() }
    }

    /// The state with everything that any handle had committed when this was called.
    pub fn latest(&self) -> Result<Arc<Scheduler>, Error> {
        let current = self.current()?;
        let news = self.store().news(current.schedule().seq())?;
        if news.is_empty() {
            return Ok(current);
        }
        drop(current);
        self.published.publish(self.catch_up(self.published.overlay(), news)?);
        Ok(self.published.get())
    }

    fn current(&self) -> Result<Arc<Scheduler>, Error> {
        if self.is_closed.load(SeqCst) { Err(Error::Closed) } else { Ok(self.published.get()) }
    }

    /// Keeps this handle's other threads from writing, and the handle open, while the guard lives.
    pub fn begin_writing(&self) -> Result<MutexGuard<'_, Backlog>, Error> {
        if self.options.read_only {
            return Err(Error::ReadOnly);
        }
        let backlog = self.committing.lock();
        if self.is_closed.load(SeqCst) { Err(Error::Closed) } else { Ok(backlog) }
    }

    /// Waits for the turn among the handles, and gives an overlay with what the others have
    /// committed. That may be published only once an append has proved it durable.
    pub fn take_turn(&self) -> Result<(Turn<'_>, Scheduler), Error> {
        let (turn, overlay) = (Turn(self.store()), self.published.overlay());
        let news = self.store().take_turn(overlay.schedule().seq())?;
        Ok((turn, self.catch_up(overlay, news)?))
    }

    fn catch_up(&self, mut overlay: Scheduler, news: News) -> Result<Scheduler, Error> {
        let location = &self.records.location;
        match news {
            News::Frames(frames) => {
                let replay = |frame| recovery::replay(&mut overlay, frame, location);
                frames.iter().try_for_each(replay).map(|()| overlay)
            }
            News::Reload(contents) if contents.id != self.id => {
                Err(Error::damaged(location, "another database has taken this one's place"))
            }
            News::Reload(contents) => {
                // At once, or a commit that is overtaken would have to load it again.
                self.published.publish(recovery::recover(contents)?.0);
                Ok(self.published.overlay())
            }
        }
    }

    /// This handle writes no snapshot, and so prunes nothing, while the guard lives.
    pub fn pause_snapshots(&self) -> MutexGuard<'_, Snapshots> {
        let mut snapshots = self.snapshots.lock();
        snapshots.finish();
        snapshots
    }

    pub fn close(&self) -> Result<(), Error> {
        let (mut snapshots, _no_commit) = (self.snapshots.lock(), self.committing.lock());
        if self.is_closed.swap(true, SeqCst) {
            return Ok(());
        }
        self.published.signal();
        snapshots.finish();
        let closed = self.store().close();
        match self.snapshot_failure.get() {
            // A snapshot that was only put off is left to the next writer.
            None | Some(Error::Locked { .. }) => closed,
            Some(failure) => Err(failure),
        }
    }
}

impl Drop for Engine {
    fn drop(&mut self) {
        // Everything answered is durable already, and `Database::close` is there to hear of this.
        let _ = self.close();
    }
}

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        self.0.end_turn();
    }
}
