//! A field that would narrow a request is never dropped, so the wider thing is never done.
//! The library's own tests walk through every pair of request and field.

use reslot::formats::json::{self, ToJson};
use reslot::formats::{Reader, Timebase};
use reslot::{Booking, Database, Reason, Request, Settings};

fn read(lines: &str) -> Result<Vec<Request>, String> {
    let file = Reader::new(&Timebase::slots()).read(lines.as_bytes());
    file.map(|file| file.requests().collect()).map_err(|error| error.to_string())
}

#[test]
fn a_field_that_is_not_honoured_is_a_bad_row() {
    for (op, others, field, value) in [
        ("set-capacity", r#""capacity":2,"to":11"#, "from", "9"),
        ("set-hours", r#""hours":"24/7","to":11"#, "from", "9"),
        ("retire-resource", r#""resources":"ana""#, "from", "9"),
        ("add-resource", r#""resources":"cy""#, "from", "9"),
        ("add-resource", r#""resources":"cy""#, "capacity", "4"),
        ("close", r#""from":9,"to":11"#, "places", "1"),
        ("close", r#""from":9,"to":11"#, "repeat", "INTERVAL=24;COUNT=5"),
        ("close", r#""from":9,"to":11"#, "clients", "pat"),
        ("adjust", r#""notice":2"#, "resources", "ana"),
        ("adjust", r#""max_moves":0"#, "id", "al"),
        ("purge", r#""to":9"#, "resources", "ana"),
        ("purge", r#""to":9"#, "from", "5"),
        ("confirm", r#""id":"al""#, "places", "2"),
        ("pin", r#""id":"al""#, "start", "9"),
        ("cancel", r#""id":"yoga""#, "to", "9"),
        ("cancel", r#""id":"yoga""#, "repeat", "INTERVAL=20;COUNT=2"),
        ("cancel", r#""id":"yoga","from":10"#, "repeat", "INTERVAL=20;COUNT=2"),
        ("cancel", r#""id":"yoga","from":10"#, "also", "lab"),
        ("book", r#""id":"al","from":9,"to":17"#, "group", "doctors"),
        ("book", r#""id":"al","from":9,"to":17"#, "end", "12"),
        ("book", r#""id":"al","start":9,"also":"lab""#, "seat_also", "lab"),
        (
            "book",
            r#""id":"al","from":9,"to":17,"resource":"ana","start":9,"length":1"#,
            "end",
            "12",
        ),
    ] {
        let error = read(&format!(r#"{{"op":"{op}",{others},"{field}":"{value}"}}"#)).unwrap_err();
        let expected = format!("line 1: `{field}`: this `{op}` cannot take {value:?}: ");
        assert!(error.starts_with(&expected), "{error}");
    }
}

#[test]
fn a_comment_a_label_and_an_empty_check_box_are_harmless() {
    let table = "op,id,from,to,resources,pinned,wait,note\nclose,7,9,11,ana,FALSE,FALSE,dentist";
    assert_eq!(read(table).unwrap(), [Request::close(["ana"], 9..11)]);
}

#[test]
fn the_end_of_a_seat_gives_the_length() {
    let booking = Booking::new("al", 9..17).seat(reslot::Seat::new("ana", 10)).length(3);
    assert_eq!(read("id,from,to,resource,start,end\nal,9,17,ana,10,13").unwrap(), [booking.into()]);
}

const PARTY: &str = r#""id":"party","from":10,"to":30,"length":4,"places":6,"clients":["kim","lou"],"resources":["hall"],"also":[["lab"]],"note":"cake""#;
const SERIES: &str =
    r#""id":"yoga","from":40,"to":60,"resources":["staff"],"repeat":"INTERVAL=10;COUNT=4""#;

/// A party in the hall from 10 to 14, and a series with Ana at 40, 50 and 70, and with Ben at 60.
fn diary() -> Database {
    let database = Database::in_memory(Settings::new(["ana", "ben", "hall", "lab"])).unwrap();
    let setup = [
        Request::set_capacity(["hall"], 10),
        Request::set_group("staff", ["ana", "ben"]),
        Request::close(["ana"], 60..61),
    ];
    let bookings = read(&format!("{{{PARTY}}}{{{SERIES}}}")).unwrap();
    database.transaction(setup.into_iter().chain(bookings)).unwrap().unwrap();
    database
}

/// A cancellation with these members, after a journey through its JSON form.
fn cancellation(members: &str) -> Request {
    let timebase = Timebase::slots();
    let form: json::Request =
        serde_json::from_str(&format!(r#"{{"op":"cancel",{members}}}"#)).unwrap();
    form.resolve(&timebase).unwrap().to_json(&timebase).resolve(&timebase).unwrap()
}

#[test]
fn a_cancellation_may_repeat_its_booking() {
    for (members, left) in [
        (PARTY, 4),
        (r#""id":"party","start":10,"end":14,"resource":"hall""#, 4),
        // The party may have been elsewhere when this row was written.
        (r#""id":"party","start":20,"end":24,"resource":"ben""#, 4),
        (r#""id":"party","from":0,"to":0,"length":0,"places":0"#, 4),
        (r#""id":"party","from":10"#, 4),
        (r#""id":"party","windows":"0..2,9..15""#, 4),
        (SERIES, 1),
        (r#""id":"yoga","start":40,"repeat":"INTERVAL=10;COUNT=4""#, 1),
        (r#""id":"yoga","from":40,"to":41,"repeat":"INTERVAL=5;COUNT=9""#, 1),
        (r#""id":"yoga","windows":"40..51,60..71""#, 1),
        (r#""id":"yoga","start":40"#, 1),
        (r#""id":"yoga","from":0,"to":100"#, 1),
        (r#""id":"yoga","from":55"#, 3),
    ] {
        let database = diary();
        database.submit(cancellation(members)).unwrap().expect(members);
        assert_eq!(database.list(..).unwrap().len(), left, "{members}");
    }
    assert_eq!(cancellation(PARTY), Request::cancel("party"));
}

#[test]
fn a_cancellation_of_a_part_is_refused() {
    let database = diary();
    for (members, cause) in [
        (r#""id":"party","places":2"#, "has `places` 6 and not 2"),
        (r#""id":"party","clients":"kim""#, "has the client \"lou\""),
        (r#""id":"party","resources":"lab""#, "has more resources"),
        (r#""id":"party","length":1"#, "is longer than `length`"),
        (r#""id":"party","from":12,"to":14"#, "more than the time that is given"),
        (r#""id":"party","start":12,"end":14"#, "more than the time that is given"),
        (r#""id":"party","start":12"#, "more than the time that is given"),
        (r#""id":"party","from":12,"to":20"#, "more than the time that is given"),
        (r#""id":"party","start":5,"end":12"#, "more than the time that is given"),
        (r#""id":"party","start":8,"length":4"#, "more than the time that is given"),
        (r#""id":"party","windows":"10..11,13..14""#, "more than the time that is given"),
        (r#""id":"yoga","windows":"40..41,70..71""#, "has occurrences outside the time"),
        (r#""id":"yoga","from":40,"to":41,"repeat":"INTERVAL=10;COUNT=2""#, "outside the time"),
        (r#""id":"yoga","start":40,"repeat":"INTERVAL=20;COUNT=4""#, "outside the time"),
        (r#""id":"yoga","start":40,"repeat":"weekly""#, "cannot be matched with `repeat`"),
        (r#""id":"party","from":12"#, "starts before `from`"),
        (r#""id":"yoga","from":50,"to":61"#, "has occurrences outside the time"),
        (r#""id":"yoga","from":40,"to":55"#, "has occurrences outside the time"),
        (r#""id":"yoga","start":60"#, "has occurrences outside the time"),
        (r#""id":"yoga","resources":"ben""#, "has occurrences on other resources"),
        (r#""id":"yoga","from":50,"places":2"#, "has `places` 1 and not 2"),
    ] {
        let refusal = database.submit(cancellation(members)).unwrap().expect_err(members);
        assert_eq!(refusal.reason, Reason::Invalid);
        assert!(refusal.message.contains(cause), "{members}: {refusal}");
    }
    assert_eq!(database.list(..).unwrap().len(), 5);
}

#[test]
fn a_part_of_a_party_is_found_before_any_row_runs() {
    let database = diary();
    let check = |rows: &str| {
        let text = format!("op,id,from,to,places\n{rows}");
        let file = Reader::new(&Timebase::slots()).read(text.as_bytes()).unwrap();
        file.check_against(&database).map_err(|error| error.to_string())
    };
    let in_database = check("book,a,0,1,\ncancel,party,,,2").unwrap_err();
    assert!(in_database.starts_with("line 3: \"party\" has `places` 6 and not 2"), "{in_database}");
    let in_file = check("book,a,0,1,4\ncancel,a,0,1,3").unwrap_err();
    assert!(in_file.starts_with("line 3: \"a\" has `places` 4 and not 3"), "{in_file}");
    // The booking that counts is the one that is accepted.
    assert_eq!(check("book,a,10,11,12\nbook,a,10,11,4\ncancel,a,10,11,4\ncancel,gone,,,2"), Ok(()));
    assert_eq!(database.list(..).unwrap().len(), 5);
}

#[test]
fn the_booking_of_a_series_cancels_it_after_an_occurrence_was_rescheduled() {
    let database = diary();
    let moved = read(r#"{"op":"reschedule","id":"yoga#4","start":200}"#).unwrap();
    database.transaction(moved).unwrap().unwrap();
    let fewer = SERIES.replace("COUNT=4", "COUNT=3");
    database.submit(cancellation(&fewer)).unwrap().unwrap_err();
    database.submit(cancellation(SERIES)).unwrap().unwrap();
    assert_eq!(database.list(..).unwrap().len(), 1);
}
