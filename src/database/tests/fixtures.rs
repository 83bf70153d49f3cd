//! Databases that earlier releases wrote, which every later one must read the same.
//!
//! Each is a directory in `tests/fixtures/format-N`, beside a text file of what it holds.

use std::collections::BTreeSet;
use std::fs;
use std::io::Write;
use std::path::PathBuf;

use super::script::{MORNING, script};
use super::*;
use crate::codec::FORMAT_VERSION;
use crate::formats::{Json, Timebase};
use crate::model::hours::Pattern;
use crate::*;
use serde_json::Value;

/// The formats that have fixtures.
const FROZEN_VERSIONS: [u32; 2] = [1, 2];

pub const NAMES: [&str; 3] = ["slots", "calendar", "manual"];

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

/// Everything that the database holds, in forms that do not change between releases.
fn describe(database: &Database, version: u32) -> Verdict<String> {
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
    if version >= 2 {
        let Settings { choose, lead, horizon, .. } = schedule.settings();
        writeln!(out, "choose {choose}, lead {lead}, horizon {:?}", horizon.map(|slots| slots.0))?;
        for holiday in calendar.iter().flat_map(|calendar| calendar.holidays.dates()) {
            writeln!(out, "holiday {holiday}")?;
        }
        for resource in resources {
            let extra: Vec<_> =
                schedule.extra_hours(resource, ..).iter().map(Window::to_string).collect();
            writeln!(
                out,
                "{resource} holds {:?}, and is also open {extra:?}",
                schedule.capacity(resource)
            )?;
        }
        for group in schedule.groups() {
            writeln!(out, "group {} {:?}", group.name, group.resources)?;
        }
        for closure in schedule.closures(..) {
            writeln!(out, "closure {} is called {:?}", closure.window, closure.name)?;
        }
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
        let found = describe(&database, version)?;
        for (found, expected) in found.lines().zip(expected.lines()) {
            assert!(is_same_line(found, expected), "{name}:\n{found}\ninstead of\n{expected}");
        }
        assert_eq!(found.lines().count(), expected.lines().count());

        // A retry is recognised only if each field of the stored request is read rightly.
        let feed = database.changes(database.last_expired()?, usize::MAX)?;
        let retried = database
            .batch([0, 1].map(|day| script(version, name != "slots", day)).concat())?
            .into_iter()
            .flatten();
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
            for request in script(FORMAT_VERSION, name != "slots", day) {
                let needs_calendar = name == "slots"
                    && matches!(
                        request.action,
                        Action::SetHours(..)
                            | Action::SetHolidays(_)
                            | Action::Open(_)
                            | Action::AdvanceTo(_)
                    );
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
        let text = describe(&options(&disk).read_only(true).open(PATH)?, FORMAT_VERSION)?;
        fs::write(folder.join(format!("{name}.txt")), text)?;
    }
    Ok(())
}
