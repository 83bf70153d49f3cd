//! Durable bookings. The contestants take turns, so that a slow spell of the disk hits them all.

use std::sync::Mutex;

use reslot::Database;

use crate::floor::Floor;
use crate::report::{at_least, cost, seconds, timed};
use crate::sqlite::Bookings;
use crate::workload::{BATCH, Client, arrivals, load, settings};
use crate::{Outcome, machine};

/// How full the diary gets.
const PERCENT: u64 = 80;

pub fn single() -> Outcome {
    let clients: Vec<_> = arrivals(PERCENT).take(10_000).collect();
    let directory = machine::directory()?;
    let database = Database::create(directory.path().join("reslot"), settings())?;
    let mut sqlite = Bookings::create(directory.path())?;
    let mut floor = Floor::create(directory.path(), clients.len(), 1)?;
    let (mut ours, mut theirs, mut least) = (0.0, 0.0, 0.0);
    // A refusal needs no sync, so only the bookings that commit are counted.
    let (mut our_commits, mut their_commits) = (0, 0);
    for turn in clients.chunks(100) {
        for client in turn {
            let (answer, seconds) = timed(|| Ok(database.book(client.booking())?))?;
            (ours, our_commits) = (ours + seconds, our_commits + usize::from(answer.is_ok()));
        }
        for client in turn.chunks(1) {
            let (seated, seconds) = timed(|| sqlite.book(client))?;
            (theirs, their_commits) = (theirs + seconds, their_commits + seated);
        }
        least += seconds(|| turn.iter().try_for_each(|_| floor.commit()))?;
    }
    cost("one booking at a time: reslot", ours, our_commits);
    cost("one booking at a time: SQLite", theirs, their_commits);
    cost("write and sync", least, clients.len());
    let each = ours / our_commits as f64;
    at_least("times the floor", least / clients.len() as f64 / each, 0.9);
    at_least("times SQLite", theirs / their_commits as f64 / each, 1.3);
    Ok(())
}

pub fn batches() -> Outcome {
    let mut clients: Vec<_> = arrivals(PERCENT).take(1_000_000).collect();
    in_batches("ascending ids", &clients, 4.0)?;
    let (directory, commits) = (machine::directory()?, clients.len() / BATCH);
    let mut floor = Floor::create(directory.path(), commits, BATCH)?;
    let least = seconds(|| (0..commits).try_for_each(|_| floor.commit()))?;
    cost("batches: write and sync", least, clients.len());
    // Random ids, such as UUIDs, make each of SQLite's commits write pages all over its index.
    let mut rng = fastrand::Rng::with_seed(5);
    for index in 1..clients.len() {
        let (earlier, rest) = clients.split_at_mut(index);
        std::mem::swap(&mut earlier[rng.usize(..index)].id, &mut rest[0].id);
    }
    in_batches("shuffled ids", &clients, 14.0)
}

fn in_batches(ids: &str, clients: &[Client], target: f64) -> Outcome {
    let directory = machine::directory()?;
    // Each runs alone and to its close, so that no snapshot or checkpoint escapes the timing.
    let (our_seated, ours) = timed(|| {
        let database = Database::create(directory.path().join("reslot"), settings())?;
        let seated = load(&database, clients)?;
        database.close()?;
        Ok(seated)
    })?;
    let (their_seated, theirs) = timed(|| {
        let mut sqlite = Bookings::create(directory.path())?;
        clients.chunks(BATCH).map(|batch| sqlite.book(batch)).sum::<Outcome<usize>>()
    })?;
    cost(&format!("batches, {ids}: reslot, seating {our_seated}"), ours, clients.len());
    cost(&format!("batches, {ids}: SQLite, seating {their_seated}"), theirs, clients.len());
    at_least("times SQLite", theirs / ours, target);
    Ok(())
}

pub fn threads() -> Outcome {
    let clients: Vec<_> = arrivals(PERCENT).take(32_000).collect();
    let directory = machine::directory()?;
    let database = Database::create(directory.path().join("reslot"), settings())?;
    // SQLite has one writer at a time, and a mutex hands over faster than its busy timeout.
    let sqlite = Mutex::new(Bookings::create(directory.path())?);
    let (mut ours, mut theirs) = (0.0, 0.0);
    for turn in clients.chunks(6_400) {
        ours += in_threads(turn, |client| Ok(database.book(client.booking()).map(drop)?))?;
        theirs += in_threads(turn, |client| {
            let mut sqlite = sqlite.lock().map_err(|_| "a thread panicked")?;
            sqlite.book(std::slice::from_ref(client)).map(drop)
        })?;
    }
    cost("32 threads: reslot", ours, clients.len());
    cost("32 threads: SQLite", theirs, clients.len());
    at_least("times SQLite", theirs / ours, 8.0);
    Ok(())
}

fn in_threads(clients: &[Client], book: impl Fn(&Client) -> Outcome + Sync) -> Outcome<f64> {
    seconds(|| {
        std::thread::scope(|scope| {
            let shares = clients.chunks(clients.len() / 32);
            let threads: Vec<_> =
                shares.map(|it| scope.spawn(|| it.iter().try_for_each(&book))).collect();
            threads
                .into_iter()
                .try_for_each(|thread| thread.join().map_err(|_| "a thread panicked")?)
        })
    })
}
