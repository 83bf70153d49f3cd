//! A schedule in PostgreSQL tables, shared by any number of instances.
//!
//! The server orders the commits and keeps them safe; it knows nothing of scheduling. A frame is
//! stored only directly after the last one that its instance has seen, so the log is one history
//! in which every decision was made with all earlier ones in view.
//!
//! An instance that has been alone takes no turn, which saves a round trip. Once it is overtaken
//! it waits in line before it decides, until a turn brings no news.

mod address;
mod catalog;
mod chain;
mod connection;
mod fault;
mod link;
mod log;
mod snapshot;
mod sql;
mod tls;

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use parking_lot::{Mutex, MutexGuard};

pub(crate) use self::address::Address;
use self::chain::Chain;
use self::link::Link;
use self::log::Log;
use super::{Appended, Contents, Frame, News, POLL_INTERVAL, Seed, Snapshot, Store};
use crate::Error;
use crate::model::{Key, Seq};

/// One instance's access to a schedule: a connection for the log, and another for snapshots.
pub(crate) struct PostgresStore {
    chain: Chain,
    log: Mutex<Log>,
    saver: Mutex<Link>,
    /// The snapshot that the pages of the next one differ from. None after a failed save.
    base: Mutex<Option<Seq>>,
    /// Whether other instances were committing when this one last did.
    is_contended: AtomicBool,
    /// Whether the commit that is under way began by catching up.
    has_turn: AtomicBool,
}

impl PostgresStore {
    /// Creates a schedule, and the tables if it is the first. It is there whole or not at all.
    pub fn create(address: &Address, seed: Seed<'_>) -> Result<(), Error> {
        let mut link = Link::open(address, true)?;
        catalog::create(&mut link, &address.schedule, seed).map_err(|fault| link.error(fault))
    }

    /// Opens a schedule. Unless it `will_write`, a standby will do, and so will the right to read.
    pub fn open(address: &Address, will_write: bool) -> Result<(PostgresStore, Contents), Error> {
        let mut link = Link::open(address, will_write)?;
        let found = link.retry(|link| catalog::find(link, &address.schedule));
        let (chain, identity) = found.map_err(|fault| link.error(fault))?;
        let saver = Mutex::new(link.another());
        let (log, contents) = Log::open(link, chain.clone(), identity)?;
        let base = Mutex::new(Some(contents.seq));
        let (log, is_contended, has_turn) = (Mutex::new(log), false.into(), false.into());
        Ok((PostgresStore { chain, log, saver, base, is_contended, has_turn }, contents))
    }

    fn log(&self) -> Result<MutexGuard<'_, Log>, Error> {
        let (arrival, log) = (Instant::now(), self.log.lock());
        log.check_usable(arrival).map(|()| log)
    }

    fn note(&self, news: &News) {
        if let (News::Reload(contents), Some(base)) = (news, &mut *self.base.lock()) {
            *base = contents.seq.max(*base);
        }
    }
}

impl Store for PostgresStore {
    fn take_turn(&self, after: Seq) -> Result<News, Error> {
        if !self.is_contended.load(Relaxed) {
            return Ok(News::NONE);
        }
        self.has_turn.store(true, Relaxed);
        let news = self.log()?.take_turn(after)?;
        self.note(&news);
        self.is_contended.store(!news.is_empty(), Relaxed);
        Ok(news)
    }

    fn append(&self, frame: &Frame) -> Result<Appended, Error> {
        let arrival = Instant::now();
        let appended = if !frame.is_empty() {
            self.log()?.append(frame)?
        } else if self.has_turn.load(Relaxed) || self.log()?.news(frame.last(), arrival)?.is_empty()
        {
            Appended::Durable
        } else {
            Appended::Overtaken
        };
        self.is_contended.fetch_or(appended == Appended::Overtaken, Relaxed);
        Ok(appended)
    }

    fn end_turn(&self) {
        if self.has_turn.swap(false, Relaxed) {
            self.log.lock().end_turn();
        }
    }

    fn news(&self, after: Seq) -> Result<News, Error> {
        let arrival = Instant::now();
        self.log()?.news(after, arrival).inspect(|news| self.note(news))
    }

    fn poll_interval(&self) -> Duration {
        POLL_INTERVAL
    }

    fn save(&self, snapshot: Snapshot<'_>) -> Result<(), Error> {
        let mut link = self.saver.lock();
        let (seq, base) = (snapshot.seq, *self.base.lock());
        let saved = self.log().map(|log| log.seen()).and_then(|seen| {
            snapshot::save(&mut link, &self.chain, snapshot, base, seen).map_err(|fault| {
                link.disconnect();
                link.error(fault)
            })
        });
        let mut base = self.base.lock();
        *base = saved.is_ok().then(|| base.unwrap_or(seq).max(seq));
        saved
    }

    fn history(&self, first: Seq, enough: usize) -> Result<Vec<Frame>, Error> {
        self.log()?.history(first, enough)
    }

    fn find_keys(&self, keys: &[&Key]) -> Result<Vec<Option<Seq>>, Error> {
        self.log()?.find_keys(keys)
    }

    fn read_back(&self) -> Result<Contents, Error> {
        Ok(self.log()?.load()?.0)
    }

    fn close(&self) -> Result<(), Error> {
        self.log.lock().close();
        self.saver.lock().close();
        Ok(())
    }
}
