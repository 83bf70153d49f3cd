//! Requests from CSV and JSON Lines; answers as JSON; schedules as CSV, iCalendar and HTML.
//!
//! Nothing here changes a database. A [`Timebase`] says whether times are slot numbers or civil
//! times.
//!
//! ```
//! use reslot::formats::{Reader, Timebase};
//! use reslot::{Booking, Request};
//!
//! let saved = "Bookings for May\n\nID;From;To;Phone\n007;9;12.0;555-0100\n";
//! let file = Reader::new(&Timebase::slots()).read(saved.as_bytes())?;
//!
//! assert_eq!(file.requests().collect::<Vec<_>>(), [Request::from(Booking::new("007", 9..12))]);
//! assert_eq!(file.warnings()[1].to_string(), r#"ignored the column "Phone""#);
//! # Ok::<(), reslot::Error>(())
//! ```

mod cells;
mod encoding;
mod export;
mod field;
mod json;
mod objects;
mod reader;
mod request;
mod table;
#[cfg(test)]
mod tests;
mod timebase;
mod values;
mod warning;

pub use export::Export;
pub use field::{Field, Fields};
pub use json::Json;
pub use reader::{Reader, RequestFile};
pub use timebase::Timebase;
pub use warning::Warning;
