//! Several handles that write to one directory.

use std::fs::File;
use std::path::Path;
use std::sync::Barrier;
use std::thread;
use std::time::{Duration, Instant};

use reslot::{Booking, Database, Error, Options, Request, Settings, limits};

use crate::behaviour::{accepted, fill, seq};
use crate::workload::{Model, Workload};

fn shared() -> Options {
    Options::new().shared(true)
}

fn pair(directory: &Path, settings: Settings) -> [Database; 2] {
    [shared().create(directory, settings).unwrap(), shared().open(directory).unwrap()]
}

#[test]
fn handles_that_take_turns_decide_as_one_would() {
    for seed in 0..6 {
        let (directory, mut workload) = (tempfile::tempdir().unwrap(), Workload::new(seed));
        let mut model = Model::new(&workload.settings);
        shared().create(&directory, workload.settings.clone()).unwrap();
        let open = |every| shared().snapshot_every(every).open(&directory).unwrap();
        let mut handles = [5, 9, 1_000].map(open);
        for _ in 0..100 {
            let (writer, reader) = (workload.random.usize(..3), workload.random.usize(..3));
            match workload.random.u8(..20) {
                0 => handles[writer] = open(7),
                1 => assert_eq!(handles[writer].snapshot().unwrap().0, model.log.len() as u64),
                2 => assert_eq!(handles[writer].compact().unwrap().0, model.log.len() as u64),
                3..8 => model.check(&handles[reader]).unwrap(),
                _ => model.send(&handles[writer], &workload.call()).unwrap(),
            }
        }
        for handle in handles {
            handle.check().unwrap();
            handle.close().unwrap();
        }
        model.check(&Database::open(&directory).unwrap()).unwrap();
    }
}

#[test]
fn handles_that_start_at_once_create_one_database_and_never_double_book() {
    let (root, start) = (tempfile::tempdir().unwrap(), Barrier::new(6));
    let work = |worker: u64| {
        start.wait();
        let options = shared().turn_timeout(Duration::from_secs(60)).snapshot_every(10);
        let database = options.open_or_create(root.path().join("db"), Settings::numbered(2));
        let database = database.unwrap();
        let retried = accepted(database.submit(Booking::new("once", 99..100).key("one click")));
        let book = |slot| database.book(Booking::new(format!("{worker} {slot}"), slot..slot + 1));
        (retried, (0..40).filter(|&slot| book(slot).unwrap().is_ok()).count())
    };
    let results = thread::scope(|scope| {
        let workers = [0, 1, 2, 3, 4, 5].map(|worker| scope.spawn(move || work(worker)));
        workers.map(|worker| worker.join().unwrap())
    });
    assert!(results.iter().all(|(retried, _)| *retried == results[0].0));
    assert_eq!(results.iter().map(|(_, seated)| seated).sum::<usize>(), 80);
    let database = Database::open(root.path().join("db")).unwrap();
    assert_eq!(seq(&database), 81);
    database.check().unwrap();
}

#[test]
fn a_sole_writer_and_those_who_share_keep_each_other_out() {
    let directory = tempfile::tempdir().unwrap();
    let sharer = shared().create(&directory, Settings::numbered(1)).unwrap();
    assert!(matches!(Database::open(&directory), Err(Error::Locked { .. })));
    drop(sharer);

    let sole = Database::open(&directory).unwrap();
    let impatient = shared().turn_timeout(Duration::from_millis(10));
    assert!(matches!(impatient.open(&directory), Err(Error::Locked { waited: None, .. })));
    thread::scope(|scope| {
        let patient = scope.spawn(|| shared().turn_timeout(Duration::MAX).open(&directory));
        fill(&sole, 0..3);
        sole.close().unwrap();
        assert_eq!(seq(&patient.join().unwrap().unwrap()), 3);
    });
}

#[test]
fn the_feed_wakes_for_the_commit_of_another_handle() {
    let directory = tempfile::tempdir().unwrap();
    let [writer, listener] = pair(directory.path(), Settings::numbered(1));
    thread::scope(|scope| {
        let heard = scope.spawn(|| listener.wait_for_changes(0, 9, Duration::MAX));
        thread::sleep(Duration::from_millis(50));
        let receipts = fill(&writer, 0..1);
        assert_eq!(heard.join().unwrap().unwrap(), receipts);
    });
}

#[test]
fn a_handle_that_has_slept_while_the_log_was_pruned_goes_on() {
    let directory = tempfile::tempdir().unwrap();
    let [busy, sleeper] = pair(directory.path(), Settings::numbered(1));
    let request = Booking::new("alice", 9..12).key("form 1");
    let original = accepted(busy.submit(request.clone()));
    let passing = Booking::new("passing", 0..1).note("x".repeat(limits::NOTE_BYTES));
    for _ in 0..3 {
        busy.batch([passing.clone().into(), Request::cancel("passing")]).unwrap();
        busy.compact().unwrap();
    }
    assert_eq!(accepted(sleeper.book(Booking::new("bob", 9..10))).moves[0].id, "alice");
    assert_eq!(accepted(sleeper.submit(request)), original);
    sleeper.snapshot().unwrap();
    assert_eq!(busy.list(..).unwrap(), sleeper.list(..).unwrap());
    busy.check().unwrap();
}

#[test]
fn commits_go_on_while_a_stopped_reader_puts_snapshots_off() {
    let directory = tempfile::tempdir().unwrap();
    let options = shared().snapshot_every(1).turn_timeout(Duration::from_millis(50));
    let database = options.create(&directory, Settings::numbered(1)).unwrap();
    let stopped_reader = File::open(directory.path().join("snapshot.lock")).unwrap();
    stopped_reader.lock_shared().unwrap();

    for slot in 0..10 {
        fill(&database, slot..slot + 1);
    }
    let failure = database.snapshot_failure().unwrap();
    assert!(failure.to_string().contains("snapshot.lock is locked"), "{failure}");
    assert!(matches!(database.snapshot(), Err(Error::Locked { .. })));
    assert!(matches!(database.compact(), Err(Error::Locked { .. })));

    stopped_reader.unlock().unwrap();
    let (began, mut slot) = (Instant::now(), 10);
    while database.snapshot_failure().is_some() {
        assert!(began.elapsed() < Duration::from_secs(60), "the snapshot was never tried again");
        fill(&database, slot..slot + 1);
        slot += 1;
        thread::sleep(Duration::from_millis(100));
    }
    database.check().unwrap();
    database.close().unwrap();
    assert!(Database::open(&directory).unwrap().recovery().snapshot.0 > 10);
}

#[test]
fn a_compaction_that_waits_for_a_reader_lets_other_writers_commit() {
    let directory = tempfile::tempdir().unwrap();
    let writer = shared().create(&directory, Settings::numbered(1)).unwrap();
    let compactor = shared().turn_timeout(Duration::from_secs(60)).open(&directory).unwrap();
    let stopped_reader = File::open(directory.path().join("snapshot.lock")).unwrap();
    stopped_reader.lock_shared().unwrap();
    thread::scope(|scope| {
        let compaction = scope.spawn(|| compactor.compact());
        while compactor.snapshot_failure().is_none() && !compaction.is_finished() {
            thread::sleep(Duration::from_millis(1));
        }
        fill(&writer, 0..5);
        stopped_reader.unlock().unwrap();
        assert_eq!(compaction.join().unwrap().unwrap().0, 5);
    });
}
