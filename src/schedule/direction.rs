//! Lets one search run through time either way.

use crate::model::{Length, Slot, Window};

/// The way in which a search consumes a window.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Forward,
    Backward,
}

impl Direction {
    /// The first slot met in `window`, which must not be empty.
    pub fn edge(self, window: Window) -> Slot {
        self.head(window, Length::ONE).from
    }

    /// The first `length` slots met, counted from the edge of `window`.
    pub fn head(self, window: Window, length: Length) -> Window {
        match self {
            Direction::Forward => Window::at(window.from, length),
            Direction::Backward => Window::new(window.to.saturating_sub(length), window.to),
        }
    }

    /// What is left of `window` on reaching `part`.
    pub fn starting_with(self, window: Window, part: Window) -> Window {
        match self {
            Direction::Forward => window.not_before(part.from),
            Direction::Backward => window.before(part.to),
        }
    }

    /// What is left of `window` on leaving `part`.
    pub fn beyond(self, window: Window, part: Window) -> Window {
        match self {
            Direction::Forward => window.not_before(part.to),
            Direction::Backward => window.before(part.from),
        }
    }

    /// What has been consumed of `window` on leaving `part`.
    pub fn ending_with(self, window: Window, part: Window) -> Window {
        self.reversed().starting_with(window, part)
    }

    /// Sorts slots in the order in which they are met.
    pub fn rank(self, slot: Slot) -> u64 {
        match self {
            Direction::Forward => slot.0,
            Direction::Backward => !slot.0,
        }
    }

    /// The next item of a sequence that is sorted by time.
    pub fn next<I: DoubleEndedIterator>(self, items: &mut I) -> Option<I::Item> {
        match self {
            Direction::Forward => items.next(),
            Direction::Backward => items.next_back(),
        }
    }

    fn reversed(self) -> Direction {
        match self {
            Direction::Forward => Direction::Backward,
            Direction::Backward => Direction::Forward,
        }
    }
}
