//! A sorted map whose clones share their memory, and that is quick to ask for a key's neighbours.
//!
//! It is a B+ tree. A change copies only the nodes on its path that a clone also has. The maps of
//! `imbl` do the same, but allocate two cursors for each question about neighbours, which is what
//! every booking asks of closures and clients.

use std::fmt;

use ecow::EcoVec;

/// A node that grows beyond this is split. One that shrinks is dropped only once it is empty.
const WIDEST: usize = 16;

#[derive(Clone)]
pub(crate) struct Ordered<K, V>(Node<K, V>);

/// None but the root is empty.
#[derive(Clone)]
enum Node<K, V> {
    Leaf(EcoVec<(K, V)>),
    /// Each child, under its first key.
    Branch(EcoVec<(K, Node<K, V>)>),
}

impl<K: Copy + Ord, V: Clone> Ordered<K, V> {
    pub fn first(&self) -> Option<&(K, V)> {
        self.0.first()
    }

    /// The last item whose key `is_before` some point, and the first whose key is not.
    #[inline]
    pub fn around(&self, is_before: impl Fn(&K) -> bool) -> [Option<&(K, V)>; 2] {
        let (mut node, mut next) = (&self.0, None);
        loop {
            match node {
                Node::Leaf(items) => {
                    let (before, after) =
                        items.split_at(items.partition_point(|(key, _)| is_before(key)));
                    return [before.last(), after.first().or_else(|| Node::first(next?))];
                }
                Node::Branch(children) => {
                    let position =
                        children.partition_point(|(key, _)| is_before(key)).saturating_sub(1);
                    next = children.get(position + 1).map(|(_, child)| child).or(next);
                    node = &children[position].1;
                }
            }
        }
    }

    /// The first item after `key`.
    pub fn after(&self, key: K) -> Option<&(K, V)> {
        self.around(|other| *other <= key)[1]
    }

    pub fn insert(&mut self, key: K, value: V) {
        if let Some(second) = self.0.insert(key, value) {
            let halves = [std::mem::take(self).0, second];
            self.0 = Node::Branch(halves.into_iter().filter_map(Node::keyed).collect());
        }
    }

    pub fn remove(&mut self, key: K) {
        self.0.remove(key);
        while let Node::Branch(children) = &self.0
            && children.len() < 2
        {
            *self = children.first().map(|(_, only)| Ordered(only.clone())).unwrap_or_default();
        }
    }

    fn iter(&self) -> impl Iterator<Item = &(K, V)> {
        std::iter::successors(self.first(), |&&(key, _)| self.after(key))
    }
}

impl<K: Copy + Ord, V: Clone> Node<K, V> {
    fn first(&self) -> Option<&(K, V)> {
        match self {
            Node::Leaf(items) => items.first(),
            Node::Branch(children) => children.first()?.1.first(),
        }
    }

    fn first_key(&self) -> Option<K> {
        match self {
            Node::Leaf(items) => Some(items.first()?.0),
            Node::Branch(children) => Some(children.first()?.0),
        }
    }

    fn keyed(self) -> Option<(K, Node<K, V>)> {
        Some((self.first_key()?, self))
    }

    /// Returns the node's second half, if it has been split.
    fn insert(&mut self, key: K, value: V) -> Option<Node<K, V>> {
        match self {
            Node::Leaf(items) => match items.binary_search_by_key(&key, |&(key, _)| key) {
                Ok(position) => {
                    items.make_mut()[position].1 = value;
                    None
                }
                Err(position) => insert_or_split(items, position, (key, value)).map(Node::Leaf),
            },
            Node::Branch(children) => {
                let position =
                    children.partition_point(|&(first, _)| first <= key).saturating_sub(1);
                let (first, child) = &mut children.make_mut()[position];
                *first = key.min(*first);
                let second = child.insert(key, value)?.keyed()?;
                insert_or_split(children, position + 1, second).map(Node::Branch)
            }
        }
    }

    fn remove(&mut self, key: K) {
        match self {
            Node::Leaf(items) => {
                if let Ok(position) = items.binary_search_by_key(&key, |&(key, _)| key) {
                    items.remove(position);
                }
            }
            Node::Branch(children) => {
                let position =
                    children.partition_point(|&(first, _)| first <= key).saturating_sub(1);
                let (first, child) = &mut children.make_mut()[position];
                child.remove(key);
                match child.first_key() {
                    Some(key) => *first = key,
                    None => drop(children.remove(position)),
                }
            }
        }
    }
}

/// Inserts `item`. If there is no room for it, this returns the second half of the items.
fn insert_or_split<T: Clone>(items: &mut EcoVec<T>, position: usize, item: T) -> Option<EcoVec<T>> {
    if items.len() < WIDEST {
        items.insert(position, item);
        return None;
    }
    // Keys that come in order leave full nodes behind them.
    let middle = if position == WIDEST { WIDEST } else { WIDEST / 2 };
    let mut second = EcoVec::from(&items[middle..]);
    items.truncate(middle);
    match position.checked_sub(middle) {
        Some(position) => second.insert(position, item),
        None => items.insert(position, item),
    }
    Some(second)
}

impl<K, V> Default for Ordered<K, V> {
    fn default() -> Ordered<K, V> {
        Ordered(Node::Leaf(EcoVec::new()))
    }
}

impl<K: Copy + Ord, V: Clone + PartialEq> PartialEq for Ordered<K, V> {
    fn eq(&self, other: &Ordered<K, V>) -> bool {
        self.iter().eq(other.iter())
    }
}

impl<K: Copy + Ord, V: Clone + Eq> Eq for Ordered<K, V> {}

impl<K: Copy + Ord + fmt::Debug, V: Clone + fmt::Debug> fmt::Debug for Ordered<K, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    #[test]
    fn it_and_its_clones_behave_like_separate_maps() {
        let mut random = fastrand::Rng::with_seed(1);
        let (mut map, mut expected, mut clones) = (Ordered::default(), BTreeMap::new(), Vec::new());
        for round in 0..40_000 {
            let key = if round < 1_000 { round } else { random.u32(..3_000) };
            // It grows in order, then churns, and then thins out to nothing.
            if round < 1_000 || round < 15_000 && random.bool() {
                map.insert(key, round);
                expected.insert(key, round);
            } else {
                map.remove(key);
                expected.remove(&key);
            }
            let (probe, copy) = (random.u32(..3_001), |(&key, &value): (&u32, &u32)| (key, value));
            assert_eq!(
                map.around(|key| *key < probe)[0].copied(),
                expected.range(..probe).next_back().map(copy)
            );
            assert_eq!(map.after(probe).copied(), expected.range(probe + 1..).next().map(copy));
            if round % 1_000 == 0 {
                clones.push((map.clone(), expected.clone()));
            }
        }
        for (map, expected) in clones {
            assert!(map.iter().copied().eq(expected));
        }
        expected.into_keys().for_each(|key| map.remove(key));
        assert_eq!(map, Ordered::default());
    }
}
