//! Resources as small numbers, and sets of them.

use std::num::NonZeroU16;
use std::ops::{BitAnd, BitOrAssign, Sub};

/// A resource's position in the roster. It is never reused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Lane(
    /// The position plus one, so that an `Option` or an enum around it takes no more room.
    NonZeroU16,
);

impl Lane {
    /// The lane at `index`, if that is within the limit on resources.
    pub fn new(index: usize) -> Option<Lane> {
        NonZeroU16::new(u16::try_from(index.checked_add(1)?).ok()?).map(Lane)
    }

    pub fn index(self) -> usize {
        usize::from(self.0.get() - 1)
    }
}

/// A set of lanes, one bit each.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Lanes {
    /// The first 64, which are all that most databases have.
    low: u64,
    /// The rest. Its last word is never zero, so equal sets compare equal.
    high: Option<Box<[u64]>>,
}

impl Lanes {
    pub const fn new() -> Lanes {
        Lanes { low: 0, high: None }
    }

    pub fn is_empty(&self) -> bool {
        self.low == 0 && self.high.is_none()
    }

    pub fn len(&self) -> usize {
        self.words().map(|word| word.count_ones() as usize).sum()
    }

    #[inline]
    pub fn contains(&self, lane: Lane) -> bool {
        self.word(lane.index() / 64) >> (lane.index() % 64) & 1 == 1
    }

    #[inline]
    pub fn insert(&mut self, lane: Lane) {
        let index = lane.index() / 64;
        self.set_word(index, self.word(index) | 1 << (lane.index() % 64));
    }

    #[inline]
    pub fn remove(&mut self, lane: Lane) {
        let index = lane.index() / 64;
        self.set_word(index, self.word(index) & !(1 << (lane.index() % 64)));
    }

    pub fn is_subset(&self, other: &Lanes) -> bool {
        self.first_outside(other).is_none()
    }

    pub fn overlaps(&self, other: &Lanes) -> bool {
        self.low & other.low != 0 || self.high().iter().zip(other.high()).any(|(a, b)| a & b != 0)
    }

    pub fn first(&self) -> Option<Lane> {
        self.iter().next()
    }

    /// The lowest lane that is not also in `other`.
    #[inline]
    pub fn first_outside(&self, other: &Lanes) -> Option<Lane> {
        let (mut index, mut bits) = (0, self.low & !other.low);
        while bits == 0 {
            bits = self.high().get(index)? & !other.high().get(index).unwrap_or(&0);
            index += 1;
        }
        Lane::new(index * 64 + bits.trailing_zeros() as usize)
    }

    pub fn iter(&self) -> impl Iterator<Item = Lane> + '_ {
        let (mut index, mut bits) = (0, self.low);
        std::iter::from_fn(move || {
            while bits == 0 {
                bits = *self.high().get(index)?;
                index += 1;
            }
            let lowest = bits.trailing_zeros() as usize;
            bits &= bits - 1;
            Lane::new(index * 64 + lowest)
        })
    }

    fn high(&self) -> &[u64] {
        self.high.as_deref().unwrap_or_default()
    }

    fn words(&self) -> impl Iterator<Item = u64> {
        [self.low].into_iter().chain(self.high().iter().copied())
    }

    #[inline]
    fn word(&self, index: usize) -> u64 {
        if index == 0 { self.low } else { self.high().get(index - 1).copied().unwrap_or(0) }
    }

    #[inline]
    fn set_word(&mut self, index: usize, word: u64) {
        if index == 0 {
            self.low = word;
        } else if word != self.word(index) {
            self.set_high_word(index, word);
        }
    }

    fn set_high_word(&mut self, index: usize, word: u64) {
        match self.high.as_mut().and_then(|high| high.get_mut(index - 1)) {
            Some(old) if word != 0 => *old = word,
            _ => {
                let mut words = self.high.take().map(Vec::from).unwrap_or_default();
                words.resize(words.len().max(index), 0);
                words[index - 1] = word;
                self.high = trimmed(words);
            }
        }
    }

    /// A set with no more words than this one.
    #[inline]
    fn combine(&self, other: &Lanes, operation: impl Fn(u64, u64) -> u64) -> Lanes {
        let high = self.high.as_ref().and_then(|high| {
            let mut words = high.to_vec();
            let (shared, rest) = words.split_at_mut(high.len().min(other.high().len()));
            shared.iter_mut().zip(other.high()).for_each(|(a, b)| *a = operation(*a, *b));
            rest.iter_mut().for_each(|word| *word = operation(*word, 0));
            trimmed(words)
        });
        Lanes { low: operation(self.low, other.low), high }
    }
}

fn trimmed(mut words: Vec<u64>) -> Option<Box<[u64]>> {
    words.truncate(words.iter().rposition(|&word| word != 0)? + 1);
    Some(words.into())
}

impl BitAnd for &Lanes {
    type Output = Lanes;

    #[inline]
    fn bitand(self, other: &Lanes) -> Lanes {
        self.combine(other, |a, b| a & b)
    }
}

impl Sub for &Lanes {
    type Output = Lanes;

    #[inline]
    fn sub(self, other: &Lanes) -> Lanes {
        self.combine(other, |a, b| a & !b)
    }
}

impl BitOrAssign<&Lanes> for Lanes {
    #[inline]
    fn bitor_assign(&mut self, other: &Lanes) {
        // From the top, so that it grows once.
        for index in (0..other.high().len() + 1).rev() {
            self.set_word(index, self.word(index) | other.word(index));
        }
    }
}

impl From<Lane> for Lanes {
    fn from(lane: Lane) -> Lanes {
        Lanes::from_iter([lane])
    }
}

impl FromIterator<Lane> for Lanes {
    fn from_iter<I: IntoIterator<Item = Lane>>(lanes: I) -> Lanes {
        let mut set = Lanes::new();
        lanes.into_iter().for_each(|lane| set.insert(lane));
        set
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn the_last_lane_is_at_the_limit_on_resources() {
        let last = crate::limits::RESOURCES - 1;
        assert_eq!(Lane::new(last).map(Lane::index), Some(last));
        assert_eq!([Lane::new(last + 1), Lane::new(usize::MAX)], [None, None]);
    }

    #[test]
    fn lanes_behave_like_a_set() {
        let pool = [0, 1, 63, 64, 127, 128, 129, 65_534].map(|index| Lane::new(index).unwrap());
        let mut random = fastrand::Rng::with_seed(1);
        let lanes = |set: BTreeSet<Lane>| set.into_iter().collect::<Lanes>();
        for _ in 0..2_000 {
            let [a, b]: [BTreeSet<_>; 2] =
                [(); 2].map(|()| pool.into_iter().filter(|_| random.u8(..3) == 0).collect());
            let (mut left, right) = (lanes(a.clone()), lanes(b.clone()));
            assert!(left.iter().eq(a.iter().copied()));
            assert!(pool.iter().all(|lane| left.contains(*lane) == a.contains(lane)));
            assert_eq!((left.len(), left.is_empty()), (a.len(), a.is_empty()));
            assert_eq!(left.is_subset(&right), a.is_subset(&b));
            assert_eq!(left.overlaps(&right), !a.is_disjoint(&b));
            assert_eq!(left.first(), a.first().copied());
            assert_eq!(left.first_outside(&right), a.difference(&b).next().copied());
            assert_eq!(&left & &right, lanes(&a & &b));
            assert_eq!(&left - &right, lanes(&a - &b));
            left |= &right;
            assert_eq!(left, lanes(&a | &b));
            a.iter().for_each(|&lane| left.remove(lane));
            assert_eq!(left, lanes(&b - &a));
        }
    }
}
