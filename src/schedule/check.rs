//! Verifies a schedule's invariant from its entries alone.

use super::{Invalid, Schedule, Standing, Tree, WaitingList};
use crate::model::Window;

impl Schedule {
    /// Checks every appointment, and compares the indexes with ones built afresh.
    pub(crate) fn check(&self) -> Result<(), Invalid> {
        self.check_overlaps()?;
        let (mut tree, mut waiting) = (Tree::new(), WaitingList::default());
        for (handle, entry) in self.entries().iter() {
            if self.find(entry.id.as_str()).map(|found| found.0) != Some(handle) {
                return Err(Invalid::entry(entry, "is not found under its id"));
            }
            match &entry.standing {
                Standing::Seated(place) if !entry.terms.admits(*place) => {
                    return Err(Invalid::entry(entry, "sits outside its windows or resources"));
                }
                // That all seats are free has been checked without the tree.
                Standing::Seated(place) => _ = tree.insert(handle, entry, *place),
                Standing::Waiting(wait) => waiting.insert(handle, entry, wait),
                Standing::Lifted => return Err(Invalid::entry(entry, "neither sits nor waits")),
            }
        }
        if tree != self.tree || waiting != self.waiting {
            return Err(Invalid("an index disagrees with the appointments".into()));
        }
        Ok(())
    }

    /// Checks that nobody shares a seat, or is yet to begin on a closed one. Opening hours are
    /// left out, because a change to a time zone's rules can shift them under an appointment.
    fn check_overlaps(&self) -> Result<(), Invalid> {
        let mut seated: Vec<_> = (self.entries().iter())
            .filter_map(|(_, entry)| Some((entry.place()?.lane, entry.slots()?, entry)))
            .collect();
        seated.sort_unstable_by_key(|&(lane, slots, _)| (lane, slots));
        let mut previous = None;
        for (lane, slots, entry) in seated {
            if previous
                .is_some_and(|(it, before): (_, Window)| it == lane && before.overlaps(slots))
            {
                return Err(Invalid::entry(entry, "shares a seat"));
            }
            let is_closed = !self.roster.in_service().contains(lane)
                || self.closures.blocks(slots).any(|block| block.lanes.contains(lane));
            if is_closed && slots.from >= self.now() {
                return Err(Invalid::entry(entry, "sits on a closed resource"));
            }
            previous = Some((lane, slots));
        }
        Ok(())
    }
}
