//! Diaries as other programs export them.

use reslot::formats::{Reader, RequestFile, Timebase, Warning};
use reslot::{Action, Booking, CalendarSettings, Database, Request, Resources, Settings};

pub fn timebase(slot: &str) -> Timebase {
    Timebase::new(Some(&CalendarSettings::new("Europe/Berlin", slot).unwrap())).unwrap()
}

pub fn reader() -> Reader {
    Reader::new(&timebase("15m")).resources(["ana", "ben"])
}

fn bookings(file: &RequestFile) -> Vec<Booking> {
    let booking = |request: Request| match request.action {
        Action::Book(booking) => booking,
        other => panic!("{other:?} is no booking"),
    };
    file.requests().map(booking).collect()
}

/// Each booking as its time, its resources and its note, after checking that the time is exact.
pub fn shown(file: &RequestFile, slot: &str) -> Vec<String> {
    let show = |booking: Booking| {
        assert_eq!(booking.windows[0].length(), booking.length);
        let resources = match &booking.resources {
            Resources::Only(names) => names[0].to_string(),
            _ => "*".into(),
        };
        let time = timebase(slot).show_window(booking.windows[0]).replace("2031-", "");
        format!("{time} {resources} {}", booking.note).trim_end().to_owned()
    };
    bookings(file).into_iter().map(show).collect()
}

fn read(text: &str) -> Vec<String> {
    shown(&reader().read(text.as_bytes()).unwrap(), "15m")
}

fn error(text: &str) -> String {
    reader().read(text.as_bytes()).unwrap_err().to_string()
}

fn notes(file: &RequestFile) -> Vec<String> {
    file.warnings().iter().map(Warning::to_string).collect()
}

const DESK_CALENDAR: &str = "\
Subject,Start Date,Start Time,End Date,End Time,All day event,Description,Location
Check-up,3/4/2031,9:00:00 AM,3/4/2031,9:30:00 AM,False,Fasting,Upstairs
Course,3/17/2031,12:00:00 AM,3/19/2031,12:00:00 AM,True,,
Fair,3/20/2031,,3/21/2031,,True,,
Audit,3/24/2031,,,,True,,
Reminder,3/25/2031,1:00 p.m.,3/25/2031,1:00 p.m.,False,,ana
";

#[test]
fn a_calendar_programs_table_loads_as_it_is() {
    assert_eq!(
        read(DESK_CALENDAR),
        [
            "03-04 09:00 to 03-04 09:30 * Check-up",
            "03-17 00:00 to 03-19 00:00 * Course",
            "03-20 00:00 to 03-22 00:00 * Fair",
            "03-24 00:00 to 03-25 00:00 * Audit",
            "03-25 13:00 to 03-25 13:15 ana Reminder",
        ]
    );
    let in_rooms = DESK_CALENDAR.replace("Upstairs", "BEN");
    assert_eq!(read(&in_rooms)[0], "03-04 09:00 to 03-04 09:30 ben Check-up");
}

#[test]
fn the_same_rows_again_book_nothing_twice() {
    let calendar = CalendarSettings::new("Europe/Berlin", "15m").unwrap();
    let database = Database::in_memory(Settings::numbered(9).calendar(calendar)).unwrap();
    let apply = |text: &str| {
        let answers = database.batch(reader().read(text.as_bytes()).unwrap().requests()).unwrap();
        answers.iter().filter(|answer| answer.is_ok()).count()
    };
    let twins = "Title,Begins,Ends\na b,2931-03-14 09:00,2931-03-14 10:00\n\
                 a b,2931-03-14 09:00,2931-03-14 10:00\nc,2931-03-14 09:00,2931-03-14 10:00";
    assert_eq!((apply(twins), apply(twins)), (3, 0));
    let saved_again = "Date;Time;Minutes;Subject\n14.03.2931;9:00;60;new\n14.03.2931;9:00;60;c\n\
                       14.03.2931;9:00;60;a  b\n14.03.2931;9:00;60;a b";
    assert_eq!(apply(saved_again), 1);
    // Ids that are already in databases must stay what they are.
    assert_eq!(
        bookings(&reader().read(twins.as_bytes()).unwrap())[1].id,
        "29310314-0900-c6a35050-2"
    );
    assert!(error("id,start\n,2031-03-14 09:00").contains("`id` is missing"));
}

