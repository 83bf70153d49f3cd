//! Where slots begin. A later slot never begins before an earlier one.
//!
//! Slots that divide an hour are ruled on absolute time, so an hour that the clocks repeat has
//! its slots twice and a skipped hour has none. All others are ruled on the wall clock from each
//! midnight, so a clock change makes one of them longer or shorter, or leaves it no time at all.
//!
//! Times here are seconds since 1970: an *instant* in UTC, a *reading* on the wall clock.

use jiff::Timestamp;
use jiff::tz::TimeZone;

use crate::model::{Length, Slot, Window};

pub(super) const MINUTE: i64 = 60;
pub(super) const HOUR: i64 = 60 * MINUTE;
pub(super) const DAY: i64 = 24 * HOUR;

/// The days from 1970 to 3000.
const DAYS: i64 = 376_200;

/// The slots of one zone and slot length.
pub(super) struct Grid {
    pub ruler: Ruler,
    /// The slots that have a time.
    pub span: Window,
    /// Every slot that lasts any time, in order.
    pub runs: Vec<Run>,
    /// One [`Run::offset`] for each way in which the slots line up with the wall clock.
    pub phases: Vec<i64>,
    /// Never empty, and without gaps.
    periods: Vec<Period>,
}

/// Consecutive slots that the wall clock sees at one distance from their marks.
pub(super) struct Run {
    pub slots: Window,
    /// Added to a slot's mark, it gives the reading at which the slot begins.
    pub offset: i64,
}

/// The instants between two clock changes.
struct Period {
    start: i64,
    end: i64,
    offset: i64,
}

/// Numbered marks on a line of seconds. Each day's last slot takes whatever is left of the day.
#[derive(Clone, Copy)]
pub(super) struct Ruler {
    pub step: i64,
    pub per_day: i64,
    shift: i64,
}

impl Ruler {
    /// Where `slot`, which must be within the span or at its end, begins.
    pub fn mark(self, slot: Slot) -> i64 {
        let slot = slot.0 as i64;
        slot / self.per_day * DAY + slot % self.per_day * self.step + self.shift
    }

    /// The last mark at or before `second`, or the first of all.
    pub fn floor(self, second: i64) -> Slot {
        let second = (second - self.shift).max(0);
        let of_day = (second % DAY / self.step).min(self.per_day - 1);
        Slot((second / DAY * self.per_day + of_day) as u64)
    }

    /// The first mark at or after `second`.
    pub fn ceiling(self, second: i64) -> Slot {
        if second <= self.shift { Slot(0) } else { self.floor(second - 1).saturating_add(1) }
    }

    fn is_absolute(self) -> bool {
        HOUR % self.step == 0
    }
}

/// The shift that puts slots of `minutes` on the whole hours of `zone`.
pub(super) fn shift_minutes(zone: &TimeZone, minutes: u32) -> u32 {
    // A far date stands for the zone's present rules, without reading a clock.
    const JULY_2100: Timestamp = Timestamp::constant(4_118_083_200, 0);
    if 60 % minutes != 0 {
        return 0;
    }
    (-zone.to_offset(JULY_2100).seconds() / 60).rem_euclid(minutes as i32) as u32
}

impl Grid {
    /// `minutes` must be from 1 to a day.
    pub fn new(zone: &TimeZone, minutes: u32, shift_minutes: u32) -> Grid {
        let step = i64::from(minutes) * MINUTE;
        let shift = i64::from(shift_minutes % minutes) * MINUTE;
        let ruler = Ruler { step, per_day: DAY / step, shift };
        let span = Window::new(0, (DAYS * ruler.per_day) as u64);
        let periods = periods(zone);
        let mut runs = if ruler.is_absolute() {
            absolute_runs(ruler, &periods)
        } else {
            wall_runs(ruler, &periods)
        };
        runs.retain_mut(|run| {
            run.slots = run.slots.intersection(span);
            !run.slots.is_empty()
        });
        let mut phases: Vec<_> = runs.iter().map(|run| run.offset.rem_euclid(step)).collect();
        phases.sort_unstable();
        phases.dedup();
        Grid { ruler, span, runs, phases, periods }
    }

    pub fn slots_are_days(&self) -> bool {
        self.ruler.step == DAY
    }

