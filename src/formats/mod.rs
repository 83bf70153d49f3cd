//! Requests from CSV, workbooks and JSON Lines; busy times from iCalendar; answers as JSON;
//! schedules as CSV, iCalendar and HTML.
//!
//! Nothing here changes a database. A [`Timebase`] says whether times are slot numbers or civil
//! times. The feature `json` alone has that, [`Fields`] and the module [`json`].
//!
//! ```
//! # #[cfg(feature = "formats")] {
//! use reslot::formats::{Reader, Timebase};
//! use reslot::{Booking, Request};
//!
//! let saved = "Bookings for May\n\nID;From;To;Phone\n007;9;12.0;555-0100\n";
//! let file = Reader::new(&Timebase::slots()).read(saved.as_bytes())?;
//!
//! assert_eq!(file.requests().collect::<Vec<_>>(), [Request::from(Booking::new("007", 9..12))]);
//! assert_eq!(file.warnings()[1].to_string(), r#"ignored the column "Phone""#);
//! # }
//! # Ok::<(), reslot::Error>(())
//! ```

#[cfg(feature = "ics")]
mod busy;
#[cfg(feature = "formats")]
mod cells;
#[cfg(feature = "formats")]
mod clients;
#[cfg(feature = "formats")]
mod encoding;
#[cfg(feature = "formats")]
mod export;
mod field;
#[cfg(feature = "formats")]
mod ids;
pub mod json;
#[cfg(feature = "formats")]
mod kept;
#[cfg(feature = "formats")]
mod names;
mod objects;
mod plain;
#[cfg(feature = "formats")]
mod reader;
mod request;
#[cfg(feature = "formats")]
mod rows;
#[cfg(feature = "formats")]
mod table;
#[cfg(test)]
#[cfg(feature = "formats")]
mod tests;
mod timebase;
mod values;
#[cfg(feature = "formats")]
mod warning;
#[cfg(feature = "xlsx")]
mod workbook;

#[cfg(feature = "ics")]
pub use busy::{busy_nights, busy_windows};
#[cfg(feature = "formats")]
pub use export::Export;
pub use field::{Field, Fields};
pub use json::Json;
#[cfg(feature = "formats")]
pub use reader::{Reader, RequestFile};
pub use timebase::Timebase;
#[cfg(feature = "formats")]
pub use warning::Warning;
