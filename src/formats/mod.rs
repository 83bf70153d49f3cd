//! Requests from CSV, workbooks and JSON Lines; busy times from iCalendar; answers as JSON;
//! schedules as CSV, iCalendar and HTML.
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

#[cfg(feature = "ics")]
mod busy;
mod cells;
mod encoding;
mod export;
mod field;
mod ids;
mod json;
mod names;
mod objects;
mod reader;
mod request;
mod rows;
mod table;
#[cfg(test)]
mod tests;
mod timebase;
mod values;
mod warning;
#[cfg(feature = "xlsx")]
mod workbook;

#[cfg(feature = "ics")]
pub use busy::busy_windows;
pub use export::Export;
pub use field::{Field, Fields};
pub use json::Json;
pub use reader::{Reader, RequestFile};
pub use timebase::Timebase;
pub use warning::Warning;
