//! The last durable state, which queries use and which commits start from.
//!
//! Nobody changes it in place. A query takes a reference to it and keeps that for as long as it
//! likes. A commit changes a clone, which is a cheap overlay, and puts that in its place once it is
//! durable. So a refusal, a failed write or a panic is undone by dropping the clone.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::time::{Duration, Instant};

use crate::Scheduler;
use crate::sync::{Condvar, Mutex, RwLock, unpoisoned};

/// How long publishing waits for queries to let go of the state that it replaces. The overlay can
/// be folded into the memory that the two share only then; otherwise a later one does that.
const GRACE: Duration = Duration::from_micros(10);

pub(super) struct Published {
    /// It is locked only to take a reference or to replace it, never for a search or for I/O.
    state: RwLock<Arc<Scheduler>>,
    /// How often the waiters have been woken.
    signals: Mutex<u64>,
    signalled: Condvar,
    /// How many threads wait. Waking costs a system call even if none does.
    waiters: AtomicUsize,
}

impl Published {
    pub fn new(scheduler: Scheduler) -> Published {
        let state = RwLock::new(Arc::new(scheduler));
        Published { state, signals: Mutex::new(0), signalled: Condvar::new(), waiters: 0.into() }
    }

    pub fn get(&self) -> Arc<Scheduler> {
        self.state.read().clone()
    }

    /// A copy to make changes in.
    pub fn overlay(&self) -> Scheduler {
        Scheduler::clone(&self.get())
    }

    /// Publishes a durable state, unless another thread has got further meanwhile.
    pub fn publish(&self, next: Scheduler) {
        let next = Arc::new(next);
        let mut state = self.state.write();
        if next.schedule().seq() < state.schedule().seq() {
            return;
        }
        let (previous, began) = (std::mem::replace(&mut *state, next), Instant::now());
        while Arc::strong_count(&previous) > 1 && began.elapsed() < GRACE {
            std::hint::spin_loop();
        }
        drop(previous);
        if let Some(scheduler) = Arc::get_mut(&mut state) {
            scheduler.settle();
        }
        drop(state);
        self.signal();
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
