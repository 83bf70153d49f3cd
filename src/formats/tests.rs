//! Output, checked by independent parsers. Only the crate can build answers and appointments.

use super::{Export, Json, Reader, Timebase};
use crate::model::Request;
use crate::model::*;

const AWKWARD: [&str; 12] = [
    "=1+1",
    "'=1",
    "'",
    "-5",
    "@a",
    " =padded ",
    "\t",
    "a,b;c|d",
    "\"é\"\r\n😀",
    "*",
    "[x",
    "<b>&amp;",
];

fn timebase(slot: &str) -> Timebase {
    Timebase::new(Some(&CalendarSettings::new("America/Chicago", slot).unwrap())).unwrap()
}

fn appointment(booking: Booking, booked: u64) -> Appointment {
    let Booking { id, windows, length, resources, pinned, prefer, max_moves, note, seat, .. } =
        booking;
    let (lost_seat, revision, booked) = (None, Revision(0), Seq(booked));
    Appointment {
        id,
        seat,
        lost_seat,
        length,
        windows,
        resources,
        pinned,
        prefer,
        max_moves,
        note,
        revision,
        booked,
        clients: Vec::new(),
        also: Vec::new(),
        also_from: Vec::new(),
        before: Length(0),
        after: Length(0),
        places: 1,
        step: Length::ONE,
        offset: Length(0),
        hold_until: None,
        series: None,
        urgent: false,
    }
}

fn seated(id: &str, start: Slot) -> Appointment {
    appointment(Booking::new(id, ..).seat(Seat::new("ana", start)), 1)
}

fn receipt(seq: u64, op: Op) -> Receipt {
    Receipt { op, ..Receipt::new(Seq(seq), &Request::purge(0)) }
}

fn written<E: std::fmt::Debug>(write: impl FnOnce(&mut Vec<u8>) -> Result<(), E>) -> String {
    let mut out = Vec::new();
    write(&mut out).unwrap();
    String::from_utf8(out).unwrap()
}

#[test]
fn answers_have_their_documented_shape() {
    let slots = Timebase::slots();
    let shown =
        |op, answer| written(|out| Json::new(&slots).answer(out, op, Some(&"d".into()), &answer));
    let (seat, revision) = (Seat::new("2", 12), Revision(1));
    let moved = Move {
        id: "b".into(),
        from: seat.clone(),
        to: Seat::new("1", 13),
        from_also: Vec::new(),
        to_also: Vec::new(),
        revision,
    };
    let placement =
        vec![Placement { id: "c".into(), seat: seat.clone(), also: Vec::new(), revision }];
    let (id, via) = (Some("c".into()), Some(Via::Chain));
    let receipts = [
        Receipt { id, via, placed: Some(seat.clone()), moves: vec![moved], ..receipt(7, Op::Book) },
        receipt(8, Op::Book),
        Receipt { unplaced: placement.clone(), ..receipt(9, Op::Close) },
        Receipt { promoted: placement, ..receipt(10, Op::Reopen) },
    ];
    let mut lines: String = receipts.into_iter().map(|it| shown(it.op, Ok(it))).collect();
    let full = Refusal::new(Reason::Full { stretch: Window::new(3, 5), closed: false }, "no");
    lines += &shown(Op::Book, Err(Refusal { alternatives: vec![seat], ..full }));
    let expected = r#"{"status":"ok","seq":7,"op":"book","id":"c","via":"chain","placed":{"resource":"2","start":12},"moves":[{"id":"b","from":{"resource":"2","start":12},"to":{"resource":"1","start":13},"revision":1}]}
{"status":"ok","seq":8,"op":"book","placed":null,"moves":[]}
{"status":"ok","seq":9,"op":"close","moves":[],"unplaced":["c"]}
{"status":"ok","seq":10,"op":"reopen","moves":[],"promoted":[{"id":"c","placed":{"resource":"2","start":12},"revision":1}]}
{"status":"refused","op":"book","id":"d","reason":"full","message":"no","stretch":{"from":3,"to":5},"alternatives":[{"resource":"2","start":12}]}
"#;
    assert_eq!(lines, expected);
}

#[test]
fn json_times_carry_their_offset() {
    let hours = timebase("1h");
    let night = seated("a", hours.parse_slot("2027-03-14 01:00").unwrap());
    let line = written(|out| Json::new(&hours).appointment(out, &night));
    let start = r#"{"id":"a","resource":"ana","start":"2027-03-14T01:00:00-06:00","end":"2027-03-14T03:00:00-05:00","revision":0,"#;
    assert!(line.starts_with(start), "{line}");
}

