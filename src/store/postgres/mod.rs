//! A schedule in PostgreSQL tables, shared by any number of instances.
//!
//! The server orders the commits and keeps them safe; it knows nothing of scheduling. A frame is
//! stored only directly after the last one that its instance has seen, so the log is one history
//! in which every decision was made with all earlier ones in view.

mod address;
mod catalog;
mod chain;
mod connection;
mod environment;
mod fault;
mod handshake;
mod link;
mod locks;
mod log;
mod passwords;
mod route;
mod snapshot;
mod sql;
mod standbys;
mod tls;
mod writer;

use std::sync::Arc;
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

pub(crate) use self::address::Address;
use self::catalog::Found;
use self::fault::Fault;
use self::link::Link;
use self::log::Log;
use self::route::Route;
use self::snapshot::Extent;
use self::writer::Writer;
use super::{Appended, Contents, Frame, News, POLL_INTERVAL, Seed, Snapshot, Store};
use crate::Error;
use crate::model::{Key, Seq};
use crate::sync::Mutex;

/// One instance's access to a schedule. Commits have one connection and queries another, so that
/// neither waits for the other, and each snapshot makes its own.
pub(crate) struct PostgresStore {
    log: Log,
    writer: Mutex<Writer>,
    /// The thread that is committing. What it reads goes through the writer's connection, because
    /// a pooler might have no other to give while instances wait for its turn to end.
    committer: Mutex<Option<ThreadId>>,
    reader: Mutex<Link>,
    /// When the last question for news was sent that got an answer.
    asked_at: Mutex<Instant>,
    /// Never connected: the links for snapshots are made from it.
    spare: Mutex<Link>,
    /// The snapshot that the pages of the next one differ from. None after a failed save.
    base: Mutex<Option<Seq>>,
}

impl PostgresStore {
    /// Creates a schedule, and the tables if it is the first. It is there whole or not at all.
    pub fn create(address: &Address, seed: Seed<'_>) -> Result<(), Error> {
        let mut link = connect(address, true)?;
        catalog::create(&mut link, seed).map_err(|fault| link.error(fault))
    }

    /// Opens a schedule. Unless it `will_write`, a standby will do, and so will the right to read.
    pub fn open(address: &Address, will_write: bool) -> Result<(PostgresStore, Contents), Error> {
        let (asked_at, mut link) = (Instant::now(), connect(address, will_write)?);
        let Found { chain, identity, table } = link.retry(catalog::find)?;
        let (contents, head) = link.retry(|link| snapshot::load(link, &chain, identity))?;
        let (spare, idle) = (link.another(), link.another());
        let (writer, reader) = if will_write { (link, idle) } else { (idle, link) };
        let store = PostgresStore {
            log: Log::new(chain, identity, head, table),
            writer: Mutex::new(Writer::new(writer)),
            committer: Mutex::new(None),
            reader: Mutex::new(reader),
            asked_at: Mutex::new(asked_at),
            spare: Mutex::new(spare),
            base: Mutex::new(Some(contents.seq)),
        };
        Ok((store, contents))
    }

    fn read<T>(&self, work: impl FnMut(&mut Link) -> Result<T, Fault>) -> Result<T, Error> {
        if *self.committer.lock() == Some(thread::current().id()) {
            return self.writer.lock().link.retry(work);
        }
        let (arrival, mut link) = (Instant::now(), self.reader.lock());
        link.check_reachable(arrival)?;
        link.retry(work)
    }

    fn note(&self, news: &News) {
        if let (News::Reload(contents), Some(base)) = (news, &mut *self.base.lock()) {
            *base = contents.seq.max(*base);
        }
    }

    fn write_snapshot(&self, snapshot: Snapshot<'_>, extent: Extent) -> Result<(), Error> {
        let (seq, mut link) = (snapshot.seq, self.spare.lock().another());
        let saved = self.log.seen().and_then(|seen| {
            snapshot::save(&mut link, &self.log.chain, snapshot, extent, seen)
                .map_err(|fault| link.error(fault))
        });
        let mut base = self.base.lock();
        *base = saved.is_ok().then(|| base.unwrap_or(seq).max(seq));
        saved
    }
}

/// Connects, without a second try: a wrong address should be reported at once.
fn connect(address: &Address, will_write: bool) -> Result<Link, Error> {
    let mut link = Link::new(Arc::new(Route::new(address, will_write)?), String::new());
    link.connect().map_err(|fault| link.error(fault))?;
    Ok(link)
}

impl Store for PostgresStore {
    fn take_turn(&self, after: Seq) -> Result<News, Error> {
        *self.committer.lock() = Some(thread::current().id());
        self.writer.lock().take_turn(&self.log, after).inspect(|news| self.note(news))
    }

    fn append(&self, frame: &Frame) -> Result<Appended, Error> {
        self.writer.lock().append(&self.log, frame)
    }

    fn end_turn(&self) {
        *self.committer.lock() = None;
        self.writer.lock().end_turn();
    }

    fn news(&self, after: Seq) -> Result<News, Error> {
        let arrival = Instant::now();
        let news = self.read(|link| {
            // The threads that have queued behind one question share the next.
            if *self.asked_at.lock() > arrival && self.log.seen()?.seq == after {
                return Ok(News::NONE);
            }
            let asked_at = Instant::now();
            self.log.news(link, after).inspect(|_| *self.asked_at.lock() = asked_at)
        });
        news.inspect(|news| self.note(news))
    }

    fn poll_interval(&self) -> Duration {
        POLL_INTERVAL
    }

    fn save(&self, snapshot: Snapshot<'_>) -> Result<(), Error> {
        let base = *self.base.lock();
        self.write_snapshot(snapshot, base.map_or(Extent::Whole, Extent::Since))
    }

    fn compact(&self, snapshot: Snapshot<'_>) -> Result<(), Error> {
        // This may take longer than a turn, and other instances' commits do not disturb it.
        self.end_turn();
        self.write_snapshot(snapshot, Extent::Erasing)
    }

    fn history(&self, first: Seq, enough: usize) -> Result<Vec<Frame>, Error> {
        self.read(|link| self.log.history(link, first, enough))
    }

    fn find_keys(&self, keys: &[&Key]) -> Result<Vec<Option<Seq>>, Error> {
        self.read(|link| self.log.find_keys(link, keys))
    }

    fn read_back(&self) -> Result<Contents, Error> {
        Ok(self.read(|link| self.log.load(link))?.0)
    }

    fn close(&self) -> Result<(), Error> {
        self.writer.lock().link.close();
        self.reader.lock().close();
        Ok(())
    }
}
