//! One published state and one reading of the clock, kept together so that queries agree.

use std::fmt;
use std::sync::{Arc, OnceLock};
use std::time::SystemTime;

use crate::model::{Opening, Openings, Search, Slot, Tick};
use crate::reservations::Plan;
use crate::{Error, Schedule, Scheduler, Stats};

/// The database as it was at one moment. It comes from [`Database::read_view`].
///
/// Later commits do not change it, and its clock stands still, so no hold lapses in it. It does no
/// I/O and makes no commit wait, and it still works after the database has been closed.
///
/// Drop it when its questions are answered. While it lives, the database keeps the old version of
/// everything that changes, which takes memory and makes commits and queries a little slower.
///
/// [`Database::read_view`]: crate::Database::read_view
#[derive(Clone)]
pub struct ReadView {
    committed: Arc<Scheduler>,
    time: SystemTime,
    /// The state without the holds that had run out by `time`, if there are any. It is made on
    /// demand, because a search for free times works on `committed` and lets them lapse itself.
    without_lapsed: OnceLock<Arc<Scheduler>>,
}

impl ReadView {
    pub(super) fn new(committed: Arc<Scheduler>) -> ReadView {
        ReadView { committed, time: SystemTime::now(), without_lapsed: OnceLock::new() }
    }

    /// The appointments, closures and settings, and the number of the last request in them.
    pub fn schedule(&self) -> &Schedule {
        self.scheduler().schedule()
    }

    /// The starts that could be booked at that moment, in order.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if the search names an unknown resource or has an impossible length, or
    /// if it is [too costly](Openings::stopped_at) to finish.
    pub fn free(&self, search: impl Into<Search>) -> Result<Vec<Opening>, Error> {
        self.committed.all_of(self.openings(search.into())?)
    }

    /// The first slot that could still be booked at that moment.
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`] if the database's time zone is unknown here.
    pub fn now(&self) -> Result<Slot, Error> {
        let present = self.committed.present(self.time)?;
        Ok(present.map_or(Slot(0), |present| present.slot).max(self.schedule().now()))
    }

    /// The schedule in figures. This looks at every appointment.
    pub fn stats(&self) -> Stats {
        self.scheduler().stats()
    }

    /// The paper's plan, if the policy is [`Policy::Reservations`](crate::Policy::Reservations).
    pub fn plan(&self) -> Option<&Plan> {
        self.scheduler().plan()
    }

    pub(super) fn openings(&self, search: Search) -> Result<Openings, Error> {
        self.committed.openings_at(search, self.committed.present(self.time)?)
    }

    fn scheduler(&self) -> &Scheduler {
        self.without_lapsed.get_or_init(|| without_lapsed(self.committed.clone(), || self.time))
    }
}

impl fmt::Debug for ReadView {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ReadView")
            .field("seq", &self.committed.schedule().seq())
            .finish_non_exhaustive()
    }
}

/// Leaves out the holds that have run out. It reads the `clock` only if there are holds.
pub(super) fn without_lapsed(
    scheduler: Arc<Scheduler>,
    clock: impl FnOnce() -> SystemTime,
) -> Arc<Scheduler> {
    let Some(until) = scheduler.schedule().next_lapse().filter(|_| scheduler.follows_the_clock())
    else {
        return scheduler;
    };
    let now = Tick::of(clock());
    if until > now {
        scheduler
    } else {
        Arc::new(Scheduler { schedule: scheduler.schedule().without_lapsed(now) })
    }
}
