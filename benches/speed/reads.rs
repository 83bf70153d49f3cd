//! Look-ups on an idle database, and while a writer runs hard searches and syncs.

use std::hint::black_box;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread;
use std::time::{Duration, Instant};

use fastrand::Rng;
use reslot::{Booking, Database, Options, Request};

use crate::report::{at_most, percentile, seconds};
use crate::workload::{Client, arrivals, load, settings};
use crate::{Outcome, machine};

const SIZE: usize = 100_000;
/// Idle and busy spells alternate, so that a slow spell of the machine hits both.
const ROUNDS: usize = 10;
const LOOK_UPS: usize = 20_000;

/// Look-ups are spaced out. In a tight loop, one that waited for a whole commit would be a single
/// sample among thousands, and no percentile would show it.
const SPACING: Duration = Duration::from_micros(10);

/// A stretch of the diary, far from the clients who are looked up, that is kept nearly full.
const CROWDED: std::ops::Range<u64> = 1_000_000..1_000_160;

pub fn run() -> Outcome {
    let (directory, clients) = (machine::directory()?, Vec::from_iter(arrivals(80).take(SIZE)));
    let writer = Database::create(&directory, settings())?;
    load(&writer, &clients)?;
    let mut crowd = Crowd { rng: Rng::with_seed(3), arrived: 0, seated: Vec::new() };
    (0..700).try_for_each(|_| crowd.arrive(&writer))?;
    let mut beside_both = |handle: &str, reader: &Database, writer: &Database| {
        println!("{handle}");
        compare("hard searches", reader, &clients, || crowd.arrive(writer))?;
        let passing = || Ok(writer.batch(come_and_go()).map(drop)?);
        compare("nothing but syncs", reader, &clients, passing)
    };
    beside_both("the writer's own handle", &writer, &writer)?;
    writer.close()?;
    let open = || Options::new().shared(true).open(&directory);
    beside_both("another handle that shares the directory", &open()?, &open()?)
}

fn come_and_go() -> [Request; 2] {
    [Booking::new("passing", 2 * CROWDED.end..).into(), Request::cancel("passing")]
}

fn compare(
    label: &str,
    reader: &Database,
    clients: &[Client],
    mut write: impl FnMut() -> Outcome + Send,
) -> Outcome {
    let (mut idle, mut busy, mut rng) = (Vec::new(), Vec::new(), Rng::with_seed(4));
    let mut look_up = |samples: &mut Vec<f64>| -> Outcome {
        for _ in 0..LOOK_UPS {
            let id = clients[rng.usize(..clients.len())].id.clone();
            samples.push(seconds(|| Ok(reader.get(id).map(black_box).map(drop)?))?);
            let began = Instant::now();
            while began.elapsed() < SPACING {}
        }
        Ok(())
    };
    let before = reader.read(|schedule| schedule.seq().0)?;
    for _ in 0..ROUNDS {
        look_up(&mut idle)?;
        let is_done = AtomicBool::new(false);
        thread::scope(|scope| {
            let writing = scope.spawn(|| -> Outcome {
                while !is_done.load(Relaxed) {
                    write()?;
                }
                Ok(())
            });
            let looked = look_up(&mut busy);
            is_done.store(true, Relaxed);
            writing.join().map_err(|_| "the writer panicked")?.and(looked)
        })?;
    }
    let commits = reader.read(|schedule| schedule.seq().0)? - before;
    println!("  beside {label}, in which {commits} requests were committed");
    let idle = percentiles("idle", idle);
    at_most("times the 99th percentile when idle", percentiles("busy", busy) / idle, 3.0);
    Ok(())
}

/// Prints the distribution, and returns its 99th percentile.
fn percentiles(label: &str, mut samples: Vec<f64>) -> f64 {
    let [median, tail, far] =
        [500, 990, 999].map(|per_mille| percentile(&mut samples, per_mille) * 1e6);
    println!("  {label}: median {median:.2} µs, 99th percentile {tail:.2} µs, 99.9th {far:.2} µs");
    tail
}

/// Clients with long appointments, of whom more arrive than fit.
struct Crowd {
    rng: Rng,
    arrived: u64,
    seated: Vec<String>,
}

impl Crowd {
    /// One books. If the search finds no room, another leaves.
    fn arrive(&mut self, database: &Database) -> Outcome {
        self.arrived += 1;
        let (id, from) = (format!("long {}", self.arrived), self.rng.u64(CROWDED));
        let booking = Booking::new(&id, from..from + 12).length(self.rng.u64(2..=4));
        if database.book(booking)?.is_ok() {
            self.seated.push(id);
        } else {
            let leaver = self.seated.swap_remove(self.rng.usize(..self.seated.len()));
            database.submit(Request::cancel(leaver))??;
        }
        Ok(())
    }
}
