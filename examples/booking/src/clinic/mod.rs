//! The clinic: its doctors, rooms and hours, and the database that holds its diary.
//!
//! There is no other store of appointments. Their fields are used like this:
//!
//! | Field | Holds |
//! |---|---|
//! | `id` | A random [`Token`], which is also the secret in the client's link |
//! | `seat`, `also` | The doctor and the start, and the room: a [`Place`] |
//! | `clients` | One [`Person`], or nobody while it is only held |
//! | `note` | The title of the [`Visit`], which is what a calendar shows |

mod bookmark;
mod offer;
mod person;
mod place;
pub mod samples;
mod token;

use std::error::Error;
use std::ops::Range;
use std::path::Path;
use std::time::Duration;

use jiff::civil::{Date, Weekday};
use jiff::tz::TimeZone;
use jiff::{Timestamp, ToSpan};
use reslot::calendar::Calendar;
use reslot::{Appointment, CalendarSettings, Database, Options, Settings, Slot, Window};

pub use self::bookmark::Bookmark;
pub use self::offer::{Doctor, VISITS, Visit};
pub use self::person::Person;
pub use self::place::Place;
pub use self::token::Token;

pub const NAME: &str = "Storybook Clinic";
pub const DOCTORS: [&str; 3] = ["Dr Dolittle", "Dr Jekyll", "Dr Watson"];
pub const ROOMS: [&str; 3] = ["Room 1", "Room 2", "Theatre"];
pub const MORNING: Range<u8> = 9..12;
pub const AFTERNOON: Range<u8> = 13..16;

pub struct Clinic {
    pub database: Database,
    pub calendar: Calendar,
    /// For how long a time is kept for a client who is still filling in the form.
    pub hold: Duration,
    /// How far into the feed the desk has called those who were moved.
    pub called: Bookmark,
}

impl Clinic {
    /// Opens the clinic in `directory`, or founds it there in this machine's time zone.
    pub fn open(directory: &Path, hold: Duration) -> Result<Clinic, Box<dyn Error>> {
        let hours = [MORNING, AFTERNOON].map(|at| format!("{:02}:00-{:02}:00", at.start, at.end));
        let calendar =
            CalendarSettings::new(TimeZone::system().iana_name().unwrap_or("UTC"), "15m")?
                .hours(format!("Mo-Fr {}", hours.join(",")).parse()?);
        let settings = Settings::new([DOCTORS, ROOMS].concat())
            .calendar(calendar)
            .lead("1h") // Clients book at least this far ahead,
            .horizon("60d") // and at most this far.
            .notice("2h") // Nobody is moved who may be on their way.
            .max_moves(3);

        // As it is shared, the command line can work on the diary while the application runs.
        let database =
            Options::new().shared(true).open_or_create(directory.join("diary"), settings)?;
        let calendar = database.calendar()?.ok_or("this database has no calendar")?;
        // The name ties the bookmark to the one feed in which its number means anything.
        let called = Bookmark::open(directory.join(format!("called-{}", database.id())))?;
        Ok(Clinic { database, calendar, hold, called })
    }

    pub fn today(&self) -> Date {
        self.calendar.zone().to_datetime(Timestamp::now()).date()
    }

    pub fn next_working_day(&self) -> Date {
        let today = self.today();
        working_days(today).find(|day| *day > today).unwrap_or(today)
    }

    /// The five working days of the week that holds `day`. Weeks are counted from today, so that
    /// the first one shows what is to come.
    pub fn week(&self, day: Date) -> Vec<Date> {
        let into_week = (day.duration_since(self.today()).as_hours() / 24).rem_euclid(7);
        working_days(day.saturating_sub(into_week.days())).take(5).collect()
    }

    pub fn whole_day(&self, day: Date) -> Result<Window, reslot::Error> {
        self.calendar.during(day, 0..24)
    }

    pub fn day_of(&self, slot: Slot) -> Date {
        self.calendar.time(slot).date()
    }

    /// The day of an appointment or, while it waits, the first day that would suit it.
    pub fn day_wanted(&self, appointment: &Appointment) -> Date {
        let first = appointment.windows.first().map(|window| window.from);
        let start = appointment.seat.as_ref().map(|seat| seat.start).or(first);
        start.map_or(self.today(), |start| self.day_of(start))
    }

    /// `09:30`
    pub fn time(&self, slot: Slot) -> String {
        self.calendar.time(slot).strftime("%H:%M").to_string()
    }

    /// `Tue 16 Mar, 09:30`
    pub fn day_and_time(&self, slot: Slot) -> String {
        self.calendar.time(slot).strftime("%a %-d %b, %H:%M").to_string()
    }
}

/// `Tuesday 16 March`
pub fn long_date(day: Date) -> String {
    day.strftime("%A %-d %B").to_string()
}

fn working_days(first: Date) -> impl Iterator<Item = Date> {
    let is_weekend = |day: &Date| matches!(day.weekday(), Weekday::Saturday | Weekday::Sunday);
    first.series(1.day()).filter(move |day| !is_weekend(day))
}
