//! The interval decomposition. The thresholds are 2^5, 2^8 and 2^64, so three levels cover `u64`.

use std::ops::RangeInclusive;

/// A class of windows by span. A job gives way to every job of a lower level.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Level {
    /// Spans up to 32, in naive pecking order. It has no intervals and no reservations.
    Zero,
    /// Spans from 64 to 256, in intervals of 32 slots.
    One,
    /// Spans from 512, in intervals of 256 slots.
    Two,
}

impl Level {
    /// The levels that have intervals.
    pub(super) const RESERVING: [Level; 2] = [Level::One, Level::Two];

    /// The orders of its windows, shortest first.
    pub(super) const fn orders(self) -> RangeInclusive<u8> {
        match self {
            Level::Zero => 0..=5,
            Level::One => 6..=8,
            Level::Two => 9..=63,
        }
    }

    /// The order of its intervals, which is also that of the longest window of a lower level.
    pub(super) const fn interval_order(self) -> u8 {
        self.orders().start().saturating_sub(1)
    }
}

/// How windows are sorted into levels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Levels {
    /// By the paper's thresholds.
    Three,
    /// Every window is of level 0.
    Naive,
}

impl Levels {
    pub(super) fn of(self, order: u8) -> Level {
        if self == Levels::Naive || order <= Level::One.interval_order() {
            Level::Zero
        } else if order <= Level::Two.interval_order() {
            Level::One
        } else {
            Level::Two
        }
    }
}
