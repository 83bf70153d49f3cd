//! Cuts time into the stretches that are drawn, each of which fits a sheet of paper or two.
//!
//! Only stretches in which something happens are drawn, so the page grows with the schedule and not
//! with the time between its appointments.

use std::collections::BTreeSet;

use crate::calendar::Calendar;
use crate::model::{Slot, Tick, Timekeeper, Window};

/// The most sheets for one appointment, one closure, or a period in which nothing happens.
const LONGEST_RUN: usize = 62;

/// The days on a sheet, where slots are days.
const DAYS: u64 = 28;

/// The rows on a sheet, where slots are plain numbers.
const ROWS: usize = 24;

/// The sheets that show `things`, which lie in `period`, in order.
pub(super) fn cut(things: &[Window], period: Window, calendar: Option<&Calendar>) -> Vec<Window> {
    let (first, end) = calendar
        .map_or((Slot(0), Slot::MAX), |calendar| (Slot(1), calendar.present(Tick(u64::MAX))));
    // An end that was left open is no time to draw, so the slot at the other end stands for it all.
    let bounded = |window: Window| match (window.from >= first, window.to < end) {
        (true, true) => Some(window),
        (true, false) => Some(Window::at(window.from, 1)),
        (false, true) => Some(Window::new(window.to.saturating_sub(1), window.to)),
        (false, false) => None,
    };
    let asked = Some(period).filter(|period| period.from >= first && period.to < end);
    let shown: Vec<_> = things.iter().copied().filter_map(bounded).chain(asked).collect();
    let sheets = match calendar {
        None => by_rows(&shown),
        Some(calendar) if calendar.slots_are_days() => {
            let all = Window::hull_of(&shown);
            by_time(&shown, |day| {
                let before = (day.0 - all.from.0) / DAYS * DAYS;
                Window::at(all.from.saturating_add(before), DAYS).intersection(all)
            })
        }
        Some(calendar) => by_time(&shown, |slot| day_at(calendar, slot)),
    };
    sheets
        .into_iter()
        .map(|sheet| sheet.intersection(period))
        .filter(|sheet| !sheet.is_empty())
        .collect()
}

fn by_rows(shown: &[Window]) -> Vec<Window> {
    let edges: BTreeSet<Slot> = shown.iter().flat_map(|window| [window.from, window.to]).collect();
    let cuts: Vec<_> = edges.iter().step_by(ROWS).chain(edges.last()).collect();
    cuts.windows(2).map(|pair| Window::new(*pair[0], *pair[1])).collect()
}

/// The sheets on which something begins or ends, and up to a limit those in between.
fn by_time(shown: &[Window], sheet_at: impl Fn(Slot) -> Window) -> Vec<Window> {
    let mut sheets = BTreeSet::<Window>::new();
    let mut add = |slot: Slot| {
        let known = sheets.range(..=Window::new(slot, Slot::MAX)).next_back().copied();
        let sheet = known.filter(|sheet| sheet.contains(slot)).unwrap_or_else(|| sheet_at(slot));
        sheets.insert(sheet);
        sheet
    };
    for window in shown.iter().filter(|window| !window.is_empty()) {
        let mut reached = window.from;
        for _ in 0..LONGEST_RUN {
            reached = add(reached).to;
            if reached >= window.to {
                break;
            }
        }
        add(window.to.saturating_sub(1));
    }
    sheets.into_iter().collect()
}

/// The slots that begin on the same day as `slot`.
fn day_at(calendar: &Calendar, slot: Slot) -> Window {
    let day = calendar.time(slot).date();
    let midnight = |day| calendar.window(day, day).ok().map(|slots| slots.from);
    let after = day.tomorrow().ok().and_then(midnight);
    Window::new(midnight(day).unwrap_or(slot), after.unwrap_or(slot)).hull(Window::at(slot, 1))
}
