//! The scheduler of "Reallocation Problems in Scheduling" (Bender, Farach-Colton, Fekete, Fineman
//! and Gilbert), under the paper's names.
//!
//! A [`Plan`] gives each unit *job* a slot on one of several *machines*. A new job's window is
//! aligned, the job is delegated to a machine, and that machine seats it in pecking order with
//! reservations. As long as the jobs have [`SLACK`] times the room that they need, every job is
//! seated, and a request moves at most [`MOVES`] others, at most one of them to another machine.
//!
//! A plan does no I/O, and its decisions depend only on the requests that it was given.
//! `docs/paper.md` derives the bounds and lists the departures from the paper.
//!
//! ```
//! use std::num::NonZeroU32;
//!
//! use reslot::reservations::{JobId, Plan};
//! use reslot::{Trim, Window};
//!
//! let mut plan = Plan::new(NonZeroU32::MIN, Trim::Off);
//! let step = plan.insert(JobId(1), Window::new(1_000, 3_000))?;
//! assert_eq!(step.moves(), 0);
//!
//! // The aligned window has four intervals: one reservation in each, and two for the job.
//! let reservations = plan.reservations();
//! assert_eq!(reservations[0].window, Window::new(1_024, 2_048));
//! assert_eq!(reservations[0].fulfilled, 6);
//! # Ok::<(), reslot::reservations::Rejected>(())
//! ```

mod aligned;
mod audit;
mod block;
mod check;
mod delegation;
mod job;
mod ledger;
mod level;
mod pecking;
mod plan;
mod restore;
mod search;
mod step;
#[cfg(test)]
mod tests;
mod timetable;
mod track;
mod trimming;
mod views;

pub(crate) use aligned::Aligned;
pub use check::Broken;
pub use job::{Job, JobId, Machine};
pub use ledger::Allowance;
pub(crate) use ledger::ledger;
pub use level::Level;
pub use plan::{Plan, Rejected};
pub(crate) use restore::PlanChanges;
#[cfg(test)]
use step::Work;
pub use step::{Change, Step};
pub use track::Parity;
pub(crate) use trimming::Trimming;
pub use views::{Interval, Reservations};

/// The underallocation γ at which the guarantees hold: 8 for aligned jobs on one machine, times 6
/// for delegation, times 4 for alignment.
pub const SLACK: u64 = MACHINE_SLACK * 6 * 4;

/// [`SLACK`] under [`Trim::Deamortized`](crate::Trim::Deamortized), which seats each job on every
/// other slot.
pub const SLACK_DEAMORTIZED: u64 = 2 * SLACK;

/// The most other jobs that one request moves under [`Trim::Off`](crate::Trim::Off), given
/// [`SLACK`].
pub const MOVES: usize = 6;

/// The most that the requests so far have moved *on average* under
/// [`Trim::Amortized`](crate::Trim::Amortized), given [`SLACK`]. A request that rebuilds may move
/// every job of one machine.
pub const MOVES_AMORTIZED: usize = MOVES + 3;

/// The most other jobs that one request moves under
/// [`Trim::Deamortized`](crate::Trim::Deamortized), given [`SLACK_DEAMORTIZED`].
pub const MOVES_DEAMORTIZED: usize = MOVES + trimming::CARRIED * (DELETION_MOVES + 1 + MOVES);

/// The underallocation that one machine needs among aligned jobs.
const MACHINE_SLACK: u64 = 8;

/// The most jobs that a deletion moves on one machine: two calls of MOVE, each with a swap.
const DELETION_MOVES: usize = 4;
