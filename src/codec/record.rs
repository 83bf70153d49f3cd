//! The body of a log record: a request together with its move set.

use serde::{Deserialize, Serialize};

use super::bytes::{decode, encode};
use super::entry::{Entry, Standing};
use super::request::Action;
use super::values::{Place, Via};
use super::{Decoded, plan};
use crate::model::{Request, Revision, Slot};
use crate::scheduler::{self, Commit};

#[derive(Serialize, Deserialize)]
struct Body<'a> {
    #[serde(borrow)]
    action: Action<'a>,
    now: Option<u64>,
    subject: Option<Outcome>,
    via: Option<Via>,
    cancelled: Option<Entry<'a>>,
    changes: Vec<Change<'a>>,
    purged: u64,
    plan: Option<plan::Changes>,
}

#[derive(Serialize, Deserialize)]
struct Outcome {
    standing: Standing,
    revision: u64,
}

#[derive(Serialize, Deserialize)]
struct Change<'a> {
    id: &'a str,
    from: Option<Place>,
    outcome: Outcome,
}

/// Appends the body for an admitted request and its commit to `bytes`.
pub(crate) fn encode_record(request: &Request, commit: &Commit, bytes: &mut Vec<u8>) {
    let body = Body {
        action: Action::new(&request.action),
        now: commit.now.map(|now| now.0),
        subject: commit.subject.as_ref().map(Outcome::new),
        via: commit.via.map(Into::into),
        cancelled: commit.cancelled.as_deref().map(Entry::new),
        changes: commit.changes.iter().map(Change::new).collect(),
        purged: commit.purged,
        plan: plan::Changes::new(&commit.plan),
    };
    encode(&body, bytes);
}

pub(crate) fn decode_record(key: Option<&str>, body: &[u8]) -> Decoded<(Request, Commit)> {
    let body: Body<'_> = decode(body)?;
    let request = Request { action: body.action.read()?, key: key.map(Into::into) };
    let commit = Commit {
        now: body.now.map(Slot),
        subject: body.subject.map(Outcome::read).transpose()?,
        via: body.via.map(Into::into),
        cancelled: body.cancelled.map(Entry::read).transpose()?.map(Box::new),
        changes: body.changes.into_iter().map(Change::read).collect::<Decoded<_>>()?,
        purged: body.purged,
        plan: body.plan.map(plan::Changes::read).unwrap_or_default(),
    };
    Ok((request, commit))
}

impl Outcome {
    fn new(outcome: &scheduler::Outcome) -> Outcome {
        Outcome { standing: Standing::new(&outcome.standing), revision: outcome.revision.0 }
    }

    fn read(self) -> Decoded<scheduler::Outcome> {
        Ok(scheduler::Outcome {
            standing: self.standing.read()?,
            revision: Revision(self.revision),
        })
    }
}

impl<'a> Change<'a> {
    fn new(change: &'a scheduler::Change) -> Change<'a> {
        let (id, from) = (change.id.as_str(), change.from.map(Place::new));
        Change { id, from, outcome: Outcome::new(&change.outcome) }
    }

    fn read(self) -> Decoded<scheduler::Change> {
        let (id, from) = (self.id.into(), self.from.map(Place::read).transpose()?);
        Ok(scheduler::Change { id, from, outcome: self.outcome.read()? })
    }
}
