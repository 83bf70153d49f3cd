//! Reads a directory back: the snapshot, then the log from the segment that the snapshot names.
//!
//! Recovery changes no byte. A writer erases a torn tail afterwards, when it takes its turn.
//!
//! | What is found | Verdict |
//! |---|---|
//! | No snapshot, and either no segment or a draft snapshot | No database |
//! | A newer format version in the snapshot or a segment | Newer format |
//! | The snapshot is missing, empty or fails a checksum | Damage |
//! | A segment that the snapshot or a seal links to is missing, or has a bad header or another salt | Damage |
//! | A valid entry with the wrong number | Damage |
//! | No valid entry here, but one further on in the segment | Damage |
//! | A segment outside the chain has another database's id | Damage |
//! | One after the chain's start holds entries, or is named beyond the log's end | Damage |
//! | Any other segment outside the chain | Pruned or never used: ignored |
//! | The log ends before the record that the last snapshot or clean close saw | Damage |
//! | A bad entry, and none of the above | Torn tail: dropped and reported |
//! | Zeroes, or the end of the file | The end of the log |

use super::disk::{Folder, Mode, Purpose};
use super::history::History;
use super::snapshot::{self, SnapshotFile, Summary};
use super::wal::{self, Cursor, Found, Link, Segment};
use super::{Contents, Frame, Page};
use crate::Error;
use crate::model::Seq;

/// A directory that has passed every check.
pub(super) struct Recovered {
    pub snapshot: SnapshotFile,
    pub contents: Contents,
    /// The end of the log.
    pub cursor: Cursor,
    /// The segments of the log, oldest first.
    pub links: Vec<Link>,
}

/// Reads and verifies `folder`, whose log must reach at least record `durable`. No snapshot may
/// be saved meanwhile. All that it returns is durable.
pub(super) fn recover(folder: &Folder, mode: Mode, durable: Seq) -> Result<Recovered, Error> {
    let snapshot = SnapshotFile::open(folder, mode).map_err(|it| blame_version(folder, it))?;
    let summary = snapshot.summary()?;
    let start = open_start(folder, &summary, mode)?;
    start.seed()?;
    let (mut cursor, mut found) = (Cursor::new(start), Found::default());
    let torn_bytes = cursor.finish(folder, summary.start.first, &mut found)?;
    check_reach(&cursor, summary.durable.max(durable))?;
    let pages = snapshot.pages()?;
    if mode == Mode::Write {
        // The creator may have been killed between its rename and its sync.
        folder.sync(Purpose::InheritedNames)?;
    }
    found.make_durable()?;
    let contents = contents(folder, &summary, pages, found.frames, torn_bytes);
    found.links.insert(0, summary.start);
    Ok(Recovered { snapshot, contents, cursor, links: found.links })
}

/// A later release's snapshot may not even open, but its log says why.
fn blame_version(folder: &Folder, error: Error) -> Error {
    let newest = wal::list(folder).ok().and_then(|segments| segments.last().copied());
    match newest.map(|first| Segment::open(folder, first, Mode::Read)) {
        Some(Err(newer @ Error::NewerFormat { .. })) => newer,
        _ => error,
    }
}

/// The segment that continues the snapshot. If it does not fit, either file may be the wrong one.
pub(super) fn open_start(folder: &Folder, summary: &Summary, mode: Mode) -> Result<Segment, Error> {
    Segment::follow(folder, summary.start, mode).map_err(|error| match error {
        Error::Damaged { location, offset: None, detail } => {
            let snapshot = folder.location_of(snapshot::NAME);
            let doubt = format!("or else {snapshot}, which needs it, is stale or foreign");
            Error::damaged(location, format!("{detail}; {doubt}"))
        }
        other => other,
    })
}

pub(super) fn check_reach(end: &Cursor, durable: Seq) -> Result<(), Error> {
    if end.last() >= durable {
        return Ok(());
    }
    let next = end.next;
    Err(end.damaged(format!("record {next} is unreadable, but the log reached record {durable}")))
}

pub(super) fn contents(
    folder: &Folder,
    summary: &Summary,
    pages: Vec<Page>,
    mut log: Vec<Frame>,
    torn_bytes: u64,
) -> Contents {
    log.retain(|frame| frame.last() > summary.seq);
    Contents {
        id: summary.id,
        snapshot_location: folder.location_of(snapshot::NAME),
        seq: summary.seq,
        pages,
        log_location: folder.location_of("*.wal"),
        log,
        torn_bytes,
    }
}

/// The records of `contents` that are not in its snapshot.
pub(super) fn recent(contents: &Contents) -> History {
    let mut history = History::new(contents.seq);
    contents.log.iter().for_each(|frame| history.push(frame));
    history
}
