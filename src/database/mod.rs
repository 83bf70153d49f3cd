//! The public handle, and what lies between it and a store.
//!
//! A request goes one way: it is decided on an overlay of the published state, logged, synced,
//! published and answered (`commit`). Queries use the published state (`published`), so they see
//! only what is durable and wait for none of those steps.

mod backup;
mod commit;
mod conflicts;
mod engine;
mod feed;
#[cfg(fuzzing)]
pub mod fuzzing;
mod handle;
mod job;
mod location;
mod opening;
mod options;
mod published;
mod queries;
mod queue;
mod read_view;
mod records;
mod recovery;
mod requests;
mod session;
mod shorthands;
mod snapshots;
#[cfg(test)]
mod tests;
mod timer;
mod upkeep;

pub use backup::Salvage;
pub use conflicts::SettingConflict;
pub use handle::Database;
pub use location::Location;
pub use options::Options;
pub use read_view::ReadView;
pub use recovery::Recovery;
