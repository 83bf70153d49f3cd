//! What a committed request did.

use super::{Appointment, Id, Op, Refusal, Request, Resource, Revision, Seat, Seq, named};

/// The answer to a request: it was committed, or it was refused and changed nothing.
///
/// Either way the database did its job. A fault is an [`Error`](crate::Error) instead.
pub type Answer = Result<Receipt, Refusal>;

/// A committed request and everything that it changed.
///
/// No appointment appears twice. The lists leave out the one that the request names.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Receipt {
    /// The request's number. In a preview, the number that it would get.
    pub seq: Seq,
    /// The kind of request.
    pub op: Op,
    /// The appointment that the request names.
    pub id: Option<Id>,
    /// Where that appointment is now: `None` if it waits or was cancelled. Unpinning can change
    /// this too, by letting it make way for someone who waits.
    pub placed: Option<Seat>,
    /// The further resources that go with `placed`, in the order of the booking's lists.
    pub also: Vec<Resource>,
    /// That appointment's revision now.
    pub revision: Option<Revision>,
    /// Who chose its seat, if this request gave it one.
    pub via: Option<Via>,
    /// For a cancellation, the appointment with its last seat and its final revision.
    pub cancelled: Option<Box<Appointment>>,
    /// Those whose time changed, or any of whose resources did.
    pub moves: Vec<Move>,
    /// Those who lost a seat and now wait, each with the seat that it lost.
    pub unplaced: Vec<Placement>,
    /// Those who were waiting, each with the seat that it got.
    pub promoted: Vec<Placement>,
    /// How many old appointments a purge forgot.
    pub purged: u64,
    /// For a series that was booked or confirmed, its occurrences.
    pub occurrences: Vec<Occurrence>,
    /// The occurrences that were [left out](crate::Booking::may_skip()).
    pub skipped: Vec<Id>,
    /// For a series that was cancelled, the occurrences, each as in `cancelled`.
    pub cancelled_occurrences: Vec<Appointment>,
    /// For an advance, the held appointments that lapsed, each as in `cancelled`.
    pub expired: Vec<Appointment>,
    /// Those who have begun, and stay where they are although that has just been closed.
    pub staying: Vec<Id>,
    /// For a request to reopen: that nothing was closed there.
    pub nothing_closed: bool,
}

impl Receipt {
    /// The receipt of a request that changed no appointment.
    #[inline]
    pub(crate) fn new(seq: Seq, request: &Request) -> Receipt {
        Receipt {
            seq,
            op: request.op(),
            id: request.id().cloned(),
            placed: None,
            also: Vec::new(),
            revision: None,
            via: None,
            cancelled: None,
            moves: Vec::new(),
            unplaced: Vec::new(),
            promoted: Vec::new(),
            purged: 0,
            occurrences: Vec::new(),
            skipped: Vec::new(),
            cancelled_occurrences: Vec::new(),
            expired: Vec::new(),
            staying: Vec::new(),
            nothing_closed: false,
        }
    }

    /// Everyone else to tell: those in `moves`, `unplaced` and `promoted`.
    pub fn affected(&self) -> impl Iterator<Item = Affected<'_>> {
        let moves = self.moves.iter().map(|Move { id, from, to, from_also, to_also, revision }| {
            Affected { id, from: Some(from), to: Some(to), from_also, to_also, revision: *revision }
        });
        let unplaced =
            self.unplaced.iter().map(|Placement { id, seat, also, revision }| Affected {
                id,
                from: Some(seat),
                to: None,
                from_also: also,
                to_also: &[],
                revision: *revision,
            });
        let promoted =
            self.promoted.iter().map(|Placement { id, seat, also, revision }| Affected {
                id,
                from: None,
                to: Some(seat),
                from_also: &[],
                to_also: also,
                revision: *revision,
            });
        moves.chain(unplaced).chain(promoted)
    }
}

/// Someone whose seat was changed by a request that was not about them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Affected<'a> {
    /// The appointment.
    pub id: &'a Id,
    /// The seat that it had, unless it was waiting.
    pub from: Option<&'a Seat>,
    /// The seat that it has, unless it waits.
    pub to: Option<&'a Seat>,
    /// The further resources that went with `from`.
    pub from_also: &'a [Resource],
    /// The further resources that go with `to`.
    pub to_also: &'a [Resource],
    /// Its revision now.
    pub revision: Revision,
}

/// An appointment's change of seat.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Move {
    /// Who moved.
    pub id: Id,
    /// Where it was before the request.
    pub from: Seat,
    /// Where it ended up.
    pub to: Seat,
    /// The further resources that went with `from`.
    pub from_also: Vec<Resource>,
    /// The further resources that go with `to`.
    pub to_also: Vec<Resource>,
    /// Its revision now.
    pub revision: Revision,
}

impl Move {
    /// Whether any of its resources changed, which the paper calls a migration.
    pub fn changes_resource(&self) -> bool {
        self.from.resource != self.to.resource || self.from_also != self.to_also
    }
}

/// An appointment and a seat that it gained or lost.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Placement {
    /// The appointment.
    pub id: Id,
    /// The seat.
    pub seat: Seat,
    /// The further resources that go with it.
    pub also: Vec<Resource>,
    /// The appointment's revision now.
    pub revision: Revision,
}

/// One appointment of a series.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Occurrence {
    /// The id of the series, `#`, and its place in the rule.
    pub id: Id,
    /// Where it is, or `None` if it waits.
    pub placed: Option<Seat>,
    /// The further resources that go with `placed`.
    pub also: Vec<Resource>,
    /// Its revision now.
    pub revision: Revision,
}

/// Who chose a seat.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Via {
    /// The search for the fewest moves.
    Chain,
    /// The paper's scheduler.
    Reservations,
}

named!(Via { Chain => "chain", Reservations => "reservations" });
