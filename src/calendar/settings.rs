//! Builds [`CalendarSettings`], which are valid from then on.

use jiff::SignedDuration;

use super::{ToDuration, grid, zones};
use crate::Error;
use crate::model::{CalendarSettings, Clock, Holidays, Hours};

impl CalendarSettings {
    /// Slots of length `slot`, such as `"15m"` or `"1d"`, in the IANA time zone `zone`. Neither
    /// can be changed later. The zone `"localtime"` is stored under the name of this machine's.
    ///
    /// Each day's slots are counted from midnight. If they do not divide a day, the last one
    /// takes the remainder as well, so that none is too short.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if the zone is unknown, or the slot is not a whole number of minutes
    /// from one minute to one day.
    pub fn new(zone: &str, slot: impl ToDuration) -> Result<CalendarSettings, Error> {
        let (rules, zone) = zones::resolve(zone.trim())?;
        let slot = slot.to_duration()?;
        let is_whole = slot.subsec_nanos() == 0 && slot.as_secs() % 60 == 0;
        let slot_minutes = checked_minutes(if is_whole { slot.as_mins() } else { 0 })?;
        Ok(CalendarSettings {
            zone,
            slot_minutes,
            shift_minutes: grid::shift_minutes(&rules, slot_minutes),
            hours: None,
            holidays: Holidays::default(),
            clock: Clock::default(),
        })
    }

    /// Seats appointments only within these hours. By default every slot is open.
    pub fn hours(mut self, hours: Hours) -> CalendarSettings {
        self.hours = Some(hours);
        self
    }

    /// The days that `PH` stands for in opening hours. By default there are none.
    pub fn holidays(mut self, holidays: Holidays) -> CalendarSettings {
        self.holidays = holidays;
        self
    }

    /// Who says what the present is. The default is [`Clock::System`], under which nothing can be
    /// booked in the past.
    pub fn clock(mut self, clock: Clock) -> CalendarSettings {
        self.clock = clock;
        self
    }

    /// The IANA name of the time zone.
    pub fn zone(&self) -> &str {
        &self.zone
    }

    /// The length of a slot. Twenty-four hours stand for a civil day.
    pub fn slot_duration(&self) -> SignedDuration {
        SignedDuration::from_mins(self.slot_minutes.into())
    }
}

pub(super) fn checked_minutes(minutes: i64) -> Result<u32, Error> {
    let allowed = 1..=CalendarSettings::DAY_MINUTES;
    u32::try_from(minutes).ok().filter(|minutes| allowed.contains(minutes)).ok_or_else(|| {
        Error::Invalid("a slot must be a whole number of minutes, from 1m to 1d".into())
    })
}
