//! Aligned windows: the span is a power of two, and the start is a multiple of the span.
//!
//! Two of them are equal, disjoint or nested, which is what a pecking order needs.

use crate::{Slot, Window};

/// The 2^`order` slots that begin at `from`. The order is at most 63.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Aligned {
    pub(crate) from: u64,
    pub(crate) order: u8,
}

impl Aligned {
    /// The paper's ALIGNED: the first of the largest aligned windows inside `window`, which keeps
    /// more than a quarter of it. An empty window has none.
    pub(crate) fn inside(window: Window) -> Option<Aligned> {
        let longest = window.length().0.checked_ilog2()? as u8;
        (0..=longest).rev().find_map(|order| {
            let from = window.from.0.checked_next_multiple_of(1 << order)?;
            (from.checked_add(1 << order)? <= window.to.0).then_some(Aligned { from, order })
        })
    }

    /// The window of this order that contains `slot`.
    pub(crate) fn around(slot: u64, order: u8) -> Aligned {
        Aligned { from: slot >> order << order, order }
    }

    pub(crate) fn span(self) -> u64 {
        1 << self.order
    }

    /// The last slot inside. The one after it may not exist.
    pub(crate) fn last(self) -> u64 {
        self.from + (self.span() - 1)
    }

    /// How many windows of a smaller or equal `order` it is made of.
    pub(crate) fn count(self, order: u8) -> u64 {
        1 << (self.order - order)
    }

    /// One of those windows, counting from the left and going round after the last.
    pub(crate) fn part(self, order: u8, index: u64) -> Aligned {
        Aligned { from: self.from + ((index & (self.count(order) - 1)) << order), order }
    }

    /// All of those windows, from the left.
    pub(crate) fn parts(self, order: u8) -> impl Iterator<Item = Aligned> {
        (0..self.count(order)).map(move |index| self.part(order, index))
    }

    /// The same slots, short of [`Slot::MAX`], which no window includes.
    pub(crate) fn window(self) -> Window {
        Window { from: Slot(self.from), to: Slot(self.from.saturating_add(self.span())) }
    }
}
