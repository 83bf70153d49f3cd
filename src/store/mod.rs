//! Durable storage.
//!
//! A [`Store`] keeps a log of numbered records and a snapshot made of pages. Both are opaque
//! bytes to it; `codec` gives them their meaning. The invariant: the snapshot, followed by the
//! records after it, is everything that was ever answered.

mod directory;
pub(crate) mod disk;
mod fields;
mod frame;
mod history;
mod memory;
#[cfg(feature = "postgres")]
pub(crate) mod postgres;
mod recovery;
mod salvage;
mod snapshot;
#[cfg(test)]
mod tests;
mod wal;

pub(crate) use directory::{Access, DirectoryStore};
pub(crate) use frame::{Frame, Record};
pub(crate) use memory::MemoryStore;
pub(crate) use salvage::Losses;

use crate::Error;
use crate::codec::{FORMAT_VERSION, Page};
use crate::model::{DatabaseId, Key, Seq};

/// Where a database keeps its data. The caller runs one `append` and one `save` at a time;
/// everything else may run beside them.
pub(crate) trait Store: Send + Sync {
    /// Makes `frame` durable as the next in the log, whole or not at all.
    ///
    /// Fails with [`Error::OutcomeUnknown`] if the frame may have been stored.
    fn append(&self, frame: &Frame) -> Result<Appended, Error>;

    /// What other handles have committed after `after`. A store with one writer, asked by that
    /// writer, has no news.
    fn news(&self, after: Seq) -> Result<News, Error>;

    /// Like [`Store::news`], after waiting in line for the right to append next. That right ends
    /// with [`Store::append`] or [`Store::end_turn`], or runs out if neither comes.
    fn take_turn(&self, after: Seq) -> Result<News, Error> {
        self.news(after)
    }

    /// Lets the next in line go on, if this handle still has the turn.
    fn end_turn(&self) {}

    /// Whether [`Store::news`] can ever have anything to tell.
    fn is_shared(&self) -> bool;

    /// Stores a snapshot atomically, then drops what is no longer needed behind it. After a
    /// failure, the next one must come with all of its pages.
    fn save(&self, snapshot: Snapshot<'_>) -> Result<(), Error>;

    /// Durable frames in order, from the one that holds record `first`, until they hold `enough`
    /// records from there on or the log ends. Frames may be cut differently than when appended.
    ///
    /// Fails with [`Error::Expired`] if `first` has been dropped.
    fn history(&self, first: Seq, enough: usize) -> Result<Vec<Frame>, Error>;

    /// The latest durable record that carries `key`, if it has not been dropped.
    fn find_key(&self, key: &Key) -> Result<Option<Seq>, Error>;

    /// Like [`Store::find_key`] for each of `keys`, in one question to a store that is far away.
    fn find_keys(&self, keys: &[&Key]) -> Result<Vec<Option<Seq>>, Error> {
        keys.iter().map(|key| self.find_key(key)).collect()
    }

    /// Reads back all that is stored, verifying every checksum, and changes nothing.
    fn read_back(&self) -> Result<Contents, Error>;

    /// Marks a clean end, unless a write has failed, and releases every lock.
    fn close(&self) -> Result<(), Error>;
}

/// What became of an appended frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Appended {
    Durable,
    /// Another handle took its numbers first, and nothing was stored.
    #[cfg(feature = "postgres")]
    Overtaken,
}

/// What a handle has missed.
pub(crate) enum News {
    /// The frames that follow, the first of which may begin with records already seen.
    Frames(Vec<Frame>),
    /// The log no longer reaches back that far: start over from this.
    Reload(Contents),
}

/// The state after record `seq`, as the pages that differ from some earlier snapshot.
pub(crate) struct Snapshot<'a> {
    pub seq: Seq,
    /// Records up to this one, with their keys, may be dropped. At most `seq`.
    pub expired: Seq,
    /// Encoded as they are pulled, so that they are never all in memory.
    pub pages: &'a mut dyn Iterator<Item = Page>,
}

/// What a new store starts with: for a new database one page, for a backup everything.
pub(crate) struct Seed<'a> {
    pub id: DatabaseId,
    pub snapshot: Snapshot<'a>,
    /// Exactly the records after `snapshot.expired`, up to `snapshot.seq`.
    pub history: &'a mut dyn Iterator<Item = Result<Frame, Error>>,
}

/// All that is needed to rebuild the state.
pub(crate) struct Contents {
    pub id: DatabaseId,
    /// Names the snapshot in errors.
    pub snapshot_location: String,
    /// The last record that `pages` reflect.
    pub seq: Seq,
    /// Ordered by section, then index.
    pub pages: Vec<Page>,
    /// Names the log in errors.
    pub log_location: String,
    /// The records after `seq`. The first frame may begin with earlier ones.
    pub log: Vec<Frame>,
    /// The bytes of an unfinished, unanswered commit that were dropped from the end of the log.
    pub torn_bytes: u64,
}

/// Bytes that no other handle will draw.
pub(crate) fn random<const N: usize>() -> Result<[u8; N], Error> {
    let mut bytes = [0; N];
    getrandom::fill(&mut bytes).map_err(|error| {
        Error::Unsupported(format!("the system gives no random numbers: {error}"))
    })?;
    Ok(bytes)
}
