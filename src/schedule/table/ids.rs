//! Finds a handle by its appointment's id.
//!
//! The index does not store ids. It files each handle under a 32-bit [`Key`], which is the hash of the
//! id. If another id has that key already, it takes the next key that is unused.
//!
//! In a large schedule the cost of a look-up is its cache misses. So the keys are in a linear-probing
//! table, where a look-up reads one cache line, and the lines of a batch can be fetched together. A
//! general-purpose map reads two, and offers no way to fetch ahead.

use std::hash::{BuildHasher, Hasher, RandomState};
use std::num::NonZeroU32;

use crate::layered::{Base, Layered, Quota};
use crate::schedule::Handle;

/// How many look-ups a processor can have under way at once, roughly.
pub(crate) const FETCH_AHEAD: usize = 32;

/// So many buckets stay in the processor's cache, and are not worth fetching ahead.
const CACHED_BUCKETS: usize = 1 << 15;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Key(NonZeroU32);

impl Key {
    fn next(self) -> Key {
        Key(self.0.checked_add(1).unwrap_or(NonZeroU32::MIN))
    }
}

#[derive(Clone, Debug)]
pub(super) struct Ids {
    /// No key is unused between the hash of an id and the key that the id has.
    handles: Layered<Buckets>,
    len: usize,
    /// SipHash with a random key: ids come from users, who must not be able to make them collide.
    hasher: RandomState,
}

impl Ids {
    pub fn with_capacity(items: usize) -> Ids {
        let size = (items.div_ceil(3) * 4).next_power_of_two().max(8);
        Ids { handles: Layered::new(Buckets::new(size)), len: 0, hasher: RandomState::new() }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub fn hash(&self, id: &str) -> Key {
        let mut hasher = self.hasher.build_hasher();
        hasher.write(id.as_bytes());
        Key(NonZeroU32::new(hasher.finish() as u32).unwrap_or(NonZeroU32::MIN))
    }

    /// Looks for the handle with this `hash` that `is_wanted`. If there is none, the error has the
    /// key that such a handle would get.
    #[inline]
    pub fn find(
        &self,
        hash: Key,
        is_wanted: impl Fn(Handle) -> bool,
    ) -> Result<(Key, Handle), Key> {
        let mut key = hash;
        while let Some(&handle) = self.handles.get(key) {
            if is_wanted(handle) {
                return Ok((key, handle));
            }
            key = key.next();
        }
        Err(key)
    }

    /// Whether the index is so large that it pays to [fetch](Ids::fetch) ahead.
    pub fn is_large(&self) -> bool {
        self.base().items.len() > CACHED_BUCKETS
    }

    /// Brings the buckets of `hashes` into the cache. The reads overlap, as none needs another.
    pub fn fetch(&self, hashes: &[Key]) {
        let base = self.base();
        let used = hashes.iter().filter(|&&hash| base.items[base.home(hash)].is_some());
        std::hint::black_box(used.count());
    }

    /// Files `handle` under the `key` that [`Ids::find`] has given for it.
    #[inline]
    pub fn insert(&mut self, key: Key, handle: Handle) {
        // The buckets grow now, on a copy. Growing while the layers are folded would make queries wait.
        if self.len >= self.base().items.len() / 4 * 3 {
            self.handles.rebase(Buckets::doubled);
        }
        self.handles.set(key, Some(handle));
        self.len += 1;
    }

    /// Removes `handle`. `hash_of` gives the hash of the id behind any handle.
    pub fn remove(&mut self, handle: Handle, hash_of: impl Fn(&Ids, Handle) -> Key) {
        let Ok((mut key, _)) = self.find(hash_of(self, handle), |other| other == handle) else {
            return;
        };
        self.handles.set(key, None);
        self.len -= 1;
        // The handles under the following keys may have been pushed there by this one.
        while let Some(&follower) = self.handles.get(key.next()) {
            key = key.next();
            self.handles.set(key, None);
            if let Err(unused) = self.find(hash_of(self, follower), |_| false) {
                self.handles.set(unused, Some(follower));
            }
        }
    }

    pub fn reserve(&mut self, changes: usize) {
        self.handles.reserve(changes);
    }

    pub fn settle(&mut self, quota: &mut Quota) {
        self.handles.settle(quota);
    }

    #[inline]
    fn base(&self) -> &Buckets {
        self.handles.parts().0
    }
}

/// A map from keys to handles, by linear probing.
#[derive(Clone)]
struct Buckets {
    /// Their number is a power of two. None is empty between an item and its home.
    items: Vec<Option<(Key, Handle)>>,
    used: usize,
}

impl Buckets {
    fn new(size: usize) -> Buckets {
        Buckets { items: vec![None; size], used: 0 }
    }

