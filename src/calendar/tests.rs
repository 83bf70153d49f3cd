//! The grid and the search for open slots, against jiff and a slot-by-slot oracle.

use std::time::{Duration, SystemTime};

use jiff::civil::date;
use jiff::{SignedDuration, Timestamp};

use super::Calendar;
use super::dated::{Dated, REMEMBERED_RUNS};
use crate::model::hours::Pattern;
use crate::model::{
    CalendarSettings, Day, Holidays, Hours, Slot, Tick, Timekeeper, Timetable, WallClock, Window,
};

fn calendar(zone: &str, slot: &str) -> Calendar {
    Calendar::new(&CalendarSettings::new(zone, slot).unwrap()).unwrap()
}

/// Every open slot, gathered from the front and from the back.
fn open_slots(calendar: &Calendar, hours: Option<&Hours>, window: Window) -> Vec<Slot> {
    let timetable = calendar.timetable(hours, &Holidays::default());
    let (mut forwards, mut rest) = (Vec::new(), window);
    while let Some(run) = timetable.first_open(rest) {
        assert!(!run.is_empty() && rest.covers(run));
        forwards.extend((run.from.0..run.to.0).map(Slot));
        rest.from = run.to;
    }
    let (mut backwards, mut rest) = (Vec::new(), window);
    while let Some(run) = timetable.last_open(rest) {
        assert!(!run.is_empty() && rest.covers(run));
        backwards.extend((run.from.0..run.to.0).rev().map(Slot));
        rest.to = run.from;
    }
    backwards.reverse();
    assert_eq!(forwards, backwards);
    forwards
}

/// The open slots of some days, as times in UTC.
fn starts(zone: &str, slot: &str, hours: &str, from: &str, to: &str) -> Vec<String> {
    let calendar = calendar(zone, slot);
    let window = calendar.window(from, to).unwrap();
    let open = open_slots(&calendar, Some(&hours.parse().unwrap()), window);
    open.iter().map(|&it| calendar.time(it).timestamp().strftime("%H:%M").to_string()).collect()
}

#[test]
fn hours_follow_the_wall_clock_through_a_change() {
    let on = |day| starts("America/New_York", "1h", "13:00-18:00", day, day);
    assert_eq!(on("2027-03-13"), ["18:00", "19:00", "20:00", "21:00", "22:00"]);
    assert_eq!(on("2027-03-14"), ["17:00", "18:00", "19:00", "20:00", "21:00"]);
}

#[test]
fn a_skipped_hour_has_no_slots_and_a_repeated_one_has_them_twice() {
    let spring = starts("America/New_York", "1h", "01:00-04:00", "2027-03-14", "2027-03-14");
    assert_eq!(spring, ["06:00", "07:00"]);
    let autumn = starts("America/Chicago", "1h", "00:00-06:00", "2027-11-07", "2027-11-07");
    assert_eq!(autumn, ["05:00", "06:00", "07:00", "08:00", "09:00", "10:00", "11:00"]);
}

#[test]
fn hours_run_through_midnight() {
    let slots = starts("UTC", "30m", "Fr 22:00-02:00", "2027-03-08", "2027-03-14");
    assert_eq!(slots, ["22:00", "22:30", "23:00", "23:30", "00:00", "00:30", "01:00", "01:30"]);
}

#[test]
fn slots_begin_on_the_hour_in_a_half_hour_zone() {
    let slots = starts("Asia/Kolkata", "1h", "09:00-12:00", "2027-03-15", "2027-03-15");
    assert_eq!(slots, ["03:30", "04:30", "05:30"]);
}

#[test]
fn later_rules_replace_or_add() {
    let spells = |text: &str| -> Vec<(u16, u16)> {
        let hours: Hours = text.parse().unwrap();
        let Pattern::Weekly(open) = hours.pattern else { panic!("{text} is weekly") };
        open.iter().map(|spell| (spell.start / 60, spell.end / 60)).collect()
    };
    assert_eq!(spells("24/7"), [(0, 168)]);
    assert_eq!(spells("off"), []);
    assert_eq!(spells("Mo-We 09:00-17:00; Tu off; We 10:00-11:00"), [(9, 17), (58, 59)]);
    assert_eq!(spells("Mo 09:00-12:00, Mo 14:00-15:00"), [(9, 12), (14, 15)]);
    assert_eq!(spells("Mo 09:00-17:00; Mo 12:00-13:00 off"), [(9, 12), (13, 17)]);
    assert_eq!(spells("Su-Mo 22:00-02:00"), [(0, 2), (22, 26), (166, 168)]);
    assert_eq!(spells("Mo 22:00-02:00; Tu 10:00-11:00"), [(22, 26), (34, 35)]);
    assert_eq!(spells("Mo-Tu 22:00-02:00; Tu off"), [(22, 24)]);
}

