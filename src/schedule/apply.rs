//! The one way to change a schedule: applying a delta, after checking all of it.

use smallvec::SmallVec;

use super::{Delta, Handle, Invalid, Schedule, Update};
use crate::model::Seq;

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
                entry.terms.set(update.terms.iter().cloned());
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
}
