//! What the snapshot's tables hold. Keys and values are integers and bytes alone, because only
//! those are stable across redb's releases.
//!
//! `history` has every record after `expired` up to `seq`, and `keys` has the latest of them for
//! each retry key. The oldest chunk may reach further back, and its keys with it.

use std::borrow::Borrow;
use std::ops::Range;

use redb::{Error, WriteTransaction};
use redb::{ReadTransaction, ReadableTable, ReadableTableMetadata, TableDefinition};

use crate::model::{DatabaseId, Key, Seq};
use crate::store::fields::Fields;
use crate::store::wal::Link;
use crate::store::{FORMAT_VERSION, Frame, Page};

const ABOUT: TableDefinition<&[u8], &[u8]> = TableDefinition::new("about");
/// By [`Page::number`].
const PAGES: TableDefinition<u64, &[u8]> = TableDefinition::new("pages");
/// Chunks of records, by the number of the last in each.
const HISTORY: TableDefinition<u64, &[u8]> = TableDefinition::new("history");
const KEYS: TableDefinition<&[u8], u64> = TableDefinition::new("keys");

const VERSION: &[u8] = b"version";
const SUMMARY: &[u8] = b"summary";
const SALT: &[u8] = b"salt";

/// Where a snapshot stands in the log. It is committed together with the pages.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::store) struct Summary {
    pub id: DatabaseId,
    /// The last record that the pages reflect.
    pub seq: Seq,
    /// The last record that is no longer kept.
    pub expired: Seq,
    /// The log is known to reach this record, so nothing up to it can be a torn tail.
    pub durable: Seq,
    /// The segment where the record after `seq` belongs.
    pub start: Link,
}

impl Summary {
    pub(super) fn read(transaction: &ReadTransaction) -> Result<Summary, Error> {
        let about = transaction.open_table(ABOUT)?;
        let summary = about.get(SUMMARY)?.and_then(|bytes| Summary::parse(Fields(bytes.value())));
        summary.ok_or_else(|| malformed("the summary"))
    }

    fn parse(mut fields: Fields<'_>) -> Option<Summary> {
        let id = DatabaseId(fields.bytes()?);
        let mut number = || fields.u64().map(Seq);
        let (seq, expired, durable, first) = (number()?, number()?, number()?, number()?);
        let start = Link { first, salt: fields.u64()? };
        let is_ordered = expired <= seq && seq <= durable && (Seq(1)..=seq.next()).contains(&first);
        is_ordered.then_some(Summary { id, seq, expired, durable, start })
    }

    pub(super) fn write(&self, transaction: &WriteTransaction) -> Result<(), Error> {
        let Summary { id, seq, expired, durable, start } = self;
        let numbers = [seq.0, expired.0, durable.0, start.first.0, start.salt];
        let bytes = [&id.0, numbers.map(u64::to_le_bytes).as_flattened()].concat();
        let mut about = transaction.open_table(ABOUT)?;
        about.insert(VERSION, FORMAT_VERSION.to_le_bytes().as_slice())?;
        about.insert(SUMMARY, bytes.as_slice())?;
        Ok(())
    }
}

pub(super) fn read_version(transaction: &ReadTransaction) -> Result<u32, Error> {
    let about = transaction.open_table(ABOUT)?;
    let version = about.get(VERSION)?.and_then(|bytes| Fields(bytes.value()).u32());
    version.ok_or_else(|| malformed("the format version"))
}

/// Makes a new file differ from the one that it replaces, even if they hold the same. Other handles
/// would otherwise go on writing to the old one.
pub(super) fn write_salt(transaction: &WriteTransaction, salt: &[u8]) -> Result<(), Error> {
    transaction.open_table(ABOUT)?.insert(SALT, salt)?;
    Ok(())
}

pub(super) fn read_pages(transaction: &ReadTransaction) -> Result<Vec<Page>, Error> {
    let mut pages = Vec::new();
    for row in transaction.open_table(PAGES)?.iter()? {
        let (number, bytes) = row?;
        let page = Page::numbered(number.value(), bytes.value().to_vec());
        pages.push(page.ok_or_else(|| malformed("a page number"))?);
    }
    Ok(pages)
}

