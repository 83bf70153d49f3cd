//! The one snapshot of a schedule, which any instance may bring up to date.
//!
//! Every instance has the same pages at the same sequence number. One that writes the pages
//! changed since some snapshot therefore updates any later snapshot too, and the stored one only
//! ever moves forwards.

use tokio_postgres::Row;

use super::chain::{Chain, Position, Stretch, number};
use super::fault::Fault;
use super::link::Link;
use super::locks::Lock;
use super::{sql, standbys};
use crate::Error;
use crate::model::{DatabaseId, Seq};
use crate::store::{Contents, FORMAT_VERSION, Page, Snapshot};

/// About how much is sent at a time.
pub(super) const BATCH_BYTES: usize = 1024 * 1024;

/// What a snapshot brings, and what it replaces.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Extent {
    /// The pages that have changed since the snapshot at this number.
    Since(Seq),
    /// All of its pages.
    Whole,
    /// All of its pages, and no expired record may stay behind it.
    Erasing,
}

/// Reads and verifies the snapshot and the log after it, and tells where that ends. It returns
/// once all that is replicated.
pub(super) fn load(
    link: &mut Link,
    chain: &Chain,
    id: DatabaseId,
) -> Result<(Contents, Position), Fault> {
    let [_, rows, status] = link.commit([
        (sql::LIMIT_SENDING, &[]),
        (sql::LOAD, &[&chain.id]),
        (sql::RANGE, &[&chain.id, &i64::MAX, &i64::MAX]),
    ])?;
    let Stretch { has_standbys, table, .. } = chain.stretch(&status)?;
    let (mut summary, mut pages, mut pieces, mut sum) = (None, Vec::new(), Vec::new(), 0_i64);
    for row in rows {
        match chain.get(&row, "part")? {
            "log" => pieces.push(chain.piece(&row)?),
            "page" => {
                pages.push(page(chain, &row)?);
                sum = sum.wrapping_add(chain.get(&row, "checksum")?);
            }
            _ => summary = Some(row),
        }
    }
    let summary = summary.ok_or_else(|| chain.gone())?;
    if sum != chain.get::<i64>(&summary, "checksum")? {
        return Err(missing_pages(chain));
    }
    pages.sort_unstable_by_key(Page::number);
    pieces.sort_unstable_by_key(|piece| piece.frame.first());
    let head = Position { seq: chain.seq(&summary, "last")?, mark: chain.get(&summary, "mark")? };
    let seq = chain.seq(&summary, "number")?;
    let stretch = Stretch { pieces: chain.join(pieces)?, head, has_standbys, table };
    chain.check_complete(&stretch, seq)?;
    if has_standbys {
        standbys::require(link, chain, head)?;
    }
    let (snapshot_location, log_location) = (chain.location.clone(), chain.location.clone());
    let log = stretch.into_frames();
    Ok((Contents { id, snapshot_location, seq, pages, log_location, log, torn_bytes: 0 }, head))
}

fn page(chain: &Chain, row: &Row) -> Result<Page, Error> {
    let (number, bytes): (i64, Vec<u8>) = (chain.get(row, "number")?, chain.get(row, "records")?);
    let is_sound = chain.checksum(&[number], &bytes) == chain.get::<i64>(row, "checksum")?;
    (Page::numbered(number.cast_unsigned(), bytes).filter(|_| is_sound))
        .ok_or_else(|| chain.damaged(format!("row {number} of reslot_pages fails its checksum")))
}

fn missing_pages(chain: &Chain) -> Fault {
    chain.damaged("reslot_pages lacks a page of the snapshot").into()
}

/// Stores `snapshot` unless a later one is there, and prunes the log.
///
/// Its pages come from the history that leads to `seen`.
pub(super) fn save(
    link: &mut Link,
    chain: &Chain,
    snapshot: Snapshot<'_>,
    extent: Extent,
    seen: Position,
) -> Result<(), Fault> {
    let (id, (after, last)) = (&chain.id, seen.range());
    let lock = Lock::snapshot(chain);
    let [_, stored, has_pages, frontier] = link.retry(|link| {
        lock.clear_the_way(link)?;
        let queries: [sql::Query<'_>; 4] = [
            (sql::LOCK, &[&lock.0]),
            (sql::LOCK_SNAPSHOT, &[id]),
            (sql::HAS_PAGES, &[id]),
            (sql::RANGE, &[id, &after, &last]),
        ];
        link.begin(link.timeouts().io, queries)
    })?;
    let stored = chain.seq(stored.first().ok_or_else(|| chain.gone())?, "seq")?;
    if chain.stretch(&frontier)?.contradicts(seen) {
        return Err(chain.forked(seen).into());
    }
    let expired = snapshot.expired.min(snapshot.seq);
    match extent {
        _ if stored > snapshot.seq => {}
        Extent::Since(base) if stored < base => {
            let detail = "the server has lost the last snapshot; the next will replace it whole";
            return Err(chain.damaged(detail).into());
        }
        Extent::Since(_) if has_pages.is_empty() => return Err(missing_pages(chain)),
        Extent::Since(_) if stored == snapshot.seq => {}
        Extent::Since(_) => write(link, chain, snapshot)?,
        Extent::Whole | Extent::Erasing => {
            link.query([(sql::CLEAR_PAGES, &[id])])?;
            write(link, chain, snapshot)?;
        }
    }
    let (is_erasing, format) = (extent == Extent::Erasing, FORMAT_VERSION.cast_signed());
    if is_erasing {
        // The last record that has expired may share a row with some that have not.
        let [rows] =
            link.query([(sql::RANGE, &[id, &number(expired), &number(expired.next())])])?;
        let stretch = chain.stretch(&rows)?;
        if let Some(piece) = stretch.pieces.first().filter(|piece| piece.start().seq < expired) {
            chain.trim(link, piece, expired)?;
        }
    }
    // The upgrade comes last, because commits wait for the row that it changes.
    link.commit([
        (sql::PRUNE, &[id, &number(expired), &is_erasing]),
        (sql::UPGRADE, &[id, &format]),
    ])
    .map(drop)
}

/// Writes the pages, within the open transaction.
pub(super) fn write(link: &mut Link, chain: &Chain, snapshot: Snapshot<'_>) -> Result<(), Fault> {
    let mut pages = snapshot.pages.peekable();
    while pages.peek().is_some() {
        let (mut numbers, mut checksums, mut bodies, mut size) = (vec![], vec![], vec![], 0);
        while let Some(page) = pages.next_if(|_| size < BATCH_BYTES) {
            let number = page.number().cast_signed();
            size += page.bytes.len();
            numbers.push(number);
            checksums.push(chain.checksum(&[number], &page.bytes));
            bodies.push(page.bytes);
        }
        link.query([(sql::PUT_PAGES, &[&chain.id, &numbers, &checksums, &bodies])])?;
    }
    link.query([(sql::SEAL_SNAPSHOT, &[&chain.id, &number(snapshot.seq)])]).map(drop)
}
