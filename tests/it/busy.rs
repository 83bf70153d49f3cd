//! People's own calendars, read as busy times.

use std::io;

use reslot::CalendarSettings;
use reslot::calendar::Calendar;
use reslot::formats::{busy_nights, busy_windows};

fn berlin(slot: &str) -> Calendar {
    Calendar::new(&CalendarSettings::new("Europe/Berlin", slot).unwrap()).unwrap()
}

/// A calendar file. Spaces part its lines, `_` is a space, and braces go round an event.
fn file(lines: &str) -> String {
    let lines = lines.replace('{', " BEGIN:VEVENT ").replace('}', " END:VEVENT ");
    let lines: String =
        lines.split_whitespace().map(|line| line.replace('_', " ") + "\r\n").collect();
    format!("BEGIN:VCALENDAR\r\n{lines}END:VCALENDAR\r\n")
}

/// The busy times in March and April 2031. Berlin's clocks change on 30 March, New York's on the 9th.
fn read(bytes: impl io::Read, slot: &str) -> Result<String, String> {
    let calendar = berlin(slot);
    let period = calendar.window("2031-03-01", "2031-05-01 00:00").unwrap();
    let windows = busy_windows(bytes, &calendar, period).map_err(|error| error.to_string())?;
    let show = |slot| calendar.time(slot).strftime("%-d.%-m. %H:%M").to_string();
    let shown: Vec<_> =
        windows.iter().map(|window| format!("{}-{}", show(window.from), show(window.to))).collect();
    Ok(shown.join(", "))
}

#[track_caller]
fn check(lines: &str, expected: &str) {
    assert_eq!(read(file(lines).as_bytes(), "15m").unwrap(), expected);
}

const MONDAYS: &str =
    "UID:m DTSTART;TZID=Europe/Berlin:20310317T090000 DURATION:PT1H RRULE:FREQ=WEEKLY";

#[test]
fn single_events_block_the_slots_that_they_touch() {
    check("{DTSTART:20310303T081000Z DTEND:20310303T082000Z}", "3.3. 09:00-3.3. 09:30");
    check("{DTSTART:20310303T090000 DURATION:PT1H30M}", "3.3. 09:00-3.3. 10:30");
    check("{DTSTART;VALUE=DATE:20310330}", "30.3. 00:00-31.3. 00:00");
    check("{DTSTART;VALUE=DATE:20310220 DTEND;VALUE=DATE:20310303}", "1.3. 00:00-3.3. 00:00");
    check("{DTSTART:20310329T120000 DURATION:P1D}", "29.3. 12:00-30.3. 12:00");
    check("{DTSTART:20310329T120000 DURATION:PT24H}", "29.3. 12:00-30.3. 13:00");
    check("{DTSTART:20310330T023000 DURATION:PT15M}", "30.3. 03:30-30.3. 03:45");
    check("{DTSTART:20310303 STATUS:CANCELLED} {DTSTART:20310304 TRANSP:TRANSPARENT}", "");
    check(
        "{DTSTART:20310303 STATUS:TENTATIVE BEGIN:VALARM DURATION:P5D END:VALARM}",
        "3.3. 00:00-4.3. 00:00",
    );
    let night = file("{DTSTART:20310303T230000 DURATION:PT2H}");
    assert_eq!(read(night.as_bytes(), "1d").unwrap(), "3.3. 00:00-5.3. 00:00");
}

