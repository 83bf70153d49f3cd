//! Request files, as people really save them.

use std::io;

use reslot::formats::{Reader, Timebase, Warning};
use reslot::{
    Adjustment, Booking, CalendarSettings, Prefer, Request, Reschedule, Resources, Seat, limits,
};

fn berlin() -> Timebase {
    Timebase::new(Some(&CalendarSettings::new("Europe/Berlin", "15m").unwrap())).unwrap()
}

fn read(timebase: &Timebase, bytes: impl AsRef<[u8]>) -> Vec<Request> {
    let file = Reader::new(timebase).read(bytes.as_ref()).unwrap();
    let requests: Vec<_> = file.requests().collect();
    assert_eq!(requests.len(), file.len());
    requests
}

fn error(timebase: &Timebase, bytes: impl AsRef<[u8]>) -> String {
    Reader::new(timebase).read(bytes.as_ref()).unwrap_err().to_string()
}

#[test]
fn every_op_and_field_is_read() {
    let lines = r#"
        {"op":"book","id":"007","windows":[[0,4],[10,12]],"length":2,"resources":["ana",2],"pinned":true,"prefer":"latest","max_moves":1,"wait":true,"note":"a\nb","key":"k"}
        {"id":8,"from":1,"to":5.0,"resource":"ana","start":3,"note":null}
        {"id":"exact","start":3,"end":5,"resource":"ben"}
        {"op":"reschedule","id":"a","from":1,"to":2,"revision":3,"resources":"*","wait":true,"note":""}
        {"op":"cancel","id":"a"}
        {"op":"pin","id":"a"}
        {"op":"unpin","id":"a"}
        {"op":"close","from":1,"to":2}
        {"op":"reopen","resource":"ana","from":1,"to":2}
        {"op":"advance","to":18446744073709551615}
        {"op":"purge","to":4}
        {"op":"add-resource","resources":["cy"]}
        {"op":"retire_resource","resources":"cy"}
        {"op":"set-hours","resources":"ana, ben","hours":"24/7"}
        {"op":"set-hours","hours":"none"}
        {"op":"adjust","notice":2,"max_moves":"none","retention":9,"prefer":"spread"}"#;
    let full = Booking::new("007", 0..4).or(10..12).length(2).resources(["ana", "2"]).pinned(true);
    let expected = [
        full.prefer(Prefer::Latest).max_moves(1).wait(true).note("a\nb").key("k"),
        Booking::new("8", 1..5).seat(Seat::new("ana", 3)).into(),
        Booking::new("exact", 3..5).length(2).resources(["ben"]).into(),
        Reschedule::new("a").windows(1..2).revision(3).resources(Resources::All).note("").into(),
        Request::cancel("a"),
        Request::pin("a"),
        Request::unpin("a"),
        Request::close(Resources::All, 1..2),
        Request::reopen(["ana"], 1..2),
        Request::advance(u64::MAX),
        Request::purge(4),
        Request::add_resource("cy"),
        Request::retire_resource("cy"),
        Request::set_hours(["ana", "ben"], Some("24/7".parse().unwrap())),
        Request::set_hours(Resources::All, None),
        Adjustment::new().notice(2).max_moves(None).retention(9).prefer(Prefer::Spread).into(),
    ];
    assert_eq!(read(&Timebase::slots(), lines), expected);
    assert_eq!(read(&Timebase::slots(), format!("[{}]", lines.replace("}\n", "},\n"))), expected);
}

#[test]
fn however_a_file_was_saved_it_reads_the_same() {
    let note = "Zoë said \"no, later\"\ntwice";
    let expected = [Booking::new("007", 9..12).note(note).into(), Request::cancel("007")];
    let quoted = "\"Zoë said \"\"no, later\"\"\ntwice\"";
    let clean = format!("op,id,from,to,note\nbook,007,9,12,{quoted}\ncancel,007,,,\n");
    let utf_16 = |mark: &str, order: fn(u16) -> [u8; 2]| {
        mark.encode_utf16().chain(clean.encode_utf16()).flat_map(order).collect::<Vec<_>>()
    };
    let european =
        format!("sep=;\r\nOP;ID;From;To;Note\r\nBook;007;9,00;1.2E+01;{quoted}\r\ncancel;007");
    for saved in [
        clean.clone().into_bytes(),
        format!("\u{feff}{clean}\u{1a}").into_bytes(),
        utf_16("\u{feff}", u16::to_le_bytes),
        utf_16("\u{feff}", u16::to_be_bytes),
        utf_16("", u16::to_le_bytes),
        european.chars().map(|it| it as u8).collect(),
        format!("to\tnote\tphone\tid\top\tfrom\r12\t{quoted}\t5\t007\tbook\t9\r\t\t\t007\tcancel").into(),
        format!("May's \"list\n\n op , id,from,to,note\n,,,,\n book , 007 ,9,12, {quoted} ,\n\nop,id,from,to,note\ncancel,007").into(),
    ] {
        assert_eq!(read(&Timebase::slots(), &saved), expected, "{}", saved.escape_ascii());
    }
}

