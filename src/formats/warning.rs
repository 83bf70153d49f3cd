//! What a reader tells the user without stopping.

use std::fmt;

use crate::calendar::DateOrder;

/// Something that a [`Reader`](super::Reader) guessed or left out. It displays as a message for
/// the user.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Warning {
    /// The file is not Unicode, and was read in this encoding.
    GuessedEncoding(&'static str),
    /// This many lines above the header were passed over.
    SkippedTitle(usize),
    /// No field has this name.
    IgnoredColumn(String),
    /// One date showed the order of day and month, and all were read in it.
    InferredDateOrder(DateOrder),
    /// The file holds no requests, as after a failed export.
    Empty,
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Warning::GuessedEncoding(name) => {
                write!(f, "read the file as {name}, which is a guess: --encoding names another")
            }
            Warning::SkippedTitle(1) => f.write_str("skipped the line above the header"),
            Warning::SkippedTitle(lines) => write!(f, "skipped the {lines} lines above the header"),
            Warning::Empty => f.write_str("the file holds no requests"),
            Warning::IgnoredColumn(name) => write!(f, "ignored the column {name:?}"),
            Warning::InferredDateOrder(order) => {
                write!(f, "read the dates as {order}, since some can be read in no other order")
            }
        }
    }
}
