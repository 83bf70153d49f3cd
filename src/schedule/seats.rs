//! Sets of seats: what is closed, or what a search has reached.

use std::collections::BTreeMap;
use std::ops::Bound::{Excluded, Unbounded};

use super::{Direction, ResourceSet};
use crate::model::{Slot, Window};

static NO_LANES: ResourceSet = ResourceSet::EMPTY;

/// Some lanes throughout a window.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Block {
    pub window: Window,
    pub lanes: ResourceSet,
}

/// A set of lanes for each slot, stored as the slots at which it changes.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct SeatSet {
    /// No step repeats the set before it, and before the first the set is empty.
    steps: BTreeMap<Slot, ResourceSet>,
}

impl SeatSet {
    /// The lanes at `slot`.
    pub fn at(&self, slot: Slot) -> &ResourceSet {
        self.steps.range(..=slot).next_back().map_or(&NO_LANES, |(_, lanes)| lanes)
    }

    /// Cuts `window` into the stretches in which the lanes stay the same, empty sets included.
    pub fn stretches(
        &self,
        mut window: Window,
        direction: Direction,
    ) -> impl Iterator<Item = (Window, &ResourceSet)> {
        std::iter::from_fn(move || {
            if window.is_empty() {
                return None;
            }
            let (around, lanes) = self.around(direction.edge(window));
            let stretch = window.intersection(around);
            window = direction.beyond(window, stretch);
            Some((stretch, lanes))
        })
    }

    /// The stretches of `window` that have any lanes, in order.
    pub fn blocks(&self, window: Window) -> impl Iterator<Item = Block> {
        self.stretches(window, Direction::Forward)
            .filter(|(_, lanes)| !lanes.is_empty())
            .map(|(window, lanes)| Block { window, lanes: lanes.clone() })
    }

    /// Adds `lanes` throughout `window`, and appends to `added` the seats that are new.
    pub fn add(&mut self, window: Window, lanes: &ResourceSet, added: &mut Vec<Block>) {
        let known = added.len();
        added.extend(
            self.stretches(window, Direction::Forward)
                .filter(|(_, present)| !lanes.is_subset(present))
                .map(|(window, present)| Block { window, lanes: lanes - present }),
        );
        for block in &added[known..] {
            self.update(block.window, |present| *present |= lanes);
        }
    }

    /// Lets `change` alter the lanes of every slot in `window`.
    pub fn update(&mut self, window: Window, change: impl Fn(&mut ResourceSet)) {
        if window.is_empty() {
            return;
        }
        let mut previous = match window.from.0.checked_sub(1) {
            Some(slot) => self.at(Slot(slot)).clone(),
            None => ResourceSet::EMPTY,
        };
        for boundary in [window.from, window.to] {
            self.steps.insert(boundary, self.at(boundary).clone());
        }
        let mut repeats = Vec::new();
        for (&slot, lanes) in self.steps.range_mut(window.from..=window.to) {
            if slot < window.to {
                change(lanes);
            }
            if *lanes == previous {
                repeats.push(slot);
            } else {
                previous = lanes.clone();
            }
        }
        for slot in repeats {
            self.steps.remove(&slot);
        }
    }

    /// Makes `blocks` the whole content of `window`.
    pub fn replace(&mut self, window: Window, blocks: &[Block]) {
        self.update(window, |lanes| *lanes = ResourceSet::EMPTY);
        for block in blocks {
            self.update(block.window, |lanes| *lanes |= &block.lanes);
        }
    }

    /// The widest stretch around `slot` with the same lanes.
    fn around(&self, slot: Slot) -> (Window, &ResourceSet) {
        let (from, lanes) = self.steps.range(..=slot).next_back().unwrap_or((&Slot(0), &NO_LANES));
        let next = self.steps.range((Excluded(slot), Unbounded)).next();
        (Window::new(*from, next.map_or(Slot::MAX, |(&to, _)| to)), lanes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::schedule::samples::{Stage, slots};

    /// The lanes of each slot that has any.
    type Plain = BTreeMap<Slot, ResourceSet>;

    fn plain(blocks: impl IntoIterator<Item = Block>) -> Plain {
        let each = |block: Block| slots(block.window).map(move |slot| (slot, block.lanes.clone()));
        blocks.into_iter().flat_map(each).collect()
    }

    #[test]
    fn a_region_behaves_like_a_set_for_each_slot() {
        for mut stage in Stage::all(40) {
            let (mut region, mut expected) = (SeatSet::default(), Plain::new());
            for round in 0..300 {
                let (window, lanes) = (stage.window(), stage.lanes());
                let (before, mut gained) = (region.clone(), Plain::new());
                for slot in slots(window) {
                    let present = expected.entry(slot).or_default();
                    gained.insert(slot, &lanes - present);
                    if round % 2 == 0 { *present |= &lanes } else { *present = &*present - &lanes }
                }
                gained.retain(|_, lanes| !lanes.is_empty());
                expected.retain(|_, lanes| !lanes.is_empty());
                if round % 2 == 0 {
                    let mut added = Vec::new();
                    region.add(window, &lanes, &mut added);
                    assert_eq!(plain(added), gained);
                } else {
                    region.update(window, |present| *present = &*present - &lanes);
                }
                assert_eq!(plain(region.blocks(Window::ALL)), expected);
                assert!(expected.iter().all(|(&slot, lanes)| region.at(slot) == lanes));

                let forward: Vec<_> = region.stretches(window, Direction::Forward).collect();
                let backward = region.stretches(window, Direction::Backward);
                assert!(backward.eq(forward.iter().rev().copied()));
                assert!(forward.iter().flat_map(|it| slots(it.0)).eq(slots(window)));
                assert!(forward.windows(2).all(|pair| pair[0].1 != pair[1].1));

                let mut undone = region.clone();
                undone.replace(window, &before.blocks(window).collect::<Vec<_>>());
                assert_eq!(undone, before);
            }
        }
    }
}
