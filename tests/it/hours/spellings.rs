//! What is accepted, what it is taken for, and what is refused.

use reslot::calendar::jiff::civil::{Date, Weekday};
use reslot::{Holidays, Hours};

use super::hours;

/// The spells of a day, on which Christmas Day 2031 is the only holiday.
fn on(text: &str, date: &str) -> String {
    let holidays = Holidays::from_dates(["2031-12-25".parse().unwrap()]).unwrap();
    let spells = hours(text).on(date.parse::<Date>().unwrap(), &holidays);
    spells.iter().map(ToString::to_string).collect::<Vec<_>>().join(",")
}

#[test]
fn everyday_spellings_mean_the_usual_one() {
    for (written, meant) in [
        ("Mo - Fr 09:00 - 17:00;", "Mo-Fr 09:00-17:00"),
        ("Mon-Fri 9am-5pm", "Mo-Fr 09:00-17:00"),
        ("mo-fr 9.00–17.00", "Mo-Fr 09:00-17:00"),
        ("Mo-Fr 9-17", "Mo-Fr 09:00-17:00"),
        ("Monday to Friday, from 9 A.M. until 5 P.M.", "Mo-Fr 09:00-17:00"),
        ("Mon.\u{a0}— Fri.: 9:00-5:00pm", "Mo-Fr 09:00-17:00"),
        ("Tues & Thurs 9-noon and 1-5:30pm", "Tu,Th 09:00-12:00,13:00-17:30"),
        ("Sundays 8pm-midnight", "Su 20:00-00:00"),
        ("Fr 9-2am", "Fr 21:00-02:00"),
        ("Fr 07:00-9pm", "Fr 07:00-21:00"),
        ("daily 12pm-12:30pm", "Mo-Su 12:00-12:30"),
        (
            "Mo 8-12, 14-18, Tu 8-12\r\nWe closed\n",
            "Mo 08:00-12:00,14:00-18:00, Tu 08:00-12:00; We off",
        ),
        ("Mo 09:00-12:00,Tu 09:00-12:00", "Mo 09:00-12:00, Tu 09:00-12:00"),
        ("24/7, ph CLOSED \"sorry; we rest\"", "24/7, PH off"),
        ("December 24 - 26 off", "Dec 24-26 off"),
        ("Dec 1st, 22nd-25th Th off", "Dec 1,Dec 22-25 Th off"),
        ("Dec 25th off", "Dec 25 off"),
        (
            "2031-12-24 to 2032-01-02, 2032-03-04 9-12",
            "2031 Dec 24-2032 Jan 02,2032 Mar 04 09:00-12:00",
        ),
        ("Dec 24 9-13", "Dec 24 09:00-13:00"),
        ("2031 Dec 24, 27-28, 31 off", "2031 Dec 24,2031 Dec 27-28,2031 Dec 31 off"),
        ("Week 1, 3-5 Sa[1, 3-4] 9-12", "week 1,3-5 Sa[1,3-4] 09:00-12:00"),
        ("April, October Su[1] 9-12", "Apr,Oct: Su[1] 09:00-12:00"),
        ("Easter - 2 days off", "Easter -2 days off"),
        ("2030+ Su 9-12; Dec 25 -Su off", "2030+ Su 09:00-12:00; Dec 25-Su off"),
    ] {
        let (written, meant) = (hours(written), hours(meant));
        assert_eq!(written.restated(), meant.to_string());
        for day in Date::constant(2031, 12, 20)
            .series(reslot::calendar::jiff::Span::new().days(1))
            .take(14)
        {
            assert_eq!(written.on(day, &Holidays::default()), meant.on(day, &Holidays::default()));
        }
    }
}

#[test]
fn days_with_commas_and_spaces_are_one_list() {
    let week = |text| {
        let days = Weekday::Monday.cycle_forward().take(7);
        let open = days.map(|day| hours(text).usually_on(day));
        open.map(|spells| spells.iter().map(|spell| spell.to - spell.from).sum::<u16>() / 60)
            .collect::<Vec<_>>()
    };
    assert_eq!(week("Mo, We, Fr 09:00-17:00"), [8, 0, 8, 0, 8, 0, 0]);
    assert_eq!(week("Mo-Su 09:00-17:00; Sa, Su off"), [8, 8, 8, 8, 8, 0, 0]);
    assert_eq!(week("Mo, Tu, and Fr, 09:00-17:00"), [8, 8, 0, 0, 8, 0, 0]);
    assert_eq!(week("24/7; Sa, Su, off"), [24, 24, 24, 24, 24, 0, 0]);
    assert_eq!(week("Mo 09:00-12:00 , 13:00-17:00"), [7, 0, 0, 0, 0, 0, 0]);
    assert_eq!(week("Mo open, We 09:00-17:00"), [24, 0, 8, 0, 0, 0, 0]);
    assert_eq!(week("Mo-We 09:00-17:00, We, Th 18:00-20:00"), [8, 8, 10, 2, 0, 0, 0]);
    assert_eq!(on("09:00-17:00; Su, PH off", "2031-12-21"), "");
    assert_eq!(on("09:00-17:00; Dec 24, Dec 31 off", "2031-12-24"), "");
    assert_eq!(on("Jan, Mar 09:00-17:00", "2031-01-07"), "09:00-17:00");
}

