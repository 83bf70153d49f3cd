//! Databases that earlier releases wrote, which every later one must read the same.
//!
//! Each is a directory in `tests/fixtures/format-N`, beside a text file of what it holds.

use std::collections::BTreeSet;
use std::fs;
use std::io::Write;
use std::path::PathBuf;

use super::*;
use crate::codec::FORMAT_VERSION;
use crate::formats::{Json, Timebase};
use crate::model::hours::Pattern;
use crate::*;
use serde_json::Value;

/// The formats that have fixtures.
const FROZEN_VERSIONS: [u32; 1] = [1];

pub const NAMES: [&str; 3] = ["slots", "calendar", "manual"];

/// In hours since 1970, eight o'clock in Berlin on a winter's day in 2100.
pub const MORNING: u64 = 47_500 * 24 + 7;

pub fn folder(version: u32) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/fixtures/format-{version}"))
}

fn settings(name: &str) -> Settings {
    let calendar = CalendarSettings::new("Europe/Berlin", "1h").unwrap();
    let calendar = calendar.hours("06:00-22:00".parse().unwrap());
    let settings = Settings::new(["ana", "ben"]).retention(1);
    let planned = settings.clone().policy(Policy::Reservations);
    match name {
        "slots" => planned.trim(Trim::Deamortized),
        "calendar" => settings.calendar(calendar),
        _ => planned.trim(Trim::Amortized).calendar(calendar.clock(Clock::Manual)),
    }
}

/// Every kind of request with every option, each with a key. Day 0 goes into the snapshot and
/// day 1 into the log. The fixtures hold these very requests, so add new ones at the end.
fn script(day: u64) -> Vec<Request> {
    let (morning, past) = (MORNING + 24 * day, MORNING - 2 + day);
    let at = |from: u64, to: u64| Window::new(morning + from, morning + to);
    let named = |name: &str| format!("{name} {day}");
    let book = |name: &str, from, to| Booking::new(named(name), at(from, to));
    let with_ana = |name: &str, from, to| book(name, from, to).resources(["ana"]);
    let elaborate = book("elaborate", 5, 8).or(at(10, 13)).length(2).resources(["ana", "ben"]);
    let elaborate = elaborate.prefer(Prefer::Latest).max_moves(4).note("Zoë,\n\"née\" 🗓");
    let change = Reschedule::new(named("changed")).revision(0).windows(at(7, 10)).length(2);
    let change = change.resources(["ben"]).pinned(true).prefer(Prefer::Spread).max_moves(1);
    let adjustment = Adjustment::new().prefer(Prefer::Earliest).notice(day).max_moves(Some(9));
    let mut requests: Vec<Request> = vec![
        adjustment.retention(1_000 + day).into(),
        Booking::new(named("purged"), past..past + 1).into(),
        Request::advance(past + 1),
        Request::purge(past + 1),
        with_ana("moved", 0, 2).into(),
        with_ana("mover", 0, 1).into(),
        with_ana("waiting", 0, 1).wait(true).into(),
        with_ana("unplaced", 3, 4).pinned(true).into(),
        with_ana("promoted", 4, 5).into(),
        Request::close(["ana"], at(3, 5)),
        Request::reopen(Resources::All, at(4, 5)),
        elaborate.clone().seat(Seat::new("ben", morning + 5)).into(),
        Booking { id: named("cancelled").into(), ..elaborate }.into(),
        Request::cancel(named("cancelled")),
        book("changed", 0, 9).into(),
        change.note("changed").into(),
        Request::pin(named("mover")),
        Request::unpin(named("mover")),
        Request::add_resource(named("retired")),
        Request::retire_resource(named("retired")),
        Request::close(Resources::All, at(13, 14)),
        Request::set_hours(["ana"], None),
        Request::set_hours(["ben"], "Mo-Su 05:00-23:00; Su 06:00-22:00".parse().ok()),
        Request::set_hours(Resources::All, "06:00-21:00".parse().ok()),
    ];
    let widths = [4, 4, 40, 150, 150, 3_000, 3_000, 3_000].into_iter().enumerate();
    requests.extend(widths.map(|(at, width)| book(&format!("job {at}"), 50, 50 + width).into()));
    requests.push(Request::cancel(named("job 3")));
    requests.into_iter().enumerate().map(|(at, it)| it.key(format!("{day}.{at}"))).collect()
}

