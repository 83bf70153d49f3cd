//! Reads what is free at many starts in a row, as a booking page asks. It makes one pass over the
//! index for each stretch of opening hours.

use super::{Block, Claim, Direction, ResourceSet, Schedule, SeatSet};
use crate::model::{Length, Slot, Window};

/// The most starts in a strip, and the longest footprint for which one is quicker than asking
/// about each start.
pub(crate) const STRIP: Length = Length(192);

/// The resources that are taken or closed in each of some slots. One serves many reads.
pub(crate) struct Strip {
    slots: Window,
    blocked: Vec<ResourceSet>,
}

impl Schedule {
    /// Reports in order those of `starts` at which some resources could serve `claim` without moving
    /// anyone, and those resources. None of them may have a capacity, and `strip` takes memory for
    /// every slot that is covered.
    pub(crate) fn free_along(
        &self,
        claim: &Claim,
        starts: Window,
        strip: &mut Strip,
        mut report: impl FnMut(Slot, &ResourceSet),
    ) {
        let mut open = SeatSet::default();
        for shift in self.catalog.shifts() {
            let resources = &shift.resources & &claim.resources;
            if !resources.is_empty() {
                let runs = Window::joined(self.hours_in(shift, claim.slots(starts)).collect(), 0);
                runs.into_iter().for_each(|run| open.insert(claim.starts_inside(run), &resources));
            }
        }
        for Block { window: starts, resources } in open.blocks(starts) {
            let slots = claim.footprints(starts);
            strip.reset(slots);
            self.tree.each_taken(slots, |slots, taken| strip.block(slots, taken));
            for (slots, closed) in self.closed().stretches(slots, Direction::Forward) {
                strip.block(slots, closed);
            }
            for start in (starts.from.0..starts.to.0).map(Slot) {
                let mut free = resources.clone();
                strip.part(claim.footprint(start)).iter().for_each(|blocked| free -= blocked);
                if !free.is_empty() {
                    report(start, &free);
                }
            }
        }
    }
}

impl Strip {
    pub const EMPTY: Strip = Strip { slots: Window::NONE, blocked: Vec::new() };

    fn reset(&mut self, slots: Window) {
        self.slots = slots;
        self.blocked.clear();
        self.blocked.resize_with(slots.length().0 as usize, ResourceSet::default);
    }

    #[inline]
    fn block(&mut self, slots: Window, resources: &ResourceSet) {
        if !resources.is_empty() {
            self.part(slots).iter_mut().for_each(|blocked| *blocked |= resources);
        }
    }

    #[inline]
    fn part(&mut self, slots: Window) -> &mut [ResourceSet] {
        let (slots, first) = (slots.intersection(self.slots), self.slots.from.0);
        let positions = (slots.from.0 - first) as usize..slots.to.0.saturating_sub(first) as usize;
        self.blocked.get_mut(positions).unwrap_or_default()
    }
}
