//! What records and pages mean.
//!
//! The types here mirror the model's, and are kept apart from them because bincode stores no
//! names: **the order of their fields and variants is the format**. A later release may append a
//! variant to an enum; any other change needs a new [`FORMAT_VERSION`] and
//! a migration.

mod ahead;
mod bytes;
mod entry;
mod header;
mod page;
mod pages;
mod plan;
mod record;
mod request;
mod values;

pub(crate) use page::{Page, Section};
pub(crate) use pages::{pages, restore};
pub(crate) use record::{decode_record, encode_record};

use crate::schedule::Invalid;

/// The version of everything stored: the files, the tables, and the records and pages in them.
pub(crate) const FORMAT_VERSION: u32 = 1;

/// The result of reading stored bytes, whose checksum has matched.
type Decoded<T> = Result<T, Invalid>;

fn invalid<T>(what: &str) -> Decoded<T> {
    Err(Invalid(format!("it holds an impossible {what}")))
}
