//! The store of an in-memory database. It answers as a directory does, and outlives nothing.

use std::collections::BTreeMap;

use super::history::{self, History};
use super::{Appended, Contents, Frame, Page, Seed, Snapshot, Store};
use crate::Error;
use crate::model::{DatabaseId, Key, Seq};
use crate::sync::Mutex;

const LOCATION: &str = "memory";

/// A snapshot, and every record that has not expired.
pub(crate) struct MemoryStore {
    id: DatabaseId,
    saved: Mutex<Saved>,
    history: Mutex<History>,
}

struct Saved {
    seq: Seq,
    pages: BTreeMap<u64, Page>,
}

impl MemoryStore {
    pub fn new(seed: Seed<'_>) -> Result<MemoryStore, Error> {
        let store = MemoryStore {
            id: seed.id,
            saved: Mutex::new(Saved { seq: Seq(0), pages: BTreeMap::new() }),
            history: Mutex::new(History::new(seed.snapshot.expired)),
        };
        for frame in seed.history {
            store.append(&frame?)?;
        }
        store.save(seed.snapshot)?;
        Ok(store)
    }
}

impl Store for MemoryStore {
    fn append(&self, frame: &Frame) -> Result<Appended, Error> {
        let mut history = self.history.lock();
        history.check_next(frame)?;
        history.push(frame);
        Ok(Appended::Durable)
    }

    fn save(&self, snapshot: Snapshot<'_>) -> Result<(), Error> {
        let mut saved = self.saved.lock();
        self.history.lock().check_snapshot(saved.seq, snapshot.seq)?;
        saved.seq = snapshot.seq;
        for page in snapshot.pages {
            if page.bytes.is_empty() {
                saved.pages.remove(&page.number());
            } else {
                saved.pages.insert(page.number(), page);
            }
        }
        history::forget(&self.history, snapshot.expired.min(snapshot.seq));
        Ok(())
    }

    fn history(&self, first: Seq, enough: usize) -> Result<Vec<Frame>, Error> {
        history::read(&self.history, first, enough, |_| {
            Err(Error::Expired { oldest: self.history.lock().floor().next() })
        })
    }

    fn find_keys(&self, keys: &[&Key]) -> Result<Vec<Option<Seq>>, Error> {
        let history = self.history.lock();
        Ok(keys.iter().map(|key| history.find_key(key)).collect())
    }

    fn read_back(&self) -> Result<Contents, Error> {
        let saved = self.saved.lock();
        Ok(Contents {
            id: self.id,
            snapshot_location: LOCATION.into(),
            seq: saved.seq,
            pages: saved.pages.values().cloned().collect(),
            log_location: LOCATION.into(),
            log: self.history(saved.seq.next(), usize::MAX)?,
            torn_bytes: 0,
        })
    }

    fn close(&self) -> Result<(), Error> {
        Ok(())
    }
}
