//! The need for one resource.

use smallvec::SmallVec;

use super::{Direction, PAGE_SLOTS, PageNumber, ResourceId, ResourceSet, spread_down, spread_up};
use crate::model::{Length, Slot, Window};

/// The need for one of some resources, for as long as the appointment lasts and a little more.
///
/// ```text
///          start
///   before |     length     | after
///  ........|################|.......      all of this is the footprint
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Claim {
    pub resources: ResourceSet,
    pub before: Length,
    pub length: Length,
    pub after: Length,
    /// How much of the resource's capacity it takes.
    pub places: u32,
}

/// The claims of one appointment. Most have one, or a person and a room.
pub(crate) type Claims = SmallVec<[Claim; 2]>;

/// What a seated appointment takes of one resource.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Load {
    pub resource: ResourceId,
    /// Its own slots and its buffers.
    pub slots: Window,
    pub places: u32,
}

impl Claim {
    /// A claim for one place, in the appointment's own slots alone.
    pub fn new(resources: ResourceSet, length: Length) -> Claim {
        Claim { resources, before: Length(0), length, after: Length(0), places: 1 }
    }

    /// For how many slots it holds its resource, buffers included.
    #[inline]
    pub fn held(&self) -> Length {
        Length(self.before.0 + self.length.0 + self.after.0)
    }

    /// The slots for which the resource is held if the appointment begins at `start`.
    #[inline]
    pub fn footprint(&self, start: Slot) -> Window {
        self.footprints(Window::at(start, Length::ONE))
    }

    /// What it would take of `resource` if the appointment began at `start`.
    #[inline]
    pub fn load(&self, resource: ResourceId, start: Slot) -> Load {
        Load { resource, slots: self.footprint(start), places: self.places }
    }

    /// The slots that the footprints of all of `starts` add up to.
    #[inline]
    pub fn footprints(&self, starts: Window) -> Window {
        let slots = self.slots(starts);
        Window::new(slots.from.saturating_sub(self.before), slots.to.saturating_add(self.after))
    }

    /// The slots that the appointment itself could take if it began in `starts`.
    #[inline]
    pub fn slots(&self, starts: Window) -> Window {
        Window::new(starts.from, starts.to.saturating_add(self.length.0 - 1))
    }

    /// The starts at which the appointment lies wholly inside `window`.
    #[inline]
    pub fn starts_inside(&self, window: Window) -> Window {
        window.before(window.to.saturating_sub(self.length.0 - 1))
    }

    /// The starts at which the appointment itself, without its buffers, overlaps `window`.
    #[inline]
    pub fn starts_during(&self, window: Window) -> Window {
        Window::new(window.from.saturating_sub(self.length.0 - 1), window.to)
    }

    /// The starts at which the footprint overlaps `window`.
    #[inline]
    pub fn starts_meeting(&self, window: Window) -> Window {
        let reach = self.length.0 - 1 + self.after.0;
        Window::new(window.from.saturating_sub(reach), window.to.saturating_add(self.before))
    }
}

/// The footprints that a claim would have from each start of one page. It translates between slots
/// and *starts*, which are a word with a bit for each start of that page.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Footprints {
    pub page: PageNumber,
    /// How many slots a footprint has before its start, and how many after it.
    behind: u64,
    ahead: u64,
}

impl Footprints {
    /// The slots for which the resource is held, buffers included.
    #[inline]
    pub fn held(claim: &Claim, page: PageNumber) -> Footprints {
        Footprints { page, behind: claim.before.0, ahead: claim.length.0 - 1 + claim.after.0 }
    }

    /// The slots in which the appointment itself takes place.
    #[inline]
    pub fn attended(claim: &Claim, page: PageNumber) -> Footprints {
        Footprints { page, behind: 0, ahead: claim.length.0 - 1 }
    }

    /// The starts whose footprint ends after `slots` begin, and begins before they end.
    #[inline]
    pub fn meeting(self, slots: Window) -> u64 {
        let from = slots.from.saturating_sub(self.ahead);
        self.page.bits(Window::new(from, slots.to.saturating_add(self.behind)))
    }

    /// For each of `words` of the same page: the starts whose footprint meets any of its slots.
    #[inline(always)]
    pub fn meeting_here<const N: usize>(self, words: [u64; N]) -> [u64; N] {
        // Spreading one way and then the other would go wrong at the edges of the page.
        let mut starts = spread_down(words, self.ahead);
        if self.behind > 0 {
            starts
                .iter_mut()
                .zip(spread_up(words, self.behind))
                .for_each(|(starts, more)| *starts |= more);
        }
        starts
    }

    /// The same for `words` of the neighbouring page in this `direction`. The footprints must
    /// [reach](Footprints::reach) no further than that page.
    #[inline(always)]
    pub fn meeting_beside<const N: usize>(self, words: [u64; N], direction: Direction) -> [u64; N] {
        // Only the nearest slot matters, so it is as if all slots beyond that were taken too.
        match (direction, PAGE_SLOTS.saturating_sub(self.reach(direction) as u32)) {
            (_, PAGE_SLOTS) => [0; N],
            (Direction::Forward, shift) => words.map(|word| (word | word.wrapping_neg()) << shift),
            (Direction::Backward, shift) => {
                spread_down(words, PAGE_SLOTS.into()).map(|word| word >> shift)
            }
        }
    }

    /// How many slots a footprint has beyond its start, in this `direction`.
    #[inline]
    pub fn reach(self, direction: Direction) -> u64 {
        match direction {
            Direction::Forward => self.ahead,
            Direction::Backward => self.behind,
        }
    }

    /// From the beginning of the first footprint of `starts` to the end of the last. There must be
    /// at least one start.
    #[inline]
    pub fn span(self, starts: u64) -> Window {
        self.between(starts.trailing_zeros(), starts.ilog2())
    }

    /// The *compulsory part* of `starts`: the slots that are in the footprint of every one of them.
    /// There must be at least one start.
    #[inline]
    pub fn compulsory_part(self, starts: u64) -> Window {
        self.between(starts.ilog2(), starts.trailing_zeros())
    }

    /// From the beginning of the footprint of one start to the end of that of another.
    #[inline]
    fn between(self, first: u32, last: u32) -> Window {
        let from = self.page.slot(first).saturating_sub(self.behind);
        Window::new(from, self.page.slot(last).saturating_add(self.ahead + 1))
    }
}
