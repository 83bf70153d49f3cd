//! Everything that can change a schedule.

use super::{
    Adjustment, Booking, Hours, Id, Key, Reschedule, Resource, Resources, Slot, Window, named,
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
}

/// What a [`Request`] asks for. Its constructors describe each variant.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Action {
    /// A new appointment.
    Book(Booking),
    /// A change to an appointment.
    Reschedule(Reschedule),
    /// See [`Request::cancel`].
    Cancel(Id),
    /// See [`Request::pin`].
    Pin(Id),
    /// See [`Request::unpin`].
    Unpin(Id),
    /// See [`Request::close`].
    Close(Resources, Window),
    /// See [`Request::reopen`].
    Reopen(Resources, Window),
    /// See [`Request::advance`].
    Advance(Slot),
    /// See [`Request::purge`].
    Purge(Slot),
    /// See [`Request::add_resource`].
    AddResource(Resource),
    /// See [`Request::retire_resource`].
    RetireResource(Resource),
    /// See [`Request::set_hours`].
    SetHours(Resources, Option<Hours>),
    /// A change to the stored settings.
    Adjust(Adjustment),
    /// See [`Request::rewind`].
    Rewind(Rewind),
    /// See [`Request::set_capacity`].
    SetCapacity(SetCapacity),
    /// See [`Request::set_group`] and [`Request::dissolve_group`].
    SetGroup(SetGroup),
}

/// The fields of [`Action::Rewind`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rewind {
    /// The new present, or `None` for that of the system's clock.
    pub to: Option<Slot>,
}

/// The fields of [`Action::SetCapacity`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SetCapacity {
    /// Whose capacity it is.
    pub resources: Resources,
    /// How many places each of them has.
    pub capacity: u32,
}

/// The fields of [`Action::SetGroup`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SetGroup {
    /// The name of the group.
    pub group: Resource,
    /// Its members, or `None` to dissolve it.
    pub resources: Option<Resources>,
}

impl Request {
    /// Removes an appointment, seated or waiting.
    pub fn cancel(id: impl Into<Id>) -> Request {
        Action::Cancel(id.into()).into()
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
    /// An appointment that has begun stays.
    pub fn close(resources: impl Into<Resources>, window: impl Into<Window>) -> Request {
        Action::Close(resources.into(), window.into()).into()
    }

    /// Lifts the closures of `resources` during `window`. Opening hours still apply.
    pub fn reopen(resources: impl Into<Resources>, window: impl Into<Window>) -> Request {
        Action::Reopen(resources.into(), window.into()).into()
    }

    /// Says that the slots before `now` have passed. Going backwards takes a [`Request::rewind`].
    pub fn advance(now: impl Into<Slot>) -> Request {
        Action::Advance(now.into()).into()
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

    /// The kind of request.
    pub fn op(&self) -> Op {
        match self.action {
            Action::Book(_) => Op::Book,
            Action::Reschedule(_) => Op::Reschedule,
            Action::Cancel(_) => Op::Cancel,
            Action::Pin(_) => Op::Pin,
            Action::Unpin(_) => Op::Unpin,
            Action::Close(..) => Op::Close,
            Action::Reopen(..) => Op::Reopen,
            Action::Advance(_) => Op::Advance,
            Action::Purge(_) => Op::Purge,
            Action::AddResource(_) => Op::AddResource,
            Action::RetireResource(_) => Op::RetireResource,
            Action::SetHours(..) => Op::SetHours,
            Action::Adjust(_) => Op::Adjust,
            Action::Rewind(_) => Op::Rewind,
            Action::SetCapacity(_) => Op::SetCapacity,
            Action::SetGroup(_) => Op::SetGroup,
        }
    }

    /// The appointment that the request is about, if it is about one.
    pub fn id(&self) -> Option<&Id> {
        match &self.action {
            Action::Book(Booking { id, .. })
            | Action::Reschedule(Reschedule { id, .. })
            | Action::Cancel(id)
            | Action::Pin(id)
            | Action::Unpin(id) => Some(id),
            _ => None,
        }
    }
}

impl From<Action> for Request {
    fn from(action: Action) -> Request {
        Request { action, key: None }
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

/// The kind of a request: an [`Action`] without its fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Op {
    /// [`Action::Book`]
    Book,
    /// [`Action::Reschedule`]
    Reschedule,
    /// [`Action::Cancel`]
    Cancel,
    /// [`Action::Pin`]
    Pin,
    /// [`Action::Unpin`]
    Unpin,
    /// [`Action::Close`]
    Close,
    /// [`Action::Reopen`]
    Reopen,
    /// [`Action::Advance`]
    Advance,
    /// [`Action::Purge`]
    Purge,
    /// [`Action::AddResource`]
    AddResource,
    /// [`Action::RetireResource`]
    RetireResource,
    /// [`Action::SetHours`]
    SetHours,
    /// [`Action::Adjust`]
    Adjust,
    /// [`Action::Rewind`]
    Rewind,
    /// [`Action::SetCapacity`]
    SetCapacity,
    /// [`Action::SetGroup`]
    SetGroup,
}

named!(Op {
    Book => "book",
    Reschedule => "reschedule",
    Cancel => "cancel",
    Pin => "pin",
    Unpin => "unpin",
    Close => "close",
    Reopen => "reopen",
    Advance => "advance",
    Purge => "purge",
    AddResource => "add-resource",
    RetireResource => "retire-resource",
    SetHours => "set-hours",
    Adjust => "adjust",
    Rewind => "rewind",
    SetCapacity => "set-capacity",
    SetGroup => "set-group",
});