    #[cold]
    fn doubled(&self) -> Buckets {
        let mut larger = Buckets { used: self.used, ..Buckets::new(2 * self.items.len()) };
        // Homes keep their order, so this writes from front to back.
        for &(key, handle) in self.items.iter().flatten() {
            let index = larger.position(key);
            larger.items[index] = Some((key, handle));
        }
        larger
    }

    /// The bucket at which the search for `key` begins.
    #[inline]
    fn home(&self, key: Key) -> usize {
        ((u64::from(key.0.get()) * self.items.len() as u64) >> 32) as usize
    }

    /// The bucket that has `key`, or else the empty one that would get it.
    #[inline]
    fn position(&self, key: Key) -> usize {
        let mut index = self.home(key);
        while self.items[index].is_some_and(|(other, _)| other != key) {
            index = (index + 1) & (self.items.len() - 1);
        }
        index
    }

    /// Empties a bucket. Whatever the hole would cut off from its home moves up into it.
    fn clear(&mut self, mut hole: usize) {
        let mask = self.items.len() - 1;
        let mut index = (hole + 1) & mask;
        while let Some((key, _)) = self.items[index] {
            if index.wrapping_sub(self.home(key)) & mask >= index.wrapping_sub(hole) & mask {
                self.items[hole] = self.items[index];
                hole = index;
            }
            index = (index + 1) & mask;
        }
        self.items[hole] = None;
        self.used -= 1;
    }
}

impl Base for Buckets {
    type Key = Key;
    type Value = Handle;

    #[inline]
    fn get(&self, key: Key) -> Option<&Handle> {
        self.items[self.position(key)].as_ref().map(|(_, handle)| handle)
    }

    fn get_mut(&mut self, key: Key) -> Option<&mut Handle> {
        let index = self.position(key);
        self.items[index].as_mut().map(|(_, handle)| handle)
    }

    #[inline]
    fn set(&mut self, key: Key, handle: Option<Handle>) {
        // A layer is folded in no particular order, so its additions may come before its removals.
        if self.used >= self.items.len() / 8 * 7 {
            *self = self.doubled();
        }
        let index = self.position(key);
        match handle {
            Some(handle) => {
                self.used += usize::from(self.items[index].replace((key, handle)).is_none())
            }
            None if self.items[index].is_some() => self.clear(index),
            None => {}
        }
    }

    fn size(&self) -> usize {
        self.items.len()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_holds_what_a_list_would() {
        let mut rng = fastrand::Rng::with_seed(1);
        // Few hashes, many of them at the very end, so that runs are long and wrap around.
        let numbers = (0..40).map(|index| if index < 20 { u32::MAX - index } else { rng.u32(1..) });
        let pool: Vec<_> = numbers.map(|number| Key(number.try_into().unwrap())).collect();
        let hashes: Vec<_> = (0..3_000).map(|_| *rng.choice(&pool).unwrap()).collect();
        let hash_of = |handle: Handle| hashes[handle.0 as usize];
        let (mut ids, mut list) = (Ids::with_capacity(0), Vec::new());
        let mut clone = None;
        for new in (0..3_000).map(Handle) {
            if rng.usize(..60) < list.len() {
                let old = list.swap_remove(rng.usize(..list.len()));
                ids.remove(old, |_, handle| hash_of(handle));
                assert!(ids.find(hash_of(old), |handle| handle == old).is_err());
            } else {
                ids.insert(ids.find(hash_of(new), |_| false).unwrap_err(), new);
                list.push(new);
            }
            // While there is a clone, the changes pile up in a layer.
            if rng.u8(..100) == 0 && clone.take().is_none() {
                clone = Some(ids.clone());
            }
            ids.settle(&mut Quota::unlimited());
            assert_eq!(ids.len(), list.len());
            assert!(list.iter().all(|&old| ids.find(hash_of(old), |it| it == old).is_ok()));
        }
    }
}
