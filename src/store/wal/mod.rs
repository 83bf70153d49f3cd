//! The write-ahead log: a chain of segments, each sealed with a link to the next.
//!
//! The invariant: an entry is written only when all before it are durable. So only the last one
//! can be torn, and anything valid beyond a bad entry proves damage.

mod appender;
mod cursor;
mod entry;
mod landmark;
mod segment;

pub(super) use appender::Appender;
pub(super) use cursor::{Cursor, Found};
use landmark::Landmark;
pub(super) use segment::Segment;

use super::disk::Folder;
use crate::Error;
use crate::model::Seq;

/// Identifies a segment. A backup shares its database's id and numbers, but never a salt.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Link {
    pub first: Seq,
    pub salt: u64,
}

/// The name of the segment that begins with record `first`.
pub(super) fn name(first: Seq) -> String {
    format!("{:020}.wal", first.0)
}

/// The inverse of [`name`].
pub(super) fn parse_name(text: &str) -> Option<Seq> {
    let first = Seq(text.strip_suffix(".wal")?.parse().ok()?);
    (name(first) == text).then_some(first)
}

/// The first record of each segment in `folder`, in order.
pub(super) fn list(folder: &Folder) -> Result<Vec<Seq>, Error> {
    let names = folder.list()?.unwrap_or_default();
    let mut segments: Vec<Seq> = names.iter().filter_map(|name| parse_name(name)).collect();
    segments.sort_unstable();
    Ok(segments)
}

/// Removes the segments that begin before `first`. Recovery passes over any that a crash brings
/// back, so this needs no sync.
pub(super) fn prune(folder: &Folder, first: Seq) -> Result<(), Error> {
    let mut stale = list(folder)?.into_iter().take_while(|&segment| segment < first);
    stale.try_for_each(|segment| folder.remove(&name(segment)))
}