#[test]
fn a_location_counts_row_by_row_so_that_other_rows_change_no_id() {
    let rows = [
        "A,2031-03-14 09:00,1h,,BEN",
        "B,2031-03-14 11:00,1h,,Phone",
        "C,2031-03-14 13:00,1h,ana,ben",
    ];
    let file = |rows: &[&str]| {
        let text = format!("Subject,Begins,Duration,Host,Location\n{}", rows.join("\n"));
        reader().read(text.as_bytes()).unwrap()
    };
    let (whole, alone) = (file(&rows), rows.map(|row| bookings(&file(&[row])).remove(0)));
    assert_eq!(bookings(&whole), alone);
    let resources = alone.map(|booking| booking.resources);
    assert_eq!(resources, [["ben"].into(), Resources::All, ["ana"].into()]);
    assert!(whole.warnings().contains(&Warning::OtherLocations(1)));
}

#[test]
fn an_appointment_that_is_off_is_left_out_however_that_is_put() {
    let is_booked = |subject: &str, status: &str, cancelled: &str| {
        let text = format!(
            "Subject,Begins,Status,Canceled\n{subject},2031-03-14 09:00,{status},{cancelled}"
        );
        !read(&text).is_empty()
    };
    for status in ["Declined", "rejected", "Late cancel", "late-cancellation", "Cancelled by us"] {
        assert!(!is_booked("Cut", status, ""), "{status}");
    }
    for status in ["Cancellation requested", "Not cancelled", "Late", "No-show"] {
        assert!(is_booked("Cut", status, ""), "{status}");
    }
    for status in ["Guest cancelled", "HOST_DECLINED", "autoCanceled", "No-show; cancelled"] {
        assert!(!is_booked("Cut", status, ""), "{status}");
    }
    for status in [
        "Not yet cancelled",
        "Wasn't cancelled",
        "Uncancelled",
        "nicht storniert",
        "Payment declined",
        "Cancellation request rejected",
    ] {
        assert!(is_booked("Cut", status, ""), "{status}");
    }
    assert!(!is_booked("Cut", "", "no-show") && !is_booked("Canceled: Review", "", ""));
    assert!(is_booked("Cancelled orders: review", "", "no"));
    assert_eq!(read("id,start,note\na,2031-03-14 09:00,Canceled: her other one").len(), 1);
}

#[test]
fn from_and_to_are_a_window_until_one_is_called_the_start_or_the_end() {
    let text = &b"Day,From,To,Name\n2031-03-04,09:00,12:00,Pat"[..];
    let notes = notes(&reader().read(text).unwrap());
    let advice = r#"--column start="From" --column end="To" make them its start and its end"#;
    assert!(notes.iter().any(|note| note.ends_with(advice)), "{notes:?}");
    for choices in
        [&[("start", "From"), ("end", "To")][..], &[("start", "Day+From")], &[("end", "To")]]
    {
        let chosen = (choices.iter())
            .fold(reader(), |reader, (field, heading)| reader.column(field, heading).unwrap());
        assert_eq!(shown(&chosen.read(text).unwrap(), "15m"), ["03-04 09:00 to 03-04 12:00 * Pat"]);
    }
}

#[test]
fn a_missing_length_among_given_ones_is_noted() {
    for (headings, given, is_noted) in [
        ("Name,Start,Duration", "1h", true),
        ("Name,Start,End Time", "10:00", true),
        ("id,start,length", "1h", false),
    ] {
        let text = format!("{headings}\na,2031-03-14 09:00,{given}\nb,2031-03-14 11:00,");
        let file = reader().read(text.as_bytes()).unwrap();
        assert_eq!(file.warnings().contains(&Warning::RowsWithoutLength(1)), is_noted, "{text}");
    }
}

#[test]
fn a_calendar_file_is_sent_to_busy() {
    let text =
        "BEGIN:VCALENDAR\nBEGIN:VEVENT\nDTSTART;TZID=Europe/Berlin:20310303T090000\nEND:VEVENT";
    assert_eq!(error(text), "the file is iCalendar, which `busy` reads as closures");
}