#[test]
fn nights_run_from_check_in_to_check_out() {
    let calendar = berlin("1d");
    let march = calendar.window("2031-03-01", "2031-04-01").unwrap();
    let nights = |lines: &str| {
        let windows = busy_nights(file(lines).as_bytes(), &calendar, march).unwrap();
        let days = windows.iter().flat_map(|window| window.from.0..window.to.0);
        days.map(|day| day - march.from.0 + 1).collect::<Vec<_>>()
    };
    let stay = "{DTSTART:20310310T140000 DTEND:20310312T100000}";
    assert_eq!(nights(stay), [10, 11]);
    assert_eq!(read(file(stay).as_bytes(), "1d").unwrap(), "10.3. 00:00-13.3. 00:00");
    assert_eq!(nights("{DTSTART;VALUE=DATE:20310310 DTEND;VALUE=DATE:20310312}"), [10, 11]);
    assert_eq!(
        nights("{DTSTART:20310310T140000 DURATION:PT20H RRULE:FREQ=WEEKLY}"),
        [10, 17, 24, 31]
    );
    // A visit on the day of another guest's check-out still takes that day.
    assert_eq!(nights(&format!("{stay} {{DTSTART:20310312T090000 DURATION:PT3H}}")), [10, 11, 12]);
    // A guest who leaves on the first morning of the period takes none of its nights.
    assert!(nights("{DTSTART:20310227T140000 DTEND:20310301T100000}").is_empty());
    assert_eq!(nights("{DTSTART:00010101T140000 DTEND:99991231T100000}").len(), 31);

    let error = busy_nights(file(stay).as_bytes(), &berlin("1h"), ..).unwrap_err();
    assert!(error.to_string().contains("whose slots are days"), "{error}");
}

#[test]
fn a_series_keeps_its_wall_clock_and_ends_where_it_says() {
    let three = "17.3. 09:00-17.3. 10:00, 24.3. 09:00-24.3. 10:00, 31.3. 09:00-31.3. 10:00";
    for end in ["COUNT=3", "UNTIL=20310331", "UNTIL=20310331T070000Z", "UNTIL=20310407T065959Z"] {
        check(&format!("{{{MONDAYS};{end}}}"), three);
    }
    check(&format!("{{{MONDAYS};UNTIL=20310316}}"), "");
    check(
        "X-WR-TIMEZONE:Europe/Berlin {DTSTART:20310317T080000Z DURATION:PT1H RRULE:FREQ=WEEKLY;COUNT=3}",
        three,
    );
    check("{DTSTART;VALUE=DATE:19600402 RRULE:FREQ=YEARLY}", "2.4. 00:00-3.4. 00:00");
    check("{DTSTART:20300101 DURATION:P62D RRULE:FREQ=YEARLY}", "1.3. 00:00-4.3. 00:00");
}

#[test]
fn a_rule_in_utc_moves_to_its_owners_day_with_its_start() {
    let in_zone = |zone: &str, start: &str, rule: &str, expected: &str| {
        let event = format!("{{DTSTART:{start} DURATION:PT30M RRULE:{rule};COUNT=3}}");
        check(&format!("X-WR-TIMEZONE:{zone} {event}"), expected);
    };
    // These go on across the change of Berlin's clocks.
    let tuesdays = "18.3. 00:30-18.3. 01:00, 25.3. 00:30-25.3. 01:00, 1.4. 00:30-1.4. 01:00";
    for rule in ["WEEKLY", "WEEKLY;BYDAY=MO", "DAILY;BYDAY=MO;BYHOUR=23", "WEEKLY;BYDAY=TU"] {
        in_zone("Europe/Berlin", "20310317T233000Z", &format!("FREQ={rule}"), tuesdays);
    }
    in_zone(
        "Europe/Berlin",
        "20310303T233000Z",
        "FREQ=WEEKLY;BYDAY=MO,TU",
        "4.3. 00:30-4.3. 01:00, 5.3. 00:30-5.3. 01:00, 11.3. 00:30-11.3. 01:00",
    );
    in_zone(
        "America/Chicago",
        "20310304T010000Z",
        "FREQ=MONTHLY;BYMONTHDAY=4",
        "4.3. 02:00-4.3. 02:30, 4.4. 02:00-4.4. 02:30",
    );
}

