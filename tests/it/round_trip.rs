//! Random diaries, exported as CSV and imported again.

use std::collections::BTreeMap;

use fastrand::Rng;
use reslot::formats::{Export, Reader, Timebase};
use reslot::{
    Appointment, Booking, CalendarSettings, Clock, Database, Id, Reason, Request, Settings, Slot,
    Window,
};

const STAFF: [&str; 3] = ["ana", "ben", "cy"];

fn new_database() -> Database {
    let calendar = CalendarSettings::new("UTC", "1h").unwrap().clock(Clock::Manual);
    let settings = Settings::new(["ana", "ben", "cy", "hall", "lab"]);
    Database::in_memory(settings.calendar(calendar.hours("06:00-20:00".parse().unwrap()))).unwrap()
}

fn booking(random: &mut Rng, id: usize, from: u64) -> Booking {
    let length = random.u64(1..3);
    let mut booking = Booking::new(id.to_string(), from..from + length + random.u64(..4))
        .length(length)
        .resource(random.choice(["team", "team", "ana", "ben"]).unwrap())
        .places(random.choice([1, 1, 1, 2]).unwrap())
        .after(random.u64(..4) / 3)
        .pinned(random.u8(..4) == 0)
        .wait(random.bool());
    if random.u8(..4) == 0 {
        booking = booking.client(random.choice(["kim", "lou"]).unwrap());
    }
    if random.u8(..4) == 0 {
        booking = booking.also(["hall", "lab"]);
    }
    if random.u8(..8) == 0 { booking.hold("20h") } else { booking }
}

/// A diary whose hours, groups and capacities have changed under those who were booked.
fn diary(seed: u64) -> Database {
    let (mut random, database, mut now) = (Rng::with_seed(seed), new_database(), 30);
    database.batch([Request::advance(now), Request::set_group("team", ["ana", "ben"])]).unwrap();
    for id in 0..60 {
        let (from, one) = (now + random.u64(..10), random.choice(STAFF).unwrap());
        let request = match random.u8(..20) {
            0 => Request::close([one], from..from + 2),
            1 => Request::reopen([one], from..from + 6),
            2..5 => Request::set_capacity([one], random.u32(1..4)),
            5 => Request::set_group("team", [one, random.choice(STAFF).unwrap()]),
            6 => Request::set_hours([one], random.bool().then(|| "09:00-14:00".parse().unwrap())),
            7 => {
                now += 1;
                Request::advance(now)
            }
            _ => booking(&mut random, id, from).into(),
        };
        _ = database.submit(request).unwrap();
    }
    database
}

fn everyone(database: &Database) -> BTreeMap<Id, Appointment> {
    let all = [database.list(..).unwrap(), database.waiting().unwrap()].concat();
    all.into_iter().map(|appointment| (appointment.id.clone(), appointment)).collect()
}

fn frame(database: &Database) -> String {
    let read = database.read(|schedule| {
        let own = STAFF.map(|one| (schedule.own_hours(one).cloned(), schedule.capacity(one)));
        let rules = (schedule.settings().max_moves, schedule.groups(), schedule.closures(..));
        format!("{own:?} {rules:?}")
    });
    read.unwrap()
}

/// The slots that someone waits for who will take no others.
fn awaited(appointment: &Appointment) -> Option<Window> {
    let is_fixed = appointment.pinned || appointment.hold_until.is_some();
    let seat = appointment.lost_seat.as_ref().filter(|_| is_fixed)?;
    Some(Window::at(seat.start, appointment.length))
}

/// Whether the time that someone waits for has passed.
fn is_too_late(appointment: &Appointment, now: Slot) -> bool {
    let end = awaited(appointment).unwrap_or(appointment.windows[0]).to;
    appointment.seat.is_none() && end < now.saturating_add(appointment.length)
}

