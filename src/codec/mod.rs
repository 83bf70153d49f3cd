//! Turns deltas into the records of the log and schedules into the pages of a snapshot, and back.
//!
//! Everything is written in format 2, whose layout is the table in `layout`. What format 1 wrote is
//! read by `format1`. One database may hold both: each record and each page says which it is.

mod ahead;
mod bytes;
mod calendar;
mod format1;
mod hours;
mod layout;
mod ledger;
mod page;
mod pages;
mod record;
mod stored;
#[cfg(test)]
mod tests;

pub(crate) use bytes::Unreadable;
pub(crate) use page::Page;
#[cfg(test)]
pub(crate) use page::Section;
pub(crate) use pages::{pages, restore};
pub(crate) use record::{decode_delta, decode_receipt, encode_record};

use crate::Error;

/// The version of everything stored: the files, the tables, and the records and pages in them.
pub(crate) const FORMAT_VERSION: u32 = 2;

impl Unreadable {
    /// The error for bytes that were found at `location`. Damage is described after `prefix`.
    pub fn at(self, location: &str, prefix: &str) -> Error {
        match self {
            Unreadable::Damaged(invalid) => Error::damaged(location, format!("{prefix}{invalid}")),
            Unreadable::Newer => {
                Error::NewerFormat { location: location.into(), version: FORMAT_VERSION }
            }
        }
    }
}
