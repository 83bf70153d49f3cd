//! Receipts, refusals and what queries return.

use std::fmt::Display;
use std::hash::Hash;

use reslot::{
    Aborted, Affected, Answer, Appointment, Id, Length, Move, Op, Opening, Placement, Prefer,
    Reason, Receipt, Refusal, Resources, Revision, Seat, Seq, Via, Window, Windows,
};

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
