//! Random diaries, exported as CSV and imported again.

use std::collections::BTreeMap;

use fastrand::Rng;
use reslot::formats::{Export, Reader, Timebase};
use reslot::{
    Adjustment, Appointment, Booking, CalendarSettings, Clock, Database, Id, Request, Revision,
    Seq, Settings, Slot,
};

const STAFF: [&str; 3] = ["ana", "ben", "cy"];

fn new_database() -> Database {
    let calendar = CalendarSettings::new("UTC", "1h").unwrap().clock(Clock::Manual);
    let settings = Settings::new(["ana", "ben", "cy", "hall", "lab"]);
    Database::in_memory(settings.calendar(calendar.hours("06:00-20:00".parse().unwrap()))).unwrap()
}

/// An empty database with the settings of `original`, which leave its retired resources out.
fn empty_like(original: &Database) -> Database {
    let settings = original.read(|schedule| schedule.settings().clone()).unwrap();
    Database::in_memory(settings).unwrap()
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
            8 if id > 40 => Request::retire_resource(random.choice(["cy", "lab"]).unwrap()),
            9 if id > 40 => {
                Adjustment::new().lead(random.u64(..3)).horizon(random.u64(4..9)).into()
            }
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
        let in_service = schedule.settings().resources.iter();
        let own = Vec::from_iter(
            in_service.map(|one| (one, schedule.own_hours(one), schedule.capacity(one))),
        );
        let rules = (schedule.settings().max_moves, schedule.groups(), schedule.closures(..));
        format!("{own:?} {rules:?}")
    });
    read.unwrap()
}

/// Exports `original` and imports it into `copy`. Every row must be accepted, and every appointment
/// must come back as it was. Returns them.
fn carry_over(original: &Database, copy: &Database, context: &str) -> Vec<Appointment> {
    let mut csv = Vec::new();
    Export::of(original).unwrap().csv(&mut csv).unwrap();
    let file = Reader::new(&Timebase::of(copy).unwrap()).read(&csv[..]).unwrap();
    for (request, answer) in file.requests().zip(copy.batch(file.requests()).unwrap()) {
        assert!(answer.is_ok(), "{context}: {request:?} got {answer:?}");
    }
    copy.check().unwrap();
    let without_history = |mut appointment: Appointment| {
        (appointment.revision, appointment.booked) = (Revision(0), Seq(0));
        appointment
    };
    let [before, after] =
        [original, copy].map(|it| Vec::from_iter(everyone(it).into_values().map(without_history)));
    assert_eq!(after.len(), before.len(), "{context}");
    after.iter().zip(&before).for_each(|(after, before)| assert_eq!(after, before, "{context}"));
    let order = |it: &Database| Vec::from_iter(it.waiting().unwrap().into_iter().map(|one| one.id));
    assert_eq!(order(copy), order(original), "{context}");
    before
}

#[test]
fn everyone_keeps_their_seat_or_waits_on() {
    let mut with_lost_seats = 0;
    for seed in 0..60 {
        let original = diary(seed);
        let copy = empty_like(&original);
        let carried = carry_over(&original, &copy, &format!("seed {seed}"));
        assert_eq!(frame(&copy), frame(&original), "seed {seed}");
        with_lost_seats += carried.iter().filter(|one| one.lost_seat.is_some()).count();
    }
    assert!(with_lost_seats > 50, "{with_lost_seats}");
}

#[test]
fn the_attendees_of_a_retired_hall_and_those_beyond_the_horizon_are_carried_over() {
    let original = new_database();
    let guest = |id| Booking::at(id, 33).resource("hall");
    let requests = [
        Request::set_capacity("hall", 3),
        guest("kim").into(),
        guest("lou").places(2).into(),
        Booking::at("sits", 130).resource("ana").into(),
        Booking::at("waits", 130).resource("ana").wait(true).into(),
        Booking::at("too late", 33).resource("hall").wait(true).into(),
        Request::advance(40),
        Request::set_capacity("hall", 1),
        Request::retire_resource("hall"),
        Adjustment::new().horizon(24).into(),
    ];
    original.transaction(requests).unwrap().unwrap();
    let copy = empty_like(&original);
    assert_eq!(carry_over(&original, &copy, "").len(), 5);

    copy.transaction([Request::cancel("sits"), Request::advance(120)]).unwrap().unwrap();
    assert_eq!(copy.get("waits").unwrap().unwrap().start(), Some(Slot(130)));
}

#[test]
fn the_export_of_one_appointment_keeps_its_seat_on_a_retired_resource() {
    let (original, mut csv) = (new_database(), Vec::new());
    let requests =
        [Booking::at("kim", 33).into(), Request::advance(40), Request::retire_resource("ana")];
    original.transaction(requests).unwrap().unwrap();
    Export::of(&original).unwrap().only_appointment("kim").csv(&mut csv).unwrap();
    let copy = empty_like(&original);
    let file = Reader::new(&Timebase::of(&copy).unwrap()).read(&csv[..]).unwrap();
    copy.transaction(file.requests()).unwrap().unwrap();
    assert_eq!(seats(&copy), seats(&original));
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
