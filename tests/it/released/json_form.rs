//! The JSON that the library reads, and the JSON that only the library writes.
//!
//! [`scripts`](super::scripts) has the answers and results that the command line prints.

use std::fmt::Display;

use reslot::formats::Timebase;
use reslot::formats::json::{self, ToJson};
use reslot::reservations::Parity;
use reslot::{Booking, Database, Guarantee, Reason, Request};
use serde::Serialize;
use serde_json::{Value, json};

use super::patterns::{Times, matches};

/// Every `op`, with every key that the manual gives it.
///
/// A request that is read and written again must still have each key with the same value, which
/// shows that the key was understood and not just passed over. Where the request is written in
/// another way, that follows `=>`.
const REQUESTS: &str = r#"
{"op":"book","id":"al","from":@9,"to":@17,"length":+2,"resources":["ana","ben"],"wait":true}
{"op":"book","id":"al","windows":[[@9,@12],[@14,@17]],"pinned":true,"prefer":"latest","max_moves":2}
{"op":"book","id":"al","from":@9,"to":@17,"before":+1,"after":+2,"step":+3,"offset":+1,"places":2}
{"op":"book","id":"al","from":@9,"to":@17,"clients":["pat"],"note":"hi","hold":+3,"urgent":true}
{"op":"book","id":"al","from":@9,"to":@17,"prefer":"earliest","hold_until":@7}
{"op":"book","id":"al","from":@9,"to":@10,"past":true,"series":"yoga"}
{"op":"book","id":"al","from":@9,"to":@17,"resource":"ana","start":@9,"also":[["x"]],"seat_also":["x"]}
{"op":"book","id":"al","from":@9,"to":@10,"repeat":DAILY_RULE,"may_skip":1,"same":["resource","time"]}
{"id":"al","start":@9,"end":@11} => {"op":"book","from":@9,"to":@11,"length":+2}
{"id":"al","start":@9,"length":+2,"resource":"ana"} => {"from":@9,"to":@11,"resources":["ana"]}
{"id":"al","start":@9,"resources":"ana;ben"} => {"resources":["ana","ben"]}
{"id":"al","start":@9,"also":"x,y+z","pinned":"yes"} => {"also":[["x","y"],["z"]],"pinned":true}
{"id":"al","start":@9,"maxMoves":2,"length":null,"prefer":""} => {"max_moves":2,"to":@10}
{"id":"al","start":@9,"repeat":DAILY_RULE,"same":"time"} => {"same":["time"]}
{"id":"al","start":@9,"repeat":DAILY_RULE,"same":"resource"} => {"same":["resource"]}

{"op":"reschedule","id":"al","revision":3,"from":@9,"to":@17,"length":+2,"resources":["ana"]}
{"op":"reschedule","id":"al","windows":[[@9,@12],[@14,@17]],"prefer":"spread","max_moves":2}
{"op":"reschedule","id":"al","start":@9,"end":@11,"pinned":false,"note":"hi","urgent":true}
{"op":"reschedule","id":"al","before":+1,"after":+2,"step":+3,"offset":+1,"places":2,"hold":+3}
{"op":"reschedule","id":"al","also":[["x","y"],["z"]],"clients":["pat"],"hold_until":@7}
{"op":"reschedule","id":"al","windows":[],"resource":"ana","start":@11}
{"op":"reschedule","id":"al","resources":"*","prefer":"none","max_moves":"none","note":""}
{"op":"reschedule","id":"al","clients":"none","also":"none"} => {"clients":[],"also":[]}

{"op":"cancel","id":"al","key":"click","expect":"outcome"}
{"op":"cancel","id":"yoga","from":@9}
{"op":"cancel","id":"al","from":@9,"to":@12} => {"op":"cancel","id":"al"}
{"op":"confirm","id":"al"}
{"op":"pin","id":"al"}
{"op":"unpin","id":"al"}

{"op":"close","from":@9,"to":@12}
{"op":"close","from":@9,"to":@12,"resources":["ana"],"name":"flu"}
{"op":"close","from":@9,"to":@12,"resource":"ana"} => {"resources":["ana"]}
{"op":"reopen","from":@9,"to":@12}
{"op":"reopen","from":@9,"to":@12,"resources":["ana"],"name":"flu"}
{"op":"reopen","name":"flu"}
{"op":"busy","name":"own","from":@0,"to":@23}
{"op":"busy","name":"own","from":@0,"to":@23,"windows":[[@9,@10]],"resources":["ana"]}
{"op":"open","from":@9,"to":@12}
{"op":"open","from":@9,"to":@12,"resources":["ana"]}

{"op":"advance","to":@9}
{"op":"purge","to":@9}
{"op":"rewind","to":@9}
{"op":"rewind"}

{"op":"add-resource","resources":["cy"]}
{"op":"retire-resource","resources":["cy"]}
{"op":"set-capacity","capacity":3}
{"op":"set-capacity","capacity":3,"resources":["ana"]}
{"op":"set-group","group":"staff","resources":["ana","ben"]}
{"op":"set-group","group":"staff","resources":"none"}
{"op":"adjust","prefer":"spread","notice":+1,"lead":+2,"horizon":+9,"max_moves":4,"retention":9}
{"op":"adjust","choose":"least-busy","horizon":"none","max_moves":"none"}
{"op":"adjust","choose":"first","prefer":"none"} => {"choose":"first","prefer":"earliest"}
"#;