/// Zones, each with a day on which its clocks did something awkward.
const CHANGES: [(&str, &str); 10] = [
    ("America/New_York", "2027-03-14"),
    ("America/Chicago", "2027-11-07"),
    ("America/Havana", "2027-03-14"),
    ("America/Santiago", "2027-04-04"),
    ("Australia/Lord_Howe", "2027-10-03"),
    ("Pacific/Chatham", "2027-04-04"),
    ("Pacific/Apia", "2011-12-29"),
    ("Antarctica/Troll", "2027-03-28"),
    ("Asia/Kathmandu", "1986-01-01"),
    ("Europe/Berlin", "1970-01-02"),
];
const MINUTES: [i64; 11] = [5, 7, 30, 45, 50, 60, 90, 120, 480, 780, 1440];

/// Whether `slot` is open, if `is_open_at` says so of the wall clock's minutes since 1970.
fn is_open(
    calendar: &Calendar,
    minutes: i64,
    is_open_at: impl FnMut(i64) -> bool,
    slot: Slot,
) -> bool {
    let start = calendar.time(slot);
    if start == calendar.time(slot.saturating_add(1)) {
        return false;
    }
    let (first, length) = if 60 % minutes == 0 {
        let day = i64::from(Day::of(start.date()).0);
        (day * 1440 + i64::from(start.hour()) * 60 + i64::from(start.minute()), minutes)
    } else {
        let per_day = 1440 / minutes;
        let (day, index) = (slot.0 as i64 / per_day, slot.0 as i64 % per_day);
        let length = if index == per_day - 1 { 1440 - index * minutes } else { minutes };
        (day * 1440 + index * minutes, length)
    };
    let mut range = first..first + length;
    if minutes == 1440 { range.any(is_open_at) } else { range.all(is_open_at) }
}

/// The open slots of `window`, found by asking about each minute of each slot.
fn expected_slots(
    calendar: &Calendar,
    minutes: i64,
    hours: Option<&Hours>,
    window: Window,
) -> Vec<Slot> {
    let mut today = (Day(i32::MIN), Vec::new());
    let mut is_open_at = |minute: i64| {
        let Some(hours) = hours else { return true };
        let day = Day(minute.div_euclid(1440) as i32);
        if day != today.0 {
            today = (day, hours.on(day.date(), &Holidays::default()));
        }
        today
            .1
            .iter()
            .any(|spell| (spell.from..spell.to).contains(&(minute.rem_euclid(1440) as u16)))
    };
    let slots = (window.from.0..window.to.0).map(Slot);
    slots.filter(|&slot| is_open(calendar, minutes, &mut is_open_at, slot)).collect()
}

fn random_hours(random: &mut fastrand::Rng) -> Hours {
    let days = ["Mo-Su", "Su", "Sa-Mo", "Mo-Fr", "Th,Su", "Su[1-2]", "week 01-53/2"];
    let mut rule = || {
        let mut time = || format!("{:02}:{:02}", random.u8(..24), random.u8(..6) * 10);
        let span = format!("{}-{}", time(), time());
        format!("{} {span}", days[random.usize(..days.len())])
    };
    format!("{}, {}", rule(), rule()).parse().unwrap()
}

#[test]
fn open_slots_match_the_oracle() {
    let mut random = fastrand::Rng::with_seed(1);
    for (zone, day) in CHANGES {
        for minutes in MINUTES {
            let calendar = calendar(zone, &format!("{minutes}m"));
            let (middle, reach) = (calendar.slot(day).unwrap(), 9 * 1440 / minutes as u64);
            for round in 0..12 {
                let hours = (round > 0).then(|| random_hours(&mut random));
                let window = Window::new(
                    middle.saturating_sub(random.u64(..reach)),
                    middle.saturating_add(random.u64(..reach)),
                );
                let expected = expected_slots(&calendar, minutes, hours.as_ref(), window);
                let found = open_slots(&calendar, hours.as_ref(), window);
                assert_eq!(found, expected, "{zone}, {minutes}m, {hours:?}, {window}");
            }
        }
    }
}

#[test]
fn every_instant_falls_in_its_slot_and_times_read_back() {
    for (zone, day) in CHANGES {
        for minutes in MINUTES {
            let calendar = calendar(zone, &format!("{minutes}m"));
            let first = calendar.time(calendar.slot(day).unwrap()).timestamp();
            for step in -30..400 {
                let time = first + SignedDuration::from_mins(step * 5);
                let slot = calendar.slot(time).unwrap();
                assert!(calendar.time(slot).timestamp() <= time, "{zone}, {minutes}m, {time}");
                assert!(calendar.time(slot.saturating_add(1)).timestamp() > time);
                assert_eq!(calendar.slot(calendar.local(slot)).unwrap(), slot);
                assert_eq!(calendar.slot(calendar.rfc3339(slot).to_string()).unwrap(), slot);
            }
        }
    }
}

