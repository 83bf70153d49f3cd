//! Reads what is provably good in a damaged directory, and changes nothing.
//!
//! The result is always a state that the database really was in: a verified snapshot, or the
//! seed in the first segment, and then records without a gap.

use super::disk::{Folder, Mode};
use super::snapshot::{SnapshotFile, Summary};
use super::wal::{self, Cursor, Found, Segment};
use super::{Contents, Page, recovery};
use crate::Error;
use crate::model::Seq;

/// What salvage had to leave behind.
#[derive(Clone, Debug, Default)]
pub(crate) struct Losses {
    /// What was wrong. Empty if nothing was.
    pub problems: Vec<Error>,
    /// The highest record number that any file shows, if it is beyond what was salvaged.
    pub highest_seen: Option<Seq>,
}

/// What salvage could save.
pub(super) struct Salvaged {
    /// `None` if the log alone had to do.
    pub snapshot: Option<SnapshotFile>,
    pub contents: Contents,
    pub losses: Losses,
}

/// Fails if there is neither a good snapshot nor a seed to start from.
pub(super) fn salvage(folder: &Folder) -> Result<Salvaged, Error> {
    let mut problems = Vec::new();
    let (snapshot, summary, pages) = match from_snapshot(folder) {
        Ok((snapshot, summary, pages)) => (Some(snapshot), summary, pages),
        Err(newer @ Error::NewerFormat { .. }) => return Err(newer),
        Err(problem) => {
            let (summary, pages) = from_seed(folder).map_err(|_| problem.clone())?;
            problems.push(problem);
            (None, summary, pages)
        }
    };
    let mut found = Found::default();
    let torn_bytes = read_log(folder, &summary, &mut found, &mut problems).unwrap_or_else(|it| {
        problems.push(it);
        0
    });
    let contents = recovery::contents(folder, &summary, pages, found.frames, torn_bytes);
    let last = contents.log.last().map_or(summary.seq, |frame| frame.last());
    let highest = if problems.is_empty() { last } else { highest_seen(folder, &summary)? };
    let losses = Losses { problems, highest_seen: (highest > last).then_some(highest) };
    Ok(Salvaged { snapshot, contents, losses })
}

fn from_snapshot(folder: &Folder) -> Result<(SnapshotFile, Summary, Vec<Page>), Error> {
    let snapshot = SnapshotFile::open(folder, Mode::Read)?;
    let (summary, pages) = (snapshot.summary()?, snapshot.pages()?);
    Ok((snapshot, summary, pages))
}

fn from_seed(folder: &Folder) -> Result<(Summary, Vec<Page>), Error> {
    let segment = Segment::open(folder, Seq(1), Mode::Read)?;
    let (id, start) = (segment.header.id, segment.header.link);
    Ok((Summary { id, seq: Seq(0), expired: Seq(0), durable: Seq(0), start }, segment.seed()?))
}

/// Reads the log up to the first damage that matters, which is the error. Damage to what the
/// snapshot also holds goes into `problems`.
fn read_log(
    folder: &Folder,
    summary: &Summary,
    found: &mut Found,
    problems: &mut Vec<Error>,
) -> Result<u64, Error> {
    let start = recovery::open_start(folder, summary, Mode::Read)?;
    problems.extend(start.seed().err());
    let mut cursor = Cursor::new(start);
    let mut verdict = cursor.finish(folder, summary.start.first, found);
    if let Err(problem) = &verdict
        && cursor.last() < summary.seq
        && let (entries, _) = cursor.segment.survey(cursor.offset + 1)?
        && let Some(&resume) = entries.iter().rfind(|(_, first)| *first <= summary.seq.next())
    {
        problems.push(problem.clone());
        (cursor.offset, cursor.next) = resume;
        verdict = cursor.finish(folder, summary.start.first, found);
    }
    found.make_durable()?;
    let torn_bytes = verdict?;
    recovery::check_reach(&cursor, summary.durable)?;
    Ok(torn_bytes)
}

fn highest_seen(folder: &Folder, summary: &Summary) -> Result<Seq, Error> {
    let mut highest = summary.durable;
    for first in wal::list(folder)? {
        let next = match Segment::open(folder, first, Mode::Read) {
            Ok(segment) if segment.header.id != summary.id => continue,
            Ok(segment) => segment.survey(segment.start()).map_or(first, |(_, next)| next),
            Err(_) => first,
        };
        highest = highest.max(Seq(next.0.saturating_sub(1)));
    }
    Ok(highest)
}
