//! Exports of a database, read by an independent parser or imported again.

use reslot::formats::{Export, Reader, Timebase};
use reslot::{
    Appointment, Booking, CalendarSettings, Clock, Database, Request, Reschedule, Seat, Settings,
    Window,
};

/// The named properties of each event, after checking the shape of every line.
pub fn events(text: &str, names: &[&str]) -> Vec<Vec<String>> {
    assert!(text.ends_with("\r\n"));
    assert!(text.split("\r\n").all(|line| line.len() <= 75 && !line.contains(['\r', '\n'])));
    let unfolded = icalendar::parser::unfold(text);
    let events = icalendar::parser::read_calendar(&unfolded).unwrap().components;
    let property = |event: &icalendar::parser::Component<'_>, name| {
        event.properties.iter().find(|it| it.name.as_str() == name).unwrap().val.to_string()
    };
    assert!(!events.is_empty(), "a calendar must have a component");
    events
        .iter()
        .filter(|component| component.name == "VEVENT")
        .map(|event| names.iter().map(|&name| property(event, name)).collect())
        .collect()
}

fn calendar_of(export: Export<'_>, names: &[&str]) -> Vec<Vec<String>> {
    let mut bytes = Vec::new();
    export.icalendar(&mut bytes).unwrap();
    events(&String::from_utf8(bytes).unwrap(), names)
}

fn hotel(clock: Clock) -> Settings {
    let nights = CalendarSettings::new("America/Chicago", "1d").unwrap();
    Settings::new(["east", "west"]).calendar(nights.clock(clock))
}

fn run<const N: usize>(database: &Database, requests: [Request; N]) {
    database.transaction(requests).unwrap().unwrap();
}

fn nights(database: &Database, from: &str, to: &str) -> Window {
    database.calendar().unwrap().unwrap().window(from, to).unwrap()
}

#[test]
fn notes_survive_folding() {
    let database = Database::in_memory(hotel(Clock::Manual)).unwrap();
    let mut random = fastrand::Rng::with_seed(1);
    let mut character = || random.choice(['a', ',', ';', '\n', ':', 'é', '😀']).unwrap();
    let notes: Vec<String> = (1..=400).map(|it| (0..it).map(|_| character()).collect()).collect();
    for (index, note) in notes.iter().enumerate() {
        let booking = Booking::new(index.to_string(), ..).resources(["east"]).note(note);
        run(&database, [booking.into()]);
    }
    assert_eq!(calendar_of(Export::of(&database).unwrap(), &["DESCRIPTION"]).concat(), notes);
}

#[test]
fn every_appointment_has_a_uid_of_its_own_for_life() {
    let database = Database::in_memory(hotel(Clock::Manual)).unwrap();
    let night = nights(&database, "2027-03-14", "2027-03-15");
    let later = nights(&database, "2027-06-01", "2027-07-01");
    let weekly = || Booking::new("a", night).repeat("FREQ=WEEKLY;COUNT=3");
    let shown = |export: Export<'_>| {
        let events = calendar_of(export, &["X-RESLOT-ID", "UID", "STATUS"]);
        let identity = format!("{}-", database.id());
        let mut lines: Vec<_> =
            events.iter().map(|event| event.join(" ").replace(&identity, "")).collect();
        lines.sort();
        lines
    };
    let all = || Export::of(&database).unwrap();
    run(
        &database,
        [
            weekly().into(),
            Booking::new("extra", later).series("a").into(),
            Booking::new("room#2", later).into(),
        ],
    );
    let others = ["extra 2@reslot CONFIRMED", "room#2 3@reslot CONFIRMED"];
    let series = ["a#1 1@reslot CONFIRMED", "a#2 1-2@reslot CONFIRMED", "a#3 1-3@reslot CONFIRMED"];
    assert_eq!(shown(all()), [&series[..], &others].concat());

    run(&database, [Request::cancel("a#1"), Reschedule::new("a#2").resources(["west"]).into()]);
    assert_eq!(shown(all().only_appointment("a#2")), ["a#2 1-2@reslot CONFIRMED"]);
    assert!(shown(all().only_resource("east")).contains(&"a#2 1-2@reslot CANCELLED".into()));

    run(&database, [Request::cancel("a"), weekly().into()]);
    assert_eq!(
        shown(all())[..6],
        [
            "a#1 1@reslot CANCELLED",
            "a#1 7@reslot CONFIRMED",
            "a#2 1-2@reslot CANCELLED",
            "a#2 7-2@reslot CONFIRMED",
            "a#3 1-3@reslot CANCELLED",
            "a#3 7-3@reslot CONFIRMED",
        ]
    );
}

