//! An embedded scheduling database.
//!
//! A client says when they are free. reslot seats them on a doctor, room or machine, moving as few
//! others as it can, and commits the request together with those moves.
//!
//! # Booking
//!
//! Time is a row of numbered slots, and a window such as `9..12` is half-open. A request is
//! answered once it is durable: with a [`Receipt`], or with a [`Refusal`] that changed nothing. An
//! [`Error`] is something else, a fault, which is why there are two question marks.
//!
//! ```
//! use reslot::{Booking, Database, Reason, Seat, Settings};
//!
//! # let directory = tempfile::tempdir()?;
//! # let path = directory.path().join("clinic");
//! let clinic = Database::create(&path, Settings::new(["ana"]))?;
//! clinic.book(Booking::new("alice", 9..12))??;
//!
//! // Bob can only come at 9, so Alice makes way.
//! let receipt = clinic.book(Booking::new("bob", 9..10))??;
//! assert_eq!(receipt.moves[0].id, "alice");
//! assert_eq!(receipt.moves[0].to, Seat::new("ana", 10));
//!
//! // No rearrangement fits Carol, and she is told what would work.
//! let refusal = clinic.book(Booking::new("carol", 9..10))?.unwrap_err();
//! assert!(matches!(refusal.reason, Reason::Full { .. }));
//! assert_eq!(refusal.alternatives[0].start.0, 8);
//!
//! drop(clinic);
//! assert_eq!(Database::open(&path)?.list(9..12)?.len(), 2);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # A real diary
//!
//! A [`Booking`] can have a length, several windows, named resources and a pin, and can wait for
//! room. [`Database`] has the rest of a front desk's day.
//!
//! ```
//! use reslot::{Booking, Database, Reschedule, Search, Settings};
//!
//! let clinic = Database::in_memory(Settings::new(["ana", "ben"]))?;
//! clinic.book(Booking::new("alice", 9..11).length(2).resources(["ana"]))??;
//! clinic.book(Booking::new("bob", 9..10).or(14..16))??;
//!
//! // Ana is off sick. Alice will see nobody else, so she waits.
//! let receipt = clinic.close_resources("ana", 0..24)??;
//! assert_eq!(receipt.unplaced[0].id, "alice");
//!
//! // She gives in, unless her appointment has changed again since she looked.
//! let change = Reschedule::new("alice").resources(["ben"]).revision(1);
//! assert_eq!(clinic.reschedule(change)??.moves[0].id, "bob");
//!
//! assert_eq!(clinic.free(Search::new(9..24).limit(1))?[0].seat.start.0, 11);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Telling those who were moved
//!
//! A retry key makes a request safe to send again, and the change feed has every receipt in order.
//!
//! ```
//! use reslot::{Booking, Database, Settings};
//!
//! let clinic = Database::in_memory(Settings::numbered(1))?;
//! clinic.book(Booking::new("alice", 9..12))??;
//! let click = Booking::new("bob", 9..10).key("form 17");
//! assert_eq!(clinic.book(click.clone())??, clinic.book(click)??);
//!
//! let receipts = clinic.changes(0, 100)?;
//! let moved: Vec<_> = receipts.iter().flat_map(|receipt| &receipt.moves).collect();
//! assert_eq!((receipts.len(), moved.len()), (2, 1));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Where to go from here
//!
//! | To | See |
//! |---|---|
//! | Batch requests, commit all or nothing, back up | [`Database`] |
//! | Write or read from several processes | [`Options`] |
//! | Schedule in memory, with no I/O at all | [`Scheduler`] |
//! | Look at the scheduler of "Reallocation Problems in Scheduling" | [`reservations`] |
//!
//! | Cargo feature | Default | Adds |
//! |---|---|---|
//! | `calendar` | on | Module `calendar`: time zones, dates and opening hours. |
//! | `json` | on | Module `formats::json`: requests, answers and results for serde. |
//! | `formats` | on | The rest of module `formats`: CSV, JSON Lines, iCalendar and HTML. |
//! | `ics` | on | Busy times from an iCalendar file, with `formats::busy_windows`. |
//! | `xlsx` | on | Requests from an Excel workbook. |
//! | `cli` | on | The `reslot` binary. |
//! | `postgres` | off | A `postgres://` URL wherever a [`Location`] is asked for. |

#[cfg(feature = "calendar")]
pub mod calendar;
mod codec;
pub mod comparison;
mod database;
mod error;
#[cfg(feature = "json")]
pub mod formats;
mod layered;
mod model;
pub mod reservations;
mod schedule;
mod scheduler;
mod solver;
mod store;
mod sync;

// The crash simulation shares a module with the integration tests.
#[cfg(test)]
extern crate self as reslot;

#[cfg(fuzzing)]
pub use database::fuzzing;
pub use database::{Database, Location, Options, ReadView, Recovery, Salvage, SettingConflict};
pub use error::Error;
pub use model::{
    Aborted, Action, Adjustment, AdvanceTo, Affected, Answer, Appointment, Booking, Bottleneck,
    CalendarSettings, CancelFrom, Choose, Client, Clock, ClosureName, Confirm, DatabaseId, Filter,
    Hindrance, Hold, Holidays, Hours, Id, Key, Length, Move, NamedClosure, Obstacle, Occurrence,
    Op, Open, Opening, Openings, Outcome, Placement, Policy, Prefer, Reason, Receipt, Recurrence,
    Refusal, Request, Reschedule, Resource, Resources, Revision, Rewind, Same, Search, Seat, Seq,
    SetCapacity, SetClosures, SetGroup, SetHolidays, Settings, Slot, Span, Time, Trim, Via, Window,
    Windows, limits,
};
pub use schedule::{AgendaItem, Closure, Group, Schedule};
pub use scheduler::{Guarantee, Scheduler, Slack, Stats};

/// The examples in the manual.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
#[cfg_attr(feature = "formats", doc = include_str!("../docs/recipes.md"))]
#[doc = include_str!("../docs/applications.md")]
#[doc = include_str!("../docs/front-desk.md")]
#[cfg_attr(feature = "calendar", doc = include_str!("../docs/calendar.md"))]
#[cfg_attr(feature = "json", doc = include_str!("../docs/json.md"))]
struct Manual;
