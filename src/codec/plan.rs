//! The stored plan: its jobs, its trimming, and the reservations and allowances that follow.

use serde::{Deserialize, Serialize};

use super::bytes::encode;
use super::values::Window;
use super::{Page, Section};
use crate::model::{self, Slot};
use crate::reservations::{self, JobId, Level, Machine, Parity, ledger};
use crate::scheduler::PlanChanges;

/// The pages over which reservations are spread, and allowances too. A fixed number means that a
/// snapshot always knows which to replace.
const LEDGER_PAGES: u32 = 64;

#[derive(Serialize, Deserialize)]
pub(super) struct Job {
    window: Window,
    order: u8,
    interleaved: bool,
    machine: u32,
    slot: u64,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Trimming {
    machine: u32,
    exponent: u8,
    odd: bool,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Changes {
    jobs: Vec<(u64, Option<Job>)>,
    trimming: Vec<Trimming>,
}

#[derive(Serialize)]
struct Reservation {
    machine: u32,
    parity: u8,
    window: Window,
    reservations: u64,
}

#[derive(Serialize)]
struct Allowance {
    machine: u32,
    parity: u8,
    level: u8,
    interval: Window,
    /// The slots that are not in the allowance, counted from the start of the interval.
    missing: Vec<u64>,
}

impl Job {
    pub fn new(job: &reservations::Job) -> Job {
        let reservations::Job { window, order, interleaved, machine, slot } = *job;
        Job { window: window.into(), order, interleaved, machine: machine.0, slot: slot.0 }
    }

    pub fn read(self) -> reservations::Job {
        let Job { window, order, interleaved, machine, slot } = self;
        reservations::Job {
            window: window.into(),
            order,
            interleaved,
            machine: Machine(machine),
            slot: Slot(slot),
        }
    }
}

impl Trimming {
    pub fn new(&(machine, state): &(Machine, reservations::Trimming)) -> Trimming {
        Trimming { machine: machine.0, exponent: state.exponent, odd: state.odd }
    }

    pub fn read(self) -> (Machine, reservations::Trimming) {
        (Machine(self.machine), reservations::Trimming { exponent: self.exponent, odd: self.odd })
    }
}

impl Changes {
    /// `None` if nothing changed.
    pub fn new(PlanChanges { jobs, trimming }: &PlanChanges) -> Option<Changes> {
        (!jobs.is_empty() || !trimming.is_empty()).then(|| Changes {
            jobs: jobs.iter().map(|(id, job)| (id.0, job.as_ref().map(Job::new))).collect(),
            trimming: trimming.iter().map(Trimming::new).collect(),
        })
    }

    pub fn read(self) -> PlanChanges {
        PlanChanges {
            jobs: self.jobs.into_iter().map(|(id, job)| (JobId(id), job.map(Job::read))).collect(),
            trimming: self.trimming.into_iter().map(Trimming::read).collect(),
        }
    }
}

/// Every page of reservations and of allowances for these jobs, in order, empty ones included.
pub(super) fn ledger_pages(jobs: impl Iterator<Item = reservations::Job>) -> Vec<Page> {
    let blank =
        |section| (0..LEDGER_PAGES).map(move |index| Page { section, index, bytes: Vec::new() });
    let mut pages: Vec<_> =
        blank(Section::Reservations).chain(blank(Section::Allowances)).collect();
    let (reservations, allowances) = pages.split_at_mut(LEDGER_PAGES as usize);
    let ledger = ledger(jobs);
    for row in ledger.windows {
        let stored = Reservation {
            machine: row.machine.0,
            parity: parity(row.parity),
            window: row.window.into(),
            reservations: row.reservations,
        };
        encode(&stored, &mut reservations[page_of(row.machine, row.window)].bytes);
    }
    for row in ledger.allowances {
        let stored = Allowance {
            machine: row.machine.0,
            parity: parity(row.parity),
            level: if row.level == Level::One { 1 } else { 2 },
            interval: row.interval.into(),
            missing: row.missing.iter().map(|slot| slot.0 - row.interval.from.0).collect(),
        };
        encode(&stored, &mut allowances[page_of(row.machine, row.interval)].bytes);
    }
    pages
}

/// Rows that are near in time share a page, so that a day's bookings change few.
fn page_of(machine: Machine, window: model::Window) -> usize {
    ((u64::from(machine.0) + (window.from.0 >> 16)) % u64::from(LEDGER_PAGES)) as usize
}

fn parity(parity: Parity) -> u8 {
    match parity {
        Parity::Any => 0,
        Parity::Even => 1,
        Parity::Odd => 2,
    }
}
