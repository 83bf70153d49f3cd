//! The appointments, by handle and by id.

mod ids;
mod pages;

use imbl::OrdMap;
use smallvec::SmallVec;

pub(crate) use self::ids::FETCH_AHEAD;
use self::ids::{Ids, Key};
pub(crate) use self::pages::{PAGE_ITEMS, Pages};
use super::{Entry, Handle, Invalid};
use crate::layered::{Layered, Quota};
use crate::model::Id;

#[derive(Clone)]
pub(crate) struct Table {
    entries: Layered<Pages<Entry>>,
    ids: Ids,
    /// No handle from this one on has ever been used.
    end: u32,
    /// The earlier handles that are not in use, as ranges. Each is filed under its end.
    unused: OrdMap<u32, u32>,
}

impl Table {
    pub fn new() -> Table {
        Table {
            entries: Layered::new(Pages::new()),
            ids: Ids::with_capacity(0),
            end: 0,
            unused: OrdMap::new(),
        }
    }

    /// The entries as they are now. This copies none of them.
    pub fn share_entries(&self) -> Layered<Pages<Entry>> {
        self.entries.clone()
    }

    pub fn len(&self) -> usize {
        self.ids.len()
    }

    #[inline]
    pub fn get(&self, handle: Handle) -> Option<&Entry> {
        self.entries.get(handle)
    }

    /// Replaces an entry with one that has the same id.
    pub fn replace(&mut self, handle: Handle, entry: Entry) {
        self.entries.set(handle, Some(entry));
    }

    pub fn find(&self, id: &str) -> Option<(Handle, &Entry)> {
        let (_, handle) = self.find_in(&self.ids, self.ids.hash(id), id).ok()?;
        Some((handle, self.get(handle)?))
    }

    #[inline]
    fn find_in(&self, ids: &Ids, hash: Key, id: &str) -> Result<(Key, Handle), Key> {
        ids.find(hash, |handle| self.get(handle).is_some_and(|entry| entry.id == id))
    }

    /// Every entry, in the order of the handles.
    pub fn iter(&self) -> impl Iterator<Item = (Handle, &Entry)> {
        let unused = self
            .unused
            .iter()
            .map(|(&end, &start)| start..end)
            .chain(std::iter::once(self.end..self.end));
        let used = unused.scan(0, |from, gap| Some(std::mem::replace(from, gap.end)..gap.start));
        used.flatten().map(Handle).filter_map(|handle| Some((handle, self.get(handle)?)))
    }

    pub fn first_unused(&self) -> Handle {
        Handle(self.unused.get_min().map_or(self.end, |&(_, start)| start))
    }

