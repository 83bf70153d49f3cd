//! Resources as small numbers, and sets of them.

use std::num::NonZeroU16;
use std::ops::{BitAnd, BitAndAssign, BitOrAssign, Sub, SubAssign};
use std::{array, iter};

use smallvec::SmallVec;

use super::each_bit;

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

/// How many resources a block of the bitmap is for.
const BLOCK: usize = 256;

/// One bit for each resource of a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Bits([u64; BLOCK / 64]);

impl Bits {
    const NONE: Bits = Bits([0; _]);

    /// The block that `resource` is in, and its bit there.
    #[inline]
    fn of(resource: ResourceId) -> (u8, Bits) {
        let (block, bit) = (resource.index() / BLOCK, resource.index() % BLOCK);
        (block as u8, Bits(array::from_fn(|word| u64::from(word == bit / 64) << (bit % 64))))
    }

    #[inline]
    fn is_empty(self) -> bool {
        self.0.iter().fold(0, |all, word| all | word) == 0
    }

    #[inline]
    fn combine(self, other: Bits, operation: impl Fn(u64, u64) -> u64) -> Bits {
        Bits(array::from_fn(|word| operation(self.0[word], other.0[word])))
    }

    /// Takes the lowest resource out, if these are the bits of `block`.
    #[inline]
    fn pop(&mut self, block: u8) -> Option<ResourceId> {
        let (index, word) = self.0.iter_mut().enumerate().find(|(_, word)| **word != 0)?;
        let bit = word.trailing_zeros() as usize;
        *word &= *word - 1;
        ResourceId::new(usize::from(block) * BLOCK + index * 64 + bit)
    }
}

/// How many resources have their words side by side in the indexes. The processor can then work on
/// several of them with one instruction.
pub(crate) const TILE_RESOURCES: usize = 16;

/// Some of the resources of one *tile*, which is a run of [`TILE_RESOURCES`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tile {
    /// How many tiles come before it.
    pub number: usize,
    members: u16,
}

impl Tile {
    /// Each of its resources, as a pair of the position in the tile and the resource.
    #[inline]
    pub fn resources(self) -> impl Iterator<Item = (usize, ResourceId)> {
        let positions = each_bit(self.members.into()).map(|it| it as usize % TILE_RESOURCES);
        positions.map(move |position| (position, self.resource(position)))
    }

    /// The resource at this position, which must be one of its own.
    #[inline]
    pub fn resource(self, position: usize) -> ResourceId {
        let index = self.number * TILE_RESOURCES + position;
        ResourceId(NonZeroU16::MIN.saturating_add(index as u16))
    }

    /// For each position, a word of ones if the resource is one of its own, and otherwise 0.
    #[inline(always)]
    pub fn mask(self) -> [u64; TILE_RESOURCES] {
        /// The same for every set of four resources.
        static QUARTERS: [[u64; 4]; 16] = {
            let mut quarters = [[0; 4]; 16];
            let mut index = 0;
            while index < 64 {
                let (set, position) = (index / 4, index % 4);
                quarters[set][position] = if set >> position & 1 == 1 { u64::MAX } else { 0 };
                index += 1;
            }
            quarters
        };
        let quarter = |first: usize| &QUARTERS[usize::from(self.members >> first & 15)];
        array::from_fn(|position| quarter(position / 4 * 4)[position % 4])
    }
}

/// A bitmap of resources that leaves its empty blocks out, so that a high number costs no more
/// than a low one. Each set has one representation.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum ResourceSet {
    /// All that most databases ever need. The empty set is block 0 without bits.
    One(u8, Bits),
    /// Two blocks or more, in order.
    Many(Vec<(u8, Bits)>),
}

impl ResourceSet {
    pub const EMPTY: ResourceSet = ResourceSet::One(0, Bits::NONE);

    #[inline]
    pub fn is_empty(&self) -> bool {
        matches!(self, ResourceSet::One(_, bits) if bits.is_empty())
    }

    pub fn len(&self) -> usize {
        self.blocks().flat_map(|(_, bits)| bits.0).map(|word| word.count_ones() as usize).sum()
    }

