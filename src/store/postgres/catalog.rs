//! Schedules by name: finding one, and creating one in a single transaction.

use std::io;

use super::chain::{Chain, Position, TableId, number, random};
use super::fault::Fault;
use super::link::Link;
use super::locks::Lock;
use super::{snapshot, sql, standbys};
use crate::Error;
use crate::model::DatabaseId;
use crate::store::frame::Mark;
use crate::store::{FORMAT_VERSION, Frame, Seed};

/// A schedule that exists.
pub(super) struct Found {
    pub chain: Chain,
    pub identity: DatabaseId,
    pub table: TableId,
}

pub(super) fn find(link: &mut Link) -> Result<Found, Fault> {
    let (name, location) = (link.route().address.schedule.clone(), link.route().location.clone());
    let has_tables = locate_tables(link)?;
    let [rows] =
        if has_tables { link.query([(sql::FIND_SCHEDULE, &[&name])])? } else { [Vec::new()] };
    let Some(row) = rows.first() else { return Err(Error::NotFound { location }.into()) };
    let mut chain = Chain { id: 0, location };
    chain.check_format(row)?;
    chain.id = chain.get(row, "id")?;
    let identity = chain.get::<&[u8]>(row, "identity")?.try_into();
    let identity = identity.map_err(|_| chain.damaged("it has an impossible identity"))?;
    Ok(Found { identity: DatabaseId(identity), table: chain.table(row)?, chain })
}

pub(super) fn create(link: &mut Link, seed: Seed<'_>) -> Result<(), Fault> {
    let name = link.route().address.schedule.clone();
    let chain = Chain { id: random()?, location: link.route().location.clone() };
    if !locate_tables(link)? {
        let schema = Some(link.schema.clone()).filter(|schema| !schema.is_empty());
        let missing = || format!("{} has no such schema, or none is allowed", chain.location);
        let path = Some(schema.ok_or_else(|| Error::Invalid(missing()))?);
        link.retry(|link| create_tables(link, &path))?;
    }
    let lock = Lock::creation(&link.schema, &name);
    link.retry(|link| begin(link, lock))?;
    let start = Position { seq: seed.snapshot.expired, mark: 0 };
    let (format, identity) = (FORMAT_VERSION.cast_signed(), seed.id.0.as_slice());
    let [added] = link.query([(
        sql::ADD_SCHEDULE,
        &[&chain.id, &name, &format, &identity, &number(start.seq)],
    )])?;
    if added.is_empty() {
        return Err(Error::AlreadyExists { location: chain.location }.into());
    }
    copy_history(link, &chain, start, seed.history)?;
    snapshot::write(link, &chain, seed.snapshot)?;
    match link.commit([]) {
        Err(lost @ Fault::Lost(_)) => match link.retry(|link| exists(link, &chain, lock)) {
            Ok(true) => Ok(()),
            Ok(false) => Err(lost),
            Err(error) => Err(Error::OutcomeUnknown(Box::new(error)).into()),
        },
        committed => committed.map(drop),
    }
}

/// Gives `link` the schema that has the tables, and tells whether there is one. If not, it gets
/// the schema in which to create them, if any. From here on nothing depends on the search path.
fn locate_tables(link: &mut Link) -> Result<bool, Fault> {
    let path = link.route().address.search_path();
    let [_, rows] = link.commit([(sql::SET_PATH, &[&path]), (sql::FIND_SCHEMA, &[])])?;
    if let Some(row) = rows.first() {
        link.schema = row.try_get("schema")?;
        if row.try_get("has_tables")? {
            return Ok(true);
        }
    }
    // Otherwise the caller would report that there is no schedule, or create a second one.
    let [_, rows] = link.commit([(sql::SET_PATH, &[&path]), (sql::FIND_FORBIDDEN_SCHEMA, &[])])?;
    let Some(row) = rows.first() else { return Ok(false) };
    let schema: &str = row.try_get("schema")?;
    let role: &str = row.try_get("role")?;
    let cause = io::Error::new(
        io::ErrorKind::PermissionDenied,
        format!(
            "permission denied for schema {schema}, which has the tables: grant USAGE on it to {role}"
        ),
    );
    let location = link.route().location.clone();
    Err(Error::Io { location, context: None, cause: cause.into() }.into())
}

/// Creates the tables in the first schema on `path`, unless they are there.
fn create_tables(link: &mut Link, path: &Option<String>) -> Result<(), Fault> {
    let lock = Lock::TABLES;
    lock.clear_the_way(link)?;
    link.commit([(sql::LOCK, &[&lock.0]), (sql::SET_PATH, &[path]), (sql::TABLES, &[])]).map(drop)
}

/// Begins a transaction that holds `lock`.
fn begin(link: &mut Link, lock: Lock) -> Result<(), Fault> {
    lock.clear_the_way(link)?;
    link.begin(link.timeouts().io, [(sql::LOCK, &[&lock.0])]).map(drop)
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
fn exists(link: &mut Link, chain: &Chain, lock: Lock) -> Result<bool, Fault> {
    begin(link, lock)?;
    standbys::insist_on_primary(link)?;
    let [rows] = link.commit([(sql::RANGE, &[&chain.id, &i64::MAX, &i64::MAX])])?;
    match rows.first().map(|_| chain.stretch(&rows)).transpose()? {
        Some(stretch) if stretch.has_standbys => standbys::confirm(link, chain, stretch.head),
        stretch => Ok(stretch.is_some()),
    }
}
