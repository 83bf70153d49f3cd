//! Finds open slots by arithmetic on the weekly pattern, never by walking through closed ones.
//!
//! A slot is open if the hours cover it, taken from the reading at which it begins for its usual
//! length. A slot that is a day is open if the hours touch it.

use std::ops::Range;

use super::grid::{DAY, Grid, MINUTE, Run};
use crate::model::{Hours, Window};

const WEEK: i64 = 7 * DAY;

/// Time is counted from a Thursday, and hours from the Monday before.
const FIRST_MONDAY: i64 = -3 * DAY;

impl Grid {
    pub fn first_open(&self, hours: Option<&Hours>, window: Window) -> Option<Window> {
        let first = self.runs.partition_point(|run| run.slots.to <= window.from);
        self.search(self.runs.iter().skip(first), hours, window, Grid::first_in_run)
    }

    pub fn last_open(&self, hours: Option<&Hours>, window: Window) -> Option<Window> {
        let end = self.runs.partition_point(|run| run.slots.from < window.to);
        self.search(self.runs.iter().take(end).rev(), hours, window, Grid::last_in_run)
    }

    fn search<'a>(
        &self,
        runs: impl Iterator<Item = &'a Run>,
        hours: Option<&Hours>,
        window: Window,
        in_run: impl Fn(&Grid, Week<'_>, Window, i64) -> Option<Window>,
    ) -> Option<Window> {
        let week = hours.map(|hours| Week(&hours.open)).filter(|week| !week.is_always_open());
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

    fn slots_during(&self, spell: Range<i64>, among: Window, offset: i64) -> Option<Window> {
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
        let seconds = |it: &Range<u16>| (i64::from(it.start) * MINUTE, i64::from(it.end) * MINUTE);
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
