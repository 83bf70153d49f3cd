//! Policies decide a move set; they never apply one.

pub mod reservations;