#[test]
fn a_resource_cancels_whoever_has_left_it() {
    let database = Database::in_memory(hotel(Clock::Manual)).unwrap();
    let night = nights(&database, "2027-03-14", "2027-03-15");
    let shown = |resource| {
        let export = Export::of(&database).unwrap().only_resource(resource);
        let events = calendar_of(export, &["SUMMARY", "SEQUENCE", "STATUS", "DTSTART"]);
        events.iter().map(|event| event.join(" ")).collect::<Vec<_>>()
    };
    run(&database, [Booking::new("a", night).into()]);
    run(&database, [Booking::new("b", night).resources(["east"]).into()]);
    assert_eq!(shown("east"), ["b 0 CONFIRMED 20270314", "a 1 CANCELLED 20270314"]);
    assert_eq!(shown("west"), ["a 1 CONFIRMED 20270314"]);

    run(&database, [Request::cancel("b"), Reschedule::new("a").resources(["east"]).into()]);
    assert_eq!(shown("east"), ["a 2 CONFIRMED 20270314", "b 1 CANCELLED 20270314"]);
    assert_eq!(shown("west"), ["a 2 CANCELLED 20270314"]);

    // The new `a` has never been in the west.
    run(&database, [Request::cancel("a"), Booking::new("a", night).into()]);
    assert_eq!(shown("west"), ["a 3 CANCELLED 20270314"]);
    assert!(Export::of(&database).unwrap().only_resource("north").csv(Vec::new()).is_err());
}

#[test]
fn a_lost_seat_stays_cancelled_whatever_happens_while_waiting() {
    let database = Database::in_memory(hotel(Clock::Manual)).unwrap();
    let first = nights(&database, "2027-03-14", "2027-03-15");
    let second = nights(&database, "2027-03-15", "2027-03-16");
    run(&database, [Booking::new("a", first).into()]);
    let close = Request::close(["east", "west"], ..);
    for request in [close, Reschedule::new("a").windows(second).into(), Request::cancel("a")] {
        run(&database, [request]);
        let shown = calendar_of(Export::of(&database).unwrap(), &["STATUS", "DTSTART"]);
        assert_eq!(shown, [["CANCELLED", "20270314"]]);
    }
}

#[test]
fn cancellations_last_as_long_as_the_feed() {
    let database = Database::in_memory(hotel(Clock::Manual).retention(2)).unwrap();
    let night = nights(&database, "2027-03-14", "2027-03-15");
    for id in ["a", "b"] {
        run(&database, [Booking::new(id, night).into(), Request::cancel(id)]);
    }
    run(&database, [Booking::new("c", night).into()]);
    let shown = calendar_of(Export::of(&database).unwrap(), &["SUMMARY", "STATUS"]);
    assert_eq!(shown, [["c", "CONFIRMED"], ["b", "CANCELLED"]]);
}

#[test]
fn one_appointments_file_has_all_that_the_feed_tells_of_its_id() {
    let database = Database::in_memory(hotel(Clock::Manual).retention(100)).unwrap();
    let night = nights(&database, "2027-03-14", "2027-03-15");
    let of_a = || Export::of(&database).unwrap().only_appointment("a");
    let shown = |export| calendar_of(export, &["STATUS", "LOCATION"]).concat().join(" ");
    let pass = |count| (0..count).for_each(|_| run(&database, [Request::reopen(["east"], night)]));
    run(&database, [Booking::new("ab", night).into(), Request::cancel("ab")]);
    run(&database, [Booking::new("a", night).into()]);
    assert_eq!(shown(of_a()), "CONFIRMED east");
    run(&database, [Booking::new("b", night).resources(["east"]).into()]);
    assert_eq!(shown(of_a().only_resource("east")), "CANCELLED east");
    run(&database, [Request::cancel("a")]);
    pass(99);
    assert_eq!(shown(of_a()), "CANCELLED west");
    pass(1);
    assert!(of_a().icalendar(Vec::new()).is_err());
}

