//! What the fuzz targets need to get past the checksums. It exists only under `--cfg fuzzing`.

use std::iter;
use std::path::Path;
use std::sync::Arc;

use super::handle::Database;
use super::options::Options;
use crate::Error;
use crate::codec::Page;
use crate::model::{DatabaseId, Key, Seq};
use crate::store::disk::SimulatedDisk;
use crate::store::{
    Access, Contents, Creation, DirectoryStore, Frame, MemoryStore, Seed, Snapshot, Store,
};

const PATH: &str = "/database";

/// What a database stores, without the checksums.
#[derive(Clone, Debug)]
pub struct Parts {
    /// The pages of the snapshot, each with its number.
    pub pages: Vec<(u64, Vec<u8>)>,
    /// The last record that is no longer kept.
    pub expired: u64,
    /// How many of the records the snapshot includes.
    pub saved: usize,
    /// Each later record, as its retry key and its body.
    pub records: Vec<(Option<Key>, Vec<u8>)>,
}

impl Parts {
    /// Takes a database apart.
    pub fn new(database: &Database) -> Result<Parts, Error> {
        let store = database.engine.store();
        let contents = store.read_back()?;
        let (saved, _) =
            super::recovery::recover(Contents { log: Vec::new(), ..store.read_back()? })?;
        let expired = saved.schedule().progress().expired;
        let frames = store.history(expired.next(), usize::MAX)?;
        let records = frames.iter().flat_map(Frame::records);
        Ok(Parts {
            pages: contents.pages.into_iter().map(|page| (page.number(), page.bytes)).collect(),
            expired: expired.0,
            saved: (contents.seq.0 - expired.0) as usize,
            records: records
                .map(|record| (record.key.map(Key::from), record.body.to_vec()))
                .collect(),
        })
    }

    /// Recovers a database from a store in memory that holds these parts.
    pub fn open_in_memory(&self) -> Result<Database, Error> {
        let store = self.seed(MemoryStore::new)?;
        self.append_to(&store)?;
        let contents = store.read_back()?;
        Options::new().start(None, Arc::new(store), contents)
    }

    /// Writes these parts to a simulated disk, with good checksums and in small segments, and
    /// crashes. Then `harm` gets each segment's bytes in turn, and the database is recovered.
    pub fn open_from_files(&self, mut harm: impl FnMut(&mut Vec<u8>)) -> Result<Database, Error> {
        let (disk, path) = (Arc::new(SimulatedDisk::new(0)), Path::new(PATH));
        self.seed(|seed| DirectoryStore::create(disk.clone(), path, Creation::default(), seed))?;
        let (store, _) = DirectoryStore::open(disk.clone(), path, Access::Write)?;
        store.set_segment_bytes(1_000);
        self.append_to(&store)?;
        drop(store);
        for (path, _) in
            disk.files().iter().filter(|(path, _)| path.extension() == Some("wal".as_ref()))
        {
            disk.edit(path, &mut harm);
        }
        Options { disk, ..Options::new() }.open(path)
    }

    fn seed<T>(&self, create: impl FnOnce(Seed<'_>) -> Result<T, Error>) -> Result<T, Error> {
        let pages = &mut self
            .pages
            .iter()
            .filter_map(|(number, bytes)| Page::numbered(*number, bytes.clone()));
        let seq = Seq(self.expired + self.saved as u64);
        let snapshot = Snapshot { seq, expired: Seq(self.expired), pages };
        let history = &mut self.frames().take(self.saved).map(Ok);
        create(Seed { id: DatabaseId([1; 16]), snapshot, history })
    }

    fn append_to(&self, store: &dyn Store) -> Result<(), Error> {
        self.frames().skip(self.saved).try_for_each(|frame| store.append(&frame).map(drop))
    }

    fn frames(&self) -> impl Iterator<Item = Frame> {
        iter::zip(self.expired + 1.., &self.records).map(|(seq, (key, body))| {
            let mut frame = Frame::new(Seq(seq));
            frame.push(key.as_ref(), |bytes| bytes.extend_from_slice(body));
            frame
        })
    }
}
