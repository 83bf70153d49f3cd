//! Adds a receipt to the model, checking that each change in it is allowed.

use std::collections::HashSet;

use reslot::{Id, Receipt, Request, Revision};

use super::Checked;
use super::model::{Model, Seat};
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
        ensure_same!(
            "cancelled",
            receipt.cancelled.as_ref().map(|gone| (
                gone.seat.as_ref().map(|seat| Seat::of(seat, &gone.also)),
                gone.revision.0
            )),
            effect.cancelled.as_ref().map(|gone| (gone.seat.clone(), gone.revision + 1))
        );
        let mut after = self.clone();
        let mut named: HashSet<&Id> = request.id().into_iter().collect();
        for (id, from, to, revision) in changes(receipt) {
            ensure!(named.insert(id), "{id} appears twice");
            let party = self.parties.get(id).ok_or(format!("{id} does not exist"))?;
            let seat = if effect.displaced.contains(id) { &party.lost } else { &party.seat };
            ensure_same!(format!("the old seat of {id}"), from, *seat);
            ensure!(from != to, "{id} moves to where it was");
            ensure!(to.is_some() || effect.displaced.contains(id), "{id} is unseated for nothing");
            ensure_same!(format!("the revision of {id}"), revision.0, party.revision + 1);
            after.parties.get_mut(id).unwrap().revision += 1;
            after.seat(self, id, to.as_ref())?;
        }
        // One who did not fit a lower capacity may have their seat back, once others have left.
        for id in effect.displaced.iter().filter(|id| !named.contains(id)) {
            after.seat(self, id, self.parties[id].lost.as_ref())?;
        }
        let placed = placed(receipt);
        let subject = request.id().and_then(|id| self.parties.get(id));
        let revision = subject.map(|it| it.revision);
        let revision = revision.or(effect.cancelled.as_ref().map(|it| it.revision + 1));
        ensure_same!("the revision", receipt.revision.map(|it| it.0), revision);
        match subject {
            Some(party) if party.seat.is_none() => {
                ensure_same!("via", receipt.via.is_some(), receipt.placed.is_some());
                after.seat(self, &party.terms.id, placed.as_ref())?;
            }
            // Once it is settled it is like any other, and may make way for someone who waits.
            Some(party) if party.seat != placed && !receipt.promoted.is_empty() => {
                ensure!(receipt.placed.is_some(), "it lost its seat");
                after.seat(self, &party.terms.id, placed.as_ref())?;
            }
            _ => ensure_same!("placed", placed, subject.and_then(|it| it.seat.clone())),
        }
        for (id, party) in &after.parties {
            // Those who have begun stay when a capacity is lowered.
            let is_alone =
                after.has_begun(party) || party.seat.iter().all(|seat| after.is_free(party, seat));
            ensure!(is_alone, "{id} shares its seat");
        }
        Ok(after)
    }

    fn seat(&mut self, before: &Model, id: &Id, seat: Option<&Seat>) -> Checked {
        let Some(seat) = seat else { return Ok(()) };
        ensure!(before.allows(&before.parties[id], seat), "{id} may not be given {seat:?}");
        let party = self.parties.get_mut(id).unwrap();
        (party.seat, party.lost) = (Some(seat.clone()), None);
        Ok(())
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
