//! The integration tests, in one binary so that they link once.

#![allow(clippy::expect_used, clippy::panic, clippy::unwrap_used)]

#[cfg(feature = "calendar")]
mod calendar;
#[cfg(feature = "formats")]
mod files;
mod oracle;
mod scheduling;
