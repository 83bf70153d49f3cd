//! A program that uses all of the released API, and so stops compiling if any of it changes.
//!
//! A release adds its new items here. No line is ever changed or removed.
//!
//! The command line and the JSON form cannot be checked by the compiler, so `flags`, `scripts` and
//! `json_form` check them with ordinary tests. The same rule holds for their tables.

#![allow(dead_code, irrefutable_let_patterns, clippy::implied_bounds_in_impls)]

#[macro_use]
mod listing;
#[macro_use]
mod exact;

mod answers;
#[cfg(feature = "calendar")]
mod calendar;
mod comparison;
mod database;
#[cfg(feature = "cli")]
mod flags;
#[cfg(feature = "formats")]
mod formats;
#[cfg(feature = "json")]
mod json;
#[cfg(feature = "json")]
mod json_form;
mod limits;
#[cfg(feature = "json")]
mod patterns;
mod requests;
mod reservations;
mod scheduler;
#[cfg(feature = "cli")]
mod scripts;
mod settings;
mod values;

use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};

trait Threadsafe: Send + Sync + Unpin {}
impl<T: Send + Sync + Unpin> Threadsafe for T {}

trait Unwindable: UnwindSafe + RefUnwindSafe {}
impl<T: UnwindSafe + RefUnwindSafe> Unwindable for T {}

/// The traits that all plain data has.
trait Value: Threadsafe + Unwindable + Clone + Debug + PartialEq {}
impl<T: Threadsafe + Unwindable + Clone + Debug + PartialEq> Value for T {}