    #[inline]
    pub fn contains(&self, resource: ResourceId) -> bool {
        let (block, bit) = (resource.index() / BLOCK, resource.index() % BLOCK);
        self.bits(block as u8).0[bit / 64] >> (bit % 64) & 1 != 0
    }

    #[inline(always)]
    pub fn insert(&mut self, resource: ResourceId) {
        let (block, bit) = (resource.index() / BLOCK, resource.index() % BLOCK);
        match self {
            ResourceSet::One(own, bits) if usize::from(*own) == block => {
                bits.0[bit / 64] |= 1 << (bit % 64)
            }
            _ => self.insert_in_another_block(resource),
        }
    }

    #[inline(never)]
    fn insert_in_another_block(&mut self, resource: ResourceId) {
        if !self.contains(resource) {
            *self |= &resource.into();
        }
    }

    #[inline]
    pub fn remove(&mut self, resource: ResourceId) {
        *self -= &resource.into();
    }

    #[inline]
    pub fn is_subset(&self, other: &ResourceSet) -> bool {
        !self.has_any(other, |own, other| own & !other)
    }

    #[inline]
    pub fn overlaps(&self, other: &ResourceSet) -> bool {
        self.has_any(other, |own, other| own & other)
    }

    /// Its resource, if it has exactly one.
    #[inline]
    pub fn only(&self) -> Option<ResourceId> {
        let &ResourceSet::One(block, mut bits) = self else { return None };
        bits.pop(block).filter(|_| bits.is_empty())
    }

