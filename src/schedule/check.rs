//! Verifies a schedule's invariant from its entries alone.

use super::validation::clash;
use super::{Closures, Entry, Handle, Invalid, Schedule, Tree};

impl Schedule {
    /// Checks every appointment, and compares the indexes with ones built afresh.
    pub(crate) fn check(&self) -> Result<(), Invalid> {
        self.check_overlaps()?;
        let mut fresh = self.clone();
        fresh.clients.visits = Default::default();
        (fresh.tree, fresh.workloads) =
            (Tree::new(), self.workloads.as_ref().map(|_| Default::default()));
        (fresh.waiting, fresh.loads, fresh.census, fresh.holds, fresh.series) = Default::default();
        for (handle, entry) in self.entries() {
            if self.find(entry.id.as_str()).map(|(found, _)| found) != Some(handle) {
                return Err(Invalid::appointment(&entry.id, "is not found under its id"));
            }
            self.check_seat(entry)?;
            fresh.index(handle);
        }
        let agree = (&fresh.tree, &fresh.waiting, &fresh.loads)
            == (&self.tree, &self.waiting, &self.loads)
            && (&fresh.clients.visits, &fresh.workloads, fresh.census)
                == (&self.clients.visits, &self.workloads, self.census)
            && (&fresh.holds, &fresh.series) == (&self.holds, &self.series)
            && self.closures
                == Closures::new(
                    self.closures.layers().map(|(name, seats)| (name.cloned(), seats.clone())),
                );
        if !agree {
            return Err(Invalid("an index disagrees with the appointments".into()));
        }
        self.check_plan()
    }

    /// Checks that nobody shares a client, or a resource that has no capacity.
    fn check_overlaps(&self) -> Result<(), Invalid> {
        let (mut stays, mut visits) = (Vec::new(), Vec::new());
        for (entry, slots) in self.entries().filter_map(|(_, entry)| Some((entry, entry.slots()?)))
        {
            let exclusive =
                entry.stays().filter(|&(resource, _)| !self.catalog.shared().contains(resource));
            stays.extend(exclusive.map(|(resource, held)| (resource, held, &entry.id)));
            visits.extend(entry.terms.clients().iter().map(|client| (client, slots, &entry.id)));
        }
        let found = clash(&mut stays, |_, _| false).or_else(|| clash(&mut visits, |_, _| false));
        found.map_or(Ok(()), |id| Err(Invalid::appointment(id, "shares a seat or a client")))
    }

    /// Opening hours, and a step in a calendar, are left out: a change to a time zone's rules can
    /// shift them under an appointment.
    fn check_seat(&self, entry: &Entry) -> Result<(), Invalid> {
        let Some(seat) = entry.assignment() else { return Ok(()) };
        self.validate_seat(&entry.id, &entry.terms, seat)?;
        let problem = if self.settings().calendar.is_none()
            && !self.catalog.is_on_step(entry.terms.step(), seat.start)
        {
            "starts off its step"
        } else if seat.start < self.now().max(self.progress.stranded_until) {
            return Ok(());
        } else if self.is_overloaded(entry) {
            "sits beyond a capacity"
        } else if entry.terms.claims(&self.catalog).iter().zip(entry.stays()).any(
            |(claim, (resource, held))| {
                !claim.resources.contains(resource)
                    || self.closed_windows(resource, held).next().is_some()
            },
        ) {
            "sits on a resource that is closed to it"
        } else {
            return Ok(());
        };
        Err(Invalid::appointment(&entry.id, problem))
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
