use std::fmt::Debug;
use std::time::Duration;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{Answer, Check, Request, Settings, Stats, ToJson};
use crate::formats::{Field, Json, Timebase};
use crate::{Booking, Database, Op, Reschedule, Seat};

/// Every kind of request with every field, as each is written. `@9` is 09:00 and `#2` two hours,
/// or without a calendar slot 9 and two slots.
const STORY: &str = r##"
{"op":"add-resource","resources":["room, small"]}
{"op":"set-capacity","resources":["ben"],"capacity":3}
{"op":"set-group","group":"staff","resources":["ana","ben"]}
{"op":"set-group","group":"all","resources":["staff"]}
{"op":"set-group","group":"all","resources":"none"}
{"op":"book","id":"al","from":@9,"to":@12,"resources":["ana"],"key":"form 7"}
{"op":"book","id":"bo","from":@9,"to":@10,"resources":["ana"],"pinned":true}
{"op":"book","id":"cy","from":@9,"to":@10,"resources":["ana"]}
{"op":"book","id":"cy","from":@10,"to":@11,"resources":["ana"],"max_moves":0}
{"op":"book","id":"cy","from":@9,"to":@10,"resources":["ana"],"wait":true,"note":"say \"hi\""}
{"op":"book","id":"di","windows":[[@13,@17],[@18,@22]],"resources":["staff"],"resource":"ben","start":@15,"seat_also":["room, small"],"also":[["room, small"]],"clients":["none"],"length":#2,"before":#1,"after":#1,"step":#2,"offset":#1,"places":2,"prefer":"latest","hold":#3,"urgent":true}
{"op":"book","id":"ed","from":@15,"to":@16,"clients":["none"]}
{"op":"book","id":"fy","from":@12,"to":@13,"hold_until":@7}
{"op":"confirm","id":"di"}
{"op":"reschedule","id":"di","revision":9,"note":""}
{"op":"reschedule","id":"di","start":@17,"end":@19,"resources":"*","also":["*"],"clients":[],"places":1,"pinned":false,"prefer":"none","max_moves":"none"}
{"op":"reschedule","id":"al","windows":[],"resource":"ana","start":@11,"hold_until":@8}
{"op":"book","id":"yoga","from":@20,"to":@21,"repeat":"RULE","may_skip":1,"same":["resource","time"]}
{"op":"cancel","id":"yoga","from":@22}
{"op":"pin","id":"di"}
{"op":"unpin","id":"di"}
{"op":"close","resources":["ana"],"from":@9,"to":@10}
{"op":"close","name":"flu","from":@17,"to":@19}
{"op":"busy","name":"own","resources":["ben"],"from":@0,"to":@8,"windows":[[@1,@2]]}
{"op":"reopen","name":"flu"}
{"op":"reopen","resources":["ben"],"from":@22,"to":@23}
{"op":"advance","to":@9}
{"op":"book","id":"old","from":@3,"to":@4,"past":true,"series":"yoga"}
{"op":"rewind","to":@5}
{"op":"purge","to":@5}
{"op":"adjust","prefer":"spread","choose":"least-busy","notice":#1,"lead":#2,"horizon":"none","max_moves":4,"retention":99}
{"op":"retire-resource","resources":["room, small"]}
{"op":"cancel","id":"cy","expect":"abc"}
{"op":"open","from":@22,"to":@23}
{"op":"set-hours","resources":["ana"],"hours":"Mo-Fr 08:00-18:00; PH off"}
{"op":"set-hours","hours":"none"}
{"op":"set-holidays","dates":["2031-12-25"]}
"##;

const DATED: &str =
    r#"{"resources":["ana","ben"],"zone":"Europe/Berlin","slot":"1h","clock":"manual"}"#;

fn database(settings: &str) -> (Database, Timebase) {
    let settings: Settings = serde_json::from_str(settings).unwrap();
    let database = Database::in_memory(settings.resolve().unwrap()).unwrap();
    let timebase = Timebase::of(&database).unwrap();
    (database, timebase)
}

fn story(is_dated: bool) -> Vec<String> {
    told(STORY, is_dated)
}

fn told(story: &str, is_dated: bool) -> Vec<String> {
    let rule = if is_dated { "FREQ=DAILY;COUNT=3" } else { "INTERVAL=24;COUNT=3" };
    let mut story = story.replace("RULE", rule);
    for hour in (0..24).rev() {
        let [time, length] = match is_dated {
            true => [format!(r#""2031-03-04T{hour:02}:00:00+01:00""#), format!(r#""{hour}h""#)],
            false => [hour.to_string(), hour.to_string()],
        };
        story = story.replace(&format!("@{hour}"), &time).replace(&format!("#{hour}"), &length);
    }
    story.trim().lines().map(String::from).collect()
}

#[track_caller]
fn reads_back<T: Serialize + DeserializeOwned + PartialEq + Debug>(form: &T) {
    let text = serde_json::to_string(form).unwrap();
    assert_eq!(&serde_json::from_str::<T>(&text).unwrap(), form, "{text}");
}

#[test]
fn every_request_is_written_as_it_was_read() {
    for (is_dated, settings) in [(false, r#"{"resources":["ana"]}"#), (true, DATED)] {
        let timebase = database(settings).1;
        let mut ops = Vec::new();
        for line in story(is_dated).iter().filter(|line| is_dated || !line.contains("dates")) {
            let request = serde_json::from_str::<Request>(line).unwrap().resolve(&timebase);
            let request = request.unwrap_or_else(|error| panic!("{line}: {error}"));
            assert_eq!(&serde_json::to_string(&request.to_json(&timebase)).unwrap(), line);
            ops.push(request.op());
        }
        assert!(!is_dated || Op::ALL.iter().all(|op| ops.contains(op)));
    }
}

#[test]
fn every_answer_and_result_reads_back() {
    for (is_dated, settings) in [(false, r#"{"resources":["ana","ben"]}"#), (true, DATED)] {
        let (database, timebase) = database(settings);
        let mut written = String::new();
        for line in story(is_dated).iter().filter(|line| is_dated || !line.contains("dates")) {
            let request =
                serde_json::from_str::<Request>(line).unwrap().resolve(&timebase).unwrap();
            let (op, id) = (request.op(), request.id());
            let preview = database.preview(request.clone()).unwrap();
            reads_back(&Answer::preview(op, id, &preview, &timebase));
            let answer = Answer::new(op, id, &database.submit(request.clone()).unwrap(), &timebase);
            reads_back(&answer);
            let everyone = [database.list(..).unwrap(), database.waiting().unwrap()].concat();
            reads_back(&everyone.to_json(&timebase));
            written += &serde_json::to_string(&(answer, everyone.to_json(&timebase))).unwrap();
        }
        let rare = "stretch needed alternatives occurrences cancelled expired lost_seat also_from";
        for key in rare.split(' ') {
            assert!(written.contains(&format!("\"{key}\":")), "the story has no {key}");
        }
        let stats = database.stats().unwrap();
        let schedule = database.read(crate::Schedule::clone).unwrap();
        reads_back(&Stats::new(&stats, &schedule, &timebase));
        reads_back(&Check::of(&schedule));
        reads_back(&schedule.closures(..).to_json(&timebase));
        reads_back(&schedule.groups().to_json(&timebase));
        reads_back(&database.free(crate::Search::new(..).limit(3)).unwrap().to_json(&timebase));
        reads_back(&database.changes_with_requests(0, 99).unwrap().to_json(&timebase));
    }
}

#[test]
fn every_answer_is_written_as_serde_writes_it() {
    let more = [
        r#"{"op":"book","id":"\"\\\n\u0001\u007f é😀","from":@0,"to":@23}"#,
        r#"{"op":"cancel","id":"\"\\\n\u0001\u007f é😀"}"#,
    ];
    for (is_dated, settings) in [(false, r#"{"resources":["ana","ben"]}"#), (true, DATED)] {
        let (database, timebase) = database(settings);
        let lines = [told(&more.join("\n"), is_dated), story(is_dated)].concat();
        for line in lines.iter().filter(|line| is_dated || !line.contains("dates")) {
            let request =
                serde_json::from_str::<Request>(line).unwrap().resolve(&timebase).unwrap();
            let (op, id) = (request.op(), request.id());
            let answer = database.submit(request.clone()).unwrap();
            let mut written = Vec::new();
            Json::new(&timebase).answer(&mut written, op, id, &answer).unwrap();
            let defined = serde_json::to_string(&Answer::new(op, id, &answer, &timebase)).unwrap();
            assert_eq!(String::from_utf8(written).unwrap(), defined + "\n");
        }
    }
}

#[test]
fn requests_that_were_built_in_rust_read_back() {
    let timebase = database(DATED).1;
    let start = timebase.parse_slot("2031-10-26T02:00+01:00").unwrap();
    let requests: [crate::Request; 2] = [
        Booking::new("al", start..start.saturating_add(1))
            .hold(Duration::from_millis(90_500))
            .into(),
        Reschedule::new("al").seat(Seat::new("ana", start)).into(),
    ];
    for request in requests {
        assert_eq!(request.to_json(&timebase).resolve(&timebase).unwrap(), request);
    }
    let timed = crate::Request::from(Booking::at("al", start).length("90m").after("5m"));
    let counted = Booking::new("al", start..start.saturating_add(2)).length(2).after(1);
    assert_eq!(timed.to_json(&timebase).resolve(&timebase).unwrap(), counted.into());
}

#[test]
fn settings_read_back_and_name_what_is_wrong() {
    let given = r#"{"resources":["a"],"zone":"Asia/Kathmandu","slot":"15m","hours":"Mo 09:00-12:00",
        "policy":"reservations","trim":"amortized","lead":"2h","horizon":"30d","max_moves":2}"#;
    let (database, timebase) = database(given);
    let settings = database.settings().unwrap();
    assert_eq!((settings.lead.0, settings.horizon.map(u64::from)), (8, Some(2880)));
    reads_back(&settings.to_json(&timebase));
    assert_eq!(settings.to_json(&timebase).resolve().unwrap(), settings);
    for (text, key) in [
        (r#"{"zone":"Europe/Berlin"}"#, "`zone`"),
        (r#"{"zone":"Mars","slot":"1h"}"#, "`zone`"),
        (r#"{"zone":"UTC","slot":15}"#, "`slot`"),
        (r#"{"notice":"1h"}"#, "`notice`"),
    ] {
        let error = serde_json::from_str::<Settings>(text).unwrap().resolve().unwrap_err();
        assert!(error.to_string().starts_with(key), "{error}");
    }
}

#[test]
fn an_unknown_key_is_an_error_only_in_a_request() {
    let error = serde_json::from_str::<Request>(r#"{"id":"al","lenght":2}"#).unwrap_err();
    assert!(error.to_string().contains("\"lenght\""), "{error}");
    let request: Request = serde_json::from_str(r#"{"maxMoves":2}"#).unwrap();
    assert_eq!(request.get(Field::MaxMoves), Some(&2.into()));
    let later = r#"{"status":"ok","seq":1,"op":"pin","moves":[],"colour":"red"}"#;
    assert!(
        matches!(serde_json::from_str(later).unwrap(), Answer::Ok(receipt) if receipt.seq.0 == 1)
    );
}