    /// The lowest resource that is not also in `other`.
    #[inline]
    pub fn first_outside(&self, other: &ResourceSet) -> Option<ResourceId> {
        self.first_of(other, |own, other| own & !other)
    }

    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = ResourceId> + '_ {
        let (mut words, mut later_blocks) = match self {
            ResourceSet::One(_, bits) => (&bits.0[..], &[][..]),
            ResourceSet::Many(blocks) => (&[][..], &blocks[..]),
        };
        // The position of the first resource of the next word.
        let mut next = match self {
            ResourceSet::One(block, _) => usize::from(*block) * BLOCK,
            ResourceSet::Many(_) => 0,
        };
        let mut word = 0u64;
        iter::from_fn(move || {
            while word == 0 {
                if words.is_empty() {
                    let (block, bits) = later_blocks.split_off_first()?;
                    words = &bits.0;
                    next = usize::from(*block) * BLOCK;
                }
                word = *words.split_off_first()?;
                next += 64;
            }
            let index = next - 64 + word.trailing_zeros() as usize;
            word &= word - 1;
            NonZeroU16::new((index as u16).wrapping_add(1)).map(ResourceId)
        })
    }

    /// Its resources tile by tile, in order. No tile is empty.
    #[inline(always)]
    pub fn for_each_tile(&self, mut visit: impl FnMut(Tile)) {
        for (block, Bits(words)) in self.blocks() {
            for (position, mut word) in words.into_iter().enumerate() {
                let mut number = (usize::from(block) * BLOCK + position * 64) / TILE_RESOURCES;
                while word != 0 {
                    if word as u16 != 0 {
                        visit(Tile { number, members: word as u16 });
                    }
                    word >>= TILE_RESOURCES;
                    number += 1;
                }
            }
        }
    }

    #[inline]
    fn blocks(&self) -> impl Iterator<Item = (u8, Bits)> + '_ {
        (0..).map_while(move |position| match self {
            &ResourceSet::One(block, bits) => (position == 0).then_some((block, bits)),
            ResourceSet::Many(blocks) => blocks.get(position).copied(),
        })
    }

    #[inline]
    fn bits(&self, block: u8) -> &Bits {
        match self {
            ResourceSet::One(own, bits) if *own == block => bits,
            ResourceSet::One(..) => &Bits::NONE,
            ResourceSet::Many(blocks) => bits_among(blocks, block),
        }
    }

    /// Whether `operation` leaves any of its resources, given the matching bits of `other`.
    #[inline]
    fn has_any(&self, other: &ResourceSet, operation: impl Fn(u64, u64) -> u64 + Copy) -> bool {
        match self {
            ResourceSet::One(block, bits) => {
                !bits.combine(*other.bits(*block), operation).is_empty()
            }
            ResourceSet::Many(_) => self.first_of(other, operation).is_some(),
        }
    }

    /// The lowest of its resources that `operation` leaves, given the matching bits of `other`.
    #[inline]
    fn first_of(
        &self,
        other: &ResourceSet,
        operation: impl Fn(u64, u64) -> u64 + Copy,
    ) -> Option<ResourceId> {
        let first =
            |&(block, bits): &(u8, Bits)| bits.combine(*other.bits(block), operation).pop(block);
        match self {
            &ResourceSet::One(block, bits) => first(&(block, bits)),
            ResourceSet::Many(blocks) => blocks.iter().find_map(first),
        }
    }

    /// Keeps those of its resources that `operation` leaves, given the matching bits of `other`.
    #[inline]
    fn keep(&mut self, other: &ResourceSet, operation: impl Fn(u64, u64) -> u64 + Copy) {
        match self {
            ResourceSet::One(block, bits) => {
                *bits = bits.combine(*other.bits(*block), operation);
                if *block != 0 && bits.is_empty() {
                    *block = 0;
                }
            }
            ResourceSet::Many(_) => self.keep_blocks(other, operation),
        }
    }

    #[inline(never)]
    fn keep_blocks(&mut self, other: &ResourceSet, operation: impl Fn(u64, u64) -> u64 + Copy) {
        let ResourceSet::Many(blocks) = self else { return };
        blocks.retain_mut(|(block, bits)| {
            *bits = bits.combine(*other.bits(*block), operation);
            !bits.is_empty()
        });
        match blocks[..] {
            [] => *self = ResourceSet::EMPTY,
            [(block, bits)] => *self = ResourceSet::One(block, bits),
            _ => {}
        }
    }

    #[inline(never)]
    fn add_blocks(&mut self, other: &ResourceSet) {
        for (block, more) in other.blocks().filter(|(_, bits)| !bits.is_empty()) {
            let bits = self.bits(block).combine(more, |own, other| own | other);
            match self {
                ResourceSet::One(own, old) if *own == block || old.is_empty() => {
                    (*own, *old) = (block, bits)
                }
                ResourceSet::One(own, old) => {
                    let mut blocks = vec![(*own, *old), (block, bits)];
                    blocks.sort_unstable_by_key(|&(block, _)| block);
                    *self = ResourceSet::Many(blocks);
                }
                ResourceSet::Many(blocks) => match locate(blocks, block) {
                    Ok(at) => blocks[at].1 = bits,
                    Err(at) => blocks.insert(at, (block, bits)),
                },
            }
        }
    }
}

#[inline(never)]
fn bits_among(blocks: &[(u8, Bits)], wanted: u8) -> &Bits {
    locate(blocks, wanted).map_or(&Bits::NONE, |at| &blocks[at].1)
}

fn locate(blocks: &[(u8, Bits)], wanted: u8) -> Result<usize, usize> {
    blocks.binary_search_by_key(&wanted, |&(block, _)| block)
}

impl Default for ResourceSet {
    fn default() -> ResourceSet {
        ResourceSet::EMPTY
    }
}

impl BitAndAssign<&ResourceSet> for ResourceSet {
    #[inline]
    fn bitand_assign(&mut self, other: &ResourceSet) {
        self.keep(other, |own, other| own & other);
    }
}

impl SubAssign<&ResourceSet> for ResourceSet {
    #[inline]
    fn sub_assign(&mut self, other: &ResourceSet) {
        self.keep(other, |own, other| own & !other);
    }
}

impl BitOrAssign<&ResourceSet> for ResourceSet {
    #[inline]
    fn bitor_assign(&mut self, other: &ResourceSet) {
        match (&mut *self, other) {
            (ResourceSet::One(own, bits), &ResourceSet::One(block, more)) if *own == block => {
                *bits = bits.combine(more, |own, other| own | other)
            }
            _ => self.add_blocks(other),
        }
    }
}