#[test]
fn a_time_in_utc_names_its_owners_day_in_a_series_of_whole_days() {
    // Each of these is 17 March.
    for (owner, time) in [
        ("", "20310316T150000Z"),
        ("", "20310316T183000Z"),
        ("", "20310316T110000Z"),
        ("", "20310316T230000Z"),
        ("", "20310317T000000Z"),
        ("", "20310317T100000Z"),
        ("", "20310317T145959Z"),
        ("", "20310317T235959Z"),
        ("", "20310318T035900Z"),
        ("Asia/Tokyo", "20310316T150000Z"),
        ("Pacific/Kiritimati", "20310316T100000Z"),
        ("America/Chicago", "20310317T000000Z"),
        ("Europe/Berlin", "20310317T120000Z"),
    ] {
        let daily = format!("X-WR-TIMEZONE:{owner} {{UID:d DTSTART:20310315 RRULE:FREQ=DAILY");
        let busy = |lines: String| read(file(&lines).as_bytes(), "1d").unwrap();
        let until = busy(format!("{daily};UNTIL={time}}}"));
        assert_eq!(until, "15.3. 00:00-18.3. 00:00", "{owner} {time}");
        for without in [
            format!("EXDATE:{time}}}"),
            format!("}} {{UID:d RECURRENCE-ID:{time} STATUS:CANCELLED}}"),
        ] {
            let rest = busy(format!("{daily};COUNT=4 {without}"));
            assert_eq!(rest, "15.3. 00:00-17.3. 00:00, 18.3. 00:00-19.3. 00:00", "{owner} {time}");
        }
    }
}

#[test]
fn a_series_of_whole_days_ignores_times_of_day() {
    check(
        "{DTSTART;VALUE=DATE:20310303 RRULE:FREQ=WEEKLY;BYHOUR=9,15;BYMINUTE=30;COUNT=2}",
        "3.3. 00:00-4.3. 00:00, 10.3. 00:00-11.3. 00:00",
    );
}

#[test]
fn every_value_that_rfc_5545_allows_in_a_rule_is_read() {
    for rule in [
        "MONTHLY;BYDAY=-5MO",
        "YEARLY;BYDAY=-53MO",
        "YEARLY;BYSECOND=60;BYMONTH=1",
        "DAILY;INTERVAL=100000",
        "WEEKLY;INTERVAL=4294967296",
        "MONTHLY;INTERVAL=65535",
        "YEARLY;INTERVAL=20000",
    ] {
        let event = format!("{{DTSTART:20310303T090000 DURATION:PT1H RRULE:FREQ={rule}}}");
        check(&event, "3.3. 09:00-3.3. 10:00");
    }
}

#[test]
fn a_fault_is_passed_over_only_if_the_event_cannot_reach_the_period() {
    let outcome =
        |lines| read(file(&format!("{{DTSTART;TZID=Atlantis:{lines}}}")).as_bytes(), "1d");
    for harmless in [
        "20110303T090000 DURATION:PT1H",
        "20110303T090000",
        "20110303T090000 DURATION:PT1H RRULE:",
        "20110303T090000 DURATION:PT1H RECURRENCE-ID:20110302T090000Z",
        "20410303T090000 DURATION:soon",
    ] {
        assert_eq!(outcome(harmless).as_deref(), Ok(""), "{harmless}");
    }
    for doubtful in [
        "20110303T090000 DURATION:P9999D",
        "20110303T090000 DURATION:soon",
        "20110303T090000 DURATION:PT1H RRULE:FREQ=YEARLY",
    ] {
        assert!(outcome(doubtful).unwrap_err().contains("Atlantis"), "{doubtful}");
    }
}