#[test]
fn everyone_keeps_their_seat_or_waits_on() {
    let (mut carried, mut narrowed) = (0, 0);
    for seed in 0..30 {
        let (original, copy, mut csv) = (diary(seed), new_database(), Vec::new());
        Export::of(&original).unwrap().csv(&mut csv).unwrap();
        let file = Reader::new(&Timebase::of(&copy).unwrap()).read(&csv[..]).unwrap();
        for refusal in copy.batch(file.requests()).unwrap().into_iter().filter_map(Result::err) {
            assert_eq!(refusal.reason, Reason::Past, "seed {seed}: {refusal}");
        }
        assert_eq!(frame(&copy), frame(&original), "seed {seed}");
        let (mut copied, now) = (everyone(&copy), original.now().unwrap());
        for (id, mut expected) in everyone(&original) {
            let Some(found) = copied.remove(&id) else {
                assert!(is_too_late(&expected, now), "seed {seed}: {expected:?} is missing");
                continue;
            };
            (expected.revision, expected.booked) = (found.revision, found.booked);
            match awaited(&expected) {
                Some(_) if found == expected => carried += 1,
                Some(slots) if !expected.clients.is_empty() => {
                    assert_eq!(
                        (&found.seat, &found.windows[..]),
                        (&None, &[slots][..]),
                        "seed {seed}"
                    );
                    narrowed += 1;
                }
                Some(_) => assert_eq!(found, expected, "seed {seed}"),
                None => {
                    (expected.lost_seat, expected.also) = match expected.seat {
                        Some(_) => (None, expected.also),
                        None => (found.lost_seat.clone(), found.also.clone()),
                    };
                    assert_eq!(found, expected, "seed {seed}");
                }
            }
        }
    }
    assert!(carried > 15 && narrowed * 10 < carried, "{carried} carried, {narrowed} narrowed");
}

/// A database that has taken in an export of `slot`s, of which every request was accepted.
fn imported(export: &str, slot: &str, resources: &[&str]) -> Database {
    let calendar = CalendarSettings::new("Europe/Berlin", slot).unwrap().clock(Clock::Manual);
    let settings = Settings::new(resources.iter().copied()).calendar(calendar);
    let database = Database::in_memory(settings).unwrap();
    let reader = Reader::new(&Timebase::of(&database).unwrap()).resources_of(&database).unwrap();
    let file = reader.read(export.as_bytes()).unwrap();
    assert_eq!(file.warnings(), []);
    database.transaction(file.requests()).unwrap().unwrap();
    database
}

/// Each appointment with its seat, in the order of their ids.
fn seats(database: &Database) -> Vec<String> {
    let timebase = Timebase::of(database).unwrap();
    let show = |appointment: Appointment| match appointment.seat.as_ref().zip(appointment.slots()) {
        Some((seat, slots)) => {
            format!("{} {} {}", appointment.id, seat.resource, timebase.show_window(slots))
        }
        None => format!("{} waits", appointment.id),
    };
    everyone(database).into_values().map(|one| show(one).replace("2031-", "")).collect()
}

/// The files of `a573aa9` were written by its command line. That of `9d391fb` follows its source.
#[test]
fn the_exports_of_earlier_releases_import() {
    let first = imported(include_str!("exported/9d391fb-calendar.csv"), "30m", &["ana", "ben"]);
    assert_eq!(
        seats(&first),
        ["done ben 03-03 09:00 to 03-03 10:00", "fixed waits", "waits waits"]
    );

    let days = imported(include_str!("exported/a573aa9-days.csv"), "1d", &["ana", "ben"]);
    assert_eq!(seats(&days), ["one ana 03-29 to 03-31", "two ben 03-28 to 03-31"]);

    let export = include_str!("exported/a573aa9-calendar.csv");
    let expected = [
        "#REF! ana 03-06 09:00 to 03-06 09:30",
        "done old 03-03 09:00 to 03-03 10:00",
        "fixed waits",
        "party hall 03-05 14:30 to 03-05 16:00",
        "waits waits",
        "yoga#1 ben 03-23 01:30 to 03-23 02:30",
        "yoga#2 ben 03-30 01:30 to 03-30 03:30",
    ];
    assert_eq!(seats(&imported(export, "30m", &["ana", "ben", "hall", "lab"])), expected);
}
