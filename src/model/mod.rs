//! The words of the domain.
//!
//! Everything here is plain data. Constructors accept any value, and the scheduler answers a bad
//! one with a [`Refusal`], so building a request never fails.

mod appointment;
mod booking;
mod calendar;
pub(crate) mod hours;
pub mod limits;
mod names;
mod numbers;
mod query;
mod receipt;
mod refusal;
mod request;
mod settings;
mod validation;
mod window;

pub use appointment::{Appointment, Seat};
pub use booking::{Booking, Reschedule};
pub use calendar::{CalendarSettings, Clock, Holidays};
pub(crate) use calendar::{Day, Timetable, WallClock, Wording};
pub use hours::Hours;
pub use names::{Client, DatabaseId, Id, Key, Resource, Resources};
pub use numbers::{Length, Revision, Seq, Slot};
pub use query::{Filter, Opening, Search};
pub use receipt::{Affected, Answer, Move, Placement, Receipt, Via};
pub use refusal::{Aborted, Bottleneck, Reason, Refusal};
pub use request::{Action, Op, Request, Rewind, SetCapacity, SetGroup};
pub use settings::{Adjustment, Choose, Policy, Prefer, Settings, Trim};
pub(crate) use validation::at_most;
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
