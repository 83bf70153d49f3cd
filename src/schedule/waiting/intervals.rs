//! Finds the windows that overlap a given one, in time that follows the size of the answer.
//!
//! Each window is filed under the smallest aligned power of two that contains it, which makes it
//! include that block's middle. Within one size of block, the windows that overlap a query are
//! then contiguous when sorted by one end or the other.

use std::collections::{BTreeMap, BTreeSet};

use super::Turn;
use crate::model::{Seq, Window};
use crate::schedule::Handle;

const FIRST: Turn = Turn { booked: Seq(0), handle: Handle(0) };
const LAST: Turn = Turn { booked: Seq(u64::MAX), handle: Handle(u32::MAX) };

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Intervals {
    /// By the bits in which the slots of a block differ.
    sizes: BTreeMap<u64, Ends>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Ends {
    firsts: BTreeSet<(u64, Turn)>,
    lasts: BTreeSet<(u64, Turn)>,
}

impl Intervals {
    pub fn insert(&mut self, window: Window, turn: Turn) {
        let Some((first, last, size)) = measure(window) else { return };
        let ends = self.sizes.entry(size).or_default();
        ends.firsts.insert((first, turn));
        ends.lasts.insert((last, turn));
    }

    pub fn remove(&mut self, window: Window, turn: Turn) {
        let Some((first, last, size)) = measure(window) else { return };
        let Some(ends) = self.sizes.get_mut(&size) else { return };
        ends.firsts.remove(&(first, turn));
        ends.lasts.remove(&(last, turn));
        if ends.firsts.is_empty() {
            self.sizes.remove(&size);
        }
    }

    /// Reports the owner of each window that overlaps `window`, some perhaps twice.
    pub fn overlapping(&self, window: Window, mut report: impl FnMut(Turn)) {
        let Some((first, last, _)) = measure(window) else { return };
        for (&size, ends) in &self.sizes {
            let mut scan = |set: &BTreeSet<(u64, Turn)>, from: u64, to: u64| {
                set.range((from, FIRST)..=(to, LAST)).for_each(|&(_, turn)| report(turn));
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

/// A window's first and last slot, and the size of its block.
fn measure(window: Window) -> Option<(u64, u64, u64)> {
    let (first, last) = (window.from.0, window.to.0.checked_sub(1)?);
    (first <= last).then(|| (first, last, u64::MAX.unbounded_shr((first ^ last).leading_zeros())))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::schedule::samples::Stage;

    #[test]
    fn exactly_the_overlapping_windows_are_reported() {
        for mut stage in Stage::all(70) {
            let (mut intervals, mut filed) = (Intervals::default(), Vec::new());
            for number in 0..400 {
                let window = if number % 50 == 0 { Window::ALL } else { stage.window() };
                let turn = Turn { booked: Seq(number), handle: Handle(0) };
                intervals.insert(window, turn);
                filed.push((window, turn));
                if filed.len() > 30 {
                    let (window, turn) = filed.swap_remove(stage.random.usize(..30));
                    intervals.remove(window, turn);
                }
                let (query, mut found) = (stage.window(), BTreeSet::new());
                intervals.overlapping(query, |turn| found.extend([turn]));
                let overlapping = filed.iter().filter(|it| it.0.overlaps(query));
                assert_eq!(found, overlapping.map(|it| it.1).collect(), "{query}");
            }
            filed.into_iter().for_each(|(window, turn)| intervals.remove(window, turn));
            assert_eq!(intervals, Intervals::default());
        }
    }
}
