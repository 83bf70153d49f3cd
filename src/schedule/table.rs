//! The appointments, by handle and by id.

use smallvec::SmallVec;

use super::ids::{FETCH_AHEAD, Fingerprint, Ids};
use super::{Entry, Handle, Invalid, Pages};
use crate::model::Id;

#[derive(Clone, Debug)]
pub(crate) struct Table {
    pub entries: Pages<Entry>,
    ids: Ids,
}

impl Table {
    pub fn new() -> Table {
        Table { entries: Pages::new(), ids: Ids::new() }
    }

    pub fn find(&self, id: &str) -> Option<(Handle, &Entry)> {
        self.ids.candidates(self.ids.fingerprint(id)).find_map(|handle| {
            self.entries.get(handle).filter(|entry| entry.id == id).map(|entry| (handle, entry))
        })
    }

    /// Makes the coming look-ups of the first few `ids` quicker.
    pub fn fetch<'a>(&self, ids: impl Iterator<Item = &'a Id>) {
        let fingerprints = ids.take(FETCH_AHEAD).map(|id| self.ids.fingerprint(id.as_str()));
        self.ids.fetch(&fingerprints.collect::<SmallVec<[_; FETCH_AHEAD]>>());
    }

    /// Stores an entry whose handle and id are both unused.
    pub fn insert(&mut self, handle: Handle, entry: Entry) {
        self.ids.insert(self.ids.fingerprint(entry.id.as_str()), handle);
        self.entries.replace(handle, Some(entry));
    }

    pub fn remove(&mut self, handle: Handle) -> Option<Entry> {
        let entry = self.entries.replace(handle, None)?;
        self.ids.remove(self.ids.fingerprint(entry.id.as_str()), handle);
        Some(entry)
    }

    /// Indexes the ids of all entries at once, after they were stored without.
    pub fn index_ids(&mut self) -> Result<(), Invalid> {
        let Table { entries, ids } = self;
        ids.reserve(entries.len());
        let mut rest = entries.iter().peekable();
        while rest.peek().is_some() {
            let some: SmallVec<[_; FETCH_AHEAD]> = rest.by_ref().take(FETCH_AHEAD).collect();
            let fingerprints: SmallVec<[Fingerprint; FETCH_AHEAD]> =
                some.iter().map(|(_, entry)| ids.fingerprint(entry.id.as_str())).collect();
            ids.fetch(&fingerprints);
            for (&(handle, entry), &fingerprint) in some.iter().zip(&fingerprints) {
                let is_twin = |other| entries.get(other).is_some_and(|it| it.id == entry.id);
                if ids.candidates(fingerprint).any(is_twin) {
                    return Err(Invalid::entry(entry, "is stored twice"));
                }
                ids.insert(fingerprint, handle);
            }
        }
        Ok(())
    }
}
