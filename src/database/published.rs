//! The last durable state, which queries use and which commits start from.
//!
//! Nobody changes it in place. A query takes a reference to it and keeps that for as long as it
//! likes. A commit changes a clone, which is a cheap overlay, and puts that in its place once it is
//! durable. So a refusal, a failed write or a panic is undone by dropping the clone.
//!
//! The new state shares most of its memory with the one that it replaces, and keeps its own changes
//! in layers on top. Publishing therefore has three steps:
//!
//! 1. Swap the two states, under the lock.
//! 2. Free the old state, without the lock.
//! 3. Fold the layers into the shared memory, so that reads stay quick.
//!
//! The third step writes to memory that queries read, so it needs the lock too. It takes the lock
//! for a few changes at a time, and lets every query that arrived meanwhile go first. However large
//! a commit is, a query waits for one such step at most.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::thread;
use std::time::{Duration, Instant};

use crate::Scheduler;
use crate::layered::Quota;
use crate::sync::{Condvar, Mutex, RwLock, unpoisoned};

/// How long publishing waits for queries to let go of a state, which is about as long as a short
/// query takes. Layers cannot be folded while a query reads them, so after that they are left for
/// a later commit to fold.
const GRACE: Duration = Duration::from_micros(10);

/// How many changes are folded each time that the lock is taken. Each costs about one cache miss,
/// so a step takes some tens of microseconds, and an ordinary commit needs only one.
const CHANGES_PER_STEP: usize = 512;

pub(super) struct Published {
    /// It is never locked for a search, for I/O, or for work that grows with the size of a commit.
    state: RwLock<Arc<Scheduler>>,
    /// How many threads found `state` locked, and are waiting to read it.
    blocked_queries: AtomicUsize,
    /// How often the waiters have been woken.
    signals: Mutex<u64>,
    signalled: Condvar,
    /// How many threads wait. Waking costs a system call even if none does.
    waiters: AtomicUsize,
}

impl Published {
    pub fn new(scheduler: Scheduler) -> Published {
        Published {
            state: RwLock::new(Arc::new(scheduler)),
            blocked_queries: 0.into(),
            signals: Mutex::new(0),
            signalled: Condvar::new(),
            waiters: 0.into(),
        }
    }

    pub fn get(&self) -> Arc<Scheduler> {
        if let Some(state) = self.state.try_read() {
            return state.clone();
        }
        self.blocked_queries.fetch_add(1, SeqCst);
        let state = self.state.read().clone();
        self.blocked_queries.fetch_sub(1, SeqCst);
        state
    }

    /// A copy to make changes in.
    pub fn overlay(&self) -> Scheduler {
        Scheduler::clone(&self.get())
    }

    /// Publishes a durable state, unless another thread has got further meanwhile.
    pub fn publish(&self, next: Scheduler) {
        self.publish_and_then(next, || {});
    }

    /// The same, and calls `announce` as soon as queries see the state, before it tidies up.
    pub fn publish_and_then(&self, next: Scheduler, announce: impl FnOnce()) {
        let previous = self.swap(next);
        announce();
        let Some(previous) = previous else { return };
        wait_until_unshared(&previous);
        drop(previous);
        while self.fold_one_step() {
            // The lock is not fair: this thread would take it again before a query has woken.
            while self.blocked_queries.load(SeqCst) > 0 {
                thread::yield_now();
            }
        }
        self.signal();
    }

    /// Puts `next` in the place of the published state and returns that, unless `next` is older.
    fn swap(&self, next: Scheduler) -> Option<Arc<Scheduler>> {
        let next = Arc::new(next);
        let mut state = self.state.write();
        if next.schedule().seq() < state.schedule().seq() {
            return None;
        }
        Some(std::mem::replace(&mut *state, next))
    }

    /// Folds some of the published state's layers, and tells whether it is worth going on.
    fn fold_one_step(&self) -> bool {
        let mut state = self.state.write();
        wait_until_unshared(&state);
        let Some(scheduler) = Arc::get_mut(&mut state) else { return false };
        let mut quota = Quota::of(CHANGES_PER_STEP);
        scheduler.schedule.settle_within(&mut quota);
        quota.is_spent()
    }

    /// Wakes every thread that is in [`Published::wait`].
    pub fn signal(&self) {
        *self.signals.lock() += 1;
        if self.waiters.load(SeqCst) > 0 {
            self.signalled.notify_all();
        }
    }

    pub fn signals(&self) -> u64 {
        *self.signals.lock()
    }

    /// Waits until [`Published::signals`] is no longer `seen`, or `timeout` has passed.
    pub fn wait(&self, seen: u64, timeout: Duration) {
        let is_unchanged = |count: &mut u64| *count == seen;
        self.waiters.fetch_add(1, SeqCst);
        drop(unpoisoned(self.signalled.wait_timeout_while(
            self.signals.lock(),
            timeout,
            is_unchanged,
        )));
        self.waiters.fetch_sub(1, SeqCst);
    }
}

/// Waits up to [`GRACE`] for the queries that are using `state` to finish.
fn wait_until_unshared(state: &Arc<Scheduler>) {
    if Arc::strong_count(state) == 1 {
        return;
    }
    let began = Instant::now();
    while Arc::strong_count(state) > 1 && began.elapsed() < GRACE {
        std::hint::spin_loop();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Booking, Settings};

    const BOOKINGS: usize = 4 * CHANGES_PER_STEP;

    /// An empty published state, and an overlay of it with many bookings.
    fn large_commit() -> (Published, Scheduler) {
        let published = Published::new(Scheduler::new(Settings::numbered(1)).unwrap());
        let mut overlay = published.overlay();
        for slot in 0..BOOKINGS as u64 {
            overlay.submit(Booking::new(slot.to_string(), slot..slot + 1)).unwrap();
        }
        (published, overlay)
    }

    #[test]
    fn a_large_commit_is_folded_in_steps_between_which_queries_see_all_of_it() {
        let (published, overlay) = large_commit();
        let expected = overlay.schedule().list(..);
        let previous = published.swap(overlay).unwrap();
        assert!(previous.schedule().is_empty());
        drop(previous);
        let mut steps = 0;
        while published.fold_one_step() {
            assert_eq!(published.get().schedule().list(..), expected);
            steps += 1;
        }
        assert!(steps >= BOOKINGS / CHANGES_PER_STEP, "{steps}");
        published.get().check().unwrap();
    }

    #[test]
    fn publishing_leaves_nothing_to_fold_unless_a_query_is_in_the_way() {
        for has_query in [false, true] {
            let (published, overlay) = large_commit();
            let query = has_query.then(|| published.get());
            published.publish(overlay);
            assert!(query.is_none_or(|state| state.schedule().is_empty()));
            assert_eq!(published.fold_one_step(), has_query);
        }
    }
}
