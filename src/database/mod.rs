//! The public handle: transactions, group commit, queries and the change feed.
//!
//! One lock guards the schedule. A commit holds it from the first decision until the sync has
//! returned, and rolls back if that fails, so no query ever sees a change that is not durable.

mod backup;
mod engine;
mod feed;
#[cfg(fuzzing)]
pub mod fuzzing;
mod location;
mod options;
mod queue;
mod recovery;
mod session;
mod snapshots;
#[cfg(test)]
mod tests;

use std::fmt;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

pub use backup::Salvage;
pub use location::Location;
pub use options::Options;
pub use recovery::Recovery;

use self::engine::Engine;
use self::session::{Job, Verdict};
use crate::model::{
    Aborted, Answer, Appointment, Booking, DatabaseId, Filter, Id, Opening, Receipt, Request,
    Search, Seq, Settings, Slot,
};
use crate::reservations::Plan;
use crate::scheduler::gather_transaction;
use crate::{Error, Schedule, Stats};

/// A durable schedule.
///
/// The handle is cheap to clone and can be shared between threads; concurrent requests share
/// syncs. Every call blocks, so async code should go through something like Tokio's
/// `spawn_blocking`. The database is closed when the last clone is dropped.
///
/// A request has two layers of result. The outer [`Error`] is a fault; the inner
/// [`Refusal`](crate::Refusal) is an ordinary answer.
///
/// ```
/// use reslot::{Booking, Database, Settings};
///
/// let database = Database::in_memory(Settings::new(["ana"]))?;
/// match database.book(Booking::new("alice", 9..12))? {
///     Ok(receipt) => println!("seated at {:?}, moving {}", receipt.placed, receipt.moves.len()),
///     Err(refusal) => println!("{refusal}"),
/// }
/// assert_eq!(database.list(..)?.len(), 1);
/// # Ok::<(), reslot::Error>(())
/// ```
#[derive(Clone)]
pub struct Database {
    engine: Arc<Engine>,
}

/// Opening and closing. [`Options`] has more ways to open.
impl Database {
    /// Creates a database, and opens it.
    ///
    /// # Errors
    ///
    /// [`Error::AlreadyExists`] unless the directory is missing or empty, and [`Error::Invalid`]
    /// if the settings cannot be used.
    pub fn create(location: impl Into<Location>, settings: Settings) -> Result<Database, Error> {
        Options::new().create(location, settings)
    }

    /// Opens a database, and recovers it if it was not closed. See [`Database::recovery`].
    ///
    /// # Errors
    ///
    /// [`Error::NotFound`], [`Error::Locked`], [`Error::Damaged`] or [`Error::NewerFormat`], none
    /// of which changes anything.
    pub fn open(location: impl Into<Location>) -> Result<Database, Error> {
        Options::new().open(location)
    }

    /// A database that is gone when it is closed, and otherwise like any other.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if the settings cannot be used.
    pub fn in_memory(settings: Settings) -> Result<Database, Error> {
        Options::new().in_memory(settings)
    }

    /// Closes the database for every clone, and reports what dropping it would keep quiet about.
    ///
    /// # Errors
    ///
    /// The last snapshot or the mark of a clean end could not be written. Nothing that was
    /// answered is lost.
    pub fn close(self) -> Result<(), Error> {
        self.engine.close()
    }
}

/// Requests. Each is answered only once it is durable.
impl Database {
    /// Carries out any request.
    ///
    /// # Errors
    ///
    /// After [`Error::OutcomeUnknown`] the request may or may not have been committed. After any
    /// other error it has not.
    pub fn submit(&self, request: impl Into<Request>) -> Result<Answer, Error> {
        self.batch([request])?.pop().ok_or(Error::Closed)
    }

    /// Books an appointment. With a [retry key](Booking::key) it is a [`Request`], for
    /// [`Database::submit`].
    ///
    /// # Errors
    ///
    /// As for [`Database::submit`].
    pub fn book(&self, booking: Booking) -> Result<Answer, Error> {
        self.submit(booking)
    }

    /// Cancels an appointment.
    ///
    /// # Errors
    ///
    /// As for [`Database::submit`].
    pub fn cancel(&self, id: impl Into<Id>) -> Result<Answer, Error> {
        self.submit(Request::cancel(id))
    }

    /// Carries out requests in order, each on its own merits, with one sync for them all (or for
    /// every few megabytes). There is one answer for each.
    ///
    /// # Errors
    ///
    /// After [`Error::OutcomeUnknown`] the requests up to some point may have been committed.
    /// After any other error none has.
    pub fn batch(
        &self,
        requests: impl IntoIterator<Item: Into<Request>>,
    ) -> Result<Vec<Answer>, Error> {
        let requests = requests.into_iter().map(Into::into).collect();
        Ok(self.engine.commit(Job { requests, is_atomic: false })?.answers)
    }

