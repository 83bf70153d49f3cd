//! Writes the snapshot, and removes the part of the log that it makes unnecessary.

use std::iter;

use super::reader::Reader;
use crate::Error;
use crate::model::Seq;
use crate::store::disk::{File, Folder, Purpose};
use crate::store::snapshot::{self, SnapshotFile, Summary};
use crate::store::wal::{self, Link};
use crate::store::{Snapshot, history};

/// The snapshot that a compaction is writing.
const REPLACEMENT: &str = "snapshot.new";

/// How many records a compaction copies at a time.
const COPIED_RECORDS: usize = 1_000;

/// Saves the pages that have changed. If the stored snapshot is later, its pages stay, and only
/// the format version and how far the log reaches are brought up to date.
///
/// The pages may have changed since any earlier snapshot, so it does not matter whose was the last.
pub(super) fn save(
    reader: &Reader,
    lock: &File,
    snapshot: Option<Snapshot<'_>>,
) -> Result<(), Error> {
    let (folder, mut chain) = (&reader.folder, reader.chain()?);
    // The segment where the record after the snapshot belongs, if this handle has been there.
    let link = snapshot.as_ref().and_then(|snapshot| {
        chain.links.iter().copied().rfind(|link| link.first <= snapshot.seq.next())
    });
    let start = reader.snapshot()?.save(lock, |file| {
        let (previous, no_pages) = (file.summary()?, &mut iter::empty());
        chain.check_continues(folder, &previous)?;
        let (seq, expired, pages) = match snapshot.filter(|new| new.seq >= previous.seq) {
            Some(Snapshot { seq, expired, pages }) => (seq, expired.min(seq), pages),
            None => (previous.seq, previous.expired, no_pages as _),
        };
        let expired = expired.max(previous.expired);
        let records = previous.seq.max(expired).next()..seq.next();
        let (chunks, last) = {
            let recent = reader.recent.lock();
            if seq > previous.seq {
                recent.check_snapshot(previous.seq, seq)?;
            }
            (recent.chunks(records.clone()), recent.last())
        };
        let start = link.filter(|link| link.first > previous.start.first).unwrap_or(previous.start);
        let durable = last.max(previous.durable);
        let summary = Summary { id: previous.id, seq, expired, durable, start };
        file.save(summary, pages, &chunks, records)?;
        // Another handle may have saved records that this one has yet to pass on.
        if seq > previous.seq {
            history::forget(&reader.recent, seq);
        }
        // Saving takes a while, and the segments of a backup that was restored meanwhile must stay.
        file.check_in_place(folder)?;
        prune(folder, start).map(|()| start)
    })?;
    reader.forget_links_before(start)
}

/// Writes the whole of `snapshot` to a new file, since redb leaves old data in the pages that it
/// frees, and puts that in place of the old. The log goes on at `start`, which is empty.
pub(super) fn compact(
    reader: &Reader,
    lock: &File,
    snapshot: Snapshot<'_>,
    start: Link,
) -> Result<(), Error> {
    let (Snapshot { seq, expired, pages }, folder) = (snapshot, &reader.folder);
    let mut chain = reader.chain()?;
    reader.snapshot()?.replace(lock, |old| {
        let previous = old.summary()?;
        chain.check_continues(folder, &previous)?;
        let expired = expired.min(seq).max(previous.expired);
        let firsts = (expired.next().0..=seq.0).step_by(COPIED_RECORDS);
        let history = &mut firsts.flat_map(|first| {
            let older = |wanted| old.history(wanted);
            match history::read(&reader.recent, Seq(first), COPIED_RECORDS, older) {
                Ok(frames) => frames.into_iter().map(Ok).collect(),
                Err(error) => vec![Err(error)],
            }
        });
        let summary = Summary { id: previous.id, seq, expired, durable: seq, start };
        // If it has filled the disk, it must not stay.
        SnapshotFile::create(folder.replace(REPLACEMENT)?, summary, pages, history)
            .and_then(|()| old.check_in_place(folder))
            .inspect_err(|_| drop(folder.remove(REPLACEMENT)))?;
        folder.rename(REPLACEMENT, snapshot::NAME)?;
        prune(folder, start)?;
        folder.sync(Purpose::Erasure)
    })?;
    history::forget(&reader.recent, seq);
    reader.forget_links_before(start)
}

/// Removes the segments before `start`, and what an interrupted compaction has left.
fn prune(folder: &Folder, start: Link) -> Result<(), Error> {
    // Not only after a compaction of this handle's: another's may have died after its rename.
    folder.sync(Purpose::Replacement)?;
    wal::prune(folder, start.first)?;
    folder.remove(REPLACEMENT)
}
