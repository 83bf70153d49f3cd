//! A connection that is made again whenever it is lost.
//!
//! Any failure discards the connection, which ends its transaction and frees its locks.

use std::sync::Arc;
use std::time::{Duration, Instant};
use std::{env, io, thread};

use postgres_native_tls::MakeTlsConnector;
use tokio_postgres::Row;
use tokio_postgres::config::TargetSessionAttrs;

use super::address::{Address, Timeouts};
use super::connection::{Connection, Query};
use super::fault::Fault;
use crate::Error;

const FIRST_PAUSE: Duration = Duration::from_millis(5);
const LONGEST_PAUSE: Duration = Duration::from_millis(250);

/// How to reach the server.
struct Route {
    address: Address,
    location: String,
    tls: Option<MakeTlsConnector>,
}

pub(super) struct Link {
    route: Arc<Route>,
    connection: Option<Connection>,
    is_in_transaction: bool,
    is_closed: bool,
}

impl Link {
    /// Connects, without a second try: a wrong address should be reported at once.
    pub fn open(address: &Address, will_write: bool) -> Result<Link, Error> {
        let mut address = address.clone();
        let usual =
            if will_write { TargetSessionAttrs::ReadWrite } else { TargetSessionAttrs::Any };
        address.config.target_session_attrs(address.target.unwrap_or(usual));
        if let (None, Ok(password)) = (address.config.get_password(), env::var("PGPASSWORD")) {
            address.config.password(password);
        }
        let route = Route { location: address.to_string(), tls: address.tls.connector()?, address };
        let connection = route.connect().map_err(|fault| fault.into_error(&route.location))?;
        let connection = Some(connection);
        Ok(Link { route: Arc::new(route), connection, is_in_transaction: false, is_closed: false })
    }

    /// A link to the same place, which connects when it is first used.
    pub fn another(&self) -> Link {
        Link { route: self.route.clone(), connection: None, is_in_transaction: false, ..*self }
    }

    pub fn location(&self) -> &str {
        &self.route.location
    }

    pub fn timeouts(&self) -> Timeouts {
        self.route.address.timeouts
    }

    pub fn is_in_transaction(&self) -> bool {
        self.is_in_transaction
    }

    pub fn connect(&mut self) -> Result<&mut Connection, Fault> {
        match &mut self.connection {
            _ if self.is_closed => Err(Error::Closed.into()),
            Some(connection) => Ok(connection),
            none => Ok(none.insert(self.route.connect()?)),
        }
    }

    /// Runs `queries` in one round trip.
    pub fn run<const N: usize>(&mut self, queries: [Query<'_>; N]) -> Result<[Vec<Row>; N], Fault> {
        let results = self.connect()?.run(queries).inspect_err(|_| self.disconnect())?;
        for (text, _) in queries {
            self.is_in_transaction = match text {
                super::sql::BEGIN => true,
                super::sql::COMMIT => false,
                _ => self.is_in_transaction,
            };
        }
        Ok(results)
    }

    /// Does `work` again on a new connection each time that it loses one, until the server has
    /// been away for too long.
    pub fn retry<T>(
        &mut self,
        mut work: impl FnMut(&mut Link) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        let (mut lost_at, mut pause) = (None, Duration::ZERO);
        loop {
            match work(self).inspect_err(|_| self.disconnect()) {
                Err(Fault::Lost(_))
                    if lost_at.get_or_insert_with(Instant::now).elapsed()
                        < self.timeouts().reconnect => {}
                result => return result,
            }
            thread::sleep(pause);
            pause = (pause * 2).clamp(FIRST_PAUSE, LONGEST_PAUSE);
        }
    }

    pub fn disconnect(&mut self) {
        (self.connection, self.is_in_transaction) = (None, false);
    }

    pub fn close(&mut self) {
        self.disconnect();
        self.is_closed = true;
    }

    pub fn error(&self, fault: Fault) -> Error {
        fault.into_error(self.location())
    }
}

impl Route {
    /// Tries each host, in each way that `sslmode` allows.
    fn connect(&self) -> Result<Connection, Fault> {
        let Address { hosts, tls, timeouts, .. } = &self.address;
        let mut faults = Vec::new();
        for (host, port) in hosts {
            let mut config = self.address.config.clone();
            config.host(host).port(port.unwrap_or(self.address.port));
            // A name may stand for several addresses, of which the first never answers.
            config.connect_timeout(timeouts.connect / 2);
            for &mode in tls.attempts(host) {
                match Connection::open(config.ssl_mode(mode), self.tls.clone(), *timeouts) {
                    Ok(connection) => return Ok(connection),
                    Err(fault) => faults.push(fault),
                }
                if !faults.last().is_some_and(Fault::may_be_about_encryption) {
                    break;
                }
            }
        }
        // What a server said tells more than that another could not be reached.
        let telling = faults.into_iter().min_by_key(|fault| matches!(fault, Fault::Lost(_)));
        Err(telling.unwrap_or_else(|| io::Error::other("there is no host").into()))
    }
}
