//! Finds a handle by its appointment's id.
//!
//! In a large schedule the cost of a look-up is its cache misses. This is a linear-probing table
//! that keeps a fingerprint beside each handle, so a look-up reads one cache line, and the lines
//! of a batch can be fetched together. A general-purpose map reads two, and offers no way to fetch
//! ahead.

use std::hash::{BuildHasher, Hasher, RandomState};
use std::num::NonZeroU32;

use crate::layered::{Base, Layered, Quota};
use crate::schedule::Handle;

/// How many look-ups a processor can have under way at once, roughly.
pub(crate) const FETCH_AHEAD: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Fingerprint(NonZeroU32);

type Item = (Fingerprint, Handle);

#[derive(Clone, Debug)]
pub(super) struct Ids {
    /// At most three quarters are used, and none is empty between an item and its home.
    buckets: Layered<Buckets>,
    /// How many buckets there are: a power of two.
    size: usize,
    len: usize,
    /// SipHash with a random key: ids come from users, who must not be able to make them collide.
    hasher: RandomState,
}

impl Ids {
    pub fn with_capacity(items: usize) -> Ids {
        let size = (items.div_ceil(3) * 4).next_power_of_two().max(8);
        Ids {
            buckets: Layered::new(Buckets(vec![None; size])),
            size,
            len: 0,
            hasher: RandomState::new(),
        }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn fingerprint(&self, id: &str) -> Fingerprint {
        let mut hasher = self.hasher.build_hasher();
        hasher.write(id.as_bytes());
        Fingerprint(NonZeroU32::new(hasher.finish() as u32).unwrap_or(NonZeroU32::MIN))
    }

    /// The handles with this fingerprint: nearly always the one that is sought, or none.
    pub fn candidates(&self, wanted: Fingerprint) -> impl Iterator<Item = Handle> {
        let run = self.probe(self.home(wanted)).map_while(|index| self.bucket(index));
        run.filter(move |&(fingerprint, _)| fingerprint == wanted).map(|(_, handle)| handle)
    }

    /// Brings the homes of `fingerprints` into the cache. The reads overlap, as none needs another.
    pub fn fetch(&self, fingerprints: &[Fingerprint]) {
        let used =
            fingerprints.iter().filter_map(|&fingerprint| self.bucket(self.home(fingerprint)));
        std::hint::black_box(used.count());
    }

    pub fn insert(&mut self, fingerprint: Fingerprint, handle: Handle) {
        if self.len >= self.size / 4 * 3 {
            let mut larger = Ids { hasher: self.hasher.clone(), ..Ids::with_capacity(self.size) };
            // Homes keep their order, so this writes from front to back.
            let items = (0..self.size).filter_map(|index| self.bucket(index));
            items.for_each(|(fingerprint, handle)| larger.insert(fingerprint, handle));
            *self = larger;
        }
        if let Some(index) =
            self.probe(self.home(fingerprint)).find(|&index| self.bucket(index).is_none())
        {
            self.buckets.set(index, Some((fingerprint, handle)));
            self.len += 1;
        }
    }

    pub fn remove(&mut self, fingerprint: Fingerprint, handle: Handle) {
        let mut run =
            self.probe(self.home(fingerprint)).take_while(|&index| self.bucket(index).is_some());
        let Some(mut hole) = run.find(|&index| self.bucket(index) == Some((fingerprint, handle)))
        else {
            return;
        };
        let mask = self.size - 1;
        // Whatever the hole would cut off from its home moves up into it.
        for index in self.probe(hole).skip(1) {
            let Some(item) = self.bucket(index) else { break };
            if index.wrapping_sub(self.home(item.0)) & mask >= index.wrapping_sub(hole) & mask {
                self.buckets.set(hole, Some(item));
                hole = index;
            }
        }
        self.buckets.set(hole, None);
        self.len -= 1;
    }

    pub fn reserve(&mut self, changes: usize) {
        self.buckets.reserve(changes);
    }

    pub fn settle(&mut self, quota: &mut Quota) {
        self.buckets.settle(quota);
    }

    #[inline]
    fn bucket(&self, index: usize) -> Option<Item> {
        self.buckets.get(index).copied()
    }

    fn home(&self, fingerprint: Fingerprint) -> usize {
        ((u64::from(fingerprint.0.get()) * self.size as u64) >> 32) as usize
    }

    /// Every bucket once, from `first` on and around the end.
    fn probe(&self, first: usize) -> impl Iterator<Item = usize> + use<> {
        let size = self.size;
        (first..first + size).map(move |index| index & (size - 1))
    }
}

#[derive(Clone)]
struct Buckets(Vec<Option<Item>>);

impl Base for Buckets {
    type Key = usize;
    type Value = Item;

    #[inline]
    fn get(&self, index: usize) -> Option<&Item> {
        self.0.get(index)?.as_ref()
    }

    fn get_mut(&mut self, index: usize) -> Option<&mut Item> {
        self.0.get_mut(index)?.as_mut()
    }

    fn set(&mut self, index: usize, item: Option<Item>) {
        self.0[index] = item;
    }

    fn size(&self) -> usize {
        self.0.len()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_holds_what_a_list_would() {
        let mut rng = fastrand::Rng::with_seed(1);
        // Few fingerprints, many of them at the very end, so that runs are long and wrap around.
        let numbers = (0..40).map(|index| if index < 20 { u32::MAX - index } else { rng.u32(1..) });
        let fingerprints: Vec<_> =
            numbers.map(|number| Fingerprint(number.try_into().unwrap())).collect();
        let (mut ids, mut list) = (Ids::with_capacity(0), Vec::new());
        for number in 0..3_000 {
            if rng.usize(..60) < list.len() {
                let (fingerprint, handle) = list.swap_remove(rng.usize(..list.len()));
                ids.remove(fingerprint, handle);
            } else {
                let fingerprint = *rng.choice(&fingerprints).unwrap();
                list.push((fingerprint, Handle(number)));
                ids.insert(fingerprint, Handle(number));
            }
            for &wanted in &fingerprints {
                let mut found: Vec<_> =
                    ids.candidates(wanted).map(|handle| (wanted, handle)).collect();
                let mut expected: Vec<_> =
                    list.iter().copied().filter(|item| item.0 == wanted).collect();
                found.sort_by_key(|item| item.1);
                expected.sort_by_key(|item| item.1);
                assert_eq!(found, expected);
            }
        }
    }
}
