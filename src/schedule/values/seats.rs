//! Sets of seats: what is closed, or what a search has reached.

use smallvec::SmallVec;

use super::{Direction, Ordered, ResourceSet};
use crate::model::{Slot, Window};

/// Some resources throughout a window.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Block {
    pub window: Window,
    pub resources: ResourceSet,
}

/// A set of resources for each slot.
///
/// Only the slots at which the set changes are stored, so the length of a stretch costs nothing.
/// Clones share their memory, so a change to an overlay's closures does not copy them all.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct SeatSet {
    /// Each set holds from its slot up to the next. None repeats the one before it.
    changes: Ordered<Slot, ResourceSet>,
}

impl SeatSet {
    pub fn is_empty(&self) -> bool {
        self.changes.first().is_none()
    }

    /// The widest stretch around `slot` in which the resources stay the same, and those resources.
    #[inline]
    pub fn around(&self, slot: Slot) -> (Window, &ResourceSet) {
        let [last, next] = self.changes.around(|&from| from <= slot);
        let end = next.map_or(Slot::MAX, |&(to, _)| to);
        match last {
            Some((from, resources)) => (Window::new(*from, end), resources),
            None => (Window::new(0, end), &ResourceSet::EMPTY),
        }
    }

    /// Cuts `window` into the stretches in which the resources stay the same, empty sets included.
    #[inline]
    pub fn stretches(
        &self,
        mut window: Window,
        direction: Direction,
    ) -> impl Iterator<Item = (Window, &ResourceSet)> {
        std::iter::from_fn(move || {
            if window.is_empty() {
                return None;
            }
            let (around, resources) = self.around(direction.edge(window));
            let stretch = window.intersection(around);
            window = direction.beyond(window, stretch);
            Some((stretch, resources))
        })
    }

    /// The stretches of `window` that have any resources, in order.
    pub fn blocks(&self, window: Window) -> impl Iterator<Item = Block> {
        self.stretches(window, Direction::Forward)
            .filter(|(_, resources)| !resources.is_empty())
            .map(|(window, resources)| Block { window, resources: resources.clone() })
    }

    /// The seats of `resources` in `window` that it does not have, in order.
    pub fn missing(&self, window: Window, resources: &ResourceSet) -> impl Iterator<Item = Block> {
        self.stretches(window, Direction::Forward)
            .filter(|(_, present)| !resources.is_subset(present))
            .map(move |(window, present)| Block { window, resources: resources - present })
    }

    /// Adds `resources` throughout `window`, and appends to `added` the seats that are new.
    pub fn add(&mut self, window: Window, resources: &ResourceSet, added: &mut Vec<Block>) {
        let known = added.len();
        added.extend(self.missing(window, resources));
        for block in &added[known..] {
            self.insert(block.window, resources);
        }
    }

    /// Lets `change` alter the resources of every slot in `window`.
    pub fn update(&mut self, window: Window, change: impl Fn(&mut ResourceSet)) {
        if window.is_empty() {
            return;
        }
        // The slots on either side tell whether the set has to change at the window's ends.
        let wider = Window::new(window.from - 1, window.to + 1);
        let mut edits = SmallVec::<[(Slot, Option<ResourceSet>); 4]>::new();
        let [mut old_before, mut new_before] = [ResourceSet::EMPTY; 2];
        let mut note = |slot, old: &ResourceSet, new: ResourceSet| {
            let was_change = *old != old_before;
            let is_change = new != new_before;
            if was_change != is_change || is_change && new != *old {
                edits.push((slot, is_change.then(|| new.clone())));
            }
            old_before = old.clone();
            new_before = new;
        };
        let mut after = &ResourceSet::EMPTY;
        for (stretch, old) in self.stretches(wider, Direction::Forward) {
            if stretch.from < window.from {
                note(stretch.from, old, old.clone());
            }
            if stretch.overlaps(window) {
                let mut new = old.clone();
                change(&mut new);
                note(stretch.from.max(window.from), old, new);
            }
            if stretch.to > window.to {
                after = old;
            }
        }
        note(window.to, after, after.clone());
        for (slot, resources) in edits {
            match resources {
                Some(resources) => self.changes.insert(slot, resources),
                None => self.changes.remove(slot),
            }
        }
    }

    pub fn insert(&mut self, window: Window, resources: &ResourceSet) {
        self.update(window, |present| *present |= resources);
    }

    pub fn extend(&mut self, other: &SeatSet) {
        other.blocks(Window::ALL).for_each(|block| self.insert(block.window, &block.resources));
    }

    pub fn remove(&mut self, window: Window, resources: &ResourceSet) {
        self.update(window, |present| *present = &*present - resources);
    }

    /// Whether it has all of `resources` throughout `window`.
    pub fn covers(&self, window: Window, resources: &ResourceSet) -> bool {
        self.missing(window, resources).next().is_none()
    }

    /// The smallest window that holds all of its seats.
    pub fn hull(&self) -> Window {
        let [last, _] = self.changes.around(|_| true);
        let ends = self.changes.first().zip(last);
        ends.map_or(Window::NONE, |((from, _), (to, _))| Window::new(*from, *to))
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;
    use crate::schedule::samples::{Stage, slots};

    /// The resources of each slot that has any.
    type Plain = BTreeMap<Slot, ResourceSet>;

    fn plain(blocks: impl IntoIterator<Item = Block>) -> Plain {
        let each =
            |block: Block| slots(block.window).map(move |slot| (slot, block.resources.clone()));
        blocks.into_iter().flat_map(each).collect()
    }

    #[test]
    fn a_seat_set_behaves_like_a_set_for_each_slot() {
        for mut stage in Stage::all(40) {
            let (mut seats, mut expected) = (SeatSet::default(), Plain::new());
            for round in 0..300 {
                let (window, resources) = (stage.window(), stage.resources());
                let mut gained = Plain::new();
                for slot in slots(window) {
                    let present = expected.entry(slot).or_default();
                    gained.insert(slot, &resources - present);
                    if round % 2 == 0 {
                        *present |= &resources
                    } else {
                        *present = &*present - &resources
                    }
                }
                gained.retain(|_, resources| !resources.is_empty());
                expected.retain(|_, resources| !resources.is_empty());
                if round % 2 == 0 {
                    let mut added = Vec::new();
                    seats.add(window, &resources, &mut added);
                    assert_eq!(plain(added), gained);
                } else {
                    seats.remove(window, &resources);
                }
                assert_eq!(plain(seats.blocks(Window::ALL)), expected);
                assert!(
                    expected.iter().all(|(&slot, resources)| seats.around(slot).1 == resources)
                );

                let forward: Vec<_> = seats.stretches(window, Direction::Forward).collect();
                let backward = seats.stretches(window, Direction::Backward);
                assert!(backward.eq(forward.iter().rev().copied()));
                assert!(forward.iter().flat_map(|&(stretch, _)| slots(stretch)).eq(slots(window)));
                assert!(forward.windows(2).all(|pair| pair[0].1 != pair[1].1));
                assert_eq!(
                    seats.covers(window, &resources),
                    round % 2 == 0 || resources.is_empty()
                );
            }
        }
    }
}
