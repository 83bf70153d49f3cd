//! Tells a delta to the application.

use super::{Assignment, Catalog, Delta, Remarks, Update};
use crate::model::{Id, Move, Occurrence, Op, Placement, Receipt, Request, Revision};

impl Delta {
    /// The receipt of `request`, whose delta this is. The catalog may be any later one, because a
    /// resource keeps its number.
    pub fn receipt(&self, request: &Request, catalog: &Catalog) -> Receipt {
        let mut receipt = Receipt::new(self.seq, request);
        (receipt.via, receipt.purged) = (self.via, self.purged.len() as u64);
        for (_, entry) in &self.added {
            tell_subject(&mut receipt, &entry.id, entry.assignment(), entry.revision, catalog);
        }
        for (_, entry) in &self.cancelled {
            let appointment = catalog.appointment(entry);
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

/// Tells of the appointment that the request names, or of an occurrence of the series that it names.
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
