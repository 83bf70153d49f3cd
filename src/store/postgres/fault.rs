//! Failures, sorted by whether trying again on a new connection can help.

use std::error::Error as _;
use std::io;
use std::sync::Arc;

use tokio_postgres::error::{DbError, Severity, SqlState};

use crate::Error;

/// The kind of a failed TLS handshake.
const HANDSHAKE: io::ErrorKind = io::ErrorKind::InvalidData;

pub(super) enum Fault {
    /// The connection or the server failed, and what was sent may or may not have been done.
    Lost(io::Error),
    /// The server said no, did nothing, and would say no again.
    Refused(Box<DbError>),
    /// What the server holds, or a file that is needed to connect, cannot be used.
    Found(Error),
}

impl Fault {
    pub fn is(&self, code: &SqlState) -> bool {
        matches!(self, Fault::Refused(error) if error.code() == code)
    }

    /// Whether the handshake failed, or the server's rules allow no connection of this kind.
    pub fn may_be_about_encryption(&self) -> bool {
        matches!(self, Fault::Lost(cause) if cause.kind() == HANDSHAKE)
            || self.is(&SqlState::INVALID_AUTHORIZATION_SPECIFICATION)
    }

    /// Whether the server asked for a password, and there was none to give. The driver has no code
    /// for this, only its message.
    pub fn is_missing_password(&self) -> bool {
        matches!(self, Fault::Lost(cause) if cause.to_string().ends_with("password missing"))
    }

    /// What this means once a session has begun, when it matters whether work was committed.
    ///
    /// Only an ordinary error from PostgreSQL itself proves that the transaction was rolled back.
    /// An error that ends the session or the server can come after the commit has been made. So
    /// can an error that a pooler makes up, which either names no function of the server as its
    /// source, or has no more specific code than "internal error".
    pub fn within_session(self) -> Fault {
        let proves_rollback = |error: &DbError| {
            error.parsed_severity() == Some(Severity::Error)
                && error.routine().is_some()
                && *error.code() != SqlState::INTERNAL_ERROR
        };
        match &self {
            Fault::Refused(error) if !proves_rollback(error) => self.into_lost(),
            _ => self,
        }
    }

    /// This failure, where it does not tell what became of the statements that were sent with it.
    pub fn into_lost(self) -> Fault {
        match self {
            Fault::Refused(error) => io::Error::other(describe(&error)).into(),
            fault => fault,
        }
    }

    pub fn into_error(self, location: &str) -> Error {
        let cause = match self {
            Fault::Found(error) => return error,
            Fault::Lost(cause) => cause,
            Fault::Refused(error) => io::Error::other(describe(&error)),
        };
        Error::Io { location: location.into(), context: None, cause: Arc::new(cause) }
    }
}

impl From<tokio_postgres::Error> for Fault {
    fn from(error: tokio_postgres::Error) -> Fault {
        // The files for the handshake cannot be used. That is no reason to go on unencrypted.
        if let Some(unusable) = error.source().and_then(|cause| cause.downcast_ref::<Error>()) {
            return Fault::Found(unusable.clone());
        }
        match (error.as_db_error(), error.source()) {
            (Some(error), _) if is_passing(error.code()) => {
                io::Error::other(describe(error)).into()
            }
            (Some(error), _) => Fault::Refused(Box::new(error.clone())),
            (None, Some(cause)) if cause.is::<native_tls::Error>() => {
                io::Error::new(HANDSHAKE, format!("{error}: {cause}")).into()
            }
            (None, Some(cause)) => {
                let kind = cause.downcast_ref().map_or(io::ErrorKind::Other, io::Error::kind);
                io::Error::new(kind, format!("{error}: {cause}")).into()
            }
            (None, None) => io::Error::other(error).into(),
        }
    }
}

/// The server's message, with its likely cause where that would be hard to guess.
fn describe(error: &DbError) -> String {
    let hint = match *error.code() {
        SqlState::LOCK_NOT_AVAILABLE => "; is a commit waiting for a synchronous standby?",
        SqlState::DUPLICATE_PSTATEMENT | SqlState::INVALID_SQL_STATEMENT_NAME => {
            "; behind this pooler, set prepared_statements=off in the URL"
        }
        _ => "",
    };
    format!("{}{hint}", error.message())
}

fn is_passing(code: &SqlState) -> bool {
    // Connection trouble, a conflict with another transaction, a shutdown or a cancellation.
    let classes = ["08", "40", "57"];
    let codes = [
        SqlState::IDLE_IN_TRANSACTION_SESSION_TIMEOUT,
        SqlState::LOCK_NOT_AVAILABLE,
        SqlState::READ_ONLY_SQL_TRANSACTION,
        SqlState::TOO_MANY_CONNECTIONS,
    ];
    classes.iter().any(|class| code.code().starts_with(class)) || codes.contains(code)
}

impl From<io::Error> for Fault {
    fn from(cause: io::Error) -> Fault {
        Fault::Lost(cause)
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Fault {
        Fault::Found(error)
    }
}
