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

pub use database::{Database, Location, Options, Recovery, Salvage};
pub use error::Error;
pub use model::*;
pub use policy::reservations;
pub use schedule::{Closure, Schedule};
pub use scheduler::{Guarantee, Scheduler, Slack, Stats};