    /// See [`WallClock::since_midnight`](crate::model::WallClock::since_midnight).
    pub fn since_midnight(&self, slot: Slot) -> (Window, Length) {
        if self.slots_are_days() {
            return (Window::ALL, Length(slot.0));
        }
        let Some(run) = self.runs.get(self.runs.partition_point(|run| run.slots.to <= slot)) else {
            return (Window::ALL.not_before(self.span.to), Length(slot.0));
        };
        let counted =
            ((self.ruler.mark(slot) + run.offset).rem_euclid(DAY) / self.ruler.step) as u64;
        let day = Window::new(
            slot.saturating_sub(counted),
            slot.saturating_add(self.ruler.per_day as u64 - counted),
        );
        // A slot that the clocks skip is in no run.
        (
            if run.slots.contains(slot) {
                day.intersection(run.slots)
            } else {
                Window::at(slot, Length::ONE)
            },
            Length(counted),
        )
    }

    /// When `slot` begins. Slots past the span begin when it ends.
    pub fn start(&self, slot: Slot) -> Timestamp {
        let mark = self.ruler.mark(slot.min(self.span.to));
        if self.ruler.is_absolute() { timestamp(mark) } else { self.reached(mark) }
    }

    /// When the wall clock first shows `reading`, or jumps past it.
    pub fn reached(&self, reading: i64) -> Timestamp {
        let index = self.periods.partition_point(|period| period.end + period.offset <= reading);
        let period = self.periods.get(index);
        timestamp(period.map_or(reading, |period| period.start.max(reading - period.offset)))
    }

    /// The slot during which `time` falls, or the nearer end of the span.
    pub fn floor(&self, time: Timestamp) -> Slot {
        let instant = time.as_second();
        let second = if self.ruler.is_absolute() { instant } else { self.highest_reading(instant) };
        self.ruler.floor(second).min(self.span.to)
    }

    /// The first slot that begins at or after `time`, or the end of the span.
    pub fn ceiling(&self, time: Timestamp) -> Slot {
        let slot = self.floor(time);
        if self.start(slot) >= time { slot } else { slot.saturating_add(1).min(self.span.to) }
    }

    /// The furthest that the wall clock has got by `instant`: it waits out a repeated hour.
    fn highest_reading(&self, instant: i64) -> i64 {
        let index = self.periods.partition_point(|period| period.end <= instant);
        let recent = self.periods.iter().take(index + 1).rev().take(2);
        recent.map(|period| instant.min(period.end - 1) + period.offset).max().unwrap_or(instant)
    }
}

fn timestamp(second: i64) -> Timestamp {
    Timestamp::from_second(second).unwrap_or(if second < 0 {
        Timestamp::MIN
    } else {
        Timestamp::MAX
    })
}

fn periods(zone: &TimeZone) -> Vec<Period> {
    let (first, last) = (timestamp(-2 * DAY), (DAYS + 2) * DAY);
    let mut periods = Vec::new();
    let mut start = Timestamp::MIN.as_second();
    let mut offset = i64::from(zone.to_offset(first).seconds());
    for change in zone.following(first).take_while(|change| change.timestamp().as_second() < last) {
        let end = change.timestamp().as_second();
        periods.push(Period { start, end, offset });
        (start, offset) = (end, change.offset().seconds().into());
    }
    periods.push(Period { start, end: Timestamp::MAX.as_second(), offset });
    periods
}

/// A run for each period: the slots that begin in it.
fn absolute_runs(ruler: Ruler, periods: &[Period]) -> Vec<Run> {
    let run = |period: &Period| Run {
        slots: Window::new(ruler.ceiling(period.start), ruler.ceiling(period.end)),
        offset: period.offset,
    };
    periods.iter().map(run).collect()
}

/// The runs between the slots that the clocks skip from end to end.
fn wall_runs(ruler: Ruler, periods: &[Period]) -> Vec<Run> {
    let mut runs = Vec::new();
    let mut from = Slot(0);
    for (before, after) in periods.iter().zip(periods.iter().skip(1)) {
        let skipped = Window::new(
            ruler.ceiling(before.end + before.offset),
            ruler.floor(after.start + after.offset),
        );
        if !skipped.is_empty() {
            runs.push(Run { slots: Window::new(from, skipped.from), offset: 0 });
            from = skipped.to;
        }
    }
    runs.push(Run { slots: Window::new(from, Slot::MAX), offset: 0 });
    runs
}
