//! Consecutive records that are stored together.
//!
//! Each record is a key length (1 byte, 0 for none), the retry key, a body length (4 bytes,
//! little-endian) and the body. A frame's bytes are its records one after another; checksums and
//! numbers are added by whoever stores it.

use std::ops::Range;

use crate::model::{Key, Seq};

/// Consecutive records. Its bytes always parse as exactly `count` of them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Frame {
    first: Seq,
    count: u32,
    bytes: Vec<u8>,
}

/// One committed request with its move set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Record<'a> {
    pub seq: Seq,
    pub key: Option<&'a str>,
    pub body: &'a [u8],
}

impl Frame {
    /// An empty frame whose first record will be number `first`.
    pub fn new(first: Seq) -> Frame {
        Frame { first, count: 0, bytes: Vec::new() }
    }

    /// Like [`Frame::new`], with room for this many bytes.
    pub fn with_capacity(first: Seq, bytes: usize) -> Frame {
        Frame { first, count: 0, bytes: Vec::with_capacity(bytes) }
    }

    /// The frame with these stored bytes, unless they are malformed.
    pub fn parse(first: Seq, bytes: Vec<u8>) -> Option<Frame> {
        let (mut rest, mut count) = (bytes.as_slice(), 0u32);
        while !rest.is_empty() {
            split_record(&mut rest, first)?;
            count = count.checked_add(1)?;
        }
        first.0.checked_add(count.into())?;
        Some(Frame { first, count, bytes })
    }

    /// Like [`Frame::parse`], given the number of the last record.
    pub fn parse_ending(last: Seq, bytes: Vec<u8>) -> Option<Frame> {
        let frame = Frame::parse(Seq(0), bytes)?;
        let first = last.0.checked_add(1)?.checked_sub(frame.count.into())?;
        Some(Frame { first: Seq(first), ..frame })
    }

    /// A copy of those of its records that are in `range`.
    pub fn slice(&self, range: Range<Seq>) -> Frame {
        if range.start <= self.first && self.end() <= range.end {
            return self.clone();
        }
        let first = self.first.max(range.start);
        let (start, end) = (self.mark_before(first), self.mark_before(range.end.max(first)));
        let bytes = self.bytes[start.bytes..end.bytes].to_vec();
        Frame { first, count: end.count - start.count, bytes }
    }

    fn mark_before(&self, seq: Seq) -> Mark {
        self.records().take_while(|record| record.seq < seq).fold(Mark::default(), Mark::past)
    }

    /// Adds the records of `source` from `start` on, as far as they fit in `limit` bytes, and
    /// shows each to `visit`. An empty frame takes one of any size. Gives the place reached.
    pub fn fill(
        &mut self,
        source: &Frame,
        start: Mark,
        limit: usize,
        mut visit: impl FnMut(Record<'_>),
    ) -> Mark {
        let (mut rest, mut end) = (&source.bytes[start.bytes..], start);
        while let Some(record) = split_record(&mut rest, self.end()) {
            let past = end.past(record);
            if !self.is_empty() && self.bytes.len() + past.bytes - start.bytes > limit {
                break;
            }
            visit(record);
            (end, self.count) = (past, self.count + 1);
        }
        self.bytes.extend_from_slice(&source.bytes[start.bytes..end.bytes]);
        end
    }

    /// Adds a record whose body `write` appends to the buffer that it is given. The key must be
    /// within [`limits::NAME_BYTES`](crate::limits::NAME_BYTES).
    pub fn push(&mut self, key: Option<&Key>, write: impl FnOnce(&mut Vec<u8>)) {
        let key = key.map_or("", Key::as_str);
        self.bytes.push(key.len() as u8);
        if !key.is_empty() {
            self.bytes.extend_from_slice(key.as_bytes());
        }
        self.bytes.extend_from_slice(&[0; 4]);
        let body = self.bytes.len();
        write(&mut self.bytes);
        let length = (self.bytes.len() - body) as u32;
        self.bytes[body - 4..body].copy_from_slice(&length.to_le_bytes());
        self.count += 1;
    }

    /// The present end, to [`Frame::rewind`] to.
    pub fn mark(&self) -> Mark {
        Mark { count: self.count, bytes: self.bytes.len() }
    }

    /// Drops the records pushed since `mark`.
    pub fn rewind(&mut self, mark: Mark) {
        self.count = mark.count;
        self.bytes.truncate(mark.bytes);
    }

    pub fn first(&self) -> Seq {
        self.first
    }

    /// The number after its last record.
    pub fn end(&self) -> Seq {
        Seq(self.first.0 + u64::from(self.count))
    }

    /// The number before [`Frame::end`].
    pub fn last(&self) -> Seq {
        Seq(self.end().0.saturating_sub(1))
    }

    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub fn records(&self) -> impl Iterator<Item = Record<'_>> {
        let mut rest = self.bytes.as_slice();
        (self.first.0..self.end().0).map_while(move |seq| split_record(&mut rest, Seq(seq)))
    }
}

/// A position between the records of a frame.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Mark {
    count: u32,
    bytes: usize,
}

impl Mark {
    fn past(self, record: Record<'_>) -> Mark {
        let size = 1 + record.key.map_or(0, str::len) + 4 + record.body.len();
        Mark { count: self.count + 1, bytes: self.bytes + size }
    }
}

fn split_record<'a>(rest: &mut &'a [u8], seq: Seq) -> Option<Record<'a>> {
    let (&key_length, after) = rest.split_first()?;
    let (key, after) = after.split_at_checked(key_length.into())?;
    let (length, after) = after.split_first_chunk()?;
    let (body, after) = after.split_at_checked(u32::from_le_bytes(*length) as usize)?;
    let key = if key.is_empty() { None } else { Some(str::from_utf8(key).ok()?) };
    *rest = after;
    Some(Record { seq, key, body })
}
