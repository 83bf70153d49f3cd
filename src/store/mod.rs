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

use std::time::Duration;

pub(crate) use directory::{Access, Creation, DirectoryStore};
pub(crate) use frame::{Frame, Record};
pub(crate) use memory::MemoryStore;
pub(crate) use salvage::Losses;

use crate::Error;
use crate::codec::{FORMAT_VERSION, Page};
use crate::model::{DatabaseId, Key, Seq};

/// How often a handle that waits for the commits of others asks for them.
const POLL_INTERVAL: Duration = Duration::from_millis(25);

/// Where a database keeps its data.
///
/// A commit is [`Store::take_turn`], then [`Store::append`], then [`Store::end_turn`]. Safety rests
/// on `append` alone; the turn only spares a handle from being overtaken again and again. The
/// caller runs one commit and one `save` at a time, and everything else may run beside them.
pub(crate) trait Store: Send + Sync {
    /// Waits for the right to append next, and tells what others have committed after `after`.
    /// A store that expects no rival may do neither. Those commits are known to be durable only
    /// once the next append, even of an empty frame, is.
    fn take_turn(&self, _after: Seq) -> Result<News, Error> {
        Ok(News::NONE)
    }

    /// Makes `frame` durable, whole or not at all, if the log still ends just before it. An empty
    /// frame stores nothing, and confirms that the log ended there at some moment since
    /// [`Store::take_turn`] was called.
    ///
    /// Fails with [`Error::OutcomeUnknown`] if the frame may have been stored.
    fn append(&self, frame: &Frame) -> Result<Appended, Error>;

    /// Lets the next in line go on, if this handle still has the turn. Other handles need not see
    /// what it has appended before this.
    fn end_turn(&self) {}

    /// What other handles had durably committed after `after` when this was called.
    fn news(&self, _after: Seq) -> Result<News, Error> {
        Ok(News::NONE)
    }

    /// How long a handle that is waiting for [`Store::news`] may sleep before it asks again.
    fn poll_interval(&self) -> Duration {
        Duration::MAX
    }

    /// Stores a snapshot atomically, then drops what is no longer needed behind it. After a
    /// failure, the next one must come with all of its pages.
    ///
    /// Fails with [`Error::Locked`] if another handle is using the stored snapshot. It waits only
    /// briefly for that, and the caller may try again.
    fn save(&self, snapshot: Snapshot<'_>) -> Result<(), Error>;

    /// Like [`Store::save`] for a snapshot with all of its pages, and also erases whatever the
    /// store still holds of earlier snapshots and of the records up to `snapshot.expired`.
    ///
    /// The caller has called [`Store::take_turn`] and caught up, and ends the turn afterwards.
    fn compact(&self, snapshot: Snapshot<'_>) -> Result<(), Error> {
        self.save(snapshot)
    }

    /// Durable frames in order, from the one that holds record `first`, until they hold `enough`
    /// records from there on or the log ends. Frames may be cut differently than when appended.
    ///
    /// Fails with [`Error::Expired`] if `first` has been dropped.
    fn history(&self, first: Seq, enough: usize) -> Result<Vec<Frame>, Error>;

    /// For each of `keys`, the latest durable record that carries it, if that has not been dropped.
    fn find_keys(&self, keys: &[&Key]) -> Result<Vec<Option<Seq>>, Error>;

    /// Reads back all that is stored, verifying every checksum, and changes nothing. The result may
    /// end with commits of other handles that [`Store::news`] and [`Store::history`] do not give yet.
    fn read_back(&self) -> Result<Contents, Error>;

    /// Marks a clean end, unless a write has failed, and releases every lock.
    fn close(&self) -> Result<(), Error>;
}

/// What became of an appended frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Appended {
    Durable,
    /// The log no longer ends where the frame begins, and nothing was stored.
    Overtaken,
}

/// What a handle has missed.
pub(crate) enum News {
    /// The frames that follow, the first of which may begin with records already seen.
    Frames(Vec<Frame>),
    /// The log no longer reaches back that far: start over from this, all of which is durable.
    Reload(Contents),
}

impl News {
    pub const NONE: News = News::Frames(Vec::new());

    pub fn is_empty(&self) -> bool {
        matches!(self, News::Frames(frames) if frames.is_empty())
    }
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