#[test]
fn a_booking_services_table_keeps_ids_and_leaves_out_the_cancelled() {
    let text = "Start Time,End Time,Timezone,First Name,Last Name,Phone,Type,Calendar,Canceled,Appointment ID\n\
        \"March 14, 2031 9:00 am\",\"March 14, 2031 9:45 am\",Europe/London,Pat,Lee,555,Cut,Ana,,0071.0\n\
        \"March 14, 2031 9:00 am\",\"March 14, 2031 9:45 am\",,Sam,Roe,,Cut,Gone,canceled,72";
    let file = reader().read(text.as_bytes()).unwrap();
    assert_eq!(shown(&file, "15m"), ["03-14 10:00 to 03-14 10:45 ana Pat Lee, Cut"]);
    assert_eq!(bookings(&file)[0].id, "0071");
    for note in [
        "took \"Calendar\" for `resource`",
        "took \"First Name\" + \"Last Name\" + \"Type\" for `note`",
        "ignored the column \"Phone\"",
        "left out 1 cancelled row",
    ] {
        assert!(notes(&file).contains(&note.into()), "{:?}", notes(&file));
    }
    let invitees = "User Name,Invitee Name,Start Date & Time,End Date & Time,Canceled\n\
        Ben,Pat,2031-03-14 01:00 pm,2031-03-14 01:30 pm,false\n\
        Ben,Sam,2031-03-14 01:00 pm,2031-03-14 01:30 pm,true";
    assert_eq!(read(invitees), ["03-14 13:00 to 03-14 13:30 ben Pat"]);
    assert_eq!(read(&invitees.replace("Ben", "Owner")), ["03-14 13:00 to 03-14 13:30 * Pat"]);
}

#[test]
fn a_duration_is_the_length() {
    for (heading, cell) in [
        ("duration", "1h30m"),
        ("Duration", "90"),
        ("Duration", "1:30"),
        ("Duration (min)", "90.0"),
        ("duration_minutes", "90 min"),
        ("Duration (hours)", "\"1,5\""),
    ] {
        let text = format!("id,start,{heading}\na,2031-03-14 09:00,{cell}");
        assert_eq!(read(&text), ["03-14 09:00 to 03-14 10:30 *"], "{text}");
    }
    let unsure = error("id,start,Duration\na,2031-03-14 09:00,2");
    assert!(unsure.starts_with("line 2: column \"Duration\": \"2\" is not a duration with a unit"));
    let file = reader().read(&b"Name,Start,Takes\nPat,2031-03-14 09:00,1h"[..]).unwrap();
    assert!(file.warnings().contains(&Warning::NoLength));
}

#[test]
fn times_of_day_join_their_date() {
    for (text, expected) in [
        ("Date,Start,End\n2031-03-14 00:00:00,9:00,10:00", "03-14 09:00 to 03-14 10:00 *"),
        ("Date,Time\n2031-03-14,9:00-10:00", "03-14 09:00 to 03-14 10:00 *"),
        ("Date,Start,End\n2031-03-14,22:00,2:00", "03-14 22:00 to 03-15 02:00 *"),
        ("Date,Start,End\n2031-03-14,9:00,0:00", "03-14 09:00 to 03-15 00:00 *"),
        ("id,Date,start\na,whenever,2031-03-14 09:00", "03-14 09:00 to 03-14 09:15 *"),
        ("Date,Time,Booked\n03/04/2031,9:00,02/27/2031", "03-04 09:00 to 03-04 09:15 *"),
    ] {
        assert_eq!(read(text), [expected], "{text}");
    }
    let stay = "Guest,Check-in,Check-out\nPat,2031-03-14,2031-03-16";
    let file = Reader::new(&timebase("1d")).read(stay.as_bytes()).unwrap();
    assert_eq!(shown(&file, "1d"), ["03-14 to 03-16 * Pat"]);
}

#[test]
fn a_bad_row_names_the_files_own_column() {
    for (row, expected) in [
        ("31.02.2031,9:00,10:00,ana", "column \"Date\": \"31.02.2031\" is not a date"),
        ("03/04/2031,9:00,10:00,ana", "column \"Date\": \"03/04/2031\" is ambiguous"),
        ("2031-03-14,nine,10:00,ana", "column \"Begins\": \"nine\" is not a time of day"),
        ("2031-03-14,,10:00,ana", "column \"Begins\": it has no time of day"),
        (",9:00,10:00,ana", "column \"Begins\": \"9:00\" is a time of day, and the row has no"),
        ("2031-03-14,9:00,5:00,ana", "column \"Ends\": \"5:00\" is before the start"),
        ("2031-03-14,9:00,2031-03-15,ana", "column \"Ends\": 2031-03-15 has no time of day"),
        ("2031-03-14,9:00,10:00,anna", "column \"Staff\": there is no resource \"anna\""),
    ] {
        let error = error(&format!("Date,Begins,Ends,Staff\n2031-03-14,8:00,9:00,ben\n{row}"));
        assert!(error.starts_with(&format!("line 3: {expected}")), "{error}");
    }
}

