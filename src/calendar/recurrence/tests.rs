use jiff::civil::{DateTime, date};
use jiff::tz::TimeZone;

use super::{Effort, Rule};
use crate::calendar::zones;

fn new_york() -> TimeZone {
    zones::find("America/New_York").unwrap()
}

fn expand(start: &str, rule: &str, limit: usize) -> Vec<DateTime> {
    let rule = Rule::parse(rule).unwrap();
    rule.occurrences(start.parse().unwrap(), &new_york(), None, limit).unwrap()
}

/// Each line is the first day, the rule, and its days. `…` means that more follow.
const DAYS: &str = "
970902 FREQ=DAILY;COUNT=10 970902 970903 970904 970905 970906 970907 970908 970909 970910 970911
970902 FREQ=DAILY;INTERVAL=2 970902 970904 970906 …
970902 FREQ=DAILY;INTERVAL=10;COUNT=5 970902 970912 970922 971002 971012
970902 FREQ=WEEKLY;COUNT=10 970902 970909 970916 970923 970930 971007 971014 971021 971028 971104
970902 FREQ=WEEKLY;INTERVAL=2;WKST=SU 970902 970916 970930 971014 971028 971111 …
970902 FREQ=WEEKLY;UNTIL=19971007T000000Z;WKST=SU;BYDAY=TU,TH 970902 970904 970909 970911 970916 970918 970923 970925 970930 971002
970901 FREQ=WEEKLY;INTERVAL=2;UNTIL=19971224T000000Z;WKST=SU;BYDAY=MO,WE,FR 970901 970903 970905 970915 970917 970919 970929 …
970902 FREQ=WEEKLY;INTERVAL=2;COUNT=8;WKST=SU;BYDAY=TU,TH 970902 970904 970916 970918 970930 971002 971014 971016
970905 FREQ=MONTHLY;UNTIL=19971224T000000Z;BYDAY=1FR 970905 971003 971107 971205
970907 FREQ=MONTHLY;INTERVAL=2;COUNT=10;BYDAY=1SU,-1SU 970907 970928 971102 971130 980104 980125 980301 980329 980503 980531
970922 FREQ=MONTHLY;COUNT=6;BYDAY=-2MO 970922 971020 971117 971222 980119 980216
970928 FREQ=MONTHLY;BYMONTHDAY=-3 970928 971029 971128 971229 980129 980226 …
970902 FREQ=MONTHLY;COUNT=10;BYMONTHDAY=2,15 970902 970915 971002 971015 971102 971115 971202 971215 980102 980115
970930 FREQ=MONTHLY;COUNT=10;BYMONTHDAY=1,-1 970930 971001 971031 971101 971130 971201 971231 980101 980131 980201
970910 FREQ=MONTHLY;INTERVAL=18;COUNT=10;BYMONTHDAY=10,11,12,13,14,15 970910 970911 970912 970913 970914 970915 990310 990311 990312 990313
970902 FREQ=MONTHLY;INTERVAL=2;BYDAY=TU 970902 970909 970916 970923 970930 971104 …
970610 FREQ=YEARLY;COUNT=10;BYMONTH=6,7 970610 970710 980610 980710 990610 990710 000610 000710 010610 010710
970310 FREQ=YEARLY;INTERVAL=2;COUNT=10;BYMONTH=1,2,3 970310 990110 990210 990310 010110 010210 010310 030110 030210 030310
970101 FREQ=YEARLY;INTERVAL=3;COUNT=10;BYYEARDAY=1,100,200 970101 970410 970719 000101 000409 000718 030101 030410 030719 060101
970519 FREQ=YEARLY;BYDAY=20MO 970519 980518 990517 …
970512 FREQ=YEARLY;BYWEEKNO=20;BYDAY=MO 970512 980511 990517 …
970313 FREQ=YEARLY;BYMONTH=3;BYDAY=TH 970313 970320 970327 980305 980312 …
970902 FREQ=MONTHLY;BYDAY=FR;BYMONTHDAY=13 980213 980313 981113 990813 001013 …
970913 FREQ=MONTHLY;BYDAY=SA;BYMONTHDAY=7,8,9,10,11,12,13 970913 971011 971108 971213 980110 …
961105 FREQ=YEARLY;INTERVAL=4;BYMONTH=11;BYDAY=TU;BYMONTHDAY=2,3,4,5,6,7,8 961105 001107 041102 …
970904 FREQ=MONTHLY;COUNT=3;BYDAY=TU,WE,TH;BYSETPOS=3 970904 971007 971106
970929 FREQ=MONTHLY;BYDAY=MO,TU,WE,TH,FR;BYSETPOS=-2 970929 971030 971127 971230 980129 …
970805 FREQ=WEEKLY;INTERVAL=2;COUNT=4;BYDAY=TU,SU;WKST=MO 970805 970810 970819 970824
970805 FREQ=WEEKLY;INTERVAL=2;COUNT=4;BYDAY=TU,SU;WKST=SU 970805 970817 970819 970831
070115 FREQ=MONTHLY;BYMONTHDAY=15,30;COUNT=5 070115 070130 070215 070315 070330
";