#[test]
fn hours_that_hold_no_slot_never_open() {
    for zone in ["Europe/Berlin", "Australia/Lord_Howe", "UTC"] {
        let calendar = calendar(zone, "1h");
        for hours in ["off", "09:10-09:50"] {
            assert_eq!(open_slots(&calendar, Some(&hours.parse().unwrap()), Window::ALL), []);
        }
        let always = calendar.timetable(None, &Holidays::default());
        assert_eq!(always.last_open(Window::ALL).unwrap().to, calendar.grid.span.to);
        assert_eq!(always.first_open(Window::new(Slot::MAX, Slot(0))), None);
    }
    assert_eq!(calendar("UTC", "1d").time(Slot::MAX).date(), date(3000, 1, 1));
}

#[test]
fn dated_hours_have_no_seams() {
    let hours: Hours = "19:00-07:00; Jun-Aug 00:00-24:00; Sa[-1] off".parse().unwrap();
    for zone in ["Pacific/Kiritimati", "Pacific/Pago_Pago", "Australia/Lord_Howe"] {
        for minutes in [60, 780, 1440] {
            let calendar = calendar(zone, &format!("{minutes}m"));
            let window = calendar.window("2031-01-01", "2032-03-01").unwrap();
            let expected = expected_slots(&calendar, minutes, Some(&hours), window);
            assert_eq!(open_slots(&calendar, Some(&hours), window), expected, "{zone} {minutes}");
        }
    }
}

fn dated(calendar: &Calendar, text: &str) -> Dated {
    let Pattern::Dated(rules) = text.parse::<Hours>().unwrap().pattern else { panic!("{text}") };
    Dated::new(calendar.grid.clone(), rules, Holidays::default())
}

#[test]
fn closed_centuries_are_remembered_as_one_stretch() {
    let calendar = calendar("Europe/Berlin", "1h");
    let timetable = dated(&calendar, "2031 Mar 04 09:00-12:00");
    let open = calendar.during(date(2031, 3, 4), 9..12).unwrap();
    assert_eq!(timetable.first_open(Window::ALL), Some(open));
    assert_eq!(timetable.last_open(Window::ALL), Some(open));
    assert_eq!(timetable.first_open(Window::ALL.not_before(open.to)), None);
    assert_eq!(timetable.remembered(), (3, 1));
}

#[test]
fn what_is_remembered_is_bounded_and_changes_no_answer() {
    let calendar = calendar("UTC", "1h");
    let timetable = dated(&calendar, "01:00-02:00,03:00-04:00,05:00-06:00,07:00-08:00; PH off");
    // These days have twice as many runs as can be remembered.
    for day in (0..REMEMBERED_RUNS as u64 / 2).step_by(50).chain([0]) {
        let found = timetable.first_open(Window::ALL.not_before(Slot(day * 24 + 2)));
        assert_eq!(found, Some(Window::at(day * 24 + 3, 1)));
        assert!((1..=REMEMBERED_RUNS).contains(&timetable.remembered().1));
    }
}

#[test]
fn misread_hours_are_restated_with_their_stored_meaning() {
    for (text, open, restated) in [
        ("Mo, Tu 09:00-17:00", [0..1440, 1980..2460], "Mo 00:00-24:00; Tu 09:00-17:00"),
        ("Mo,Tu 09:00-23:59", [540..1439, 1980..2879], "Mo,Tu 09:00-23:59; Mo,Tu 23:59-24:00 off"),
        ("Su 9:00-5:00", [0..300, 9180..10_080], "Mo 00:00-05:00; Su 09:00-24:00"),
    ] {
        let stored = Hours { text: text.into(), pattern: Pattern::Weekly(open.into()) };
        assert!(stored.are_misread());
        assert_eq!(stored.restated(), restated);
        assert_eq!(restated.parse::<Hours>().unwrap().pattern, stored.pattern);
    }
}

#[test]
fn a_space_that_was_stored_as_a_comma_is_restated_as_one() {
    for (text, stored_as) in [
        ("Mon-Fri 9-17; PH Mo-Fr off", "Mo-Fr 09:00-17:00; PH,Mo-Fr off"),
        ("Sa[1], Su PH -1 day 10:00-12:00", "Sa[1],Su,PH -1 day 10:00-12:00"),
        ("24/7; Dec 25-Su PH off; Apr-Sep PH Sa off", "24/7; Dec 25-Su PH off; Apr-Sep: PH,Sa off"),
    ] {
        let stored = Hours { text: text.into(), ..stored_as.parse().unwrap() };
        assert!(stored.are_misread(), "{text}");
        assert_eq!(stored.restated(), stored_as);
    }
}

#[test]
fn the_present_is_the_next_slot_or_today() {
    let now: Timestamp = "2027-03-16T09:05:00+01:00".parse().unwrap();
    let now = SystemTime::UNIX_EPOCH + Duration::from_secs(now.as_second() as u64);
    for (slot, present) in
        [("15m", "2027-03-16 09:15"), ("5m", "2027-03-16 09:05"), ("1d", "2027-03-16")]
    {
        let calendar = calendar("Europe/Berlin", slot);
        assert_eq!(calendar.describe(calendar.present(Tick::of(now))), present);
    }
}

#[test]
fn zones_are_bundled_for_machines_that_have_none() {
    assert!(jiff::tz::TimeZoneDatabase::bundled().get("Asia/Kolkata").is_ok());
}
