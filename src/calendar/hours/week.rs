//! Shows what opening hours mean, a day at a time.

use std::fmt;
use std::ops::Range;

use jiff::civil::{Date, Weekday};

use super::expansion::{expand, usual_week};
use super::times::OnClock;
use crate::model::hours::{DAY_MINUTES, Pattern};
use crate::model::{Day, Holidays, Hours};

/// A stretch of one civil day that is open. It displays as `09:00-17:00`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Spell {
    /// When it begins, in minutes since midnight on the wall clock.
    pub from: u16,
    /// When it ends, which is 1440 at the latest.
    pub to: u16,
}

impl fmt::Display for Spell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{}", OnClock(self.from), OnClock(self.to))
    }
}

impl Hours {
    /// When they are open on `date`, earliest first, if `PH` stands for `holidays`.
    ///
    /// ```
    /// use reslot::{Holidays, Hours, calendar::jiff::civil::date};
    ///
    /// let hours: Hours = "Mo-Fr 09:00-17:00; Dec 24 09:00-12:00".parse()?;
    /// let christmas_eve = hours.on(date(2031, 12, 24), &Holidays::default());
    /// assert_eq!(christmas_eve[0].to_string(), "09:00-12:00");
    /// # Ok::<(), reslot::Error>(())
    /// ```
    pub fn on(&self, date: Date, holidays: &Holidays) -> Vec<Spell> {
        match &self.pattern {
            Pattern::Weekly(_) => self.usually_on(date.weekday()),
            Pattern::Dated(rules) => spells_of_day(&expand(rules, holidays, Day::of(date)), 0),
        }
    }

    /// When they are open on `weekday`, leaving aside the rules about dates, weeks and holidays.
    pub fn usually_on(&self, weekday: Weekday) -> Vec<Spell> {
        let day = weekday.to_monday_zero_offset() as u32;
        match &self.pattern {
            Pattern::Weekly(open) => spells_of_day(open, day),
            Pattern::Dated(rules) => spells_of_day(&usual_week(rules), day),
        }
    }

    /// A text that means the usual week, with a rule for each set of days that are alike.
    pub(super) fn spelled_by_day(&self) -> String {
        let mut alike: Vec<(Vec<&str>, Vec<Spell>)> = Vec::new();
        let names = ["Mo", "Tu", "We", "Th", "Fr", "Sa", "Su"];
        for (name, weekday) in names.into_iter().zip(Weekday::Monday.cycle_forward()) {
            let spells = self.usually_on(weekday);
            match alike.iter_mut().find(|(_, known)| *known == spells) {
                Some((days, _)) => days.push(name),
                None if spells.is_empty() => {}
                None => alike.push((vec![name], spells)),
            }
        }
        let rules = alike.iter().map(|(days, spells)| {
            let (days, times) = (days.join(","), spells.iter().map(Spell::to_string));
            let rule = format!("{days} {}", times.collect::<Vec<_>>().join(","));
            // An end at 23:59 would be read as midnight.
            let stops_short = spells.last().is_some_and(|spell| spell.to == DAY_MINUTES - 1);
            if stops_short { format!("{rule}; {days} 23:59-24:00 off") } else { rule }
        });
        if alike.is_empty() { "off".into() } else { rules.collect::<Vec<_>>().join("; ") }
    }
}

/// The part of `open` that falls on a day. Both are counted from the same midnight.
fn spells_of_day<Minute: Copy + Into<u32>>(open: &[Range<Minute>], day: u32) -> Vec<Spell> {
    let length = u32::from(DAY_MINUTES);
    let of_day = |minute: Minute| minute.into().saturating_sub(day * length).min(length) as u16;
    let spells =
        open.iter().map(|spell| Spell { from: of_day(spell.start), to: of_day(spell.end) });
    spells.filter(|spell| spell.from < spell.to).collect()
}
