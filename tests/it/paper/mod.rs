//! The paper's claims, seen through the public API.

mod chain;
mod comparison;
mod gauge;
mod lower_bounds;
mod rebuild;
mod theorem;

use fastrand::Rng;
use reslot::reservations::{SLACK, SLACK_DEAMORTIZED};
use reslot::{Booking, Policy, Request, Scheduler, Settings, Trim, Window};

fn planned(resources: usize, trim: Trim) -> Settings {
    Settings::numbered(resources).policy(Policy::Reservations).trim(trim)
}

fn slack_for(trim: Trim) -> u64 {
    if trim == Trim::Deamortized { SLACK_DEAMORTIZED } else { SLACK }
}

/// Writes sequences that are underallocated by construction, and no more than that.
///
/// Each resource's time is cut into cells of `slack` slots, and every appointment owns a cell
/// inside its window.
struct Cells {
    resources: usize,
    slack: u64,
    aligned: bool,
    rng: Rng,
    is_owned: Vec<bool>,
    requests: Vec<Request>,
}

impl Cells {
    fn new(count: usize, resources: usize, slack: u64, aligned: bool) -> Cells {
        let (rng, is_owned) = (Rng::with_seed(slack + count as u64), vec![false; count]);
        Cells { resources, slack, aligned, rng, is_owned, requests: Vec::new() }
    }

    /// Fills every cell, gives each a new owner twice on average, and empties them all.
    fn sequence(mut self) -> Vec<Request> {
        let mut cells: Vec<_> = (0..self.is_owned.len()).collect();
        cells.iter().rev().for_each(|&cell| self.own(cell));
        for _ in 0..2 * cells.len() {
            let cell = self.rng.usize(..cells.len());
            self.own(cell);
        }
        self.rng.shuffle(&mut cells);
        cells.into_iter().for_each(|cell| self.vacate(cell));
        self.requests
    }

    fn own(&mut self, cell: usize) {
        self.vacate(cell);
        let from = (cell / self.resources) as u64 * self.slack;
        let (to, growth) = (from + self.slack, [0, 0, 1, 2, 3, 5, 8, 40][self.rng.usize(..8)]);
        let window = if self.aligned {
            let order = u64::BITS - (from ^ (to - 1)).leading_zeros() + growth;
            Window::at(from >> order << order, 1 << order)
        } else {
            let reach = (self.slack << growth) - self.slack;
            Window::new(from.saturating_sub(self.rng.u64(..=reach)), to + self.rng.u64(..=reach))
        };
        self.is_owned[cell] = true;
        self.requests.push(Booking::new(cell.to_string(), window).into());
    }

    fn vacate(&mut self, cell: usize) {
        if std::mem::take(&mut self.is_owned[cell]) {
            self.requests.push(Request::cancel(cell.to_string()));
        }
    }
}

/// A scheduler that has accepted all of `requests`.
fn after(settings: Settings, requests: impl IntoIterator<Item: Into<Request>>) -> Scheduler {
    let mut scheduler = Scheduler::new(settings).unwrap();
    for request in requests {
        scheduler.submit(request).unwrap();
    }
    scheduler
}
