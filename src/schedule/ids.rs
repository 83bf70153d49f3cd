//! Finds a handle by its appointment's id.
//!
//! In a large schedule the cost of a look-up is its cache misses. This is a linear-probing table
//! that keeps a fingerprint beside each handle, so a look-up reads one cache line, and the lines
//! of a batch can be fetched together. A general-purpose map reads two, and offers no way to fetch
//! ahead.

use std::hash::{BuildHasher, Hasher, RandomState};
use std::num::NonZeroU32;

use super::Handle;

/// How many look-ups a processor can have under way at once, roughly.
pub(crate) const FETCH_AHEAD: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Fingerprint(NonZeroU32);

#[derive(Clone, Debug)]
pub(super) struct Ids {
    /// At most three quarters are used, and none is empty between an item and its home.
    buckets: Vec<Option<(Fingerprint, Handle)>>,
    len: usize,
    /// SipHash with a random key: ids come from users, who must not be able to make them collide.
    hasher: RandomState,
}

impl Ids {
    pub fn new() -> Ids {
        Ids { buckets: vec![None; 8], len: 0, hasher: RandomState::new() }
    }

    pub fn fingerprint(&self, id: &str) -> Fingerprint {
        let mut hasher = self.hasher.build_hasher();
        hasher.write(id.as_bytes());
        Fingerprint(NonZeroU32::new(hasher.finish() as u32).unwrap_or(NonZeroU32::MIN))
    }

    /// The handles with this fingerprint: nearly always the one that is sought, or none.
    pub fn candidates(&self, wanted: Fingerprint) -> impl Iterator<Item = Handle> {
        let run = self.probe(self.home(wanted)).map_while(|index| self.buckets[index]);
        run.filter(move |&(fingerprint, _)| fingerprint == wanted).map(|(_, handle)| handle)
    }

    /// Brings the homes of `fingerprints` into the cache. The reads overlap, as none needs another.
    pub fn fetch(&self, fingerprints: &[Fingerprint]) {
        let used = fingerprints.iter().filter(|&&it| self.buckets[self.home(it)].is_some());
        std::hint::black_box(used.count());
    }

    pub fn insert(&mut self, fingerprint: Fingerprint, handle: Handle) {
        self.reserve(1);
        self.put((fingerprint, handle));
        self.len += 1;
    }

    /// Makes room for `more` items.
    pub fn reserve(&mut self, more: usize) {
        let needed = (self.len + more).div_ceil(3) * 4;
        if needed > self.buckets.len() {
            let old = std::mem::replace(&mut self.buckets, vec![None; needed.next_power_of_two()]);
            // Homes keep their order, so this writes from front to back.
            old.into_iter().flatten().for_each(|item| self.put(item));
        }
    }

    pub fn remove(&mut self, fingerprint: Fingerprint, handle: Handle) {
        let mut run =
            self.probe(self.home(fingerprint)).take_while(|&it| self.buckets[it].is_some());
        let Some(mut hole) = run.find(|&it| self.buckets[it] == Some((fingerprint, handle))) else {
            return;
        };
        let mask = self.buckets.len() - 1;
        // Whatever the hole would cut off from its home moves up into it.
        for index in self.probe(hole).skip(1) {
            let Some(item) = self.buckets[index] else { break };
            if index.wrapping_sub(self.home(item.0)) & mask >= index.wrapping_sub(hole) & mask {
                self.buckets[hole] = Some(item);
                hole = index;
            }
        }
        self.buckets[hole] = None;
        self.len -= 1;
    }

    fn put(&mut self, item: (Fingerprint, Handle)) {
        if let Some(index) = self.probe(self.home(item.0)).find(|&it| self.buckets[it].is_none()) {
            self.buckets[index] = Some(item);
        }
    }

    fn home(&self, fingerprint: Fingerprint) -> usize {
        ((u64::from(fingerprint.0.get()) * self.buckets.len() as u64) >> 32) as usize
    }

    /// Every bucket once, from `first` on and around the end.
    fn probe(&self, first: usize) -> impl Iterator<Item = usize> + use<> {
        let count = self.buckets.len();
        (first..first + count).map(move |index| index & (count - 1))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_holds_what_a_list_would() {
        let mut rng = fastrand::Rng::with_seed(1);
        // Few fingerprints, many of them at the very end, so that runs are long and wrap around.
        let numbers = (0..40).map(|it| if it < 20 { u32::MAX - it } else { rng.u32(1..) });
        let fingerprints: Vec<_> = numbers.map(|it| Fingerprint(it.try_into().unwrap())).collect();
        let (mut ids, mut list) = (Ids::new(), Vec::new());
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
                let mut found: Vec<_> = ids.candidates(wanted).map(|it| (wanted, it)).collect();
                let mut expected: Vec<_> =
                    list.iter().copied().filter(|it| it.0 == wanted).collect();
                found.sort_by_key(|it| it.1);
                expected.sort_by_key(|it| it.1);
                assert_eq!(found, expected);
            }
        }
    }
}
