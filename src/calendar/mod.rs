//! Civil time: time zones, slots on the wall clock, and opening hours.
//!
//! A [`Calendar`] turns dates and times into the slots that a database schedules, and back. It
//! reads no clock, and consecutive slot numbers are always consecutive in time.
//!
//! ```
//! use reslot::calendar::{Calendar, jiff::civil::date};
//! use reslot::{Booking, CalendarSettings};
//!
//! let settings = CalendarSettings::new("Europe/Berlin", "15m")?.hours("Mo-Fr 09:00-17:00".parse()?);
//! let calendar = Calendar::new(&settings)?;
//!
//! let tuesday = date(2027, 3, 16);
//! let booking = Booking::new("alice", calendar.during(tuesday, 9..12)?).length("30m");
//!
//! assert_eq!(booking.windows[0], calendar.window("2027-03-16 09:00", "16 March 2027 12:00")?);
//! assert_eq!(calendar.rfc3339(booking.windows[0].from).to_string(), "2027-03-16T09:00:00+01:00");
//! # Ok::<(), reslot::Error>(())
//! ```

mod conversion;
#[cfg(feature = "holidays")]
mod countries;
mod dated;
mod days;
mod grid;
mod holidays;
mod hours;
mod moment;
mod openness;
pub(crate) mod recurrence;
mod settings;
mod spelling;
#[cfg(test)]
mod tests;
mod timekeeping;
pub(crate) mod zones;

use std::fmt;
use std::sync::Arc;

pub use jiff;
use jiff::tz::TimeZone;

use self::dated::Dated;
use self::grid::Grid;
pub use self::hours::Spell;
pub use self::moment::{Moment, ToDuration, ToMoment};
use self::openness::Weekly;
pub use self::spelling::DateOrder;
use crate::Error;
use crate::model::hours::Pattern;
use crate::model::{CalendarSettings, Holidays, Hours, Length, Slot, Timetable, WallClock, Window};

/// Converts between civil time and the slots of one database. It is cheap to clone.
///
/// It covers the years 1970 to 2999.
#[derive(Clone)]
pub struct Calendar {
    zone: TimeZone,
    grid: Arc<Grid>,
}

impl Calendar {
    /// The calendar that `settings` describe.
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`] if neither this machine nor the bundled zone data has the zone.
    pub fn new(settings: &CalendarSettings) -> Result<Calendar, Error> {
        let zone = zones::find(&settings.zone).ok_or_else(|| {
            Error::Unsupported(format!("the time zone {:?} is unknown here", settings.zone))
        })?;
        let minutes = settings::checked_minutes(settings.slot_minutes.into())?;
        let grid = Grid::new(&zone, minutes, settings.shift_minutes);
        Ok(Calendar { zone, grid: Arc::new(grid) })
    }

    /// The time zone.
    pub fn zone(&self) -> &TimeZone {
        &self.zone
    }

    /// Whether each slot is a civil day, as a hotel's nights are.
    pub fn slots_are_days(&self) -> bool {
        self.grid.slots_are_days()
    }
}

impl WallClock for Calendar {
    fn timetable(&self, hours: Option<&Hours>, holidays: &Holidays) -> Arc<dyn Timetable> {
        let grid = self.grid.clone();
        match hours.map(|hours| &hours.pattern) {
            None => Arc::new(Weekly::new(grid, None)),
            Some(Pattern::Weekly(open)) => Arc::new(Weekly::new(grid, Some(open))),
            Some(Pattern::Dated(rules)) => {
                Arc::new(Dated::new(grid, rules.clone(), holidays.clone()))
            }
        }
    }

    fn since_midnight(&self, slot: Slot) -> (Window, Length) {
        self.grid.since_midnight(slot)
    }

    fn describe(&self, slot: Slot) -> String {
        self.local(slot)
    }
}

impl fmt::Debug for Calendar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Calendar")
            .field("zone", &self.zone.iana_name())
            .field("slot", &self.duration(1))
            .finish()
    }
}