#[test]
fn occurrences_are_added_dropped_and_moved() {
    for excluded in [
        "EXDATE:20310317T080000Z,20310331T070000Z",
        "EXDATE;VALUE=DATE:20310317 EXDATE:20310331T090000",
    ] {
        check(&format!("{{{MONDAYS};COUNT=3 {excluded}}}"), "24.3. 09:00-24.3. 10:00");
    }
    check(
        &format!(
            "{{{MONDAYS};COUNT=1 RDATE:20310401T120000Z RDATE;VALUE=PERIOD:20310402T120000Z/PT2H}}"
        ),
        "17.3. 09:00-17.3. 10:00, 1.4. 14:00-1.4. 15:00, 2.4. 14:00-2.4. 16:00",
    );
    let moved = "UID:m RECURRENCE-ID:20310324T080000Z DURATION:PT30M DTSTART:20310325T";
    check(
        &format!(
            "{{{moved}150000 SEQUENCE:2}} {{{MONDAYS};COUNT=2}} {{{moved}110000 SEQUENCE:1}} \
             {{UID:m RECURRENCE-ID:20310317T080000Z STATUS:CANCELLED}}"
        ),
        "25.3. 15:00-25.3. 15:30",
    );
    check(&format!("{{{moved}150000}}"), "25.3. 15:00-25.3. 15:30");
    check(
        &format!("{{{MONDAYS} TRANSP:TRANSPARENT}} {{{moved}150000}}"),
        "25.3. 15:00-25.3. 15:30",
    );
    check(
        "{UID:d DTSTART:20310303 RRULE:FREQ=WEEKLY;COUNT=2} \
         {UID:d RECURRENCE-ID;TZID=Tokyo_Standard_Time:20310310T000000 DTSTART:20310312}",
        "3.3. 00:00-4.3. 00:00, 12.3. 00:00-13.3. 00:00",
    );
}

#[test]
fn a_change_may_reach_all_later_occurrences() {
    let onwards = "UID:m RECURRENCE-ID;RANGE=THISANDFUTURE:";
    check(
        &format!(
            "{{{MONDAYS}}} {{{onwards}20310324T080000Z DTSTART:20310325T140000 DURATION:PT2H}} \
             {{{onwards}20310407T070000Z STATUS:CANCELLED}} \
             {{{onwards}20310602T070000Z DTSTART:20310420T080000 DURATION:PT15M}}"
        ),
        "17.3. 09:00-17.3. 10:00, 25.3. 14:00-25.3. 16:00, 1.4. 14:00-1.4. 16:00, \
         20.4. 08:00-20.4. 08:15, 27.4. 08:00-27.4. 08:15",
    );
}

#[test]
fn a_change_repeats_by_a_rule_of_its_own() {
    let change = "20310324T080000Z DTSTART:20310325T140000 DURATION:PT1H RRULE:FREQ=";
    let (first, moved) = ("17.3. 09:00-17.3. 10:00", "25.3. 14:00-25.3. 15:00");
    let daily = format!("{moved}, 27.3. 14:00-27.3. 15:00");
    let own = format!("{change}DAILY;COUNT=3 EXDATE:20310326T130000Z");
    check(&format!("{{UID:m RECURRENCE-ID:{own}}}"), &daily);
    check(
        &format!("{{{MONDAYS}}} {{UID:m RECURRENCE-ID;RANGE=THISANDFUTURE:{own}}}"),
        &format!("{first}, {daily}"),
    );
    check(
        &format!("{{{MONDAYS};COUNT=2}} {{UID:m RECURRENCE-ID:{change}WEEKLY;COUNT=2}}"),
        &format!("{first}, {moved}"),
    );
    check(
        &format!("{{{MONDAYS};COUNT=2 SEQUENCE:1}} {{UID:m RECURRENCE-ID:{change}WEEKLY}}"),
        &format!("{first}, {moved}"),
    );
}

#[test]
fn an_event_is_busy_unless_it_is_clearly_not() {
    for lines in [
        "STATUS:CANCELLED STATUS:CONFIRMED",
        "TRANSP:TRANSPARENT TRANSP:OPAQUE",
        "DESCRIPTION:Her_order Status:_cancelled",
    ] {
        check(&format!("{{DTSTART:20310303 {lines}}}"), "3.3. 00:00-4.3. 00:00");
    }
}

