//! Faults, as opposed to refusals.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;
use std::{fmt, io};

use crate::model::Seq;

/// A fault: the database could not do its job.
///
/// A request that is merely turned down gets a [`Refusal`](crate::Refusal) instead. A `location`
/// is the path of a file or directory, or a server's address without its password.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Error {
    /// There is no database here.
    #[non_exhaustive]
    NotFound {
        /// Where it was looked for.
        location: String,
    },
    /// A database cannot be created here, because the place is in use.
    #[non_exhaustive]
    AlreadyExists {
        /// The place.
        location: String,
    },
    /// Another handle has the database open for writing, and the two do not both
    /// [share](crate::Options::shared) it; or this handle's turn to write, or to use the snapshot,
    /// did not come in time.
    #[non_exhaustive]
    Locked {
        /// The database, or the lock on its snapshot.
        location: String,
        /// How long this handle waited for its turn, if that is what failed.
        waited: Option<Duration>,
    },
    /// Stored data fails its checks. Nothing was changed.
    #[non_exhaustive]
    Damaged {
        /// The file at fault.
        location: String,
        /// The position of the damage in that file, if it is known.
        offset: Option<u64>,
        /// What is wrong.
        detail: String,
    },
    /// A later release wrote this database.
    #[non_exhaustive]
    NewerFormat {
        /// The file that says so.
        location: String,
        /// Its format version.
        version: u32,
    },
    /// Reading or writing failed.
    #[non_exhaustive]
    Io {
        /// The file or server.
        location: String,
        /// What reslot was doing, in words for a person, unless `cause` says so itself.
        context: Option<&'static str>,
        /// The failure.
        cause: Arc<io::Error>,
    },
    /// A commit failed at a point where it may or may not have become durable. Reopen the
    /// database, then look, or send the request again with its retry key.
    OutcomeUnknown(Box<Error>),
    /// This handle has stopped, and must be closed and opened again. This request was not committed.
    ///
    /// If an earlier write failed, the handle still answers queries. If its files were deleted or
    /// replaced, as by restoring a backup, it answers nothing, and the cause is an [`Error::Io`] of
    /// the kind [`StaleNetworkFileHandle`](io::ErrorKind::StaleNetworkFileHandle).
    Halted(Box<Error>),
    /// The handle was opened for reading only.
    ReadOnly,
    /// The handle, or a clone of it, was closed.
    Closed,
    /// The feed no longer has the receipts that were asked for.
    #[non_exhaustive]
    Expired {
        /// The earliest receipt that it still has.
        oldest: Seq,
    },
    /// A setting, address or query cannot be used. The text says why.
    Invalid(String),
    /// This needs a cargo feature or a time zone that is not available. The text says which.
    Unsupported(String),
}

impl Error {
    /// The kind of fault, for programs: the variant's name, as in `not-found` or `locked`.
    pub fn code(&self) -> &'static str {
        match self {
            Error::NotFound { .. } => "not-found",
            Error::AlreadyExists { .. } => "already-exists",
            Error::Locked { .. } => "locked",
            Error::Damaged { .. } => "damaged",
            Error::NewerFormat { .. } => "newer-format",
            Error::Io { .. } => "io",
            Error::OutcomeUnknown(_) => "outcome-unknown",
            Error::Halted(_) => "halted",
            Error::ReadOnly => "read-only",
            Error::Closed => "closed",
            Error::Expired { .. } => "expired",
            Error::Invalid(_) => "invalid",
            Error::Unsupported(_) => "unsupported",
        }
    }

    pub(crate) fn io(path: &Path, cause: io::Error) -> Error {
        Error::Io { location: path.display().to_string(), context: None, cause: Arc::new(cause) }
    }

    /// A failure of the system, with a `context` such as "cannot read the file".
    pub(crate) fn io_while(path: &Path, context: &'static str, cause: io::Error) -> Error {
        let location = path.display().to_string();
        Error::Io { location, context: Some(context), cause: Arc::new(cause) }
    }

    /// What a handle has open is no longer the database. `detail` says how it can tell.
    pub(crate) fn replaced(location: impl fmt::Display, detail: &str) -> Error {
        let message = format!("{detail} while the database was open");
        let cause = Arc::new(io::Error::new(io::ErrorKind::StaleNetworkFileHandle, message));
        Error::Io { location: location.to_string(), context: None, cause }
    }

    pub(crate) fn is_replaced(&self) -> bool {
        matches!(self, Error::Io { cause, .. } if cause.kind() == io::ErrorKind::StaleNetworkFileHandle)
    }

    pub(crate) fn damaged(location: impl fmt::Display, detail: impl fmt::Display) -> Error {
        Error::Damaged { location: location.to_string(), offset: None, detail: detail.to_string() }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::NotFound { location } => write!(f, "there is no database at {location}"),
            Error::AlreadyExists { location } => {
                write!(f, "cannot create a database at {location}: it exists and is not empty")
            }
            Error::Locked { location, waited: Some(waited) } => write!(
                f,
                "{location} is locked: waited {waited:?} for the turn, and another handle \
                 still has it; try again, or allow a longer turn timeout"
            ),
            Error::Locked { location, waited: None } => {
                write!(f, "{location} is locked: another handle has it open for writing")
            }
            Error::Damaged { location, offset: Some(offset), detail } => {
                write!(f, "{location} is damaged at offset {offset}: {detail}")
            }
            Error::Damaged { location, offset: None, detail } => {
                write!(f, "{location} is damaged: {detail}")
            }
            Error::NewerFormat { location, version } => write!(
                f,
                "{location} has format version {version}, which is newer than this release reads"
            ),
            Error::Io { location, context: Some(context), cause } => {
                write!(f, "{location}: {context}: {cause}")
            }
            Error::Io { location, context: None, cause } => write!(f, "{location}: {cause}"),
            Error::OutcomeUnknown(cause) => {
                write!(f, "the outcome of this request is unknown; reopen to find out: {cause}")
            }
            Error::Halted(cause) if cause.is_replaced() => {
                write!(f, "{cause}; close this handle, and open the database again")
            }
            Error::Halted(cause) => {
                write!(
                    f,
                    "no more writes until the database is reopened, because one failed: {cause}"
                )
            }
            Error::ReadOnly => f.write_str("the database is open for reading only"),
            Error::Closed => f.write_str("the database has been closed"),
            Error::Expired { oldest } => {
                write!(f, "those receipts have expired: the feed now begins at number {oldest}")
            }
            Error::Invalid(why) | Error::Unsupported(why) => f.write_str(why),
        }
    }
}

// Each message already includes its cause, so there is no `source`.
impl std::error::Error for Error {}
