//! The requests: seeded, and the same for every contestant.

use std::ops::Range;

use fastrand::Rng;
use reslot::{Booking, Database, Request, Settings};

use crate::Outcome;

pub const RESOURCES: u64 = 10;
pub const SLOTS_A_DAY: u64 = 32;
pub const BATCH: usize = 1_000;
/// A client is free for 1 to this many slots.
const WIDEST: u64 = 16;
/// Clients book up to a month ahead.
pub const HORIZON: u64 = 30 * SLOTS_A_DAY;

#[derive(Clone)]
pub struct Client {
    pub id: String,
    pub window: Range<u64>,
}

impl Client {
    fn new(number: u64, from: u64, rng: &mut Rng) -> Client {
        // Ascending ids are the best case for SQLite's index, and make no difference to reslot.
        Client { id: format!("c{number:08}"), window: from..from + rng.u64(1..=WIDEST) }
    }

    pub fn booking(&self) -> Booking {
        Booking::new(&self.id, self.window.clone())
    }
}

pub fn settings() -> Settings {
    Settings::numbered(RESOURCES as usize)
}

/// Clients as they ring a practice, whose diary ends up `percent` full.
pub fn arrivals(percent: u64) -> impl Iterator<Item = Client> {
    let mut rng = Rng::with_seed(1);
    (0..).map(move |number| {
        let today = number * 100 / (RESOURCES * percent);
        Client::new(number, today + rng.u64(0..HORIZON), &mut rng)
    })
}

/// Books clients in batches, and returns how many were seated.
pub fn load(database: &Database, clients: &[Client]) -> Outcome<usize> {
    let mut seated = 0;
    for batch in clients.chunks(BATCH) {
        seated += database.batch(batch.iter().map(Client::booking))?.iter().flatten().count();
    }
    Ok(seated)
}

/// Keeps a diary 95% full while clients come and go, anywhere in it with equal chance.
pub struct Churn {
    rng: Rng,
    size: usize,
    clients: u64,
    /// Those who have a seat.
    seated: Vec<Client>,
}

impl Churn {
    pub fn fill(database: &Database, size: usize) -> Outcome<Churn> {
        let mut churn = Churn { rng: Rng::with_seed(2), size, clients: 0, seated: Vec::new() };
        while churn.seated.len() < size {
            churn.step(database, 0, BATCH.min(size - churn.seated.len()))?;
        }
        Ok(churn)
    }

    fn slots(&self) -> u64 {
        self.size as u64 * 100 / (RESOURCES * 95)
    }

    /// One batch of this many requests, with as many cancellations as keep the size constant.
    /// Returns the seconds that the database took.
    pub fn batch(&mut self, database: &Database, requests: usize) -> Outcome<f64> {
        let missing = self.size.saturating_sub(self.seated.len());
        let cancellations = requests.saturating_sub(missing).div_ceil(2);
        self.step(database, cancellations, requests - cancellations)
    }

    fn step(&mut self, database: &Database, cancellations: usize, bookings: usize) -> Outcome<f64> {
        let mut requests = Vec::new();
        for _ in 0..cancellations {
            let leaver = self.seated.swap_remove(self.rng.usize(..self.seated.len()));
            requests.push(Request::cancel(leaver.id));
        }
        let clients: Vec<_> = (0..bookings).map(|_| self.newcomer()).collect();
        requests.extend(clients.iter().map(|client| client.booking().into()));
        let (answers, seconds) = crate::report::timed(|| Ok(database.batch(requests)?))?;
        let answered = clients.into_iter().zip(&answers[cancellations..]);
        self.seated.extend(answered.filter(|(_, answer)| answer.is_ok()).map(|it| it.0));
        Ok(seconds)
    }

    fn newcomer(&mut self) -> Client {
        self.clients += 1;
        Client::new(self.clients, self.rng.u64(0..self.slots()), &mut self.rng)
    }
}
