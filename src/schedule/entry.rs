//! An appointment as the schedule keeps it: small, and with resources as numbers.

use std::sync::Arc;
use std::{fmt, iter};

use super::{Catalog, Claim, ResourceId, ResourceSet, SeatSet, Terms};
use crate::model::{Id, Revision, Seq, Slot, Window, Windows, limits};
use crate::reservations::JobId;

/// The most windows in a watch. More would save few searches and cost room in the log.
const WATCH_WINDOWS: usize = 8;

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

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Entry {
    pub id: Id,
    pub terms: Terms,
    pub status: Status,
    pub revision: Revision,
    pub booked: Seq,
}

impl Entry {
    /// The appointment that the request `seq` books.
    pub fn new(id: Id, terms: Terms, status: Status, seq: Seq) -> Entry {
        Entry { id, terms, status, revision: Revision(0), booked: seq }
    }

    pub fn assignment(&self) -> Option<Assignment> {
        self.status.assignment()
    }

    /// The slots in which it takes place.
    pub fn slots(&self) -> Option<Window> {
        self.assignment().map(|assignment| Window::at(assignment.start, self.terms.length()))
    }

    /// The claim for which it holds `resource`.
    pub fn claim_on(&self, resource: ResourceId, catalog: &Catalog) -> Option<Claim> {
        let index = self.assignment()?.resources().position(|held| held == resource)?;
        self.terms.claim(index, catalog)
    }

    /// Each resource that it holds, and when.
    pub fn stays(&self) -> impl Iterator<Item = (ResourceId, Window)> {
        self.loads().map(|(resource, slots, _)| (resource, slots))
    }

    /// The same, with the places that it takes of each.
    #[inline]
    pub fn loads(&self) -> impl Iterator<Item = (ResourceId, Window, u32)> {
        self.terms.loads(self.assignment())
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

    /// The resource for the claim at this position.
    #[inline]
    pub fn resource(&self, claim: usize) -> Option<ResourceId> {
        if claim == 0 { Some(self.main) } else { *self.also.get(claim - 1)? }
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

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    Seated(Assignment),
    Waiting(Arc<Wait>),
}

impl Status {
    /// Waiting, with no search made yet.
    pub fn unseated(lost: Option<Assignment>) -> Status {
        Status::Waiting(Arc::new(Wait { lost, ..Wait::default() }))
    }

    pub fn assignment(&self) -> Option<Assignment> {
        match self {
            Status::Seated(assignment) => Some(*assignment),
            Status::Waiting(_) => None,
        }
    }

    pub fn wait(&self) -> Option<&Arc<Wait>> {
        match self {
            Status::Seated(_) => None,
            Status::Waiting(wait) => Some(wait),
        }
    }

    /// See [`Wait::lost`].
    pub fn lost(&self) -> Option<Assignment> {
        self.wait()?.lost
    }
}

/// What is known of an appointment on the waiting list.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Wait {
    /// The seat that a closure took from it.
    pub lost: Option<Assignment>,
    pub watch: Watch,
    /// The first request that might have helped it, but had no budget left for its search.
    pub skipped: Option<Seq>,
}

/// Covers the seats that a failed search looked at. No change elsewhere can make it succeed.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Watch {
    /// Sorted and apart.
    pub windows: Windows,
    pub resources: ResourceSet,
}

impl Watch {
    /// A watch that covers `seats`, bridging the narrowest gaps if there are too many.
    pub fn over(seats: &SeatSet) -> Watch {
        let (mut parts, mut resources) = (Vec::new(), ResourceSet::EMPTY);
        for block in seats.blocks(Window::ALL) {
            parts.push(block.window);
            resources |= &block.resources;
        }
        let mut gaps: Vec<_> = parts.windows(2).map(|pair| pair[1].from.0 - pair[0].to.0).collect();
        gaps.sort_unstable();
        let bridged = gaps.iter().rev().nth(WATCH_WINDOWS - 1).copied().unwrap_or(0);
        Watch { windows: Window::joined(parts, bridged).into_iter().collect(), resources }
    }

    pub fn covers(&self, other: &Watch) -> bool {
        let is_covered = |part: &Window| self.windows.iter().any(|window| window.covers(*part));
        other.resources.is_subset(&self.resources) && other.windows.iter().all(is_covered)
    }
}

/// Why a change or a state breaks the schedule's invariant. It comes from damaged data, or from a
/// plan that reality has overtaken.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Invalid(pub String);

impl Invalid {
    pub fn appointment(id: &Id, problem: &str) -> Invalid {
        Invalid(format!("appointment {id:?} {problem}"))
    }
}

impl fmt::Display for Invalid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
