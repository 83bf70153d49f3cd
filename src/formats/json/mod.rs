//! The one JSON form of everything that crosses a boundary. Keys may be added, but never changed.
//!
//! The database counts slots, but JSON speaks of times, so each type of the library has a twin here
//! that needs no [`Timebase`]. The twins own their data and are `Serialize` and `Deserialize`: they
//! can be the body of a web request, or a field of an application's own type. [`ToJson`] makes
//! them, and [`Request::resolve`] and [`Settings::resolve`] go the other way.
//!
//! ```
//! use reslot::formats::Timebase;
//! use reslot::formats::json::{self, ToJson};
//! use reslot::{Database, Settings};
//!
//! let shop = Database::in_memory(Settings::new(["ana"]))?;
//! let timebase = Timebase::of(&shop)?;
//!
//! let body: json::Request = serde_json::from_str(r#"{"op":"book","id":"al","from":9,"to":12}"#)?;
//! let receipt = shop.submit(body.resolve(&timebase)?)??;
//! let sent = serde_json::to_string(&receipt.to_json(&timebase))?;
//!
//! let received: json::Receipt = serde_json::from_str(&sent)?;
//! assert_eq!(received.placed.map(|seat| seat.start.to_string()), Some("9".into()));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Reading passes over keys that a later release has added, except in a request. A name that it
//! has added, such as a new `op`, is an error.

mod answer;
mod hours;
mod lines;
mod paper;
mod receipt;
mod reports;
mod request;
mod scalars;
mod schedule;
mod settings;
#[cfg(test)]
mod tests;
mod times;
mod usual;

pub use answer::{Answer, Obstacle, Refusal};
pub use hours::Week;
pub use lines::Json;
pub use receipt::{Move, Placement, Receipt};
pub use reports::{Check, Salvage, Stats, Tightest};
pub use request::Request;
pub use schedule::{Appointment, Closure, Group, Opening, Seat};
pub use settings::Settings;
pub use times::{Length, Time, Window};

use super::Timebase;

/// Something that has a JSON form.
pub trait ToJson {
    /// That form.
    type Form: serde::Serialize + serde::de::DeserializeOwned;

    /// Its JSON form, with times and lengths as `timebase` has them.
    fn to_json(&self, timebase: &Timebase) -> Self::Form;
}

impl<T: ToJson> ToJson for [T] {
    type Form = Vec<T::Form>;

    fn to_json(&self, timebase: &Timebase) -> Self::Form {
        self.iter().map(|item| item.to_json(timebase)).collect()
    }
}

impl<T: ToJson> ToJson for Option<T> {
    type Form = Option<T::Form>;

    fn to_json(&self, timebase: &Timebase) -> Self::Form {
        self.as_ref().map(|value| value.to_json(timebase))
    }
}
