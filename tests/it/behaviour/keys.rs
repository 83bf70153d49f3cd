//! Retry keys.

use super::*;

fn alice() -> Request {
    Booking::new("alice", 9..10).key("form 1")
}

pub fn a_retry_gets_the_original_receipt(fixture: &Fixture) {
    let (mut database, location) = fixture.create(Settings::numbered(1));
    accepted(database.book(Booking::new("bob", 9..11)));
    let original = accepted(database.submit(alice()));
    assert_eq!(original.moves.len(), 1);
    accepted(database.cancel("alice"));
    for round in 0..4 {
        assert_eq!(accepted(database.submit(alice())), original);
        assert_eq!(accepted(database.preview(alice())), original);
        let other = Booking::new("alice", 9..12).key("form 1");
        assert_eq!(refused(database.submit(other)), Reason::KeyReused);
        assert_eq!((seq(&database), database.get("alice").unwrap()), (3, None));
        match round {
            1 => assert_eq!(database.snapshot().unwrap().0, 3),
            _ => database = reopen(database, &location),
        }
    }
}

pub fn a_key_counts_within_its_own_batch(fixture: &Fixture) {
    let (database, _) = fixture.create(Settings::numbered(2));
    let other = Request::cancel("alice").key("form 1");
    let answers = database.batch([alice(), alice(), other]).unwrap();
    assert!(answers[0].is_ok() && answers[0] == answers[1]);
    assert_eq!(answers[2].as_ref().unwrap_err().reason, Reason::KeyReused);
    assert_eq!(seq(&database), 1);
}

pub fn a_refusal_or_an_abort_leaves_the_key_unused(fixture: &Fixture) {
    let (database, _) = fixture.create(Settings::numbered(1));
    let aborted = database.transaction([alice(), Request::cancel("nobody")]).unwrap().unwrap_err();
    assert_eq!((aborted.index, aborted.refusal.reason), (1, Reason::UnknownId));
    accepted(database.preview(alice()));
    let cancel = Request::cancel("bob").key("form 1");
    assert_eq!(refused(database.submit(cancel.clone())), Reason::UnknownId);
    accepted(database.book(Booking::new("bob", 9..10)));
    assert_eq!(accepted(database.submit(cancel)).seq.0, 2);
}

pub fn a_whole_transaction_can_be_retried(fixture: &Fixture) {
    let (database, location) = fixture.create(Settings::numbered(2));
    let couple = || [alice(), Booking::new("bob", 9..10).key("form 2")];
    let receipts = database.transaction(couple()).unwrap().unwrap();
    let database = reopen(database, &location);
    assert_eq!(database.transaction(couple()).unwrap().unwrap(), receipts);
    assert_eq!(seq(&database), 2);
}

pub fn an_expired_key_is_new(fixture: &Fixture) {
    for snapshots in [false, true] {
        let (database, location) = fixture.create(Settings::numbered(1).retention(3));
        let pause = || snapshots.then(|| database.snapshot().unwrap());
        let original = accepted(database.submit(alice()));
        fill(&database, 0..2);
        pause();
        assert_eq!(accepted(database.submit(alice())), original);
        fill(&database, 2..3);
        assert_eq!(refused(database.submit(alice())), Reason::DuplicateId);
        let cancel = Request::cancel("alice").key("form 1");
        let second = accepted(database.submit(cancel.clone()));
        pause();
        assert_eq!(accepted(reopen(database, &location).submit(cancel)), second);
    }
}
