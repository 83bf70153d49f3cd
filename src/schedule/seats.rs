//! Sets of seats: what is closed, or what a search has reached.

use super::profile::{Level, Profile};
use super::{Direction, Entry, ResourceId, ResourceSet};
use crate::model::Window;

/// Some resources throughout a window.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Block {
    pub window: Window,
    pub resources: ResourceSet,
}

/// A set of resources for each slot. Clones share their memory, so a change to an overlay's
/// closures does not copy them all.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct SeatSet(Profile<(), ResourceSet>);

impl Level for ResourceSet {
    const NONE: &ResourceSet = &ResourceSet::EMPTY;
}

impl SeatSet {
    /// Cuts `window` into the stretches in which the resources stay the same, empty sets included.
    #[inline]
    pub fn stretches(
        &self,
        window: Window,
        direction: Direction,
    ) -> impl Iterator<Item = (Window, &ResourceSet)> {
        self.0.stretches((), window, direction)
    }

    /// The stretches of `window` that have any resources, in order.
    pub fn blocks(&self, window: Window) -> impl Iterator<Item = Block> {
        self.stretches(window, Direction::Forward)
            .filter(|(_, resources)| !resources.is_empty())
            .map(|(window, resources)| Block { window, resources: resources.clone() })
    }

    /// The stretches of `window` in which it has `resource`, in order and apart.
    pub fn windows_of(&self, resource: ResourceId, window: Window) -> Vec<Window> {
        let stretches = self
            .stretches(window, Direction::Forward)
            .filter(|(_, present)| present.contains(resource));
        Window::joined(stretches.map(|(stretch, _)| stretch).collect(), 0)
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
        self.0.update((), window, change);
    }

    pub fn insert(&mut self, window: Window, resources: &ResourceSet) {
        self.update(window, |present| *present |= resources);
    }

    /// Adds the seats that an appointment has on its main resource.
    pub fn insert_seat_of(&mut self, entry: &Entry) {
        entry.stays().take(1).for_each(|(resource, slots)| self.insert(slots, &resource.into()));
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
        self.0.hull()
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;
    use crate::model::Slot;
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
                    expected
                        .iter()
                        .all(|(&slot, resources)| seats.0.around((), slot).1 == resources)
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