    /// Carries out all of the requests, in order, or none. Each sees the ones before it.
    ///
    /// ```
    /// use reslot::{Booking, Database, Settings};
    ///
    /// let database = Database::in_memory(Settings::numbered(1))?;
    /// let couple = [Booking::new("alice", 9..10), Booking::new("bob", 9..10)];
    /// assert_eq!(database.transaction(couple)?.unwrap_err().index, 1);
    /// assert!(database.get("alice")?.is_none());
    /// # Ok::<(), reslot::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Database::submit`].
    pub fn transaction(
        &self,
        requests: impl IntoIterator<Item: Into<Request>>,
    ) -> Result<Result<Vec<Receipt>, Aborted>, Error> {
        match gather_transaction(requests) {
            Ok(requests) => {
                self.engine.commit(Job { requests, is_atomic: true }).map(Verdict::into_receipts)
            }
            Err(aborted) => Ok(Err(aborted)),
        }
    }

    /// The answer that a request would get now. Nothing is committed, so another request may get
    /// in first. It works on a read-only handle too.
    ///
    /// # Errors
    ///
    /// As for [`Database::read`].
    pub fn preview(&self, request: impl Into<Request>) -> Result<Answer, Error> {
        self.preview_batch([request])?.pop().ok_or(Error::Closed)
    }

    /// The answers that a [`batch`](Database::batch) would get now. Nothing is committed.
    ///
    /// # Errors
    ///
    /// As for [`Database::read`].
    pub fn preview_batch(
        &self,
        requests: impl IntoIterator<Item: Into<Request>>,
    ) -> Result<Vec<Answer>, Error> {
        let requests = requests.into_iter().map(Into::into).collect();
        Ok(self.engine.preview(&Job { requests, is_atomic: false })?.answers)
    }
}

/// Queries. They see whole, durable transactions, and may wait for a sync that is under way.
impl Database {
    /// Lends out the schedule for several queries that must agree with each other.
    ///
    /// Commits wait meanwhile, so `query` should be brief, and must not call this database.
    ///
    /// ```
    /// # let database = reslot::Database::in_memory(reslot::Settings::numbered(1))?;
    /// // A view, and the number after which the feed continues it.
    /// let (agenda, seq) = database.read(|schedule| (schedule.list(0..24), schedule.seq()))?;
    /// assert!(agenda.is_empty() && database.changes(seq, 100)?.is_empty());
    /// # Ok::<(), reslot::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Closed`], or a failure to catch up with what others have committed.
    pub fn read<T>(&self, query: impl FnOnce(&Schedule) -> T) -> Result<T, Error> {
        self.engine.read(|scheduler| query(scheduler.schedule()))
    }

    /// The appointment with this id, seated or waiting.
    ///
    /// # Errors
    ///
    /// As for [`Database::read`].
    pub fn get(&self, id: impl AsRef<str>) -> Result<Option<Appointment>, Error> {
        self.read(|schedule| schedule.get(id))
    }

    /// The seated appointments that match, by start and then in the order of the resources.
    ///
    /// # Errors
    ///
    /// As for [`Database::read`].
    pub fn list(&self, filter: impl Into<Filter>) -> Result<Vec<Appointment>, Error> {
        self.read(|schedule| schedule.list(filter))
    }

    /// The waiting list, first come first.
    ///
    /// # Errors
    ///
    /// As for [`Database::read`].
    pub fn waiting(&self) -> Result<Vec<Appointment>, Error> {
        self.read(Schedule::waiting)
    }

    /// The starts that could be booked now, in order.
    ///
    /// # Errors
    ///
    /// As for [`Database::read`], and [`Error::Invalid`] if the search names an unknown resource
    /// or has an impossible length.
    pub fn free(&self, search: impl Into<Search>) -> Result<Vec<Opening>, Error> {
        let search = search.into();
        self.engine
            .read(|scheduler| scheduler.free_at(&search, scheduler.present(SystemTime::now())?))?
    }

    /// The present: the first slot that can still be booked. Unlike [`Schedule::now`], it follows
    /// the system's clock between requests, if the database does.
    ///
    /// # Errors
    ///
    /// As for [`Database::read`].
    pub fn now(&self) -> Result<Slot, Error> {
        self.engine.read(|scheduler| {
            let present = scheduler.present(SystemTime::now())?;
            Ok(present.unwrap_or_default().max(scheduler.schedule().now()))
        })?
    }

    /// The stored settings, with the resources that are in service now.
    ///
    /// # Errors
    ///
    /// As for [`Database::read`].
    pub fn settings(&self) -> Result<Settings, Error> {
        self.read(|schedule| schedule.settings().clone())
    }

