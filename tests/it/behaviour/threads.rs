//! One handle in many threads.

use std::sync::Barrier;
use std::thread;

use reslot::Options;

use super::*;

/// Has 32 threads send a request each, at once.
fn race(database: &Database, request: impl Fn(usize) -> Request + Sync) -> Vec<Answer> {
    let start = Barrier::new(32);
    let send = |number| {
        start.wait();
        database.submit(request(number)).unwrap()
    };
    thread::scope(|scope| {
        let threads: Vec<_> = (0..32).map(|number| scope.spawn(move || send(number))).collect();
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    })
}

/// Calls `look` again and again while three threads book couples, each in one transaction.
fn while_couples_book(database: &Database, mut look: impl FnMut()) {
    let book = |slot: u64| {
        let couple = ["a", "b"].map(|it| Booking::new(format!("{slot}{it}"), slot..slot + 1));
        database.transaction(couple).unwrap().unwrap();
    };
    thread::scope(|scope| {
        let writers = [0..40, 40..80, 80..120].map(|it| scope.spawn(move || it.for_each(book)));
        while !writers.iter().all(|writer| writer.is_finished()) {
            look();
        }
    });
    look();
    assert_eq!(seq(database), 240);
}

pub fn threads_never_double_book(fixture: &Fixture) {
    let (database, location) = fixture.create(Settings::numbered(3));
    let answers = race(&database, |number| Booking::new(number.to_string(), 9..10).into());
    let (receipts, refusals): (Vec<_>, Vec<_>) = answers.into_iter().partition(Result::is_ok);
    assert!(refusals.into_iter().all(|it| matches!(it.unwrap_err().reason, Reason::Full { .. })));
    let database = reopen(database, &location);
    assert_eq!((receipts.len(), database.list(..).unwrap().len()), (3, 3));
    for receipt in receipts.into_iter().flatten() {
        assert_eq!(database.get(receipt.id.unwrap()).unwrap().unwrap().seat, receipt.placed);
    }
}

pub fn racing_retries_book_once(fixture: &Fixture) {
    let (database, _) = fixture.create(Settings::numbered(3));
    let answers = race(&database, |_| Booking::new("alice", 9..12).key("one click"));
    assert!(answers[0].is_ok() && answers.iter().all(|answer| *answer == answers[0]));
    assert_eq!(seq(&database), 1);
}

pub fn queries_see_only_whole_transactions(fixture: &Fixture) {
    let location = fixture.location();
    let writer =
        Options::new().snapshot_every(30).create(&location, Settings::numbered(2)).unwrap();
    let reader = Options::new().read_only(true).open(&location).unwrap();
    let mut latest = 0;
    while_couples_book(&writer, || {
        for database in [&writer, &reader] {
            let listed = database.list(..).unwrap().len();
            let fed = database.changes(0, usize::MAX).unwrap().len();
            assert!(
                listed.is_multiple_of(2) && fed.is_multiple_of(2),
                "half a couple: {listed}, {fed}"
            );
            assert!(latest <= listed && listed <= fed, "went back: {latest}, {listed}, {fed}");
            latest = fed;
        }
    });
    writer.check().unwrap();
}

pub fn a_backup_of_a_busy_database_is_one_moment(fixture: &Fixture) {
    let options = Options::new().snapshot_every(30);
    let database = options.create(fixture.location(), Settings::numbered(2)).unwrap();
    while_couples_book(&database, || {
        let (before, destination) = (seq(&database), fixture.location());
        let copied = database.backup(&destination).unwrap().0;
        assert!(copied >= before && copied.is_multiple_of(2));
        let copy = Database::open(&destination).unwrap();
        copy.check().unwrap();
        assert_eq!(copy.list(..).unwrap().len() as u64, copied);
        assert_eq!(copy.changes(0, 999).unwrap(), database.changes(0, copied as usize).unwrap());
    });
}
