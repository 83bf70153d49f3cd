//! Four processes race for the same slots, while they are killed and the server crashes.

use std::collections::{BTreeMap, HashSet};
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc;
use std::time::Duration;
use std::{env, thread};

use reslot::{Booking, Database, Options, Reason, Receipt, Settings};

use super::server::Server;

const URL: &str = "RESLOT_RACE_URL";
const NUMBER: &str = "RESLOT_RACE_NUMBER";
const SLOTS: u64 = 12;

/// A process that is killed when this is dropped.
struct Racer(Child);

impl Drop for Racer {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

fn spawn(url: &str, number: usize, lines: mpsc::Sender<String>) -> Racer {
    let mut command = Command::new(env::current_exe().unwrap());
    command.args(["--exact", "postgres::race::four_processes_never_double_book", "--nocapture"]);
    command.env(URL, url).env(NUMBER, number.to_string()).stdout(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let output = BufReader::new(child.stdout.take().unwrap());
    thread::spawn(move || {
        let told = output.lines().map_while(Result::ok);
        for line in told.filter_map(|line| Some(line.split_once("racer: ")?.1.to_owned())) {
            let _ = lines.send(line);
        }
    });
    Racer(child)
}

/// Books and cancels without retry keys, and prints each receipt. It must never meet an error.
fn race(url: &str, number: u64) -> ! {
    let database = loop {
        match Options::new().snapshot_every(25).open(url) {
            Ok(database) => break database,
            Err(_) => thread::sleep(Duration::from_millis(50)),
        }
    };
    let mut random = fastrand::Rng::with_seed(number);
    for count in 0.. {
        let start = random.u64(..SLOTS);
        let result = match random.choice(database.list(start..start + 1).unwrap()) {
            Some(victim) if random.bool() => database.cancel(victim.id),
            _ => {
                let window = start..SLOTS.min(start + random.u64(1..4));
                database.book(Booking::new(format!("{number}-{count}"), window))
            }
        };
        match result {
            Ok(Ok(receipt)) => println!("racer: {receipt:?}"),
            Ok(Err(refusal))
                if matches!(refusal.reason, Reason::Full { .. } | Reason::UnknownId) => {}
            other => println!("racer: unexpected {other:?}"),
        }
    }
    unreachable!("it is killed long before");
}

#[test]
fn four_processes_never_double_book() {
    if let (Ok(url), Ok(number)) = (env::var(URL), env::var(NUMBER)) {
        race(&url, number.parse().unwrap());
    }
    // Left to these settings, a crash would lose the commits of the last ten seconds.
    let server = Server::new("fsync = off\nsynchronous_commit = off\nwal_writer_delay = 10s");
    server.start();
    let url = server.url("postgres", "race");
    let database = Database::create(&url, Settings::numbered(2)).unwrap();
    let (sender, lines) = mpsc::channel();
    let mut racers: Vec<_> = (0..4).map(|number| spawn(&url, number, sender.clone())).collect();
    let mut answered = Vec::new();
    for round in 4..16 {
        answered.extend(lines.try_iter());
        answered.extend((0..80).map(|_| lines.recv_timeout(Duration::from_secs(60)).unwrap()));
        if round % 4 == 1 {
            server.crash();
            server.start();
        }
        assert!(racers.iter_mut().all(|racer| racer.0.try_wait().unwrap().is_none()));
        racers[round % 4] = spawn(&url, round, sender.clone());
    }
    drop((racers, sender));
    answered.extend(lines);

    let feed = database.changes(0, usize::MAX).unwrap();
    let mut unclaimed: HashSet<_> = feed.iter().map(|receipt| format!("{receipt:?}")).collect();
    for line in &answered {
        assert!(unclaimed.remove(line), "answered, but not in the feed once: {line}");
    }
    assert!(unclaimed.len() <= 16, "only a process that is killed leaves a commit unanswered");
    let listed = database.list(..).unwrap().into_iter().map(|it| (it.id, it.seat.unwrap()));
    assert_eq!(add_up(&feed), listed.collect());
    database.check().unwrap();
}

/// Where the receipts leave everybody. No seat may ever be given twice.
fn add_up(feed: &[Receipt]) -> BTreeMap<reslot::Id, reslot::Seat> {
    let mut seats = BTreeMap::new();
    for receipt in feed {
        for moved in &receipt.moves {
            assert_eq!(seats.insert(moved.id.clone(), moved.to.clone()), Some(moved.from.clone()));
        }
        let id = receipt.id.clone().unwrap();
        match receipt.placed.clone() {
            Some(seat) => assert_eq!(seats.insert(id, seat), None),
            None => assert!(seats.remove(&id).is_some()),
        }
        let taken: HashSet<_> = seats.values().map(|seat| (&seat.resource, seat.start)).collect();
        assert_eq!(taken.len(), seats.len(), "double-booked at {}", receipt.seq);
    }
    seats
}
