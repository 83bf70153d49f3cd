//! The HTML export, read as the text that it shows.

use reslot::formats::{Export, Reader, Timebase};
use reslot::{Booking, CalendarSettings, Clock, Database, Request, Resources, Settings};

/// The lines of text between the header and the waiting list, without the axis.
fn shown(export: Export<'_>) -> Vec<String> {
    let mut page = Vec::new();
    export.html(&mut page, "Diary").unwrap();
    let page = String::from_utf8(page).unwrap();
    let lines =
        page.split("<main>").nth(1).unwrap().lines().filter(|line| !line.starts_with("<time"));
    let text =
        |line: &str| line.split('<').filter_map(|part| Some(part.split_once('>')?.1)).collect();
    lines.map(text).filter(|line: &String| !line.is_empty()).collect()
}

fn clinic(rows: &str) -> Database {
    let calendar = CalendarSettings::new("Europe/Berlin", "15m").unwrap().clock(Clock::Manual);
    let calendar = calendar.hours("Mo-Fr 08:00-12:00,13:00-17:00".parse().unwrap());
    let database = Database::in_memory(Settings::new(["ana"]).calendar(calendar)).unwrap();
    let file = Reader::new(&Timebase::of(&database).unwrap()).read(rows.as_bytes()).unwrap();
    database.transaction(file.requests()).unwrap().unwrap();
    database
}

const TUESDAY: &str = "op,id,start,after,note,clients,from,to,name,hold_until
book,a,2031-03-04 09:00,30m,Check-up,Pat
book,b,2031-03-04 10:00,,,Sam,,,,2901-01-01
close,,,,,,2031-03-04 14:00,2031-03-04 16:00,training";

#[test]
fn nothing_looks_free_that_is_not() {
    let database = clinic(TUESDAY);
    let mut expected = vec![
        "Tuesday 4 March 2031",
        "ana",
        "Outside opening hours 00:00 – 08:00",
        "Check-up 09:00 – 09:15 · Pat · a",
        "Buffer 09:15 – 09:45",
        "Sam 10:00 – 10:15 · held until 2901-01-01 00:00:00 · b",
        "Outside opening hours 12:00 – 13:00",
        "Closed: training 14:00 – 16:00",
        "Outside opening hours 17:00 – 24:00",
    ];
    assert_eq!(shown(Export::of(&database).unwrap()), expected);
    expected.splice(3..5, ["Taken 09:00 – 09:45"]);
    expected[6] = "Closed 14:00 – 16:00";
    assert_eq!(shown(Export::of(&database).unwrap().only_client("Sam")), expected);
}

#[test]
fn a_closure_is_labelled_below_whoever_stays_in_it() {
    let database = clinic(
        "op,id,start,length,from,to,name\nbook,a,2031-03-04 09:00,1h\nadvance,,,,,2031-03-04 09:15\n\
         close,,,,2031-03-04 09:30,2031-03-04 12:00,leak",
    );
    let expected = ["a 09:00 – 10:00", "Closed: leak 09:30 – 10:00", "Closed: leak 10:00 – 12:00"];
    assert_eq!(shown(Export::of(&database).unwrap())[3..6], expected);
}

#[test]
fn a_period_is_drawn_whole_with_what_reaches_into_it() {
    let database = clinic(TUESDAY);
    let during = |from, to| {
        let period = database.calendar().unwrap().unwrap().window(from, to).unwrap();
        shown(Export::of(&database).unwrap().during(period))
    };
    assert_eq!(during("2031-03-04 09:30", "2031-03-04 10:00")[2..], ["Buffer 09:15 – 09:45"]);
    let short_sunday = ["Sunday 30 March 2031", "ana", "Outside opening hours 00:00 – 24:00"];
    assert_eq!(during("2031-03-30", "2031-03-30"), short_sunday);
}

#[test]
fn the_page_does_not_grow_with_the_time_between_appointments() {
    let database = clinic(&format!("{TUESDAY}\nbook,far,2931-03-06 09:00"));
    let far = database.get("far").unwrap().unwrap().slots().unwrap();
    database.submit(Request::close(Resources::All, far.to..)).unwrap().unwrap();
    let lines = shown(Export::of(&database).unwrap());
    assert!(lines[9].starts_with("Not shown: 2031-03-05 00:00 to 2931-03-06 00:00"), "{lines:?}");
    assert_eq!(lines[13..], ["far 09:00 – 09:15", "Closed from 09:15"]);

    let plain = Database::in_memory(Settings::new(["ana"])).unwrap();
    plain
        .transaction([Booking::new("a", 0..1).into(), Request::close(["ana"], 5..)])
        .unwrap()
        .unwrap();
    assert_eq!(
        shown(Export::of(&plain).unwrap()),
        ["Slots 0 to 6", "ana", "a 0 – 1", "Closed from 5"]
    );
}
