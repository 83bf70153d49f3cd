//! Enters appointments in the indexes, and takes them out again.

use super::{Entry, Handle, Schedule};
use crate::model::Window;

/// How many seated appointments there are of the kinds that rule a short cut out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Census {
    pub with_buffers: u32,
    pub with_several_resources: u32,
}

impl Schedule {
    /// Whether anyone holds a resource outside their own slots.
    pub(crate) fn has_buffers(&self) -> bool {
        self.census.with_buffers > 0
    }

    /// Enters an appointment in the indexes. Its seats must be free.
    pub(super) fn index(&mut self, handle: Handle) {
        let Some(entry) = self.table.get(handle) else { return };
        self.holds.extend(entry.terms.hold().map(|until| (until, handle)));
        self.series.extend(entry.terms.series().map(|series| (series.clone(), handle)));
        if entry.assignment().is_none() {
            return self.waiting.insert(handle, entry);
        }
        self.tree.insert(handle, entry);
        if self.needs_counting(entry) {
            self.count(handle, &entry.clone(), 1);
        }
    }

    pub(super) fn unindex(&mut self, handle: Handle) {
        let Some(entry) = self.table.get(handle) else { return };
        if let Some(until) = entry.terms.hold() {
            self.holds.remove(&(until, handle));
        }
        if let Some(series) = entry.terms.series() {
            self.series.remove(&(series.clone(), handle));
        }
        if entry.assignment().is_none() {
            return self.waiting.remove(handle, entry);
        }
        self.tree.remove(handle, entry, &|other| self.table.get(other));
        self.proof.take_if(|proof| entry.stays().any(|(_, slots)| proof.rests_on(slots)));
        if self.needs_counting(entry) {
            self.count(handle, &entry.clone(), -1);
        }
    }

    /// Whether any index but the tree could be concerned.
    #[inline]
    fn needs_counting(&self, entry: &Entry) -> bool {
        entry.terms.has_rare_ones() || self.workloads.is_some() || !self.catalog.shared().is_empty()
    }

    /// Counts a seated appointment in with a `sign` of 1, and out with one of -1.
    fn count(&mut self, handle: Handle, entry: &Entry, sign: i32) {
        let (terms, Some(seat)) = (&entry.terms, entry.assignment()) else { return };
        for (resource, slots, places) in terms.loads(seat) {
            if self.catalog.shared().contains(resource) {
                self.loads.change(resource, slots, i64::from(sign) * i64::from(places));
            }
            if let Some(workloads) =
                self.workloads.as_mut().filter(|_| seat.start >= self.progress.now)
            {
                workloads.change(resource, sign);
            }
        }
        for client in terms.clients() {
            if sign > 0 {
                self.clients.insert(client, Window::at(seat.start, terms.length()), handle)
            } else {
                self.clients.remove(client, seat.start, handle)
            }
        }
        let Census { with_buffers, with_several_resources } = &mut self.census;
        for (count, applies) in [
            (with_buffers, terms.has_buffers()),
            (with_several_resources, !terms.also().is_empty()),
        ] {
            *count = count.saturating_add_signed(sign * i32::from(applies));
        }
    }
}
