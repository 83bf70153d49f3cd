//! Everything that a binding raises, except refusals.

use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};

use reslot::{Error, Seq};

/// A call that failed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    /// An [`Error::code`], or one of the constants here.
    pub code: &'static str,
    /// What went wrong, for people.
    pub message: String,
    /// For `expired`, the earliest receipt that the feed still has.
    pub oldest: Option<Seq>,
}

impl Fault {
    /// An argument is unknown, missing or of the wrong type. One with a bad value is `invalid`.
    pub const ARGUMENT: &str = "bad-argument";
    /// A database in memory was used in a child process.
    pub const FORKED: &str = "forked";
    /// A wait was given up at the caller's wish, and nothing was committed.
    pub const INTERRUPTED: &str = "interrupted";
    /// A panic, which is a bug in reslot.
    pub const INTERNAL: &str = "internal";

    /// A fault with this code.
    pub fn new(code: &'static str, message: impl Into<String>) -> Fault {
        Fault { code, message: message.into(), oldest: None }
    }

    /// Whether an argument has the wrong type or a value that cannot be used.
    pub(crate) fn is_about_arguments(&self) -> bool {
        self.code == Fault::ARGUMENT || self.code == Error::Invalid(String::new()).code()
    }

    /// Says that it is about the request at `index` of a batch or a transaction.
    pub fn in_request(self, index: usize) -> Fault {
        Fault { message: format!("requests[{index}]: {}", self.message), ..self }
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Fault {
        let oldest = if let Error::Expired { oldest, .. } = error { Some(oldest) } else { None };
        Fault { code: error.code(), message: error.to_string(), oldest }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Fault {}

/// Runs `work`, and turns a panic into a fault.
///
/// The database stays usable, because it publishes only what it has committed.
pub fn guard<T>(work: impl FnOnce() -> Result<T, Fault>) -> Result<T, Fault> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let cause = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
        Err(Fault::new(Fault::INTERNAL, format!("a bug in reslot stopped this call: {cause}")))
    })
}
