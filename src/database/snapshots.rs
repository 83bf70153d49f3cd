//! When snapshots are taken, and the thread that writes them beside the commits.

use std::io;
use std::path::Path;
use std::thread::{self, JoinHandle};

use parking_lot::MutexGuard;

use super::Options;
use super::engine::Engine;
use crate::codec;
use crate::model::Seq;
use crate::scheduler::Image;
use crate::store::{Frame, Snapshot, Store};
use crate::{Error, Scheduler};

/// The least that the log grows between snapshots.
const LOG_BYTES: usize = 4 * 1024 * 1024;

/// The log must also have grown by this much for each appointment that would be rewritten, about
/// half its stored size. That bounds the cost of snapshots for each request.
const LOG_BYTES_PER_ITEM: usize = 12;

/// Commits wait for a running snapshot once the next is overdue by this factor, which bounds the
/// log and the memory that it takes.
const OVERDUE: usize = 4;

/// What the log has gained since the last snapshot began.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Backlog {
    requests: u64,
    bytes: usize,
}

impl Backlog {
    pub fn add(&mut self, frame: &Frame) {
        self.requests += frame.end().0 - frame.first().0;
        self.bytes += frame.bytes().len();
    }

    pub fn is_due(self, scheduler: &Scheduler, options: &Options) -> bool {
        self.exceeds(1, scheduler, options)
    }

    fn exceeds(self, factor: usize, scheduler: &Scheduler, options: &Options) -> bool {
        let bytes = self.bytes / factor;
        match options.snapshot_every {
            Some(requests) => self.requests >= requests,
            None => bytes >= LOG_BYTES && bytes >= scheduler.snapshot_work() * LOG_BYTES_PER_ITEM,
        }
    }
}

#[derive(Default)]
pub(super) struct Snapshots {
    running: Option<JoinHandle<Result<(), Error>>>,
    /// Why the last one failed. Its pages are then still to be written.
    failure: Option<Error>,
}

impl Snapshots {
    /// Waits for the running snapshot, and tells how the last one ended.
    pub fn finish(&mut self) -> Result<(), Error> {
        if let Some(thread) = self.running.take() {
            let panicked = |_| Err(thread_error(io::Error::other("it panicked")));
            self.failure = thread.join().unwrap_or_else(panicked).err();
        }
        self.failure.clone().map_or(Ok(()), Err)
    }
}

impl Engine {
    /// Begins a snapshot in the background. A failure is the store's to refuse later writes for.
    pub fn snapshot_if_due(&self) {
        // A backup or a check is holding snapshots off; the next commit will ask again.
        let Some(mut snapshots) = self.snapshots.try_lock() else { return };
        if snapshots.running.as_ref().is_some_and(|thread| !thread.is_finished()) {
            let state = self.state.read();
            if !state.backlog.exceeds(OVERDUE, &state.scheduler, &self.options) {
                return;
            }
        }
        if let Ok(image) = self.begin_snapshot(&mut snapshots) {
            let store = self.store.clone();
            let builder = thread::Builder::new().name("reslot snapshot".into());
            match builder.spawn(move || save(&*store, image)) {
                Ok(thread) => snapshots.running = Some(thread),
                Err(error) => snapshots.failure = Some(thread_error(error)),
            }
        }
    }

    pub fn snapshot_now(&self) -> Result<Seq, Error> {
        self.refresh()?;
        let mut snapshots = self.snapshots.lock();
        let image = self.begin_snapshot(&mut snapshots)?;
        let seq = image.header.progress.seq;
        snapshots.failure = save(&*self.store, image).err();
        snapshots.finish().map(|()| seq)
    }

    /// No snapshot runs, and so nothing is pruned, while the guard lives.
    pub fn pause_snapshots(&self) -> MutexGuard<'_, Snapshots> {
        let mut snapshots = self.snapshots.lock();
        // A failure stays noted for the next snapshot and for `close`.
        let _ = snapshots.finish();
        snapshots
    }

    fn begin_snapshot(&self, snapshots: &mut Snapshots) -> Result<Image, Error> {
        let has_failed = snapshots.finish().is_err();
        let mut state = self.state.write();
        self.can_write(&state)?;
        let image = state.scheduler.image();
        state.scheduler.mark_saved();
        state.backlog = Backlog::default();
        Ok(if has_failed { image.whole() } else { image })
    }
}

fn save(store: &dyn Store, image: Image) -> Result<(), Error> {
    let progress = image.header.progress;
    store.save(Snapshot {
        seq: progress.seq,
        expired: progress.expired,
        pages: &mut codec::pages(image),
    })
}

fn thread_error(cause: io::Error) -> Error {
    Error::io(Path::new("the snapshot thread"), cause)
}
