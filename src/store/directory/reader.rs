//! What every handle does with a directory, whether it writes or not: it follows the log, and
//! looks up records and retry keys, first in memory and then in the snapshot.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use super::keeper::Keeper;
use super::locks;
use super::tail::Tail;
use crate::Error;
use crate::model::{Key, Seq};
use crate::store::disk::{Folder, Mode};
use crate::store::history::{self, History};
use crate::store::recovery::{self, Recovered};
use crate::store::salvage::{self, Losses, Salvaged};
use crate::store::snapshot::SnapshotFile;
use crate::store::wal::{self, Cursor, Link};
use crate::store::{Contents, Frame, News};
use crate::sync::Mutex;

/// None of its locks is held while this handle appends or saves.
pub(super) struct Reader {
    pub folder: Folder,
    /// Salvage has none, since it follows nobody.
    tail: Option<Mutex<Tail>>,
    /// The sole writer never has anybody to follow.
    is_sole_writer: bool,
    /// Nor has any other while it has the turn and has caught up.
    is_leading: AtomicBool,
    /// The records up to the tail, from some point that the snapshot has reached.
    pub recent: Mutex<History>,
    /// `None` if salvage had to do without.
    snapshot: Option<Keeper>,
}

impl Reader {
    /// Also gives the end of the log.
    pub fn open(
        folder: Folder,
        mode: Mode,
        is_sole_writer: bool,
    ) -> Result<(Reader, Contents, Cursor), Error> {
        let Recovered { snapshot, contents, cursor, links } = recover(&folder, mode, Seq(0))?;
        let tail = Tail::new(cursor.clone(), links, contents.torn_bytes);
        let snapshot = Keeper::new(&folder, mode, snapshot, is_sole_writer);
        let reader = Reader::new(folder, Some(tail), Some(snapshot), &contents);
        Ok((Reader { is_sole_writer, ..reader }, contents, cursor))
    }

    pub fn salvage(folder: Folder) -> Result<(Reader, Contents, Losses), Error> {
        let _lock = locks::read_snapshot(&folder)?;
        let Salvaged { snapshot, contents, losses } = salvage::salvage(&folder)?;
        let snapshot = snapshot.map(|file| Keeper::new(&folder, Mode::Read, file, false));
        Ok((Reader::new(folder, None, snapshot, &contents), contents, losses))
    }

    fn new(
        folder: Folder,
        tail: Option<Tail>,
        snapshot: Option<Keeper>,
        contents: &Contents,
    ) -> Reader {
        let (tail, recent) = (tail.map(Mutex::new), Mutex::new(recovery::recent(contents)));
        Reader { folder, tail, is_sole_writer: false, is_leading: false.into(), recent, snapshot }
    }

    pub fn news(&self, after: Seq) -> Result<News, Error> {
        match self.catch_up()? {
            // Another thread has read some or all of them already.
            News::Frames(frames) if frames.first().map(Frame::first) != Some(after.next()) => {}
            news => return Ok(news),
        }
        let expired = |_| Err(Error::Expired { oldest: after });
        match history::read(&self.recent, after.next(), usize::MAX, expired) {
            Ok(frames) => Ok(News::Frames(frames)),
            Err(_) => self.read_back().map(News::Reload),
        }
    }

    pub fn history(&self, first: Seq, count: usize) -> Result<Vec<Frame>, Error> {
        if first.0.saturating_add(count as u64) > self.last().next().0 {
            self.catch_up()?;
        }
        history::read(&self.recent, first, count, |wanted| {
            self.read_snapshot(|snapshot| snapshot.history(wanted.clone()))
        })
    }

    pub fn find_keys(&self, keys: &[&Key]) -> Result<Vec<Option<Seq>>, Error> {
        self.catch_up()?;
        // In this order, because a key reaches the snapshot before it leaves memory.
        let mut found: Vec<_> = keys.iter().map(|key| self.recent.lock().find_key(key)).collect();
        if found.contains(&None) {
            self.read_snapshot(|snapshot| {
                let mut missing = keys.iter().zip(&mut found).filter(|(_, seq)| seq.is_none());
                missing.try_for_each(|(key, seq)| snapshot.find_key(key).map(|found| *seq = found))
            })?;
        }
        Ok(found)
    }

