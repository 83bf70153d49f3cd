//! The clinic and its database. An appointment's id is random, and its note is the client's name.

use std::error::Error;
use std::ops::Range;
use std::path::Path;

use reslot::calendar::Calendar;
use reslot::calendar::jiff::civil::{Date, Weekday};
use reslot::calendar::jiff::tz::TimeZone;
use reslot::calendar::jiff::{Timestamp, ToSpan};
use reslot::{CalendarSettings, Database, Options, Seat, Settings, Slot, Window};

use crate::notices::Bookmark;

pub const DOCTORS: [&str; 3] = ["Dr Dolittle", "Dr Jekyll", "Dr Watson"];
pub const HOURS: Range<u8> = 9..16;
pub const LUNCH: Range<u8> = 12..13;

pub struct Clinic {
    pub database: Database,
    pub calendar: Calendar,
    pub bookmark: Bookmark,
}

impl Clinic {
    /// Opens the clinic in `directory`, or founds it there in this machine's time zone.
    pub fn open(directory: &Path) -> Result<Clinic, Box<dyn Error>> {
        let hours = format!(
            "Mo-Fr {:02}:00-{:02}:00,{:02}:00-{:02}:00",
            HOURS.start, LUNCH.start, LUNCH.end, HOURS.end
        );
        let zone = TimeZone::system();
        let calendar = CalendarSettings::new(zone.iana_name().unwrap_or("UTC"), "15m")?;
        let settings = Settings::new(DOCTORS).calendar(calendar.hours(hours.parse()?)).max_moves(3);

        let database = Options::new().open_or_create(directory.join("diary"), settings)?;
        let calendar = database.calendar()?.ok_or("this database has no calendar")?;
        // The name ties the bookmark to the one feed in which its number means anything.
        let bookmark = Bookmark::open(directory.join(format!("notified-{}", database.id())))?;
        Ok(Clinic { database, calendar, bookmark })
    }

    pub fn today(&self) -> Date {
        self.calendar.zone().to_datetime(Timestamp::now()).date()
    }

    /// The slots from opening to closing time, unless `day` is outside the calendar's years.
    pub fn hours(&self, day: Date) -> Result<Window, reslot::Error> {
        self.calendar.during(day, HOURS)
    }

    /// `09:30`
    pub fn time(&self, slot: Slot) -> String {
        self.calendar.time(slot).strftime("%H:%M").to_string()
    }

    /// `Tue 16 Mar 09:30, Dr Watson`
    pub fn describe(&self, seat: &Seat) -> String {
        format!("{}, {}", self.calendar.time(seat.start).strftime("%a %-d %b %H:%M"), seat.resource)
    }
}

/// The days on which the clinic opens, from `first` on.
pub fn working_days(first: Date) -> impl Iterator<Item = Date> {
    first
        .series(1.day())
        .filter(|day| !matches!(day.weekday(), Weekday::Saturday | Weekday::Sunday))
}

pub fn next_working_day(today: Date) -> Date {
    working_days(today).find(|day| *day > today).unwrap_or(today)
}
