//! Verifies a schedule's invariant from its entries alone.

use super::{Handle, Invalid, Schedule, Status, Tree, WaitingList};

impl Schedule {
    /// Checks every appointment, and compares the indexes with ones built afresh.
    pub(crate) fn check(&self) -> Result<(), Invalid> {
        self.check_overlaps()?;
        let (mut tree, mut waiting) = (Tree::new(), WaitingList::default());
        for (handle, entry) in self.entries() {
            if self.find(entry.id.as_str()).map(|(found, _)| found) != Some(handle) {
                return Err(Invalid::appointment(&entry.id, "is not found under its id"));
            }
            match entry.status {
                Status::Seated(assignment) if !entry.terms.admits(assignment) => {
                    return Err(Invalid::appointment(
                        &entry.id,
                        "sits outside its windows or resources",
                    ));
                }
                Status::Seated(_) => tree.insert(handle, entry),
                Status::Waiting(_) => waiting.insert(handle, entry),
            }
        }
        if tree != self.tree || waiting != self.waiting {
            return Err(Invalid("an index disagrees with the appointments".into()));
        }
        self.check_plan()
    }

    /// Checks that nobody shares a seat, or is yet to begin on a closed one. Opening hours are
    /// left out, because a change to a time zone's rules can shift them under an appointment.
    fn check_overlaps(&self) -> Result<(), Invalid> {
        let stays =
            self.entries().flat_map(|(_, entry)| entry.stays().map(move |stay| (stay, entry)));
        let mut stays: Vec<_> = stays.collect();
        stays.sort_unstable_by_key(|&(stay, _)| stay);
        for (index, &((resource, held), entry)) in stays.iter().enumerate() {
            if stays
                .get(index + 1)
                .is_some_and(|&(next, _)| next.0 == resource && next.1.overlaps(held))
            {
                return Err(Invalid::appointment(&entry.id, "shares a seat"));
            }
            let is_closed = !self.catalog.in_service().contains(resource)
                || self.closed_windows(resource, held).next().is_some();
            if is_closed && entry.slots().is_some_and(|slots| slots.from >= self.now()) {
                return Err(Invalid::appointment(&entry.id, "sits on a closed resource"));
            }
        }
        Ok(())
    }

    /// Checks the paper's invariants, and that each of the plan's jobs is an appointment.
    pub(crate) fn check_plan(&self) -> Result<(), Invalid> {
        let Some(plan) = self.plan() else { return Ok(()) };
        plan.check().map_err(|broken| Invalid(format!("in the plan, {broken}")))?;
        if plan
            .jobs()
            .all(|(job, _)| Handle::of_job(job).and_then(|handle| self.entry(handle)).is_some())
        {
            return Ok(());
        }
        Err(Invalid("the plan has a job that is no appointment".into()))
    }

    /// Whether the two hold the same, and so will decide alike.
    pub(crate) fn is_same_as(&self, other: &Schedule) -> bool {
        let job = |schedule: &Schedule, handle: Handle| schedule.plan()?.job(handle.job());
        self.header() == other.header()
            && self.entries().eq(other.entries())
            && self.entries().all(|(handle, _)| job(self, handle) == job(other, handle))
    }
}
