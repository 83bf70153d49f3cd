//! Finds in the change feed who a calendar may still show, though they are gone from it.

use std::collections::HashMap;

use super::{Export, last_seat};
use crate::model::{Affected, Appointment, Id, Occurrence, Op, Receipt, Resource, Seat, Seq};
use crate::{Database, Error};

/// How many receipts are in memory at a time.
const PAGE: u64 = 10_000;

/// Those who were cancelled or have left the exported resource, each with its last seat there.
pub(super) fn gather(export: &Export<'_>, database: &Database) -> Result<Vec<Appointment>, Error> {
    let Some(schedule) = &export.schedule else { return Ok(Vec::new()) };
    let mut trail = Trail { export, last_seats: HashMap::new(), gone: Vec::new() };
    let (mut after, last) = (Seq(0), schedule.seq());
    while after < last {
        let count = PAGE.min(last.0 - after.0);
        let page = match &export.only_id {
            Some(id) => database.changes_naming(id.as_str(), after, count as usize),
            None => database.changes(after, count as usize),
        };
        match page {
            Ok(receipts) => {
                receipts.iter().for_each(|receipt| trail.follow(receipt));
                after = Seq(after.0 + count);
            }
            Err(Error::Expired { oldest }) => {
                // An id may have changed hands in the gap.
                trail.last_seats.clear();
                after = after.next().max(Seq(oldest.0.saturating_sub(1)));
            }
            Err(error) => return Err(error),
        }
    }
    let mut seen: Vec<_> = trail.last_seats.keys().filter_map(|id| schedule.get(id)).collect();
    seen.sort_unstable_by(|one, other| (one.booked, &one.id).cmp(&(other.booked, &other.id)));
    seen.iter().for_each(|appointment| trail.note_if_left(appointment));
    Ok(trail.gone)
}

struct Trail<'a> {
    export: &'a Export<'a>,
    /// The last seat that each appointment had on a resource that is exported.
    last_seats: HashMap<Id, (Seat, Vec<Resource>)>,
    gone: Vec<Appointment>,
}

impl Trail<'_> {
    fn follow(&mut self, receipt: &Receipt) {
        let single = receipt.cancelled.as_deref().into_iter();
        for gone in single.chain(&receipt.cancelled_occurrences).chain(&receipt.expired) {
            if self.export.includes(gone) {
                self.gone.push(gone.clone());
            }
            self.note_if_left(gone);
            self.last_seats.remove(&gone.id);
        }
        for Occurrence { id, placed, also, .. } in &receipt.occurrences {
            if receipt.op == Op::Book {
                self.last_seats.remove(id);
            }
            placed.iter().for_each(|seat| self.sat(id, seat, also));
        }
        if let Some(id) = &receipt.id {
            if receipt.op == Op::Book {
                self.last_seats.remove(id);
            }
            receipt.placed.iter().for_each(|seat| self.sat(id, seat, &receipt.also));
        }
        for Affected { id, from, to, from_also, to_also, .. } in receipt.affected() {
            from.into_iter().for_each(|seat| self.sat(id, seat, from_also));
            to.into_iter().for_each(|seat| self.sat(id, seat, to_also));
        }
    }

    fn sat(&mut self, id: &Id, seat: &Seat, also: &[Resource]) {
        if self.export.includes_any(also.iter().chain([&seat.resource])) {
            self.last_seats.insert(id.clone(), (seat.clone(), also.to_vec()));
        }
    }

    fn note_if_left(&mut self, appointment: &Appointment) {
        // One who is rescheduled while waiting forgets the seat that it lost.
        if let Some((seat, also)) = self.last_seats.get(&appointment.id)
            && (!self.export.includes(appointment) || last_seat(appointment).is_none())
        {
            let there =
                Appointment { seat: Some(seat.clone()), also: also.clone(), ..appointment.clone() };
            self.gone.extend(self.export.includes(&there).then_some(there));
        }
    }
}