    /// The schedule in figures. This looks at every appointment.
    ///
    /// # Errors
    ///
    /// As for [`Database::read`].
    pub fn stats(&self) -> Result<Stats, Error> {
        self.engine.read(|scheduler| scheduler.stats())
    }

    /// A copy of the paper's plan, with its reservations and allowances, if the policy is
    /// [`Policy::Reservations`](crate::Policy::Reservations).
    ///
    /// # Errors
    ///
    /// As for [`Database::read`].
    pub fn plan(&self) -> Result<Option<Plan>, Error> {
        self.engine.read(|scheduler| scheduler.plan().cloned())
    }

    /// What converts between civil times and this database's slots, if it has a calendar.
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`] if its time zone is unknown here.
    #[cfg(feature = "calendar")]
    pub fn calendar(&self) -> Result<Option<crate::calendar::Calendar>, Error> {
        self.engine.state.read().scheduler.calendar().map(|calendar| calendar.cloned())
    }

    /// The identity that the database got when it was created.
    pub fn id(&self) -> DatabaseId {
        self.engine.id
    }

    /// What opening the database took.
    pub fn recovery(&self) -> Recovery {
        self.engine.recovery
    }
}

/// The change feed.
impl Database {
    /// Up to `limit` receipts with numbers after `after`, in order and without gaps.
    ///
    /// To tell every client who was moved, remember the last number handled and go on from there.
    ///
    /// # Errors
    ///
    /// [`Error::Expired`] if the next receipt is older than [`Settings::retention()`] allows.
    /// [`Error::Invalid`] if `after` has not been given out, as after restoring a backup, unless
    /// the handle is read-only.
    pub fn changes(&self, after: impl Into<Seq>, limit: usize) -> Result<Vec<Receipt>, Error> {
        self.engine.changes(after.into(), limit, |_, receipt| receipt)
    }

    /// Like [`Database::changes`], with the request that each receipt answers: what was closed,
    /// for example, or the note of a booking that has since been cancelled.
    ///
    /// # Errors
    ///
    /// As for [`Database::changes`].
    pub fn changes_with_requests(
        &self,
        after: impl Into<Seq>,
        limit: usize,
    ) -> Result<Vec<(Request, Receipt)>, Error> {
        self.engine.changes(after.into(), limit, |request, receipt| (request, receipt))
    }

    /// Like [`Database::changes`], but waits up to `timeout` if there are none yet.
    ///
    /// # Errors
    ///
    /// As for [`Database::changes`], and [`Error::Closed`] as soon as the database is closed.
    pub fn wait_for_changes(
        &self,
        after: impl Into<Seq>,
        limit: usize,
        timeout: Duration,
    ) -> Result<Vec<Receipt>, Error> {
        self.engine.wait_for_changes(after.into(), limit, timeout)
    }

    /// The number after which the feed is complete: 0 until receipts begin to expire.
    ///
    /// # Errors
    ///
    /// As for [`Database::read`].
    pub fn last_expired(&self) -> Result<Seq, Error> {
        self.read(|schedule| schedule.progress().expired)
    }
}

/// Upkeep.
impl Database {
    /// Writes a snapshot now and prunes the log behind it, which otherwise happens by itself.
    /// Commits go on meanwhile. Returns the last request that it includes.
    ///
    /// # Errors
    ///
    /// [`Error::ReadOnly`], or the snapshot could not be written.
    pub fn snapshot(&self) -> Result<Seq, Error> {
        self.engine.snapshot_now()
    }

    /// Verifies everything: the schedule and its indexes, the paper's invariants, every stored
    /// checksum and receipt, and that recovering now would give this very state. Commits wait
    /// while the stored data is read.
    ///
    /// # Errors
    ///
    /// [`Error::Damaged`], with the file at fault.
    pub fn check(&self) -> Result<(), Error> {
        self.engine.check()
    }

    /// Copies the database as it is now, with its feed and retry keys, to a new one. Commits go
    /// on meanwhile. Returns the last request that the copy includes.
    ///
    /// # Errors
    ///
    /// As for [`Database::create`]. There is then no database at `destination` that was not there
    /// before.
    pub fn backup(&self, destination: impl Into<Location>) -> Result<Seq, Error> {
        self.engine.backup(&destination.into())
    }

    /// Copies what is provably good in a damaged directory to a new database, and says what was
    /// lost. The damaged one is not changed.
    ///
    /// # Errors
    ///
    /// [`Error::Damaged`] if no state at all can be proved good; otherwise as for
    /// [`Database::backup`].
    pub fn salvage(
        damaged: impl AsRef<std::path::Path>,
        destination: impl Into<Location>,
    ) -> Result<Salvage, Error> {
        backup::salvage(&Options::new(), damaged.as_ref(), &destination.into())
    }
}

impl fmt::Debug for Database {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Database").field("location", &self.engine.location).finish_non_exhaustive()
    }
}
