//! The appointments, by handle and by id.

use std::hash::{BuildHasher, RandomState};

use hashbrown::HashTable;

use super::{Entry, Handle, Pages};

#[derive(Clone, Debug)]
pub(crate) struct Table {
    pub entries: Pages<Entry>,
    /// Keeps each id's hash, so that growing reads no entry.
    ids: HashTable<(Fingerprint, Handle)>,
    /// SipHash with a random key: ids come from users, who must not be able to make them collide.
    hasher: RandomState,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Fingerprint(u32);

impl Fingerprint {
    /// The table takes its bucket from the low bits and its tag from the high ones.
    fn hash(self) -> u64 {
        u64::from(self.0).wrapping_mul(0x9E37_79B9_7F4A_7C15)
    }
}

impl Table {
    pub fn new() -> Table {
        Table { entries: Pages::new(), ids: HashTable::new(), hasher: RandomState::new() }
    }

    pub fn find(&self, id: &str) -> Option<(Handle, &Entry)> {
        let wanted = self.fingerprint(id);
        self.ids.iter_hash(wanted.hash()).filter(|it| it.0 == wanted).find_map(|&(_, handle)| {
            self.entries.get(handle).filter(|entry| entry.id == id).map(|entry| (handle, entry))
        })
    }

    /// Stores an entry whose handle and id are both unused.
    pub fn insert(&mut self, handle: Handle, entry: Entry) {
        let fingerprint = self.fingerprint(entry.id.as_str());
        self.ids.insert_unique(fingerprint.hash(), (fingerprint, handle), |it| it.0.hash());
        self.entries.replace(handle, Some(entry));
    }

    pub fn remove(&mut self, handle: Handle) -> Option<Entry> {
        let entry = self.entries.replace(handle, None)?;
        let hash = self.fingerprint(entry.id.as_str()).hash();
        if let Ok(found) = self.ids.find_entry(hash, |it| it.1 == handle) {
            found.remove();
        }
        Some(entry)
    }

    fn fingerprint(&self, id: &str) -> Fingerprint {
        Fingerprint(self.hasher.hash_one(id) as u32)
    }
}
