//! Creates a database in place, whole or not at all.
//!
//! The snapshot is written under a draft name, which is durable before any segment exists, and
//! renamed last. So what a crash leaves is never taken for a database, and a database that has
//! lost its snapshot is never taken for such leftovers and overwritten.

use std::collections::BTreeMap;

use super::locks;
use crate::Error;
use crate::model::Seq;
use crate::store::disk::{Folder, Mode, Purpose};
use crate::store::snapshot::{self, SnapshotFile, Summary};
use crate::store::wal::{self, Segment};
use crate::store::{Page, Seed, Snapshot};

const DRAFT: &str = "snapshot.draft";

pub(super) fn create(folder: &Folder, seed: Seed<'_>) -> Result<(), Error> {
    folder.create()?;
    check_vacant(folder)?;
    locks::create(folder)?;
    let _lock = locks::become_writer(folder)?;
    // Another creation may have finished before the lock was taken.
    check_vacant(folder)?;

    let draft = folder.open(DRAFT, Mode::Create)?;
    folder.sync(Purpose::Draft)?;
    wal::prune(folder, Seq(u64::MAX))?;

    let Seed { id, snapshot: Snapshot { seq, expired, pages }, history } = seed;
    let initial = if seq == Seq(0) { in_order(pages) } else { Vec::new() };
    let start = Segment::create(folder, id, seq.next(), &initial)?.header.link;
    let summary = Summary { id, seq, expired, durable: seq, start };
    SnapshotFile::create(draft, summary, &mut initial.into_iter().chain(pages), history)?;

    folder.rename(DRAFT, snapshot::NAME)?;
    folder.sync(Purpose::Creation)
}

/// Whether these names are those of a database, even a damaged one.
pub(super) fn is_database(names: &[String]) -> bool {
    let has = |wanted| names.iter().any(|name| name == wanted);
    has(snapshot::NAME) || (!has(DRAFT) && names.iter().any(|name| wal::parse_name(name).is_some()))
}

fn check_vacant(folder: &Folder) -> Result<(), Error> {
    let is_leftover = |name: &String| {
        name == DRAFT || locks::NAMES.contains(&name.as_str()) || wal::parse_name(name).is_some()
    };
    match folder.list()? {
        Some(names) if !is_database(&names) && names.iter().all(is_leftover) => Ok(()),
        _ => Err(Error::AlreadyExists { location: folder.location() }),
    }
}

/// The pages as a snapshot would give them back.
fn in_order(pages: &mut dyn Iterator<Item = Page>) -> Vec<Page> {
    let pages: BTreeMap<u64, Page> = pages.map(|page| (page.number(), page)).collect();
    pages.into_values().filter(|page| !page.bytes.is_empty()).collect()
}