impl BitAnd for &ResourceSet {
    type Output = ResourceSet;

    #[inline]
    fn bitand(self, other: &ResourceSet) -> ResourceSet {
        let is_shorter = matches!(self, ResourceSet::One(..));
        let (mut both, rest) =
            if is_shorter { (self.clone(), other) } else { (other.clone(), self) };
        both &= rest;
        both
    }
}

impl Sub for &ResourceSet {
    type Output = ResourceSet;

    #[inline]
    fn sub(self, other: &ResourceSet) -> ResourceSet {
        let mut rest = self.clone();
        rest -= other;
        rest
    }
}

impl From<ResourceId> for ResourceSet {
    #[inline]
    fn from(resource: ResourceId) -> ResourceSet {
        let (block, bits) = Bits::of(resource);
        ResourceSet::One(block, bits)
    }
}

impl FromIterator<ResourceId> for ResourceSet {
    fn from_iter<I: IntoIterator<Item = ResourceId>>(resources: I) -> ResourceSet {
        let mut set = ResourceSet::EMPTY;
        resources.into_iter().for_each(|resource| set.insert(resource));
        set
    }
}

/// A different resource from each of `choices`, if that is possible: a bipartite matching.
pub(crate) fn one_from_each(choices: &[ResourceSet]) -> Option<SmallVec<[ResourceId; 4]>> {
    /// Finds a resource for the choice at `index`, if need be by making another choose again.
    fn choose(
        index: usize,
        choices: &[ResourceSet],
        chosen: &mut [Option<ResourceId>],
        tried: &mut ResourceSet,
    ) -> bool {
        let unused = choices[index].iter().find(|&resource| !chosen.contains(&Some(resource)));
        let found = unused.or_else(|| {
            (&choices[index] - tried).iter().find(|&resource| {
                let is_new = !tried.contains(resource);
                tried.insert(resource);
                let holder = chosen.iter().position(|&held| held == Some(resource));
                is_new && holder.is_some_and(|holder| choose(holder, choices, chosen, tried))
            })
        });
        chosen[index] = found.or(chosen[index]);
        found.is_some()
    }
    let mut chosen = SmallVec::<[_; 4]>::from_elem(None, choices.len());
    let is_matched = (0..choices.len())
        .all(|index| choose(index, choices, &mut chosen, &mut ResourceSet::default()));
    is_matched.then(|| chosen.into_iter().flatten().collect())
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
            [0, 1, 63, 64, 255, 256, 257, 600, 65_534].map(|index| ResourceId::new(index).unwrap());
        let mut random = fastrand::Rng::with_seed(1);
        let bitmap = |set: BTreeSet<ResourceId>| set.into_iter().collect::<ResourceSet>();
        for _ in 0..2_000 {
            let [a, b]: [BTreeSet<_>; 2] =
                [(); 2].map(|()| pool.into_iter().filter(|_| random.u8(..3) == 0).collect());
            let (mut left, right) = (bitmap(a.clone()), bitmap(b.clone()));
            assert!(left.iter().eq(a.iter().copied()));
            let mut by_tile = Vec::new();
            left.for_each_tile(|tile| by_tile.extend(tile.resources().map(|(_, id)| id)));
            assert!(by_tile.iter().eq(&a));
            left.for_each_tile(|tile| {
                let own = (0..TILE_RESOURCES).filter(|&position| tile.mask()[position] != 0);
                assert!(own.eq(tile.resources().map(|(position, _)| position)));
            });
            assert!(pool.iter().all(|id| left.contains(*id) == a.contains(id)));
            assert_eq!((left.len(), left.is_empty()), (a.len(), a.is_empty()));
            assert_eq!(left.is_subset(&right), a.is_subset(&b));
            assert_eq!(left.overlaps(&right), !a.is_disjoint(&b));
            assert_eq!(left.only(), a.first().copied().filter(|_| a.len() == 1));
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
