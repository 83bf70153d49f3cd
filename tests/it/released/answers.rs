//! Receipts, refusals and what queries return.

use std::borrow::Borrow;
use std::fmt::Display;
use std::hash::Hash;

use reslot::{
    Aborted, Affected, Answer, Appointment, Id, Length, Move, Op, Opening, Placement, Prefer,
    Reason, Receipt, Refusal, Resources, Revision, Seat, Seq, Via, Window, Windows,
};
use reslot::{Bottleneck, Client, Occurrence, Outcome, Resource, Slot, Time};

use super::{Threadsafe, Unwindable, Value};

released! {
    shape Aborted { index: usize, refusal: Refusal, .. };
    impl Aborted: Value, Eq, Display, std::error::Error;

    shape Affected {
        id: &Id, from: Option<&Seat>, to: Option<&Seat>, revision: Revision, ..
    };
    impl['a] Affected<'a>: Value, Copy, Eq;

    type Answer = Result<Receipt, Refusal>;

    shape Appointment {
        id: Id, seat: Option<Seat>, lost_seat: Option<Seat>, length: Length, windows: Windows,
        resources: Resources, pinned: bool, prefer: Option<Prefer>, max_moves: Option<u32>,
        note: String, revision: Revision, booked: Seq, ..
    };
    impl Appointment: Value, Eq;
    fn slots(this: &Appointment) -> Option<Window>;

    shape Move { id: Id, from: Seat, to: Seat, revision: Revision, .. };
    impl Move: Value, Eq;
    fn changes_resource(this: &Move) -> bool;

    shape Opening { seat: Seat, moves: u32, .. };
    impl Opening: Value, Eq;

    shape Placement { id: Id, seat: Seat, revision: Revision, .. };
    impl Placement: Value, Eq;

    shape Reason::Full { stretch: Window, .. };
    shape Reason::TooManyMoves { needed: u32, .. };
    shape Reason::Stale { current: Revision, .. };
    enum Reason {
        GaveUp, DuplicateId, UnknownId, KeyReused, Past, Begun, WindowTooShort, UnknownResource,
        DuplicateResource, Invalid, OverLimit
    };
    impl Reason: Value, Copy, Eq, Display;
    fn name(this: Reason) -> &'static str;

    shape Receipt {
        seq: Seq, op: Op, id: Option<Id>, placed: Option<Seat>, revision: Option<Revision>,
        via: Option<Via>, cancelled: Option<Box<Appointment>>, moves: Vec<Move>,
        unplaced: Vec<Placement>, promoted: Vec<Placement>, purged: u64, ..
    };
    impl Receipt: Value, Eq;
    fn affected(this: &Receipt) -> impl Iterator<Item = Affected<'_>> + Threadsafe + Unwindable;

    shape Refusal { reason: Reason, message: String, alternatives: Vec<Seat>, .. };
    impl Refusal: Value, Eq, Display, std::error::Error;

    enum Via { Chain = 0, Reservations = 1 };
    impl Via: Value, Copy, Eq, Hash, Display;
    const Via::ALL: &[Via];
    fn name(this: Via) -> &'static str;
    fn Via::from_name(name: &str) -> Option<Via>;
}

released! {
    shape Affected { from_also: &[Resource], to_also: &[Resource], .. };

    shape Appointment {
        clients: Vec<Client>, also: Vec<Resource>, also_from: Vec<Resources>, before: Length,
        after: Length, places: u32, step: Length, offset: Length, hold_until: Option<Time>,
        series: Option<Id>, urgent: bool, ..
    };
    fn start(this: &Appointment) -> Option<Slot>;
    fn end(this: &Appointment) -> Option<Slot>;

    shape Bottleneck::Resources(Vec<Resource>);
    shape Bottleneck::Clients(Vec<Client>);
    impl Bottleneck: Value, Eq;

    shape Move { from_also: Vec<Resource>, to_also: Vec<Resource>, .. };

    shape Occurrence { id: Id, placed: Option<Seat>, also: Vec<Resource>, revision: Revision, .. };
    impl Occurrence: Value, Eq;

    shape Opening { also: Vec<Resource>, .. };

    fn as_str(this: &Outcome) -> &str;
    impl Outcome: Value, Eq, PartialOrd, Ord, Hash, From<String>, AsRef<str>, Borrow<str>, Display;
    impl['a] Outcome: From<&'a str>, From<&'a String>, From<&'a Outcome>, PartialEq<&'a str>;
    impl String: From<Outcome>;

    shape Placement { also: Vec<Resource>, .. };

    shape Reason::Full { closed: bool, .. };
    enum Reason { ClientBusy, TooSoon, TooFar };

    shape Receipt {
        also: Vec<Resource>, occurrences: Vec<Occurrence>, skipped: Vec<Id>,
        cancelled_occurrences: Vec<Appointment>, expired: Vec<Appointment>, staying: Vec<Id>,
        nothing_closed: bool, ..
    };
    fn outcome(this: &Receipt) -> Outcome;

    shape Refusal {
        alternatives_also: Vec<Vec<Resource>>, bottleneck: Option<Box<Bottleneck>>,
        occurrence: Option<Box<Id>>, ..
    };
}
