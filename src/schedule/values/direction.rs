//! Lets one search run through time either way.

use crate::model::{Length, Prefer, Slot, Window};

/// The way in which a search consumes a window.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Forward,
    Backward,
}

impl Direction {
    /// The way in which someone with this preference looks through their windows.
    pub fn of(prefer: Prefer) -> Direction {
        if prefer == Prefer::Latest { Direction::Backward } else { Direction::Forward }
    }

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

    /// What has been consumed of `window` on reaching `part`.
    pub fn up_to(self, window: Window, part: Window) -> Window {
        self.reversed().beyond(window, part)
    }

    /// The position of the first bit that is met in `word`, which must not be 0.
    #[inline]
    pub fn first_bit(self, word: u64) -> u32 {
        match self {
            Direction::Forward => word.trailing_zeros(),
            Direction::Backward => word.ilog2(),
        }
    }

    /// The positions of the bits that are set in `word`, in the order in which they are met.
    #[inline]
    pub fn bits(self, mut word: u64) -> impl Iterator<Item = u32> {
        std::iter::from_fn(move || {
            let position = (word != 0).then(|| self.first_bit(word))?;
            word &= !(1 << position);
            Some(position)
        })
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

    pub fn reversed(self) -> Direction {
        match self {
            Direction::Forward => Direction::Backward,
            Direction::Backward => Direction::Forward,
        }
    }
}
