//! An open database that threads share, that any of them may close, and that survives `fork`.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::{Duration, Instant};

use reslot::formats::Timebase;
use reslot::{Database, DatabaseId, Error, Location, Options};

use crate::process::PerProcess;
use crate::{Fault, guard};

/// Tells whether the caller wants a wait to end. It is asked every [`WAIT_SLICE`] or so.
pub type Interrupt<'a> = &'a dyn Fn() -> bool;

/// For how long the library waits at a time. A writer must wait a while to be sure of the next turn.
pub(crate) const WAIT_SLICE: Duration = Duration::from_millis(200);

/// An open database.
pub struct Handle {
    pub(crate) database: PerProcess<Database>,
    /// How a child process opens it again. `None` in memory.
    pub(crate) source: Option<(Location, Options)>,
    pub(crate) name: String,
    pub(crate) id: DatabaseId,
    pub(crate) timebase: Timebase,
    pub(crate) turn_timeout: Duration,
    pub(crate) is_closed: AtomicBool,
}

impl Handle {
    /// The path or the URL, without a password; or `:memory:`.
    pub fn location(&self) -> &str {
        &self.name
    }

    /// The identity that the database got when it was created.
    pub fn id(&self) -> DatabaseId {
        self.id
    }

    /// The IANA name of its time zone, if it has a calendar.
    pub fn zone(&self) -> Option<&str> {
        self.timebase.calendar().map(|calendar| calendar.zone().iana_name().unwrap_or("UTC"))
    }

    /// Whether [`Handle::close`] has been called.
    pub fn is_closed(&self) -> bool {
        self.is_closed.load(SeqCst)
    }

    /// Waits for a commit that is under way, and ends every wait. Closing again does nothing.
    pub fn close(&self) -> Result<(), Fault> {
        self.is_closed.store(true, SeqCst);
        guard(|| Ok(self.database.get().cloned().map_or(Ok(()), Database::close)?))
    }

    /// Does now all that dropping the handle would do, which can take long: it closes the database,
    /// waits for its threads and frees the schedule.
    pub fn discard(&mut self) {
        *self.is_closed.get_mut() = true;
        self.database.clear();
    }

    /// Runs `work` on this process's database.
    pub(crate) fn call<T>(
        &self,
        work: impl FnOnce(&Database) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        guard(|| work(self.database()?))
    }

    /// Runs `work`, which may need the turn to write or the lock on the snapshot, until it gets that.
    pub(crate) fn in_turn<T>(
        &self,
        interrupt: Interrupt<'_>,
        work: impl Fn(&Database) -> Result<T, Error>,
    ) -> Result<T, Fault> {
        self.call(|database| patiently(self.turn_timeout, interrupt, || work(database)))
    }

    fn database(&self) -> Result<&Database, Fault> {
        if self.is_closed() {
            return Err(Error::Closed.into());
        }
        if let Some(database) = self.database.get() {
            return Ok(database);
        }
        let Some((location, options)) = &self.source else {
            let message = "a database in memory cannot be used after fork: create one in the child";
            return Err(Fault::new(Fault::FORKED, message));
        };
        let after_fork = |fault: Fault| Fault {
            message: format!("cannot open the database again after fork: {fault}"),
            ..fault
        };
        let database = options.open(location).map_err(|error| after_fork(error.into()))?;
        if database.id() != self.id {
            return Err(after_fork(Fault::new(Fault::FORKED, "another has taken its place")));
        }
        self.database.adopt(database);
        if self.is_closed() {
            // Whoever closed the handle meanwhile found nothing to close.
            self.close()?;
        }
        self.database()
    }
}

/// Repeats `attempt`, which waits for a lock for one [`WAIT_SLICE`], until `timeout` has passed. An
/// attempt that fails as locked has committed nothing.
pub(crate) fn patiently<T>(
    timeout: Duration,
    interrupt: Interrupt<'_>,
    attempt: impl Fn() -> Result<T, Error>,
) -> Result<T, Fault> {
    let began = Instant::now();
    loop {
        match attempt() {
            Err(Error::Locked { .. }) if began.elapsed() < timeout => give_way(interrupt)?,
            Err(mut error) => {
                if let Error::Locked { waited: Some(waited), .. } = &mut error {
                    *waited = timeout.max(*waited);
                }
                return Err(error.into());
            }
            Ok(result) => return Ok(result),
        }
    }
}

/// Fails if the caller wants the wait to end.
pub fn give_way(interrupt: Interrupt<'_>) -> Result<(), Fault> {
    if interrupt() {
        Err(Fault::new(Fault::INTERRUPTED, "the wait was interrupted"))
    } else {
        Ok(())
    }
}
