//! Several threads' jobs in one frame.

use std::sync::Barrier;
use std::thread;
use std::time::Duration;

use super::workload::Call;
use super::*;
use crate::database::job::{Job, Progress};
use crate::database::session::Session;
use crate::{Booking, Policy, Request, Settings};

#[test]
fn waiting_threads_share_a_sync() {
    let disk = SimulatedDisk::new(0);
    let database = options(&disk).create(PATH, Settings::numbered(32)).unwrap();
    let start = Barrier::new(33);
    let book = |number: usize| {
        start.wait();
        database.book(Booking::new(number.to_string(), 9..10)).unwrap().unwrap();
    };
    thread::scope(|scope| {
        (0..32).for_each(|number| drop(scope.spawn(move || book(number))));
        // This holds up the first commit as a slow disk would, and the others queue.
        let _committing = database.engine.committing.lock();
        start.wait();
        thread::sleep(Duration::from_millis(300));
    });
    let syncs = database.engine.store().read_back().unwrap().log.len();
    assert!(syncs <= 8, "32 commits took {syncs} frames");
}

#[test]
fn an_abort_gives_an_expired_key_its_first_use_back() {
    let database = Database::in_memory(Settings::numbered(3).retention(1)).unwrap();
    let book = |id: &str| Request::from(Booking::new(id, 9..10));
    let doomed = vec![book("bob"), book("carol").key("k"), Request::cancel("nobody")];
    let jobs = [vec![book("alice").key("k")], doomed, vec![book("alice").key("k")]];
    let jobs = jobs.map(|requests| Job { requests, is_atomic: true });

    let (mut overlay, mut progress) = (database.engine.published.overlay(), Progress::new(3));
    let session = Session::new(&database.engine.records, &mut overlay);
    session.run(&jobs, &mut progress, usize::MAX).unwrap();
    assert_eq!(progress.answers[2], progress.answers[0]);
}

/// A transaction that was answered.
struct Answered {
    requests: Vec<Request>,
    last: u64,
    /// How many operations the disk had seen by then.
    operations: u64,
}

#[test]
fn power_cuts_among_threads_and_background_snapshots_lose_nothing() {
    let (disk, settings) =
        (SimulatedDisk::new(1), Settings::numbered(2).policy(Policy::Reservations));
    options(&disk).create(PATH, settings.clone()).unwrap();
    let database = open(&options(&disk).snapshot_every(14)).unwrap();
    let first_operation = disk.operations();
    disk.record_crashes();
    let book = |couple: u64| {
        let booking = |it| Booking::new(format!("{couple}{it}"), 0..64 + couple);
        let requests = vec![booking("a").key(couple.to_string()), booking("b").into()];
        let last = database.transaction(requests.clone()).unwrap().unwrap()[1].seq.0;
        Answered { requests, last, operations: disk.operations() }
    };
    let mut answered: Vec<Answered> = thread::scope(|scope| {
        let spawn = |first| scope.spawn(move || (first..first + 12).map(book).collect::<Vec<_>>());
        [0, 12, 24, 36].map(spawn).into_iter().flat_map(|it| it.join().unwrap()).collect()
    });
    database.close().unwrap();

    answered.sort_by_key(|it| it.last);
    let (twin, mut model) = (Database::in_memory(settings.clone()).unwrap(), Model::new(&settings));
    let mut states = vec![model.clone()];
    for it in &answered {
        model.send(&twin, &Call::Transaction(it.requests.clone())).unwrap();
        states.push(model.clone());
    }
    for (operations, crashed) in (first_operation + 1..).zip(disk.take_crashes()) {
        let least =
            answered.iter().rposition(|it| it.operations <= operations).map_or(0, |it| it + 1);
        let allowed: Vec<&Model> = states[least..].iter().collect();
        identify(&open(&options(&crashed)).unwrap(), &allowed).unwrap();
    }
    assert!(open(&options(&disk)).unwrap().recovery().snapshot.0 > 0);
}
