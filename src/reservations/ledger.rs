//! The reservations and allowances that follow from a set of jobs, as sorted rows.
//!
//! They are computed from the paper's definitions and share no state with the scheduler.

use super::level::Levels;
use super::track::Track;
use super::{Aligned, Job, Level, Machine, Parity};
use crate::{Slot, Window};

/// What a snapshot stores beside the jobs, and recovery compares.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Ledger {
    /// Each window above level 0 that has jobs, by machine, parity, start and span.
    pub(crate) windows: Vec<WindowRow>,
    /// Each interval whose allowance is reduced, by machine, parity, level and start.
    pub(crate) allowances: Vec<Allowance>,
}

/// How many reservations a window holds on one machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct WindowRow {
    pub(crate) machine: Machine,
    pub(crate) parity: Parity,
    pub(crate) window: Window,
    pub(crate) reservations: u64,
}

/// The slots with which an interval may fulfil reservations: all but those that jobs of a lower
/// level occupy.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Allowance {
    /// The machine.
    pub machine: Machine,
    /// Which of the slots in `interval` belong to it.
    pub parity: Parity,
    /// The level of the interval.
    pub level: Level,
    /// The interval.
    pub interval: Window,
    /// The slots that are not in the allowance, in order.
    pub missing: Vec<Slot>,
}

impl Allowance {
    /// How many slots are in the allowance.
    pub fn size(&self) -> u64 {
        (1_u64 << self.level.interval_order()).saturating_sub(self.missing.len() as u64)
    }

    pub(super) fn new(
        track: Track,
        level: Level,
        interval: Aligned,
        missing: Vec<Slot>,
    ) -> Allowance {
        let Track { machine, parity } = track;
        Allowance { machine, parity, level, interval: track.window(interval), missing }
    }
}

/// The ledger of these jobs, which a plan must have made or accepted.
pub(crate) fn ledger(jobs: impl Iterator<Item = Job>) -> Ledger {
    let jobs: Vec<Job> = jobs.collect();
    let row = |(track, window, jobs): (Track, Aligned, u64)| WindowRow {
        machine: track.machine,
        parity: track.parity,
        window: track.window(window),
        reservations: reservations(window, jobs),
    };
    Ledger {
        windows: windows(&jobs, Levels::Three).into_iter().map(row).collect(),
        allowances: allowances(&jobs, Levels::Three),
    }
}

/// The paper's 2x + 2^k.
pub(super) fn reservations(window: Aligned, jobs: u64) -> u64 {
    2 * jobs + window.count(Levels::Three.of(window.order).interval_order())
}

/// Each window above level 0 that has jobs, and how many.
pub(super) fn windows(jobs: &[Job], levels: Levels) -> Vec<(Track, Aligned, u64)> {
    let mut windows: Vec<_> = jobs.iter().map(|job| (job.track(), job.positions())).collect();
    windows.retain(|(_, window)| levels.of(window.order) != Level::Zero);
    windows.sort_unstable();
    windows.chunk_by(|a, b| a == b).map(|same| (same[0].0, same[0].1, same.len() as u64)).collect()
}

/// Each allowance that is reduced.
pub(super) fn allowances(jobs: &[Job], levels: Levels) -> Vec<Allowance> {
    let mut missing = Vec::new();
    for job in jobs.iter().filter(|_| levels == Levels::Three) {
        let own = levels.of(job.positions().order);
        for level in Level::RESERVING.into_iter().filter(|&level| level > own) {
            let interval = Aligned::around(job.position(), level.interval_order());
            missing.push(((job.track(), level, interval), job.slot));
        }
    }
    missing.sort_unstable();
    let rows = missing.chunk_by(|a, b| a.0 == b.0).map(|same| {
        let (track, level, interval) = same[0].0;
        Allowance::new(track, level, interval, same.iter().map(|&(_, slot)| slot).collect())
    });
    rows.collect()
}