#[test]
fn guesses_are_reported_and_can_be_overruled() {
    let saved = &b"id,from,to,Phone\nRen\xe9,1,2,5\n"[..];
    let reader = Reader::new(&Timebase::slots());
    let warnings =
        [Warning::GuessedEncoding("windows-1252"), Warning::IgnoredColumn("Phone".into())];
    assert_eq!(reader.read(saved).unwrap().warnings(), warnings);
    let file = reader.clone().encoding("windows-1251").unwrap().read(saved).unwrap();
    assert_eq!(file.requests().next().unwrap().id().unwrap().as_str(), "Renй");
    assert_eq!(reader.read(io::empty()).unwrap().warnings(), [Warning::Empty]);
    let strict = reader.encoding("utf-8").unwrap().read(saved).unwrap_err().to_string();
    assert!(strict.starts_with("line 2: this is not UTF-8"), "{strict}");
}

#[test]
fn one_date_settles_the_order_of_all() {
    let unsure = "id,from,to\na,03/04/2027,03/04/2027\n";
    assert!(error(&berlin(), unsure).contains("--date-order"));
    let settled = format!("{unsure}b,03/14/2027,03/14/2027\n");
    assert_eq!(
        read(&berlin(), &settled)[..1],
        read(&berlin(), "id,from,to\na,2027-03-04,2027-03-04")
    );
    let mixed = error(&berlin(), format!("{settled}c,14/03/2027,14/03/2027"));
    assert!(mixed.starts_with("line 4: `from`: \"14/03/2027\""), "{mixed}");
}

#[test]
fn closures_round_outwards_and_the_present_upwards() {
    let timebase = berlin();
    let rows = "op,from,to\nclose,2027-03-16 09:10,2027-03-16 09:20\nadvance,,2027-03-16 09:20";
    let closed = timebase.parse_window(Some("2027-03-16 09:00"), Some("2027-03-16 09:30")).unwrap();
    let (requests, now) = (read(&timebase, rows), timebase.parse_time("2027-03-16 09:20").unwrap());
    assert_eq!(requests, [Request::close(Resources::All, closed), Request::advance_to(now)]);
    let calendar = reslot::CalendarSettings::new("Europe/Berlin", "15m").unwrap();
    let mut scheduler =
        reslot::Scheduler::new(reslot::Settings::numbered(1).calendar(calendar)).unwrap();
    scheduler.submit(requests[1].clone()).unwrap();
    assert_eq!(scheduler.schedule().now(), closed.to);
}

#[test]
fn a_bad_row_names_its_line_field_and_value() {
    for (row, expected) in [
        ("book,b,1,soon", "`to`: \"soon\" is not a whole number"),
        ("book,b,1,2.5", "`to`: \"2.5\" is not a whole number"),
        ("book,b,1,2.000", "`to`: \"2.000\" is ambiguous"),
        ("book,b,2027-03-14,2", "`from`: \"2027-03-14\" is a date"),
        ("book,b,2,2", "the window is empty"),
        ("bok,b,1,2", "`op`: \"bok\" is not one of book,"),
        (",b,1,2", "`op` is empty"),
        ("cancel", "`id` is missing"),
        ("reschedule,a,1", "`to` is missing"),
        ("close,ana,1,2", "`id`: this `close` cannot take \"ana\""),
        ("book,b,1,2,one,two", "\"two\" is past the last column"),
        ("book,b,1,2,\"open\nbook,c,1,2", "a quote is opened and never closed"),
        ("book,b,1,2,\"open\nbook,c,1,2,\"x\"", "a quoted cell goes on"),
    ] {
        for end in ["\n", "\r\n", "\r"] {
            let file = format!("op,id,from,to,note\nbook,a,1,2,\"two\nlines\"\n\n{row}\n");
            let error = error(&Timebase::slots(), file.replace('\n', end));
            assert!(error.starts_with(&format!("line 5: {expected}")), "{error}");
        }
    }
    let date = error(&berlin(), "id;from;to\na;2027-02-28;2027-02-30");
    assert!(date.starts_with("line 2: `to`: \"2027-02-30\" is not a date"), "{date}");
    let many = error(&Timebase::slots(), "id,from,to\n".to_owned() + &"a,x,1\n".repeat(25));
    assert_eq!((many.lines().count(), many.lines().last()), (11, Some("and 15 more")));
}

