//! An appointment as the schedule keeps it: small, and with resources as numbers.

use std::sync::Arc;

use super::{Assignment, Terms};
use crate::model::{Appointment, Id, Resources, Revision, Seq, Slot, Window, Windows};
use crate::schedule::{Catalog, Claim, Load, ResourceId, ResourceSet, SeatSet};

/// The most windows in a watch. More would save few searches and cost room in the log.
const WATCH_WINDOWS: usize = 8;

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

    /// Whether it is never moved automatically: it is pinned or held, or accepts no seat but its own.
    #[inline]
    pub fn is_immovable(&self) -> bool {
        self.terms.is_fixed() || self.terms.has_rare_ones() && self.accepts_only_its_seat()
    }

    fn accepts_only_its_seat(&self) -> bool {
        let Some(seat) = self.assignment() else { return false };
        let names_only = |(named, own): (Option<&ResourceSet>, _)| {
            named.and_then(ResourceSet::only) == Some(own)
        };
        self.terms.hull().length() == self.terms.length()
            && self.terms.lists().zip(seat.resources()).all(names_only)
    }

    /// The claim for which it holds `resource`.
    pub fn claim_on(&self, resource: ResourceId, catalog: &Catalog) -> Option<Claim> {
        let index = self.assignment()?.resources().position(|held| held == resource)?;
        self.terms.claim(index, catalog)
    }

    /// What it takes of each resource that it holds.
    #[inline]
    pub fn loads(&self) -> impl Iterator<Item = Load> {
        self.terms.loads(self.assignment())
    }

    /// Adds the seats that it holds to `seats`.
    pub fn add_seat_to(&self, seats: &mut SeatSet) {
        self.loads().for_each(|load| seats.insert(load.slots, &load.resource.into()));
    }

    /// Its start. While it waits, the last start that it could get.
    pub fn due(&self) -> Slot {
        let last = || self.terms.hull().to.saturating_sub(self.terms.length());
        self.assignment().map_or_else(last, |seat| seat.start)
    }

    /// The appointment as applications see it.
    #[inline]
    pub fn appointment(&self, catalog: &Catalog) -> Appointment {
        let terms = &self.terms;
        let list = |named: Option<&ResourceSet>| {
            named.map_or(Resources::All, |named| Resources::Only(catalog.names(named)))
        };
        let ([before, after], (step, offset)) = (terms.buffers(), terms.given_step());
        Appointment {
            id: self.id.clone(),
            seat: self.assignment().map(|assignment| catalog.seat(assignment)),
            lost_seat: self.status.lost().map(|assignment| catalog.seat(assignment)),
            length: terms.length(),
            windows: match terms.given_windows() {
                // A copy of known size, which is much the faster.
                &[window] => window.into(),
                windows => windows.into(),
            },
            resources: list(terms.resources()),
            pinned: terms.pinned(),
            prefer: terms.prefer(),
            max_moves: terms.max_moves(),
            note: terms.note().to_owned(),
            revision: self.revision,
            booked: self.booked,
            clients: terms.clients().to_vec(),
            also: catalog.also(self.assignment().or(self.status.lost())),
            also_from: terms.also().iter().map(|named| list(named.as_ref())).collect(),
            before,
            after,
            places: terms.places(),
            step,
            offset,
            hold_until: terms.hold().map(|until| catalog.time(until)),
            series: terms.series().cloned(),
            urgent: terms.is_urgent(),
        }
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
