//! What a cancellation says about its appointment besides the id.
//!
//! A row that cancels an appointment often repeats the cells of its booking. The same cells could
//! also be meant to cancel only a part: `places` of 2 for a party of 6, or one week of a series.
//! Only the appointment can tell which is meant, so these fields travel with the request, and the
//! scheduler refuses a cancellation that names only a part. They are never stored.

use super::{Client, Length, Recurrence, Resource, Slot, Window};

/// The fields of a cancellation that could name a part of the appointment. An empty one says nothing.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(not(feature = "json"), allow(dead_code))]
pub(crate) struct Restatement {
    /// The windows, or the time from `start` to `end`.
    pub periods: Vec<Window>,
    /// The rule by which the periods or the start recur.
    pub repeat: Option<Recurrence>,
    /// An exact start that came without an end.
    pub start: Option<Slot>,
    pub length: Option<Length>,
    pub resources: Vec<Resource>,
    pub clients: Vec<Client>,
    pub places: Option<u32>,
}

/// The [`Restatement`] of a request, if it has one. It is boxed because few requests do.
#[derive(Clone, Debug, Default)]
pub(crate) struct Restated(pub Option<Box<Restatement>>);

/// A cancellation that repeats its booking equals one that gives only the id. It asks for the same
/// thing, and programs compare the requests of a file with [`Request::cancel`](super::Request::cancel).
impl PartialEq for Restated {
    fn eq(&self, _: &Restated) -> bool {
        true
    }
}

impl Eq for Restated {}