    pub fn read_back(&self) -> Result<Contents, Error> {
        if self.tail.is_none() {
            return Ok(Reader::salvage(self.folder.clone())?.1);
        }
        Ok(recover(&self.folder, Mode::Read, self.last())?.contents)
    }

    /// The last record that this handle has seen.
    pub fn last(&self) -> Seq {
        self.recent.lock().last()
    }

    /// Reads what others have added. Gives that, or the contents if it had to start over.
    pub fn catch_up(&self) -> Result<News, Error> {
        let tail =
            self.tail.as_ref().filter(|_| !self.is_sole_writer && !self.is_leading.load(SeqCst));
        // This handle may have got the turn while another thread had the tail.
        match tail.map(Mutex::lock).filter(|_| !self.is_leading.load(SeqCst)) {
            Some(mut tail) => self.follow(&mut tail, false),
            None => Ok(News::NONE),
        }
    }

    fn follow(&self, tail: &mut Tail, has_turn: bool) -> Result<News, Error> {
        let found = match tail.follow(&self.folder, has_turn) {
            // Without the lock, a pruned segment looks like damage. Recovery tells them apart.
            Err(Error::Damaged { .. }) => {
                let Recovered { contents, cursor, links, .. } =
                    recover(&self.folder, tail.cursor.segment.mode, tail.cursor.last())?;
                *tail = Tail::new(cursor, links, contents.torn_bytes);
                *self.recent.lock() = recovery::recent(&contents);
                return Ok(News::Reload(contents));
            }
            found => found?,
        };
        let seen = self.last();
        found.frames.iter().for_each(|frame| self.recent.lock().push(frame));
        if !found.links.is_empty()
            && let Some(&oldest) = wal::list(&self.folder)?.first()
        {
            // Whatever has been pruned is in the snapshot. What is new must still be told.
            history::forget(&self.recent, seen.min(Seq(oldest.0.saturating_sub(1))));
            tail.links.retain(|link| link.first >= oldest);
        }
        Ok(News::Frames(found.frames))
    }

    fn read_snapshot<T: Default>(
        &self,
        read: impl FnMut(&SnapshotFile) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let Some(snapshot) = &self.snapshot else { return Ok(T::default()) };
        let floor = self.recent.lock().floor();
        snapshot.read(floor, read)
    }
}

/// For the writer alone.
impl Reader {
    /// Catches up for a handle that has just got the turn. Gives the end of the log, and the length
    /// of the torn entry there.
    pub fn begin_leading(&self) -> Result<(Cursor, u64), Error> {
        let mut tail = self.tail()?.lock();
        self.follow(&mut tail, true)?;
        self.is_leading.store(true, SeqCst);
        Ok((tail.cursor.clone(), std::mem::take(&mut tail.torn_bytes)))
    }

    /// Notes that this handle has itself moved the end of the log.
    pub fn lead_to(&self, end: &Cursor) -> Result<(), Error> {
        let mut tail = self.tail()?.lock();
        if tail.links.last() != Some(&end.segment.header.link) {
            tail.links.push(end.segment.header.link);
        }
        tail.cursor = end.clone();
        Ok(())
    }

    pub fn end_leading(&self) {
        self.is_leading.store(false, SeqCst);
    }

    pub fn needs_upgrade(&self) -> Result<bool, Error> {
        Ok(self.tail()?.lock().cursor.needs_upgrade)
    }

    /// The segment where the record after `seq` belongs, if this handle has been there. Those
    /// before it are forgotten.
    pub fn take_link_after(&self, seq: Seq) -> Result<Option<Link>, Error> {
        let links = &mut self.tail()?.lock().links;
        let index = links.iter().rposition(|link| link.first <= seq.next());
        links.drain(..index.unwrap_or(0));
        Ok(index.map(|_| links[0]))
    }

    pub fn snapshot(&self) -> Result<&Keeper, Error> {
        self.snapshot.as_ref().ok_or(Error::ReadOnly)
    }

    fn tail(&self) -> Result<&Mutex<Tail>, Error> {
        self.tail.as_ref().ok_or(Error::ReadOnly)
    }
}

fn recover(folder: &Folder, mode: Mode, durable: Seq) -> Result<Recovered, Error> {
    let _lock = locks::read_snapshot(folder)?;
    recovery::recover(folder, mode, durable)
}
