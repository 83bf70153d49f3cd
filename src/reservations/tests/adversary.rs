//! Sequences that are γ-underallocated by construction, and no more than that.
//!
//! Each machine's time is cut into cells of γ slots, and every job owns a cell inside its window.
//! That is a schedule for jobs γ times as long. When every cell is owned, no job can be added.

use super::*;

#[derive(Clone, Copy, Debug)]
pub(super) struct Shape {
    pub(super) machines: u32,
    pub(super) slack: u64,
    pub(super) aligned: bool,
}

pub(super) struct Adversary {
    pub(super) client: Client,
    shape: Shape,
    rng: Rng,
    /// The owner of each cell, by time and then by machine.
    cells: Vec<Option<JobId>>,
}

impl Adversary {
    pub(super) fn new(shape: Shape, trim: Trim, cells: usize, seed: u64) -> Adversary {
        let client = Client::new(plan(shape.machines, trim));
        Adversary { client, shape, rng: Rng::with_seed(seed), cells: vec![None; cells] }
    }

    /// Fills every cell, the latest first, with a window that reaches back to slot 0. The windows
    /// nest, so their reservations pile up in the first interval.
    pub(super) fn staircase(&mut self, ragged: bool) {
        for cell in (0..self.cells.len()).rev() {
            let end = self.slots(cell).to.0;
            let span = if self.shape.aligned { end.next_power_of_two() } else { end };
            let excess = if ragged { self.rng.u64(..span) } else { 0 };
            self.own(cell, Window::new(0, span + excess));
        }
    }

    /// Gives a new owner to one of the first `cells` cells, `rounds` times.
    pub(super) fn churn(&mut self, cells: usize, rounds: usize) {
        for _ in 0..rounds {
            let cell = self.rng.usize(..cells);
            let growth = [0, 0, 1, 2, 3, 4, 5, 6, 8, 12, 40][self.rng.usize(..11)];
            self.own_with_growth(cell, growth);
        }
    }

    /// Puts the shortest window allowed on top of some job's slot, `rounds` times.
    pub(super) fn aim(&mut self, rounds: usize) {
        let machines = self.shape.machines as usize;
        for _ in 0..rounds {
            let Some(victim) = self.client.any_job(&mut self.rng) else { return };
            let time = (self.client.slot(victim) / self.shape.slack) as usize;
            let cell = time.saturating_mul(machines).saturating_add(self.rng.usize(..machines));
            self.own_with_growth(cell % self.cells.len(), 0);
        }
    }

    /// Deletes every job, in random order.
    pub(super) fn drain(&mut self) {
        while let Some(id) = self.client.any_job(&mut self.rng) {
            self.client.delete(id);
        }
        self.cells.fill(None);
    }

    fn slots(&self, cell: usize) -> Window {
        Window::at(
            cell as u64 / u64::from(self.shape.machines) * self.shape.slack,
            self.shape.slack,
        )
    }

    /// The window is about 2^`growth` times as wide as it has to be.
    fn own_with_growth(&mut self, cell: usize, growth: u8) {
        let (from, to) = (self.slots(cell).from.0, self.slots(cell).to.0);
        let window = if self.shape.aligned {
            let order = (u64::BITS - (from ^ (to - 1)).leading_zeros()) as u8;
            Aligned::around(from, order + growth).window()
        } else {
            let reach = (self.shape.slack << growth) - self.shape.slack;
            Window::new(from.saturating_sub(self.rng.u64(..=reach)), to + self.rng.u64(..=reach))
        };
        self.own(cell, window);
    }

    fn own(&mut self, cell: usize, window: Window) {
        assert!(window.covers(self.slots(cell)));
        if let Some(owner) = self.cells[cell] {
            self.client.delete(owner);
        }
        self.cells[cell] = self.client.insert(window);
    }
}
