//! The handle itself. Its methods are in a file for each job: `opening`, `requests`, `shorthands`,
//! `queries`, `feed`, `upkeep`, `backup` and `conflicts`.

use std::fmt;
use std::sync::Arc;

use super::engine::Engine;
use super::timer::Timer;

/// A durable schedule.
///
/// The handle is cheap to clone and can be shared between threads; concurrent requests share
/// syncs. Calls can block, so async code should go through something like Tokio's
/// `spawn_blocking`. The database is closed when the last clone is dropped.
///
/// A request has two layers of result. The outer [`Error`](crate::Error) is a fault; the inner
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
    /// It comes first, so that it lets go of the engine first.
    pub(super) _timer: Option<Arc<Timer>>,
    pub(super) engine: Arc<Engine>,
}

impl fmt::Debug for Database {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Database")
            .field("location", &self.engine.records.location)
            .finish_non_exhaustive()
    }
}
