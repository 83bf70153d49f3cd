//! What a committed request did.

use serde::ser::SerializeStruct;
use serde::{Deserialize, Serialize, Serializer};

use super::scalars::field_if;
use super::{Request, Seat, ToJson};
use crate::formats::Timebase;
use crate::model::{self, Id, Op, Outcome, Resource, Revision, Seq, Via};

/// A [`Receipt`](crate::Receipt). It is written with `"status":"ok"`, and without the keys that its
/// kind of request has no use for.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[non_exhaustive]
pub struct Receipt {
    /// The request's number.
    pub seq: Seq,
    /// The kind of request.
    pub op: Op,
    /// The appointment or the series that it names.
    pub id: Option<Id>,
    /// Who chose its seat, if this request gave it one.
    pub via: Option<Via>,
    /// The occurrences of a series that was booked or confirmed.
    #[serde(default)]
    pub occurrences: Vec<Placement>,
    /// Where the appointment is now, unless it waits or was cancelled.
    pub placed: Option<Seat>,
    /// The occurrences that were left out.
    #[serde(default)]
    pub skipped: Vec<Id>,
    /// The occurrences that were cancelled.
    #[serde(default)]
    pub cancelled: Vec<Id>,
    /// The holds that lapsed.
    #[serde(default)]
    pub expired: Vec<Id>,
    /// The others whose seat changed.
    pub moves: Vec<Move>,
    /// Those who lost a seat, and now wait.
    #[serde(default)]
    pub unplaced: Vec<Id>,
    /// Those who have begun, and stay although their seat was closed.
    #[serde(default)]
    pub staying: Vec<Id>,
    /// Those who were waiting, and got a seat.
    #[serde(default)]
    pub promoted: Vec<Placement>,
    /// Whether a `reopen` found nothing closed.
    #[serde(default)]
    pub nothing_closed: bool,
    /// What to tell the user in that case.
    pub message: Option<String>,
    /// How many old appointments a `purge` forgot.
    #[serde(default)]
    pub purged: u64,
    /// The appointment's revision now.
    pub revision: Option<Revision>,
    /// Whether this is a preview.
    #[serde(default)]
    pub dry_run: bool,
    /// In a preview, the token to [expect](crate::Request::expect()).
    pub outcome: Option<Outcome>,
    /// The request itself, in a change from [`Database::changes_with_requests`](crate::Database::changes_with_requests).
    pub request: Option<Request>,
}

/// An appointment's change of seat.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Move {
    /// Who moved.
    pub id: Id,
    /// Where it was.
    pub from: Seat,
    /// Where it is.
    pub to: Seat,
    /// Its revision now.
    pub revision: Revision,
}

/// An occurrence of a series, or an appointment that was promoted.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Placement {
    /// The appointment.
    pub id: Id,
    /// Where it is, unless it is an occurrence that waits.
    pub placed: Option<Seat>,
    /// Its revision now.
    pub revision: Revision,
}

impl ToJson for model::Receipt {
    type Form = Receipt;

    fn to_json(&self, timebase: &Timebase) -> Receipt {
        let seat = |seat: &model::Seat, also: &[Resource]| Seat::new(seat, also, timebase);
        let ids = |gone: &[model::Appointment]| gone.iter().map(|one| one.id.clone()).collect();
        let occurrence = |occurrence: &model::Occurrence| Placement {
            id: occurrence.id.clone(),
            placed: occurrence.placed.as_ref().map(|placed| seat(placed, &occurrence.also)),
            revision: occurrence.revision,
        };
        let promotion = |promoted: &model::Placement| Placement {
            id: promoted.id.clone(),
            placed: Some(seat(&promoted.seat, &promoted.also)),
            revision: promoted.revision,
        };
        let change = |moved: &model::Move| Move {
            id: moved.id.clone(),
            from: seat(&moved.from, &moved.from_also),
            to: seat(&moved.to, &moved.to_also),
            revision: moved.revision,
        };
        Receipt {
            seq: self.seq,
            op: self.op,
            id: self.id.clone(),
            via: self.via,
            occurrences: self.occurrences.iter().map(occurrence).collect(),
            placed: self.placed.as_ref().map(|placed| seat(placed, &self.also)),
            skipped: self.skipped.clone(),
            cancelled: ids(&self.cancelled_occurrences),
            expired: ids(&self.expired),
            moves: self.moves.iter().map(change).collect(),
            unplaced: self.unplaced.iter().map(|unplaced| unplaced.id.clone()).collect(),
            staying: self.staying.clone(),
            promoted: self.promoted.iter().map(promotion).collect(),
            nothing_closed: self.nothing_closed,
            message: self.nothing_closed.then(|| timebase.nothing_closed().into()),
            purged: self.purged,
            revision: self.revision,
            dry_run: false,
            outcome: None,
            request: None,
        }
    }
}

/// A change in the feed: the receipt, with its `request`.
impl ToJson for (model::Request, model::Receipt) {
    type Form = Receipt;

    fn to_json(&self, timebase: &Timebase) -> Receipt {
        Receipt { request: Some(self.0.to_json(timebase)), ..self.1.to_json(timebase) }
    }
}

impl Serialize for Receipt {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        use Op::*;
        let (op, is_series) = (self.op, !self.occurrences.is_empty());
        let seats = matches!(op, Book | Reschedule | Pin | Unpin | Confirm);
        let unseats = matches!(
            op,
            Close | RetireResource | SetHours | SetCapacity | SetGroup | Busy | SetHolidays
        );
        let promotes = matches!(op, Reopen | Open);
        // Some formats write the number of fields first, so one list both counts and writes them.
        macro_rules! object {
            ($($field:ident if $is_shown:expr),+ $(,)?) => {{
                let mut object =
                    serializer.serialize_struct("Receipt", 1 $(+ usize::from($is_shown))+)?;
                object.serialize_field("status", "ok")?;
                $(field_if(&mut object, $is_shown, stringify!($field), &self.$field)?;)+
                object.end()
            }};
        }
        object! {
            seq if true,
            op if true,
            id if self.id.is_some(),
            via if self.via.is_some(),
            occurrences if is_series,
            placed if seats && !is_series,
            skipped if op == Book && is_series,
            cancelled if !self.cancelled.is_empty(),
            expired if !self.expired.is_empty(),
            moves if true,
            unplaced if unseats || !self.unplaced.is_empty(),
            staying if !self.staying.is_empty(),
            promoted if promotes || !self.promoted.is_empty(),
            nothing_closed if self.nothing_closed,
            message if self.message.is_some(),
            purged if op == Purge,
            revision if self.revision.is_some(),
            dry_run if self.dry_run,
            outcome if self.outcome.is_some(),
            request if self.request.is_some(),
        }
    }
}
