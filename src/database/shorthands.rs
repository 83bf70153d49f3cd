//! A method for each kind of request.

use super::handle::Database;
use crate::Error;
#[cfg(doc)]
use crate::model::{Adjustment, Booking, Reschedule};
use crate::model::{
    Answer, ClosureName, Holidays, Hours, Id, Op, Reason, Refusal, Request, Resource, Resources,
    Slot, Time, Window,
};

/// Makes a method that submits what a constructor of [`Request`] builds.
macro_rules! shorthands {
    ($($(#[$doc:meta])* $method:ident => $constructor:ident($($argument:ident: $type:ty),*);)+) => {$(
        $(#[$doc])*
        #[doc = concat!("See [`Request::", stringify!($constructor), "`].")]
        pub fn $method(&self, $($argument: $type),*) -> Result<Answer, Error> {
            self.submit(Request::$constructor($($argument),*))
        }
    )+};
}

/// A method for each kind of request. Each answers and fails as [`Database::submit`] does, which
/// also takes any request with a [retry key](Request::key()).
impl Database {
    /// Books an appointment or a series: a [`Booking`], with or without a key or an expected
    /// outcome. Another kind of request is refused.
    pub fn book(&self, booking: impl Into<Request>) -> Result<Answer, Error> {
        self.submit_as(Op::Book, booking.into())
    }

    /// Like [`Database::book`], for a [`Reschedule`].
    pub fn reschedule(&self, change: impl Into<Request>) -> Result<Answer, Error> {
        self.submit_as(Op::Reschedule, change.into())
    }

    /// Like [`Database::book`], for an [`Adjustment`] of the settings.
    pub fn adjust(&self, adjustment: impl Into<Request>) -> Result<Answer, Error> {
        self.submit_as(Op::Adjust, adjustment.into())
    }

    shorthands! {
        /// Cancels an appointment or a series.
        cancel => cancel(id: impl Into<Id>);
        /// Cancels the rest of a series.
        cancel_from => cancel_from(series: impl Into<Id>, from: impl Into<Slot>);
        /// Makes a hold an ordinary appointment.
        confirm => confirm(id: impl Into<Id>);
        /// Keeps an appointment from being moved automatically.
        pin => pin(id: impl Into<Id>);
        /// Lets an appointment be moved again.
        unpin => unpin(id: impl Into<Id>);
        /// Takes resources out of service for a while, whereas [`Database::close`] ends the handle.
        close_resources => close(resources: impl Into<Resources>, window: impl Into<Window>);
        /// Lifts closures, whatever their names.
        reopen => reopen(resources: impl Into<Resources>, window: impl Into<Window>);
        /// Closes resources under a name.
        close_named => close_named(name: impl Into<ClosureName>, resources: impl Into<Resources>, window: impl Into<Window>);
        /// Lifts the closures that have a name.
        reopen_named => reopen_named(name: impl Into<ClosureName>, resources: impl Into<Resources>, window: impl Into<Window>);
        /// Replaces the closures that have a name, during a period.
        set_closures => set_closures(
            name: impl Into<ClosureName>,
            resources: impl Into<Resources>,
            period: impl Into<Window>,
            windows: impl IntoIterator<Item: Into<Window>>
        );
        /// Opens resources outside their usual hours, whereas [`Database::open`] makes a handle.
        open_resources => open(resources: impl Into<Resources>, window: impl Into<Window>);
        /// Changes opening hours.
        set_hours => set_hours(resources: impl Into<Resources>, hours: Option<Hours>);
        /// Says which days are public holidays.
        set_holidays => set_holidays(holidays: Holidays);
        /// Moves the present on to a slot.
        advance => advance(now: impl Into<Slot>);
        /// Moves the present on to an exact time.
        advance_to => advance_to(time: impl Into<Time>);
        /// Takes the present back.
        rewind => rewind(to: impl Into<Slot>);
        /// Takes the present back to that of the system's clock.
        rewind_to_now => rewind_to_now();
        /// Forgets what is over.
        purge => purge(before: impl Into<Slot>);
        /// Adds a resource.
        add_resource => add_resource(name: impl Into<Resource>);
        /// Closes a resource for good.
        retire_resource => retire_resource(name: impl Into<Resource>);
        /// Says how many places resources have.
        set_capacity => set_capacity(resources: impl Into<Resources>, capacity: u32);
        /// Names a set of resources.
        set_group => set_group(group: impl Into<Resource>, resources: impl Into<Resources>);
        /// Forgets a group.
        dissolve_group => dissolve_group(group: impl Into<Resource>);
    }

    fn submit_as(&self, op: Op, request: Request) -> Result<Answer, Error> {
        if request.op() != op {
            let message = format!("`{op}` was given a request to `{}`: use `submit`", request.op());
            return Ok(Err(Refusal::new(Reason::Invalid, message)));
        }
        self.submit(request)
    }
}