pub(super) fn write_pages(
    transaction: &WriteTransaction,
    pages: &mut dyn Iterator<Item = Page>,
) -> Result<(), Error> {
    let mut table = transaction.open_table(PAGES)?;
    for page in pages {
        if page.bytes.is_empty() {
            table.remove(page.number())?;
        } else if table.get(page.number())?.is_none_or(|stored| stored.value() != page.bytes) {
            table.insert(page.number(), page.bytes.as_slice())?;
        }
    }
    Ok(())
}

/// Exactly the records in `wanted`, all of which must be kept.
pub(super) fn read_history(
    transaction: &ReadTransaction,
    mut wanted: Range<Seq>,
) -> Result<Vec<Frame>, Error> {
    let table = transaction.open_table(HISTORY)?;
    let mut rows = table.range(wanted.start.0..)?;
    let mut frames = Vec::new();
    loop {
        let row = rows.next().transpose()?;
        let chunk = row.and_then(|(last, bytes)| parse_chunk(last.value(), bytes.value()).ok());
        let frame = chunk
            .map(|chunk| chunk.slice(wanted.clone()))
            .filter(|frame| frame.first() == wanted.start && !frame.is_empty())
            .ok_or_else(|| malformed(&format!("record {}", wanted.start)))?;
        wanted.start = frame.end();
        frames.push(frame);
        if wanted.is_empty() {
            return Ok(frames);
        }
    }
}

pub(super) fn find_key(transaction: &ReadTransaction, key: &Key) -> Result<Option<Seq>, Error> {
    let keys = transaction.open_table(KEYS)?;
    let Some(seq) = keys.get(key.as_str().as_bytes())? else { return Ok(None) };
    let seq = Seq(seq.value());
    Ok((seq > Summary::read(transaction)?.expired).then_some(seq))
}

/// Adds the records of `chunks` that are in `range`, with their keys.
pub(super) fn write_history(
    transaction: &WriteTransaction,
    chunks: &[impl Borrow<Frame>],
    range: Range<Seq>,
) -> Result<(), Error> {
    let mut history = transaction.open_table(HISTORY)?;
    let mut keys = Vec::new();
    for chunk in chunks.iter().map(Borrow::borrow) {
        let is_whole = range.start <= chunk.first() && chunk.end() <= range.end;
        let part = if is_whole { chunk } else { &chunk.slice(range.clone()) };
        history.insert(part.last().0, encode_chunk(part).as_slice())?;
        let records = chunk.records().filter(|record| range.contains(&record.seq));
        keys.extend(records.filter_map(|record| Some((record.key?, record.seq))));
    }
    // In order, each page of the table passes through the small cache only once.
    keys.sort_unstable();
    let mut table = transaction.open_table(KEYS)?;
    for (key, seq) in keys {
        table.insert(key.as_bytes(), seq.0)?;
    }
    Ok(())
}

/// Removes the chunks that end by `expired`, and the keys that lead into them.
pub(super) fn expire(transaction: &WriteTransaction, expired: Seq) -> Result<(), Error> {
    let mut history = transaction.open_table(HISTORY)?;
    let mut keys = transaction.open_table(KEYS)?;
    let mut stale: Vec<(Key, Seq)> = Vec::new();
    if !keys.is_empty()? {
        for row in history.range(..=expired.0)? {
            let (last, bytes) = row?;
            let chunk = parse_chunk(last.value(), bytes.value())?;
            stale.extend(chunk.records().filter_map(|it| Some((it.key?.into(), it.seq))));
        }
    }
    history.retain_in(..=expired.0, |_, _| false)?;
    stale.sort_unstable();
    for (key, seq) in stale {
        let key = key.as_str().as_bytes();
        if keys.get(key)?.is_some_and(|latest| latest.value() == seq.0) {
            keys.remove(key)?;
        }
    }
    Ok(())
}

/// redb verifies its checksums only on opening, and a chunk may be read months later.
fn encode_chunk(chunk: &Frame) -> Vec<u8> {
    [&crc32fast::hash(chunk.bytes()).to_le_bytes(), chunk.bytes()].concat()
}

fn parse_chunk(last: u64, bytes: &[u8]) -> Result<Frame, Error> {
    let mut fields = Fields(bytes);
    let checksum = fields.u32().filter(|&checksum| checksum == crc32fast::hash(fields.0));
    let chunk = checksum.and_then(|_| Frame::parse_ending(Seq(last), fields.0.to_vec()));
    chunk.ok_or_else(|| malformed("a chunk of records"))
}

fn malformed(what: &str) -> Error {
    Error::Corrupted(format!("{what} is missing or malformed"))
}
