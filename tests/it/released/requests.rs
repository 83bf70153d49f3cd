//! What can be asked for.

use std::borrow::Borrow;
use std::fmt::Display;
use std::hash::Hash;
use std::str::FromStr;
use std::time::SystemTime;

use reslot::{
    Action, Adjustment, Booking, Error, Filter, Hours, Id, Key, Length, Op, Prefer, Refusal,
    Request, Reschedule, Resource, Resources, Revision, Search, Seat, Slot, Window, Windows,
};
use reslot::{
    AdvanceTo, CancelFrom, Choose, Client, ClosureName, Confirm, Hold, Holidays, NamedClosure,
    Open, Outcome, Recurrence, Rewind, Same, SetCapacity, SetClosures, SetGroup, SetHolidays, Span,
    Time,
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

released! {
    shape Action::Rewind(Rewind);
    shape Action::SetCapacity(SetCapacity);
    shape Action::SetGroup(SetGroup);
    shape Action::Confirm(Confirm);
    shape Action::CancelFrom(CancelFrom);
    shape Action::AdvanceTo(AdvanceTo);
    shape Action::CloseNamed(NamedClosure);
    shape Action::ReopenNamed(NamedClosure);
    shape Action::SetClosures(SetClosures);
    shape Action::Open(Open);
    shape Action::SetHolidays(SetHolidays);

    shape Adjustment {
        choose: Option<Choose>, lead: Option<Length>, horizon: Option<Option<Length>>, ..
    };
    fn choose(this: Adjustment, choose: Choose) -> Adjustment;
    fn notice(this: Adjustment, notice: impl Into<Span>) -> Adjustment;
    fn lead(this: Adjustment, lead: impl Into<Span>) -> Adjustment;
    fn horizon(this: Adjustment, horizon: impl Into<Span>) -> Adjustment;
    fn without_horizon(this: Adjustment) -> Adjustment;

    shape AdvanceTo { time: SystemTime, .. };
    impl AdvanceTo: Value, Eq;

    shape Booking {
        seat_also: Vec<Resource>, clients: Vec<Client>, also: Vec<Resources>, before: Length,
        after: Length, places: u32, step: Length, offset: Length, hold: Option<Hold>, urgent: bool,
        past: bool, repeat: Option<Recurrence>, may_skip: u32, same: Option<Same>,
        series: Option<Id>, ..
    };
    fn Booking::at(id: impl Into<Id>, start: impl Into<Slot>) -> Booking;
    fn length(this: Booking, length: impl Into<Span>) -> Booking;
    fn resource(this: Booking, resource: impl Into<Resource>) -> Booking;
    fn client(this: Booking, client: impl Into<Client>) -> Booking;
    fn clients(this: Booking, clients: impl IntoIterator<Item: Into<Client>>) -> Booking;
    fn also(this: Booking, resources: impl Into<Resources>) -> Booking;
    fn before(this: Booking, before: impl Into<Span>) -> Booking;
    fn after(this: Booking, after: impl Into<Span>) -> Booking;
    fn places(this: Booking, places: u32) -> Booking;
    fn step(this: Booking, step: impl Into<Span>) -> Booking;
    fn offset(this: Booking, offset: impl Into<Span>) -> Booking;
    fn seat_also(this: Booking, resources: impl IntoIterator<Item: Into<Resource>>) -> Booking;
    fn hold(this: Booking, span: impl Into<Span>) -> Booking;
    fn hold_until(this: Booking, time: impl Into<Time>) -> Booking;
    fn urgent(this: Booking, urgent: bool) -> Booking;
    fn past(this: Booking, past: bool) -> Booking;
    fn repeat(this: Booking, rule: impl Into<Recurrence>) -> Booking;
    fn may_skip(this: Booking, occurrences: u32) -> Booking;
    fn same(this: Booking, same: Same) -> Booking;
    fn series(this: Booking, series: impl Into<Id>) -> Booking;
    fn expect(this: Booking, outcome: impl Into<Outcome>) -> Request;

    shape CancelFrom { id: Id, from: Slot, .. };
    impl CancelFrom: Value, Eq;

    shape Confirm { id: Id, .. };
    impl Confirm: Value, Eq;

    shape Filter { client: Option<Client>, .. };
    fn client(this: Filter, client: impl Into<Client>) -> Filter;
}

released! {
    shape Hold::For(Span);
    shape Hold::Until(Time);
    impl Hold: Value, Eq;

    shape NamedClosure { name: ClosureName, resources: Resources, window: Window, .. };
    impl NamedClosure: Value, Eq;

    enum Op {
        Rewind = 13, SetCapacity = 14, SetGroup = 15, Confirm = 16, Busy = 17, Open = 18,
        SetHolidays = 19
    };

    shape Open { resources: Resources, window: Window, .. };
    impl Open: Value, Eq;

    fn as_str(this: &Recurrence) -> &str;
    impl Recurrence:
        Value, Eq, PartialOrd, Ord, Hash, From<String>, AsRef<str>, Borrow<str>, Display;
    impl['a] Recurrence: From<&'a str>, From<&'a String>, From<&'a Recurrence>, PartialEq<&'a str>;
    impl String: From<Recurrence>;

    shape Request { expect: Option<Outcome>, .. };
    fn Request::cancel_from(series: impl Into<Id>, from: impl Into<Slot>) -> Request;
    fn Request::confirm(id: impl Into<Id>) -> Request;
    fn Request::close_named(
        name: impl Into<ClosureName>, resources: impl Into<Resources>, window: impl Into<Window>
    ) -> Request;
    fn Request::reopen_named(
        name: impl Into<ClosureName>, resources: impl Into<Resources>, window: impl Into<Window>
    ) -> Request;
    fn Request::set_closures(
        name: impl Into<ClosureName>, resources: impl Into<Resources>, period: impl Into<Window>,
        windows: impl IntoIterator<Item: Into<Window>>
    ) -> Request;
    fn Request::open(resources: impl Into<Resources>, window: impl Into<Window>) -> Request;
    fn Request::set_holidays(holidays: Holidays) -> Request;
    fn Request::advance_to(time: impl Into<Time>) -> Request;
    fn Request::rewind(to: impl Into<Slot>) -> Request;
    fn Request::rewind_to_now() -> Request;
    fn Request::set_capacity(resources: impl Into<Resources>, capacity: u32) -> Request;
    fn Request::set_group(group: impl Into<Resource>, resources: impl Into<Resources>) -> Request;
    fn Request::dissolve_group(group: impl Into<Resource>) -> Request;
    fn expect(this: Request, outcome: impl Into<Outcome>) -> Request;

    shape Reschedule {
        clients: Option<Vec<Client>>, also: Option<Vec<Resources>>, before: Option<Length>,
        after: Option<Length>, places: Option<u32>, step: Option<Length>, offset: Option<Length>,
        start: Option<Slot>, end: Option<Slot>, seat: Option<Seat>, urgent: bool,
        hold: Option<Hold>, clear_prefer: bool, clear_max_moves: bool, ..
    };
    fn start(this: Reschedule, start: impl Into<Slot>) -> Reschedule;
    fn end(this: Reschedule, end: impl Into<Slot>) -> Reschedule;
    fn seat(this: Reschedule, seat: Seat) -> Reschedule;
    fn urgent(this: Reschedule, urgent: bool) -> Reschedule;
    fn hold(this: Reschedule, span: impl Into<Span>) -> Reschedule;
    fn hold_until(this: Reschedule, time: impl Into<Time>) -> Reschedule;
    fn length(this: Reschedule, length: impl Into<Span>) -> Reschedule;
    fn resource(this: Reschedule, resource: impl Into<Resource>) -> Reschedule;
    fn clients(this: Reschedule, clients: impl IntoIterator<Item: Into<Client>>) -> Reschedule;
    fn also(this: Reschedule, resources: impl Into<Resources>) -> Reschedule;
    fn before(this: Reschedule, before: impl Into<Span>) -> Reschedule;
    fn after(this: Reschedule, after: impl Into<Span>) -> Reschedule;
    fn places(this: Reschedule, places: u32) -> Reschedule;
    fn step(this: Reschedule, step: impl Into<Span>) -> Reschedule;
    fn offset(this: Reschedule, offset: impl Into<Span>) -> Reschedule;
    fn without_also(this: Reschedule) -> Reschedule;
    fn without_prefer(this: Reschedule) -> Reschedule;
    fn without_max_moves(this: Reschedule) -> Reschedule;
    fn expect(this: Reschedule, outcome: impl Into<Outcome>) -> Request;
}

released! {
    shape Rewind { to: Option<Slot>, .. };
    impl Rewind: Value, Eq;

    enum Same { Resource = 0, Time = 1, Both = 2 };
    const Same::ALL: &[Same];
    fn name(this: Same) -> &'static str;
    fn Same::from_name(name: &str) -> Option<Same>;
    impl Same: Value, Copy, Eq, Hash, Display;

    shape Search {
        clients: Vec<Client>, also: Vec<Resources>, before: Length, after: Length, places: u32,
        step: Length, offset: Length, urgent: bool, change: Option<Box<Reschedule>>, ..
    };
    fn length(this: Search, length: impl Into<Span>) -> Search;
    fn resource(this: Search, resource: impl Into<Resource>) -> Search;
    fn client(this: Search, client: impl Into<Client>) -> Search;
    fn clients(this: Search, clients: impl IntoIterator<Item: Into<Client>>) -> Search;
    fn also(this: Search, resources: impl Into<Resources>) -> Search;
    fn before(this: Search, before: impl Into<Span>) -> Search;
    fn after(this: Search, after: impl Into<Span>) -> Search;
    fn places(this: Search, places: u32) -> Search;
    fn step(this: Search, step: impl Into<Span>) -> Search;
    fn offset(this: Search, offset: impl Into<Span>) -> Search;
    fn urgent(this: Search, urgent: bool) -> Search;
    fn for_appointment(this: Search, id: impl Into<Id>) -> Search;
    fn for_change(this: Search, change: Reschedule) -> Search;

    shape SetCapacity { resources: Resources, capacity: u32, .. };
    impl SetCapacity: Value, Eq;

    shape SetClosures {
        name: ClosureName, resources: Resources, period: Window, windows: Vec<Window>, ..
    };
    impl SetClosures: Value, Eq;

    shape SetGroup { group: Resource, resources: Option<Resources>, .. };
    impl SetGroup: Value, Eq;

    shape SetHolidays { holidays: Holidays, .. };
    impl SetHolidays: Value, Eq;
}
