//! A handle that changes nothing, beside a writer or without one.
//!
//! It follows the log without any lock, and syncs what it finds before it shows it. It reads the
//! snapshot only under the snapshot lock, and opens it afresh once the writer has changed it.

use parking_lot::Mutex;

use super::locks;
use crate::Error;
use crate::model::{Key, Seq};
use crate::store::disk::{Folder, Mode, Purpose};
use crate::store::history::{self, History};
use crate::store::salvage::{self, Losses, Salvaged};
use crate::store::snapshot::SnapshotFile;
use crate::store::wal::{self, Cursor, Found};
use crate::store::{Contents, Frame, News, recovery};

pub(super) struct Reader {
    folder: Folder,
    /// The end of what has been read. Salvage has none, since it follows nobody.
    cursor: Option<Mutex<Cursor>>,
    /// The records up to the cursor, from some point that the snapshot has reached.
    recent: Mutex<History>,
    /// `None` if salvage had to do without.
    snapshot: Option<Mutex<SnapshotFile>>,
}

impl Reader {
    pub fn open(folder: Folder) -> Result<(Reader, Contents), Error> {
        let recovery::Recovered { snapshot, contents, cursor, .. } = recover(&folder, Seq(0))?;
        Ok((Reader::new(folder, Some(cursor), Some(snapshot), &contents), contents))
    }

    pub fn salvage(folder: Folder) -> Result<(Reader, Contents, Losses), Error> {
        let _lock = locks::read_snapshot(&folder)?;
        let Salvaged { snapshot, contents, losses } = salvage::salvage(&folder)?;
        Ok((Reader::new(folder, None, snapshot, &contents), contents, losses))
    }

    fn new(
        folder: Folder,
        cursor: Option<Cursor>,
        snapshot: Option<SnapshotFile>,
        contents: &Contents,
    ) -> Reader {
        let recent = Mutex::new(recovery::recent(contents));
        Reader {
            folder,
            cursor: cursor.map(Mutex::new),
            recent,
            snapshot: snapshot.map(Mutex::new),
        }
    }

    pub fn news(&self, after: Seq) -> Result<News, Error> {
        if let Some(contents) = self.catch_up()? {
            return Ok(News::Reload(contents));
        }
        let expired = |_| Err(Error::Expired { oldest: after });
        match history::read(&self.recent, after.next(), usize::MAX, expired) {
            Ok(frames) => Ok(News::Frames(frames)),
            Err(_) => self.read_back().map(News::Reload),
        }
    }

    pub fn history(&self, first: Seq, count: usize) -> Result<Vec<Frame>, Error> {
        if first.0.saturating_add(count as u64) > self.recent.lock().last().next().0 {
            self.catch_up()?;
        }
        history::read(&self.recent, first, count, |wanted| {
            self.with_snapshot(|snapshot| snapshot.history(wanted))
        })
    }

    pub fn find_key(&self, key: &Key) -> Result<Option<Seq>, Error> {
        self.catch_up()?;
        let recent = self.recent.lock().find_key(key);
        if recent.is_some() { Ok(recent) } else { self.with_snapshot(|it| it.find_key(key)) }
    }

    pub fn read_back(&self) -> Result<Contents, Error> {
        if self.cursor.is_none() {
            return Ok(Reader::salvage(self.folder.clone())?.1);
        }
        let durable = self.recent.lock().last();
        Ok(recover(&self.folder, durable)?.contents)
    }

    /// Reads what the writer has added. Gives the contents if it had to start over.
    fn catch_up(&self) -> Result<Option<Contents>, Error> {
        let Some(cursor) = &self.cursor else { return Ok(None) };
        let mut cursor = cursor.lock();
        match self.follow(cursor.clone()) {
            Ok(end) => {
                *cursor = end;
                Ok(None)
            }
            // Without the lock, a pruned segment looks like damage. Recovery tells them apart.
            Err(Error::Damaged { .. }) => {
                let recovered = recover(&self.folder, cursor.last())?;
                *cursor = recovered.cursor;
                *self.recent.lock() = recovery::recent(&recovered.contents);
                Ok(Some(recovered.contents))
            }
            Err(error) => Err(error),
        }
    }

    fn follow(&self, mut cursor: Cursor) -> Result<Cursor, Error> {
        let (start, mut found) = (cursor.segment.header.link.first, Found::default());
        cursor.advance(&self.folder, &mut found)?;
        if found.last.is_none() && !cursor.is_at_blank()? {
            cursor.finish(&self.folder, start, &mut found)?;
        }
        if !found.links.is_empty()
            && let Some(oldest) = wal::list(&self.folder)?.first()
        {
            // Whatever the writer has pruned is in the snapshot. What is new must still be told.
            history::forget(&self.recent, Seq(oldest.0.saturating_sub(1)));
        }
        if !found.frames.is_empty() {
            cursor.segment.file.sync(Purpose::Reader)?;
            let mut recent = self.recent.lock();
            found.frames.iter().for_each(|frame| recent.push(frame));
        }
        Ok(cursor)
    }

    fn with_snapshot<T: Default>(
        &self,
        read: impl FnOnce(&SnapshotFile) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let Some(snapshot) = &self.snapshot else { return Ok(T::default()) };
        let mut snapshot = snapshot.lock();
        let _lock = locks::read_snapshot(&self.folder)?;
        if snapshot.has_changed()? {
            *snapshot = SnapshotFile::open(&self.folder, Mode::Read)?;
        }
        read(&snapshot)
    }
}

fn recover(folder: &Folder, durable: Seq) -> Result<recovery::Recovered, Error> {
    let _lock = locks::read_snapshot(folder)?;
    recovery::recover(folder, Mode::Read, durable)
}
