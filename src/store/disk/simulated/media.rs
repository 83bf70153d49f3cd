//! What a simulated disk holds: a cache that reads see, a platter that survives, and the changes
//! that are on their way from one to the other.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The unit that is written whole or not at all.
pub(super) const SECTOR_BYTES: usize = 512;

/// A seeded source of choices (SplitMix64).
#[derive(Clone)]
pub(super) struct Dice(pub u64);

impl Dice {
    pub fn roll(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ (mixed >> 31)
    }

    /// Picks which of `changes` get through: none, about half, nearly all or all.
    fn survivors<T: Clone>(&mut self, changes: &[T]) -> Vec<T> {
        let percent = [0, 50, 50, 90, 100][(self.roll() % 5) as usize];
        changes.iter().filter(|_| self.roll() % 100 < percent).cloned().collect()
    }
}

/// The bytes of one file. Copies share them until either changes.
#[derive(Clone, Default)]
pub(super) struct Content {
    pub cache: Arc<Vec<u8>>,
    platter: Arc<Vec<u8>>,
    pending: Vec<Change>,
}

#[derive(Clone)]
enum Change {
    Length(usize),
    Sector(usize, Arc<[u8]>),
}

impl Content {
    pub fn durable(bytes: Arc<Vec<u8>>) -> Content {
        Content { cache: bytes.clone(), platter: bytes, pending: Vec::new() }
    }

    pub fn resize(&mut self, length: usize) {
        Arc::make_mut(&mut self.cache).resize(length, 0);
        self.pending.push(Change::Length(length));
    }

    pub fn write(&mut self, offset: usize, bytes: &[u8]) {
        let end = offset + bytes.len();
        if end > self.cache.len() {
            self.resize(end);
        }
        let cache = Arc::make_mut(&mut self.cache);
        cache[offset..end].copy_from_slice(bytes);
        for start in (offset - offset % SECTOR_BYTES..end).step_by(SECTOR_BYTES) {
            let sector = &cache[start..cache.len().min(start + SECTOR_BYTES)];
            self.pending.push(Change::Sector(start, sector.into()));
        }
    }

    pub fn sync(&mut self) {
        apply(&mut self.platter, std::mem::take(&mut self.pending));
    }

    /// As Linux does, gives up on some sectors but leaves them readable in the cache.
    pub fn fail_sync(&mut self, dice: &mut Dice) {
        let loses_all = dice.roll().is_multiple_of(2);
        self.pending.retain(|change| {
            matches!(change, Change::Length(_)) || (!loses_all && dice.roll().is_multiple_of(2))
        });
    }

    fn crashed(&self, dice: &mut Dice) -> Content {
        let mut platter = self.platter.clone();
        apply(&mut platter, dice.survivors(&self.pending));
        Content::durable(platter)
    }
}

fn apply(platter: &mut Arc<Vec<u8>>, changes: Vec<Change>) {
    for change in changes {
        let platter = Arc::make_mut(platter);
        match change {
            Change::Length(length) => platter.resize(length, 0),
            Change::Sector(start, bytes) => {
                let room = platter.get_mut(start..).unwrap_or_default();
                let length = room.len().min(bytes.len());
                room[..length].copy_from_slice(&bytes[..length]);
            }
        }
    }
}

/// What a name stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Node {
    Directory,
    /// An index into [`Media::contents`].
    File(usize),
}

/// Names that are set or removed together, in one directory.
type Renaming = Vec<(PathBuf, Option<Node>)>;

/// Every name and file.
#[derive(Clone, Default)]
pub(super) struct Media {
    pub names: BTreeMap<PathBuf, Node>,
    pub contents: Vec<Content>,
    /// How often any name has changed.
    pub renamings: u128,
    durable_names: BTreeMap<PathBuf, Node>,
    pending: Vec<Renaming>,
}

impl Media {
    /// The root and the current directory always exist.
    pub fn node(&self, path: &Path) -> Option<Node> {
        if path.file_name().is_none() {
            Some(Node::Directory)
        } else {
            self.names.get(path).copied()
        }
    }

    pub fn add_file(&mut self, path: &Path) -> usize {
        self.contents.push(Content::default());
        let file = self.contents.len() - 1;
        self.rename(vec![(path.into(), Some(Node::File(file)))]);
        file
    }

    pub fn rename(&mut self, renaming: Renaming) {
        rename(&mut self.names, &renaming);
        self.renamings += 1;
        self.pending.push(renaming);
    }

    pub fn sync_directory(&mut self, directory: &Path) {
        let is_here = |it: &mut Renaming| it.iter().any(|(path, _)| is_in(directory, path));
        for renaming in self.pending.extract_if(.., is_here) {
            rename(&mut self.durable_names, &renaming);
        }
    }

    /// What might be left if the power failed now.
    pub fn crashed(&self, dice: &mut Dice) -> Media {
        let mut names = self.durable_names.clone();
        dice.survivors(&self.pending).iter().for_each(|renaming| rename(&mut names, renaming));
        let mut after = Media::default();
        // Parents sort first, so whatever was inside a lost directory is lost with it.
        for (path, mut node) in names {
            if path.parent().is_some_and(|parent| after.node(parent).is_some()) {
                if let Node::File(file) = node {
                    node = Node::File(after.contents.len());
                    after.contents.push(self.contents[file].crashed(dice));
                }
                after.names.insert(path, node);
            }
        }
        after.durable_names = after.names.clone();
        after
    }
}

pub(super) fn is_in(directory: &Path, path: &Path) -> bool {
    let is_current = |parent: &Path| parent == Path::new("") && directory == Path::new(".");
    path.parent().is_some_and(|parent| parent == directory || is_current(parent))
}

fn rename(names: &mut BTreeMap<PathBuf, Node>, renaming: &Renaming) {
    for (path, node) in renaming {
        match node {
            Some(node) => names.insert(path.clone(), *node),
            None => names.remove(path),
        };
    }
}
