//! Everything that can change a schedule.

use super::{
    Action, Adjustment, AdvanceTo, Booking, CancelFrom, ClosureName, Confirm, Holidays, Hours, Id,
    Key, NamedClosure, Op, Open, Outcome, Reschedule, Resource, Resources, Restated, Revision,
    Rewind, SetCapacity, SetClosures, SetGroup, SetHolidays, Slot, Time, Window,
};

/// One change to a schedule, with an optional retry key.
///
/// A [`Booking`], a [`Reschedule`] and an [`Adjustment`] convert into one; the other requests
/// have constructors here.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Request {
    /// What to do.
    pub action: Action,
    /// See [`Request::key()`].
    pub key: Option<Key>,
    /// See [`Request::expect()`].
    pub expect: Option<Outcome>,
    /// See [`Request::revision()`].
    pub revision: Option<Revision>,
    pub(crate) restated: Restated,
}

impl Request {
    /// Removes an appointment, seated or waiting, or those occurrences of a series that have not
    /// begun.
    pub fn cancel(id: impl Into<Id>) -> Request {
        Action::Cancel(id.into()).into()
    }

    /// Like [`Request::cancel`], but leaves the occurrences that start before `from`. For a single
    /// appointment that starts before `from`, the request is refused.
    pub fn cancel_from(series: impl Into<Id>, from: impl Into<Slot>) -> Request {
        Action::CancelFrom(CancelFrom { id: series.into(), from: from.into() }).into()
    }

    /// Makes a [held](Booking::hold()) appointment, or every occurrence of a series, an ordinary
    /// one. If it is one already, nothing changes. If the hold has lapsed, the id is unknown.
    pub fn confirm(id: impl Into<Id>) -> Request {
        Action::Confirm(Confirm { id: id.into() }).into()
    }

    /// Keeps an appointment from being moved automatically.
    pub fn pin(id: impl Into<Id>) -> Request {
        Action::Pin(id.into()).into()
    }

    /// Lets a pinned appointment be moved again.
    pub fn unpin(id: impl Into<Id>) -> Request {
        Action::Unpin(id.into()).into()
    }

    /// Takes `resources` out of service during `window`.
    ///
    /// Those who sat there are seated elsewhere where possible. The rest are reported in
    /// [`Receipt::unplaced`](crate::Receipt::unplaced) and wait, a pinned one for its own seat.
    /// An appointment that has begun [stays](crate::Receipt::staying).
    pub fn close(resources: impl Into<Resources>, window: impl Into<Window>) -> Request {
        Action::Close(resources.into(), window.into()).into()
    }

    /// Lifts the closures of `resources` during `window`, whatever their names. Opening hours still
    /// apply: see [`Request::open`].
    pub fn reopen(resources: impl Into<Resources>, window: impl Into<Window>) -> Request {
        Action::Reopen(resources.into(), window.into()).into()
    }

    /// Like [`Request::close`], under a name by which it can be lifted on its own.
    pub fn close_named(
        name: impl Into<ClosureName>,
        resources: impl Into<Resources>,
        window: impl Into<Window>,
    ) -> Request {
        Action::CloseNamed(NamedClosure {
            name: name.into(),
            resources: resources.into(),
            window: window.into(),
        })
        .into()
    }

    /// Like [`Request::reopen`], for the closures with this name alone. `Resources::All` and `..`
    /// lift all of them.
    pub fn reopen_named(
        name: impl Into<ClosureName>,
        resources: impl Into<Resources>,
        window: impl Into<Window>,
    ) -> Request {
        Action::ReopenNamed(NamedClosure {
            name: name.into(),
            resources: resources.into(),
            window: window.into(),
        })
        .into()
    }

    /// Makes the closures called `name` that `resources` have during `period` equal to `windows`,
    /// cut to that period. This is how someone's own calendar is kept in step.
    pub fn set_closures(
        name: impl Into<ClosureName>,
        resources: impl Into<Resources>,
        period: impl Into<Window>,
        windows: impl IntoIterator<Item: Into<Window>>,
    ) -> Request {
        let (name, resources, period) = (name.into(), resources.into(), period.into());
        let windows = windows.into_iter().map(Into::into).collect();
        Action::SetClosures(SetClosures { name, resources, period, windows }).into()
    }

