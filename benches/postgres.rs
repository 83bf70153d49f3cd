//! Bookings a second through PostgreSQL, on a server of its own with the default settings.
//!
//! Each instance is a handle with its own connections and its own copy of the schedule.

#![allow(clippy::expect_used, clippy::panic, clippy::unwrap_used)]

#[path = "../tests/it/postgres/server.rs"]
mod server;

use std::thread;
use std::time::{Duration, Instant};

use reslot::{Booking, Database, Options, Settings};

use self::server::Server;

const DURATION: Duration = Duration::from_secs(3);
const RESOURCES: usize = 10;

/// A way of calling an instance.
struct Load {
    name: &'static str,
    threads: usize,
    batch: usize,
}

const LOADS: [Load; 3] = [
    Load { name: "One at a time", threads: 1, batch: 1 },
    Load { name: "16 threads", threads: 16, batch: 1 },
    Load { name: "Batches of 1,000", threads: 1, batch: 1_000 },
];

fn main() {
    let server = Server::new("");
    server.start();
    println!("| Each instance books | Schedules | 1 instance | 2 instances | 4 instances |");
    println!("|---|---|--:|--:|--:|");
    for load in &LOADS {
        for (schedules, is_shared) in [("one", true), ("one each", false)] {
            let [one, two, four] = [1, 2, 4].map(|count| measure(&server, load, count, is_shared));
            println!("| {} | {schedules} | {one:.0} | {two:.0} | {four:.0} |", load.name);
        }
    }
    server.crash();
}

fn measure(server: &Server, load: &Load, instances: usize, is_shared: bool) -> f64 {
    let open = |instance: usize| {
        let url = server.url("postgres", &if is_shared { 0 } else { instance }.to_string());
        Options::new().open_or_create(url, Settings::numbered(RESOURCES)).unwrap()
    };
    let databases: Vec<_> = (0..instances).map(open).collect();
    let began = Instant::now();
    let bookings: usize = thread::scope(|scope| {
        let callers = databases.iter().flat_map(|it| std::iter::repeat_n(it, load.threads));
        let callers: Vec<_> = (callers.enumerate())
            .map(|(caller, database)| scope.spawn(move || book(database, caller, load, began)))
            .collect();
        callers.into_iter().map(|caller| caller.join().unwrap()).sum()
    });
    databases.into_iter().for_each(|database| database.close().unwrap());
    let rate = bookings as f64 / began.elapsed().as_secs_f64();
    server.sql("postgres", "TRUNCATE reslot_schedules CASCADE");
    rate
}

/// Books until the time is up, and tells how many. All callers want the same stretch of slots.
fn book(database: &Database, caller: usize, load: &Load, began: Instant) -> usize {
    let mut count = 0;
    while began.elapsed() < DURATION {
        let booking = |number: usize| {
            let start = (number / RESOURCES) as u64;
            Booking::new(format!("{caller}-{number}"), start..start + 10_000_000)
        };
        let answers = database.batch((count..count + load.batch).map(booking)).unwrap();
        assert!(answers.iter().all(Result::is_ok));
        count += load.batch;
    }
    count
}
