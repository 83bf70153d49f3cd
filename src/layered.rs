//! A table that is cloned in an instant, and whose clone is an overlay.
//!
//! A clone shares everything with its original. What either of them writes from then on goes into
//! a layer of its own, which reads look at first:
//!
//! ```text
//! the clone      7: "cy"   3: removed          a layer
//! both           3: "ana"  5: "ben"  7: "bo"   the base
//! ```
//!
//! Dropping the clone drops its changes. Dropping the original instead lets [`Layered::settle`]
//! fold them into the base. A tree that copies the path to each change would do the same job, but
//! for keys that are spread at random it costs several cache misses more for each write.

use std::hash::Hash;

use hashbrown::HashMap;
use smallvec::SmallVec;
use triomphe::Arc;

/// So many layers may pile up, while clones keep them apart, before some are copied together.
const LAYERS: usize = 4;

/// How many more changes [`Layered::settle`] may fold. It lets a caller that holds a lock do that
/// work in short steps.
pub(crate) struct Quota(usize);

impl Quota {
    pub fn of(changes: usize) -> Quota {
        Quota(changes)
    }

    pub fn unlimited() -> Quota {
        Quota(usize::MAX)
    }

    /// Whether it is used up, in which case there may be more to fold.
    pub fn is_spent(&self) -> bool {
        self.0 == 0
    }
}

/// A plain collection that can be the base of a [`Layered`].
pub(crate) trait Base: Clone {
    type Key: Copy + Eq + Hash;
    type Value: Clone;

    fn get(&self, key: Self::Key) -> Option<&Self::Value>;

    fn get_mut(&mut self, key: Self::Key) -> Option<&mut Self::Value>;

    /// Stores a value, or with `None` removes one.
    fn set(&mut self, key: Self::Key, value: Option<Self::Value>);

    /// About how many values a clone would copy.
    fn size(&self) -> usize;
}

/// Changes to what lies below. `None` hides a value.
type Layer<B> = HashMap<<B as Base>::Key, Option<<B as Base>::Value>>;

pub(crate) type LayeredMap<K, V> = Layered<HashMap<K, V>>;

#[derive(Clone, Default)]
pub(crate) struct Layered<B: Base> {
    base: Arc<B>,
    /// The newest is the last.
    layers: SmallVec<[Arc<Layer<B>>; 2]>,
}

impl<B: Base> Layered<B> {
    pub fn new(base: B) -> Layered<B> {
        Layered { base: Arc::new(base), layers: SmallVec::new() }
    }

    #[inline]
    pub fn get(&self, key: B::Key) -> Option<&B::Value> {
        look_up(&*self.base, &self.layers, key)
    }

    pub fn get_mut(&mut self, key: B::Key) -> Option<&mut B::Value> {
        self.own_top();
        let Some((top, below)) = self.layers.split_last_mut() else {
            return Arc::make_mut(&mut self.base).get_mut(key);
        };
        let copy = || look_up(&*self.base, below, key).cloned();
        Arc::make_mut(top).entry(key).or_insert_with(copy).as_mut()
    }

    /// Stores a value, or with `None` removes one.
    #[inline]
    pub fn set(&mut self, key: B::Key, value: Option<B::Value>) {
        self.own_top();
        match self.layers.last_mut() {
            Some(top) => drop(Arc::make_mut(top).insert(key, value)),
            None => Arc::make_mut(&mut self.base).set(key, value),
        }
    }

    /// Makes room for so many `changes`, if they would go into a layer.
    pub fn reserve(&mut self, changes: usize) {
        self.own_top();
        if let Some(top) = self.layers.last_mut() {
            Arc::make_mut(top).reserve(changes);
        }
    }

    /// Replaces the base with the copy that `copy` makes of it, and folds every layer into that. It
    /// changes no content, and no clone.
    pub fn rebase(&mut self, copy: impl FnOnce(&B) -> B) {
        let mut base = copy(&self.base);
        for layer in &self.layers {
            layer.iter().for_each(|(&key, value)| base.set(key, value.clone()));
        }
        *self = Layered::new(base);
    }

    /// The base, and the keys that layers have changed: between them, every key ever set.
    pub fn parts(&self) -> (&B, impl Iterator<Item = B::Key>) {
        (&self.base, self.layers.iter().flat_map(|layer| layer.keys().copied()))
    }

    /// Folds the layers down, as far as no clone needs them apart and `quota` allows. It changes
    /// no content.
    pub fn settle(&mut self, quota: &mut Quota) {
        while !self.layers.is_empty() && !self.level(1).is_shared && !quota.is_spent() {
            let changes = self.level(0).size;
            if changes <= quota.0 {
                self.merge_top();
            } else {
                self.merge_part_of_top(quota.0);
            }
            quota.0 = quota.0.saturating_sub(changes);
        }
    }

    /// Makes sure that no clone sees what is written next.
    #[inline]
    fn own_top(&mut self) {
        if !self.layers.last().map_or_else(|| self.base.is_unique(), Arc::is_unique) {
            self.add_layer();
        }
    }

    #[cold]
    fn add_layer(&mut self) {
        // Merging only those of like size keeps both the depth and the copying logarithmic.
        while self.layers.len() >= LAYERS && self.level(1).size <= 2 * self.level(0).size {
            self.merge_top();
        }
        self.layers.push(Arc::default());
    }

