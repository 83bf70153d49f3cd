//! What can be asked for.

use std::fmt::Display;
use std::hash::Hash;
use std::str::FromStr;

use reslot::{
    Action, Adjustment, Booking, Error, Filter, Hours, Id, Key, Length, Op, Prefer, Refusal,
    Request, Reschedule, Resource, Resources, Revision, Search, Seat, Slot, Window, Windows,
};

use super::Value;

released! {
    shape Action::Book(Booking);
    shape Action::Reschedule(Reschedule);
    shape Action::Cancel(Id);
    shape Action::Pin(Id);
    shape Action::Unpin(Id);
    shape Action::Close(Resources, Window);
    shape Action::Reopen(Resources, Window);
    shape Action::Advance(Slot);
    shape Action::Purge(Slot);
    shape Action::AddResource(Resource);
    shape Action::RetireResource(Resource);
    shape Action::SetHours(Resources, Option<Hours>);
    shape Action::Adjust(Adjustment);
    impl Action: Value, Eq;
    impl Request: From<Action>;

    shape Adjustment {
        prefer: Option<Prefer>, notice: Option<Length>, max_moves: Option<Option<u32>>,
        retention: Option<u64>, ..
    };
    impl Adjustment: Value, Default, Eq;
    impl Request: From<Adjustment>;
    fn Adjustment::new() -> Adjustment;
    fn prefer(this: Adjustment, prefer: Prefer) -> Adjustment;
    fn notice(this: Adjustment, notice: impl Into<Length>) -> Adjustment;
    fn max_moves(this: Adjustment, moves: Option<u32>) -> Adjustment;
    fn retention(this: Adjustment, receipts: u64) -> Adjustment;
    fn key(this: Adjustment, key: impl Into<Key>) -> Request;

    shape Booking {
        id: Id, windows: Windows, length: Length, resources: Resources, pinned: bool,
        prefer: Option<Prefer>, max_moves: Option<u32>, wait: bool, note: String,
        seat: Option<Seat>, ..
    };
    impl Booking: Value, Eq;
    impl Request: From<Booking>;
    fn Booking::new(id: impl Into<Id>, windows: impl Into<Windows>) -> Booking;
    fn or(this: Booking, window: impl Into<Window>) -> Booking;
    fn length(this: Booking, length: impl Into<Length>) -> Booking;
    fn resources(this: Booking, resources: impl Into<Resources>) -> Booking;
    fn pinned(this: Booking, pinned: bool) -> Booking;
    fn prefer(this: Booking, prefer: Prefer) -> Booking;
    fn max_moves(this: Booking, moves: u32) -> Booking;
    fn wait(this: Booking, wait: bool) -> Booking;
    fn note(this: Booking, note: impl Into<String>) -> Booking;
    fn seat(this: Booking, seat: Seat) -> Booking;
    fn key(this: Booking, key: impl Into<Key>) -> Request;

    shape Filter { window: Window, resource: Option<Resource>, .. };
    impl Filter: Value, Eq;
    impl[W: Into<Window>] Filter: From<W>;
    fn Filter::new(window: impl Into<Window>) -> Filter;
    fn resource(this: Filter, resource: impl Into<Resource>) -> Filter;

    enum Op {
        Book = 0, Reschedule = 1, Cancel = 2, Pin = 3, Unpin = 4, Close = 5, Reopen = 6,
        Advance = 7, Purge = 8, AddResource = 9, RetireResource = 10, SetHours = 11, Adjust = 12
    };
    impl Op: Value, Copy, Eq, Hash, Display;
    const Op::ALL: &[Op];
    fn name(this: Op) -> &'static str;
    fn Op::from_name(name: &str) -> Option<Op>;

    enum Prefer { Earliest = 0, Latest = 1, Spread = 2 };
    impl Prefer: Value, Copy, Default, Eq, Hash, Display;
    const Prefer::ALL: &[Prefer];
    fn name(this: Prefer) -> &'static str;
    fn Prefer::from_name(name: &str) -> Option<Prefer>;
}

released! {
    shape Request { action: Action, key: Option<Key>, .. };
    impl Request: Value, Eq, From<Reschedule>;
    fn Request::cancel(id: impl Into<Id>) -> Request;
    fn Request::pin(id: impl Into<Id>) -> Request;
    fn Request::unpin(id: impl Into<Id>) -> Request;
    fn Request::close(resources: impl Into<Resources>, window: impl Into<Window>) -> Request;
    fn Request::reopen(resources: impl Into<Resources>, window: impl Into<Window>) -> Request;
    fn Request::advance(now: impl Into<Slot>) -> Request;
    fn Request::purge(before: impl Into<Slot>) -> Request;
    fn Request::add_resource(name: impl Into<Resource>) -> Request;
    fn Request::retire_resource(name: impl Into<Resource>) -> Request;
    fn Request::set_hours(resources: impl Into<Resources>, hours: Option<Hours>) -> Request;
    fn key(this: Request, key: impl Into<Key>) -> Request;
    fn op(this: &Request) -> Op;
    fn id(this: &Request) -> Option<&Id>;
    fn validate(this: &Request) -> Result<(), Refusal>;

    shape Reschedule {
        id: Id, revision: Option<Revision>, windows: Option<Windows>, length: Option<Length>,
        resources: Option<Resources>, pinned: Option<bool>, prefer: Option<Prefer>,
        max_moves: Option<u32>, note: Option<String>, ..
    };
    impl Reschedule: Value, Eq;
    fn Reschedule::new(id: impl Into<Id>) -> Reschedule;
    fn revision(this: Reschedule, expected: impl Into<Revision>) -> Reschedule;
    fn windows(this: Reschedule, windows: impl Into<Windows>) -> Reschedule;
    fn length(this: Reschedule, length: impl Into<Length>) -> Reschedule;
    fn resources(this: Reschedule, resources: impl Into<Resources>) -> Reschedule;
    fn pinned(this: Reschedule, pinned: bool) -> Reschedule;
    fn prefer(this: Reschedule, prefer: Prefer) -> Reschedule;
    fn max_moves(this: Reschedule, moves: u32) -> Reschedule;
    fn note(this: Reschedule, note: impl Into<String>) -> Reschedule;
    fn key(this: Reschedule, key: impl Into<Key>) -> Request;

    shape Resources::Only(Vec<Resource>);
    enum Resources { All };
    impl Resources: Value, FromStr<Err = Error>, Default, Eq, Hash;
    impl[R: Into<Resource>] Resources: FromIterator<R>, From<R>, From<Vec<R>>;
    impl[R: Into<Resource>, const N: usize] Resources: From<[R; N]>;
    impl['a, R: Into<Resource> + Clone] Resources: From<&'a [R]>, From<&'a Vec<R>>;

    shape Search {
        window: Window, length: Length, resources: Resources, max_moves: u32, limit: usize, ..
    };
    impl Search: Value, Eq;
    impl[W: Into<Window>] Search: From<W>;
    fn Search::new(window: impl Into<Window>) -> Search;
    fn length(this: Search, length: impl Into<Length>) -> Search;
    fn resources(this: Search, resources: impl Into<Resources>) -> Search;
    fn max_moves(this: Search, moves: u32) -> Search;
    fn limit(this: Search, starts: usize) -> Search;
}