/// Everything that the database holds, in forms that do not change between releases.
fn describe(database: &Database) -> Verdict<String> {
    let (timebase, mut out) = (Timebase::slots(), Vec::new());
    let (schedule, json) = (database.read(Schedule::clone)?, Json::new(&timebase));
    let Settings {
        resources, policy, prefer, trim, notice, max_moves, retention, calendar, ..
    } = schedule.settings();
    let snapshot = database.recovery().snapshot;
    writeln!(out, "id {}, seq {}, snapshot {snapshot}", database.id(), schedule.seq())?;
    writeln!(out, "{policy}, prefer {prefer}, trim {trim}, now {}", schedule.now())?;
    writeln!(out, "notice {notice}, max moves {max_moves:?}, retention {retention}")?;
    let hours = |hours: Option<&Hours>| {
        hours.map(|hours| match &hours.pattern {
            Pattern::Weekly(open) => format!("{hours} = {open:?}"),
            Pattern::Dated(rules) => format!("{hours} = {rules:?}"),
        })
    };
    if let Some(it) = calendar {
        let (zone, minutes, shift) = (&it.zone, it.slot_minutes, it.shift_minutes);
        writeln!(out, "{zone} {minutes}+{shift} {} {:?}", it.clock, hours(it.hours.as_ref()))?;
    }
    for resource in resources {
        writeln!(out, "resource {resource} {:?}", hours(schedule.own_hours(resource)))?;
    }
    for closure in schedule.closures(..) {
        writeln!(out, "closed {} {:?}", closure.window, closure.resources)?;
    }
    let plan = database.plan()?;
    let jobs = plan.iter().flat_map(|plan| plan.jobs());
    let jobs = jobs.map(|(id, it)| (id.0, it.machine.0, it.slot.0, it.trimmed()));
    for (id, machine, slot, window) in jobs.collect::<BTreeSet<_>>() {
        writeln!(out, "job {id} on machine {machine} at {slot} in {window}")?;
    }
    for appointment in [schedule.list(..), schedule.waiting()].concat() {
        json.appointment(&mut out, &appointment)?;
    }
    for receipt in database.changes(database.last_expired()?, usize::MAX)? {
        json.receipt(&mut out, &receipt)?;
    }
    Ok(String::from_utf8(out)?)
}

/// Later releases may add fields at the end of any JSON object.
fn is_same_line(found: &str, expected: &str) -> bool {
    fn extends(found: &Value, expected: &Value) -> bool {
        match (found, expected) {
            (Value::Object(found), Value::Object(expected)) => {
                let is_same = |(found, expected): ((_, _), (_, _))| {
                    found.0 == expected.0 && extends(found.1, expected.1)
                };
                found.len() >= expected.len() && found.iter().zip(expected).all(is_same)
            }
            (Value::Array(found), Value::Array(expected)) => {
                found.len() == expected.len()
                    && found.iter().zip(expected).all(|(found, expected)| extends(found, expected))
            }
            _ => found == expected,
        }
    }
    let [found_value, expected_value] =
        [found, expected].map(|line| serde_json::from_str(line).ok());
    found == expected
        || found_value
            .zip(expected_value)
            .is_some_and(|(found, expected)| extends(&found, &expected))
}

#[test]
fn every_fixture_reads_as_it_did_and_takes_requests() -> Verdict {
    for (version, name) in FROZEN_VERSIONS.into_iter().flat_map(|it| NAMES.map(|name| (it, name))) {
        let copy = tempfile::tempdir()?;
        for file in fs::read_dir(folder(version).join(name))?.flatten() {
            fs::copy(file.path(), copy.path().join(file.file_name()))?;
        }
        let database = Database::open(copy.path())?;
        let expected = fs::read_to_string(folder(version).join(format!("{name}.txt")))?;
        let found = describe(&database)?;
        for (found, expected) in found.lines().zip(expected.lines()) {
            assert!(is_same_line(found, expected), "{name}:\n{found}\ninstead of\n{expected}");
        }
        assert_eq!(found.lines().count(), expected.lines().count());

        // A retry is recognised only if each field of the stored request is read rightly.
        let feed = database.changes(database.last_expired()?, usize::MAX)?;
        let retried = database.batch([script(0), script(1)].concat())?.into_iter().flatten();
        let last = feed[feed.len() - 1].seq;
        assert_eq!(retried.filter(|it| it.seq <= last).collect::<Vec<_>>(), feed[1..]);

        database.book(Booking::new("new", MORNING..))??;
        database.snapshot()?;
        database.check()?;
    }
    Ok(())
}

/// `slots` is left as by a crash, with sealed segments. The others are closed, and keep the seed.
#[test]
#[ignore = "writes into the source tree"]
fn write_fixtures_for_a_new_format() -> Verdict {
    let folder = folder(FORMAT_VERSION);
    fs::create_dir(&folder).map_err(|error| format!("{}: {error}", folder.display()))?;
    for name in NAMES {
        let disk = SimulatedDisk::new(0);
        let mut database = options(&disk).create(PATH, settings(name))?;
        if name == "slots" {
            database.close()?;
            database = open(&options(&disk))?;
        }
        // Two of these expire.
        database.batch([0, 0, 0].map(Request::purge))?;
        for day in 0..2 {
            for request in script(day) {
                let needs_calendar = request.op() == Op::SetHours && name == "slots";
                let answer = database.submit(request)?;
                assert_eq!(answer.is_err(), needs_calendar, "{answer:?}");
            }
            if day == 0 {
                database.snapshot()?;
            }
        }
        if name != "slots" {
            database.clone().close()?;
        }
        fs::create_dir(folder.join(name))?;
        for (path, bytes) in disk.files() {
            fs::write(folder.join(name).join(path.strip_prefix(PATH)?), bytes)?;
        }
        let text = describe(&options(&disk).read_only(true).open(PATH)?)?;
        fs::write(folder.join(format!("{name}.txt")), text)?;
    }
    Ok(())
}
