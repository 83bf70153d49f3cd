//! The integration tests, in one binary so that they link once.

#![allow(clippy::expect_used, clippy::panic, clippy::unwrap_used)]

mod behaviour;
#[cfg(feature = "ics")]
mod busy;
#[cfg(feature = "calendar")]
mod calendar;
#[cfg(feature = "cli")]
mod cli;
mod damage;
mod directory;
#[cfg(feature = "ics")]
mod exports;
#[cfg(feature = "formats")]
mod files;
#[cfg(feature = "holidays")]
mod hours;
#[cfg(feature = "formats")]
mod imports;
mod layers;
mod limits;
mod locations;
#[cfg(feature = "formats")]
mod narrowing;
mod oracle;
#[cfg(feature = "formats")]
mod page;
mod paper;
#[cfg(all(feature = "postgres", unix))]
mod postgres;
mod privacy;
mod released;
#[cfg(unix)]
mod restoring;
#[cfg(feature = "formats")]
mod round_trip;
mod scheduling;
mod sharing;
mod spellings;
#[cfg(feature = "xlsx")]
mod workbooks;
mod workload;
