//! Time as bits.
//!
//! Time is cut into *pages* of 64 slots, so that one word can say something about every slot of a
//! page. Bit 0 is the earliest slot. Finding room is then a few shifts:
//!
//! ```text
//! slot                 0 1 2 3 4 5 6 7
//! busy                 . . x . . . x .
//! busy, shifted by 1   . x . . . x . .
//! busy, shifted by 2   x . . . x . . .
//! all three, ORed      x x x . x x x .      three slots are free only from slot 3
//! ```

use smallvec::SmallVec;

use crate::model::{Slot, Window};

/// The slots in a page, which are the bits in a word.
pub(crate) const PAGE_SLOTS: u32 = u64::BITS;

/// Which page of time is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct PageNumber(u64);

impl PageNumber {
    /// The page that `slot` is in.
    #[inline]
    pub fn of(slot: Slot) -> PageNumber {
        PageNumber(slot.0 / u64::from(PAGE_SLOTS))
    }

    /// How many pages come before it.
    pub fn index(self) -> u64 {
        self.0
    }

    /// The slot that the bit at this `position` stands for.
    #[inline]
    pub fn slot(self, position: u32) -> Slot {
        Slot(self.0 * u64::from(PAGE_SLOTS) + u64::from(position))
    }

    #[inline]
    pub fn slots(self) -> Window {
        Window::at(self.slot(0), u64::from(PAGE_SLOTS))
    }

    /// The bits of those slots of `window` that are in this page.
    #[inline]
    pub fn bits(self, window: Window) -> u64 {
        self.bits_before(window.to) & !self.bits_before(window.from)
    }

    #[inline]
    fn bits_before(self, slot: Slot) -> u64 {
        low_bits(slot.0.saturating_sub(self.slot(0).0).min(PAGE_SLOTS.into()) as u32)
    }
}

/// A word whose lowest `count` bits are set.
#[inline]
pub(crate) fn low_bits(count: u32) -> u64 {
    !u64::MAX.unbounded_shl(count)
}

/// The positions of the bits that are set in `word`, from the lowest up.
#[inline]
pub(crate) fn each_bit(mut word: u64) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || {
        let position = (word != 0).then(|| word.trailing_zeros())?;
        word &= word - 1;
        Some(position)
    })
}

/// In each of `words`, sets every bit that is at most `distance` below a bit that is set.
#[inline(always)]
pub(crate) fn spread_down<const N: usize>(words: [u64; N], distance: u64) -> [u64; N] {
    spread(words, distance, |word, by| word >> by)
}

/// In each of `words`, sets every bit that is at most `distance` above a bit that is set.
#[inline(always)]
pub(crate) fn spread_up<const N: usize>(words: [u64; N], distance: u64) -> [u64; N] {
    spread(words, distance, |word, by| word << by)
}

#[inline(always)]
fn spread<const N: usize>(
    mut words: [u64; N],
    distance: u64,
    shift: impl Fn(u64, u32) -> u64,
) -> [u64; N] {
    let mut left = distance.min(63) as u32;
    // Each shift halves the distance that is left, so even 63 slots take only six shifts.
    while left > 0 {
        let by = left.div_ceil(2);
        words.iter_mut().for_each(|word| *word |= shift(*word, by));
        left -= by;
    }
    words
}

/// A number for each slot of a page, such as how many places are taken in it.
///
/// The numbers are stored in binary, with one word for each binary digit. So a few operations on
/// words add to all slots of an appointment at once, or compare all 64 numbers with a limit.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Counts {
    /// The lowest digit comes first. The last word is never 0.
    digits: SmallVec<[u64; 6]>,
}

impl Counts {
    /// One in each of `slots`, and nothing elsewhere.
    pub fn ones(slots: u64) -> Counts {
        Counts { digits: Some(slots).filter(|&slots| slots != 0).into_iter().collect() }
    }

    /// Whether any number is greater than 1.
    pub fn has_several(&self) -> bool {
        self.digits.len() > 1
    }

    /// Adds `amount` in each of `slots`.
    #[inline]
    pub fn add(&mut self, slots: u64, mut amount: u32) {
        let mut carry = 0;
        for digit in &mut self.digits {
            let added = if amount & 1 == 1 { slots } else { 0 };
            let sum = *digit ^ added ^ carry;
            carry = *digit & added | (*digit ^ added) & carry;
            *digit = sum;
            amount >>= 1;
        }
        while carry != 0 || amount != 0 && slots != 0 {
            let added = if amount & 1 == 1 { slots } else { 0 };
            self.digits.push(added ^ carry);
            carry &= added;
            amount >>= 1;
        }
    }

    /// Takes away an `amount` that was added in each of `slots`.
    #[inline]
    pub fn subtract(&mut self, slots: u64, mut amount: u32) {
        let mut borrow = 0;
        for digit in &mut self.digits {
            let taken = if amount & 1 == 1 { slots } else { 0 };
            let difference = *digit ^ taken ^ borrow;
            borrow = !*digit & taken | !(*digit ^ taken) & borrow;
            *digit = difference;
            amount >>= 1;
        }
        while self.digits.last() == Some(&0) {
            self.digits.pop();
        }
    }

    /// The slots whose number is greater than `limit`.
    #[inline]
    pub fn above(&self, mut limit: u64) -> u64 {
        // From the lowest digit up, a higher digit overrules the lower ones where it differs.
        let mut above = 0;
        for &digit in &self.digits {
            above = if limit & 1 == 1 { above & digit } else { above | digit };
            limit >>= 1;
        }
        if limit == 0 { above } else { 0 }
    }

    /// The number in the slot at this position.
    pub fn at(&self, position: u32) -> u64 {
        self.digits.iter().rev().fold(0, |number, digit| number << 1 | digit >> position & 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_behave_like_a_number_for_each_slot() {
        let mut random = fastrand::Rng::with_seed(1);
        let (mut counts, mut numbers, mut added) = (Counts::default(), [0i64; 64], Vec::new());
        for _ in 0..2_000 {
            let (slots, change) = if added.len() > random.usize(..12) {
                let (slots, amount) = added.swap_remove(random.usize(..added.len()));
                counts.subtract(slots, amount);
                (slots, -i64::from(amount))
            } else {
                let (slots, amount) =
                    (random.u64(..), 1 + random.u32(..1_000) / random.u32(1..500));
                counts.add(slots, amount);
                added.push((slots, amount));
                (slots, amount.into())
            };
            each_bit(slots).for_each(|slot| numbers[slot as usize] += change);

            let limit = (numbers[random.usize(..64)] - random.i64(0..2)).max(0);
            for (slot, &number) in (0..).zip(&numbers) {
                assert_eq!(counts.at(slot), number as u64);
                assert_eq!(counts.above(limit as u64) >> slot & 1 == 1, number > limit);
            }
        }
        added.into_iter().for_each(|(slots, amount)| counts.subtract(slots, amount));
        assert_eq!(counts, Counts::default());
    }

    #[test]
    fn spreading_reaches_exactly_as_far_as_it_should() {
        for (position, distance) in (0..64).flat_map(|bit| (0..70).map(move |far| (bit, far))) {
            let below = !low_bits(u32::saturating_sub(position, distance)) & low_bits(position + 1);
            assert_eq!(spread_down([1 << position], distance.into()), [below]);
            let above = low_bits(position + distance + 1) & !low_bits(position);
            assert_eq!(spread_up([1 << position], distance.into()), [above]);
        }
    }
}
