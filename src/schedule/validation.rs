//! Checks a delta against a schedule, before any of it is applied.

use std::ops::ControlFlow;

use smallvec::SmallVec;

use super::{
    Assignment, Cell, Delta, Direction, Handle, Invalid, ResourceId, Schedule, Status, Terms,
    Update,
};
use crate::model::{Client, Id, Window, limits};

/// That an appointment would take up a resource or a client during some slots.
type Use<'a, Track> = (Track, Window, &'a Id);

impl Schedule {
    /// Whether the appointments in `delta` fit this schedule.
    pub(super) fn validate(&self, delta: &Delta) -> Result<(), Invalid> {
        let named = self.validate_names(delta)?;
        let (mut stays, mut shares, mut visits) =
            (SmallVec::<[_; 4]>::new(), Vec::new(), Vec::new());
        let mut arrive = |id, terms: &Terms, status: &Status| {
            let Some(seat) = status.assignment() else { return Ok(()) };
            self.validate_seat(id, terms, seat)?;
            for (resource, slots, places) in terms.loads(seat) {
                if self.catalog.shared().contains(resource) {
                    shares.push(((resource, places), slots, id));
                } else {
                    stays.push((resource, slots, id));
                }
            }
            visits.extend(
                terms
                    .clients()
                    .iter()
                    .map(|client| (client.clone(), Window::at(seat.start, terms.length()), id)),
            );
            Ok(())
        };
        for (_, entry) in &delta.added {
            arrive(&entry.id, &entry.terms, &entry.status)?;
        }
        for Update { handle, id, from, status, terms, .. } in &delta.updated {
            let entry =
                self.entry(*handle).filter(|entry| (&entry.id, entry.assignment()) == (id, *from));
            let entry =
                entry.ok_or_else(|| Invalid::appointment(id, "is not where it is moved from"))?;
            arrive(id, &entry.terms.with(terms), status)?;
        }

        let stays_put = |handle| named.binary_search(&handle).is_err();
        let is_taken = |&resource: &ResourceId, slots| {
            let other = |_, cell: Cell| {
                if stays_put(cell.handle) {
                    ControlFlow::Break(())
                } else {
                    ControlFlow::Continue(())
                }
            };
            self.tree.is_taken(resource, slots)
                && self.tree.visit(slots, Some(&resource.into()), |_| true, other).is_break()
        };
        if let Some(id) = clash(&mut stays, is_taken).or_else(|| self.overflow(&shares, &named)) {
            return Err(Invalid::appointment(id, "would share a seat"));
        }
        let is_busy = |client: &Client, slots| {
            self.attended(client, slots).any(|(handle, _)| stays_put(handle))
        };
        clash(&mut visits, is_busy)
            .map_or(Ok(()), |id| Err(Invalid::appointment(id, "would have a client in two places")))
    }

    /// Whether `terms` admit `seat`, on resources that the database has had.
    #[inline]
    pub(super) fn validate_seat(
        &self,
        id: &Id,
        terms: &Terms,
        seat: Assignment,
    ) -> Result<(), Invalid> {
        let is_known = |resource: ResourceId| resource.index() < self.catalog.resources().len();
        if terms.admits(seat, &self.catalog) && seat.resources().all(is_known) {
            return Ok(());
        }
        Err(Invalid::appointment(id, "is seated outside its windows or resources"))
    }

    /// Who would raise a load beyond the capacity, once those who are `leaving` have left. Those
    /// who had begun when a capacity was lowered may be beyond it already.
    fn overflow<'a>(
        &self,
        shares: &[Use<'a, (ResourceId, u32)>],
        leaving: &[Handle],
    ) -> Option<&'a Id> {
        match *shares {
            [] => return None,
            [((resource, places), slots, _)]
                if self.spare_places(resource, slots) >= places.into() =>
            {
                return None;
            }
            _ => {}
        }
        let mut loads = self.loads.clone();
        let left =
            leaving.iter().filter_map(|&handle| self.entry(handle)).flat_map(|entry| entry.loads());
        for (resource, slots, places) in
            left.filter(|&(resource, ..)| self.catalog.shared().contains(resource))
        {
            loads.change(resource, slots, -i64::from(places));
        }
        shares.iter().for_each(|&((resource, places), slots, _)| {
            loads.change(resource, slots, places.into())
        });
        let overflows = |&&((resource, _), slots, _): &&Use<'a, (ResourceId, u32)>| {
            let mut stretches = loads.stretches(resource, slots, Direction::Forward);
            stretches.any(|(stretch, load)| {
                let mut before = self.loads.stretches(resource, stretch, Direction::Forward);
                load > self.catalog.capacity(resource).into() && before.any(|(_, old)| old < load)
            })
        };
        shares.iter().find(overflows).map(|&(.., id)| id)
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
}

/// Whose use overlaps another of `uses`, or slots in which the track `is_taken`.
#[inline]
pub(super) fn clash<'a, Track: Ord>(
    uses: &mut [Use<'a, Track>],
    is_taken: impl Fn(&Track, Window) -> bool,
) -> Option<&'a Id> {
    uses.sort_unstable();
    let mut pairs = uses.iter().zip(uses.iter().skip(1));
    let among_themselves =
        pairs.find(|(earlier, later)| earlier.0 == later.0 && earlier.1.overlaps(later.1));
    let found = among_themselves
        .map(|(_, later)| later)
        .or_else(|| uses.iter().find(|(track, slots, _)| is_taken(track, *slots)));
    found.map(|&(.., id)| id)
}
