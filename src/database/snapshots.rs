//! When snapshots are taken, and the thread that writes them beside the commits.

use std::io;
use std::path::Path;
use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::options::Options;
use super::published::Published;
use crate::codec;
use crate::model::Seq;
use crate::schedule::Checkpoint;
use crate::store::{Frame, Snapshot, Store};
use crate::sync::Mutex;
use crate::{Error, Scheduler};

/// The least that the log grows between snapshots.
const LOG_BYTES: usize = 4 * 1024 * 1024;

/// The log must also have grown by this much for each appointment that would be rewritten, about
/// half its stored size. That bounds the cost of snapshots for each request.
const LOG_BYTES_PER_ITEM: usize = 12;

/// Commits wait for a running snapshot once the next is overdue by this factor, which bounds the
/// log and the memory that it takes.
const OVERDUE: usize = 4;

/// How long after a snapshot was put off the next one may begin. An attempt waits a tenth of this
/// for the lock, and commits may wait for the attempt, so they lose at most a tenth of their time.
const RETRY_AFTER: Duration = Duration::from_secs(1);

/// What this handle has added to the log since its last snapshot began, or found there on opening.
/// The commits of other handles do not count, or all of them would write every snapshot.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Backlog {
    requests: u64,
    bytes: usize,
}

impl Backlog {
    pub fn add(&mut self, frame: &Frame) {
        self.requests += frame.end().0 - frame.first().0;
        self.bytes += frame.bytes().len();
    }

    fn exceeds(self, factor: usize, scheduler: &Scheduler, options: &Options) -> bool {
        let bytes = self.bytes / factor;
        match options.snapshot_every {
            Some(requests) => self.requests >= requests,
            None => {
                bytes >= LOG_BYTES
                    && bytes >= scheduler.schedule.snapshot_work() * LOG_BYTES_PER_ITEM
            }
        }
    }
}

/// Why the last snapshot was not written, if it was not. Its pages are then still to be written.
///
/// Clones share the value, so that it can be read without waiting for a snapshot or a backup.
#[derive(Clone, Default)]
pub(super) struct LastFailure(Arc<Mutex<Option<(Error, Instant)>>>);

impl LastFailure {
    pub fn get(&self) -> Option<Error> {
        self.0.lock().as_ref().map(|(error, _)| error.clone())
    }

    fn set(&self, failure: Option<Error>) {
        *self.0.lock() = failure.map(|error| (error, Instant::now()));
    }

    /// When the last snapshot was put off because another handle had the lock, if it was.
    fn put_off_at(&self) -> Option<Instant> {
        match *self.0.lock() {
            Some((Error::Locked { .. }, at)) => Some(at),
            _ => None,
        }
    }
}

pub(super) struct Snapshots {
    running: Option<JoinHandle<()>>,
    failure: LastFailure,
}

impl Snapshots {
    pub fn new(failure: LastFailure) -> Snapshots {
        Snapshots { running: None, failure }
    }

    /// Waits for the running snapshot. The store limits how long that waits for other handles.
    pub fn finish(&mut self) {
        if self.running.take().is_some_and(|thread| thread.join().is_err()) {
            self.failure.set(Some(thread_error(io::Error::other("it panicked"))));
        }
    }

    /// Begins a snapshot in the background, if the `backlog` calls for one or one was put off.
    pub fn start_if_due(
        &mut self,
        backlog: &mut Backlog,
        options: &Options,
        store: &Arc<dyn Store>,
        published: &Published,
    ) {
        let is_running = self.running.as_ref().is_some_and(|thread| !thread.is_finished());
        let is_due = match self.failure.put_off_at() {
            Some(at) if !is_running => at.elapsed() >= RETRY_AFTER,
            _ => backlog.exceeds(if is_running { OVERDUE } else { 1 }, &published.get(), options),
        };
        if !is_due {
            return;
        }
        self.finish();
        // The snapshot that was just waited for may have been put off.
        if self.failure.put_off_at().is_some_and(|at| at.elapsed() < RETRY_AFTER) {
            return;
        }
        *backlog = Backlog::default();
        let checkpoint = self.begin(published, false);
        let (store, failure) = (store.clone(), self.failure.clone());
        let save = move || failure.set(write(checkpoint, |snapshot| store.save(snapshot)).err());
        match thread::Builder::new().name("reslot snapshot".into()).spawn(save) {
            Ok(thread) => self.running = Some(thread),
            Err(error) => self.failure.set(Some(thread_error(error))),
        }
    }

    /// Writes a snapshot on this thread, and gives its last request.
    pub fn save(&mut self, store: &dyn Store, published: &Published) -> Result<Seq, Error> {
        let saved = write(self.begin(published, false), |snapshot| store.save(snapshot));
        self.failure.set(saved.clone().err());
        saved
    }

    /// Like [`Snapshots::save`], with every page and through [`Store::compact`].
    pub fn compact(&mut self, store: &dyn Store, published: &Published) -> Result<Seq, Error> {
        let saved = write(self.begin(published, true), |snapshot| store.compact(snapshot));
        self.failure.set(saved.clone().err());
        saved
    }

    /// What the next snapshot has to write. A commit that is under way may publish a state in
    /// which these pages still count as changed, which only has them written once more.
    fn begin(&mut self, published: &Published, is_whole: bool) -> Checkpoint {
        self.finish();
        let has_failed = self.failure.get().is_some();
        let mut overlay = published.overlay();
        let checkpoint = overlay.schedule.checkpoint();
        overlay.schedule.mark_saved();
        published.publish(overlay);
        if is_whole || has_failed { checkpoint.whole() } else { checkpoint }
    }
}

fn write(
    checkpoint: Checkpoint,
    save: impl FnOnce(Snapshot<'_>) -> Result<(), Error>,
) -> Result<Seq, Error> {
    let (seq, expired) = (checkpoint.header.progress.seq, checkpoint.header.progress.expired);
    save(Snapshot { seq, expired, pages: &mut codec::pages(checkpoint) }).map(|()| seq)
}

fn thread_error(cause: io::Error) -> Error {
    Error::io_while(Path::new("the snapshot thread"), "cannot write a snapshot", cause)
}
