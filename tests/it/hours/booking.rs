//! Bookings under hours that vary by date, and such hours in storage.

use reslot::calendar::Calendar;
use reslot::calendar::jiff::civil::date;
use reslot::{
    Booking, CalendarSettings, Clock, Database, Holidays, Prefer, Request, Scheduler, Settings,
};

use super::hours;
use super::reference::random_text;

fn in_berlin(text: &str) -> (Settings, Calendar) {
    let berlin = CalendarSettings::new("Europe/Berlin", "30m").unwrap().clock(Clock::Manual);
    let holidays = Holidays::from_dates([date(2031, 12, 25), date(2031, 12, 26)]).unwrap();
    let berlin = berlin.hours(hours(text)).holidays(holidays);
    (Settings::new(["ana"]).calendar(berlin.clone()), Calendar::new(&berlin).unwrap())
}

/// Where a booking of `length` is seated, if it accepts any time from Christmas Eve 2031 on.
fn seat(text: &str, length: &str, prefer: Prefer) -> Option<String> {
    let (settings, calendar) = in_berlin(text);
    let booking = Booking::new("alice", calendar.slot("2031-12-24").unwrap()..);
    let booking = booking.length(calendar.length(length).unwrap()).prefer(prefer);
    let placed = Scheduler::new(settings).unwrap().submit(booking).ok()?.placed?;
    Some(calendar.time(placed.start).strftime("%F %R").to_string())
}

#[test]
fn bookings_keep_to_dates_and_stored_holidays() {
    for (text, length, first) in [
        ("Mo-Fr 09:00-17:00; PH off", "1h", "2031-12-24 09:00"),
        ("Mo-Fr 09:00-17:00; PH off; Dec 24 off", "1h", "2031-12-29 09:00"),
        ("Th-Sa 09:00-17:00; PH Mo-Fr off", "1h", "2031-12-27 09:00"),
        ("Apr-Sep Mo-Fr 08:00-18:00", "1h", "2032-04-01 08:00"),
        ("09:00-12:00; Sa[1] 09:00-17:00", "8h", "2032-01-03 09:00"),
        ("24/7; Jan 10 off", "300d", "2032-01-11 00:00"),
        ("2999 Dec 31 10:00-11:00", "1h", "2999-12-31 10:00"),
        ("Feb 29 Mo 10:00-11:00", "1h", "2044-02-29 10:00"),
    ] {
        assert_eq!(seat(text, length, Prefer::Earliest).as_deref(), Some(first), "{text}");
    }
    let last = seat("2040 Sa[1] 09:00-12:00", "1h", Prefer::Latest);
    assert_eq!(last.as_deref(), Some("2040-12-01 11:00"));
}

#[test]
fn the_slot_before_midnight_can_be_booked() {
    for text in ["23:00-23:59", "23:00-23:59; PH off"] {
        assert_eq!(seat(text, "1h", Prefer::Earliest).as_deref(), Some("2031-12-24 23:00"));
    }
}

#[test]
fn hours_that_never_fit_end_an_endless_search() {
    for text in ["2021 Mo-Fr 09:00-17:00", "09:10-09:50; PH off", "Mo-Fr 09:00-09:30; PH off"] {
        assert_eq!(seat(text, "1h", Prefer::Earliest), None, "{text}");
    }
}

#[test]
fn every_kind_of_rule_comes_back_from_the_log_and_from_a_snapshot() {
    let mut random = fastrand::Rng::with_seed(8);
    let mut all: Vec<_> = (0..60).map(|_| hours(&random_text(&mut random))).collect();
    all.push(hours("24/7; PH Mo-Fr,Sa[-1] off"));
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("clinic");
    let mut settings = Settings::numbered(all.len() as _);
    settings.calendar = in_berlin("24/7; PH off").0.calendar;
    let mut database = Database::create(&path, settings.clone()).unwrap();
    for (resource, hours) in settings.resources.iter().zip(&all) {
        database
            .submit(Request::set_hours([resource.clone()], Some(hours.clone())))
            .unwrap()
            .unwrap();
    }
    for _ in ["log", "snapshot"] {
        database.close().unwrap();
        database = Database::open(&path).unwrap();
        let stored = database.read(|schedule| {
            let own =
                settings.resources.iter().filter_map(|name| schedule.own_hours(name).cloned());
            (own.collect::<Vec<_>>(), schedule.settings().calendar.clone())
        });
        assert_eq!(stored.unwrap(), (all.clone(), settings.calendar.clone()));
        database.snapshot().unwrap();
    }
}
