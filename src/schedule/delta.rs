//! All that one request changes, as data.
//!
//! The same [`Delta`] is applied to the schedule, written to the log, replayed in recovery and
//! turned into the receipt. It says where everyone ends up, so replaying it decides nothing.

use smallvec::SmallVec;

use super::{Assignment, Catalog, Entry, Handle, ResourceId, ResourceSet, Status, Term};
use crate::model::{
    Action, Adjustment, Hours, Id, Move, Placement, Receipt, Request, Resource, Revision, Seq,
    Slot, Via, Window,
};
use crate::reservations::PlanChanges;

/// No appointment is in more than one of its lists, or in one twice.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Delta {
    /// The number of the request.
    pub seq: Seq,
    /// The present, if it has changed.
    pub now: Option<Slot>,
    pub amendment: Option<Box<Amendment>>,
    pub added: SmallVec<[(Handle, Entry); 1]>,
    /// In the order in which they were first changed.
    pub updated: Vec<Update>,
    /// Each as it last was, with its final revision.
    pub cancelled: Vec<(Handle, Entry)>,
    pub purged: Vec<Handle>,
    pub plan: PlanChanges,
    /// Who chose the seat of the appointment that the request names, if it got a new one.
    pub via: Option<Via>,
}

/// A change to the resources, the closures or the settings. `None` stands for all resources,
/// those yet to be added included.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Amendment {
    Close(Option<ResourceSet>, Window),
    Reopen(Option<ResourceSet>, Window),
    /// A resource that is new, or that comes back from retirement.
    AddResource(Resource),
    RetireResource(ResourceId),
    SetHours(Option<ResourceSet>, Option<Hours>),
    Adjust(Adjustment),
    /// The clock goes back, and leaves this as [`stranded_until`](super::Progress::stranded_until).
    Rewind(Slot),
    SetCapacity(ResourceSet, u32),
    /// `None` dissolves the group.
    SetGroup(Resource, Option<ResourceSet>),
}

impl Amendment {
    /// What an admitted request amends, if anything.
    pub fn of(action: &Action, catalog: &Catalog) -> Option<Amendment> {
        // A group stands for those who are its members now.
        let members = |named| Some(catalog.expand(&catalog.resolve(named)?));
        Some(match action {
            Action::Close(named, window) => Amendment::Close(members(named), *window),
            Action::Reopen(named, window) => Amendment::Reopen(members(named), *window),
            Action::AddResource(name) => Amendment::AddResource(name.clone()),
            Action::RetireResource(name) => Amendment::RetireResource(catalog.id(name)?),
            Action::SetHours(named, hours) => Amendment::SetHours(members(named), hours.clone()),
            Action::Adjust(adjustment) => Amendment::Adjust(adjustment.clone()),
            Action::SetCapacity(change) => Amendment::SetCapacity(
                catalog.usable(members(&change.resources).as_ref(), 1),
                change.capacity,
            ),
            Action::SetGroup(change) => Amendment::SetGroup(
                change.group.clone(),
                change.resources.as_ref().and_then(|named| catalog.resolve(named)),
            ),
            _ => return None,
        })
    }
}

/// A change to an appointment that stays in the schedule.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Update {
    pub handle: Handle,
    pub id: Id,
    /// The seat that it had, unless it was waiting.
    pub from: Option<Assignment>,
    pub status: Status,
    pub revision: Revision,
    /// The terms to set. The others stay.
    pub terms: Vec<Term>,
}

impl Update {
    /// Gives `entry` a new status, and the next revision if that changes its seat.
    pub fn new(handle: Handle, entry: &Entry, status: Status) -> Update {
        let (id, from) = (entry.id.clone(), entry.assignment());
        let revision =
            if status.assignment() == from { entry.revision } else { entry.revision.next() };
        Update { handle, id, from, status, revision, terms: Vec::new() }
    }
}

impl Delta {
    pub fn names_nobody(&self) -> bool {
        self.added.is_empty()
            && self.updated.is_empty()
            && self.cancelled.is_empty()
            && self.purged.is_empty()
            && self.plan.is_empty()
    }

    /// The receipt of `request`, whose delta this is. The catalog may be any later one, because a
    /// resource keeps its number.
    pub fn receipt(&self, request: &Request, catalog: &Catalog) -> Receipt {
        let mut receipt = Receipt::new(self.seq, request);
        (receipt.via, receipt.purged) = (self.via, self.purged.len() as u64);
        for (_, entry) in &self.added {
            receipt.placed = entry.assignment().map(|assignment| catalog.seat(assignment));
            (receipt.also, receipt.revision) =
                (catalog.also(entry.assignment()), Some(entry.revision));
        }
        for (_, entry) in &self.cancelled {
            receipt.cancelled = Some(Box::new(catalog.appointment(entry)));
            receipt.revision = Some(entry.revision);
        }
        for update in &self.updated {
            let (id, revision) = (update.id.clone(), update.revision);
            let seat = |assignment: Option<Assignment>| Some(catalog.seat(assignment?));
            let (from_also, to_also) =
                (catalog.also(update.from), catalog.also(update.status.assignment()));
            match (seat(update.from), seat(update.status.assignment())) {
                (_, to) if receipt.id.as_ref() == Some(&id) => {
                    (receipt.placed, receipt.also, receipt.revision) =
                        (to, to_also, Some(revision));
                }
                (Some(from), Some(to)) => {
                    receipt.moves.push(Move { id, from, to, from_also, to_also, revision })
                }
                (Some(seat), None) => {
                    receipt.unplaced.push(Placement { id, seat, also: from_also, revision })
                }
                (None, Some(seat)) => {
                    receipt.promoted.push(Placement { id, seat, also: to_also, revision })
                }
                // It still waits, and only its watch has changed.
                (None, None) => {}
            }
        }
        receipt
    }
}
