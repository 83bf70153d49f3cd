//! The one snapshot of a schedule, which any instance may bring up to date.
//!
//! Every instance has the same pages at the same sequence number. One that writes the pages
//! changed since some snapshot therefore updates any later snapshot too, and the stored one only
//! ever moves forwards.

use tokio_postgres::Row;

use super::chain::{Chain, Position, number};
use super::fault::Fault;
use super::link::Link;
use super::sql;
use crate::Error;
use crate::model::{DatabaseId, Seq};
use crate::store::{Contents, Page, Snapshot};

/// About how much is sent at a time.
pub(super) const BATCH_BYTES: usize = 1024 * 1024;

/// Reads and verifies the snapshot and the log after it, and tells where that ends.
pub(super) fn load(
    link: &mut Link,
    chain: &Chain,
    id: DatabaseId,
) -> Result<(Contents, Position), Fault> {
    let [rows] = link.run([(sql::LOAD, &[&chain.id])])?;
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
    let (seq, stretch) = (chain.seq(&summary, "number")?, chain.join(pieces, head)?);
    chain.check_complete(&stretch, seq)?;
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
/// Its pages are those changed since the snapshot at `base`, or all of them if there is none.
/// They come from the history that leads to `seen`.
pub(super) fn save(
    link: &mut Link,
    chain: &Chain,
    snapshot: Snapshot<'_>,
    base: Option<Seq>,
    seen: Position,
) -> Result<(), Fault> {
    let (id, patience) = (&chain.id, sql::milliseconds(link.timeouts().io));
    let [_, _, stored, has_pages, frontier] = link.retry(|link| {
        link.run([
            (sql::BEGIN, &[]),
            (sql::CONFIGURE, &[&patience]),
            (sql::LOCK_SNAPSHOT, &[id]),
            (sql::HAS_PAGES, &[id]),
            (sql::RANGE, &[id, &number(seen.seq), &number(seen.seq.next())]),
        ])
    })?;
    let stored = chain.seq(stored.first().ok_or_else(|| chain.gone())?, "seq")?;
    if chain.stretch(&frontier)?.contradicts(seen) {
        return Err(chain.forked(seen).into());
    }
    let expired = number(snapshot.expired.min(snapshot.seq));
    match base {
        _ if stored > snapshot.seq => {}
        Some(base) if stored < base => {
            let detail = "the server has lost the last snapshot; the next will replace it whole";
            return Err(chain.damaged(detail).into());
        }
        Some(_) if has_pages.is_empty() => return Err(missing_pages(chain)),
        Some(_) if stored == snapshot.seq => {}
        Some(_) => write(link, chain, snapshot)?,
        None => {
            link.run([(sql::CLEAR_PAGES, &[id])])?;
            write(link, chain, snapshot)?;
        }
    }
    link.run([(sql::PRUNE, &[id, &expired]), (sql::COMMIT, &[])]).map(drop)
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
        link.run([(sql::PUT_PAGES, &[&chain.id, &numbers, &checksums, &bodies])])?;
    }
    link.run([(sql::SEAL_SNAPSHOT, &[&chain.id, &number(snapshot.seq)])]).map(drop)
}
