//! The one way to change a schedule: applying a delta, after checking all of it.

use std::ops::ControlFlow;
use std::sync::Arc;

use smallvec::SmallVec;

use super::{
    Amendment, Assignment, Delta, Entry, Handle, Invalid, ResourceId, ResourceSet, Schedule,
    Status, Terms, Update,
};
use crate::model::{Id, Seq, Window, limits};

impl Schedule {
    /// Applies all of `delta`, or nothing if it would break the schedule's invariant.
    ///
    /// Closures, pins and the clock are the scheduler's to respect, so that replaying needs no
    /// calendar.
    pub(crate) fn apply(&mut self, delta: &Delta) -> Result<(), Invalid> {
        self.validate(delta)?;
        if let Some(plan) = self.plan.as_mut().filter(|_| !delta.plan.is_empty()) {
            plan.restore(&delta.plan).map_err(|broken| Invalid(broken.to_string()))?;
        }
        delta.amendment.iter().for_each(|amendment| self.amend(amendment));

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
        self.progress.now = delta.now.unwrap_or(self.progress.now);
        self.progress.seq = delta.seq;
        Ok(())
    }

    /// Whether `delta` fits this schedule. The plan has checks of its own.
    pub(crate) fn validate(&self, delta: &Delta) -> Result<(), Invalid> {
        let resources = self.catalog.validate(delta.amendment.as_deref())?;
        let named = self.validate_names(delta)?;
        let mut stays = SmallVec::<[(ResourceId, Window, &Id); 4]>::new();
        let mut claim = |id, terms: &Terms, status: &Status| {
            let Some(assignment) = status.assignment() else { return Ok(()) };
            validate_assignment(id, terms, assignment, resources)?;
            stays.extend(terms.stays(assignment).map(|(resource, slots)| (resource, slots, id)));
            Ok(())
        };
        for (_, entry) in &delta.added {
            claim(&entry.id, &entry.terms, &entry.status)?;
        }
        for Update { handle, id, from, status, terms, .. } in &delta.updated {
            let entry =
                self.entry(*handle).filter(|entry| (&entry.id, entry.assignment()) == (id, *from));
            let entry =
                entry.ok_or_else(|| Invalid::appointment(id, "is not where it is moved from"))?;
            claim(id, &entry.terms.with(terms), status)?;
        }

        stays.sort_unstable_by_key(|&(resource, slots, _)| (resource, slots));
        let among_themselves =
            stays.windows(2).find(|pair| pair[0].0 == pair[1].0 && pair[0].1.overlaps(pair[1].1));
        let meets_another = |&&(resource, slots, _): &&(ResourceId, Window, &Id)| {
            let stays_put = |_, cell: super::Cell| match named.binary_search(&cell.handle) {
                Ok(_) => ControlFlow::Continue(()),
                Err(_) => ControlFlow::Break(()),
            };
            self.tree.is_taken(resource, slots)
                && self.tree.visit(slots, Some(&resource.into()), |_| true, stays_put).is_break()
        };
        match among_themselves.map(|pair| &pair[1]).or_else(|| stays.iter().find(meets_another)) {
            Some((_, _, id)) => Err(Invalid::appointment(id, "would share a seat")),
            None => Ok(()),
        }
    }

    /// Checks that the appointments which `delta` names are there, or are new, as it says. Returns
    /// their handles in order.
    fn validate_names(&self, delta: &Delta) -> Result<SmallVec<[Handle; 8]>, Invalid> {
        let mut named = SmallVec::<[Handle; 8]>::from_slice(&delta.purged);
        named.extend(delta.cancelled.iter().map(|&(handle, _)| handle));
        let mut is_sound = named.iter().all(|&handle| self.entry(handle).is_some());
        let mut ids = SmallVec::<[&Id; 1]>::new();
        for (handle, entry) in &delta.added {
            is_sound &= (handle.0 as usize) < limits::APPOINTMENTS
                && self.entry(*handle).is_none()
                && self.find(entry.id.as_str()).is_none();
            named.push(*handle);
            ids.push(&entry.id);
        }
        named.extend(delta.updated.iter().map(|update| update.handle));
        named.sort_unstable();
        ids.sort_unstable();
        let is_appointment =
            |handle| self.entry(handle).is_some() || named.binary_search(&handle).is_ok();
        is_sound &=
            named.is_sorted_by(|a, b| a < b)
                && ids.is_sorted_by(|a, b| a < b)
                && (self.plan.is_some() || delta.plan.is_empty())
                && delta.plan.jobs.iter().all(|&(id, job)| {
                    job.is_none() || Handle::of_job(id).is_some_and(is_appointment)
                });
        if is_sound {
            Ok(named)
        } else {
            Err(Invalid("it names an appointment that is missing, or one twice".into()))
        }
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

    /// Enters an appointment in the tree or on the waiting list. Its seats must be free.
    pub(super) fn index(&mut self, handle: Handle) {
        match self.table.get(handle) {
            Some(entry @ Entry { status: Status::Seated(_), .. }) => {
                self.tree.insert(handle, entry)
            }
            Some(entry) => self.waiting.insert(handle, entry),
            None => {}
        }
    }

    fn unindex(&mut self, handle: Handle) {
        let Some(entry) = self.table.get(handle) else { return };
        let Some(slots) = entry.slots() else { return self.waiting.remove(handle, entry) };
        self.tree.remove(handle, entry, &|other| self.table.get(other));
        self.proof.take_if(|proof| proof.rests_on(slots));
    }

    fn mark_unsaved(&mut self, handle: Handle) {
        let page = handle.page();
        if !self.unsaved.contains(&page) {
            self.unsaved.insert(page);
        }
    }

    fn amend(&mut self, amendment: &Amendment) {
        self.proof = None;
        let count = self.catalog.resources().len();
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
    }
}

/// Whether the terms admit `assignment`, in a database that has had so many `resources`.
pub(super) fn validate_assignment(
    id: &Id,
    terms: &Terms,
    assignment: Assignment,
    resources: usize,
) -> Result<(), Invalid> {
    if terms.admits(assignment)
        && assignment.resources().all(|resource| resource.index() < resources)
    {
        return Ok(());
    }
    Err(Invalid::appointment(id, "is seated outside its windows or resources"))
}