    /// Opens `resources` during `window`, outside their usual hours. Closures still win, so a
    /// closure takes it back.
    pub fn open(resources: impl Into<Resources>, window: impl Into<Window>) -> Request {
        Action::Open(Open { resources: resources.into(), window: window.into() }).into()
    }

    /// Says which days `PH` stands for in opening hours, and re-seats people as a closure does.
    pub fn set_holidays(holidays: Holidays) -> Request {
        Action::SetHolidays(SetHolidays { holidays }).into()
    }

    /// Says that the slots before `now` have passed. Going backwards takes a [`Request::rewind`].
    pub fn advance(now: impl Into<Slot>) -> Request {
        Action::Advance(now.into()).into()
    }

    /// Like [`Request::advance`], to a time that may lie inside a slot. Holds lapse by that time,
    /// and booking begins with the next slot, or where slots are days with that day.
    pub fn advance_to(time: impl Into<Time>) -> Request {
        match time.into() {
            Time::Slot(now) => Request::advance(now),
            Time::Instant(time) => Action::AdvanceTo(AdvanceTo { time }).into(),
        }
    }

    /// Takes the present back to `to`, after a wrong clock or a mistyped [`Request::advance`].
    ///
    /// It moves nobody. Those who wait get the seats that are free again.
    pub fn rewind(to: impl Into<Slot>) -> Request {
        Action::Rewind(Rewind { to: Some(to.into()) }).into()
    }

    /// Like [`Request::rewind`], to the present of the system's clock, if the database follows it.
    pub fn rewind_to_now() -> Request {
        Action::Rewind(Rewind { to: None }).into()
    }

    /// Forgets the appointments that ended by `before`, those waiting for windows that did, and the
    /// closures before it. Nothing after the present is purged, whatever `before` says.
    pub fn purge(before: impl Into<Slot>) -> Request {
        Action::Purge(before.into()).into()
    }

    /// Adds a resource, or brings a retired one back.
    pub fn add_resource(name: impl Into<Resource>) -> Request {
        Action::AddResource(name.into()).into()
    }

    /// Closes a resource for good, as [`Request::close`] does for a while.
    pub fn retire_resource(name: impl Into<Resource>) -> Request {
        Action::RetireResource(name.into()).into()
    }

    /// Changes opening hours in a calendar database, and re-seats people as a closure does.
    ///
    /// [`Resources::All`] sets the database's hours, where `None` means always open. Named
    /// resources get hours of their own instead of the database's, and `None` takes them away.
    pub fn set_hours(resources: impl Into<Resources>, hours: Option<Hours>) -> Request {
        Action::SetHours(resources.into(), hours).into()
    }

    /// Gives each of `resources` so many [places](Booking::places()) in every slot. The default is 1.
    ///
    /// Lowering it re-seats people as a closure does, the latest booked first. [`Resources::All`]
    /// means those that are in service now.
    pub fn set_capacity(resources: impl Into<Resources>, capacity: u32) -> Request {
        Action::SetCapacity(SetCapacity { resources: resources.into(), capacity }).into()
    }

    /// Names a set of resources. The name may then stand wherever resources are listed.
    ///
    /// Appointments that name a group follow its changes: a new member can be given work, and one
    /// who leaves is relieved as by a closure.
    pub fn set_group(group: impl Into<Resource>, resources: impl Into<Resources>) -> Request {
        Action::SetGroup(SetGroup { group: group.into(), resources: Some(resources.into()) }).into()
    }

    /// Forgets a group, unless an appointment or another group names it.
    pub fn dissolve_group(group: impl Into<Resource>) -> Request {
        Action::SetGroup(SetGroup { group: group.into(), resources: None }).into()
    }

    /// Makes the request safe to send again.
    ///
    /// Once it has committed, a database answers the same key and request with the original
    /// receipt, and the same key with another request with
    /// [`Reason::KeyReused`](crate::Reason::KeyReused). A refusal does not use the key up. Keys
    /// last as long as receipts do: see [`Settings::retention()`](crate::Settings::retention()).
    pub fn key(mut self, key: impl Into<Key>) -> Request {
        self.key = Some(key.into());
        self
    }

