//! The integration tests, in one binary so that they link once.

#![allow(clippy::expect_used, clippy::panic, clippy::unwrap_used)]