#[test]
fn no_json_key_is_dropped() {
    for (object, expected) in [
        (r#"{"id":"a","from":1,"to":3,"lenght":2}"#, "the key \"lenght\""),
        (r#"{"id":"a","from":1,"to":3,"to":2}"#, "`to` is given twice"),
        (r#"{"id":["a"],"from":1,"to":3}"#, "`id`: [\"a\"]"),
        (r#"{"id":"a","from":1"#, "this is not a JSON object"),
    ] {
        let error = error(&Timebase::slots(), format!("{{\"op\":\"purge\",\"to\":1}}\n{object}"));
        assert!(error.starts_with(&format!("line 2: {expected}")), "{error}");
    }
}

#[test]
fn a_rule_that_cannot_be_expanded_is_a_bad_row() {
    for (rule, cause) in [
        ("weekly", "is not a recurrence rule"),
        ("FREQ=WEEKLY", "never ends"),
        ("FREQ=WEEKLY;BYDAY=MO;COUNT=2", "first occurs on"),
        ("FREQ=DAILY;COUNT=99999", "too many occurrences"),
    ] {
        let table = format!("id,start,repeat\na,2031-03-14 09:00,\nb,2031-03-14 10:00,{rule}");
        let error = error(&berlin(), table);
        assert!(error.starts_with("line 3: `repeat`: ") && error.contains(cause), "{error}");
    }
    let line = r#"{"id":"a","start":"2031-03-14 10:00","repeat":"weekly"}"#;
    assert!(error(&berlin(), line).starts_with("line 1: `repeat`: \"weekly\" is not a recurrence"));
    let in_slots = error(&Timebase::slots(), "id,start,repeat\na,9,weekly");
    assert!(in_slots.starts_with("line 2: `repeat`: the rule \"weekly\""), "{in_slots}");
    assert_eq!(read(&Timebase::slots(), "id,start,repeat\na,9,INTERVAL=7;COUNT=2").len(), 1);
}

#[test]
fn a_doubtful_name_of_a_client_gets_a_warning() {
    let warnings = |text: &str| {
        Reader::new(&Timebase::slots()).read(text.as_bytes()).unwrap().warnings().to_vec()
    };
    let in_table = |cell: &str| warnings(&format!("id,start,clients\na,9,\"{cell}\""));
    let in_json = |name: &str| warnings(&format!(r#"{{"id":"a","start":9,"clients":["{name}"]}}"#));
    for name in ["Berg, Tom", "van der Berg, Lena", "Berg, Anna Lena"] {
        assert_eq!(in_table(name), [Warning::SplitClient(name.into())]);
        assert_eq!(in_json(name), []);
    }
    for list in ["pat, sam", "Pat,Sam", "Pat Lee, Sam Roe", "Pat, Sam, Kim", "Class 7, Pat", "Zoë"]
    {
        assert_eq!(in_table(list), [], "{list}");
    }
    let in_two_rows = |first: &str, second: &str| {
        warnings(&format!("id,start,clients\na,9,\"{first}\"\nb,9,\"{second}\""))
    };
    for (first, second) in [("Berg,Tom", "Berg,Lena"), ("van Berg, Tom A", "van Berg, Lena B")] {
        assert_eq!(in_two_rows(first, second), [Warning::SplitClient(second.into())]);
    }
    for (first, second) in [("ana,ben", "ana,cy"), ("T1,C2", "T1,C3"), ("Pat,Sam", "Pat,Sam")] {
        assert_eq!(in_two_rows(first, second), [], "{first}");
    }
    for name in ["Tom ", " Tom", "Tom  Berg", "Tom\u{a0}Berg"] {
        assert_eq!(in_json(name), [Warning::ClientWithStraySpace(name.into())]);
    }
    assert_eq!(in_table("Zoe\u{308}"), [Warning::DecomposedClient("Zoe\u{308}".into())]);
}

#[test]
fn an_over_long_line_is_refused_without_reading_it_all() {
    let endless = Reader::new(&Timebase::slots()).read(io::repeat(b'x')).unwrap_err();
    assert!(endless.to_string().starts_with("line 1: the line is too long"), "{endless}");
    let quoted = format!("id,from,to,extra\na,1,2,\"{}\"", "x\n".repeat(limits::LINE_BYTES));
    assert!(error(&Timebase::slots(), quoted).starts_with("line 2: the line is too long"));
}

#[test]
fn a_mangled_file_is_read_whole_or_not_at_all() {
    let samples = [
        "op,id,from,to,length,windows\nbook,\"é\",14.03.2027 9:00,2027-03-15T10:00Z,1h,\nbook,b,,,,\"1,200..2.0\"",
        r#"[{"id":"a\n","windows":[["Mar 14 2027","3/15/27 9pm"]],"max_moves":1.0},{"op":"set-hours","hours":"Mo 09:00-26:00"}]"#,
        "id;from;to\né;1 200;1.300.000\n",
    ];
    let (mut random, mut accepted) = (fastrand::Rng::with_seed(1), 0);
    let readers = [Reader::new(&Timebase::slots()), Reader::new(&berlin())];
    for _ in 0..5_000 {
        let mut bytes = random.choice(samples).unwrap().as_bytes().to_vec();
        for _ in 0..random.usize(1..4) {
            let (to, from) = (random.usize(..bytes.len()), random.usize(..bytes.len()));
            bytes[to] = bytes[from];
        }
        for file in readers.iter().flat_map(|reader| reader.read(&bytes[..])) {
            assert_eq!(file.requests().filter(|it| it.validate().is_ok()).count(), file.len());
            accepted += 1;
        }
    }
    assert!(accepted > 100);
}
