//! Schedules by name: finding one, and creating one in a single transaction.

use tokio_postgres::error::SqlState;

use super::chain::{Chain, Position, number, random};
use super::fault::Fault;
use super::link::Link;
use super::{snapshot, sql};
use crate::Error;
use crate::model::DatabaseId;
use crate::store::frame::Mark;
use crate::store::{FORMAT_VERSION, Frame, Seed};

/// Held while the tables are made, since `CREATE TABLE IF NOT EXISTS` can race with itself.
const TABLES_LOCK: i64 = i64::from_be_bytes(*b"reslot\0\0");

pub(super) fn find(link: &mut Link, name: &str) -> Result<(Chain, DatabaseId), Fault> {
    let location = link.location().to_owned();
    let [rows] = match link.run([(sql::FIND_SCHEDULE, &[&name])]) {
        Err(fault) if fault.is(&SqlState::UNDEFINED_TABLE) => [Vec::new()],
        found => found?,
    };
    let Some(row) = rows.first() else { return Err(Error::NotFound { location }.into()) };
    let mut chain = Chain { id: 0, location };
    match chain.get::<i32>(row, "format")?.try_into() {
        Ok(FORMAT_VERSION) => {}
        Ok(version) if version > FORMAT_VERSION => {
            return Err(Error::NewerFormat { location: chain.location, version }.into());
        }
        _ => return Err(chain.damaged("it has an impossible format version").into()),
    }
    chain.id = chain.get(row, "id")?;
    let identity = chain.get::<&[u8]>(row, "identity")?.try_into();
    let identity = identity.map_err(|_| chain.damaged("it has an impossible identity"))?;
    Ok((chain, DatabaseId(identity)))
}

pub(super) fn create(link: &mut Link, name: &str, seed: Seed<'_>) -> Result<(), Fault> {
    let chain = Chain { id: random()?, location: link.location().into() };
    if link.run([(sql::HAS_TABLES, &[])])?[0].is_empty() {
        begin(link, TABLES_LOCK)?;
        link.run([(sql::TABLES, &[]), (sql::COMMIT, &[])])?;
    }
    begin(link, chain.id)?;
    let start = Position { seq: seed.snapshot.expired, mark: 0 };
    let (format, identity) = (FORMAT_VERSION.cast_signed(), seed.id.0.as_slice());
    let [added] = link
        .run([(sql::ADD_SCHEDULE, &[&chain.id, &name, &format, &identity, &number(start.seq)])])?;
    if added.is_empty() {
        return Err(Error::AlreadyExists { location: chain.location }.into());
    }
    copy_history(link, &chain, start, seed.history)?;
    snapshot::write(link, &chain, seed.snapshot)?;
    match link.run([(sql::COMMIT, &[])]) {
        Err(lost @ Fault::Lost(_)) => match link.retry(|link| exists(link, &chain)) {
            Ok(true) => Ok(()),
            Ok(false) => Err(lost),
            Err(fault) => Err(Error::OutcomeUnknown(Box::new(link.error(fault))).into()),
        },
        committed => committed.map(drop),
    }
}

fn begin(link: &mut Link, lock: i64) -> Result<(), Fault> {
    let patience = sql::milliseconds(link.timeouts().io);
    link.run([(sql::BEGIN, &[]), (sql::CONFIGURE, &[&patience]), (sql::LOCK, &[&lock])]).map(drop)
}

fn copy_history(
    link: &mut Link,
    chain: &Chain,
    mut end: Position,
    history: &mut dyn Iterator<Item = Result<Frame, Error>>,
) -> Result<(), Fault> {
    let (mut history, mut batch) = (history.peekable(), Frame::new(end.seq.next()));
    while let Some(frame) = history.next() {
        batch.fill(&frame?, Mark::default(), usize::MAX, |_| {});
        if batch.bytes().len() >= snapshot::BATCH_BYTES || history.peek().is_none() {
            let mark = random()?;
            if !chain.append(link, end, (&batch, mark), false)? {
                return Err(chain.broken_after(end.seq).into());
            }
            (end, batch) = (Position { seq: batch.last(), mark }, Frame::new(batch.end()));
        }
    }
    Ok(())
}

/// Whether the schedule is there, once the transaction that was creating it has ended.
fn exists(link: &mut Link, chain: &Chain) -> Result<bool, Fault> {
    begin(link, chain.id)?;
    let [touched, _] = link.run([(sql::TOUCH, &[&chain.id]), (sql::COMMIT, &[])])?;
    Ok(!touched.is_empty())
}
