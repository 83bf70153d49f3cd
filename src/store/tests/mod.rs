//! The stores against a plain model, with records and pages that mean nothing.

mod behaviour;
mod crashes;
mod damage;
mod log_faults;
mod model;
mod readers;
mod replacement;
mod sharing;
mod stopped;

use std::iter;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use self::model::{Model, Verdict, ensure};
use super::disk::{Disk, Fault, Purpose, RealDisk, SimulatedDisk};
use super::{Access, Contents, Creation, DirectoryStore, Frame, Seed, Snapshot, Store};
use crate::Error;
use crate::model::{DatabaseId, Seq};

const PATH: &str = "/data/clinic/diary";
const ID: DatabaseId = DatabaseId([7; 16]);
const SEGMENT_BYTES: u64 = 3_000;

fn create_at(disk: Arc<dyn Disk>, path: &Path, id: DatabaseId) -> Result<(), Error> {
    let pages = &mut Model::new(0).pages(Seq(0)).into_iter();
    let snapshot = Snapshot { seq: Seq(0), expired: Seq(0), pages };
    DirectoryStore::create(
        disk,
        path,
        Creation::default(),
        Seed { id, snapshot, history: &mut iter::empty() },
    )
}

fn create(disk: &SimulatedDisk) -> Result<(), Error> {
    create_at(Arc::new(disk.clone()), Path::new(PATH), ID)
}

fn open(disk: &SimulatedDisk, access: Access) -> Result<(DirectoryStore, Contents), Error> {
    let (store, contents) = DirectoryStore::open(Arc::new(disk.clone()), Path::new(PATH), access)?;
    store.set_segment_bytes(SEGMENT_BYTES);
    Ok((store, contents))
}

fn snapshot_path() -> PathBuf {
    Path::new(PATH).join("snapshot.redb")
}

fn segments(disk: &SimulatedDisk) -> Vec<PathBuf> {
    let paths = disk.files().into_iter().map(|(path, _)| path);
    paths.filter(|path| path.extension().is_some_and(|it| it == "wal")).collect()
}

fn bytes_of(disk: &SimulatedDisk, path: &Path) -> Vec<u8> {
    disk.files().into_iter().find(|(other, _)| other == path).unwrap().1
}

/// Where the last byte of a file that is not zero ends.
fn written(disk: &SimulatedDisk, path: &Path) -> usize {
    bytes_of(disk, path).iter().rposition(|&byte| byte != 0).unwrap() + 1
}

/// Asserts that neither a writer nor a reader opens `disk`, that both name `path`, and that
/// neither changes anything.
#[track_caller]
fn assert_damaged(disk: &SimulatedDisk, path: &Path) {
    let before = disk.files();
    for access in [Access::Write, Access::Read] {
        let error = open(disk, access).err().expect("damage went unnoticed");
        assert!(matches!(error, Error::Damaged { .. }), "{error}");
        assert!(error.to_string().contains(path.to_str().unwrap()), "{error} omits {path:?}");
    }
    assert!(disk.files() == before);
}

/// A writer on a simulated disk, and what it ought to hold.
struct Run {
    disk: SimulatedDisk,
    store: DirectoryStore,
    model: Model,
}

impl Run {
    fn new(seed: u64) -> Run {
        Run::omitting(seed, None)
    }

    fn omitting(seed: u64, omitted: Option<Purpose>) -> Run {
        let disk = new_disk(seed, omitted);
        create(&disk).unwrap();
        let (store, _) = open(&disk, Access::Write).unwrap();
        Run { disk, store, model: Model::new(seed) }
    }

    /// Opens `disk`, which must hold what `model` allows.
    fn recover(disk: SimulatedDisk, model: &Model) -> Verdict<Run> {
        let (store, contents) = open(&disk, Access::Write)?;
        let model = model.check(&store, &contents)?;
        Ok(Run { disk, store, model })
    }

    fn crash(&self) -> Verdict<Run> {
        Run::recover(self.disk.crashed(), &self.model)
    }

    fn append(&mut self, frames: usize) {
        (0..frames).for_each(|_| self.model.append(&self.store).unwrap());
    }

    /// Appends until the log has this many segments.
    fn fill_segments(&mut self, count: usize) {
        while segments(&self.disk).len() < count {
            self.append(1);
        }
    }

    fn save_all(&mut self) {
        self.model.save(&self.store, self.model.answered, Seq(0)).unwrap();
    }

    /// Appends, saves, or closes and opens again.
    fn step(&mut self) -> Result<(), Error> {
        match self.model.random.u8(..12) {
            0 => {
                self.store.close()?;
                self.store = open(&self.disk, Access::Write)?.0;
                Ok(())
            }
            1 | 2 => self.model.save_some(&self.store),
            _ => self.model.append(&self.store),
        }
    }
}

fn new_disk(seed: u64, omitted: Option<Purpose>) -> SimulatedDisk {
    let disk = SimulatedDisk::new(seed);
    omitted.into_iter().for_each(|purpose| disk.omit(purpose));
    disk
}

fn flatten(frames: &[Frame]) -> Vec<super::Record<'_>> {
    frames.iter().flat_map(Frame::records).collect()
}
