//! Finds open slots by arithmetic on the weekly pattern, never by walking through closed ones.
//!
//! A slot is open if the hours cover it, taken from the reading at which it begins for its usual
//! length. A slot that is a day is open if the hours touch it.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::grid::{DAY, Grid, MINUTE, Run};
use crate::model::{Timetable, Window};

const WEEK: i64 = 7 * DAY;

/// Time is counted from a Thursday, and hours from the Monday before.
const FIRST_MONDAY: i64 = -3 * DAY;

/// The timetable of hours that are the same every week.
pub(super) struct Weekly {
    grid: Arc<Grid>,
    /// Minutes since Monday 00:00, or `None` if it is always open.
    open: Option<Vec<Range<u16>>>,
}

impl Weekly {
    pub fn new(grid: Arc<Grid>, open: Option<&[Range<u16>]>) -> Weekly {
        Weekly { grid, open: open.filter(|open| !Week(open).is_always_open()).map(Vec::from) }
    }

    fn week(&self) -> Option<Week<'_>> {
        self.open.as_deref().map(Week)
    }
}

impl Timetable for Weekly {
    fn first_open(&self, window: Window) -> Option<Window> {
        let (grid, window) = (&self.grid, self.grid.within_span(window)?);
        grid.search(grid.runs_in(window), self.week(), window, Grid::first_in_run)
    }

    fn last_open(&self, window: Window) -> Option<Window> {
        let (grid, window) = (&self.grid, self.grid.within_span(window)?);
        let end = grid.runs.partition_point(|run| run.slots.from < window.to);
        grid.search(grid.runs.iter().take(end).rev(), self.week(), window, Grid::last_in_run)
    }
}

impl fmt::Debug for Weekly {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Weekly").field(&self.open).finish()
    }
}

impl Grid {
    /// The part of `window` that has a civil time, if any has.
    pub fn within_span(&self, window: Window) -> Option<Window> {
        Some(window.intersection(self.span)).filter(|window| !window.is_empty())
    }

    /// The runs that have slots in `window`, in order.
    pub fn runs_in(&self, window: Window) -> impl Iterator<Item = &Run> {
        let first = self.runs.partition_point(|run| run.slots.to <= window.from);
        self.runs.iter().skip(first).take_while(move |run| run.slots.overlaps(window))
    }

    fn search<'a>(
        &self,
        runs: impl Iterator<Item = &'a Run>,
        week: Option<Week<'_>>,
        window: Window,
        in_run: impl Fn(&Grid, Week<'_>, Window, i64) -> Option<Window>,
    ) -> Option<Window> {
        for (passed, run) in runs.take_while(|run| run.slots.overlaps(window)).enumerate() {
            let slots = run.slots.intersection(window);
            let Some(week) = week else { return Some(slots) };
            if passed == 1 && !self.ever_opens(week) {
                return None;
            }
            if let Some(open) = in_run(self, week, slots, run.offset) {
                return Some(open);
            }
        }
        None
    }

    /// Whether any slot at all fits into the hours.
    fn ever_opens(&self, week: Week<'_>) -> bool {
        let fortnight = Window::new(0, 14 * self.ruler.per_day as u64);
        self.phases.iter().any(|&offset| self.first_in_run(week, fortnight, offset).is_some())
    }

    // The first spell may be cut short by the window, so both searches go round to it again.

    fn first_in_run(&self, week: Week<'_>, slots: Window, offset: i64) -> Option<Window> {
        let (from, to) = (self.ruler.mark(slots.from) + offset, self.ruler.mark(slots.to) + offset);
        let first = week.count(from, |spell, second| i64::from(spell.end) * MINUTE <= second);
        (first..=first + week.len())
            .map_while(|number| week.spell(number).filter(|spell| spell.start < to))
            .find_map(|spell| self.slots_during(spell, slots, offset))
    }

    fn last_in_run(&self, week: Week<'_>, slots: Window, offset: i64) -> Option<Window> {
        let (from, to) = (self.ruler.mark(slots.from) + offset, self.ruler.mark(slots.to) + offset);
        let last = week.count(to, |spell, second| i64::from(spell.start) * MINUTE < second) - 1;
        (last - week.len()..=last)
            .rev()
            .map_while(|number| week.spell(number).filter(|spell| spell.end > from))
            .find_map(|spell| self.slots_during(spell, slots, offset))
    }

    /// Those `among` the slots of a run with `offset` that the readings of `spell` make open.
    pub fn slots_during(&self, spell: Range<i64>, among: Window, offset: i64) -> Option<Window> {
        let (start, end) = (spell.start - offset, spell.end - offset);
        let open = if self.slots_are_days() {
            Window::new(self.ruler.floor(start), self.ruler.ceiling(end))
        } else {
            Window::new(self.ruler.ceiling(start), self.ruler.floor(end))
        };
        Some(open.intersection(among)).filter(|open| !open.is_empty())
    }
}

/// A week's spells of opening, repeated for ever and numbered from [`FIRST_MONDAY`].
#[derive(Clone, Copy)]
struct Week<'a>(&'a [Range<u16>]);

impl Week<'_> {
    fn len(self) -> i64 {
        self.0.len() as i64
    }

    fn is_always_open(self) -> bool {
        matches!(self.0, [only] if only.len() as i64 * MINUTE == WEEK)
    }

    /// How many spells come before `reading`, as `before` judges by the second of the week.
    fn count(self, reading: i64, before: impl Fn(&Range<u16>, i64) -> bool) -> i64 {
        let (weeks, second) = ((reading - FIRST_MONDAY) / WEEK, (reading - FIRST_MONDAY) % WEEK);
        weeks * self.len() + self.0.partition_point(|spell| before(spell, second)) as i64
    }

    /// The readings of a spell, whole even if it runs through the midnight that ends a week.
    fn spell(self, number: i64) -> Option<Range<i64>> {
        let seconds =
            |spell: &Range<u16>| (i64::from(spell.start) * MINUTE, i64::from(spell.end) * MINUTE);
        let (first, last) = (seconds(self.0.first()?), seconds(self.0.last()?));
        let (mut start, mut end) = seconds(self.0.get(number.rem_euclid(self.len()) as usize)?);
        if start == 0 && last.1 == WEEK {
            start = last.0 - WEEK;
        } else if end == WEEK && first.0 == 0 {
            end = WEEK + first.1;
        }
        let monday = FIRST_MONDAY + number.div_euclid(self.len()) * WEEK;
        Some(monday + start..monday + end)
    }
}
