//! All that one request changes, as data.
//!
//! The same [`Delta`] is applied to the schedule, written to the log, replayed in recovery and
//! turned into the receipt. It says where everyone ends up, so replaying it decides nothing.

use smallvec::SmallVec;

use super::{Amendment, Assignment, Entry, Handle, Status, Term};
use crate::model::{Id, Revision, Seq, Slot, Via};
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
    pub remarks: Option<Box<Remarks>>,
}

/// What a receipt says beyond what has changed.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Remarks {
    pub skipped: Vec<Id>,
    pub staying: Vec<Id>,
    pub nothing_closed: bool,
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

    /// Sets `terms` of `entry`, which stays where it is and gets the next revision.
    pub fn setting(handle: Handle, entry: &Entry, terms: Vec<Term>) -> Update {
        let unmoved = Update::new(handle, entry, entry.status.clone());
        Update { revision: entry.revision.next(), terms, ..unmoved }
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
}