#[test]
fn a_moved_occurrence_is_gone_once_its_original_is_excluded() {
    check(
        &format!(
            "{{{MONDAYS};COUNT=2 EXDATE:20310324T080000Z}} \
             {{UID:m RECURRENCE-ID:20310324T080000Z DTSTART:20310325T140000 DURATION:PT1H}}"
        ),
        "17.3. 09:00-17.3. 10:00",
    );
}

const OWN_ZONE: &str = "BEGIN:VTIMEZONE TZID:Office\\,_east \
    BEGIN:STANDARD DTSTART:16010101T020000 TZOFFSETFROM:-0400 TZOFFSETTO:-0500 \
    RRULE:FREQ=YEARLY;BYDAY=1SU;BYMONTH=11 END:STANDARD \
    BEGIN:DAYLIGHT DTSTART:16010101T020000 TZOFFSETFROM:-0500 TZOFFSETTO:-0400 \
    RRULE:FREQ=YEARLY;BYDAY=2SU;BYMONTH=3 END:DAYLIGHT END:VTIMEZONE";

#[test]
fn a_zone_is_known_by_any_name_or_by_its_definition() {
    for name in [
        "America/New_York",
        "Eastern_Standard_Time",
        "/example.org/1/US/Eastern",
        "\"Office,_east\"",
    ] {
        let event = format!(
            "{{DTSTART;TZID={name}:20310308T090000 DURATION:PT1H RRULE:FREQ=DAILY;COUNT=2}}"
        );
        let text = file(&format!("{event} {OWN_ZONE}")).replace("New York", "New_York");
        assert_eq!(
            read(text.as_bytes(), "15m").unwrap(),
            "8.3. 15:00-8.3. 16:00, 9.3. 14:00-9.3. 15:00"
        );
    }
}

#[test]
fn only_the_exact_name_of_a_real_zone_beats_its_definition() {
    let zone = |name, offset| {
        format!(
            "BEGIN:VTIMEZONE TZID:{name} BEGIN:STANDARD DTSTART:19700101T000000 \
             TZOFFSETFROM:{offset} TZOFFSETTO:{offset} END:STANDARD END:VTIMEZONE"
        )
    };
    let both = format!("{} {}", zone("Asia/tokyo", "+0300"), zone("Asia/Tokyo", "+0500"));
    for (name, zones, expected) in [
        ("Asia/tokyo", &both[..], "3.3. 10:00-3.3. 11:00"),
        ("Asia/Tokyo", &both, "3.3. 04:00-3.3. 05:00"),
        ("Asia/tokyo", "", "3.3. 04:00-3.3. 05:00"),
    ] {
        check(&format!("{zones} {{DTSTART;TZID={name}:20310303T120000 DURATION:PT1H}}"), expected);
    }
}

#[test]
fn free_busy_lists_count_unless_they_are_free() {
    check(
        "BEGIN:VFREEBUSY DTSTART:20310301T000000Z FREEBUSY;FBTYPE=FREE:20310302T080000Z/PT8H \
         FREEBUSY:20310303T080000Z/PT1H,20310303T090000Z/20310303T100000Z END:VFREEBUSY",
        "3.3. 09:00-3.3. 11:00",
    );
}

#[test]
fn however_a_calendar_was_saved_it_reads_the_same() {
    let clean = file(
        "{SUMMARY:Zoë DESCRIPTION:x DTSTART;TZID=W._Europe_Standard_Time:20310303T090000 DURATION:PT1H}",
    );
    let fold = |line: &[u8]| line.chunks(11).collect::<Vec<_>>().join(&b"\r\n\t"[..]);
    let folded = clean.lines().map(|line| fold(line.as_bytes())).collect::<Vec<_>>().join(&b'\n');
    for saved in [
        folded,
        format!("\u{feff}{clean}{clean}").into(),
        clean.replace("\r\n", "\r").into(),
        clean.replace("\r\n", "\r\r\n\n").into(),
        clean.to_lowercase().into(),
        clean.replace(":x", ":bare\nline; \"breaks\nEnd: at noon").into(),
        clean.chars().map(|symbol| symbol as u8).collect(),
        "\u{feff}".encode_utf16().chain(clean.encode_utf16()).flat_map(u16::to_le_bytes).collect(),
    ] {
        assert_eq!(
            read(&saved[..], "15m").as_deref(),
            Ok("3.3. 09:00-3.3. 10:00"),
            "{}",
            saved.escape_ascii()
        );
    }
}

