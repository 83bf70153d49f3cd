//! What every handle does with a directory, whether it writes or not: it follows the log, and
//! looks up records and retry keys, first in memory and then in the snapshot.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use super::keeper::Keeper;
use super::locks::{self, Reading};
use super::sentry::{Chain, Occasion, Sentry};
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
use crate::sync::{Mutex, MutexGuard};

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
    pub sentry: Sentry,
}

impl Reader {
    /// Also gives the end of the log.
    pub fn open(
        folder: Folder,
        mode: Mode,
        is_sole_writer: bool,
    ) -> Result<(Reader, Contents, Cursor), Error> {
        let Recovered { snapshot, mut contents, cursor, links } = recover(&folder, mode, Seq(0))?;
        let tail = Tail::new(cursor.clone(), links, contents.torn_bytes);
        if contents.torn_bytes > 0 && tail.was_being_written(&folder)? {
            contents.torn_bytes = 0;
        }
        let snapshot = Keeper::new(&folder, mode, snapshot, is_sole_writer);
        let reader = Reader::new(folder, Some(tail), Some(snapshot), &contents);
        Ok((Reader { is_sole_writer, ..reader }, contents, cursor))
    }

    pub fn salvage(folder: Folder) -> Result<(Reader, Contents, Losses), Error> {
        let Salvaged { snapshot, contents, losses } = locks::read_snapshot(&folder, |reading| {
            let salvaged = salvage::salvage(&folder)?;
            match salvaged.losses.problems.first() {
                Some(doubtful) if reading == Reading::Unlocked => Err(doubtful.clone()),
                _ => Ok(salvaged),
            }
        })?;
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
        Reader {
            folder,
            tail,
            is_sole_writer: false,
            is_leading: false.into(),
            recent,
            snapshot,
            sentry: Sentry::default(),
        }
    }

    /// Fails if the files that this handle has open are no longer the database.
    pub fn check_files(&self, occasion: Occasion) -> Result<(), Error> {
        let (Some(tail), Some(keeper)) = (&self.tail, &self.snapshot) else { return Ok(()) };
        let end = tail.lock().cursor.clone();
        let checked =
            self.sentry.check(&self.folder, keeper, &end, || self.chain_of(tail), occasion);
        checked.inspect_err(|error| self.sentry.note(error))
    }

    /// Files that were replaced can look damaged. This makes the sentry note it if that is the cause.
    pub fn look_into_damage(&self) {
        let _ = self.check_files(Occasion::Query);
        if let Some(Err(error)) = self.snapshot.as_ref().map(|keeper| keeper.check_not_cut_short())
        {
            self.sentry.note(&error);
        }
    }

    fn chain_of(&self, tail: &Mutex<Tail>) -> Chain {
        let tail = tail.lock();
        let saved = self.recent.lock().floor();
        Chain { end: tail.cursor.clone(), links: tail.links.clone(), saved }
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
            Err(_) => self.start_over(),
        }
    }

    /// The whole contents, up to exactly the last record that [`Reader::history`] can give.
    fn start_over(&self) -> Result<News, Error> {
        if let Some(mut tail) = self.tail_to_follow() {
            return self.reload(&mut tail);
        }
        // This handle has the turn. The log may end with a frame that it is still committing.
        let mut contents = self.read_back()?;
        let last = self.last();
        contents.log.retain(|frame| frame.last() <= last);
        Ok(News::Reload(contents))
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
        match self.tail_to_follow().map(|mut tail| self.follow(&mut tail, false)) {
            // Without the lock, a pruned segment looks like damage. Recovery tells them apart, but
            // it would also accept a restored backup, so that is ruled out first.
            Some(Err(Error::Damaged { .. })) => {
                self.check_files(Occasion::Query)?;
                self.tail_to_follow().map_or(Ok(News::NONE), |mut tail| self.reload(&mut tail))
            }
            Some(news) => news,
            None => Ok(News::NONE),
        }
    }

    /// The tail, unless no other handle can have written beyond it.
    fn tail_to_follow(&self) -> Option<MutexGuard<'_, Tail>> {
        let tail =
            self.tail.as_ref().filter(|_| !self.is_sole_writer && !self.is_leading.load(SeqCst));
        // This handle may have got the turn while another thread had the tail.
        tail.map(Mutex::lock).filter(|_| !self.is_leading.load(SeqCst))
    }

    /// Recovers afresh, and moves the tail to the end of the log.
    fn reload(&self, tail: &mut Tail) -> Result<News, Error> {
        let Recovered { contents, cursor, links, .. } =
            recover(&self.folder, tail.cursor.segment.mode, Seq(0))?;
        if contents.id != tail.cursor.segment.header.id || cursor.next < tail.cursor.next {
            let detail = "an older copy or another database took its place";
            return Err(Error::replaced(self.folder.location(), detail));
        }
        *tail = Tail::new(cursor, links, contents.torn_bytes);
        *self.recent.lock() = recovery::recent(&contents);
        Ok(News::Reload(contents))
    }

    fn follow(&self, tail: &mut Tail, has_turn: bool) -> Result<News, Error> {
        let found = tail.follow(&self.folder, has_turn)?;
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
        match self.follow(&mut tail, true) {
            Err(Error::Damaged { .. }) => self.reload(&mut tail)?,
            news => news?,
        };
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

    pub fn chain(&self) -> Result<Chain, Error> {
        Ok(self.chain_of(self.tail()?))
    }

    /// Forgets the segments before `start`, which have been pruned.
    pub fn forget_links_before(&self, start: Link) -> Result<(), Error> {
        self.tail()?.lock().links.retain(|link| link.first >= start.first);
        Ok(())
    }

    pub fn snapshot(&self) -> Result<&Keeper, Error> {
        self.snapshot.as_ref().ok_or(Error::ReadOnly)
    }

    fn tail(&self) -> Result<&Mutex<Tail>, Error> {
        self.tail.as_ref().ok_or(Error::ReadOnly)
    }
}

fn recover(folder: &Folder, mode: Mode, durable: Seq) -> Result<Recovered, Error> {
    locks::read_snapshot(folder, |_| recovery::recover(folder, mode, durable))
}
