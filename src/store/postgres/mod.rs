//! A schedule in PostgreSQL tables, shared by any number of instances.
//!
//! The server orders the commits and keeps them safe; it knows nothing of scheduling. A frame is
//! stored only directly after the last one that its instance has seen, so the log is one history
//! in which every decision was made with all earlier ones in view.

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

use std::time::Instant;

use parking_lot::{Mutex, MutexGuard};

pub(crate) use self::address::Address;
use self::chain::Chain;
use self::link::Link;
use self::log::Log;
use super::{Appended, Contents, Frame, News, Seed, Snapshot, Store};
use crate::Error;
use crate::model::{Key, Seq};

/// One instance's access to a schedule: a connection for the log, and another for snapshots.
pub(crate) struct PostgresStore {
    chain: Chain,
    log: Mutex<Log>,
    saver: Mutex<Link>,
    /// The snapshot that the pages of the next one differ from. None after a failed save.
    base: Mutex<Option<Seq>>,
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
        Ok((PostgresStore { chain, log: Mutex::new(log), saver, base }, contents))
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
    fn append(&self, frame: &Frame) -> Result<Appended, Error> {
        self.log()?.append(frame)
    }

    fn news(&self, after: Seq) -> Result<News, Error> {
        let arrival = Instant::now();
        self.log()?.news(after, arrival).inspect(|news| self.note(news))
    }

    fn take_turn(&self, after: Seq) -> Result<News, Error> {
        self.log()?.take_turn(after).inspect(|news| self.note(news))
    }

    fn end_turn(&self) {
        self.log.lock().end_turn();
    }

    fn is_shared(&self) -> bool {
        true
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

    fn find_key(&self, key: &Key) -> Result<Option<Seq>, Error> {
        Ok(self.find_keys(&[key])?.pop().flatten())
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
