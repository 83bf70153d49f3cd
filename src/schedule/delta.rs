//! All that one request changes, as data.
//!
//! The same [`Delta`] is applied to the schedule, written to the log, replayed in recovery and
//! turned into the receipt. It says where everyone ends up, so replaying it decides nothing.

use smallvec::SmallVec;

use super::{Amendment, Assignment, Catalog, Entry, Handle, Status, Term};
use crate::model::{
    Id, Move, Occurrence, Op, Placement, Receipt, Request, Revision, Seq, Slot, Via,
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

    /// The new appointment, if adding that is all that the delta does, as it is for most bookings.
    #[inline]
    pub fn only_addition(&self) -> Option<&(Handle, Entry)> {
        let [addition] = &self.added[..] else { return None };
        let is_all = self.amendment.is_none()
            && self.updated.is_empty()
            && self.cancelled.is_empty()
            && self.purged.is_empty()
            && self.plan.is_empty();
        is_all.then_some(addition)
    }

    /// The appointments that leave the schedule.
    #[inline]
    pub fn removed(&self) -> impl Iterator<Item = Handle> {
        self.cancelled.iter().map(|&(handle, _)| handle).chain(self.purged.iter().copied())
    }

    /// The receipt of `request`, whose delta this is. The catalog may be any later one, because a
    /// resource keeps its number.
    #[inline]
    pub fn receipt(&self, request: &Request, catalog: &Catalog) -> Receipt {
        let mut receipt = Receipt::new(self.seq, request);
        (receipt.via, receipt.purged) = (self.via, self.purged.len() as u64);
        for (_, entry) in &self.added {
            tell_subject(&mut receipt, &entry.id, entry.assignment(), entry.revision, catalog);
        }
        for (_, entry) in &self.cancelled {
            let appointment = entry.appointment(catalog);
            if receipt.op == Op::Advance {
                receipt.expired.push(appointment);
            } else if receipt.id.as_ref() == Some(&entry.id) {
                (receipt.cancelled, receipt.revision) =
                    (Some(Box::new(appointment)), Some(entry.revision));
            } else {
                receipt.cancelled_occurrences.push(appointment);
            }
        }
        for update in &self.updated {
            // A request sets no terms but those of the appointments that it is about.
            if receipt.id.as_ref() == Some(&update.id) || !update.terms.is_empty() {
                tell_subject(
                    &mut receipt,
                    &update.id,
                    update.status.assignment(),
                    update.revision,
                    catalog,
                );
            } else {
                tell_other(&mut receipt, update, catalog);
            }
        }
        if let Some(remarks) = &self.remarks {
            let Remarks { skipped, staying, nothing_closed } = Remarks::clone(remarks);
            (receipt.skipped, receipt.staying, receipt.nothing_closed) =
                (skipped, staying, nothing_closed);
        }
        receipt
    }
}

/// Writes into `receipt` the seat of the appointment that the request names, or of an occurrence of the
/// series that it names.
#[inline]
fn tell_subject(
    receipt: &mut Receipt,
    id: &Id,
    seat: Option<Assignment>,
    revision: Revision,
    catalog: &Catalog,
) {
    let (placed, also) = (seat.map(|seat| catalog.seat(seat)), catalog.also(seat));
    if receipt.id.as_ref() == Some(id) {
        (receipt.placed, receipt.also, receipt.revision) = (placed, also, Some(revision));
    } else {
        receipt.occurrences.push(Occurrence { id: id.clone(), placed, also, revision });
    }
}

/// Lists another appointment in `receipt` as moved, unplaced or promoted.
fn tell_other(receipt: &mut Receipt, update: &Update, catalog: &Catalog) {
    let (id, revision, to) = (update.id.clone(), update.revision, update.status.assignment());
    let (from_also, to_also) = (catalog.also(update.from), catalog.also(to));
    match [update.from, to].map(|seat| Some(catalog.seat(seat?))) {
        [Some(from), Some(to)] => {
            receipt.moves.push(Move { id, from, to, from_also, to_also, revision })
        }
        [Some(seat), None] => {
            receipt.unplaced.push(Placement { id, seat, also: from_also, revision })
        }
        [None, Some(seat)] => {
            receipt.promoted.push(Placement { id, seat, also: to_also, revision })
        }
        // It still waits, and only its watch has changed.
        [None, None] => {}
    }
}
