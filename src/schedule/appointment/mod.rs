//! An appointment as the schedule keeps it: what was asked for, and where it sits.

mod assignment;
mod entry;
mod term;
mod terms;

pub(crate) use assignment::{Assignment, Handle};
pub(crate) use entry::{Entry, Status, Wait, Watch};
pub(crate) use term::{Term, WindowList};
pub(crate) use terms::Terms;
