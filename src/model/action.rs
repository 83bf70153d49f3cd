//! The kinds of request, and their fields.

use std::time::SystemTime;

#[cfg(doc)]
use super::Request;
use super::{
    Adjustment, Booking, ClosureName, Holidays, Hours, Id, Reschedule, Resource, Resources, Slot,
    Window, named,
};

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
    /// See [`Request::confirm`].
    Confirm(Confirm),
    /// See [`Request::cancel_from`].
    CancelFrom(CancelFrom),
    /// See [`Request::advance_to`].
    AdvanceTo(AdvanceTo),
    /// See [`Request::close_named`].
    CloseNamed(NamedClosure),
    /// See [`Request::reopen_named`].
    ReopenNamed(NamedClosure),
    /// See [`Request::set_closures`].
    SetClosures(SetClosures),
    /// See [`Request::open`].
    Open(Open),
    /// See [`Request::set_holidays`].
    SetHolidays(SetHolidays),
}

impl Action {
    /// Whether `retry` asks for the same. An import marks rows as past by the clock and by the state
    /// of the database, so the same file may differ in that from one run to the next.
    pub(crate) fn is_retried_by(&self, retry: &Action) -> bool {
        match (self, retry) {
            (Action::Book(first), Action::Book(again)) if first.past != again.past => {
                *first == again.clone().past(first.past)
            }
            _ => self == retry,
        }
    }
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

/// The fields of [`Action::Confirm`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Confirm {
    /// The appointment, or the series.
    pub id: Id,
}

/// The fields of [`Action::CancelFrom`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CancelFrom {
    /// The series.
    pub id: Id,
    /// The occurrences that start before this stay.
    pub from: Slot,
}

/// The fields of [`Action::AdvanceTo`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct AdvanceTo {
    /// The new present.
    pub time: SystemTime,
}

/// The fields of [`Action::CloseNamed`] and [`Action::ReopenNamed`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NamedClosure {
    /// What the closure is called.
    pub name: ClosureName,
    /// Whom it concerns.
    pub resources: Resources,
    /// When.
    pub window: Window,
}

/// The fields of [`Action::SetClosures`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SetClosures {
    /// What the closures are called.
    pub name: ClosureName,
    /// Whom they concern.
    pub resources: Resources,
    /// The time in which they are replaced.
    pub period: Window,
    /// What is closed under that name from now on.
    pub windows: Vec<Window>,
}

/// The fields of [`Action::Open`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Open {
    /// Who opens.
    pub resources: Resources,
    /// When.
    pub window: Window,
}

/// The fields of [`Action::SetHolidays`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SetHolidays {
    /// All the holidays from now on.
    pub holidays: Holidays,
}

/// The kind of a request: an [`Action`] without its fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Op {
    /// [`Action::Book`]
    Book,
    /// [`Action::Reschedule`]
    Reschedule,
    /// [`Action::Cancel`] and [`Action::CancelFrom`]
    Cancel,
    /// [`Action::Pin`]
    Pin,
    /// [`Action::Unpin`]
    Unpin,
    /// [`Action::Close`] and [`Action::CloseNamed`]
    Close,
    /// [`Action::Reopen`] and [`Action::ReopenNamed`]
    Reopen,
    /// [`Action::Advance`] and [`Action::AdvanceTo`]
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
    /// [`Action::Confirm`]
    Confirm,
    /// [`Action::SetClosures`]
    Busy,
    /// [`Action::Open`]
    Open,
    /// [`Action::SetHolidays`]
    SetHolidays,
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
    Confirm => "confirm",
    Busy => "busy",
    Open => "open",
    SetHolidays => "set-holidays",
});