    /// Commits the request only if it has this [outcome](crate::Receipt::outcome), which a preview
    /// gave. Otherwise it is refused as [`Reason::Stale`](crate::Reason::Stale).
    ///
    /// ```
    /// # use reslot::{Booking, Database, Settings};
    /// let shop = Database::in_memory(Settings::numbered(1))?;
    /// let shown = shop.preview(Booking::new("alice", 9..12))??;
    /// shop.book(Booking::new("bob", 9..10))??;
    /// let answer = shop.submit(Booking::new("alice", 9..12).expect(shown.outcome()))?;
    /// assert_eq!(answer.unwrap_err().reason.name(), "stale");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn expect(mut self, outcome: impl Into<Outcome>) -> Request {
        self.expect = Some(outcome.into());
        self
    }

    /// Cancels the appointment only if it is still at this revision. Otherwise the request is refused
    /// as [`Reason::Stale`](crate::Reason::Stale). Any other request with a revision is invalid; a
    /// reschedule has [its own](crate::Reschedule::revision()).
    ///
    /// An id that is booked again begins at revision 0 again. A retry with the same
    /// [key](Request::key()) gets the first receipt, whatever revision it gives.
    ///
    /// ```
    /// # use reslot::{Booking, Request, Scheduler, Settings};
    /// let mut shop = Scheduler::new(Settings::numbered(1))?;
    /// shop.submit(Booking::new("alice", 9..12))?;
    /// shop.submit(Booking::new("bob", 9..10))?; // This moves Alice.
    /// let refusal = shop.submit(Request::cancel("alice").revision(0)).unwrap_err();
    /// assert_eq!(refusal.reason.name(), "stale");
    /// shop.submit(Request::cancel("alice").revision(1))?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn revision(mut self, revision: impl Into<Revision>) -> Request {
        self.revision = Some(revision.into());
        self
    }

    /// The kind of request.
    pub fn op(&self) -> Op {
        match self.action {
            Action::Book(_) => Op::Book,
            Action::Reschedule(_) => Op::Reschedule,
            Action::Cancel(_) | Action::CancelFrom(_) => Op::Cancel,
            Action::Pin(_) => Op::Pin,
            Action::Unpin(_) => Op::Unpin,
            Action::Close(..) | Action::CloseNamed(_) => Op::Close,
            Action::Reopen(..) | Action::ReopenNamed(_) => Op::Reopen,
            Action::Advance(_) | Action::AdvanceTo(_) => Op::Advance,
            Action::Purge(_) => Op::Purge,
            Action::AddResource(_) => Op::AddResource,
            Action::RetireResource(_) => Op::RetireResource,
            Action::SetHours(..) => Op::SetHours,
            Action::Adjust(_) => Op::Adjust,
            Action::Rewind(_) => Op::Rewind,
            Action::SetCapacity(_) => Op::SetCapacity,
            Action::SetGroup(_) => Op::SetGroup,
            Action::Confirm(_) => Op::Confirm,
            Action::SetClosures(_) => Op::Busy,
            Action::Open(_) => Op::Open,
            Action::SetHolidays(_) => Op::SetHolidays,
        }
    }

    /// The appointment or the series that the request is about, if it is about one.
    pub fn id(&self) -> Option<&Id> {
        match &self.action {
            Action::Book(Booking { id, .. })
            | Action::Reschedule(Reschedule { id, .. })
            | Action::Cancel(id)
            | Action::CancelFrom(CancelFrom { id, .. })
            | Action::Confirm(Confirm { id })
            | Action::Pin(id)
            | Action::Unpin(id) => Some(id),
            _ => None,
        }
    }
}

impl From<Action> for Request {
    fn from(action: Action) -> Request {
        Request { action, key: None, expect: None, revision: None, restated: Restated::default() }
    }
}

impl From<Booking> for Request {
    fn from(booking: Booking) -> Request {
        Action::Book(booking).into()
    }
}

impl From<Reschedule> for Request {
    fn from(reschedule: Reschedule) -> Request {
        Action::Reschedule(reschedule).into()
    }
}

impl From<Adjustment> for Request {
    fn from(adjustment: Adjustment) -> Request {
        Action::Adjust(adjustment).into()
    }
}
