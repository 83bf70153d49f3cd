//! Reads what is free at many starts in a row, as a booking page asks, in one pass over the index.

use super::{Claim, Direction, ResourceSet, Schedule};
use crate::model::{Length, Slot, Window};

/// The most starts in a strip, and the longest footprint for which one is quicker than asking
/// about each start.
pub(crate) const STRIP: Length = Length(192);

impl Schedule {
    /// For each of `starts`, the resources that could serve `claim` without moving anyone. None of
    /// its resources may have a capacity, and it takes memory for every slot that it covers.
    pub(crate) fn free_along(
        &self,
        claim: &Claim,
        starts: Window,
    ) -> impl Iterator<Item = (Slot, ResourceSet)> {
        let mut open = Strip::new(starts);
        for shift in self.catalog.shifts() {
            let resources = &shift.resources & &claim.resources;
            if !resources.is_empty() {
                let runs = Window::joined(self.hours_in(shift, claim.slots(starts)).collect(), 0);
                runs.into_iter().for_each(|run| open.add(claim.starts_inside(run), &resources));
            }
        }
        let mut blocked = Strip::new(claim.footprints(starts));
        self.tree.each_taken(blocked.slots, |slots, taken| blocked.add(slots, taken));
        for (slots, closed) in self.closed().stretches(blocked.slots, Direction::Forward) {
            blocked.add(slots, closed);
        }
        let open = (starts.from.0..starts.to.0).map(Slot).zip(open.sets);
        open.filter(|(_, open)| !open.is_empty()).map(move |(start, mut free)| {
            blocked.part(claim.footprint(start)).iter().for_each(|blocked| free -= blocked);
            (start, free)
        })
    }
}

/// A set of resources for each of some slots.
struct Strip {
    slots: Window,
    sets: Vec<ResourceSet>,
}

impl Strip {
    fn new(slots: Window) -> Strip {
        Strip { slots, sets: (0..slots.length().0).map(|_| ResourceSet::EMPTY).collect() }
    }

    #[inline]
    fn add(&mut self, slots: Window, resources: &ResourceSet) {
        if !resources.is_empty() {
            self.part(slots).iter_mut().for_each(|set| *set |= resources);
        }
    }

    #[inline]
    fn part(&mut self, slots: Window) -> &mut [ResourceSet] {
        let (slots, first) = (slots.intersection(self.slots), self.slots.from.0);
        let positions = (slots.from.0 - first) as usize..slots.to.0.saturating_sub(first) as usize;
        self.sets.get_mut(positions).unwrap_or_default()
    }
}
