//! Schedulers to measure the policies against. They live in memory and no database uses them.
//!
//! They know only the paper's model and a clock: one slot, one window, any resource. None seats
//! anybody before the present or moves anybody who has begun.

mod deadlines;
mod planned;
mod summaries;
#[cfg(test)]
mod tests;

pub(crate) use deadlines::Deadlines;
pub(crate) use planned::Planned;

use crate::model::{Slot, Window};

/// A booking's number. Later bookings have higher ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Ticket(pub u64);

/// What one request did to the other appointments.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Cost {
    pub moves: u64,
    pub migrations: u64,
    /// Those who lost their seat for good.
    pub dropped: Vec<Ticket>,
}

pub(crate) trait Baseline {
    /// Seats a booking whose window is neither empty nor before `now`, or changes nothing.
    fn book(&mut self, ticket: Ticket, window: Window, now: Slot) -> Option<Cost>;

    /// Removes a seated booking, unless that cannot be done without rearranging the past.
    fn cancel(&mut self, ticket: Ticket, now: Slot) -> Option<Cost>;
}
