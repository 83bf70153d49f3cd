//! The pages of reservations and allowances. They follow from the plan's jobs, and a snapshot whose
//! pages say otherwise is damaged. Their layout is the same in both formats.

use serde::Serialize;

use super::bytes::encode;
use super::page::{Page, Section};
use crate::model::Window;
use crate::reservations::{self, Level, Machine, Parity, ledger};

/// The pages over which reservations are spread, and allowances too. A fixed number means that a
/// snapshot always knows which to replace.
const LEDGER_PAGES: u32 = 64;

#[derive(Serialize)]
struct Reservation {
    machine: u32,
    parity: u8,
    /// The first slot and the length.
    window: (u64, u64),
    reservations: u64,
}

#[derive(Serialize)]
struct Allowance {
    machine: u32,
    parity: u8,
    level: u8,
    interval: (u64, u64),
    /// The slots that are not in the allowance, counted from the start of the interval.
    missing: Vec<u64>,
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
            window: (row.window.from.0, row.window.length().0),
            reservations: row.reservations,
        };
        encode(&stored, &mut reservations[page_of(row.machine, row.window)].bytes);
    }
    for row in ledger.allowances {
        let stored = Allowance {
            machine: row.machine.0,
            parity: parity(row.parity),
            level: if row.level == Level::One { 1 } else { 2 },
            interval: (row.interval.from.0, row.interval.length().0),
            missing: row.missing.iter().map(|slot| slot.0 - row.interval.from.0).collect(),
        };
        encode(&stored, &mut allowances[page_of(row.machine, row.interval)].bytes);
    }
    pages
}

/// Rows that are near in time share a page, so that a day's bookings change few.
fn page_of(machine: Machine, window: Window) -> usize {
    ((u64::from(machine.0) + (window.from.0 >> 16)) % u64::from(LEDGER_PAGES)) as usize
}

fn parity(parity: Parity) -> u8 {
    match parity {
        Parity::Any => 0,
        Parity::Even => 1,
        Parity::Odd => 2,
    }
}