#[test]
fn nights_still_end_the_next_morning() {
    for (text, morning) in [
        ("Mo 22:00-5:00", "00:00-05:00"),
        ("Mo 09:00-05:00", "00:00-05:00"),
        ("Mo 9am-5am", "00:00-05:00"),
        ("Mo 9pm-5", "00:00-05:00"),
        ("Mo 11:00-10:00", "00:00-10:00"),
        ("Mo 22:00-26:00", "00:00-02:00"),
    ] {
        assert_eq!(on(text, "2031-03-04"), morning, "{text}");
    }
}

#[test]
fn the_last_minute_of_a_day_means_midnight() {
    assert_eq!(on("09:00-23:59", "2031-03-04"), "09:00-24:00");
    assert_eq!(on("9am-11:59pm", "2031-03-04"), "09:00-24:00");
    assert_eq!(on("24/7; Tu 00:00-23:59 off", "2031-03-04"), "");
    assert_eq!(on("09:00-23:58", "2031-03-04"), "09:00-23:58");
    assert_eq!(on("Tu 23:59-02:00", "2031-03-04"), "23:59-24:00");
}

#[test]
fn dates_select_their_days() {
    for (text, open, closed) in [
        ("24/7; PH off", "2031-12-26", "2031-12-25"),
        ("PH -1 day", "2031-12-24", "2031-12-25"),
        ("24/7; Dec 24-26 off", "2031-12-27", "2031-12-26"),
        ("Apr-Sep Mo-Fr", "2031-09-30", "2031-10-01"),
        ("Nov-Feb", "2032-02-29", "2032-03-01"),
        ("Sa[1]", "2031-03-01", "2031-03-08"),
        ("Sa[-1] +2 days", "2031-06-02", "2031-05-31"),
        ("week 01-53/2 Fr", "2031-01-03", "2031-01-10"),
        ("week 53", "2027-01-03", "2027-01-04"),
        ("easter", "2038-04-25", "2038-04-18"),
        ("easter", "2049-04-18", "2049-04-25"),
        ("Feb 29", "2032-02-29", "2031-03-01"),
        ("Feb 29-30", "2032-02-29", "2031-06-01"),
        ("Apr 01-31", "2031-04-30", "2031-05-01"),
        ("Jun 19+Fr +1 day", "2031-06-21", "2031-06-20"),
        ("2031 Dec 20-Jan 06", "2032-01-06", "2031-01-06"),
        ("Dec 20-2032 Jan 06", "2031-12-20", "2032-12-20"),
        ("2031 Mar 05+", "2999-12-31", "2031-03-04"),
        ("2030-2040/2", "2032-12-31", "2033-01-01"),
    ] {
        assert_eq!((on(text, open), on(text, closed)), ("00:00-24:00".into(), "".into()), "{text}");
    }
}

#[test]
fn a_space_means_holidays_on_those_weekdays_and_a_comma_means_both() {
    let days = || Date::constant(2031, 12, 1).series(reslot::calendar::jiff::Span::new().days(1));
    // Every third day is a holiday, so holidays fall on every weekday, in every week of a month.
    let holidays = Holidays::from_dates(days().step_by(3).take(200)).unwrap();
    let open = |text: &str| -> Vec<bool> {
        let hours = hours(text);
        days().take(420).map(|day| !hours.on(day, &holidays).is_empty()).collect()
    };
    for (holiday, weekdays) in [
        ("PH", "Mo-Fr"),
        ("PH", "Mo-Su"),
        ("PH +1 day", "Sa-Mo, We"),
        ("PH, PH -1 day", "Tu,Sa[1,-1] +2 days"),
    ] {
        let each: Vec<_> = open(holiday).into_iter().zip(open(weekdays)).collect();
        let both: Vec<_> = each.iter().map(|&(one, other)| one && other).collect();
        let either: Vec<_> = each.iter().map(|&(one, other)| one || other).collect();
        assert!(both.contains(&true) && both != either);
        for (first, second) in [(holiday, weekdays), (weekdays, holiday)] {
            assert_eq!(open(&format!("{first} {second}")), both, "{first} {second}");
            assert_eq!(open(&format!("{first}, {second}")), either, "{first}, {second}");
        }
    }
}

#[test]
fn a_rule_about_holidays_on_weekdays_leaves_other_days_alone() {
    for (rule, christmas) in [
        ("PH Mo-Fr off", ""),
        ("Thursdays PH closed", ""),
        ("2031 week 52 PH Th 10:00-12:00", "10:00-12:00"),
        ("PH Sa 10:00-12:00", "09:00-17:00"),
        ("Dec 24+Th PH off", ""),
    ] {
        let text = format!("Mo-Sa 09:00-17:00; {rule}");
        assert_eq!(on(&text, "2031-12-25"), christmas, "{text}");
        for usual in ["2031-12-18", "2031-12-27"] {
            assert_eq!(on(&text, usual), "09:00-17:00", "{text}");
        }
        assert_eq!(hours(&text).usually_on(Weekday::Thursday).len(), 1, "{text}");
    }
    let error = "PH Mo,We,Fr,Su off;".repeat(18).parse::<Hours>().unwrap_err();
    assert!(error.to_string().ends_with("too many rules name `PH` on certain weekdays"));
}

