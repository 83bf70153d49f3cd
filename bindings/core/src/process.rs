//! Keeps each process to what it has opened itself.
//!
//! After `fork`, the child has a copy of the parent's database without its threads, with mutexes that
//! those may have held, and with files whose locks are the parent's own. Using that copy could hang or
//! corrupt, and so could dropping it. So the child leaves it alone for good, and opens its own.

use std::process;
use std::sync::OnceLock;

/// A value for this process, after those of its ancestors. Looking it up takes no lock, since a fork may
/// have come while one was held.
pub(crate) struct PerProcess<T> {
    process: u32,
    /// `None` once it has been cleared.
    value: Option<T>,
    in_child: OnceLock<Box<PerProcess<T>>>,
}

impl<T> PerProcess<T> {
    pub fn new(value: T) -> PerProcess<T> {
        PerProcess { process: process::id(), value: Some(value), in_child: OnceLock::new() }
    }

    /// The value of this process, if it has one.
    pub fn get(&self) -> Option<&T> {
        let latest = self.latest();
        latest.value.as_ref().filter(|_| latest.process == process::id())
    }

    /// Gives this process a value, unless another of its threads was quicker.
    pub fn adopt(&self, value: T) {
        let latest = self.latest();
        if latest.process != process::id() {
            drop(latest.in_child.set(Box::new(PerProcess::new(value))));
        }
    }

    /// Drops the value of this process, and forgets those of its ancestors.
    pub fn clear(&mut self) {
        let value = self.value.take();
        let in_child = self.in_child.take();
        // A process can get the number of an ancestor that has ended.
        if self.process != process::id() || in_child.is_some() {
            std::mem::forget(value);
        }
    }

    fn latest(&self) -> &PerProcess<T> {
        self.in_child.get().map_or(self, |child| child.latest())
    }
}

impl<T> Drop for PerProcess<T> {
    fn drop(&mut self) {
        self.clear();
    }
}
