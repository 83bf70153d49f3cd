//! The standard library's locks, without poisoning, and with a mutex that starves nobody.
//!
//! They keep all their state in themselves. Locks that queue their waiters in one table for the whole
//! process, as parking_lot's do, crash the child of a `fork`: the table still points into the stacks
//! of the parent's threads, even if the child touches only what it has opened itself.
//!
//! A panic poisons nothing, because a commit changes only an overlay until it is durable.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{self, LockResult, PoisonError, TryLockError, TryLockResult};
pub(crate) use std::sync::{Condvar, MutexGuard, RwLockReadGuard, RwLockWriteGuard};
use std::time::SystemTime;

/// For how many microseconds a waiter can be overtaken.
const PATIENCE: u64 = 1_000;

/// A thread that comes straight back for a lock gets it before a sleeper has woken. That is quick, but
/// a loop of commits could keep `close` out for ever. So once a waiter has lost patience, all queue.
#[derive(Debug, Default)]
pub(crate) struct Mutex<T> {
    value: sync::Mutex<T>,
    /// Held by the one who waits for `value`. The others wait for this.
    queue: sync::Mutex<()>,
    /// When that one began to wait, or 0 if nobody does.
    waiting_since: AtomicU64,
}

impl<T> Mutex<T> {
    pub fn new(value: T) -> Mutex<T> {
        Mutex { value: value.into(), queue: ().into(), waiting_since: 0.into() }
    }

    #[inline]
    pub fn lock(&self) -> MutexGuard<'_, T> {
        let since = self.waiting_since.load(Relaxed);
        let may_overtake = since == 0 || microseconds().abs_diff(since) < PATIENCE;
        may_overtake.then(|| self.try_lock()).flatten().unwrap_or_else(|| self.wait())
    }

    #[inline]
    pub fn try_lock(&self) -> Option<MutexGuard<'_, T>> {
        if_free(self.value.try_lock())
    }

    #[cold]
    fn wait(&self) -> MutexGuard<'_, T> {
        let _next = unpoisoned(self.queue.lock());
        self.waiting_since.store(microseconds(), Relaxed);
        let guard = unpoisoned(self.value.lock());
        self.waiting_since.store(0, Relaxed);
        guard
    }
}

#[derive(Debug, Default)]
pub(crate) struct RwLock<T>(sync::RwLock<T>);

impl<T> RwLock<T> {
    pub fn new(value: T) -> RwLock<T> {
        RwLock(value.into())
    }

    pub fn read(&self) -> RwLockReadGuard<'_, T> {
        unpoisoned(self.0.read())
    }

    pub fn try_read(&self) -> Option<RwLockReadGuard<'_, T>> {
        if_free(self.0.try_read())
    }

    pub fn write(&self) -> RwLockWriteGuard<'_, T> {
        unpoisoned(self.0.write())
    }
}

/// The guard, whether or not a holder of the lock has panicked.
pub(crate) fn unpoisoned<Guard>(locked: LockResult<Guard>) -> Guard {
    locked.unwrap_or_else(PoisonError::into_inner)
}

fn if_free<Guard>(attempt: TryLockResult<Guard>) -> Option<Guard> {
    match attempt {
        Ok(guard) => Some(guard),
        Err(TryLockError::Poisoned(poisoned)) => Some(poisoned.into_inner()),
        Err(TryLockError::WouldBlock) => None,
    }
}

fn microseconds() -> u64 {
    SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_micros() as u64
}

#[cfg(test)]
mod tests {
    use std::thread;
    use std::time::Duration;

    use super::*;

    #[test]
    fn one_who_has_waited_long_is_not_overtaken() {
        let order = Mutex::new(Vec::new());
        thread::scope(|scope| {
            let held = order.lock();
            scope.spawn(|| order.lock().push("waiter"));
            while order.waiting_since.load(Relaxed) == 0 {
                thread::yield_now();
            }
            thread::sleep(Duration::from_micros(2 * PATIENCE));
            drop(held);
            order.lock().push("holder");
        });
        assert_eq!(*order.lock(), ["waiter", "holder"]);
    }
}
