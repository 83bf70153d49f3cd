//! Each limit is accepted, survives recovery, and is refused one further on.

use reslot::limits::*;
use reslot::{
    Booking, Database, Error, Reason, Request, Reschedule, Resources, Seat, Settings, Windows,
};

use crate::behaviour::{accepted, refused, seq};

fn text(bytes: usize) -> String {
    "x".repeat(bytes)
}

#[test]
fn each_field_is_accepted_at_its_limit_and_refused_past_it() {
    fn windows(count: usize) -> Windows {
        (0..count as u64).map(|it| 2 * it..2 * it + 1).collect()
    }
    type OfSize = fn(usize) -> Request;
    let requests: [(usize, OfSize); _] = [
        (NAME_BYTES, |it| Booking::new(text(it), ..).into()),
        (NAME_BYTES, |it| Booking::new("key", ..).key(text(it))),
        (NAME_BYTES, |it| Request::add_resource(text(it))),
        (NAME_BYTES, |it| Booking::new("seat", ..).seat(Seat::new(text(it), 0)).into()),
        (NOTE_BYTES, |it| Booking::new("note", ..).note(text(it)).into()),
        (NOTE_BYTES, |it| Reschedule::new("key").note(text(it)).into()),
        (WINDOWS, |it| Booking::new("windows", windows(it)).into()),
        (WINDOWS, |it| Reschedule::new("key").windows(windows(it)).into()),
        (RESOURCES, |it| Booking::new("resources", ..).resources(vec!["1"; it]).into()),
        (LENGTH as usize, |it| Booking::new("length", ..).length(it as u64).into()),
        (LENGTH as usize, |it| Reschedule::new("note").length(it as u64).into()),
        (NAME_BYTES, |size| Request::set_group("g".repeat(size), "1")),
        (NAME_BYTES, |size| Booking::new("client", ..).clients([text(size)]).into()),
        (CLIENTS, |size| {
            Booking::new("clients", ..).clients((0..size).map(|number| number.to_string())).into()
        }),
        (ALSO, |size| {
            (0..size)
                .fold(Booking::new("also", ..), |booking, _| booking.also(Resources::All))
                .into()
        }),
        (LENGTH as usize, |size| Booking::new("before", ..).before(size as u64).into()),
        (LENGTH as usize, |size| Booking::new("after", ..).after(size as u64).into()),
        (LENGTH as usize, |size| Booking::new("step", ..).step(size as u64).into()),
        (LENGTH as usize, |size| Reschedule::new("step").offset(size as u64).into()),
        (OCCURRENCES, |size| {
            Booking::new("series", 1 << 40..(1 << 40) + 1).repeat(format!("COUNT={size}")).into()
        }),
        (NAME_BYTES, |size| Request::close_named(text(size), "2", 1 << 41..1 << 42)),
        (CLOSURES, |size| {
            Request::set_closures("busy", "2", 1 << 41.., vec![1 << 41..1 << 42; size])
        }),
        (PLACES as usize, |size| Request::set_capacity("1", size as u32)),
        (PLACES as usize, |size| Booking::new("places", ..).places(size as u32).into()),
    ];
    let directory = tempfile::tempdir().unwrap();
    let database = Database::create(&directory, Settings::numbered(ALSO + 1)).unwrap();
    for (limit, request) in requests {
        let refusal = database.submit(request(limit + 1)).unwrap().unwrap_err();
        assert_eq!(refusal.reason, Reason::OverLimit);
        assert!(refusal.message.ends_with(&format!("the limit is {limit}")), "{refusal}");
        accepted(database.submit(request(limit)));
        // This recovers from the log, and compares.
        database.check().unwrap();
    }
    database.snapshot().unwrap();
    database.check().unwrap();
}

