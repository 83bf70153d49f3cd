//! Exact times, with or without a calendar.

use super::{Catalog, Schedule};
use crate::model::{CalendarSettings, Lag, Present, Slot, Span, Tick, Time};

impl Catalog {
    /// When `slot` begins.
    pub fn tick(&self, slot: Slot) -> Tick {
        self.wall_clock().map_or(Tick(slot.0), |clock| clock.tick(slot))
    }

    /// When `time` is, unless it is an instant and there is no calendar.
    pub fn tick_at(&self, time: Time) -> Option<Tick> {
        match time {
            Time::Slot(slot) => Some(self.tick(slot)),
            Time::Instant(instant) => self.calendar_settings().map(|_| Tick::of(instant)),
        }
    }

    /// The time `span` after `tick`, unless that is a duration and there is no calendar.
    pub fn tick_after(&self, tick: Tick, span: &Span) -> Option<Tick> {
        let slot_ticks =
            self.calendar_settings().map(|calendar| u64::from(calendar.slot_minutes) * 60_000);
        match span {
            Span::Slots(slots) => {
                Some(Tick(tick.0.saturating_add(slots.0.saturating_mul(slot_ticks.unwrap_or(1)))))
            }
            Span::Duration(duration) => slot_ticks.map(|_| tick.after(*duration)),
            Span::Invalid(_) => None,
        }
    }

    /// `tick` as applications see it.
    pub fn time(&self, tick: Tick) -> Time {
        self.calendar_settings().map_or(Time::Slot(Slot(tick.0)), |_| Time::Instant(tick.instant()))
    }

    /// The present when the time is `tick`.
    pub fn present(&self, tick: Tick) -> Present {
        Present { slot: self.wall_clock().map_or(Slot(tick.0), |clock| clock.present(tick)), tick }
    }

    pub fn describe_tick(&self, tick: Tick) -> String {
        self.wall_clock()
            .map_or_else(|| format!("slot {}", tick.0), |clock| clock.describe_tick(tick))
    }

    /// What corresponds to `slot` in an occurrence that is `lag` later.
    pub fn later(&self, slot: Slot, lag: Lag) -> Slot {
        self.wall_clock().map_or(slot.saturating_add(lag.0), |clock| clock.later(slot, lag))
    }

    fn calendar_settings(&self) -> Option<&CalendarSettings> {
        self.settings().calendar.as_ref()
    }
}

impl Schedule {
    /// The exact present: that of the system's `clock` if it is followed, or of a later advance.
    pub(crate) fn tick(&self, clock: Option<Present>) -> Tick {
        match (clock, self.progress.tick) {
            (Some(clock), advanced) => clock.tick.max(advanced.unwrap_or_default()),
            (None, advanced) => advanced.unwrap_or_else(|| self.catalog.tick(self.now())),
        }
    }
}