#[test]
fn what_is_not_understood_is_an_error_that_names_the_event() {
    for (lines, expected) in [
        ("DURATION:PT1H", "it has no DTSTART"),
        ("DTSTART:20310230", "DTSTART \"20310230\" is not a time"),
        ("DTSTART_20310303", "line 5 cannot be read"),
        ("DTSTART:20310303 RDATE:20310304, 20310305", "line 7 cannot be read"),
        ("DTSTART:20310303 DTSTART:20310304", "DTSTART \"20310304\" contradicts"),
        ("DTSTART:20310303 DTEND:20310302", "DTEND \"20310302\" is before DTSTART"),
        ("DTSTART:20310303 DURATION:P1M", "DURATION \"P1M\" is not a duration"),
        ("DTSTART:20310303 RRULE:FREQ=OFTEN", "\"FREQ=OFTEN\" is not a recurrence rule"),
        ("DTSTART;TZID=Atlantis:20310303T090000", "the time zone \"Atlantis\" is unknown"),
        ("DTSTART:20310303 BEGIN:VEVENT", "it has no END before"),
        ("DTSTART:19700101T000000Z DURATION:PT1S RRULE:FREQ=SECONDLY", "it repeats too often"),
    ] {
        let error =
            read(file(&format!("{{UID:7 SUMMARY:Choir {lines}}}")).as_bytes(), "15m").unwrap_err();
        assert!(
            error.starts_with(&format!("line 2: the event \"Choir\" (UID \"7\"): {expected}")),
            "{error}"
        );
    }
    check("{DTSTART;TZID=Atlantis:20110303T090000 DTEND:20110302T090000}", "");
}

#[test]
fn only_a_whole_calendar_is_read() {
    let whole = file(&format!("{{{MONDAYS}}}"));
    for cut in (0..whole.trim_end().len()).step_by(7) {
        assert!(read(&whole.as_bytes()[..cut], "15m").is_err(), "{}", &whole[..cut]);
    }
    assert!(read(io::repeat(b'x'), "15m").unwrap_err().starts_with("the file is too large"));
    assert!(read(file(&"BEGIN:X ".repeat(100_000)).as_bytes(), "15m").is_err());
}

#[test]
fn a_mangled_calendar_gives_an_error_or_ordered_windows_in_the_period() {
    let sample = file(&format!(
        "{{{MONDAYS};BYDAY=MO,FR;COUNT=9 EXDATE:20310321T080000Z RDATE:20310402T120000Z/P1DT2H}} \
         {{UID:m RECURRENCE-ID;RANGE=THISANDFUTURE:20310324T080000Z DURATION:P1W \
         DTSTART;TZID=Office_east:20310325T140000}} {}",
        OWN_ZONE.replace("1601", "2029")
    ));
    let (mut random, mut accepted, calendar) = (fastrand::Rng::with_seed(1), 0, berlin("15m"));
    let period = calendar.window("2031-03-01", "2031-04-30").unwrap();
    for _ in 0..1_000 {
        let mut bytes = sample.clone().into_bytes();
        for _ in 0..random.usize(1..3) {
            let (to, from) = (random.usize(..bytes.len()), random.usize(..bytes.len()));
            bytes[to] =
                if bytes[to].is_ascii_digit() { random.u8(b'0'..=b'9') } else { bytes[from] };
        }
        let Ok(windows) = busy_windows(&bytes[..], &calendar, period) else { continue };
        assert!(windows.iter().all(|&window| !window.is_empty() && period.covers(window)));
        assert!(windows.is_sorted_by(|earlier, later| earlier.to < later.from));
        accepted += 1;
    }
    assert!(accepted > 100);
}