#[test]
fn resources_count_when_retired_too() {
    let directory = tempfile::tempdir().unwrap();
    let too_many = Database::create(&directory, Settings::numbered(usize::MAX));
    assert!(matches!(too_many, Err(Error::Invalid(_))));
    let database = Database::create(&directory, Settings::numbered(RESOURCES - 1)).unwrap();
    accepted(database.submit(Request::add_resource("last")));
    accepted(database.submit(Request::retire_resource("1")));
    assert_eq!(refused(database.submit(Request::add_resource("more"))), Reason::OverLimit);
    accepted(database.book(Booking::new("alice", 0..9).resources(["last"])));
    accepted(database.submit(Request::close(Resources::All, 0..5)));
    database.snapshot().unwrap();
    database.check().unwrap();
}

#[test]
fn an_endless_transaction_is_refused() {
    let database = Database::in_memory(Settings::numbered(1)).unwrap();
    let bookings = || (0u64..).map(|it| Booking::new(it.to_string(), it..it + 1));
    let aborted = database.transaction(bookings()).unwrap().unwrap_err();
    assert_eq!((aborted.index, aborted.refusal.reason), (TRANSACTION_REQUESTS, Reason::OverLimit));
    assert_eq!(database.preview_transaction(bookings()).unwrap(), Err(aborted));
    let longest = || bookings().take(TRANSACTION_REQUESTS);
    let shown = database.preview_transaction(longest()).unwrap().unwrap();
    assert_eq!(seq(&database), 0);
    assert_eq!(database.transaction(longest()).unwrap(), Ok(shown));
    assert_eq!(seq(&database), TRANSACTION_REQUESTS as u64);
    database.check().unwrap();
}

#[test]
fn the_largest_transaction_goes_through_recovery() {
    let (name, note, directory) = (text(250), text(NOTE_BYTES), tempfile::tempdir().unwrap());
    let booking = |it: u64| Booking::new(it.to_string(), it..it + 1).note(&note);
    let bookings = |count| (0..count as u64).map(|it| booking(it).resources([&name; 42]));
    let options = reslot::Options::new().snapshot_every(u64::MAX);
    let database = options.create(&directory, Settings::new([&name])).unwrap();

    let aborted = database.transaction(bookings(TRANSACTION_REQUESTS)).unwrap().unwrap_err();
    assert_eq!((aborted.refusal.reason, seq(&database)), (Reason::OverLimit, 0));
    let count = aborted.index;
    assert!(count * (NOTE_BYTES + 42 * 250) > TRANSACTION_BYTES / 100 * 99, "{count}");
    database.transaction(bookings(count)).unwrap().unwrap();
    database.close().unwrap();

    let database = options.open(&directory).unwrap();
    assert_eq!(database.recovery().replayed, count as u64);
    assert_eq!(database.get((count - 1).to_string()).unwrap().unwrap().note, note);
}

#[cfg(feature = "formats")]
#[test]
fn lines_hours_and_years_have_limits() {
    use reslot::formats::{Reader, Timebase};

    let read = |bytes: usize| {
        let file = format!("id,from,to,ignored\na,1,2,{}\n", text(bytes - 6));
        Reader::new(&Timebase::slots()).read(file.as_bytes()).map(|file| file.len())
    };
    assert_eq!(read(LINE_BYTES).unwrap(), 1);
    assert!(read(LINE_BYTES + 1).unwrap_err().to_string().contains("line 2"));

    // Rules of 15 and of 16 bytes add up to any large size.
    let hours = |bytes: usize| {
        let spaced = (bytes + 1) % 15;
        let tight = (bytes + 1 - 16 * spaced) / 15;
        let rules = "Mo 09:00-17:00; ".repeat(spaced) + &"Tu 09:00-17:00;".repeat(tight);
        rules[..bytes].parse::<reslot::Hours>()
    };
    hours(HOURS_BYTES).unwrap();
    assert!(hours(HOURS_BYTES + 1).unwrap_err().to_string().contains(&HOURS_BYTES.to_string()));

    let settings = reslot::CalendarSettings::new("UTC", "1d").unwrap();
    let calendar = reslot::calendar::Calendar::new(&settings).unwrap();
    for (inside, outside) in [("1970-01-01", "1969-12-30"), ("2999-12-31", "3000-01-02")] {
        calendar.slot(inside).unwrap();
        assert!(calendar.slot(outside).unwrap_err().to_string().contains("1970 to 2999"));
    }
}
