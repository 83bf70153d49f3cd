//! What is particular to a database in a directory, or in memory.

use std::fs;
use std::path::Path;

use reslot::{Booking, Database, Error, Options, Reason, Request, Settings, limits};

use crate::behaviour::{accepted, fill, refused, seq};
use crate::damage::{files, lay_out};
use crate::workload::{Model, Workload};

/// Books and cancels, which adds about four megabytes to the log and nothing to the schedule.
fn churn(database: &Database) {
    let booking = Booking::new("passing", 0..1).note("x".repeat(limits::NOTE_BYTES));
    let pair = [booking.into(), Request::cancel("passing")];
    for _ in 0..8 {
        let answers = database.batch(pair.iter().cycle().take(32).cloned()).unwrap();
        assert!(answers.iter().all(Result::is_ok));
    }
}

#[test]
fn a_retry_after_a_crash_books_once_even_when_the_log_is_pruned() {
    let live = tempfile::tempdir().unwrap();
    let database = Database::create(&live, Settings::numbered(1)).unwrap();
    let request = |window| Booking::new("alice", window).key("form 1");
    // The client never hears this answer.
    let original = accepted(database.submit(request(9..12)));
    let crashed = lay_out(&files(live.path()));

    let first_segment = crashed.path().join("00000000000000000001.wal");
    for is_pruned in [false, true] {
        let database = Database::open(&crashed).unwrap();
        assert_eq!(first_segment.exists(), !is_pruned);
        let before = seq(&database);
        assert_eq!(accepted(database.submit(request(9..12))), original);
        assert_eq!(refused(database.submit(request(9..11))), Reason::KeyReused);
        assert_eq!(seq(&database), before);
        (0..3).for_each(|_| churn(&database));
        database.snapshot().unwrap();
    }
}

#[test]
fn a_second_writer_is_locked_out_until_the_last_clone_is_gone() {
    let directory = tempfile::tempdir().unwrap();
    let clone = Database::create(&directory, Settings::numbered(1)).unwrap().clone();
    let error = Database::open(&directory).unwrap_err();
    assert!(matches!(error, Error::Locked { .. }), "{error}");
    assert!(error.to_string().contains(directory.path().to_str().unwrap()));
    fill(&clone, 0..1);
    drop(clone);
    assert_eq!(seq(&Database::open(&directory).unwrap()), 1);
}

#[test]
fn a_reader_works_right_after_a_crash_and_changes_no_file() {
    let live = tempfile::tempdir().unwrap();
    let database = Database::create(&live, Settings::numbered(1)).unwrap();
    let receipts = fill(&database, 0..5);
    database.snapshot().unwrap();
    fill(&database, 5..9);
    let (before, copy) = (files(live.path()), tempfile::tempdir().unwrap());
    let crashed = lay_out(&before);

    let reader = Options::new().read_only(true).open(&crashed).unwrap();
    assert_eq!((reader.list(..).unwrap().len(), reader.changes(0, 5).unwrap()), (9, receipts));
    assert_eq!(reader.backup(&copy).unwrap().0, 9);
    reader.close().unwrap();
    assert!(files(crashed.path()) == before);
}

#[test]
fn the_disk_levels_off_under_endless_traffic() {
    fn megabytes(path: &Path) -> u64 {
        // A segment may be pruned between the listing and the look at it.
        let sizes = fs::read_dir(path).unwrap().filter_map(|file| file.ok()?.metadata().ok());
        sizes.map(|it| it.len()).sum::<u64>() >> 20
    }
    let directory = tempfile::tempdir().unwrap();
    let database = Database::create(&directory, Settings::numbered(1).retention(100)).unwrap();
    for round in 1..=40 {
        churn(&database);
        let size = megabytes(directory.path());
        assert!(size < 64, "{size} MiB on disk after {} MiB of requests", 4 * round);
    }
    database.check().unwrap();
}

#[test]
fn a_database_in_memory_behaves_like_any_other() {
    for seed in 0..12 {
        let mut workload = Workload::new(seed);
        let database = Database::in_memory(workload.settings.clone()).unwrap();
        let mut model = Model::new(&workload.settings);
        for _ in 0..8 {
            (0..15).for_each(|_| model.send(&database, &workload.call()).unwrap());
            database.check().unwrap();
            database.snapshot().unwrap();
            model.check(&database).unwrap();
        }
        let copy = tempfile::tempdir().unwrap();
        database.backup(&copy).unwrap();
        model.check(&Database::open(&copy).unwrap()).unwrap();
    }
}

#[cfg(feature = "calendar")]
#[test]
fn the_present_follows_the_system_clock_but_never_backwards() {
    use reslot::calendar::jiff::Timestamp;

    let directory = tempfile::tempdir().unwrap();
    let settings =
        Settings::numbered(1).calendar(reslot::CalendarSettings::new("UTC", "1h").unwrap());
    let database = Database::create(&directory, settings).unwrap();
    let now = database.calendar().unwrap().unwrap().slot(Timestamp::now()).unwrap().0;
    let start = |database: &Database, id| {
        accepted(database.book(Booking::new(id, ..))).placed.unwrap().start.0
    };
    assert_eq!(refused(database.book(Booking::new("late", 0..now - 1))), Reason::Past);
    assert!((now..=now + 2).contains(&start(&database, "alice")));

    // From here on the system's clock is behind the schedule's, as if it had been set back.
    accepted(database.submit(Request::advance(now + 100)));
    database.close().unwrap();
    let database = Database::open(&directory).unwrap();
    assert_eq!(start(&database, "bob"), now + 100);
    assert_eq!(database.read(|schedule| schedule.now().0).unwrap(), now + 100);
    assert_eq!(refused(database.submit(Request::advance(now + 99))), Reason::Past);
}
