//! An embedded scheduling database.

#[cfg(feature = "calendar")]
pub mod calendar;
pub mod comparison;
mod database;
mod error;
#[cfg(feature = "formats")]
pub mod formats;
mod model;
mod policy;
mod schedule;
mod scheduler;
mod store;

// The crash simulation shares a module with the integration tests.
#[cfg(test)]
extern crate self as reslot;

#[cfg(doctest)]
#[doc = include_str!("../docs/applications.md")]
struct Applications;

#[cfg(fuzzing)]
pub use database::fuzzing;
pub use database::{Database, Location, Options, Recovery, Salvage};
pub use error::Error;
pub use model::*;
pub use policy::reservations;
pub use schedule::{Closure, Schedule};
pub use scheduler::{Guarantee, Scheduler, Slack, Stats};
