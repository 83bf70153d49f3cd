//! What a caller is told when the disk fails, and that it is true.

use std::collections::BTreeSet;
use std::thread;
use std::time::{Duration, Instant};

use super::*;
use crate::database::job::Job;
use crate::model::limits;
use crate::{Booking, Request, Settings};

/// How many requests each way of going on from `disk` finds: after a power cut, and after a kill.
fn survivors(disk: &SimulatedDisk) -> [u64; 2] {
    [disk.crashed(), disk.killed()].map(|disk| {
        let database = options(&disk).read_only(true).open(PATH).unwrap();
        database.read(|schedule| schedule.seq().0).unwrap()
    })
}

#[test]
fn a_snapshot_that_fails_in_the_background_is_visible_before_closing() {
    let disk = SimulatedDisk::new(0);
    let database = options(&disk).snapshot_every(2).create(PATH, Settings::numbered(1)).unwrap();
    database.book(Booking::new("alice", 0..9)).unwrap().unwrap();
    assert!(database.snapshot_failure().is_none());

    // The commit is a write, a sync and the mark. The next operation is the snapshot's.
    disk.fail_at(disk.operations() + 3, Fault::Full);
    database.book(Booking::new("bob", 0..9)).unwrap().unwrap();
    let began = Instant::now();
    while database.snapshot_failure().is_none() && began.elapsed() < Duration::from_secs(60) {
        thread::sleep(Duration::from_millis(1));
    }
    let failure = database.snapshot_failure().unwrap().to_string();
    assert!(failure.contains("snapshot.redb"), "{failure}");
    assert_eq!(database.close().unwrap_err().to_string(), failure);
}

#[test]
fn no_job_of_a_group_that_spans_frames_is_told_a_falsehood() {
    let book = |id: String| Request::from(Booking::new(id, 0..999));
    // 258 of these fill one frame, and leave so little that the log grows ahead of the second.
    let long =
        |number: u64| Booking::new(number.to_string(), 0..999).note("x".repeat(limits::NOTE_BYTES));
    let jobs = [
        Job::batch([book("first".into())]),
        Job::batch((0..258).map(long)),
        Job { requests: vec![book("this".into()), book("that".into())], is_atomic: true },
    ];
    let mut told = BTreeSet::new();
    for operation in 0.. {
        let disk = SimulatedDisk::new(operation);
        let options = options(&disk).shared(true).snapshot_every(u64::MAX);
        let database = options.create(PATH, Settings::numbered(1)).unwrap();
        let failing = disk.operations() + operation;
        disk.fail_at(failing, Fault::Io);
        let results = database.engine.commit_together(&jobs);
        if disk.operations() <= failing {
            break;
        }
        let (mut before, kept) = (0, survivors(&disk));
        for (job, result) in jobs.iter().zip(&results) {
            let after = before + job.requests.len() as u64;
            match result {
                Ok(_) => assert!(kept.iter().all(|&kept| kept >= after), "{operation}"),
                Err(Error::OutcomeUnknown(_)) => {}
                Err(error) => assert!(kept.iter().all(|&kept| kept <= before), "{error}"),
            }
            before = after;
        }
        told.insert(Vec::from_iter(
            results.iter().map(|it| it.as_ref().map_or_else(Error::code, |_| "ok")),
        ));
        disk.fail_at(0, Fault::Stop);
    }
    assert!(told.contains(&vec!["io"; 3]), "{told:?}");
    assert!(told.contains(&vec!["ok", "outcome-unknown", "io"]), "{told:?}");
}

#[cfg(feature = "calendar")]
#[test]
fn a_request_that_fails_together_with_an_automatic_one_is_told_the_truth() {
    let calendar = crate::CalendarSettings::new("UTC", "1h").unwrap();
    let settings = Settings::numbered(1).calendar(calendar);
    for operation in 0.. {
        let disk = SimulatedDisk::new(operation);
        let database = options(&disk).create(PATH, settings.clone()).unwrap();
        let hold = Booking::new("held", ..).hold(Duration::from_millis(30));
        database.book(hold).unwrap().unwrap();
        let failing = disk.operations() + operation;
        disk.fail_at(failing, Fault::Io);
        // The lapse is committed by the timer or with this booking, whichever comes first.
        thread::sleep(Duration::from_millis(40));
        let result = database.book(Booking::new("alice", ..));
        let is_kept = |disk| options(&disk).open(PATH).unwrap().get("alice").unwrap().is_some();
        match result {
            Ok(answer) => assert!(answer.is_ok() && is_kept(disk.crashed())),
            Err(Error::OutcomeUnknown(_)) => {}
            Err(error) => assert!(!is_kept(disk.killed()), "{error}"),
        }
        if disk.operations() <= failing {
            assert!(operation > 2, "only {operation} operations");
            break;
        }
    }
}

#[test]
fn a_failure_after_the_sync_or_while_closing_takes_no_answer_back() {
    for operation in 0.. {
        let disk = SimulatedDisk::new(operation);
        let database = options(&disk).shared(true).create(PATH, Settings::numbered(1)).unwrap();
        database.book(Booking::new("alice", 0..9)).unwrap().unwrap();
        // The next commit's write and sync succeed.
        let failing = disk.operations() + 2 + operation;
        disk.fail_at(failing, Fault::Full);
        database.book(Booking::new("bob", 0..9)).unwrap().unwrap();
        let closed = database.close();
        assert_eq!(survivors(&disk), [2, 2]);
        if disk.operations() <= failing {
            assert!(closed.is_ok() && operation > 3, "only {operation} operations");
            break;
        }
    }
}

#[test]
fn a_backup_that_fails_leaves_no_database_and_says_what_it_was_doing() {
    for operation in 0.. {
        let disk = SimulatedDisk::new(0);
        let database = options(&disk).create(PATH, Settings::numbered(1)).unwrap();
        disk.fail_at(disk.operations() + operation, Fault::Io);
        let Err(error) = database.backup("/data/copy") else {
            assert!(operation > 10, "only {operation} operations");
            break;
        };
        assert!(error.to_string().contains(": cannot "), "{error}");
        assert!(
            matches!(options(&disk).open("/data/copy"), Err(Error::NotFound { .. })),
            "{error}"
        );
    }
}

#[test]
fn a_file_system_that_cannot_sync_a_directory_is_named_as_the_cause() {
    let disk = SimulatedDisk::new(0);
    options(&disk).create(PATH, Settings::numbered(1)).unwrap();
    disk.refuse_directory_syncs();
    for result in [options(&disk).open(PATH), options(&disk).create("/new", Settings::numbered(1))]
    {
        let message = result.unwrap_err().to_string();
        assert!(
            message.contains("this file system cannot sync a directory, so a power cut"),
            "{message}"
        );
    }
}
