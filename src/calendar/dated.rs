//! Finds open slots under hours that vary by date.
//!
//! The rules are expanded into slots for about four months at a time, when those are first asked
//! about. After that a query is two binary searches. Neighbouring stretches without an open slot
//! are remembered as one, so hours that have ended, or never open, are searched only once.
//!
//! What is remembered saves time, and never changes an answer.

use std::fmt;
use std::sync::Arc;

use super::grid::{DAY, Grid, MINUTE};
use super::hours::{EXPANDED_DAYS, expand};
use crate::model::hours::Rule;
use crate::model::{Day, Holidays, Slot, Timetable, Window};
use crate::sync::RwLock;

/// A slot's readings on the wall clock lie no further than this from the day of its number.
const MARGIN_DAYS: u32 = 2;

/// The days whose slots are worked out together.
const STRETCH_DAYS: u32 = EXPANDED_DAYS - 2 * MARGIN_DAYS;

/// When more runs of open slots than this are remembered, they are forgotten. They take 512 KiB,
/// and last over forty years at two a day.
pub(super) const REMEMBERED_RUNS: usize = 32 * 1024;

/// The timetable of hours that vary by date.
pub(super) struct Dated {
    grid: Arc<Grid>,
    rules: Arc<[Rule]>,
    holidays: Holidays,
    known: RwLock<Known>,
}

/// The stretches that have been worked out, in order.
#[derive(Default)]
struct Known(Vec<Stretch>);

struct Stretch {
    slots: Window,
    /// Sorted and apart.
    open: Box<[Window]>,
}

impl Timetable for Dated {
    fn first_open(&self, window: Window) -> Option<Window> {
        let mut rest = self.grid.within_span(window)?;
        while !rest.is_empty() {
            let (searched, found) = self.look_at(rest.from, |open| {
                open.get(open.partition_point(|run| run.to <= rest.from)).copied()
            });
            if let Some(run) = found {
                return run.overlaps(rest).then(|| run.intersection(rest));
            }
            rest.from = searched.to;
        }
        None
    }

    fn last_open(&self, window: Window) -> Option<Window> {
        let mut rest = self.grid.within_span(window)?;
        while !rest.is_empty() {
            let (searched, found) = self.look_at(rest.to.saturating_sub(1), |open| {
                open[..open.partition_point(|run| run.from < rest.to)].last().copied()
            });
            if let Some(run) = found {
                return run.overlaps(rest).then(|| run.intersection(rest));
            }
            rest.to = searched.from;
        }
        None
    }
}

impl Dated {
    pub fn new(grid: Arc<Grid>, rules: Arc<[Rule]>, holidays: Holidays) -> Dated {
        Dated { grid, rules, holidays, known: RwLock::default() }
    }

    /// The stretch that `slot` is in, and what `pick` takes from its open runs.
    fn look_at(
        &self,
        slot: Slot,
        pick: impl Fn(&[Window]) -> Option<Window>,
    ) -> (Window, Option<Window>) {
        if let Some(stretch) = self.known.read().around(slot) {
            return (stretch.slots, pick(&stretch.open));
        }
        let stretch = self.work_out(slot);
        let answer = (stretch.slots, pick(&stretch.open));
        self.known.write().insert(stretch);
        answer
    }

    fn work_out(&self, slot: Slot) -> Stretch {
        let length = u64::from(STRETCH_DAYS) * self.grid.ruler.per_day as u64;
        let number = slot.0 / length;
        let slots = Window::at(number * length, length);
        let first = Day((number as u32 * STRETCH_DAYS) as i32 - MARGIN_DAYS as i32);
        let reading = |minute: u32| i64::from(first.0) * DAY + i64::from(minute) * MINUTE;
        let spells = expand(&self.rules, &self.holidays, first);
        let mut open: Vec<Window> = Vec::new();
        for run in self.grid.runs_in(slots) {
            let among = run.slots.intersection(slots);
            let readings = spells.iter().map(|spell| reading(spell.start)..reading(spell.end));
            for found in
                readings.filter_map(|spell| self.grid.slots_during(spell, among, run.offset))
            {
                match open.last_mut() {
                    Some(last) if found.from <= last.to => last.to = found.to,
                    _ => open.push(found),
                }
            }
        }
        Stretch { slots, open: open.into() }
    }

    /// How many stretches and how many runs are remembered.
    #[cfg(test)]
    pub fn remembered(&self) -> (usize, usize) {
        let known = self.known.read();
        (known.0.len(), known.runs())
    }
}

impl Known {
    fn position(&self, slot: Slot) -> usize {
        self.0.partition_point(|stretch| stretch.slots.to <= slot)
    }

    fn around(&self, slot: Slot) -> Option<&Stretch> {
        self.0.get(self.position(slot)).filter(|stretch| stretch.slots.contains(slot))
    }

    fn runs(&self) -> usize {
        self.0.iter().map(|stretch| stretch.open.len()).sum()
    }

    fn insert(&mut self, stretch: Stretch) {
        // Another thread may have been quicker.
        if self.around(stretch.slots.from).is_some() {
            return;
        }
        if self.runs() + stretch.open.len() > REMEMBERED_RUNS {
            self.0.retain(|known| known.open.is_empty());
        }
        self.0.insert(self.position(stretch.slots.from), stretch);
        self.0.dedup_by(|later, earlier| {
            let are_closed = earlier.open.is_empty() && later.open.is_empty();
            let are_one = are_closed && earlier.slots.to == later.slots.from;
            if are_one {
                earlier.slots.to = later.slots.to;
            }
            are_one
        });
    }
}

impl fmt::Debug for Dated {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Dated").field(&self.rules).finish()
    }
}
