//! The latest records and their retry keys, in memory.
//!
//! It holds every record after its floor, without gaps, already packed into the chunks that a
//! snapshot stores. Chunks are shared, so that nobody copies or writes one under the lock.

use std::collections::{HashMap, VecDeque};
use std::ops::Range;
use std::sync::Arc;

use super::frame::{Frame, Mark};
use crate::Error;
use crate::model::{Key, Seq};
use crate::sync::Mutex;

/// A chunk and redb's own bytes must fit in 64 KiB, or redb sets aside twice that.
const CHUNK_BYTES: usize = 64 * 1024 - 128;

/// The records after `floor`, up to `last`.
pub(super) struct History {
    floor: Seq,
    last: Seq,
    /// The first may begin at or below the floor.
    chunks: VecDeque<Arc<Frame>>,
    keys: HashMap<Key, Seq>,
}

impl History {
    pub fn new(floor: Seq) -> History {
        History { floor, last: floor, chunks: VecDeque::new(), keys: HashMap::new() }
    }

    pub fn floor(&self) -> Seq {
        self.floor
    }

    pub fn last(&self) -> Seq {
        self.last
    }

    /// Adds the records of `frame` that are new. It must leave no gap.
    pub fn push(&mut self, frame: &Frame) {
        let next = self.last.next();
        let frame = if frame.first() < next { &frame.slice(next..frame.end()) } else { frame };
        let mut mark = Mark::default();
        while mark != frame.mark() {
            let open = self.chunks.back_mut().filter(|chunk| chunk.bytes().len() < CHUNK_BYTES);
            let Some(chunk) = open else {
                self.begin_chunk();
                continue;
            };
            mark = Arc::make_mut(chunk).fill(frame, mark, CHUNK_BYTES, |record| {
                if let Some(key) = record.key {
                    self.keys.insert(key.into(), record.seq);
                }
            });
            self.last = chunk.last();
            if mark != frame.mark() {
                self.begin_chunk();
            }
        }
    }

    fn begin_chunk(&mut self) {
        self.chunks.push_back(Arc::new(Frame::with_capacity(self.last.next(), CHUNK_BYTES)));
    }

    /// Refuses a frame that is not the very next.
    pub fn check_next(&self, frame: &Frame) -> Result<(), Error> {
        if frame.first() == self.last.next() {
            return Ok(());
        }
        Err(Error::Invalid(format!("record {} cannot follow record {}", frame.first(), self.last)))
    }

    /// Refuses a snapshot at `seq` unless it is between the one at `previous` and the last record.
    pub fn check_snapshot(&self, previous: Seq, seq: Seq) -> Result<(), Error> {
        if (previous..=self.last).contains(&seq) {
            return Ok(());
        }
        Err(Error::Invalid(format!("a snapshot at {seq} is outside {previous} to {}", self.last)))
    }

    pub fn find_key(&self, key: &Key) -> Option<Seq> {
        self.keys.get(key).copied().filter(|&seq| seq > self.floor)
    }

    /// The chunks that overlap `range`.
    pub fn chunks(&self, range: Range<Seq>) -> Vec<Arc<Frame>> {
        let start = self.chunks.partition_point(|chunk| chunk.end() <= range.start);
        let overlaps = |chunk: &&Arc<Frame>| chunk.first().max(range.start) < range.end;
        self.chunks.range(start..).take_while(overlaps).cloned().collect()
    }

    /// Takes out the oldest chunk if it is all below the floor.
    fn pop_stale(&mut self) -> Option<Arc<Frame>> {
        self.chunks.front().filter(|chunk| chunk.last() <= self.floor)?;
        let chunk = self.chunks.pop_front()?;
        if !self.keys.is_empty() {
            for (key, seq) in chunk.records().filter_map(|it| Some((it.key?, it.seq))) {
                if self.keys.get(key) == Some(&seq) {
                    self.keys.remove(key);
                }
            }
        }
        Some(chunk)
    }
}

/// Drops the records up to `floor`, a chunk at a time so that commits can come in between.
pub(super) fn forget(history: &Mutex<History>, floor: Seq) {
    {
        let mut history = history.lock();
        history.floor = floor.clamp(history.floor, history.last);
    }
    loop {
        let Some(_chunk) = history.lock().pop_stale() else { return };
    }
}

/// Exactly `count` records from `first` on, or as many as there are. `older` is asked for those
/// at or below the floor, and must give at least one.
pub(super) fn read(
    history: &Mutex<History>,
    first: Seq,
    count: usize,
    older: impl Fn(Range<Seq>) -> Result<Vec<Frame>, Error>,
) -> Result<Vec<Frame>, Error> {
    let first = first.max(Seq(1));
    let mut wanted = first..Seq(first.0.saturating_add(count as u64));
    let mut frames = Vec::new();
    while !wanted.is_empty() {
        let held = history.lock();
        if wanted.start > held.floor {
            let chunks = held.chunks(wanted.clone());
            drop(held);
            frames.extend(chunks.iter().map(|chunk| chunk.slice(wanted.clone())));
            break;
        }
        drop(held);
        // A snapshot may raise the floor meanwhile, hence the loop.
        let found = older(wanted.clone())?;
        wanted.start = found.last().map_or(wanted.end, Frame::end);
        frames.extend(found);
    }
    Ok(frames)
}