fn check_days(table: &str) {
    let at_nine = |day: &str| {
        let century = if day.starts_with('9') { 19 } else { 20 };
        format!("{century}{day}T090000")
    };
    for line in table.trim().lines() {
        let words: Vec<&str> = line.trim_end_matches('…').split_whitespace().collect();
        let expected: Vec<DateTime> =
            words[2..].iter().map(|day| at_nine(day).parse().unwrap()).collect();
        let limit = if line.ends_with('…') { expected.len() } else { 100 };
        assert_eq!(expand(&at_nine(words[0]), words[1], limit), expected, "{line}");
    }
}

#[test]
fn the_examples_of_rfc_5545_give_their_days() {
    check_days(DAYS);
    assert_eq!(expand("1997-09-02T09:00", "FREQ=DAILY;UNTIL=19971224T000000Z", 200).len(), 113);
    let januaries = expand("1998-01-01T09:00", "FREQ=DAILY;UNTIL=20000131T140000Z;BYMONTH=1", 200);
    assert_eq!(januaries.len(), 93);
}

#[test]
fn the_examples_of_rfc_5545_give_their_times() {
    let times = |rule, limit| {
        let found = expand("1997-09-02T09:00", rule, limit);
        found.iter().map(|time| time.strftime("%d %H:%M").to_string()).collect::<Vec<_>>()
    };
    assert_eq!(
        times("FREQ=HOURLY;INTERVAL=3;UNTIL=19970902T210000Z", 9),
        ["02 09:00", "02 12:00", "02 15:00"]
    );
    assert_eq!(
        times("FREQ=MINUTELY;INTERVAL=90;COUNT=4", 9),
        ["02 09:00", "02 10:30", "02 12:00", "02 13:30"]
    );
    let daily = times("FREQ=DAILY;BYHOUR=9,10,11,12,13,14,15,16;BYMINUTE=0,20,40", 50);
    assert_eq!(daily[22..26], ["02 16:20", "02 16:40", "03 09:00", "03 09:20"]);
    assert_eq!(times("FREQ=MINUTELY;INTERVAL=20;BYHOUR=9,10,11,12,13,14,15,16", 50), daily);
    assert_eq!(
        times("FREQ=HOURLY;INTERVAL=7;BYMINUTE=45,15;BYDAY=WE", 3),
        ["03 06:15", "03 06:45", "03 13:15"]
    );
}

#[test]
fn corners_that_the_examples_leave_out() {
    check_days(
        "
310303 rrule:freq=weekly;until=20310317; 310303 310310 310317
310303 FREQ=WEEKLY;UNTIL=20310317T085959 310303 310310
310303 FREQ=WEEKLY;UNTIL=20310317T130000Z 310303 310310 310317
310303 FREQ=WEEKLY;UNTIL=20310317T125959Z 310303 310310
310303 FREQ=WEEKLY;UNTIL=20300101
310303 FREQ=DAILY;UNTIL=99991231T235959Z 310303 310304 …
310303 FREQ=MONTHLY;BYDAY=MO,1FR;COUNT=4 310303 310307 310310 310317
310303 FREQ=WEEKLY;BYDAY=1MO;COUNT=2 310303 310310
310305 FREQ=WEEKLY;BYDAY=MO,WE,FR;BYSETPOS=2;COUNT=2 310305 310312
310131 FREQ=MONTHLY;COUNT=3 310131 310331 310531
320229 FREQ=YEARLY;COUNT=2 320229 360229",
    );
}

#[test]
fn weekdays_are_counted_from_the_end_as_far_as_they_go() {
    check_days(
        "
310303 FREQ=MONTHLY;BYDAY=-5MO 310303 310602 310901 311201 320301 …
310303 FREQ=MONTHLY;INTERVAL=2;BYDAY=-5MO,-1MO;COUNT=4 310303 310331 310526 310728
310303 FREQ=MONTHLY;BYDAY=-5MO,-4MO 310303 310310 310407 310505 310602 310609 …
310303 FREQ=MONTHLY;BYDAY=-5MO,1MO 310303 310407 310505 …
310303 FREQ=MONTHLY;BYDAY=-5MO,1TU 310303 310304 310401 310506 310602 …
310101 FREQ=YEARLY;BYMONTH=2;BYDAY=-5SU 320201 600201 …
310101 FREQ=YEARLY;BYDAY=-53WE 310101 360102 420101 …",
    );
}

#[test]
fn an_interval_may_be_of_any_size() {
    let start = date(2031, 3, 5).at(9, 0, 0, 0);
    let expand_from = |start: DateTime, rule: &str| expand(&start.to_string(), rule, 2);
    for (unit, seconds) in [("SECONDLY", 1), ("MINUTELY", 60), ("HOURLY", 3_600), ("DAILY", 86_400)]
    {
        let next = start + jiff::SignedDuration::from_secs(70_000 * seconds);
        assert_eq!(expand_from(start, &format!("FREQ={unit};INTERVAL=70000")), [start, next]);
    }
    let late = date(2999, 3, 6).at(9, 0, 0, 0);
    for unit in ["SECONDLY", "DAILY", "WEEKLY", "MONTHLY", "YEARLY"] {
        let rule = format!("FREQ={unit};INTERVAL=99999999999999999999");
        let end = Some(date(2999, 12, 1).into());
        let found = Rule::parse(&rule).unwrap().occurrences(late, &TimeZone::UTC, end, 9);
        assert_eq!(found.unwrap(), [late], "{rule}");
    }
}

