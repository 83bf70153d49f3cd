//! The diaries and their bookings: seeded, and the same for every contestant.

use std::ops::Range;
use std::path::Path;

use fastrand::Rng;
use reslot::calendar::Calendar;
use reslot::{Booking, CalendarSettings, Clock, Database, Request, Search, Settings};

use crate::Outcome;
use crate::workload::BATCH;

/// Quarter hours in a day, and those of them that are open.
pub const DAY: u64 = 96;
pub const MORNING: Range<u64> = 32..48;
pub const AFTERNOON: Range<u64> = 52..68;
const HOURS: &str = "08:00-12:00,13:00-17:00";
const OPEN_A_DAY: u64 = 32;

/// The groups of a clinic.
pub const DOCTORS: &str = "doctors";
pub const ROOMS: &str = "rooms";

/// Clients book up to so many days ahead.
const AHEAD: u64 = 30;
const CLASS_SIZE: u32 = 20;

/// What one client asks for.
#[derive(Clone)]
pub struct Visit {
    pub id: String,
    pub window: Range<u64>,
    pub length: u64,
    /// The one resource that will do, by position. Otherwise any main resource will.
    pub resource: Option<usize>,
    pub client: Option<String>,
    /// How long the resources need afterwards.
    pub after: u64,
    pub places: u32,
}

impl Visit {
    fn new(number: usize, window: Range<u64>, length: u64) -> Visit {
        let id = format!("c{number:08}");
        Visit { id, window, length, resource: None, client: None, after: 0, places: 1 }
    }
}

pub struct Diary {
    pub name: String,
    pub calendar: Calendar,
    settings: CalendarSettings,
    /// How many main resources there are. If there are rooms, they come after those.
    pub resources: usize,
    pub rooms: usize,
    pub capacity: u32,
    /// The slot with which the first day begins.
    pub first: u64,
    pub visits: Vec<Visit>,
}

impl Diary {
    fn empty(name: String, resources: usize, slot: &str) -> Outcome<Diary> {
        // A zone without clock changes lets SQLite's side find the hours by arithmetic.
        let mut settings = CalendarSettings::new("UTC", slot)?.clock(Clock::Manual);
        if slot != "1d" {
            settings = settings.hours(HOURS.parse()?);
        }
        let calendar = Calendar::new(&settings)?;
        let first = calendar.slot("2031-01-06")?.0;
        let visits = Vec::new();
        Ok(Diary { name, calendar, settings, resources, rooms: 0, capacity: 1, first, visits })
    }

    /// Bookings of these `lengths`, each within a day or a half day, that ask for `percent` of
    /// the open time. Each takes `extra` slots more than its length.
    fn with_days(mut self, days: u64, percent: u64, lengths: &[u64], extra: u64) -> Diary {
        let mut rng = Rng::with_seed(7);
        let a_day = self.resources as u64 * OPEN_A_DAY * percent / 100;
        let mut asked = 0;
        while asked < days * a_day {
            // The days are a ring, so that the first are as full as the others.
            let day = self.first + (asked / a_day + rng.u64(..AHEAD)) % days * DAY;
            let part = [MORNING, AFTERNOON, MORNING.start..AFTERNOON.end][rng.usize(..3)].clone();
            let length = lengths[rng.usize(..lengths.len())];
            let window = day + part.start..day + part.end;
            self.visits.push(Visit::new(self.visits.len(), window, length));
            asked += length + extra;
        }
        self
    }

    /// Bookings of 15 to 60 minutes with anyone.
    pub fn practice(resources: usize, days: u64, percent: u64) -> Outcome<Diary> {
        Diary::of_lengths(resources, days, percent, &[1, 2, 3, 4])
    }

    pub fn of_lengths(
        resources: usize,
        days: u64,
        percent: u64,
        lengths: &[u64],
    ) -> Outcome<Diary> {
        let diary = Diary::empty(format!("a practice of {resources}"), resources, "15m")?;
        Ok(diary.with_days(days, percent, lengths, 0))
    }

    /// The same with a patient, one of as many rooms as doctors, and a quarter hour to clean up.
    pub fn clinic(doctors: usize, days: u64, percent: u64) -> Outcome<Diary> {
        let name = format!("a clinic of {doctors} doctors and {doctors} rooms");
        let diary = Diary { rooms: doctors, ..Diary::empty(name, doctors, "15m")? };
        let mut diary = diary.with_days(days, percent, &[1, 2, 3, 4], 1);
        diary.visits.iter_mut().for_each(|visit| visit.after = 1);
        Ok(diary.with_clients())
    }

