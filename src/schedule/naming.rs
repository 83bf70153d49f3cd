//! Turns the schedule's numbers back into the names that applications know.

use super::{Assignment, Catalog, Entry, ResourceId, ResourceSet};
use crate::model::{Appointment, Resource, Resources, Seat};

impl Catalog {
    pub fn name(&self, id: ResourceId) -> Resource {
        self.resources().get(id.index()).map_or_else(|| "".into(), |resource| resource.name.clone())
    }

    pub fn names(&self, resources: &ResourceSet) -> Vec<Resource> {
        resources.iter().map(|id| self.name(id)).collect()
    }

    pub fn seat(&self, assignment: Assignment) -> Seat {
        Seat { resource: self.name(assignment.main), start: assignment.start }
    }

    /// The resources of `assignment` beside its main one.
    #[inline]
    pub fn also(&self, assignment: Option<Assignment>) -> Vec<Resource> {
        let Some(seat) = assignment else { return Vec::new() };
        let mut names = Vec::with_capacity(seat.resources().count() - 1);
        names.extend(seat.resources().skip(1).map(|resource| self.name(resource)));
        names
    }

    /// An entry as applications see it.
    #[inline]
    pub fn appointment(&self, entry: &Entry) -> Appointment {
        let terms = &entry.terms;
        let ([before, after], (step, offset)) = (terms.buffers(), terms.given_step());
        Appointment {
            id: entry.id.clone(),
            seat: entry.assignment().map(|assignment| self.seat(assignment)),
            lost_seat: entry.status.lost().map(|assignment| self.seat(assignment)),
            length: terms.length(),
            windows: match terms.given_windows() {
                // A copy of known size, which is much the faster.
                &[window] => window.into(),
                windows => windows.into(),
            },
            resources: self.list(terms.resources()),
            pinned: terms.pinned(),
            prefer: terms.prefer(),
            max_moves: terms.max_moves(),
            note: terms.note().to_owned(),
            revision: entry.revision,
            booked: entry.booked,
            clients: terms.clients().to_vec(),
            also: self.also(entry.assignment().or(entry.status.lost())),
            also_from: terms.also().iter().map(|named| self.list(named.as_ref())).collect(),
            before,
            after,
            places: terms.places(),
            step,
            offset,
            hold_until: terms.hold().map(|until| self.time(until)),
            series: terms.series().cloned(),
            urgent: terms.is_urgent(),
        }
    }

    fn list(&self, named: Option<&ResourceSet>) -> Resources {
        named.map_or(Resources::All, |named| Resources::Only(self.names(named)))
    }
}
