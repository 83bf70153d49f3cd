//! Who sits where, as numbers.

use std::iter;

use crate::model::{Slot, limits};
use crate::reservations::JobId;
use crate::schedule::ResourceId;

/// An appointment's row in the table. A new one gets the lowest that is unused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Handle(pub u32);

impl Handle {
    /// The appointment's name in the paper's plan.
    pub fn job(self) -> JobId {
        JobId(self.0.into())
    }

    pub fn of_job(job: JobId) -> Option<Handle> {
        job.0.try_into().ok().map(Handle)
    }
}

/// A start, and a resource for each claim of a demand. Assignments sort by start.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Assignment {
    pub start: Slot,
    /// The resource of the first claim, which is that of the public [`Seat`](crate::Seat).
    pub main: ResourceId,
    /// Those of the further claims, filled from the front.
    also: [Option<ResourceId>; limits::ALSO],
}

impl Assignment {
    pub fn new(start: Slot, main: ResourceId) -> Assignment {
        Assignment { start, main, also: [None; _] }
    }

    /// The assignment of these resources, unless there are none or too many.
    pub fn of(start: Slot, resources: &[ResourceId]) -> Option<Assignment> {
        let (&main, others) = resources.split_first()?;
        let mut assignment = Assignment::new(start, main);
        let also = assignment.also.get_mut(..others.len())?;
        iter::zip(also, others).for_each(|(slot, &resource)| *slot = Some(resource));
        Some(assignment)
    }

    /// The resources, in the order of the claims.
    #[inline]
    pub fn resources(self) -> impl Iterator<Item = ResourceId> {
        (0..).map_while(move |claim| self.resource(claim))
    }

    /// The resources of the claims after the first. None of them is `None`.
    #[inline]
    pub fn further(&self) -> &[Option<ResourceId>] {
        &self.also[..self.also.iter().take_while(|resource| resource.is_some()).count()]
    }

    /// The resource for the claim at this position.
    #[inline]
    pub fn resource(&self, claim: usize) -> Option<ResourceId> {
        if claim == 0 { Some(self.main) } else { *self.also.get(claim - 1)? }
    }

    /// Sets the resource for the claim at this position. Those before it must be set already.
    #[inline]
    pub fn set(&mut self, claim: usize, resource: ResourceId) {
        match claim.checked_sub(1) {
            None => self.main = resource,
            Some(further) => self.also[further] = Some(resource),
        }
    }

    /// The same resources, from another start.
    pub fn at(self, start: Slot) -> Assignment {
        Assignment { start, ..self }
    }

    /// The same, with `new` in the place of `old`.
    pub fn replacing(self, old: ResourceId, new: ResourceId) -> Assignment {
        let replace = |resource| if resource == old { new } else { resource };
        let also = self.also.map(|resource| resource.map(replace));
        Assignment { start: self.start, main: replace(self.main), also }
    }
}