#[test]
fn exported_csv_reads_back_and_holds_no_formula() {
    for timebase in [Timebase::slots(), timebase("30m"), timebase("50m"), timebase("1d")] {
        let first = timebase.parse_slot("2027-11-07").unwrap_or(Slot(1 << 60));
        let bookings = (0..).zip(AWKWARD).map(|(index, text)| {
            let window = Window::at(first.saturating_add(index), 100);
            let booking = Booking::new(text, window).note(text).length(index * 7 + 1);
            let booking = match index % 3 {
                0 => booking.or(Window::at(first, 3)).resources([text, "ben"]).max_moves(2),
                1 => booking.pinned(true).prefer(Prefer::Spread),
                _ => booking,
            };
            if index < 10 { booking.seat(Seat::new(text, window.from)) } else { booking.wait(true) }
        });
        let appointments: Vec<_> =
            (0..).zip(bookings.clone()).map(|(seq, it)| appointment(it, seq)).collect();
        let text = written(|out| Export::new(&timebase, &appointments).csv(out));

        let expected: Vec<_> = bookings.map(Request::from).collect();
        let file = Reader::new(&timebase).read(text.as_bytes()).unwrap();
        assert_eq!((file.requests().collect(), file.warnings()), (expected, &[][..]));
        for row in csv::Reader::from_reader(text.as_bytes()).records() {
            assert!(
                !row.unwrap().iter().any(|it| it.trim_start().starts_with(['=', '+', '-', '@']))
            );
        }
    }
}

#[test]
fn requests_are_the_same_whether_they_were_kept_or_are_parsed_again() {
    let mut objects = String::from(
        r#"{"id":"a","from":1,"to":5}
        {"id":"b","windows":[[1,5],[7,9]],"length":2,"key":"k","note":"hi","clients":["pat"]}
        {"op":"add-resource","resource":"Room"}
        {"id":"c","from":1,"to":5,"resource":"ANA","start":2,"also":["room"],"seat_also":["room"]}
        {"id":"d","from":1,"to":5,"expect":"abc","pinned":true,"hold":3,"after":1}
        {"op":"set-group","group":"Staff","resources":["ana"]}
        {"op":"reschedule","id":"a","resources":["staff","ROOM"]}
        {"op":"cancel","id":"a"} {"op":"cancel","id":"b","key":"l"}
        {"op":"cancel","id":"c","expect":"abc"} {"op":"cancel","id":"d","places":2}"#,
    );
    for index in 0..60 {
        let places = 1 + index * index % 41;
        objects += &format!(r#"{{"id":"e{index}","from":{index},"to":99,"places":{places}}}"#);
    }
    let table = "Start,Length,Resource\n1,2,ANA\n\n1,2,ana\n3,1,ana\n";
    for text in [objects.as_str(), table] {
        // Equality passes over what a cancellation repeats from its booking, and `Debug` does not.
        let read = |kept_bytes| {
            let mut reader = Reader::new(&Timebase::slots()).resources(["ana"]);
            reader.kept_bytes = kept_bytes;
            let file = reader.read(text.as_bytes()).unwrap();
            assert_eq!(file.requests().count(), file.len());
            format!("{:#?}", file.requests().collect::<Vec<_>>())
        };
        assert_eq!(read(usize::MAX), read(0));
        assert_eq!(read(1500), read(0));
    }
}

#[test]
fn the_timeline_keeps_markup_as_text_and_far_slots_close() {
    let markup = "\"><script>alert(1)</script>";
    let booking = Booking::new(markup, ..).note(markup);
    let far = booking.clone().seat(Seat::new(markup, 1 << 60));
    let appointments = [seated("a", Slot(0)), appointment(far, 2), appointment(booking, 3)];
    let page = written(|out| Export::new(&Timebase::slots(), &appointments).html(out, markup));
    assert!(!page.contains("<script") && page.contains("&quot;&gt;&lt;script&gt;"));
    let rows = [30, 45, 30].map(|height| format!("minmax(calc({height}*var(--step)),auto)"));
    assert!(page.contains(&format!("rows:auto {} auto\"", rows.join(" "))), "{page}");
}
