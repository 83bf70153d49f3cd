//! Any bytes as a request file, a calendar file, a time, a duration and opening hours. What parses must be usable.
//!
//! The first byte chooses the timebase, and whether the rest follows a header that is known to
//! be good.

#![no_main]

use std::io::sink;
use std::sync::LazyLock;

use libfuzzer_sys::fuzz_target;
use reslot::calendar::DateOrder;
use reslot::formats::json::ToJson;
use reslot::formats::{Export, Json, Reader, Timebase, busy_windows};
use reslot::{Booking, CalendarSettings, Hours, Request, Scheduler, Settings};

const HEADERS: [&str; 4] = [
    "",
    "id,from,to,length,resources,note,repeat,may_skip,same,hold,hold_until,past\n",
    "op;id;from;to;resource;hours;key;name;start;end;dates;lead;horizon\n",
    r#"{"op":"book","id":"a","#,
];

/// Plain slots, then zones whose clocks change by an hour, by half an hour and by a whole day.
static TIMEBASES: LazyLock<[(Timebase, Scheduler); 4]> = LazyLock::new(|| {
    let zones =
        [("America/New_York", "15m"), ("Australia/Lord_Howe", "50m"), ("Pacific/Apia", "1d")];
    let [first, second, third] = zones.map(|(zone, slot)| CalendarSettings::new(zone, slot).ok());
    [None, first, second, third].map(|calendar| {
        let mut settings = Settings::new(["a", "b"]);
        settings.calendar = calendar;
        (Timebase::new(settings.calendar.as_ref()).unwrap(), Scheduler::new(settings).unwrap())
    })
});

fuzz_target!(|input: &[u8]| {
    let Some((&choice, rest)) = input.split_first() else { return };
    let (timebase, empty) = &TIMEBASES[usize::from(choice % 4)];
    let mut timebase = timebase.clone();
    if let Some(&order) = DateOrder::ALL.get(usize::from(choice >> 6)) {
        timebase = timebase.date_order(order);
    }
    if choice & 16 == 0 {
        file(&timebase, empty, &[HEADERS[usize::from(choice >> 2 & 3)].as_bytes(), rest].concat());
    } else if choice & 32 != 0 {
        calendar_file(&timebase, rest);
    } else if let Ok(text) = str::from_utf8(rest) {
        value(&timebase, empty, text);
    }
});

fn file(timebase: &Timebase, empty: &Scheduler, bytes: &[u8]) {
    let Ok(file) = Reader::new(timebase).read(bytes) else { return };
    assert_eq!(file.requests().count(), file.len());
    let mut scheduler = empty.clone();
    for receipt in file.requests().take(20).filter_map(|it| scheduler.submit(it).ok()) {
        Json::new(timebase).receipt(sink(), &receipt).unwrap();
    }
    scheduler.check().unwrap();
    let appointments = [scheduler.schedule().list(..), scheduler.schedule().waiting()].concat();
    let (export, mut csv) = (Export::new(timebase, &appointments), Vec::new());
    export.csv(&mut csv).unwrap();
    let again = Reader::new(timebase).read(csv.as_slice()).expect("an export must import");
    assert_eq!(again.len(), appointments.len());
}

/// The bytes as the lines of an event, which may also end it and go on.
fn calendar_file(timebase: &Timebase, lines: &[u8]) {
    let Some(calendar) = timebase.calendar() else { return };
    let file =
        [&b"BEGIN:VCALENDAR\nBEGIN:VEVENT\n"[..], lines, b"\nEND:VEVENT\nEND:VCALENDAR"].concat();
    let period = calendar.window("2031-03-01", "2031-04-30").unwrap();
    let Ok(windows) = busy_windows(file.as_slice(), calendar, period) else { return };
    assert!(windows.iter().all(|&window| period.covers(window)));
    assert!(windows.is_sorted_by(|earlier, later| earlier.to < later.from));
}

fn value(timebase: &Timebase, empty: &Scheduler, text: &str) {
    let (from, to) = text.split_once('|').unwrap_or((text, text));
    let _ = timebase.parse_covering(Some(from), Some(to));
    let _ = timebase.parse_window(Some(from), Some(to)).map(|it| timebase.show_window(it));
    let _ = timebase.parse_length(text).map(|length| timebase.show_length(length));
    let _ = timebase.parse_slot(text).map(|slot| timebase.show_slot(slot));
    let _ =
        timebase.parse_time(text).map(|time| (timebase.show_time(time), time.to_json(timebase)));
    let mut scheduler = empty.clone();
    let _ = scheduler.submit(Booking::new("series", 20_000..20_002).repeat(text));
    scheduler.check().unwrap();
    if let Ok(hours) = text.parse::<Hours>() {
        assert_eq!(hours.to_string().parse::<Hours>().unwrap(), hours);
        assert!(!hours.are_misread());
        let mut scheduler = empty.clone();
        let _ = scheduler.submit(Request::set_hours(["a"], Some(hours)));
        let _ = scheduler.submit(Booking::new("alice", ..).resources(["a"]));
        scheduler.check().unwrap();
    }
}
