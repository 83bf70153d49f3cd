//! How a command ends. Scripts depend on these numbers.

use std::fmt::Display;
use std::io;

use reslot::{Database, Error};

use crate::messages;

/// The exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Done = 0,
    /// A single request was refused, or the appointment to show does not exist.
    Refused = 1,
    BadInput = 2,
    /// The database is missing, locked or damaged, or I/O failed.
    Fault = 3,
    /// All that the command was to commit is committed, but it could not print all of its result.
    Unreported = 4,
}

pub type Outcome = Result<Status, Failure>;

/// Why a command could not go on.
#[derive(Debug)]
pub struct Failure {
    pub status: Status,
    pub message: String,
}

impl Failure {
    pub fn bad_input(message: impl Display) -> Failure {
        Failure { status: Status::BadInput, message: message.to_string() }
    }

    /// What this failure means for a command that had already committed all of its work.
    pub fn after_commit(self) -> Failure {
        Failure { status: Status::Unreported, ..self }
            .and("the work was committed before this failure, so do not repeat the command")
    }

    /// Adds a line to the message.
    pub fn and(self, line: impl Display) -> Failure {
        Failure { message: format!("{}\n{line}", self.message), ..self }
    }
}

/// Closes a database at the end of a command.
///
/// Whatever was answered is durable before this, and the next command recovers a database that was
/// not closed. A failure is therefore only a warning. If it changed the status, a script would take
/// a committed request for a failed one.
pub fn close(database: Database) {
    if let Err(error) = database.close() {
        messages::say(&format!(
            "warning: nothing is lost, but the database was not closed cleanly: {error}"
        ));
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        let status = match error {
            Error::Invalid(_)
            | Error::Unsupported(_)
            | Error::AlreadyExists { .. }
            | Error::Expired { .. } => Status::BadInput,
            _ => Status::Fault,
        };
        let failure = Failure { status, message: error.to_string() };
        match error {
            Error::NotFound { .. } => failure.and("`reslot init` creates one"),
            _ => failure,
        }
    }
}

/// The library wraps its own I/O errors, so a bare one is always about standard output.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Failure {
        Failure { status: Status::Fault, message: format!("cannot write the output: {error}") }
    }
}
