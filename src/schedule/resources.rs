//! Resources as small numbers, and sets of them.

use std::num::{NonZeroU16, NonZeroU64};
use std::ops::{BitAnd, BitOrAssign, Sub};

/// A resource's position among all that the database has had. It is never reused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ResourceId(
    /// The position plus one, so that an `Option` or an enum around it takes no more room.
    NonZeroU16,
);

impl ResourceId {
    /// The resource at `index`, if that is within the limit on resources.
    pub fn new(index: usize) -> Option<ResourceId> {
        NonZeroU16::new(u16::try_from(index.checked_add(1)?).ok()?).map(ResourceId)
    }

    pub fn index(self) -> usize {
        usize::from(self.0.get() - 1)
    }
}

/// One bit for each of the 64 resources from `64 * index` on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Word {
    index: usize,
    bits: u64,
}

impl Word {
    fn of(resource: ResourceId) -> Word {
        Word { index: resource.index() / 64, bits: 1 << (resource.index() % 64) }
    }

    fn first(self) -> Option<ResourceId> {
        let bits = NonZeroU64::new(self.bits)?;
        ResourceId::new(self.index * 64 + bits.trailing_zeros() as usize)
    }
}

/// A bitmap of resources that leaves its empty words out, so that a high number costs no more
/// than a low one. Each set has one representation.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum ResourceSet {
    /// All that most databases ever need. The empty set is word 0 without bits.
    One(Word),
    /// Two words or more, in order.
    Many(Vec<Word>),
}

impl ResourceSet {
    pub const EMPTY: ResourceSet = ResourceSet::One(Word { index: 0, bits: 0 });

    pub fn is_empty(&self) -> bool {
        matches!(self, ResourceSet::One(Word { bits: 0, .. }))
    }

    pub fn len(&self) -> usize {
        self.words().iter().map(|word| word.bits.count_ones() as usize).sum()
    }

    #[inline]
    pub fn contains(&self, resource: ResourceId) -> bool {
        let word = Word::of(resource);
        self.bits(word.index) & word.bits != 0
    }

    #[inline]
    pub fn insert(&mut self, resource: ResourceId) {
        let Word { index, bits } = Word::of(resource);
        self.set_word(Word { index, bits: self.bits(index) | bits });
    }

    #[inline]
    pub fn remove(&mut self, resource: ResourceId) {
        let Word { index, bits } = Word::of(resource);
        self.set_word(Word { index, bits: self.bits(index) & !bits });
    }

    pub fn is_subset(&self, other: &ResourceSet) -> bool {
        self.first_outside(other).is_none()
    }

    pub fn overlaps(&self, other: &ResourceSet) -> bool {
        self.words().iter().any(|word| word.bits & other.bits(word.index) != 0)
    }

    pub fn first(&self) -> Option<ResourceId> {
        self.words().first()?.first()
    }

    /// The lowest resource that is not also in `other`.
    #[inline]
    pub fn first_outside(&self, other: &ResourceSet) -> Option<ResourceId> {
        let outside = |word: &Word| Word { bits: word.bits & !other.bits(word.index), ..*word };
        self.words().iter().find_map(|word| outside(word).first())
    }

    pub fn iter(&self) -> impl Iterator<Item = ResourceId> + '_ {
        self.words().iter().flat_map(|&word| {
            let rest =
                |word: &Word| Some(Word { bits: word.bits & word.bits.wrapping_sub(1), ..*word });
            std::iter::successors(Some(word), rest).map_while(Word::first)
        })
    }

    #[inline]
    fn words(&self) -> &[Word] {
        match self {
            ResourceSet::One(word) => std::slice::from_ref(word),
            ResourceSet::Many(words) => words,
        }
    }

    #[inline]
    fn bits(&self, index: usize) -> u64 {
        match self {
            ResourceSet::One(word) => u64::from(word.index == index) * word.bits,
            ResourceSet::Many(words) => locate(words, index).map_or(0, |at| words[at].bits),
        }
    }

    #[inline]
    fn set_word(&mut self, new: Word) {
        match self {
            ResourceSet::One(old) if old.index == new.index || old.bits == 0 => *self = new.into(),
            ResourceSet::Many(words) if new.bits != 0 => match locate(words, new.index) {
                Ok(at) => words[at] = new,
                Err(at) => words.insert(at, new),
            },
            _ if self.bits(new.index) == new.bits => {}
            _ => {
                let mut words = self.words().to_vec();
                words.retain(|word| word.index != new.index);
                words.insert(words.partition_point(|word| word.index < new.index), new);
                *self = ResourceSet::from_words(words);
            }
        }
    }

    /// Keeps of each word the bits that `mask` gives for the matching word of `other`.
    #[inline]
    fn masked(&self, other: &ResourceSet, mask: impl Fn(u64) -> u64) -> ResourceSet {
        let masked = |word: &Word| Word { bits: word.bits & mask(other.bits(word.index)), ..*word };
        match self {
            ResourceSet::One(word) => masked(word).into(),
            ResourceSet::Many(words) => ResourceSet::from_words(words.iter().map(masked).collect()),
        }
    }

    fn from_words(mut words: Vec<Word>) -> ResourceSet {
        words.retain(|word| word.bits != 0);
        match words[..] {
            [] => ResourceSet::EMPTY,
            [word] => ResourceSet::One(word),
            _ => ResourceSet::Many(words),
        }
    }
}