    /// Stays of one to seven nights in any room.
    pub fn hotel(rooms: usize, nights: u64, percent: u64) -> Outcome<Diary> {
        let mut diary = Diary::empty(format!("a hotel of {rooms} rooms"), rooms, "1d")?;
        let (mut rng, a_night, mut asked) = (Rng::with_seed(8), rooms as u64 * percent / 100, 0);
        while asked < nights * a_night {
            let arrival = diary.first + (asked / a_night + rng.u64(..3 * AHEAD)) % nights;
            let length = rng.u64(1..=7);
            diary.visits.push(Visit::new(diary.visits.len(), arrival..arrival + length, length));
            asked += length;
        }
        Ok(diary.with_clients())
    }

    /// One or two places in a particular class of an hour.
    pub fn studio(halls: usize, days: u64, percent: u64) -> Outcome<Diary> {
        let name = format!("{halls} halls with classes of {CLASS_SIZE}");
        let mut diary = Diary { capacity: CLASS_SIZE, ..Diary::empty(name, halls, "15m")? };
        let a_day = halls as u64 * OPEN_A_DAY / 4 * u64::from(CLASS_SIZE) * percent / 100;
        let (mut rng, mut asked) = (Rng::with_seed(9), 0);
        while asked < days * a_day {
            let day = diary.first + (asked / a_day + rng.u64(..AHEAD)) % days * DAY;
            let start = day + [MORNING, AFTERNOON][rng.usize(..2)].start + 4 * rng.u64(..4);
            let (resource, places) = (Some(rng.usize(..halls)), rng.u32(1..=2));
            let visit = Visit::new(diary.visits.len(), start..start + 4, 4);
            diary.visits.push(Visit { resource, places, ..visit });
            asked += u64::from(places);
        }
        Ok(diary.with_clients())
    }

    /// Each client comes five times, on average.
    fn with_clients(mut self) -> Diary {
        let (mut rng, clients) = (Rng::with_seed(10), self.visits.len() / 5);
        for visit in &mut self.visits {
            visit.client = Some(format!("p{:07}", rng.usize(..clients)));
        }
        self
    }

    /// Whether all of `slots` are within the opening hours.
    pub fn is_open(&self, slots: Range<u64>) -> bool {
        let (from, length) = (slots.start % DAY, slots.end - slots.start);
        self.calendar.slots_are_days()
            || [MORNING, AFTERNOON]
                .iter()
                .any(|open| open.start <= from && from + length <= open.end)
    }

    /// A database with the resources, which are called 1, 2, 3 and so on.
    pub fn create(&self, path: &Path) -> Outcome<Database> {
        let settings = Settings::numbered(self.resources + self.rooms);
        let database = Database::create(path, settings.calendar(self.settings.clone()))?;
        let names =
            |range: Range<usize>| Vec::from_iter(range.map(|index| (index + 1).to_string()));
        if self.rooms > 0 {
            let rooms = names(self.resources..self.resources + self.rooms);
            database.submit(Request::set_group(DOCTORS, names(0..self.resources)))??;
            database.submit(Request::set_group(ROOMS, rooms))??;
        }
        if self.capacity > 1 {
            database.submit(Request::set_capacity(names(0..self.resources), self.capacity))??;
        }
        Ok(database)
    }

    pub fn booking(&self, visit: &Visit) -> Booking {
        let booking = Booking::new(&visit.id, visit.window.clone())
            .length(visit.length)
            .after(visit.after)
            .places(visit.places)
            .clients(&visit.client);
        match visit.resource {
            Some(index) => booking.resources([(index + 1).to_string()]),
            None if self.rooms > 0 => booking.resources(DOCTORS).also(ROOMS),
            None => booking,
        }
    }

    /// The same visit, at any time in the 30 days from the beginning of its window.
    pub fn month_from(&self, visit: &Visit) -> Visit {
        Visit { window: visit.window.start..visit.window.start + 30 * DAY, ..visit.clone() }
    }

    /// The search for the starts at which a clinic could take `visit`.
    pub fn search(&self, visit: &Visit) -> Search {
        let booking = self.booking(visit);
        Search::new(visit.window.clone())
            .length(booking.length)
            .resources(booking.resources)
            .also(ROOMS)
            .after(booking.after)
            .clients(booking.clients)
    }

    /// Lets every visit also take place up to so many `days` later, as far as the diary goes.
    pub fn with_more_days(mut self, days: u64) -> Diary {
        let end = self.visits.iter().map(|visit| visit.window.end).max().unwrap_or(0);
        for visit in &mut self.visits {
            visit.window.end = end.min(visit.window.end + days * DAY);
        }
        self
    }

    /// Books `visits` in batches, and returns how many were seated.
    pub fn load(&self, database: &Database, visits: &[Visit]) -> Outcome<usize> {
        let mut seated = 0;
        for batch in visits.chunks(BATCH) {
            let answers = database.batch(batch.iter().map(|visit| self.booking(visit)))?;
            seated += answers.iter().flatten().count();
        }
        Ok(seated)
    }
}
