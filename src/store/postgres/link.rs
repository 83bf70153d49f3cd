//! A connection that is made again whenever it is lost, and the transactions on it.
//!
//! Any failure discards the connection, which ends its transaction and frees its locks.

use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use tokio_postgres::Row;

use super::address::{Preparation, Timeouts};
use super::connection::Connection;
use super::fault::Fault;
use super::route::Route;
use super::sql::{self, Query};
use crate::Error;

const FIRST_PAUSE: Duration = Duration::from_millis(5);
const LONGEST_PAUSE: Duration = Duration::from_millis(250);

/// The rows of each of `N` queries, which take one round trip together.
type Results<const N: usize> = Result<[Vec<Row>; N], Fault>;

pub(super) struct Link {
    route: Arc<Route>,
    /// The quoted name of the schema that has the tables.
    pub schema: String,
    connection: Option<Connection>,
    is_in_transaction: bool,
    is_standby: bool,
    is_closed: bool,
    is_retrying: bool,
    /// When the server was last given up on, and why.
    given_up: Option<(Instant, Error)>,
}

impl Link {
    /// A link that connects when it is first used.
    pub fn new(route: Arc<Route>, schema: String) -> Link {
        Link {
            route,
            schema,
            connection: None,
            is_in_transaction: false,
            is_standby: false,
            is_closed: false,
            is_retrying: false,
            given_up: None,
        }
    }

    /// A link to the same tables.
    pub fn another(&self) -> Link {
        Link::new(self.route.clone(), self.schema.clone())
    }

    pub fn route(&self) -> &Route {
        &self.route
    }

    pub fn timeouts(&self) -> Timeouts {
        self.route.address.timeouts
    }

    pub fn is_in_transaction(&self) -> bool {
        self.is_in_transaction
    }

    /// Whether the last transaction was on a standby.
    pub fn is_standby(&self) -> bool {
        self.is_standby
    }

    /// Whether [`Link::retry`] is repeating work that has failed at least once.
    pub fn is_retrying(&self) -> bool {
        self.is_retrying
    }

    pub fn connect(&mut self) -> Result<(), Fault> {
        if self.is_closed {
            return Err(Error::Closed.into());
        }
        if self.connection.is_none() {
            self.connection = Some(self.route.connect()?);
        }
        Ok(())
    }

    /// Begins a transaction with `queries`. The server ends it if this link is silent for `lease`.
    pub fn begin<const N: usize>(
        &mut self,
        lease: Duration,
        queries: [Query<'_>; N],
    ) -> Results<N> {
        self.run(Some(lease), queries, None)
    }

    /// Runs `queries` and commits, in the open transaction or else in a new one.
    pub fn commit<const N: usize>(&mut self, queries: [Query<'_>; N]) -> Results<N> {
        let lease = (!self.is_in_transaction).then(|| self.timeouts().io);
        self.run(lease, queries, Some((sql::COMMIT, &[])))
    }

    /// Runs `queries`, within the open transaction if there is one.
    ///
    /// What has already worked on this connection to a primary is sent bare, under the session's
    /// own settings, which spares the server three statements. If those settings get in the way,
    /// the next attempt is on a new connection, and so in a transaction that overrides them.
    pub fn query<const N: usize>(&mut self, queries: [Query<'_>; N]) -> Results<N> {
        let has_run = |connection: &Connection| queries.iter().all(|it| connection.has_run(it.0));
        let is_routine =
            self.route.is_to_primary() && self.connection.as_ref().is_some_and(has_run);
        if self.is_in_transaction || is_routine {
            self.run(None, queries, None)
        } else {
            self.commit(queries)
        }
    }

    /// Sends the beginning of a transaction if there is a `lease`, then `queries`, then `commit`.
    fn run<const N: usize>(
        &mut self,
        lease: Option<Duration>,
        queries: [Query<'_>; N],
        commit: Option<Query<'_>>,
    ) -> Results<N> {
        self.connect()?;
        let mut connection = self.connection.take().ok_or(Error::Closed)?;
        let is_open = std::mem::take(&mut self.is_in_transaction) || lease.is_some();
        // The server must give up on a lock before this link gives up on the server. It does not
        // notice that a client has gone while it waits, and would keep the connection for ever.
        let patience = sql::milliseconds(self.timeouts().io * 3 / 4);
        let idleness = sql::milliseconds(lease.unwrap_or_default());
        let begin: [Query<'_>; 2] = [(sql::BEGIN, &[]), (sql::CONFIGURE, &[&idleness, &patience])];
        let begin = if lease.is_some() { begin.as_slice() } else { &[] };
        // The first transaction on a connection also finds out whether there is a pooler.
        let name = self.route.address.config.get_application_name();
        let is_direct: Query<'_> = (sql::IS_DIRECT, &[&name]);
        let probe = (connection.preparation == Preparation::IfDirect).then_some(is_direct);
        let all = [begin, probe.as_slice(), &queries, commit.as_slice()].concat();
        let mut results = connection.run(&self.schema, &all)?.into_iter();
        if let Some(row) = results.by_ref().take(begin.len()).flatten().last() {
            self.is_standby = row.try_get("is_standby")?;
        }
        if probe.is_some() {
            let is_direct = results.next().is_some_and(|rows| !rows.is_empty());
            connection.preparation =
                if is_direct { Preparation::Always } else { Preparation::Never };
        }
        (self.connection, self.is_in_transaction) = (Some(connection), is_open && commit.is_none());
        Ok(std::array::from_fn(|_| results.next().unwrap_or_default()))
    }

    /// Does `work` again on a new connection each time that it loses one, until the server has
    /// been away for too long.
    pub fn retry<T>(
        &mut self,
        mut work: impl FnMut(&mut Link) -> Result<T, Fault>,
    ) -> Result<T, Error> {
        let (mut lost_at, mut pause) = (None, Duration::ZERO);
        loop {
            self.is_retrying = lost_at.is_some();
            let result = work(self);
            self.is_retrying = false;
            let fault = match result {
                Ok(done) => return Ok(done),
                Err(fault) => fault,
            };
            let is_lost = matches!(fault, Fault::Lost(_));
            if is_lost || self.is_in_transaction {
                self.disconnect();
            }
            let error = self.error(fault);
            if !is_lost {
                return Err(error);
            }
            if lost_at.get_or_insert_with(Instant::now).elapsed() >= self.timeouts().reconnect {
                self.given_up = Some((Instant::now(), error.clone()));
                return Err(error);
            }
            thread::sleep(pause);
            pause = (pause * 2).clamp(FIRST_PAUSE, LONGEST_PAUSE);
        }
    }

    /// Fails if the server was given up on since `arrival`, so that the threads in a queue for
    /// this link do not each wait for it in turn.
    pub fn check_reachable(&self, arrival: Instant) -> Result<(), Error> {
        let recent = self.given_up.as_ref().filter(|(at, _)| *at > arrival);
        recent.map_or(Ok(()), |(_, error)| Err(error.clone()))
    }

    fn disconnect(&mut self) {
        (self.connection, self.is_in_transaction) = (None, false);
    }

    pub fn close(&mut self) {
        self.disconnect();
        self.is_closed = true;
    }

    pub fn error(&self, fault: Fault) -> Error {
        fault.into_error(&self.route.location)
    }
}
