//! The oracle: a list of records, and pages that follow from it.

use super::{ID, flatten};
use crate::Error;
use crate::codec::Section;
use crate::model::{Key, Seq};
use crate::store::{Contents, Frame, Page, Record, Snapshot, Store};

const PAGES: u64 = 5;
const KEYS: u8 = 12;

/// The result of a check, for tests that expect some to fail.
pub type Verdict<T = ()> = Result<T, Box<dyn std::error::Error>>;

pub fn ensure(condition: bool, otherwise: &str) -> Verdict {
    if condition { Ok(()) } else { Err(otherwise.into()) }
}

/// Everything that was sent to a store, answered or not.
#[derive(Clone)]
pub struct Model {
    pub random: fastrand::Rng,
    records: Vec<(Option<Key>, Vec<u8>)>,
    /// The last record of each frame.
    pub boundaries: Vec<Seq>,
    pub answered: Seq,
    pub saved: Seq,
    /// The most that any save was allowed to drop.
    pub expired: Seq,
}

impl Model {
    pub fn new(seed: u64) -> Model {
        let (random, zero) = (fastrand::Rng::with_seed(seed), Seq(0));
        let (records, boundaries) = (Vec::new(), vec![zero]);
        Model { random, records, boundaries, answered: zero, saved: zero, expired: zero }
    }

    /// Appends a few records, some of which span sectors.
    pub fn append(&mut self, store: &dyn Store) -> Result<(), Error> {
        let count = self.random.usize(1..4);
        let mut size = || if self.random.bool() { 20 } else { self.random.usize(1..600) };
        let sizes: Vec<usize> = (0..count).map(|_| size()).collect();
        self.append_sized(store, &sizes)
    }

    pub fn append_sized(&mut self, store: &dyn Store, sizes: &[usize]) -> Result<(), Error> {
        let mut frame = Frame::new(Seq(self.records.len() as u64 + 1));
        for &size in sizes {
            let key = self.random.bool().then(|| key(self.random.u8(..KEYS)));
            let body = vec![self.random.u8(1..); size];
            frame.push(key.as_ref(), |bytes| bytes.extend_from_slice(&body));
            self.records.push((key, body));
        }
        self.boundaries.push(frame.last());
        let appended = store.append(&frame);
        store.end_turn();
        match appended {
            Ok(_) => self.answered = frame.last(),
            Err(unknown @ Error::OutcomeUnknown(_)) => return Err(unknown),
            Err(certain) => {
                self.rewind(Seq(frame.first().0 - 1));
                return Err(certain);
            }
        }
        Ok(())
    }

    pub fn save_some(&mut self, store: &dyn Store) -> Result<(), Error> {
        let behind = self.random.u64(..3) * 2;
        let seq = Seq(self.answered.0.saturating_sub(behind)).max(self.saved);
        let expired = Seq(self.random.u64(..=seq.0));
        self.save(store, seq, expired)
    }

    pub fn save(&mut self, store: &dyn Store, seq: Seq, expired: Seq) -> Result<(), Error> {
        self.expired = self.expired.max(expired);
        let pages = &mut (0..PAGES).map(|index| self.page(seq, index));
        store.save(Snapshot { seq, expired, pages })?;
        self.saved = seq;
        Ok(())
    }

    /// Compacts all that was answered, and lets the records up to `expired` go.
    pub fn compact(&mut self, store: &dyn Store, expired: Seq) -> Result<(), Error> {
        self.expired = self.expired.max(expired);
        let (seq, pages) = (self.answered, &mut self.pages(self.answered).into_iter());
        let compacted = store.compact(Snapshot { seq, expired, pages });
        store.end_turn();
        compacted.map(|()| self.saved = seq)
    }

    /// Each record replaces one page, and some empty it.
    fn page(&self, seq: Seq, index: u64) -> Page {
        let latest = (1..=seq.0).rfind(|seq| seq % PAGES == index).map(|it| self.record(Seq(it)));
        let bytes = match latest {
            Some(record) if record.key.is_some() => record.body.to_vec(),
            None if index == 0 => b"initial".to_vec(),
            _ => Vec::new(),
        };
        let section = if index == 0 { Section::Header } else { Section::Plan };
        Page { section, index: index as u32, bytes }
    }

    pub fn pages(&self, seq: Seq) -> Vec<Page> {
        (0..PAGES).map(|index| self.page(seq, index)).filter(|it| !it.bytes.is_empty()).collect()
    }

    fn record(&self, seq: Seq) -> Record<'_> {
        let (key, body) = &self.records[seq.0 as usize - 1];
        Record { seq, key: key.as_ref().map(Key::as_str), body }
    }

    pub fn records(&self, after: Seq, last: Seq) -> Vec<Record<'_>> {
        (after.0 + 1..=last.0).map(|seq| self.record(Seq(seq))).collect()
    }

    pub fn rewind(&mut self, last: Seq) {
        self.records.truncate(last.0 as usize);
        self.boundaries.retain(|&boundary| boundary <= last);
        self.answered = last;
    }

    /// This model as it would be if nothing had been answered, so that any prefix passes.
    pub fn unanswered(&self) -> Model {
        Model { answered: Seq(0), saved: Seq(0), ..self.clone() }
    }

    /// Checks that `contents` are whole frames, among them all that were answered, and gives the
    /// last record.
    pub fn check_contents(&self, contents: &Contents) -> Verdict<Seq> {
        let last = contents.log.last().map_or(contents.seq, Frame::last);
        ensure(contents.id == ID, "wrong id")?;
        ensure(last >= self.answered, "an answered record is lost")?;
        ensure(contents.seq >= self.saved, "a snapshot is lost")?;
        let is_whole = self.boundaries.contains(&last) || last == contents.seq;
        ensure(is_whole && last.0 <= self.records.len() as u64, "not a whole number of frames")?;
        ensure(contents.pages == self.pages(contents.seq), "wrong pages")?;
        let mut log = flatten(&contents.log);
        log.retain(|record| record.seq > contents.seq);
        ensure(log == self.records(contents.seq, last), "wrong log")?;
        Ok(last)
    }

    /// Also checks the feed and the keys, and gives the model of what `store` turned out to hold.
    pub fn check(&self, store: &dyn Store, contents: &Contents) -> Verdict<Model> {
        let last = self.check_contents(contents)?;
        let expired = match store.history(Seq(1), 1) {
            Err(Error::Expired { oldest }) => Seq(oldest.0 - 1),
            result => result.map(|_| Seq(0))?,
        };
        ensure(expired <= self.expired, "records expired too early")?;
        let kept = self.records(expired, last);
        ensure(flatten(&store.history(expired.next(), usize::MAX)?) == kept, "wrong history")?;
        for key in (0..KEYS).map(key) {
            let latest = kept.iter().rfind(|record| record.key == Some(key.as_str()));
            ensure(store.find_keys(&[&key])? == [latest.map(|record| record.seq)], "wrong key")?;
        }
        let mut model = Model { saved: contents.seq, expired, ..self.clone() };
        model.rewind(last);
        Ok(model)
    }
}

fn key(number: u8) -> Key {
    format!("key {number}").into()
}
