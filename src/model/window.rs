//! Half-open ranges of slots.

use std::fmt;
use std::ops::{Deref, Range, RangeFrom, RangeFull, RangeInclusive, RangeTo};

use smallvec::SmallVec;

use super::{Length, Slot};

/// The slots from `from` up to, but not including, `to`.
///
/// A range converts into one: `3..5` and `3..=4` mean slot 3 or slot 4. So does a pair, `(3, 5)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Window {
    /// The first slot inside.
    pub from: Slot,
    /// The first slot after it.
    pub to: Slot,
}

impl Window {
    /// All of time.
    pub const ALL: Window = Window { from: Slot(0), to: Slot::MAX };

    /// Contains nothing, and leaves any window unchanged in [`Window::hull`].
    pub(crate) const NONE: Window = Window { from: Slot::MAX, to: Slot(0) };

    /// The slots from `from` up to, but not including, `to`.
    pub fn new(from: impl Into<Slot>, to: impl Into<Slot>) -> Window {
        Window { from: from.into(), to: to.into() }
    }

    /// The `length` slots that begin at `start`.
    pub fn at(start: impl Into<Slot>, length: impl Into<Length>) -> Window {
        let from = start.into();
        Window { from, to: from.saturating_add(length) }
    }

    /// How many slots it holds.
    pub fn length(self) -> Length {
        Length(self.to.0.saturating_sub(self.from.0))
    }

    /// Whether it holds no slot.
    pub fn is_empty(self) -> bool {
        self.from >= self.to
    }

    /// Whether `slot` is inside.
    pub fn contains(self, slot: Slot) -> bool {
        self.from <= slot && slot < self.to
    }

    /// Whether `other` lies wholly inside.
    pub fn covers(self, other: Window) -> bool {
        self.from <= other.from && other.to <= self.to
    }

    /// Whether the two share a slot.
    pub fn overlaps(self, other: Window) -> bool {
        !self.intersection(other).is_empty()
    }

    /// The slots that the two share, which may be none.
    pub fn intersection(self, other: Window) -> Window {
        Window { from: self.from.max(other.from), to: self.to.min(other.to) }
    }

    /// The smallest window that covers both.
    pub(crate) fn hull(self, other: Window) -> Window {
        Window { from: self.from.min(other.from), to: self.to.max(other.to) }
    }

    /// Sorts `windows`, and joins those that are at most `gap` slots apart.
    pub(crate) fn joined(mut windows: Vec<Window>, gap: u64) -> Vec<Window> {
        windows.sort_unstable();
        windows.dedup_by(|after, before| {
            let joins = after.from <= before.to.saturating_add(gap);
            if joins {
                *before = before.hull(*after);
            }
            joins
        });
        windows
    }

    /// The smallest window that covers them all.
    pub(crate) fn hull_of(windows: &[Window]) -> Window {
        windows.iter().copied().fold(Window::NONE, Window::hull)
    }

    /// What is left between `obstacles`, which are in order of their beginnings.
    pub(crate) fn gaps(
        self,
        obstacles: impl Iterator<Item = Window>,
    ) -> impl Iterator<Item = Window> {
        let mut from = self.from;
        let gaps = obstacles.chain([Window::new(self.to, self.to)]).map(move |obstacle| {
            let gap = Window::new(from, obstacle.from).intersection(self);
            from = from.max(obstacle.to);
            gap
        });
        gaps.filter(|gap| !gap.is_empty())
    }

    /// The part that is not before `slot`.
    pub(crate) fn not_before(self, slot: Slot) -> Window {
        Window { from: self.from.max(slot), to: self.to }
    }

    /// The part that is before `slot`.
    pub(crate) fn before(self, slot: Slot) -> Window {
        Window { from: self.from, to: self.to.min(slot) }
    }
}

impl From<Range<u64>> for Window {
    fn from(range: Range<u64>) -> Window {
        Window::new(range.start, range.end)
    }
}

impl From<Range<Slot>> for Window {
    fn from(range: Range<Slot>) -> Window {
        Window::new(range.start, range.end)
    }
}

impl From<RangeFrom<u64>> for Window {
    fn from(range: RangeFrom<u64>) -> Window {
        Window::new(range.start, Slot::MAX)
    }
}

impl From<RangeFrom<Slot>> for Window {
    fn from(range: RangeFrom<Slot>) -> Window {
        Window::new(range.start, Slot::MAX)
    }
}

impl<S: Into<Slot>> From<RangeInclusive<S>> for Window {
    fn from(range: RangeInclusive<S>) -> Window {
        let (first, last) = range.into_inner();
        Window::new(first, last.into() + 1)
    }
}

impl<S: Into<Slot>> From<RangeTo<S>> for Window {
    fn from(range: RangeTo<S>) -> Window {
        Window::new(0, range.end)
    }
}

impl<S: Into<Slot>> From<(S, S)> for Window {
    fn from((from, to): (S, S)) -> Window {
        Window::new(from, to)
    }
}

impl From<RangeFull> for Window {
    fn from(_: RangeFull) -> Window {
        Window::ALL
    }
}

impl fmt::Display for Window {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}..{}", self.from, self.to)
    }
}

/// The windows in which a client is free. An appointment lies wholly inside one of them.
///
/// It reads as a slice, and is made from one window, from an array or a `Vec` of them, or by `collect`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Windows(pub(crate) SmallVec<[Window; 1]>);

impl Deref for Windows {
    type Target = [Window];

    fn deref(&self) -> &[Window] {
        &self.0
    }
}

impl<'a> IntoIterator for &'a Windows {
    type Item = &'a Window;
    type IntoIter = std::slice::Iter<'a, Window>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<W: Into<Window>> From<W> for Windows {
    fn from(window: W) -> Windows {
        Windows(SmallVec::from_buf([window.into()]))
    }
}

impl<W: Into<Window>> FromIterator<W> for Windows {
    fn from_iter<I: IntoIterator<Item = W>>(windows: I) -> Windows {
        Windows(windows.into_iter().map(Into::into).collect())
    }
}

impl From<&[Window]> for Windows {
    fn from(windows: &[Window]) -> Windows {
        Windows(SmallVec::from_slice(windows))
    }
}

impl<W: Into<Window>> From<Vec<W>> for Windows {
    fn from(windows: Vec<W>) -> Windows {
        Windows::from_iter(windows)
    }
}

impl<W: Into<Window> + Clone> From<&Vec<W>> for Windows {
    fn from(windows: &Vec<W>) -> Windows {
        windows.iter().cloned().collect()
    }
}

impl<W: Into<Window>, const N: usize> From<[W; N]> for Windows {
    fn from(windows: [W; N]) -> Windows {
        Windows::from_iter(windows)
    }
}

impl From<&Windows> for Windows {
    fn from(windows: &Windows) -> Windows {
        windows.clone()
    }
}
