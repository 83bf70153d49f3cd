//! Applies rules in order, and gives the minutes that they leave open.
//!
//! A civil day's hours are those that begin on it, and those left over from the night before:
//!
//! ```text
//!                    Friday              Saturday
//! Fr 22:00-02:00     ·················███│███·················    left over on Saturday
//! Sa 10:00-14:00     ····················│········████········    begins on Saturday
//! ```
//!
//! A rule about weekdays alone replaces the hours that begin on its days, so here both stay. A rule
//! about dates replaces the whole civil day, as OpenStreetMap has it.

use std::ops::Range;

use super::selection::{DaySet, Season};
use crate::model::hours::{DAY_MINUTES, Effect, Rule};
use crate::model::{Day, Holidays};

/// How many days are expanded at once. A season begins with the day before them.
pub(in crate::calendar) const EXPANDED_DAYS: u32 = DaySet::BITS - 1;

/// The open minutes of [`EXPANDED_DAYS`] days, counted from the start of `first`: sorted and apart.
pub(in crate::calendar) fn expand(
    rules: &[Rule],
    holidays: &Holidays,
    first: Day,
) -> Vec<Range<u32>> {
    let season = Season(first.plus(-1));
    apply(rules, |rule| season.select(rule, holidays), EXPANDED_DAYS)
}

/// The open minutes since Monday 00:00, in a week that no date, week or holiday is about.
pub(super) fn usual_week(rules: &[Rule]) -> Vec<Range<u16>> {
    const FROM_A_SUNDAY: Season = Season(Day(3));
    let week = apply(rules, |rule| FROM_A_SUNDAY.select_weekly(rule), 7);
    week.into_iter().map(|spell| spell.start as u16..spell.end as u16).collect()
}

/// The open minutes of the `count` days that follow the first one of a season.
fn apply(rules: &[Rule], select: impl Fn(&Rule) -> DaySet, count: u32) -> Vec<Range<u32>> {
    let selected = rules.iter().map(|rule| (rule, select(rule)));
    let selected: Vec<_> = selected.filter(|&(_, days)| days != 0).collect();
    // Days on which the same rules hold, and held the day before, are worked out only once.
    let mut shapes: Vec<(DaySet, Vec<Range<u16>>)> = Vec::new();
    let mut open = Vec::new();
    for number in 0..count {
        let today: DaySet = 2 << number;
        let known = shapes.iter().position(|(alike, _)| alike & today != 0);
        let index = known.unwrap_or_else(|| {
            shapes.push(shape(&selected, today));
            shapes.len() - 1
        });
        let midnight = number * u32::from(DAY_MINUTES);
        for spell in &shapes[index].1 {
            append(&mut open, midnight + u32::from(spell.start)..midnight + u32::from(spell.end));
        }
    }
    open
}

/// The days that are like `today`, and their open minutes in the order in which they begin.
fn shape(selected: &[(&Rule, DaySet)], today: DaySet) -> (DaySet, Vec<Range<u16>>) {
    let (mut alike, mut hours) = (DaySet::MAX, DayHours::default());
    for &(rule, days) in selected {
        let [holds, held] = [days, days << 1].map(|days| {
            alike &= if days & today != 0 { days } else { !days };
            days & today != 0
        });
        if holds || held {
            hours.apply(rule, holds, held);
        }
    }
    let mut spells = [hours.begun, hours.left_over].concat();
    spells.sort_unstable_by_key(|spell| spell.start);
    (alike, spells)
}

/// Adds a spell that begins no earlier than the others, and joins it to the last if they meet.
fn append(spells: &mut Vec<Range<u32>>, spell: Range<u32>) {
    match spells.last_mut() {
        Some(last) if spell.start <= last.end => last.end = last.end.max(spell.end),
        _ => spells.push(spell),
    }
}

/// The open minutes of one civil day, in any order. They may overlap.
#[derive(Default)]
struct DayHours {
    begun: Vec<Range<u16>>,
    left_over: Vec<Range<u16>>,
}

impl DayHours {
    /// Applies a rule that `holds` on this day, or `held` on the day before, or both.
    fn apply(&mut self, rule: &Rule, holds: bool, held: bool) {
        let replaces = match rule.effect {
            Effect::Replace => true,
            Effect::Close => rule.times.contains(&(0..DAY_MINUTES)),
            Effect::FallBack if !(self.begun.is_empty() && self.left_over.is_empty()) => return,
            Effect::Add | Effect::FallBack => false,
        };
        if replaces && holds {
            self.begun.clear();
        }
        if replaces && if rule.is_dated() { holds } else { held } {
            self.left_over.clear();
        }
        let begun = rule.times.iter().filter(|_| holds);
        let begun = begun.map(|span| span.start..span.end.min(DAY_MINUTES));
        let left_over = rule.times.iter().filter(|span| held && span.end > DAY_MINUTES);
        let left_over = left_over.map(|span| 0..span.end - DAY_MINUTES);
        if rule.effect == Effect::Close {
            for closed in begun.chain(left_over) {
                remove(&mut self.begun, &closed);
                remove(&mut self.left_over, &closed);
            }
        } else {
            self.begun.extend(begun);
            self.left_over.extend(left_over);
        }
    }
}

fn remove(spells: &mut Vec<Range<u16>>, closed: &Range<u16>) {
    let before = spells.iter().map(|spell| spell.start..spell.end.min(closed.start));
    let after = spells.iter().map(|spell| spell.start.max(closed.end)..spell.end);
    *spells = before.chain(after).filter(|spell| !spell.is_empty()).collect();
}
