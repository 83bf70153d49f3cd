//! Adds a receipt to the model, checking that each change in it is allowed.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use reslot::{Id, Occurrence, Op, Receipt, Request, Revision};

use super::Checked;
use super::model::{Bond, Model, Party, Seat};
use super::requests::Effect;

impl Model {
    /// The state after `receipt`, where `self` has taken the request's direct effect.
    pub fn after(&self, request: &Request, effect: &Effect, receipt: &Receipt) -> Checked<Model> {
        ensure_same!("the number", receipt.seq.0, self.seq);
        ensure_same!(
            "the request",
            (receipt.op, receipt.id.as_ref()),
            (request.op(), request.id())
        );
        ensure_same!("purged", receipt.purged, effect.purged);
        let gone = receipt
            .cancelled
            .as_deref()
            .into_iter()
            .chain(&receipt.cancelled_occurrences)
            .chain(&receipt.expired);
        let gone = gone.map(|gone| {
            (&gone.id, (gone.seat.as_ref().map(|seat| Seat::of(seat, &gone.also)), gone.revision.0))
        });
        let expected = effect
            .cancelled
            .iter()
            .map(|gone| (&gone.terms.id, (gone.seat.clone(), gone.revision + 1)));
        ensure_same!(
            "cancelled",
            gone.collect::<BTreeMap<_, _>>(),
            expected.collect::<BTreeMap<_, _>>()
        );
        ensure!(receipt.expired.is_empty() || receipt.op == Op::Advance, "it is no advance");
        ensure_same!("nothing closed", receipt.nothing_closed, effect.nothing_closed);
        ensure!(
            effect.staying.iter().all(|id| receipt.staying.contains(id)),
            "{:?} stay",
            effect.staying
        );
        ensure!(
            receipt.staying.iter().all(|id| self.has_begun(&self.parties[id])),
            "one who stays has not begun"
        );
        let occurrences: BTreeSet<_> =
            receipt.occurrences.iter().map(|occurrence| &occurrence.id).collect();
        ensure_same!(
            "the occurrences",
            occurrences,
            effect.occurrences.iter().collect::<BTreeSet<_>>()
        );
        let mut after = self.clone();
        let mut named: HashSet<&Id> = request.id().into_iter().chain(occurrences).collect();
        for (id, from, to, revision) in changes(receipt) {
            ensure!(named.insert(id), "{id} appears twice");
            let party = self.parties.get(id).ok_or(format!("{id} does not exist"))?;
            let seat = if effect.displaced.contains(id) { &party.lost } else { &party.seat };
            ensure_same!(format!("the old seat of {id}"), from, *seat);
            ensure!(from != to, "{id} moves to where it was");
            ensure!(to.is_some() || effect.displaced.contains(id), "{id} is unseated for nothing");
            ensure_same!(format!("the revision of {id}"), revision.0, party.revision + 1);
            after.parties.get_mut(id).unwrap().revision += 1;
            // Someone who is promoted may then make way for a later promotion.
            match to {
                Some(seat) if from.is_none() && receipt.promoted.len() > 1 => {
                    after.seat_or_move(self, party, seat)?
                }
                to => after.seat(self, id, to.as_ref())?,
            }
        }
        // One who did not fit a lower capacity may have their seat back, once others have left.
        for id in effect.displaced.iter().filter(|id| !named.contains(id)) {
            after.seat(self, id, self.parties[id].lost.as_ref())?;
        }
        let placed = placed(receipt);
        let subject = request.id().and_then(|id| self.parties.get(id));
        let revision = subject.map(|it| it.revision);
        let revision = revision.or(receipt.cancelled.as_ref().map(|gone| gone.revision.0));
        ensure_same!("the revision", receipt.revision.map(|it| it.0), revision);
        if let Some(party) = subject {
            ensure!(
                party.seat.is_some() || receipt.via.is_some() == placed.is_some(),
                "via {:?}",
                receipt.via
            );
            after.place(self, party, placed, receipt)?;
        } else {
            ensure_same!("placed", placed, None);
        }
        for Occurrence { id, placed, also, revision, .. } in &receipt.occurrences {
            ensure_same!(format!("the revision of {id}"), revision.0, self.parties[id].revision);
            after.place(
                self,
                &self.parties[id],
                placed.as_ref().map(|seat| Seat::of(seat, also)),
                receipt,
            )?;
        }
        for (id, party) in &after.parties {
            // Those who have begun stay when a capacity is lowered.
            let is_alone =
                after.has_begun(party) || party.seat.iter().all(|seat| after.is_free(party, seat));
            ensure!(is_alone, "{id} shares its seat");
        }
        Ok(after)
    }

    /// Puts someone whom the request is about where it has `placed` them.
    fn place(
        &mut self,
        before: &Model,
        party: &Party,
        placed: Option<Seat>,
        receipt: &Receipt,
    ) -> Checked {
        if party.seat == placed {
            return Ok(());
        }
        // Once it is settled it is like any other, and may make way for someone who waits.
        let makes_way = !receipt.promoted.is_empty() || receipt.occurrences.len() > 1;
        ensure!(
            party.seat.is_none() || placed.is_some() && makes_way,
            "{} has left {:?}",
            party.terms.id,
            party.seat
        );
        match placed {
            Some(seat) if makes_way => self.seat_or_move(before, party, seat),
            placed => self.seat(before, &party.terms.id, placed.as_ref()),
        }
    }

    /// Gives `party` a seat that it may be given at once, or be moved to from one that it may be given.
    fn seat_or_move(&mut self, before: &Model, party: &Party, seat: Seat) -> Checked {
        let first = before.seats(party).into_iter().find(|seat| !before.is_short_notice(seat));
        let settled = Party { seat: first, bond: Bond::None, ..party.clone() };
        if settled.seat.is_some() && before.allows(&settled, &seat) {
            self.sit(&party.terms.id, seat);
            return Ok(());
        }
        self.seat(before, &party.terms.id, Some(&seat))
    }

    fn seat(&mut self, before: &Model, id: &Id, seat: Option<&Seat>) -> Checked {
        let Some(seat) = seat else { return Ok(()) };
        ensure!(before.allows(&before.parties[id], seat), "{id} may not be given {seat:?}");
        self.sit(id, seat.clone());
        Ok(())
    }

    fn sit(&mut self, id: &Id, seat: Seat) {
        let party = self.parties.get_mut(id).unwrap();
        (party.seat, party.lost, party.bond) = (Some(seat), None, Bond::None);
    }
}

/// The seat of the appointment that the request names.
pub fn placed(receipt: &Receipt) -> Option<Seat> {
    receipt.placed.as_ref().map(|seat| Seat::of(seat, &receipt.also))
}

/// Who changed, from and to which seat, and its revision.
pub fn changes(
    receipt: &Receipt,
) -> impl Iterator<Item = (&Id, Option<Seat>, Option<Seat>, Revision)> {
    receipt.affected().map(|one| {
        (
            one.id,
            one.from.map(|seat| Seat::of(seat, one.from_also)),
            one.to.map(|seat| Seat::of(seat, one.to_also)),
            one.revision,
        )
    })
}
