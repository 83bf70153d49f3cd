//! Reservations and allowances, for inspection.

use super::audit::Audit;
use super::track::Track;
use super::{Aligned, Allowance, Job, Level, Machine, Parity, Plan, ledger};
use crate::{Slot, Window};

/// The reservations of one window on one machine: all of them, or those in one [`Interval`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reservations {
    /// The machine.
    pub machine: Machine,
    /// Which of the slots in `window` belong to it.
    pub parity: Parity,
    /// The window, aligned and trimmed.
    pub window: Window,
    /// How many of its jobs sit there.
    pub jobs: u64,
    /// How many reservations it holds there.
    pub total: u64,
    /// How many of them have a slot.
    pub fulfilled: u64,
    /// How many of them have none.
    pub waitlisted: u64,
}

impl Reservations {
    fn new(track: Track, window: Aligned, jobs: u64, total: u64, fulfilled: u64) -> Reservations {
        let (Track { machine, parity }, window) = (track, track.window(window));
        let waitlisted = total - fulfilled;
        Reservations { machine, parity, window, jobs, total, fulfilled, waitlisted }
    }
}

/// One interval of one machine.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Interval {
    /// Where it is, and which slots it may give out.
    pub allowance: Allowance,
    /// What each window of its level that contains it holds there, shortest first.
    pub reservations: Vec<Reservations>,
}

impl Plan {
    /// The reservations of each window above level 0 that has jobs, by machine, parity, start and
    /// span. It takes O(n log n) for n jobs.
    pub fn reservations(&self) -> Vec<Reservations> {
        let audit = Audit::of(self);
        let waitlisted = audit.waitlisted();
        let rows = audit.windows.into_iter().map(|(track, window, jobs)| {
            let total = ledger::reservations(window, jobs);
            let waitlisted = waitlisted.get(&(track, window)).unwrap_or(&0);
            Reservations::new(track, window, jobs, total, total - waitlisted)
        });
        rows.collect()
    }

    /// How many windows lack the x + 1 fulfilled reservations that the paper promises to x jobs.
    /// With slack there are none, and without it they are no fault. It takes O(n log n).
    pub fn starved(&self) -> usize {
        self.reservations().iter().filter(|window| window.fulfilled <= window.jobs).count()
    }

    /// Each allowance that is reduced, by machine, parity, level and start. It takes O(n log n).
    pub fn allowances(&self) -> Vec<Allowance> {
        let jobs: Vec<Job> = self.jobs().map(|(_, job)| job).collect();
        ledger::allowances(&jobs, self.timetable.levels)
    }

    /// The interval of `level` to which `slot` belongs, in constant time. There is none at level 0
    /// or on a machine that does not exist.
    pub fn interval(&self, machine: Machine, level: Level, slot: Slot) -> Option<Interval> {
        if level == Level::Zero || machine.0 >= self.delegation.machines.get() {
            return None;
        }
        let track = Track { machine, parity: Parity::of(slot, self.trimmer.interleaves()) };
        let interval = Aligned::around(track.position(slot), level.interval_order());
        let block = self.timetable.block(track, interval.from);
        let missing = (interval.from..=interval.last())
            .filter(|&position| {
                block.occupant(position).is_some_and(|it| it.order <= interval.order)
            })
            .map(|position| track.slot(position));
        let reservations = level.orders().filter(|order| order + track.shift() < 64).map(|order| {
            let (window, it) =
                (Aligned::around(interval.from, order), block.standing(interval, order));
            Reservations::new(track, window, it.seated, it.reserved, it.fulfilled)
        });
        Some(Interval {
            allowance: Allowance::new(track, level, interval, missing.collect()),
            reservations: reservations.collect(),
        })
    }
}
