//! Finds the windows that overlap a given one, in time that follows the size of the answer.
//!
//! Each window is filed under the smallest aligned power of two that contains it, which makes it
//! include that block's middle. Within one size of block, the windows that overlap a query are
//! then contiguous when sorted by one end or the other.

use std::sync::Arc;

use imbl::OrdMap;

use super::Turn;
use crate::model::{Seq, Window};
use crate::schedule::{Handle, Wait};

const FIRST: Turn = Turn { booked: Seq(0), handle: Handle(0) };
const LAST: Turn = Turn { booked: Seq(u64::MAX), handle: Handle(u32::MAX) };

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Intervals {
    /// By the bits in which the slots of a block differ.
    sizes: OrdMap<u64, Ends>,
}

/// The owners of windows, by one end of each.
type ByEnd = OrdMap<(u64, Turn), Arc<Wait>>;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Ends {
    firsts: ByEnd,
    lasts: ByEnd,
}

impl Intervals {
    pub fn insert(&mut self, window: Window, turn: Turn, wait: &Arc<Wait>) {
        let Some((first, last, size)) = measure(window) else { return };
        let ends = self.sizes.entry(size).or_default();
        ends.firsts.insert((first, turn), wait.clone());
        ends.lasts.insert((last, turn), wait.clone());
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
    pub fn overlapping(&self, window: Window, mut report: impl FnMut(Turn, &Wait)) {
        let Some((first, last, _)) = measure(window) else { return };
        for (&size, ends) in &self.sizes {
            let mut scan = |owners: &ByEnd, from: u64, to: u64| {
                owners
                    .range((from, FIRST)..=(to, LAST))
                    .for_each(|(&(_, turn), wait)| report(turn, wait));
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
    use std::collections::BTreeSet;

    use super::*;
    use crate::schedule::samples::Stage;

    #[test]
    fn exactly_the_overlapping_windows_are_reported() {
        for mut stage in Stage::all(70) {
            let (mut intervals, mut filed) = (Intervals::default(), Vec::new());
            for number in 0..400 {
                let window = if number % 50 == 0 { Window::ALL } else { stage.window() };
                let turn = Turn { booked: Seq(number), handle: Handle(0) };
                intervals.insert(window, turn, &Arc::default());
                filed.push((window, turn));
                if filed.len() > 30 {
                    let (window, turn) = filed.swap_remove(stage.random.usize(..30));
                    intervals.remove(window, turn);
                }
                let (query, mut found) = (stage.window(), BTreeSet::new());
                intervals.overlapping(query, |turn, _| found.extend([turn]));
                let overlapping = filed.iter().filter(|(window, _)| window.overlaps(query));
                assert_eq!(found, overlapping.map(|&(_, turn)| turn).collect(), "{query}");
            }
            filed.into_iter().for_each(|(window, turn)| intervals.remove(window, turn));
            assert_eq!(intervals, Intervals::default());
        }
    }
}