/// A binary search, after a guess that is right if no word before this one is left out.
#[inline]
fn locate(words: &[Word], index: usize) -> Result<usize, usize> {
    let guess = index.wrapping_sub(words.first().map_or(0, |first| first.index));
    if words.get(guess).is_some_and(|word| word.index == index) {
        return Ok(guess);
    }
    if words.last().is_some_and(|last| last.index < index) {
        return Err(words.len());
    }
    words.binary_search_by_key(&index, |word| word.index)
}

impl Default for ResourceSet {
    fn default() -> ResourceSet {
        ResourceSet::EMPTY
    }
}

impl BitAnd for &ResourceSet {
    type Output = ResourceSet;

    #[inline]
    fn bitand(self, other: &ResourceSet) -> ResourceSet {
        let is_shorter = self.words().len() <= other.words().len();
        let (shorter, longer) = if is_shorter { (self, other) } else { (other, self) };
        shorter.masked(longer, |bits| bits)
    }
}

impl Sub for &ResourceSet {
    type Output = ResourceSet;

    #[inline]
    fn sub(self, other: &ResourceSet) -> ResourceSet {
        self.masked(other, |bits| !bits)
    }
}

impl BitOrAssign<&ResourceSet> for ResourceSet {
    #[inline]
    fn bitor_assign(&mut self, other: &ResourceSet) {
        for &Word { index, bits } in other.words() {
            self.set_word(Word { index, bits: self.bits(index) | bits });
        }
    }
}

impl From<Word> for ResourceSet {
    #[inline]
    fn from(word: Word) -> ResourceSet {
        ResourceSet::One(Word { index: if word.bits == 0 { 0 } else { word.index }, ..word })
    }
}

impl From<ResourceId> for ResourceSet {
    fn from(resource: ResourceId) -> ResourceSet {
        ResourceSet::One(Word::of(resource))
    }
}

impl FromIterator<ResourceId> for ResourceSet {
    fn from_iter<I: IntoIterator<Item = ResourceId>>(resources: I) -> ResourceSet {
        let mut set = ResourceSet::EMPTY;
        resources.into_iter().for_each(|resource| set.insert(resource));
        set
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn the_last_id_is_at_the_limit_on_resources() {
        let last = crate::limits::RESOURCES - 1;
        assert_eq!(ResourceId::new(last).map(ResourceId::index), Some(last));
        assert_eq!([ResourceId::new(last + 1), ResourceId::new(usize::MAX)], [None, None]);
    }

    #[test]
    fn the_bitmap_behaves_like_a_set() {
        let pool =
            [0, 1, 63, 64, 127, 128, 129, 65_534].map(|index| ResourceId::new(index).unwrap());
        let mut random = fastrand::Rng::with_seed(1);
        let bitmap = |set: BTreeSet<ResourceId>| set.into_iter().collect::<ResourceSet>();
        for _ in 0..2_000 {
            let [a, b]: [BTreeSet<_>; 2] =
                [(); 2].map(|()| pool.into_iter().filter(|_| random.u8(..3) == 0).collect());
            let (mut left, right) = (bitmap(a.clone()), bitmap(b.clone()));
            assert!(left.iter().eq(a.iter().copied()));
            assert!(pool.iter().all(|id| left.contains(*id) == a.contains(id)));
            assert_eq!((left.len(), left.is_empty()), (a.len(), a.is_empty()));
            assert_eq!(left.is_subset(&right), a.is_subset(&b));
            assert_eq!(left.overlaps(&right), !a.is_disjoint(&b));
            assert_eq!(left.first(), a.first().copied());
            assert_eq!(left.first_outside(&right), a.difference(&b).next().copied());
            assert_eq!(&left & &right, bitmap(&a & &b));
            assert_eq!(&left - &right, bitmap(&a - &b));
            left |= &right;
            assert_eq!(left, bitmap(&a | &b));
            a.iter().for_each(|&id| left.remove(id));
            assert_eq!(left, bitmap(&b - &a));
        }
    }
}
