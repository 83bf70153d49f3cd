//! What a reader tells the user without stopping.

use std::fmt;

use crate::calendar::DateOrder;
use crate::model::Client;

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
    /// These columns were read as a field, or as a part of one.
    #[non_exhaustive]
    TookColumns {
        /// Their headings, in the order in which their cells were joined.
        headings: Vec<String>,
        /// What they were taken for, as [`Reader::column`](super::Reader::column) calls it.
        field: String,
    },
    /// No column says how long an appointment is, in a file that was not written for reslot.
    NoLength,
    /// This many bookings had no id, and were given one.
    MadeIds(usize),
    /// This many rows were marked as cancelled, and left out.
    LeftOutCancelled(usize),
    /// The workbook has several sheets, and this one was read.
    ChoseSheet(String),
    /// Two columns that may be meant as the start and the end were read as the window for one slot.
    #[non_exhaustive]
    ReadAsWindow {
        /// The heading of the first.
        from: String,
        /// The heading of the second.
        to: String,
    },
    /// This many bookings have no length, though a column is there to give one.
    RowsWithoutLength(usize),
    /// This many rows have a location that is no resource, where others have one that is.
    OtherLocations(usize),
    /// Rows that the workbook hides were read like the others.
    #[non_exhaustive]
    HiddenRows {
        /// How many of the hidden rows are not empty.
        count: usize,
        /// The number of the first, as the spreadsheet shows it.
        first: u32,
    },
    /// This text under `clients` looks like one name with the surname first, but was read as two.
    SplitClient(String),
    /// This client's name has a space that is easily overlooked, and that makes it another client.
    ClientWithStraySpace(Client),
    /// This client's name is not in Unicode's composed form, and so differs from its usual spelling.
    DecomposedClient(Client),
    /// Most cells under this heading name a resource. The column was ignored because others do not.
    MostlyResources(String),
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
            Warning::TookColumns { headings, field } => {
                let quoted: Vec<_> = headings.iter().map(|heading| format!("{heading:?}")).collect();
                write!(f, "took {} for `{field}`", quoted.join(" + "))
            }
            Warning::NoLength => f.write_str(
                "no column gives an end or a length, so a booking with a time of day takes one slot: \
                 --column end=HEADING or --column length=HEADING names one",
            ),
            Warning::ReadAsWindow { from, to } => write!(
                f,
                "read {from:?} and {to:?} as a window, somewhere in which a booking takes one slot: \
                 --column start={from:?} --column end={to:?} make them its start and its end"
            ),
            Warning::RowsWithoutLength(1) => {
                f.write_str("1 row has no end or length, so it takes one slot")
            }
            Warning::RowsWithoutLength(rows) => {
                write!(f, "{rows} rows have no end or length, so each takes one slot")
            }
            Warning::OtherLocations(1) => {
                f.write_str("the location of 1 row is no resource, so it may take any")
            }
            Warning::OtherLocations(rows) => {
                write!(f, "the locations of {rows} rows are no resources, so they may take any")
            }
            Warning::HiddenRows { count: 1, first } => {
                write!(f, "row {first} is hidden, but was read like the others: delete it to leave it out")
            }
            Warning::HiddenRows { count, first } => write!(
                f,
                "{count} rows are hidden, from row {first} on, but were read like the others: \
                 delete them to leave them out"
            ),
            Warning::SplitClient(text) => write!(
                f,
                "read {text:?} under `clients` as two clients, because a comma separates names: \
                 if it is one person, write [{text:?}], or call the column Client"
            ),
            Warning::ClientWithStraySpace(client) => write!(
                f,
                "the client {client:?} has a stray space, and so is not the same client as that \
                 name without it"
            ),
            Warning::DecomposedClient(client) => write!(
                f,
                "the client \"{client}\" is in a decomposed Unicode form, with accents apart from \
                 their letters, and so is not the same client as that name in the usual form (NFC)"
            ),
            Warning::MostlyResources(heading) => write!(
                f,
                "the column {heading:?} holds mostly names of resources, but not only, so it was \
                 ignored and a booking may take any resource: --column resource={heading:?} takes it"
            ),
            Warning::MadeIds(1) => f.write_str("made an id for 1 row, from what it says"),
            Warning::MadeIds(rows) => write!(f, "made ids for {rows} rows, from what they say"),
            Warning::LeftOutCancelled(1) => f.write_str("left out 1 cancelled row"),
            Warning::LeftOutCancelled(rows) => write!(f, "left out {rows} cancelled rows"),
            Warning::ChoseSheet(name) => write!(f, "read the sheet {name:?}: --sheet names another"),
            Warning::InferredDateOrder(order) => {
                write!(f, "read the dates as {order}, since some can be read in no other order")
            }
        }
    }
}