#[test]
fn weekdays_own_their_nights_and_dates_own_their_civil_days() {
    let bar = "We,Th 22:00-02:00";
    let christmas =
        |rule| ["2031-12-25", "2031-12-26"].map(|day| on(&format!("{bar}; {rule}"), day));
    assert_eq!(christmas("Th 10:00-12:00; Jan 01 off"), ["00:00-02:00,10:00-12:00", ""]);
    assert_eq!(christmas("Th off; Jan 01 off"), ["", ""]);
    assert_eq!(christmas("PH 10:00-12:00"), ["10:00-12:00", "00:00-02:00"]);
    assert_eq!(christmas("PH off"), ["", "00:00-02:00"]);
    assert_eq!(christmas("PH off; PH +1 day 00:00-02:00 off"), ["", ""]);
}

#[test]
fn what_is_refused_says_why() {
    for (text, cause) in [
        ("Mo-Fr 9:00-5:00", "write 17:00 or 5pm, or else 05:00"),
        ("Mo-Fr 9-5", "17:00 or 5pm"),
        ("Mo-Fr 9am-5:30", "17:30 or 5:30pm"),
        ("10-10", "22:00 or 10pm"),
        ("9:00-12:00,1:00-5:00", "13:00 or 1pm"),
        ("9am-5pm, Mon-Fri", "no times follow \"Mo-Fr\""),
        ("Mo 09:00-17:00, We, Fr", "no times follow \"We,Fr\""),
        ("sunrise-sunset", "the sun's times"),
        ("09:00-(Dusk-01:00)", "the sun's times"),
        ("Fr 22:00+", "an open end"),
        ("10:00-16:00/30", "a repeating time"),
        ("10:00-16:00/24:00", "a repeating time"),
        ("24/7; SH off", "school holidays"),
        ("24/7; SH Mo-Fr off", "school holidays"),
        ("24/7; Apr-Sep PH Sa off", "`PH` and weekdays in one rule"),
        ("Sa unknown", "`unknown`"),
        ("Mo-Fr 09:00-17:00; Sa \"by appointment\"", "a comment in place of"),
        ("\"in summer\": Mo 09:00-17:00", "a comment in place of"),
        ("Mo 09:00-17:00 || 22:00-02:00", "a night after `||`"),
        ("24/7; Apr 31 off", "does not exist"),
        ("2031 Feb 29", "does not exist"),
        ("2031 Dec 24-2031 Jan 02", "run backwards"),
        ("week 44-12", "write week 44-53,01-12"),
        ("2032-2031", "runs backwards"),
        ("Mo 09:00-17:00; Tu 09:60-17:00", "cannot read \"Tu "),
        ("Mo 13pm-2am", "cannot read"),
        ("24/7; Dec 25, PH off", "cannot read \"Dec 25,PH off\""),
        ("Mo 09:00-17:00 \"late", "cannot read"),
        ("weekdays", "cannot read"),
        (";", "cannot read"),
        ("", "cannot read"),
    ] {
        let error = text.parse::<Hours>().expect_err(text).to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn any_text_is_refused_or_means_what_it_is_restated_as() {
    const PIECES: &str = "Mo|Fri|su|PH|Feb|December|easter|week|1|5|9|12|24|29|31|53|1900|2031|\
        9999|09:00-17:00|22:00-02:00|23:59|24:00|48:00|9.30|am|pm|noon|-|-|–|+|,|,|;|;|:|/|[1]|[-5]|\
        [|]|+2 days|-9999 days|24/7|off|open|\"é\"|\"|ß|\n|.|to|and";
    let pieces: Vec<_> = PIECES.split('|').chain(["||"]).collect();
    let mut random = fastrand::Rng::with_seed(3);
    let holidays = Holidays::from_dates([Date::constant(2031, 1, 1)]).unwrap();
    let mut accepted = 0;
    for _ in 0..20_000 {
        let mut text = String::new();
        for _ in 0..random.usize(1..7) {
            text += pieces[random.usize(..pieces.len())];
            text += if random.u8(..4) == 0 { "" } else { " " };
        }
        let Ok(written) = text.parse::<Hours>() else { continue };
        let restated = hours(&written.restated());
        assert!(!written.are_misread(), "{text}");
        for day in [Date::MIN, Date::constant(2031, 1, 1), Date::constant(2032, 2, 29), Date::MAX] {
            assert_eq!(written.on(day, &holidays), restated.on(day, &holidays), "{text}");
        }
        accepted += 1;
    }
    assert!(accepted > 1_000, "{accepted}");
}
