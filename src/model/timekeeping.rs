//! What holds and series need to know about civil time.

use std::fmt;

use super::{Lag, Slot, Tick};
use crate::Error;

/// Tells exact times and repetitions on one calendar. It reads no clock.
pub(crate) trait Timekeeper: fmt::Debug + Send + Sync {
    /// When `slot` begins.
    fn tick(&self, slot: Slot) -> Tick;

    /// The first slot that can still be booked at `tick`.
    fn present(&self, tick: Tick) -> Slot;

    /// The local time, for a message.
    fn describe_tick(&self, tick: Tick) -> String;

    /// The first `limit` occurrences of `rule`, of which the first has to be at `first`.
    fn recur(&self, rule: &str, first: Slot, limit: usize) -> Result<Vec<Lag>, Error>;

    /// The first slot that begins when the wall clock is `lag` further on than at `slot`.
    fn later(&self, slot: Slot, lag: Lag) -> Slot;
}
