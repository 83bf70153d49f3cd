//! The one way to change a schedule: applying a delta, after checking all of it.

use std::sync::Arc;

use smallvec::SmallVec;

use super::{Amendment, Delta, Entry, Handle, Invalid, ResourceId, ResourceSet, Schedule, Update};
use crate::model::{Choose, Seq, Slot, Window};

impl Schedule {
    /// Applies all of `delta`, or nothing if it would break the schedule's invariant.
    ///
    /// Closures, pins and the clock are the scheduler's to respect, so that replaying needs no
    /// calendar.
    pub(crate) fn apply(&mut self, delta: &Delta) -> Result<(), Invalid> {
        let Some(amendment) = &delta.amendment else { return self.apply_to_appointments(delta) };
        if delta.names_nobody() {
            return self.amend(amendment).and_then(|()| self.apply_to_appointments(delta));
        }
        // Whether the appointments fit depends on the amendment.
        let mut overlay = self.clone();
        overlay.amend(amendment)?;
        overlay.apply_to_appointments(delta)?;
        *self = overlay;
        self.settle();
        Ok(())
    }

    fn apply_to_appointments(&mut self, delta: &Delta) -> Result<(), Invalid> {
        self.validate(delta)?;
        if let Some(plan) = self.plan.as_mut().filter(|_| !delta.plan.is_empty()) {
            plan.restore(&delta.plan).map_err(|broken| Invalid(broken.to_string()))?;
        }

        // Everyone gets up before anyone sits down.
        let reseated: SmallVec<[bool; 16]> =
            delta.updated.iter().map(|update| self.lift(update)).collect();
        for handle in
            delta.cancelled.iter().map(|&(handle, _)| handle).chain(delta.purged.iter().copied())
        {
            self.unindex(handle);
            self.table.remove(handle);
            self.mark_unsaved(handle);
        }
        for (update, is_reseated) in delta.updated.iter().zip(reseated) {
            if let Some(entry) = self.table.get_mut(update.handle) {
                (entry.status, entry.revision) = (update.status.clone(), update.revision);
                update.terms.iter().for_each(|term| entry.terms.set(term.clone()));
            }
            if is_reseated {
                self.index(update.handle);
            }
            self.mark_unsaved(update.handle);
        }
        for (handle, entry) in &delta.added {
            self.table.insert(*handle, entry.clone());
            self.index(*handle);
            self.mark_unsaved(*handle);
        }
        let jobs = delta.plan.jobs.iter().filter_map(|&(job, _)| Handle::of_job(job));
        jobs.for_each(|handle| self.mark_unsaved(handle));

        let expired = Seq(delta.seq.0.saturating_sub(self.settings().retention));
        self.progress.expired = self.progress.expired.max(expired);
        if let Some(now) = delta.now {
            (self.workloads, self.progress.now) = (self.workloads(now), now);
        }
        self.progress.seq = delta.seq;
        Ok(())
    }

    /// Takes an appointment out of the indexes if `update` concerns them, and tells whether it did.
    fn lift(&mut self, update: &Update) -> bool {
        let is_moved = self.entry(update.handle).is_some_and(|entry| entry.status != update.status);
        let concerns_indexes = is_moved || !update.terms.is_empty();
        if concerns_indexes {
            self.unindex(update.handle);
        }
        concerns_indexes
    }

    fn mark_unsaved(&mut self, handle: Handle) {
        let page = handle.page();
        if self.last_unsaved.replace(page) != Some(page) && !self.unsaved.contains(&page) {
            self.unsaved.insert(page);
        }
    }

    fn amend(&mut self, amendment: &Amendment) -> Result<(), Invalid> {
        self.catalog.validate(amendment)?;
        self.proof = None;
        let (count, shared) = (self.catalog.resources().len(), self.catalog.shared().clone());
        let resolve = |named: &Option<ResourceSet>| {
            named.clone().unwrap_or_else(|| (0..=count).filter_map(ResourceId::new).collect())
        };
        match amendment {
            Amendment::Close(named, window) => {
                Arc::make_mut(&mut self.closures).insert(*window, &resolve(named))
            }
            Amendment::Reopen(named, window) => {
                Arc::make_mut(&mut self.closures).remove(*window, &resolve(named))
            }
            Amendment::Rewind(stranded_until) => self.progress.stranded_until = *stranded_until,
            _ => Arc::make_mut(&mut self.catalog).amend(amendment),
        }
        // A new resource inherits the closures of "those yet to be added", and passes them on.
        if self.catalog.resources().len() > count
            && let [Some(new), Some(next)] = [count, count + 1].map(ResourceId::new)
        {
            let pass_on = |closed: &mut ResourceSet| {
                if closed.contains(new) {
                    closed.insert(next)
                }
            };
            Arc::make_mut(&mut self.closures).update(Window::ALL, pass_on);
        }
        let newly_shared = self.catalog.shared() - &shared;
        for handle in self.seated_in(Window::ALL, Some(&newly_shared)) {
            let loads = self.table.get(handle).into_iter().flat_map(Entry::loads);
            for (resource, slots, places) in
                loads.filter(|&(resource, ..)| newly_shared.contains(resource))
            {
                self.loads.change(resource, slots, places.into());
            }
        }
        if (self.settings().choose == Choose::LeastBusy) != self.workloads.is_some() {
            self.workloads = self
                .workloads
                .is_none()
                .then(|| self.recount(Default::default(), Slot::MAX, self.now()));
        }
        Ok(())
    }
}