/// The requests that need a calendar, in the same notation.
const CALENDAR_REQUESTS: &str = r#"
{"op":"set-hours","hours":"Mo-Fr 09:00-17:00","resources":["ana"]}
{"op":"set-hours","hours":"none"}
{"op":"set-holidays","dates":["2031-12-25","2031-12-26"]}
{"op":"set-holidays","dates":"none"} => {"dates":[]}
"#;

/// Every key that a database can be created with.
fn settings(times: Times) -> Value {
    let text = r#"{"resources":["ana","ben"],"policy":"reservations","trim":"amortized",
        "prefer":"latest","choose":"least-busy","notice":+1,"lead":+2,"horizon":+9,"max_moves":4,
        "retention":99}"#;
    let mut settings: Value = serde_json::from_str(&times.fill_in(text)).unwrap();
    if times == Times::Civil {
        settings["zone"] = json!("Europe/Berlin");
        settings["slot"] = json!("1h");
        settings["clock"] = json!("manual");
        settings["hours"] = json!("Mo-Fr 09:00-17:00");
    }
    settings
}

fn database(times: Times) -> Database {
    let settings: json::Settings = serde_json::from_value(settings(times)).unwrap();
    Database::in_memory(settings.resolve().unwrap()).unwrap()
}

fn timebase(times: Times) -> Timebase {
    Timebase::of(&database(times)).unwrap()
}

/// Reads a request, and writes it again.
fn rewrite(text: &str, timebase: &Timebase) -> Value {
    let form: json::Request =
        serde_json::from_str(text).unwrap_or_else(|error| panic!("{text}: {error}"));
    let request = form.resolve(timebase).unwrap_or_else(|error| panic!("{text}: {error}"));
    json!(request.to_json(timebase))
}

fn check_requests(table: &str, times: Times) {
    let timebase = timebase(times);
    for line in times.fill_in(table).lines().filter(|line| !line.is_empty()) {
        let (given, expected) = line.split_once(" => ").unwrap_or((line, line));
        let written = rewrite(given, &timebase);
        let expected: Value = serde_json::from_str(expected).unwrap();
        for (key, value) in expected.as_object().unwrap() {
            assert_eq!(&written[key], value, "`{key}` of {given}");
        }
    }
}

#[track_caller]
fn assert_matches(actual: impl Serialize, pattern: Value, times: Times) {
    let actual = json!(actual);
    assert!(matches(&pattern, &actual, times), "{actual} does not match {pattern}");
}

#[test]
fn every_key_of_every_request_is_understood() {
    check_requests(REQUESTS, Times::Slots);
    check_requests(REQUESTS, Times::Civil);
    check_requests(CALENDAR_REQUESTS, Times::Civil);
}

#[cfg(feature = "holidays")]
#[test]
fn a_country_stands_for_its_holidays() {
    let written = rewrite(r#"{"op":"set-holidays","country":"DE"}"#, &timebase(Times::Civil));
    assert_matches(written, json!({"dates": ["2031-12-25"]}), Times::Civil);
}

#[test]
fn every_key_of_the_settings_is_understood() {
    for times in [Times::Slots, Times::Civil] {
        let stored = database(times).settings().unwrap();
        assert_matches(stored.to_json(&timebase(times)), settings(times), times);
    }
}

#[test]
fn groups_changes_and_aborted_transactions_keep_their_keys() {
    let times = Times::Slots;
    let (database, timebase) = (database(times), timebase(times));
    database.set_group("staff", ["ana", "ben"]).unwrap().unwrap();

    let groups = database.read(|schedule| schedule.groups()).unwrap();
    let group = json!({"name": "staff", "resources": ["ana", "ben"]});
    assert_matches(groups.to_json(&timebase), json!([group]), times);

    let changes = database.changes_with_requests(0, 1).unwrap();
    let change = json!({"status": "ok", "seq": 1, "request": {"op": "set-group"}});
    assert_matches(changes.to_json(&timebase), json!([change]), times);

    let requests = [Booking::new("al", 3..5).into(), Request::cancel("nobody")];
    let aborted = database.transaction(requests.clone()).unwrap().unwrap_err();
    let request = &requests[aborted.index];
    let mut refusal = json::Refusal::new(request.op(), request.id(), &aborted.refusal, &timebase);
    refusal.index = Some(aborted.index);
    assert_matches(refusal, json!({"status": "refused", "id": "nobody", "index": 1}), times);
}

/// Programs compare these names with their own strings. The other names occur in the scripts.
#[test]
fn names_stay_the_same() {
    #[track_caller]
    fn assert_names<T: Display>(values: &[T], released: &str) {
        let released: Vec<&str> = released.split_whitespace().collect();
        let names: Vec<String> = values.iter().take(released.len()).map(T::to_string).collect();
        assert_eq!(names, released);
    }

    assert_names(
        &[Reason::GaveUp, Reason::Invalid, Reason::OverLimit].map(Reason::name),
        "gave-up invalid over-limit",
    );
    assert_names(&[Parity::Even, Parity::Odd].map(|parity| parity.name().unwrap()), "even odd");
    assert_names(
        Guarantee::ALL,
        "in-force other-policy constraints closures clock too-tight off-plan unproven",
    );
}