#[test]
fn the_title_is_the_note_and_a_period_may_have_no_events() {
    let database = Database::in_memory(hotel(Clock::Manual)).unwrap();
    let stay = nights(&database, "2027-03-14", "2027-03-16");
    let later = nights(&database, "2027-03-16", "2027-03-17");
    run(
        &database,
        [
            Booking::new("a", stay).length(2).note("Pat, two nights").into(),
            Booking::new("b", later).into(),
        ],
    );
    let shown = |from, to| {
        let export = Export::of(&database).unwrap().during(nights(&database, from, to));
        calendar_of(export, &["SUMMARY", "X-RESLOT-ID"]).concat()
    };
    assert_eq!(shown("2027-03-15", "2027-03-16"), ["Pat, two nights", "a"]);
    assert_eq!(shown("2027-03-16", "2027-03-20"), ["b", "b"]);
    assert!(shown("2027-04-01", "2027-04-02").is_empty());
}

#[test]
fn a_period_keeps_what_overlaps_it_and_cuts_closures() {
    let database = Database::in_memory(Settings::numbered(1)).unwrap();
    let waits = |id, window| Booking::new(id, window).wait(true).into();
    let seated = [Booking::new("out", 0..1).into(), Booking::new("in", 1..4).length(3).into()];
    run(&database, seated);
    run(&database, [Request::close(["1"], 5..20), waits("soon", 5..7), waits("late", 9..12)]);
    let mut csv = Vec::new();
    Export::of(&database).unwrap().during(3..8).csv(&mut csv).unwrap();
    let file = Reader::new(&Timebase::slots()).read(&csv[..]).unwrap();
    let kept = Booking::new("in", 1..4).length(3).seat(Seat::new("1", 1));
    let waiting = Booking::new("soon", 5..7).wait(true).as_is(true);
    assert_eq!(
        file.requests().collect::<Vec<_>>(),
        [kept.into(), Request::close(["1"], 5..8), waiting.into()]
    );
}

fn import(from: &Database, settings: Settings) -> Database {
    let (copy, mut csv) = (Database::in_memory(settings).unwrap(), Vec::new());
    Export::of(from).unwrap().csv(&mut csv).unwrap();
    let file = Reader::new(&Timebase::of(&copy).unwrap()).read(&csv[..]).unwrap();
    for answer in copy.batch(file.requests()).unwrap() {
        answer.unwrap();
    }
    copy
}

/// Everything that a CSV export carries.
fn diary(database: &Database) -> String {
    let everyone = [database.list(..).unwrap(), database.waiting().unwrap()].concat();
    let terms = everyone.into_iter().map(|mut appointment| {
        (appointment.revision, appointment.booked) = Default::default();
        format!("{appointment:?}\n")
    });
    let frame = database.read(|schedule| {
        let opened = schedule.extra_hours("ana", ..);
        format!(
            "{:?}\n{:?}\n{:?}\n{opened:?}",
            schedule.settings(),
            schedule.closures(..),
            schedule.groups()
        )
    });
    terms.chain([frame.unwrap()]).collect()
}

