//! The change feed.

use std::thread;
use std::time::Duration;

use reslot::Adjustment;

use super::*;

/// The number of the oldest receipt, according to the error for asking for all.
fn oldest(database: &Database) -> u64 {
    match database.changes(0, usize::MAX) {
        Err(Error::Expired { oldest, .. }) => oldest.0,
        other => panic!("{other:?}"),
    }
}

pub fn the_feed_resumes_where_it_stopped(fixture: &Fixture) {
    let (database, location) = fixture.create(Settings::numbered(1));
    // More than one stored chunk, and then some that are only in the log.
    let mut receipts = fill(&database, 0..3_000);
    database.snapshot().unwrap();
    assert_eq!(refused(database.cancel("nobody")), Reason::UnknownId);
    receipts.extend(fill(&database, 3_000..3_100));

    let mut seen = database.changes(0, 7).unwrap();
    let database = reopen(database, &location);
    while seen.len() < receipts.len() {
        let page = database.changes(seen.last().unwrap().seq, 499).unwrap();
        assert_eq!(page.len(), 499.min(receipts.len() - seen.len()));
        seen.extend(page);
    }
    assert_eq!(seen, receipts);
    for (after, limit) in [(3_100, usize::MAX), (5, 0)] {
        assert_eq!(database.changes(after, limit).unwrap(), []);
    }
}

pub fn a_waiter_wakes_for_a_commit_a_timeout_or_a_close(fixture: &Fixture) {
    let (writer, location) = fixture.create(Settings::numbered(1));
    let reader = reslot::Options::new().read_only(true).open(&location).unwrap();
    for (after, database) in [(0, writer.clone()), (1, reader.clone())] {
        assert_eq!(database.wait_for_changes(after, 9, Duration::from_millis(5)).unwrap(), []);
        let waiter = thread::spawn(move || database.wait_for_changes(after, 9, Duration::MAX));
        // The outcome is the same if the waiter is not waiting yet.
        thread::sleep(Duration::from_millis(20));
        let receipts = fill(&writer, after..after + 1);
        assert_eq!(waiter.join().unwrap().unwrap(), receipts);
    }
    for database in [reader, writer] {
        let clone = database.clone();
        let waiter = thread::spawn(move || clone.wait_for_changes(2, 9, Duration::MAX));
        thread::sleep(Duration::from_millis(20));
        database.close().unwrap();
        assert!(matches!(waiter.join().unwrap(), Err(Error::Closed)));
    }
}

pub fn expired_receipts_are_an_error_and_never_a_gap(fixture: &Fixture) {
    let (mut database, location) = fixture.create(Settings::numbered(1).retention(10));
    let receipts = fill(&database, 0..25);
    for _ in 0..2 {
        assert_eq!((oldest(&database), database.last_expired().unwrap().0), (16, 15));
        let late = database.wait_for_changes(14, 100, Duration::MAX);
        assert!(matches!(late, Err(Error::Expired { .. })));
        assert_eq!(database.changes(15, 100).unwrap(), receipts[15..]);
        database.snapshot().unwrap();
        database = reopen(database, &location);
    }
}

pub fn the_oldest_receipts_can_be_read_while_they_expire(fixture: &Fixture) {
    let (writer, location) = fixture.create(Settings::numbered(1).retention(5));
    let reader = reslot::Options::new().read_only(true).open(&location).unwrap();
    assert_eq!(reader.oldest_changes(9).unwrap(), []);
    let receipts = fill(&writer, 0..8);
    assert_eq!(reader.oldest_changes(2).unwrap(), receipts[3..5]);
    assert_eq!(
        reader.oldest_changes_with_requests(9).unwrap(),
        reader.changes_with_requests(3, 9).unwrap()
    );
    thread::scope(|scope| {
        let writing = scope.spawn(|| (8..108).for_each(|it| drop(fill(&writer, it..it + 1))));
        while !writing.is_finished() {
            for database in [&writer, &reader] {
                let kept = database.oldest_changes(usize::MAX).unwrap();
                let first = kept[0].seq.0;
                assert!(kept.iter().map(|receipt| receipt.seq.0).eq(first..first + 5), "{kept:?}");
            }
        }
    });
}

pub fn retention_can_be_adjusted(fixture: &Fixture) {
    let (database, location) = fixture.create(Settings::numbered(1));
    fill(&database, 0..20);
    accepted(database.submit(Adjustment::new().retention(5)));
    assert_eq!(oldest(&database), 17);
    accepted(database.submit(Adjustment::new().retention(100)));
    fill(&database, 20..40);
    assert_eq!(refused(database.submit(Adjustment::new().retention(0))), Reason::Invalid);
    database.snapshot().unwrap();
    let database = reopen(database, &location);
    assert_eq!(oldest(&database), 17);
    assert_eq!(database.changes(16, 100).unwrap().len(), 26);
}

pub fn the_history_has_each_request_with_its_receipt(fixture: &Fixture) {
    let (database, _) = fixture.create(Settings::new(["ana"]));
    let requests = [
        Booking::new("alice", 9..10).note("Alice").key("first"),
        Request::close("ana", 8..12),
        Request::advance(3),
    ];
    let receipts = database.transaction(requests.clone()).unwrap().unwrap();
    let lost = reslot::Seat::new("ana", 9);
    let affected = receipts[1].affected().map(|it| (it.id.as_str(), it.from, it.to, it.revision.0));
    assert!(affected.eq([("alice", Some(&lost), None, 1)]));
    let history = database.changes_with_requests(0, 10).unwrap();
    assert!(history.into_iter().eq(requests.into_iter().zip(receipts)));

    // A reader that has got further has followed a copy whose last requests were lost.
    assert_eq!(database.changes(3, 10).unwrap(), []);
    for (after, limit) in [(4, 10), (u64::MAX, usize::MAX)] {
        assert!(matches!(database.changes(after, limit), Err(Error::Invalid(_))));
    }

    assert_eq!(database.now().unwrap().0, 3);
    let open = database.read(|schedule| schedule.open_windows("ana", 0..24)).unwrap();
    assert_eq!(open, [(0..8).into(), (12..24).into()]);
}
