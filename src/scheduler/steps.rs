//! Nets the steps of a decision into one delta.
//!
//! Someone whom one step moves and a later step moves on has moved once, and someone who ends up
//! where they began has not moved at all.

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;

use crate::model::Revision;
use crate::schedule::{Delta, Handle, Schedule, Status, Update};

/// What an update replaces.
pub(super) struct Before(Status, Revision);

#[derive(Default)]
pub(super) struct StepLog {
    /// The steps run together, so it may update one appointment several times.
    pub sum: Delta,
    /// One for each update.
    before: Vec<Before>,
    steps: usize,
}

impl StepLog {
    /// What `step` would replace.
    #[inline]
    pub fn before(step: &Delta, schedule: &Schedule) -> Vec<Before> {
        if step.updated.is_empty() {
            return Vec::new();
        }
        let entries = step.updated.iter().filter_map(|update| schedule.entry(update.handle));
        entries.map(|entry| Before(entry.status.clone(), entry.revision)).collect()
    }

    /// Takes what is in `step`.
    #[inline]
    pub fn push(&mut self, step: &mut Delta, before: Vec<Before>) {
        if self.steps > 0 {
            return self.extend(StepLog { sum: std::mem::take(step), before, steps: 1 });
        }
        std::mem::swap(&mut self.sum, step);
        self.before = before;
        self.steps = 1;
    }

    pub fn extend(&mut self, later: StepLog) {
        if self.steps == 0 {
            *self = later;
            return;
        }
        let Delta { seq: _, now, amendment, added, updated, cancelled, purged, plan, via, remarks } =
            later.sum;
        let sum = &mut self.sum;
        (sum.now, sum.via, sum.amendment) =
            (now.or(sum.now), via.or(sum.via), amendment.or(sum.amendment.take()));
        sum.remarks = remarks.or(sum.remarks.take());
        sum.added.extend(added);
        sum.updated.extend(updated);
        sum.cancelled.extend(cancelled);
        sum.purged.extend(purged);
        if !plan.is_empty() {
            sum.plan.extend(plan);
        }
        self.before.extend(later.before);
        self.steps += later.steps;
    }

    /// Turns the sum into the net delta of a request that names `subjects`. Each step has raised the
    /// revisions of the appointments that it moved, so this returns the updates that correct those in
    /// `schedule`.
    #[inline]
    pub fn net(&mut self, subjects: &[Handle], schedule: &Schedule) -> Vec<Update> {
        if self.steps < 2 { Vec::new() } else { self.net_several(subjects, schedule) }
    }

    fn net_several(&mut self, subjects: &[Handle], schedule: &Schedule) -> Vec<Update> {
        let delta = &mut self.sum;
        let before = std::mem::take(&mut self.before);
        let (mut firsts, mut positions) =
            (Vec::<(Update, Before)>::new(), HashMap::<Handle, usize>::new());
        for (update, before) in std::mem::take(&mut delta.updated).into_iter().zip(before) {
            match positions.entry(update.handle) {
                Entry::Occupied(position) => {
                    let (first, _) = &mut firsts[*position.get()];
                    first.status = update.status;
                    first.terms.extend(update.terms);
                }
                Entry::Vacant(position) => {
                    position.insert(firsts.len());
                    firsts.push((update, before));
                }
            }
        }
        let mut corrections = Vec::new();
        for (mut update, Before(status, revision)) in firsts {
            let added = delta.added.iter_mut().find(|(handle, _)| *handle == update.handle);
            let is_subject = subjects.contains(&update.handle);
            let is_revised = update.status.assignment() != update.from
                || is_subject && update.revision > revision;
            update.revision =
                if is_revised && added.is_none() { revision.next() } else { revision };
            if let Some(entry) =
                schedule.entry(update.handle).filter(|entry| entry.revision != update.revision)
            {
                let unchanged = Update::new(update.handle, entry, entry.status.clone());
                corrections.push(Update { revision: update.revision, ..unchanged });
            }
            match added {
                Some((_, entry)) => entry.status = update.status,
                None if is_subject || update.status != status => delta.updated.push(update),
                None => {}
            }
        }
        corrections
    }
}