    /// The layer that is `depth` below the top, or else the base.
    #[inline]
    fn level(&self, depth: usize) -> Level {
        match self.layers.iter().rev().nth(depth) {
            Some(layer) => Level { is_shared: !layer.is_unique(), size: layer.len() },
            None => Level { is_shared: !self.base.is_unique(), size: self.base.size() },
        }
    }

    fn merge_top(&mut self) {
        let Some(top) = self.layers.pop().map(Arc::unwrap_or_clone) else { return };
        self.write_in_place(top.into_iter());
    }

    /// Moves `count` changes from the top layer into what lies below it.
    fn merge_part_of_top(&mut self, count: usize) {
        let Some(mut top) = self.layers.pop() else { return };
        self.write_in_place(Arc::make_mut(&mut top).extract_if(|_, _| true).take(count));
        self.layers.push(top);
    }

    /// Writes `changes` into the top layer, or into the base if there is no layer.
    fn write_in_place(&mut self, changes: impl Iterator<Item = (B::Key, Option<B::Value>)>) {
        if let Some(top) = self.layers.last_mut() {
            Arc::make_mut(top).extend(changes);
        } else {
            let base = Arc::make_mut(&mut self.base);
            changes.for_each(|(key, value)| base.set(key, value));
        }
    }
}

struct Level {
    is_shared: bool,
    size: usize,
}

#[inline]
fn look_up<'a, B: Base>(
    base: &'a B,
    layers: &'a [Arc<Layer<B>>],
    key: B::Key,
) -> Option<&'a B::Value> {
    match layers.iter().rev().find_map(|layer| layer.get(&key)) {
        Some(changed) => changed.as_ref(),
        None => base.get(key),
    }
}

impl<K: Copy + Eq + Hash, V: Clone> LayeredMap<K, V> {
    /// Every key with its value, in an order that differs from run to run.
    pub fn iter(&self) -> impl Iterator<Item = (K, &V)> {
        let is_hidden = |key, from| self.layers[from..].iter().any(|layer| layer.contains_key(key));
        let changed = self.layers.iter().zip(1..).flat_map(|(layer, above)| {
            layer.iter().filter_map(move |(key, value)| Some((key, value.as_ref()?, above)))
        });
        let all = self.base.iter().map(|(key, value)| (key, value, 0)).chain(changed);
        all.filter(move |&(key, _, above)| !is_hidden(key, above))
            .map(|(key, value, _)| (*key, value))
    }

    /// Lets `change` edit the value of `key`, which begins as the default if there is none. The
    /// key is removed if its value ends as the default.
    pub fn update<T>(&mut self, key: K, change: impl FnOnce(&mut V) -> T) -> T
    where
        V: Default + PartialEq,
    {
        let mut fresh = V::default();
        let stored = self.get_mut(key);
        let was_stored = stored.is_some();
        let value = stored.unwrap_or(&mut fresh);
        let result = change(value);
        let is_default = *value == V::default();
        if is_default == was_stored {
            self.set(key, (!is_default).then_some(fresh));
        }
        result
    }
}

impl<B: Base> std::fmt::Debug for Layered<B> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Layered").field("layers", &self.layers.len()).finish_non_exhaustive()
    }
}

impl<K: Copy + Eq + Hash, V: Clone> Base for HashMap<K, V> {
    type Key = K;
    type Value = V;

    fn get(&self, key: K) -> Option<&V> {
        self.get(&key)
    }

    fn get_mut(&mut self, key: K) -> Option<&mut V> {
        self.get_mut(&key)
    }

    fn set(&mut self, key: K, value: Option<V>) {
        match value {
            Some(value) => self.insert(key, value),
            None => self.remove(&key),
        };
    }

    fn size(&self) -> usize {
        self.len()
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    #[test]
    fn clones_behave_like_separate_maps() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut versions = vec![(LayeredMap::<u8, u8>::default(), BTreeMap::new())];
        for _ in 0..20_000 {
            let (index, key, value) =
                (random.usize(..versions.len()), random.u8(..40), random.u8(..4));
            let count = versions.len();
            let (map, expected) = &mut versions[index];
            match random.u8(..8) {
                0 if count < 12 => versions.push(versions[index].clone()),
                1 if count > 1 => drop(versions.swap_remove(index)),
                2 if value == 0 => map.rebase(Clone::clone),
                2 => map.settle(&mut Quota::of(random.usize(..30))),
                _ => {
                    let old = map.update(key, |stored| std::mem::replace(stored, value));
                    let new = if value == 0 {
                        expected.remove(&key)
                    } else {
                        expected.insert(key, value)
                    };
                    assert_eq!(old, new.unwrap_or(0));
                }
            }
            let (map, expected) = random.choice(&versions).unwrap();
            let mut found: Vec<_> = map.iter().collect();
            found.sort_unstable();
            assert!(found.into_iter().eq(expected.iter().map(|(&key, value)| (key, value))));
            assert_eq!(map.get(key), expected.get(&key));
        }
    }

    #[test]
    fn layers_stay_few_however_many_clones_are_kept_and_go_with_them() {
        let (mut map, mut clones) = (LayeredMap::<u32, u32>::default(), Vec::new());
        for key in 0..10_000 {
            clones.push(map.clone());
            map.set(key, Some(key));
            assert!(map.layers.len() <= 20);
        }
        drop(clones);
        map.settle(&mut Quota::unlimited());
        assert_eq!((map.layers.len(), map.base.len()), (0, 10_000));
    }
}
