//! Refusals, and the answer that is either a receipt or a refusal.

use serde::{Deserialize, Serialize, Serializer};

use super::scalars::is_default;
use super::{Receipt, Seat, ToJson, Window};
use crate::formats::Timebase;
use crate::model::{self, Bottleneck, Client, Hindrance, Id, Op, Reason, Resource, Revision};

/// The answer to a request. Its `status` says which kind it is.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(tag = "status", rename_all = "lowercase")]
pub enum Answer {
    /// It was committed, or in a preview would be.
    Ok(Receipt),
    /// It was turned down.
    Refused(Refusal),
}

impl Answer {
    /// The answer to a request with this [`op`](crate::Request::op) and
    /// [`id`](crate::Request::id), which a refusal does not carry itself.
    pub fn new(op: Op, id: Option<&Id>, answer: &model::Answer, timebase: &Timebase) -> Answer {
        match answer {
            Ok(receipt) => Answer::Ok(receipt.to_json(timebase)),
            Err(refusal) => Answer::Refused(Refusal::new(op, id, refusal, timebase)),
        }
    }

    /// The same for a preview, with `dry_run` and the [`outcome`](crate::Receipt::outcome) to expect.
    pub fn preview(op: Op, id: Option<&Id>, answer: &model::Answer, timebase: &Timebase) -> Answer {
        let outcome = answer.as_ref().ok().map(model::Receipt::outcome);
        match Answer::new(op, id, answer, timebase) {
            Answer::Ok(receipt) => Answer::Ok(Receipt { dry_run: true, outcome, ..receipt }),
            Answer::Refused(refusal) => Answer::Refused(Refusal { dry_run: true, ..refusal }),
        }
    }
}

impl Serialize for Answer {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Answer::Ok(receipt) => receipt.serialize(serializer),
            Answer::Refused(refusal) => refusal.serialize(serializer),
        }
    }
}

/// A [`Refusal`](crate::Refusal). It is written with `"status":"refused"`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "status", rename = "refused")]
#[non_exhaustive]
pub struct Refusal {
    /// The kind of request.
    pub op: Op,
    /// The appointment or the series that it names.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<Id>,
    /// The [name](Reason::name) of the cause.
    pub reason: String,
    /// The cause, for people.
    pub message: String,
    /// The occurrence of a series that could not be booked.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub occurrence: Option<Id>,
    /// For `full`, what covers every seat that the proof rests on.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stretch: Option<Window>,
    /// For `full`, whether nothing that was asked for is open.
    #[serde(default, skip_serializing_if = "is_default")]
    pub closed: bool,
    /// For `too-many-moves`, how many it would take.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub needed: Option<u32>,
    /// For `gave-up`, how many moves it is proved to take at least.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub at_least: Option<u32>,
    /// For `stale`, the appointment's revision now.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub revision: Option<Revision>,
    /// The resources that are the bottleneck.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub resources: Vec<Resource>,
    /// The clients that are.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub clients: Vec<Client>,
    /// The nearest seats that could be booked without moving anyone.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub alternatives: Vec<Seat>,
    /// Some of the appointments that are in the way.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub in_the_way: Vec<Obstacle>,
    /// Whether this is a preview.
    #[serde(default, skip_serializing_if = "is_default")]
    pub dry_run: bool,
    /// If it [aborted](crate::Aborted) a transaction, the request's position there, from 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub index: Option<usize>,
}

/// An [`Obstacle`](crate::Obstacle).
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Obstacle {
    /// The appointment.
    pub id: Id,
    /// Why it was not moved out of the way.
    pub why: Hindrance,
}

impl Refusal {
    /// The refusal of a request with this [`op`](crate::Request::op) and [`id`](crate::Request::id).
    pub fn new(op: Op, id: Option<&Id>, refusal: &model::Refusal, timebase: &Timebase) -> Refusal {
        let also = refusal.alternatives_also.iter().map(Vec::as_slice);
        let seats = refusal.alternatives.iter().zip(also.chain(std::iter::repeat(&[][..])));
        let obstacle = |other: &model::Obstacle| Obstacle { id: other.id.clone(), why: other.why };
        let mut form = Refusal {
            op,
            id: id.cloned(),
            reason: refusal.reason.name().into(),
            message: refusal.message.clone(),
            occurrence: refusal.occurrence.as_deref().cloned(),
            stretch: None,
            closed: false,
            needed: None,
            at_least: refusal.at_least,
            revision: None,
            resources: Vec::new(),
            clients: Vec::new(),
            alternatives: seats.map(|(seat, also)| Seat::new(seat, also, timebase)).collect(),
            in_the_way: refusal.in_the_way.iter().map(obstacle).collect(),
            dry_run: false,
            index: None,
        };
        match refusal.reason {
            Reason::Full { stretch, closed } => {
                form.stretch = (!stretch.is_empty()).then(|| stretch.to_json(timebase));
                form.closed = closed;
            }
            Reason::TooManyMoves { needed } => form.needed = Some(needed),
            Reason::Stale { current } => form.revision = Some(current),
            _ => {}
        }
        match refusal.bottleneck.as_deref() {
            Some(Bottleneck::Resources(resources)) => form.resources.clone_from(resources),
            Some(Bottleneck::Clients(clients)) => form.clients.clone_from(clients),
            None => {}
        }
        form
    }
}
