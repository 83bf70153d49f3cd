//! Compares the settings that a program asks for with those that a database was created with.
//!
//! Only the settings that no request can change are compared. The others, such as the resources
//! and the opening hours, are expected to drift from what the program first gave.

use std::fmt;

use super::handle::Database;
use crate::model::{CalendarSettings, Policy, Settings};

/// A setting that can never be changed, and in which a database differs from what was asked for.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SettingConflict {
    /// Which setting it is: `zone`, `slot`, `clock`, `policy` or `trim`.
    pub setting: &'static str,
    /// The database's value, written as for `reslot init`. It is `none` for the zone, slot and
    /// clock of a database without a calendar.
    pub stored: String,
    /// The value that was asked for, written in the same way.
    pub given: String,
}

impl fmt::Display for SettingConflict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "its {} is {}, not {}", self.setting, self.stored, self.given)
    }
}

/// Comparing settings.
impl Database {
    /// Where `settings` disagree with this database about something that can never be changed: the
    /// time zone, the slot, the clock, the policy, or how the reservations policy trims.
    ///
    /// [`Database::open_or_create`] ignores the settings that it is given if the database exists.
    /// Call this afterwards to find out whether that mattered, or use
    /// [`Options::strict_settings`](crate::Options::strict_settings) to get an error.
    ///
    /// ```
    /// use reslot::{Database, Policy, Settings};
    ///
    /// let database = Database::in_memory(Settings::numbered(1))?;
    /// let conflicts = database.conflicting_settings(&Settings::numbered(2).policy(Policy::Reservations));
    /// assert_eq!(conflicts[0].to_string(), "its policy is fewest-moves, not reservations");
    /// # Ok::<(), reslot::Error>(())
    /// ```
    pub fn conflicting_settings(&self, settings: &Settings) -> Vec<SettingConflict> {
        // These settings never change, so there is no need to catch up with other handles.
        conflicts(self.engine.published.get().schedule().settings(), settings)
    }
}

fn conflicts(stored: &Settings, given: &Settings) -> Vec<SettingConflict> {
    let mut found = Vec::new();
    let mut compare = |setting, value: &dyn Fn(&Settings) -> String| {
        let conflict = SettingConflict { setting, stored: value(stored), given: value(given) };
        if conflict.stored != conflict.given {
            found.push(conflict);
        }
    };
    compare("zone", &|settings| of_calendar(settings, |calendar| calendar.zone.clone()));
    compare("slot", &|settings| of_calendar(settings, slot_length));
    compare("clock", &|settings| of_calendar(settings, |calendar| calendar.clock.to_string()));
    compare("policy", &|settings| settings.policy.to_string());
    // The other policy ignores the trim.
    if stored.policy == Policy::Reservations && given.policy == Policy::Reservations {
        compare("trim", &|settings| settings.trim.to_string());
    }
    found
}

fn of_calendar(settings: &Settings, value: fn(&CalendarSettings) -> String) -> String {
    settings.calendar.as_ref().map_or_else(|| "none".into(), value)
}

fn slot_length(calendar: &CalendarSettings) -> String {
    match calendar.slot_minutes {
        CalendarSettings::DAY_MINUTES => "1d".into(),
        minutes => format!("{minutes}m"),
    }
}
