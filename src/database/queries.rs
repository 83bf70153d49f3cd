//! The handle's queries, all of which are answered from the published state.

use super::handle::Database;
use super::read_view::ReadView;
use super::recovery::Recovery;
use crate::model::{Appointment, DatabaseId, Filter, Opening, Openings, Search, Settings, Slot};
use crate::reservations::Plan;
use crate::{Error, Schedule, Stats};

/// Queries. They see whole, durable transactions, and do not wait for one that is under way.
impl Database {
    /// Lends out the schedule for several queries that must agree with each other.
    ///
    /// Commits go on meanwhile, and `query` does not see them.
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
    /// [`Error::Closed`]; [`Error::Halted`] if the database's files were deleted or replaced; or a
    /// failure to catch up with what others have committed.
    pub fn read<T>(&self, query: impl FnOnce(&Schedule) -> T) -> Result<T, Error> {
        Ok(query(self.engine.read()?.schedule()))
    }

    /// A view of this moment, to keep. Unlike the schedule that [`Database::read`] lends, it also
    /// knows the time, so it can search for free times.
    ///
    /// ```
    /// use reslot::{Booking, Database, Settings};
    ///
    /// let database = Database::in_memory(Settings::new(["ana"]))?;
    /// let view = database.read_view()?;
    /// database.book(Booking::new("alice", 9..10))??;
    /// assert!(view.schedule().get("alice").is_none());
    /// assert_eq!((view.free(9..12)?.len(), database.free(9..12)?.len()), (3, 2));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Database::read`].
    pub fn read_view(&self) -> Result<ReadView, Error> {
        Ok(ReadView::new(self.engine.committed()?))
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
    /// or has an impossible length, or if it is [too costly](Openings::stopped_at) to finish.
    pub fn free(&self, search: impl Into<Search>) -> Result<Vec<Opening>, Error> {
        self.read_view()?.free(search)
    }

    /// Like [`Database::free`], but a search that is too costly to finish returns what it has found,
    /// and says where it stopped.
    ///
    /// ```
    /// # let database = reslot::Database::in_memory(reslot::Settings::new(["ana"]))?;
    /// let openings = database.openings(reslot::Search::new(9..12).max_moves(3))?;
    /// assert_eq!((openings.found.len(), openings.stopped_at), (3, None));
    /// # Ok::<(), reslot::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Database::read`], and [`Error::Invalid`] if the search names an unknown resource
    /// or has an impossible length.
    pub fn openings(&self, search: impl Into<Search>) -> Result<Openings, Error> {
        self.read_view()?.openings(search.into())
    }

    /// The present: the first slot that can still be booked. Unlike [`Schedule::now`], it follows
    /// the system's clock between requests, if the database does.
    ///
    /// # Errors
    ///
    /// As for [`Database::read`].
    pub fn now(&self) -> Result<Slot, Error> {
        self.read_view()?.now()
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
        Ok(self.engine.read()?.stats())
    }

    /// A copy of the paper's plan, with its reservations and allowances, if the policy is
    /// [`Policy::Reservations`](crate::Policy::Reservations).
    ///
    /// # Errors
    ///
    /// As for [`Database::read`].
    pub fn plan(&self) -> Result<Option<Plan>, Error> {
        Ok(self.engine.read()?.plan().cloned())
    }

    /// What converts between civil times and this database's slots, if it has a calendar.
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`] if its time zone is unknown here.
    #[cfg(feature = "calendar")]
    pub fn calendar(&self) -> Result<Option<crate::calendar::Calendar>, Error> {
        self.engine.published.get().calendar().map(|calendar| calendar.cloned())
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
