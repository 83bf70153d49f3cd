//! What a request did: enough to replay it, and to write its receipt without a schedule.

use super::PlanChanges;
use super::{Mark, Scheduler};
use crate::model::{Id, Move, Placement, Receipt, Request, Revision, Seq, Slot, Via};
use crate::schedule::{Entry, Handle, Invalid, Place, Roster, Standing};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Commit {
    /// The present, if the system's clock had moved it on.
    pub now: Option<Slot>,
    /// What became of the appointment that the request names, unless it was cancelled.
    pub subject: Option<Outcome>,
    pub via: Option<Via>,
    pub cancelled: Option<Box<Entry>>,
    /// Everyone else whose standing is not what it was, in the order in which it first changed.
    pub changes: Vec<Change>,
    pub purged: u64,
    pub plan: PlanChanges,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Outcome {
    pub standing: Standing,
    pub revision: Revision,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Change {
    pub id: Id,
    /// `None` if it was waiting.
    pub from: Option<Place>,
    pub outcome: Outcome,
}

impl Commit {
    /// `roster` may be any later one, because a lane keeps its name.
    pub fn into_receipt(self, seq: Seq, request: &Request, roster: &Roster) -> Receipt {
        let mut receipt = Receipt {
            seq,
            op: request.op(),
            id: request.id().cloned(),
            placed: self.subject.as_ref().and_then(|it| Some(roster.seat(it.standing.place()?))),
            revision: self
                .subject
                .map(|it| it.revision)
                .or(self.cancelled.as_ref().map(|it| it.revision)),
            via: self.via,
            cancelled: self.cancelled.map(|entry| Box::new(entry.appointment(roster))),
            moves: Vec::new(),
            unplaced: Vec::new(),
            promoted: Vec::new(),
            purged: self.purged,
        };
        for Change { id, from, outcome: Outcome { standing, revision } } in self.changes {
            match [from, standing.place()].map(|place| place.map(|it| roster.seat(it))) {
                [Some(from), Some(to)] => receipt.moves.push(Move { id, from, to, revision }),
                [Some(seat), None] => receipt.unplaced.push(Placement { id, seat, revision }),
                [None, Some(seat)] => receipt.promoted.push(Placement { id, seat, revision }),
                // Still waiting, with a new watch.
                [None, None] => {}
            }
        }
        receipt
    }
}

impl Scheduler {
    /// Nets out all that has happened to anyone but `subject` since `mark`, and raises the
    /// revision of each whose seat is not what it was.
    pub(super) fn sum_up(&mut self, mark: Mark, subject: Option<Handle>) -> Vec<Change> {
        let history =
            self.schedule.standings_since(mark.schedule).filter(|it| Some(it.0) != subject);
        let mut firsts: Vec<_> =
            history.enumerate().map(|(order, it)| (order, it.0, it.1.clone())).collect();
        firsts.sort_unstable_by_key(|&(order, handle, _)| (handle, order));
        firsts.dedup_by_key(|&mut (_, handle, _)| handle);
        firsts.sort_unstable_by_key(|&(order, ..)| order);
        let change = |(_, handle, before): (usize, Handle, Standing)| {
            let entry = self.schedule.entry(handle).filter(|entry| entry.standing != before)?;
            let (id, from) = (entry.id.clone(), before.place());
            Some(Change { id, from, outcome: self.conclude(handle, entry.place() != from)? })
        };
        firsts.into_iter().filter_map(change).collect()
    }

    pub(super) fn conclude(&mut self, handle: Handle, has_changed: bool) -> Option<Outcome> {
        let entry = self.schedule.entry(handle)?;
        let revision = if has_changed { entry.revision.next() } else { entry.revision };
        let outcome = Outcome { standing: entry.standing.clone(), revision };
        self.schedule.set_revision(handle, revision);
        Some(outcome)
    }

    /// Repeats a commit from the log as the next request. If it does not fit, roll back.
    pub(crate) fn replay(&mut self, request: &Request, commit: &Commit) -> Result<(), Invalid> {
        commit.now.into_iter().for_each(|now| self.advance(now));
        let named = self.admit(request).map_err(|refusal| Invalid(refusal.message))?;
        let effect = self.take_effect(&request.action, named);
        let mut outcomes = smallvec::SmallVec::<[(Handle, &Outcome); 4]>::new();
        match (effect.subject, &commit.subject) {
            (Some(handle), Some(outcome)) => outcomes.push((handle, outcome)),
            (None, None) => {}
            _ => return Err(Invalid("the move set is for another kind of request".into())),
        }
        for Change { id, from, outcome } in &commit.changes {
            let found = self.schedule.find(id.as_str()).filter(|(_, entry)| entry.place() == *from);
            let misplaced = || Invalid(format!("appointment {id:?} is not where it is moved from"));
            outcomes.push((found.ok_or_else(misplaced)?.0, outcome));
        }
        self.schedule.apply(outcomes.iter().map(|(handle, it)| (*handle, it.standing.clone())))?;
        outcomes.iter().for_each(|(handle, it)| self.schedule.set_revision(*handle, it.revision));
        self.restore_plan(&commit.plan)
    }
}
