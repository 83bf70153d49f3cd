//! Finds the windows that overlap a given one, in time that follows the size of the answer.
//!
//! Each window is filed under the smallest aligned power of two that contains it, which makes it
//! include that block's middle. Within one size of block, the windows that overlap a query are
//! then contiguous when sorted by one end or the other.

use imbl::OrdMap;

use crate::model::Window;

/// Windows, each with the `Key` of its owner and a `Value`. An owner may have several windows.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Intervals<Key: Ord + Clone, Value: Clone> {
    /// By the bits in which the slots of a block differ.
    sizes: OrdMap<u64, Ends<Key, Value>>,
}

/// The owners of windows, by one end of each. No owner is `None`, which sorts before all of them.
type ByEnd<Key, Value> = OrdMap<(u64, Option<Key>), Value>;

#[derive(Clone, Debug, PartialEq, Eq)]
struct Ends<Key: Ord + Clone, Value: Clone> {
    firsts: ByEnd<Key, Value>,
    lasts: ByEnd<Key, Value>,
}

impl<Key: Ord + Clone, Value: Clone> Intervals<Key, Value> {
    pub fn insert(&mut self, window: Window, owner: Key, value: Value) {
        let Some((first, last, size)) = measure(window) else { return };
        let empty = || Ends { firsts: OrdMap::new(), lasts: OrdMap::new() };
        let ends = self.sizes.entry(size).or_insert_with(empty);
        ends.firsts.insert((first, Some(owner.clone())), value.clone());
        ends.lasts.insert((last, Some(owner)), value);
    }

    pub fn remove(&mut self, window: Window, owner: Key) {
        let Some((first, last, size)) = measure(window) else { return };
        let Some(ends) = self.sizes.get_mut(&size) else { return };
        ends.firsts.remove(&(first, Some(owner.clone())));
        ends.lasts.remove(&(last, Some(owner)));
        if ends.firsts.is_empty() {
            self.sizes.remove(&size);
        }
    }

    /// Reports the owner of each window that overlaps `window`, some perhaps twice.
    pub fn overlapping<'a>(&'a self, window: Window, mut report: impl FnMut(&'a Key, &'a Value)) {
        let Some((first, last, _)) = measure(window) else { return };
        for (&size, ends) in &self.sizes {
            let mut scan = |owners: &'a ByEnd<Key, Value>, from: u64, to: u64| {
                let inside = owners.range((from, None)..).take_while(|((end, _), _)| *end <= to);
                for ((_, owner), value) in inside {
                    owner.iter().for_each(|owner| report(owner, value));
                }
            };
            if first & size <= size / 2 {
                // In the block's first half: whatever has begun by `last` reaches this far.
                scan(&ends.firsts, first & !size, last);
            } else {
                scan(&ends.lasts, first, first | size);
                scan(&ends.firsts, first, last);
            }
        }
    }
}

impl<Key: Ord + Clone, Value: Clone> Default for Intervals<Key, Value> {
    fn default() -> Self {
        Intervals { sizes: OrdMap::new() }
    }
}

/// A window's first and last slot, and the size of its block.
fn measure(window: Window) -> Option<(u64, u64, u64)> {
    let (first, last) = (window.from.0, window.to.0.checked_sub(1)?);
    (first <= last).then(|| (first, last, u64::MAX.unbounded_shr((first ^ last).leading_zeros())))
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::schedule::samples::Stage;

    #[test]
    fn exactly_the_overlapping_windows_are_reported() {
        for mut stage in Stage::all(70) {
            let (mut intervals, mut filed) = (Intervals::default(), Vec::new());
            for number in 0..400 {
                let window = if number % 50 == 0 { Window::ALL } else { stage.window() };
                intervals.insert(window, number, ());
                filed.push((window, number));
                if filed.len() > 30 {
                    let (window, owner) = filed.swap_remove(stage.random.usize(..30));
                    intervals.remove(window, owner);
                }
                let (query, mut found) = (stage.window(), BTreeSet::new());
                intervals.overlapping(query, |&owner, ()| found.extend([owner]));
                let overlapping = filed.iter().filter(|(window, _)| window.overlaps(query));
                assert_eq!(found, overlapping.map(|&(_, owner)| owner).collect(), "{query}");
            }
            filed.into_iter().for_each(|(window, owner)| intervals.remove(window, owner));
            assert_eq!(intervals, Intervals::default());
        }
    }
}
