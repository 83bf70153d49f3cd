//! The words of the domain.
//!
//! Everything here is plain data. Constructors accept any value, and the scheduler answers a bad
//! one with a [`Refusal`], so building a request never fails.

mod action;
mod appointment;
mod booking;
mod calendar;
pub(crate) mod hours;
pub mod limits;
mod measures;
mod names;
mod numbers;
mod obstacle;
mod outcome;
mod query;
mod receipt;
mod refusal;
mod request;
mod reschedule;
mod restatement;
mod settings;
mod time;
mod timekeeping;
mod validation;
mod window;

pub use action::{
    Action, AdvanceTo, CancelFrom, Confirm, NamedClosure, Op, Open, Rewind, SetCapacity,
    SetClosures, SetGroup, SetHolidays,
};
pub use appointment::{Appointment, Seat};
pub use booking::{Booking, Same};
pub use calendar::{CalendarSettings, Clock, Holidays};
pub(crate) use calendar::{Day, Timetable, WallClock, Wording};
pub use hours::Hours;
pub(crate) use measures::Measured;
pub use names::{
    Client, ClosureName, DatabaseId, Id, Key, Outcome, Recurrence, Resource, Resources,
};
pub use numbers::{Length, Revision, Seq, Slot};
pub use obstacle::{Hindrance, Obstacle};
pub use query::{Filter, Opening, Openings, Search};
pub use receipt::{Affected, Answer, Move, Occurrence, Placement, Receipt, Via};
pub use refusal::{Aborted, Bottleneck, Reason, Refusal};
pub use request::Request;
pub use reschedule::Reschedule;
pub(crate) use restatement::{Restated, Restatement};
pub use settings::{Adjustment, Choose, Policy, Prefer, Settings, Trim};
pub use time::{Hold, Span, Time};
pub(crate) use time::{Lag, Present, Tick};
pub(crate) use timekeeping::Timekeeper;
pub(crate) use validation::{at_most, horizon as check_horizon};
pub use window::{Window, Windows};

/// Gives an enum without fields the names that it has in JSON and on the command line.
macro_rules! named {
    ($type:ident { $($variant:ident => $name:literal),+ $(,)? }) => {
        impl $type {
            /// Every variant.
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            /// The name used in JSON and on the command line.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name),+
                }
            }

            /// The variant called `name`, in any letter case.
            pub fn from_name(name: &str) -> Option<Self> {
                Self::ALL.iter().copied().find(|it| it.name().eq_ignore_ascii_case(name))
            }
        }

        impl std::fmt::Display for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(self.name())
            }
        }
    };
}
pub(crate) use named;
