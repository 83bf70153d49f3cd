//! Schedules in PostgreSQL, against real servers that the tests start.

mod cluster;
mod connections;
mod instances;
mod outages;
mod passwords;
mod pooler;
mod proxy;
mod race;
mod replication;
mod restores;
mod server;
mod stalls;
mod tables;
mod tls;
mod upgrade;

use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use reslot::{Booking, Database, Error, Settings};

use self::server::Server;

/// For the tests that leave the server running. Its defaults are the least helpful ones.
static SERVER: LazyLock<Server> = LazyLock::new(|| {
    let server = Server::new(
        "fsync = off\nmax_connections = 300\nssl = on\nsynchronous_commit = off\n\
         default_transaction_isolation = serializable\nmax_prepared_transactions = 9",
    );
    tls::prepare(&server);
    server.start();
    server
});

mod behaviour {
    use crate::behaviour::{Fixture, behaviour_tests};

    behaviour_tests!(Fixture::new(|_| super::vacant_url().into()));
}

fn unique_name() -> String {
    static USED: AtomicUsize = AtomicUsize::new(0);
    format!("test{}", USED.fetch_add(1, Ordering::Relaxed))
}

fn vacant_url() -> String {
    SERVER.url("postgres", &unique_name())
}

/// A new schedule with one resource, and its URL.
fn create() -> (Database, String) {
    let url = vacant_url();
    (Database::create(&url, Settings::numbered(1)).unwrap(), url)
}

/// A database on the server for one test alone, so that it can tamper with the tables.
struct Sandbox(String);

impl Sandbox {
    fn new() -> Sandbox {
        let name = unique_name();
        SERVER.sql("postgres", &format!("CREATE DATABASE {name}"));
        Sandbox(name)
    }

    fn url(&self) -> String {
        SERVER.url(&self.0, "clinic")
    }

    fn sql(&self, statements: &str) -> String {
        SERVER.sql(&self.0, statements)
    }

    /// Makes the log look old enough to be pruned.
    fn age(&self) {
        self.sql("UPDATE reslot_log SET written = written - interval '1 hour'");
    }
}

/// Books `id` anywhere, and returns the number of the commit.
#[track_caller]
fn book(database: &Database, id: &str) -> u64 {
    database.book(Booking::new(id, 0..1_000_000)).unwrap().unwrap().seq.0
}

/// Who was booked, in the order of the commits.
#[track_caller]
fn booked(database: &Database) -> Vec<String> {
    let receipts = database.changes(0, usize::MAX).unwrap();
    receipts.into_iter().map(|receipt| receipt.id.unwrap().to_string()).collect()
}

#[track_caller]
fn assert_damaged<T: std::fmt::Debug>(result: Result<T, Error>, words: &str) {
    match result {
        Err(Error::Damaged { detail, .. }) => assert!(detail.contains(words), "{detail}"),
        other => panic!("{other:?}"),
    }
}

#[track_caller]
fn wait_until(condition: impl Fn() -> bool) {
    let began = Instant::now();
    while !condition() {
        assert!(began.elapsed() < Duration::from_secs(60), "it never happened");
        std::thread::sleep(Duration::from_millis(10));
    }
}
