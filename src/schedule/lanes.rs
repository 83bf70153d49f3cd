//! Resources as small numbers, and sets of them.

use std::num::NonZeroU16;
use std::ops::{BitAnd, BitOrAssign, Sub};

use smallvec::SmallVec;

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

/// A set of lanes, one bit each. The last word is never zero, so equal sets compare equal.
#[derive(Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Lanes(SmallVec<[u64; 2]>);

impl Lanes {
    pub const fn new() -> Lanes {
        Lanes(SmallVec::new_const())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn len(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    pub fn contains(&self, lane: Lane) -> bool {
        self.word(lane.index() / 64) >> (lane.index() % 64) & 1 == 1
    }

    pub fn insert(&mut self, lane: Lane) {
        let word = lane.index() / 64;
        while self.0.len() <= word {
            self.0.push(0);
        }
        self.0[word] |= 1 << (lane.index() % 64);
    }

    pub fn remove(&mut self, lane: Lane) {
        if let Some(word) = self.0.get_mut(lane.index() / 64) {
            *word &= !(1 << (lane.index() % 64));
            self.trim();
        }
    }

    pub fn is_subset(&self, other: &Lanes) -> bool {
        self.0.len() <= other.0.len() && self.0.iter().zip(&other.0).all(|(a, b)| a & !b == 0)
    }

    pub fn overlaps(&self, other: &Lanes) -> bool {
        self.0.iter().zip(&other.0).any(|(a, b)| a & b != 0)
    }

    pub fn first(&self) -> Option<Lane> {
        self.first_outside(&Lanes::new())
    }

    /// The lowest lane that is not also in `other`.
    pub fn first_outside(&self, other: &Lanes) -> Option<Lane> {
        self.0.iter().enumerate().find_map(|(index, word)| {
            let bits = word & !other.word(index);
            if bits == 0 { None } else { Lane::new(index * 64 + bits.trailing_zeros() as usize) }
        })
    }

    pub fn iter(&self) -> impl Iterator<Item = Lane> + '_ {
        self.0.iter().enumerate().flat_map(|(index, &word)| {
            let mut bits = word;
            std::iter::from_fn(move || {
                let lowest = (bits != 0).then(|| bits.trailing_zeros() as usize)?;
                bits &= bits - 1;
                Lane::new(index * 64 + lowest)
            })
        })
    }

    fn word(&self, index: usize) -> u64 {
        self.0.get(index).copied().unwrap_or(0)
    }

    fn trim(&mut self) {
        while self.0.last() == Some(&0) {
            self.0.pop();
        }
    }

    fn combine(&self, other: &Lanes, operation: impl Fn(u64, u64) -> u64) -> Lanes {
        let mut result = self.clone();
        for (index, word) in result.0.iter_mut().enumerate() {
            *word = operation(*word, other.word(index));
        }
        result.trim();
        result
    }
}

impl Clone for Lanes {
    fn clone(&self) -> Lanes {
        // The derived clone would go word by word.
        Lanes(SmallVec::from_slice(&self.0))
    }
}

impl BitAnd for &Lanes {
    type Output = Lanes;

    fn bitand(self, other: &Lanes) -> Lanes {
        self.combine(other, |a, b| a & b)
    }
}

impl Sub for &Lanes {
    type Output = Lanes;

    fn sub(self, other: &Lanes) -> Lanes {
        self.combine(other, |a, b| a & !b)
    }
}

impl BitOrAssign<&Lanes> for Lanes {
    fn bitor_assign(&mut self, other: &Lanes) {
        if self.0.len() < other.0.len() {
            self.0.resize(other.0.len(), 0);
        }
        self.0.iter_mut().zip(&other.0).for_each(|(a, b)| *a |= b);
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