#[test]
fn a_leap_second_is_the_second_before_it() {
    let found = expand("2031-03-03T09:00", "FREQ=DAILY;BYSECOND=59,60", 2);
    assert_eq!(found, [3, 4].map(|day| date(2031, 3, day).at(9, 0, 59, 0)));
}

#[test]
fn what_is_no_rule_is_an_error() {
    for text in [
        "",
        "weekly",
        "COUNT=3",
        "FREQ=FORTNIGHTLY",
        "FREQ=DAILY;COUNT=0",
        "FREQ=DAILY;COUNT=2;COUNT=3",
        "FREQ=DAILY;INTERVAL=0",
        "FREQ=DAILY;INTERVAL=-1",
        "FREQ=DAILY;INTERVAL=2;INTERVAL=3",
        "FREQ=DAILY;BYSECOND=61",
        "FREQ=MONTHLY;BYDAY=-5MO,FR;BYSETPOS=1",
        "FREQ=DAILY;UNTIL=soon",
        "FREQ=WEEKLY;BYDAY=MÖ",
        "FREQ=WEEKLY;BYDAY=",
        "FREQ=MONTHLY;BYDAY=6MO",
        "FREQ=MONTHLY;BYMONTHDAY=0",
        "FREQ=YEARLY;RSCALE=HEBREW",
        "FREQ=SECONDLY;BYHOUR=1;BYSETPOS=2",
    ] {
        assert!(Rule::parse(text).is_err(), "{text}");
    }
    assert!(Rule::parse("FREQ=DAILY;COUNT=1").unwrap().has_end());
    assert!(!Rule::parse("FREQ=DAILY").unwrap().has_end());
}

#[test]
fn work_is_bounded() {
    let zone = TimeZone::UTC;
    let epoch = date(1970, 1, 1).at(0, 0, 0, 0);
    let minute = date(2031, 3, 4).at(0, 0, 0, 0)..=date(2031, 3, 4).at(0, 0, 59, 0);
    let within = |rule| {
        let mut effort = Effort::new(200_000);
        Rule::parse(rule).unwrap().within(epoch, &zone, minute.clone(), 1_000, &mut effort)
    };
    assert_eq!(within("FREQ=SECONDLY").unwrap().len(), 60);
    assert!(within("FREQ=SECONDLY;COUNT=4000000000").is_err());
    assert_eq!(expand("2031-01-01T09:00", "FREQ=YEARLY;BYMONTH=2;BYMONTHDAY=30;COUNT=1", 9), []);
    let never = Rule::parse("FREQ=SECONDLY;INTERVAL=2;BYSECOND=1;COUNT=1").unwrap();
    assert!(never.occurrences(epoch, &zone, None, 9).is_err());
}

#[test]
fn random_rules_give_ordered_times_and_agree_with_their_own_tail() {
    let parts = [
        "INTERVAL=2",
        "INTERVAL=65535",
        "BYDAY=53MO,-53SU",
        "BYDAY=5FR,-5SA",
        "BYDAY=SU,2WE",
        "BYMONTH=1,12",
        "BYMONTHDAY=-31,31",
        "BYYEARDAY=366,-366",
        "BYWEEKNO=53,-53,1",
        "BYSETPOS=-1,30",
        "BYHOUR=23,0",
        "WKST=SU",
        "COUNT=25",
    ];
    let mut random = fastrand::Rng::with_seed(5545);
    let mut expanded = 0;
    for _ in 0..300 {
        let frequency = random.choice(["YEARLY", "MONTHLY", "WEEKLY", "DAILY", "HOURLY"]).unwrap();
        let chosen: Vec<&str> = parts.into_iter().filter(|_| random.u8(..6) == 0).collect();
        let text = format!("FREQ={frequency};{}", chosen.join(";"));
        let Ok(rule) = Rule::parse(&text) else { continue };
        // Close to the end of a cycle, where a rule that never matches is soon given up.
        let start = date(2390, random.i8(1..=12), random.i8(1..=28)).at(9, 0, 0, 0);
        let end = date(2398, 1, 1).at(0, 0, 0, 0);
        let all = rule.occurrences(start, &TimeZone::UTC, Some(end), 40).unwrap();
        assert!(all.is_sorted_by(|earlier, later| earlier < later), "{text}");
        if let [_, tail @ ..] = &all[..]
            && let [first, .., last] = tail
        {
            let mut effort = Effort::new(1_000_000);
            let again = rule.within(start, &TimeZone::UTC, *first..=*last, 99, &mut effort);
            assert_eq!(again.unwrap(), tail, "{text}");
            expanded += 1;
        }
    }
    assert!(expanded > 80, "{expanded}");
}
