//! Adds a receipt to the model, checking that each change in it is allowed.

use std::collections::HashSet;

use reslot::{Id, Receipt, Request, Revision, Seat};

use super::Checked;
use super::model::Model;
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
            receipt.cancelled.as_ref().map(|it| (&it.seat, it.revision.0)),
            effect.cancelled.as_ref().map(|it| (&it.seat, it.revision + 1))
        );
        let mut after = self.clone();
        let mut named: HashSet<&Id> = request.id().into_iter().collect();
        for (id, from, to, revision) in changes(receipt) {
            ensure!(named.insert(id), "{id} appears twice");
            let client = self.clients.get(id).ok_or(format!("{id} does not exist"))?;
            let seat = if effect.displaced.contains(id) { &client.lost } else { &client.seat };
            ensure_same!(format!("the old seat of {id}"), from, seat.as_ref());
            ensure!(from != to, "{id} moves to where it was");
            ensure!(to.is_some() || effect.displaced.contains(id), "{id} is unseated for nothing");
            ensure_same!(format!("the revision of {id}"), revision.0, client.revision + 1);
            after.clients.get_mut(id).unwrap().revision += 1;
            after.seat(self, id, to)?;
        }
        ensure!(effect.displaced.iter().all(|id| named.contains(id)), "a closed seat stays taken");
        let subject = request.id().and_then(|id| self.clients.get(id));
        let revision = subject.map(|it| it.revision);
        let revision = revision.or(effect.cancelled.as_ref().map(|it| it.revision + 1));
        ensure_same!("the revision", receipt.revision.map(|it| it.0), revision);
        match subject {
            Some(client) if client.seat.is_none() => {
                ensure_same!("via", receipt.via.is_some(), receipt.placed.is_some());
                after.seat(self, &client.terms.id, receipt.placed.as_ref())?;
            }
            // Once it is settled it is like any other, and may make way for someone who waits.
            Some(client) if client.seat != receipt.placed && !receipt.promoted.is_empty() => {
                ensure!(receipt.placed.is_some(), "it lost its seat");
                after.seat(self, &client.terms.id, receipt.placed.as_ref())?;
            }
            _ => ensure_same!("placed", receipt.placed, subject.and_then(|it| it.seat.clone())),
        }
        for (id, client) in &after.clients {
            let is_alone = client.seat.iter().all(|seat| after.is_free(client, seat));
            ensure!(is_alone, "{id} shares its seat");
        }
        Ok(after)
    }

    fn seat(&mut self, before: &Model, id: &Id, seat: Option<&Seat>) -> Checked {
        let Some(seat) = seat else { return Ok(()) };
        ensure!(before.allows(&before.clients[id], seat), "{id} may not be given {seat:?}");
        let client = self.clients.get_mut(id).unwrap();
        (client.seat, client.lost) = (Some(seat.clone()), None);
        Ok(())
    }
}

/// Who changed, from and to which seat, and its revision.
fn changes(
    receipt: &Receipt,
) -> impl Iterator<Item = (&Id, Option<&Seat>, Option<&Seat>, Revision)> {
    let moves = receipt.moves.iter().map(|it| (&it.id, Some(&it.from), Some(&it.to), it.revision));
    let unplaced = receipt.unplaced.iter().map(|it| (&it.id, Some(&it.seat), None, it.revision));
    let promoted = receipt.promoted.iter().map(|it| (&it.id, None, Some(&it.seat), it.revision));
    moves.chain(unplaced).chain(promoted)
}