#[test]
fn the_user_settles_the_columns() {
    let text = &b"Rota for May\nAt,On,Takes (min),Who,Calendar,Surname\n9:00,2031-03-14,5,BEN,work,\"Lee, Jr\""[..];
    assert!(reader().read(text).unwrap_err().to_string().contains("--column"));
    let choices = [
        ("start", "on+At"),
        ("length_minutes", "Takes (min)"),
        ("resource", "Who"),
        ("clients", "Surname"),
    ];
    let chosen = choices
        .iter()
        .fold(reader(), |reader, (field, heading)| reader.column(field, heading).unwrap());
    let file = chosen.read(text).unwrap();
    assert_eq!(shown(&file, "15m"), ["03-14 09:00 to 03-14 09:15 ben"]);
    assert_eq!(bookings(&file)[0].clients, ["Lee, Jr"]);
    let file = chosen.clone().column("resource", "").unwrap().read(text).unwrap();
    assert_eq!(bookings(&file)[0].resources, Resources::All);
    let missing = chosen.column("end", "Until").unwrap().read(text).unwrap_err();
    assert_eq!(missing.to_string(), "there is no column \"Until\"");
    assert!(reader().column("strat", "At").is_err());
}

#[test]
fn resources_match_in_any_letter_case() {
    let reader = Reader::new(&Timebase::slots()).resources(["ana", "Zoë", "cy", "CY"]);
    let read =
        |rows: &str| reader.read(format!("op,id,from,to,resources,also,group\n{rows}").as_bytes());
    let file = read(
        "add-resource,,,,Dee\nset-group,,,,ANA,,All\nbook,a,1,2,ZOE\u{308};CY,dee+ALL\ncancel,a,,,gone",
    );
    let expected = [
        Request::add_resource("Dee"),
        Request::set_group("All", ["ana"]),
        Booking::new("a", 1..2).resources(["Zoë", "CY"]).also(["Dee"]).also(["All"]).into(),
        Request::cancel("a"),
    ];
    assert_eq!(file.unwrap().requests().collect::<Vec<_>>(), expected);
    let error = read("book,a,1,2,Cy\nclose,,1,2,dee").unwrap_err().to_string();
    assert_eq!(
        error,
        "line 2: `resources`: \"Cy\" could be the resource \"cy\" or \"CY\"\n\
         line 3: `resources`: there is no resource \"dee\"\nthe resources are CY, Zoë, ana, cy"
    );
    let json = reader.read(&br#"{"op":"close","from":1,"to":2,"resources":["ANA","dee"]}"#[..]);
    assert_eq!(json.unwrap().requests().next(), Some(Request::close(["ana", "dee"], 1..2)));
}

#[test]
fn an_ignored_column_that_names_the_resources_is_taken() {
    let appointments = "Date Time,Customer Name,Staff,Staff Name,Duration (mins.),Booking Id\n\
                        2031-03-14 09:00,Pat,,Ben,30,b1\n2031-03-14 09:00,Sam,,Ana,45,b2";
    let expected = ["03-14 09:00 to 03-14 09:30 ben Pat", "03-14 09:00 to 03-14 09:45 ana Sam"];
    assert_eq!(read(appointments), expected);
    let unheard_of = appointments.replace("Staff Name", "Seen by");
    assert_eq!(read(&unheard_of), expected);
    let file = reader().read(unheard_of.as_bytes()).unwrap();
    assert!(notes(&file).contains(&"took \"Seen by\" for `resource`".into()));

    let stays = "Confirmation code,Status,Start date,End date,Listing\n\
                 HM1,Confirmed,2031-03-14,2031-03-16,Loft\n\
                 HM2,Canceled by guest,2031-03-14,2031-03-16,Sold flat";
    let flats = Reader::new(&timebase("1d")).resources(["Garden", "Loft"]);
    assert_eq!(shown(&flats.read(stays.as_bytes()).unwrap(), "1d"), ["03-14 to 03-16 Loft"]);
    let unknown = flats.read(stays.replace("Canceled by guest", "Confirmed").as_bytes());
    assert!(
        unknown.unwrap_err().to_string().starts_with("line 3: column \"Listing\": there is no")
    );
}

#[test]
fn a_column_is_not_taken_for_the_resources_on_weak_evidence() {
    let resource = |reader: Reader, headings: &str, rows: [&str; 2]| {
        let [first, second] = rows.map(|row| format!("2031-03-14 09:00,{row}"));
        let file = reader.read(format!("Begins,{headings}\n{first}\n{second}").as_bytes());
        file.map(|file| bookings(&file).remove(0).resources).map_err(|error| error.to_string())
    };
    let any = Ok(Resources::All);
    assert_eq!(resource(reader(), "Booked by", ["ana", "the desk"]), any);
    assert_eq!(resource(reader(), "Booked by,Staff", ["ana,", "ana,ben"]), any);
    assert_eq!(resource(reader().column("resource", "").unwrap(), "Who", ["ana", "ben"]), any);
    let rooms = || Reader::new(&timebase("15m")).resources(["1", "2", "101"]);
    assert_eq!(resource(rooms(), "Adults", ["2", "1"]), any);
    assert_eq!(resource(rooms(), "Adults,Unit", ["2,1", "1,2"]), Ok(["1"].into()));
    assert_eq!(resource(rooms(), "Adults,Where", ["2,101", "1,2"]), Ok(["101"].into()));
    let unsure = resource(reader(), "Booked by,Seen by", ["ana,ben", "ana,ana"]).unwrap_err();
    assert!(unsure.contains(r#""Booked by" and "Seen by" both hold names"#), "{unsure}");
}

#[test]
fn a_guessed_resource_changes_no_id() {
    let id = |text: &str| bookings(&reader().read(text.as_bytes()).unwrap()).remove(0).id;
    let one = "Begins,Seen by\n2031-03-14 09:00,ana";
    assert_eq!(id(one), id(&format!("{one}\n2031-03-14 10:00,a locum")));
}

#[test]
fn a_hotels_cancelled_stays_are_left_out_and_counted() {
    for (headings, kept, cancelled) in [
        ("Reservation state", "Confirmed", "Canceled"),
        ("Cancelled at", "", "2031-02-01 10:12"),
        ("Cancelled at", "NULL", "01/02/2031"),
        ("Cancellation date", "0001-01-01", "2031-02-01"),
        ("Status,Stay state", "Paid,Confirmed", "Paid,Cancelled"),
        ("Payment status,Stay state", "Declined,Confirmed", "Paid,Cancelled"),
    ] {
        let text = format!(
            "Guest,Arrival,Departure,{headings}\n\
             Pat,2031-03-14,2031-03-16,{kept}\nSam,2031-03-14,2031-03-16,{cancelled}"
        );
        let file = Reader::new(&timebase("1d")).read(text.as_bytes()).unwrap();
        assert_eq!(shown(&file, "1d"), ["03-14 to 03-16 * Pat"], "{text}");
        assert!(file.warnings().contains(&Warning::LeftOutCancelled(1)), "{text}");
    }
}

#[test]
fn a_heading_may_say_date_or_time_first() {
    for text in [
        "date_start,date_end\n2031-03-14 09:00,2031-03-14 10:00",
        "date,date_start,date_end\n2031-01-02,2031-03-14 09:00,2031-03-14 10:00",
        "date_start,time_start,date_end,time_end\n2031-03-14,9:00,2031-03-14,10:00",
        "Date from,Time from,Time to\n2031-03-14,9:00,10:00",
    ] {
        assert_eq!(read(text), ["03-14 09:00 to 03-14 10:00 *"], "{text}");
    }
}

#[test]
fn an_end_before_its_start_is_named_as_the_file_has_it() {
    for (headings, expected) in [
        ("id,start,end", "`end`: \"2030-03-16\" is before the start"),
        ("id,from,to", "`to`: \"2030-03-16\" is before the start"),
        (
            "Guest,Check-in,Check-out",
            "column \"Check-out\": 2030-03-16 is before the start, which is on 2031-03-14",
        ),
        (
            "Guest,Start date,End date",
            "column \"End date\": 2030-03-16 is before the start, which is on 2031-03-14",
        ),
    ] {
        for slot in ["1d", "15m"] {
            let text = format!("{headings}\nPat,2031-03-14,2030-03-16");
            let error = Reader::new(&timebase(slot)).read(text.as_bytes()).unwrap_err().to_string();
            assert_eq!(error.lines().next().unwrap(), format!("line 2: {expected}"));
        }
    }
    let busy =
        error("op,name,from,to,windows\nbusy,own,2031-03-01,2031-04-01,2031-03-14..2031-03-02");
    assert_eq!(busy, "line 2: `windows`: \"2031-03-02\" is before the start");
}

#[test]
fn a_row_of_totals_is_called_that() {
    let rows = "id,start,length\na,2031-03-14 09:00,1h\n";
    assert_eq!(error(&format!("{rows},,1h")), "line 3: `start`: it is empty");
    assert_eq!(
        error(&format!("{rows}Total:,,1h")),
        "line 3: `start`: it is empty; this looks like a row of totals, so delete it"
    );
}

#[test]
fn a_spreadsheets_inexact_times_are_rounded_to_the_second() {
    for text in [
        "Start,Duration\n2031-03-14 10:59:59.99999,30.00000000349",
        "Start,Duration (min)\n2031-03-14T11:00:00.0000004,29.9999999965",
        "Start,Duration (hours)\n2031-03-14 11:00,0.500000000058",
        "Date,Start,End\n2031-03-14,10:59:59.99999,11:30:00.00001",
        "start,length\n2031-03-14T09:59:59.99999Z,0:30:00.000002",
    ] {
        assert_eq!(read(text), ["03-14 11:00 to 03-14 11:30 *"], "{text}");
    }
    let midnight = "start,end\n2031-03-14 22:00,2031-03-14T23:59:59.99999";
    assert_eq!(read(midnight), ["03-14 22:00 to 03-15 00:00 *"]);
}

#[test]
fn the_error_of_a_formula_is_no_id_unless_the_file_could_be_an_export() {
    let lost = error("id,start\n#REF!,2031-03-14 09:00");
    assert!(lost.starts_with("line 2: column \"id\": #REF! is the error of a formula"), "{lost}");
    assert_eq!(read("op,id,start\nbook,#REF!,2031-03-14 09:00").len(), 1);
    assert_eq!(read("id,start,note,Price\na,2031-03-14 09:00,#N/A,#REF!").len(), 1);
}

#[test]
fn a_zone_that_would_be_dropped_is_a_bad_row() {
    let text = "op,to,Time Zone\nadvance,2031-03-14 09:00,Asia/Tokyo";
    assert!(
        error(text).starts_with("line 2: column \"Time Zone\": \"Asia/Tokyo\" cannot be applied")
    );
    assert!(reader().read(text.replace("Asia/Tokyo", "Europe/Berlin").as_bytes()).is_ok());
}

#[test]
fn another_programs_column_is_not_the_field_of_another_request() {
    let file =
        reader().read(&b"Name,Start,Group,Lead\nPat,2031-03-14 09:00,Choir,Kim"[..]).unwrap();
    assert!(file.warnings().contains(&Warning::IgnoredColumn("Group".into())));
    assert!(
        error("id,start,group\na,2031-03-14 09:00,doctors").contains("this `book` cannot take")
    );
}

#[test]
fn windows_names_its_zones() {
    for name in ["W. Europe Standard Time", "w. europe standard time"] {
        assert_eq!(CalendarSettings::new(name, "1h").unwrap().zone(), "Europe/Berlin");
    }
}

#[test]
fn a_mangled_table_is_read_whole_or_not_at_all() {
    let (mut random, mut accepted, reader) = (fastrand::Rng::with_seed(1), 0, reader());
    for _ in 0..1_000 {
        let mut bytes = DESK_CALENDAR.as_bytes().to_vec();
        for _ in 0..random.usize(1..4) {
            let (to, from) = (random.usize(..bytes.len()), random.usize(..bytes.len()));
            bytes[to] = bytes[from];
        }
        if let Ok(file) = reader.read(&bytes[..]) {
            assert_eq!(
                file.requests().filter(|request| request.validate().is_ok()).count(),
                file.len()
            );
            accepted += 1;
        }
    }
    assert!(accepted > 100);
}

#[test]
fn the_status_of_something_else_leaves_no_booking_out() {
    for heading in [
        "Insurance claim status",
        "SMS reminder status",
        "Card status",
        "Previous status",
        "Previous booking status",
    ] {
        for (status, confirmed) in [("Status,", "Confirmed,"), ("", "")] {
            let text =
                format!("id,start,{status}{heading}\na,2031-03-14 09:00,{confirmed}Rejected");
            assert_eq!(read(&text).len(), 1, "{text}");
        }
    }
    let both = "id,start,Status,Visit status\na,2031-03-14 09:00,No,Cancelled";
    let file = reader().read(both.as_bytes()).unwrap();
    assert!(file.is_empty());
    assert!(notes(&file).contains(&r#"took "Status" + "Visit status" for `status`"#.into()));
}

#[test]
fn a_cell_that_would_narrow_a_request_is_not_ignored() {
    let close = "close,2031-03-03 09:00,2031-03-03 12:00";
    for (headings, row, heading, cell) in [
        ("op,resources,capacity", "set-capacity,ben,2", "until", "2031-03-03"),
        ("op,resources,hours", "set-hours,ben,24/7", "validFrom", "2031-03-03"),
        ("op,resources", "retire-resource,ben", "Last day", "2031-03-03"),
        ("op,from,to", close, "room", "bne"),
        ("op,from,to", close, "Treatment room", "bne"),
    ] {
        let text = format!("{headings},{heading}\n{row},");
        assert_eq!(reader().read(text.as_bytes()).unwrap().len(), 1, "{text}");
        let error = error(&format!("{text}{cell}"));
        assert!(error.starts_with(&format!("line 2: column {heading:?}: this `")), "{error}");
    }
    for heading in ["Date", "End date", "End time", "Duration", "Nights"] {
        let cell = if heading.contains(['N', 'u']) { "30" } else { "2031-03-03" };
        let text = format!("op,resources,capacity,{heading}\nset-capacity,ben,2,{cell}");
        assert!(reader().read(text.as_bytes()).is_err(), "{text}");
    }
    let elsewhere = error(&format!("op,from,to,Location\n{close},ana\n{close},bne"));
    assert!(elsewhere.starts_with("line 3: column \"Location\": this `close`"), "{elsewhere}");
    let harmless = format!(
        "op,from,to,id,Reason,Date created,Room\n{close},,flu,2031-01-01,\n\
         book,2031-03-04 09:00,2031-03-04 12:00,a,,,upstairs"
    );
    assert_eq!(reader().read(harmless.as_bytes()).unwrap().len(), 2);
}

#[test]
fn a_closures_resource_does_not_hide_the_column_of_the_bookings() {
    let timebase = Timebase::slots();
    for own in ["resource", "resources", "Calendar"] {
        let text = format!("{own},op,id,from,to,Seen by\nana,close,,0,5,ben\n,book,a,5,9,ben");
        let file = Reader::new(&timebase).resources(["ana", "ben"]).read(text.as_bytes()).unwrap();
        let expected =
            [Request::close(["ana"], 0..5), Booking::new("a", 5..9).resources(["ben"]).into()];
        assert_eq!(Vec::from_iter(file.requests()), expected, "{own}");
    }
}

#[test]
fn a_price_or_a_count_is_no_room_number() {
    for heading in ["Price", "Total (EUR)", "amountPaid", "Number of visitors"] {
        let text = format!("Begins,{heading}\n2031-03-14 09:00,101\n2031-03-14 10:00,102");
        let file = Reader::new(&timebase("15m")).resources(["101", "102"]).read(text.as_bytes());
        assert_eq!(bookings(&file.unwrap())[0].resources, Resources::All, "{heading}");
    }
}

#[test]
fn a_column_of_mostly_resources_gets_a_warning() {
    let is_warned = |cells: [&str; 3]| {
        let rows = cells.map(|cell| format!("2031-03-14 09:00,{cell}")).join("\n");
        let file = reader().read(format!("Begins,Seen by\n{rows}").as_bytes()).unwrap();
        file.warnings().contains(&Warning::MostlyResources("Seen by".into()))
    };
    assert!(is_warned(["bne", "ana", "ben"]));
    assert!(!is_warned(["ana", "ana", "ben"]) && !is_warned(["ana", "the desk", "a locum"]));
}
