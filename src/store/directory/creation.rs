//! Creates a database in place, whole or not at all.
//!
//! The snapshot is written under a draft name, which is durable before any segment exists, and
//! renamed last. So what a crash leaves is never taken for a database, and a database that has
//! lost its snapshot is never taken for such leftovers and overwritten.

use std::collections::BTreeMap;
use std::time::Duration;

use super::locks;
use crate::Error;
use crate::model::Seq;
use crate::store::disk::{Folder, Lock, Mode, Permissions, Purpose};
use crate::store::snapshot::{self, SnapshotFile, Summary};
use crate::store::wal::{self, Segment};
use crate::store::{Page, Seed, Snapshot};

const DRAFT: &str = "snapshot.draft";
const NEXT_DRAFT: &str = "snapshot.next-draft";

/// What a new file system has at its root, where a database on a volume of its own goes.
const LOST_AND_FOUND: &str = "lost+found";

/// How a database is created.
#[derive(Default)]
pub(crate) struct Creation {
    pub permissions: Permissions,
    /// How long to wait for another creation in the same place to end.
    pub patience: Duration,
}

pub(super) fn create(folder: &Folder, patience: Duration, seed: Seed<'_>) -> Result<(), Error> {
    let is_new = folder.create()?;
    let folder = &folder.clone().pinned()?;
    check_vacant(folder)?;
    folder.protect(is_new)?;
    locks::create(folder)?;
    let _lock = locks::become_writer(folder, Lock::Exclusive, patience, || check_vacant(folder))?;
    // Another creation may have finished before the lock was taken.
    check_vacant(folder)?;

    // An earlier attempt's draft has that attempt's permissions. It is replaced in one step,
    // because segments without a draft would pass for a damaged database.
    if folder.find(DRAFT, Mode::Read)?.is_some() {
        folder.replace(NEXT_DRAFT)?;
        folder.rename(NEXT_DRAFT, DRAFT)?;
    }
    let draft = folder.open_or_create(DRAFT)?;
    folder.sync(Purpose::Draft)?;
    wal::prune(folder, Seq(u64::MAX))?;

    let Seed { id, snapshot: Snapshot { seq, expired, pages }, history } = seed;
    let initial = if seq == Seq(0) { in_order(pages) } else { Vec::new() };
    let start = Segment::create(folder, id, seq.next(), &initial)?.header.link;
    let summary = Summary { id, seq, expired, durable: seq, start };
    SnapshotFile::create(draft, summary, &mut initial.into_iter().chain(pages), history)?;

    folder.rename(DRAFT, snapshot::NAME)?;
    // A caller that is told of a failure must not find a database here.
    folder.sync(Purpose::Creation).inspect_err(|_| drop(folder.rename(snapshot::NAME, DRAFT)))
}

/// Whether these names are those of a database, even a damaged one.
pub(super) fn is_database(names: &[String]) -> bool {
    let has = |wanted| names.iter().any(|name| name == wanted);
    has(snapshot::NAME) || (!has(DRAFT) && names.iter().any(|name| wal::parse_name(name).is_some()))
}

fn check_vacant(folder: &Folder) -> Result<(), Error> {
    let is_leftover = |name: &String| {
        [DRAFT, NEXT_DRAFT, LOST_AND_FOUND].iter().chain(&locks::NAMES).any(|known| name == known)
            || wal::parse_name(name).is_some()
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
