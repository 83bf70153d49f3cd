//! The body of a log record: a request, and where everyone ended up.
//!
//! It names appointments by id, and leaves out what follows from the request. That is filled in
//! here, to make a [`Delta`] of it.

use serde::Deserialize;

use super::entry::{Entry, Status};
use super::plan;
use super::request::Action;
use super::values::{Place, Via};
use crate::codec::bytes::{Decoded, all_of, decode, impossible};
use crate::model::{self, Id, Receipt, Request, Revision, Seq, Slot};
use crate::schedule::{self, Assignment, Catalog, Delta, Handle, Schedule, Term, Terms, Update};

/// Stands for an appointment that is not there. No schedule accepts it, and no receipt needs it.
const NOBODY: Handle = Handle(u32::MAX);

#[derive(Deserialize)]
struct Body<'a> {
    #[serde(borrow)]
    action: Action<'a>,
    now: Option<u64>,
    /// What became of the appointment that the request names, unless it was cancelled.
    subject: Option<Outcome>,
    via: Option<Via>,
    cancelled: Option<Entry<'a>>,
    changes: Vec<Change<'a>>,
    purged: u64,
    plan: Option<plan::Changes>,
}

#[derive(Deserialize)]
struct Outcome {
    status: Status,
    revision: u64,
}

#[derive(Deserialize)]
struct Change<'a> {
    id: &'a str,
    from: Option<Place>,
    outcome: Outcome,
}

pub(in crate::codec) fn decode_delta(seq: Seq, body: &[u8], schedule: &Schedule) -> Decoded<Delta> {
    let find = |id: &str| schedule.find(id).map(|(handle, entry)| (handle, entry.assignment()));
    let (request, mut delta) =
        all_of(body, decode::<Body<'_>>)?.read(seq, schedule.catalog(), find)?;
    delta.added.iter_mut().for_each(|(handle, _)| *handle = schedule.unused_handle());
    if let model::Action::Purge(before) = request.action {
        delta.purged = schedule.ended_by(before, delta.now.unwrap_or(schedule.now()));
    }
    Ok(delta)
}

pub(in crate::codec) fn decode_receipt(
    seq: Seq,
    body: &[u8],
    catalog: &Catalog,
) -> Decoded<(Request, Receipt)> {
    let body = all_of(body, decode::<Body<'_>>)?;
    let purged = body.purged;
    let (request, delta) = body.read(seq, catalog, |_| None)?;
    let receipt = Receipt { purged, ..delta.receipt(&request, catalog) };
    Ok((request, receipt))
}

impl Body<'_> {
    /// `find` gives the handle and the seat that an appointment has before the request.
    fn read(
        self,
        seq: Seq,
        catalog: &Catalog,
        find: impl Fn(&str) -> Option<(Handle, Option<Assignment>)>,
    ) -> Decoded<(Request, Delta)> {
        let find = |id: &Id| find(id.as_str()).unwrap_or((NOBODY, None));
        let update = |id: Id, outcome: Outcome, terms| -> Decoded<Update> {
            let ((handle, from), status) = (find(&id), outcome.status.read()?);
            Ok(Update { handle, id, from, status, revision: Revision(outcome.revision), terms })
        };
        let action = self.action.read()?;
        let mut delta = Delta {
            seq,
            now: self.now.map(Slot),
            amendment: catalog.amendment(&action).map(Box::new),
            plan: self.plan.map(plan::Changes::read).unwrap_or_default(),
            via: self.via.map(Into::into),
            ..Delta::default()
        };
        for Change { id, from, outcome } in self.changes {
            let from = from.map(Place::read).transpose()?;
            delta.updated.push(Update { from, ..update(id.into(), outcome, Vec::new())? });
        }
        match (&action, self.subject, self.cancelled) {
            (model::Action::Book(booking), Some(outcome), None) => {
                let entry = schedule::Entry::new(
                    booking.id.clone(),
                    Terms::of(booking, catalog),
                    outcome.status.read()?,
                    seq,
                );
                delta.added.push((NOBODY, entry));
            }
            (model::Action::Reschedule(change), Some(outcome), None) => {
                delta.updated.push(update(
                    change.id.clone(),
                    outcome,
                    Term::changed_by(change, catalog),
                )?);
            }
            (model::Action::Pin(id) | model::Action::Unpin(id), Some(outcome), None) => {
                let pinned = Term::Pinned(matches!(action, model::Action::Pin(_)));
                delta.updated.push(update(id.clone(), outcome, vec![pinned])?);
            }
            (model::Action::Cancel(id), None, Some(entry)) => {
                delta.cancelled.push((find(id).0, entry.read()?))
            }
            (model::Action::Advance(now), None, None) => delta.now = Some(*now),
            (model::Action::Purge(_), None, None) => {}
            (_, None, None) if delta.amendment.is_some() => {}
            _ => return impossible("move set for this kind of request"),
        }
        Ok((action.into(), delta))
    }
}