#[test]
fn csv_carries_all_that_a_front_desk_has_done() {
    let calendar = CalendarSettings::new("Europe/Berlin", "30m").unwrap().clock(Clock::Manual);
    let calendar = calendar.hours("Mo-Fr 09:00-17:00; PH off".parse().unwrap());
    let settings = Settings::new(["ana", "ben", "room"]).calendar(calendar);
    let database = Database::in_memory(settings.clone()).unwrap();
    let day = r#"
        {"op":"add-resource","resources":"locum"}
        {"op":"set-group","group":"doctors","resources":"ana,ben,locum"}
        {"op":"set-capacity","resources":"room","capacity":3}
        {"op":"set-holidays","dates":"2031-03-06"}
        {"id":"cover","start":"2031-03-03 10:00","resource":"locum"}
        {"id":"far","start":"2031-09-01 10:00","resources":"ana,locum","also":"room","after":"30m"}
        {"id":"yoga","start":"2031-03-04 11:00","resource":"room","places":2,"repeat":"FREQ=WEEKLY;COUNT=3"}
        {"op":"advance","to":"2031-03-04 09:10"}
        {"op":"retire-resource","resources":"locum"}
        {"op":"adjust","lead":"4h","horizon":"30d"}
        {"id":"night","start":"2031-03-03 22:00","resource":"ben","past":true}
        {"id":"pain","start":"2031-03-04 10:00","resources":"doctors","urgent":true,"clients":"Pat"}
        {"id":"basket","start":"2031-03-05 10:00","resource":"ben","hold":"10m"}
        {"op":"open","resources":"ana","from":"2031-03-08 09:00","to":"2031-03-08 12:00"}
        {"id":"saturday","start":"2031-03-08 09:00","step":"1h"}
        {"op":"close","name":"leave","resources":"ana","from":"2031-03-10","to":"2031-03-14"}
        {"op":"close","name":"=works","from":"2031-03-12","to":"2031-03-12"}
        {"id":"waits","from":"2031-03-05 10:00","to":"2031-03-05 10:30","resource":"ben","wait":true}"#;
    let file = Reader::new(&Timebase::of(&database).unwrap()).read(day.as_bytes()).unwrap();
    database.transaction(file.requests()).unwrap().unwrap();
    let copy = import(&database, settings);
    assert_eq!(diary(&copy), diary(&database));

    let status =
        |id| calendar_of(Export::of(&copy).unwrap().only_appointment(id), &["STATUS"]).concat();
    assert_eq!([status("basket"), status("yoga#2")], [["TENTATIVE"], ["CONFIRMED"]]);
    let later = copy.calendar().unwrap().unwrap().slot("2031-03-04 09:30").unwrap();
    run(&copy, [Request::advance(later), Request::cancel("yoga")]);
    assert_eq!([status("basket"), status("yoga#2")], [["CANCELLED"], ["CANCELLED"]]);
}

fn seats(database: &Database) -> Vec<String> {
    let everyone = [database.list(..).unwrap(), database.waiting().unwrap()].concat();
    let seat = |it: &Appointment| format!("{} {:?} {}", it.id, it.seat, it.pinned);
    everyone.iter().map(seat).collect()
}

#[test]
fn csv_carries_the_clock_closures_and_those_who_wait() {
    let database = Database::in_memory(Settings::numbered(1)).unwrap();
    run(
        &database,
        [
            Booking::new("begun", 2..5).length(3).into(),
            Booking::new("pinned", 5..20).pinned(true).into(),
            Request::advance(3),
            Request::close(["1"], 3..8),
            Booking::new("waits", 0..8).wait(true).into(),
            Booking::new("later", 0..20).into(),
        ],
    );
    assert_eq!(database.waiting().unwrap().len(), 2);
    let copy = import(&database, Settings::numbered(1));
    assert_eq!(seats(&copy), seats(&database));
    for either in [&database, &copy] {
        run(either, [Request::reopen(["1"], 3..8)]);
    }
    assert_eq!(seats(&copy), seats(&database));
}

#[test]
fn what_has_passed_since_the_last_request_imports_too() {
    let database = Database::in_memory(hotel(Clock::Manual)).unwrap();
    let (past, closed) = (
        nights(&database, "2001-03-14", "2001-03-15"),
        nights(&database, "2001-04-01", "2001-04-02"),
    );
    run(&database, [Request::close(["east"], closed), Booking::new("old", past).into()]);
    assert_eq!(seats(&import(&database, hotel(Clock::System))), seats(&database));
}

#[test]
fn the_system_clock_admits_the_past_only_into_a_new_database() {
    let database = Database::in_memory(hotel(Clock::System)).unwrap();
    let past = nights(&database, "2001-03-14", "2001-03-20");
    let exact = |id, start| Booking::new(id, past).seat(Seat::new("east", start));
    let reason = |booking| database.book(booking).unwrap().unwrap_err().reason.name();
    run(&database, [Request::set_hours(["west"], Some("off".parse().unwrap()))]);
    run(&database, [exact("old", past.from).into()]);
    assert_eq!(reason(exact("taken", past.from)), "past");
    assert_eq!(reason(Booking::new("anywhere", past)), "past");

    let future = nights(&database, "2901-03-14", "2901-03-15");
    run(&database, [Booking::new("new", future).into()]);
    run(&database, [Booking::new("waits", future).wait(true).into()]);
    assert_eq!(reason(exact("late", past.from.saturating_add(1))), "past");
    assert_eq!(seats(&import(&database, hotel(Clock::System))), seats(&database));
}
