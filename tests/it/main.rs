//! The integration tests, in one binary so that they link once.

#![allow(clippy::expect_used, clippy::panic, clippy::unwrap_used)]

mod behaviour;
#[cfg(feature = "calendar")]
mod calendar;
#[cfg(feature = "cli")]
mod cli;
#[cfg(feature = "formats")]
mod exports;
#[cfg(feature = "formats")]
mod files;
mod oracle;
mod paper;
mod scheduling;
mod workload;
