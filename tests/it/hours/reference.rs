//! What hours mean, against the `opening-hours` crate, which evaluates them independently.

use chrono::{Datelike, NaiveDate};
use fastrand::Rng;
use opening_hours::localization::Country;
use opening_hours::{Context, OpeningHours, RuleKind};
use reslot::calendar::jiff::civil::{Date, date};
use reslot::{Holidays, Hours};

use super::hours;

/// The same holidays, for the reference and for reslot.
fn holidays() -> (Context, Holidays) {
    let table = Country::FR.holidays();
    let ours = Holidays::from_dates(table.get_public().iter().map(civil)).unwrap();
    (Context::default().with_holidays(table), ours)
}

fn civil(day: NaiveDate) -> Date {
    date(day.year() as i16, day.month() as i8, day.day() as i8)
}

fn days_from(year: i32) -> impl Iterator<Item = NaiveDate> {
    NaiveDate::from_ymd_opt(year, 1, 1).unwrap().iter_days()
}

/// The first of `days` on which the two disagree, with both answers.
fn difference(
    ours: &Hours,
    (context, holidays): &(Context, Holidays),
    mut days: impl Iterator<Item = NaiveDate>,
) -> Option<String> {
    let theirs: OpeningHours = ours.to_string().parse().unwrap();
    let theirs = theirs.with_context(context.clone());
    days.find_map(|day| {
        let mut expected: Vec<(u16, u16)> = Vec::new();
        for open in theirs.schedule_at(day).into_iter().filter(|part| part.kind == RuleKind::Open) {
            let [from, to] = [open.range.start, open.range.end].map(|end| end.mins_from_midnight());
            match expected.last_mut() {
                Some(last) if last.1 == from => last.1 = to,
                _ => expected.push((from, to)),
            }
        }
        let found = ours.on(civil(day), holidays);
        let found: Vec<_> = found.iter().map(|spell| (spell.from, spell.to)).collect();
        (found != expected).then(|| format!("{ours} on {day}: {found:?}, not {expected:?}"))
    })
}

fn pick<'a>(random: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[random.usize(..choices.len())]
}

fn random_dates(random: &mut Rng) -> String {
    let mut month = || pick(random, &["Jan", "Feb", "Mar", "Apr", "Jul", "Oct", "Dec"]);
    let (one, other) = (month(), month());
    let (day, later, week) = (random.u8(1..=28), random.u8(1..=28), random.u8(1..50));
    match random.u8(..14) {
        0 => format!("{one}-{other}: "),
        1 => format!("{one},{other}: "),
        2 => format!("{one} {day:02} "),
        3 => format!("{one} {day:02}-{later:02} "),
        4 => format!("{one} {day:02}-{other} {later:02} "),
        5 => format!("2031 {one} {day:02}-{other} {later:02} "),
        6 => format!("{one} {day:02}-2032 {other} {later:02} "),
        7 => format!("easter -{day} days-easter +{later} days "),
        8 => format!("{one} Su[-1]-{other} {day:02}: "),
        9 => format!("{one} {day:02}{}: ", pick(random, &["+Su", "-We", "+"])),
        10 => format!("week {week:02}-53/{} ", random.u8(1..4)),
        11 => format!("{one}-{other} week 01-{week:02} "),
        12 => format!("{} ", pick(random, &["2031", "2032+", "2020-2040/2", "2030,2032"])),
        _ => "Feb 29 ".into(),
    }
}

/// Only the first rule has nights: after that, reslot keeps some that the reference drops.
pub fn random_text(random: &mut Rng) -> String {
    const DAYS: [&str; 10] = [
        "Mo-Fr",
        "Sa-Tu",
        "We,Su",
        "PH",
        "Su,PH",
        "PH +1 day",
        "Sa[1,3]",
        "Th[-1]",
        "Fr[2-5]",
        "Su[-1] +3 days",
    ];
    let (mut text, has_nights) = (String::new(), random.u8(..4) == 0);
    for index in 0..random.usize(1..5) {
        let joint = if index == 0 { "" } else { pick(random, &["; ", "; ", ", ", " || "]) };
        let joint = if has_nights && joint == " || " { "; " } else { joint };
        let is_dated = random.bool() || has_nights && index > 0;
        let dates = if is_dated { random_dates(random) } else { String::new() };
        let days = if is_dated && random.bool() { "" } else { pick(random, &DAYS) };
        let (from, to) = (random.u8(..12), random.u8(12..24));
        let times = match random.u8(..5) {
            _ if has_nights && index == 0 => format!("{to:02}:00-{from:02}:30"),
            0 => "off".into(),
            1 => format!("{from:02}:00-{to:02}:00 off"),
            2 => format!("{from:02}:10-{from:02}:50,{to:02}:00-24:00"),
            _ => format!("{from:02}:00-{to:02}:30"),
        };
        text += &format!("{joint}{} {times}", (dates + days).trim_end());
    }
    text
}

#[test]
fn random_hours_mean_what_the_reference_says() {
    let (mut random, holidays) = (Rng::with_seed(5), holidays());
    for round in 0..300 {
        let days = days_from(2031).take(2 * 366).skip(round % 3).step_by(3);
        assert_eq!(difference(&hours(&random_text(&mut random)), &holidays, days), None);
    }
}

#[test]
fn easter_falls_where_the_reference_says() {
    let spring = (1970..3000).flat_map(|year| days_from(year).skip(79).take(38));
    let sundays = spring.filter(|day| day.weekday() == chrono::Weekday::Sun);
    assert_eq!(difference(&hours("easter"), &holidays(), sundays), None);
}

/// Whether `hours` have a space between `PH` and a weekday, which the reference takes for a comma.
fn name_holidays_on_weekdays(hours: &Hours) -> bool {
    let text = hours.restated();
    let mut weekdays = ["Mo", "Tu", "We", "Th", "Fr", "Sa", "Su"].into_iter();
    weekdays.any(|day| text.contains(&format!("PH {day}")) || text.contains(&format!("{day} PH")))
}

/// Compares the lines of the file that `RESLOT_HOURS` names, and lists those that are refused.
#[test]
#[ignore = "needs a file of opening hours"]
fn the_lines_of_a_file_mean_what_the_reference_says() {
    let lines = std::fs::read_to_string(std::env::var("RESLOT_HOURS").unwrap()).unwrap();
    let parsed = lines.lines().map(|line| line.parse().inspect_err(|error| println!("{error}")));
    let (accepted, holidays): (Vec<Hours>, _) = (parsed.flatten().collect(), holidays());
    println!("{} of {} lines are accepted", accepted.len(), lines.lines().count());
    let days = || [2012, 2020, 2021, 2031].into_iter().flat_map(|year| days_from(year).take(366));
    let comparable = accepted.iter().filter(|ours| !name_holidays_on_weekdays(ours));
    println!("{} of them can be compared", comparable.clone().count());
    let differences: Vec<_> =
        comparable.filter_map(|ours| difference(ours, &holidays, days())).collect();
    assert!(differences.is_empty(), "{differences:#?}");
}