    /// Makes the coming look-ups of the first few `ids` quicker.
    pub fn fetch<'a>(&self, ids: impl Iterator<Item = &'a Id>) {
        if self.ids.is_large() {
            let hashes = ids.take(FETCH_AHEAD).map(|id| self.ids.hash(id.as_str()));
            self.ids.fetch(&hashes.collect::<SmallVec<[_; FETCH_AHEAD]>>());
        }
    }

    /// Stores a new entry, unless its handle or its id is in use.
    #[inline]
    pub fn insert(&mut self, handle: Handle, entry: &Entry) -> Result<(), Invalid> {
        let id = entry.id.as_str();
        let unused = self.find_in(&self.ids, self.ids.hash(id), id).err();
        let Some(key) = unused.filter(|_| !self.is_used(handle)) else {
            return Err(Invalid::appointment(&entry.id, "would share its id or its number"));
        };
        self.ids.insert(key, handle);
        self.put(handle, entry.clone());
        Ok(())
    }

    #[inline]
    pub fn is_used(&self, handle: Handle) -> bool {
        handle.0 < self.end && self.get(handle).is_some()
    }

    /// Stores an entry whose handle is unused, and leaves its id to [`Table::index_ids`].
    #[inline]
    pub fn put(&mut self, handle: Handle, entry: Entry) {
        self.entries.set(handle, Some(entry));
        if handle.0 == self.end {
            self.end += 1;
        } else {
            self.mark_used(handle);
        }
    }

    fn mark_used(&mut self, handle: Handle) {
        let next = handle.0 + 1;
        if handle.0 > self.end {
            self.unused.insert(handle.0, self.end);
            self.end = next;
            return;
        }
        let Some((&end, start)) = self.unused.get_next_mut(&next) else { return };
        let start = std::mem::replace(start, next);
        if next == end {
            self.unused.remove(&end);
        }
        if start < handle.0 {
            self.unused.insert(handle.0, start);
        }
    }

    pub fn remove(&mut self, handle: Handle) {
        if !self.is_used(handle) {
            return;
        }
        let id_of = |handle| self.entries.get(handle).map_or("", |entry| entry.id.as_str());
        self.ids.remove(handle, |ids, handle| ids.hash(id_of(handle)));
        self.entries.set(handle, None);
        let start = self.unused.remove(&handle.0).unwrap_or(handle.0);
        self.unused.insert(handle.0 + 1, start);
    }

    /// Indexes the ids of all entries at once, which is quicker than one by one.
    pub fn index_ids(&mut self) -> Result<(), Invalid> {
        let mut ids = Ids::with_capacity(self.iter().count());
        let mut rest = self.iter().peekable();
        while rest.peek().is_some() {
            let some: SmallVec<[_; FETCH_AHEAD]> = rest.by_ref().take(FETCH_AHEAD).collect();
            let hashes: SmallVec<[_; FETCH_AHEAD]> =
                some.iter().map(|(_, entry)| ids.hash(entry.id.as_str())).collect();
            ids.fetch(&hashes);
            for (&(handle, entry), &hash) in some.iter().zip(&hashes) {
                match self.find_in(&ids, hash, entry.id.as_str()) {
                    Ok(_) => return Err(Invalid::appointment(&entry.id, "is stored twice")),
                    Err(key) => ids.insert(key, handle),
                }
            }
        }
        drop(rest);
        self.ids = ids;
        Ok(())
    }

    /// Prepares an overlay for about so many `changes`.
    pub fn reserve(&mut self, changes: usize) {
        self.entries.reserve(changes);
        self.ids.reserve(changes);
    }

    pub fn settle(&mut self, quota: &mut Quota) {
        self.entries.settle(quota);
        self.ids.settle(quota);
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;
    use crate::schedule::samples::Stage;

    #[test]
    fn a_table_behaves_like_a_map_that_reuses_the_lowest_handle() {
        let mut stage = Stage::all(40).next().unwrap();
        let (mut table, mut expected) = (Table::new(), BTreeMap::new());
        for number in 0..6_000 {
            let unused =
                (0..).map(Handle).zip(expected.keys()).find(|(handle, used)| handle != *used);
            let unused = unused.map_or(Handle(expected.len() as u32), |(handle, _)| handle);
            assert_eq!(table.first_unused(), unused);
            let any = Handle(stage.random.u32(..4 * PAGE_ITEMS as u32));
            let choice = stage.random.u8(..8);
            if choice < 3 {
                table.remove(any);
                expected.remove(&any);
            }
            if choice > 1 {
                let (handle, entry) =
                    (if choice == 2 { any } else { unused }, stage.entry(number, 1));
                table.insert(handle, &entry).unwrap();
                assert!(table.insert(table.first_unused(), &entry).is_err());
                assert_eq!(table.find(entry.id.as_str()), Some((handle, &entry)));
                expected.insert(handle, entry);
            }
            assert_eq!((table.get(any), table.len()), (expected.get(&any), expected.len()));
        }
        assert!(table.first_unused().0 as usize > PAGE_ITEMS, "no page was ever full");
        assert!(table.iter().eq(expected.iter().map(|(&handle, entry)| (handle, entry))));
    }
}
