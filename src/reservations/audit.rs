//! Which reservations are fulfilled, worked out afresh from the jobs alone.
//!
//! An interval with no job in it and no job's reservation fulfils the one reservation of each
//! window around it. Every job touches at most four intervals, so only those are listed.

use std::collections::BTreeMap;

use super::block::Standing;
use super::level::Levels;
use super::track::Track;
use super::{Aligned, Job, Level, Plan, ledger};

pub(super) struct Audit {
    /// Each window above level 0 that has jobs, and how many.
    pub(super) windows: Vec<(Track, Aligned, u64)>,
    pub(super) intervals: BTreeMap<(Track, Level, Aligned), Tally>,
}

/// What the jobs ask of one interval.
#[derive(Default)]
pub(super) struct Tally {
    /// How many jobs of a lower level sit in it.
    pub(super) lower: u64,
    /// For the windows that have more than their one reservation or a job here, shortest first.
    pub(super) demands: Vec<Demand>,
}

#[derive(Clone, Copy)]
pub(super) struct Demand {
    pub(super) order: u8,
    reserved: u64,
    seated: u64,
}

impl Tally {
    fn demand(&mut self, order: u8) -> &mut Demand {
        let index = self.demands.binary_search_by_key(&order, |it| it.order).unwrap_or_else(|at| {
            self.demands.insert(at, Demand { order, reserved: 1, seated: 0 });
            at
        });
        &mut self.demands[index]
    }

    /// How each window around the interval stands in it, shortest first.
    pub(super) fn standings(&self, level: Level) -> impl Iterator<Item = (u8, Standing)> {
        let mut room = (1_u64 << level.interval_order()).saturating_sub(self.lower);
        let mut demands = self.demands.iter().peekable();
        level.orders().map(move |order| {
            let demand = demands.next_if(|demand| demand.order == order);
            let (reserved, seated) = demand.map_or((1, 0), |it| (it.reserved, it.seated));
            let fulfilled = reserved.min(room);
            room -= fulfilled;
            (order, Standing { reserved, fulfilled, seated })
        })
    }
}

impl Audit {
    pub(super) fn of(plan: &Plan) -> Audit {
        let levels = plan.timetable.levels;
        let jobs: Vec<Job> = plan.jobs().map(|(_, job)| job).collect();
        let windows = ledger::windows(&jobs, levels);
        let mut intervals = BTreeMap::<_, Tally>::new();
        for &(track, window, jobs) in &windows {
            let level = levels.of(window.order);
            let count = window.count(level.interval_order());
            for (interval, index) in window.parts(level.interval_order()).zip(0..2 * jobs) {
                let tally = intervals.entry((track, level, interval)).or_default();
                tally.demand(window.order).reserved =
                    2 * jobs / count + 1 + u64::from(index < 2 * jobs % count);
            }
        }
        for job in jobs.iter().filter(|_| levels == Levels::Three) {
            let order = job.positions().order;
            for level in Level::RESERVING.into_iter().filter(|&level| level >= levels.of(order)) {
                let interval = Aligned::around(job.position(), level.interval_order());
                let tally = intervals.entry((job.track(), level, interval)).or_default();
                if level == levels.of(order) {
                    tally.demand(order).seated += 1;
                } else {
                    tally.lower += 1;
                }
            }
        }
        Audit { windows, intervals }
    }

    /// How many reservations are waitlisted, for each window that has any.
    pub(super) fn waitlisted(&self) -> BTreeMap<(Track, Aligned), u64> {
        let mut waitlisted = BTreeMap::new();
        for (&(track, level, interval), tally) in &self.intervals {
            for (order, it) in tally.standings(level).filter(|(_, it)| it.fulfilled < it.reserved) {
                let window = Aligned::around(interval.from, order);
                *waitlisted.entry((track, window)).or_default() += it.reserved - it.fulfilled;
            }
        }
        waitlisted
    }
}
