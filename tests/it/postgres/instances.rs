//! Several instances of one schedule.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::thread;
use std::time::Duration;

use reslot::{Booking, Database, Error, Options, Policy, Reason, Request, Settings};

use super::proxy::Proxy;
use super::{Sandbox, book, booked, create, vacant_url, wait_until};
use crate::behaviour::{accepted, fill, refused};

#[test]
fn each_decides_on_what_the_other_has_committed() {
    let (one, url) = create();
    let other = Database::open(&url).unwrap();
    accepted(one.book(Booking::new("alice", 0..2)));
    assert_eq!(accepted(other.book(Booking::new("bob", 0..1))).moves[0].id, "alice");
    assert!(matches!(refused(one.book(Booking::new("carol", 0..2))), Reason::Full { .. }));
    accepted(other.cancel("bob"));
    accepted(one.book(Booking::new("carol", 0..2)));
    // In this one's memory there is no dave yet, but a refusal must be up to date too.
    let fresh = Database::open(&url).unwrap();
    accepted(one.book(Booking::new("dave", 5..6)));
    accepted(fresh.cancel("dave"));
    assert_eq!(one.list(..).unwrap(), other.list(..).unwrap());
}

#[test]
fn keys_and_the_feed_work_across_instances() {
    let (one, url) = create();
    let [other, listener] = [(); 2].map(|()| Database::open(&url).unwrap());
    let request = Booking::new("alice", 0..9).key("a \0 key");
    thread::scope(|scope| {
        let heard = scope.spawn(|| listener.wait_for_changes(0, 9, Duration::from_secs(60)));
        let receipt = accepted(one.submit(request.clone()));
        assert_eq!(accepted(other.submit(request)), receipt);
        assert_eq!(heard.join().unwrap().unwrap(), [receipt]);
    });
    assert_eq!(refused(other.submit(Booking::new("bob", 0..9).key("a \0 key"))), Reason::KeyReused);
}

#[test]
fn a_slow_instance_does_not_starve() {
    let ((_, url), proxy, is_done) = (create(), Proxy::new(), AtomicBool::new(false));
    let slow = Database::open(proxy.url(&url)).unwrap();
    thread::scope(|scope| {
        for name in ["a", "b"] {
            let (fast, is_done) = (Database::open(&url).unwrap(), &is_done);
            scope.spawn(move || {
                for number in (0..20_000).take_while(|_| !is_done.load(SeqCst)) {
                    book(&fast, &format!("{name}{number}"));
                }
            });
        }
        wait_until(|| slow.get("a0").unwrap().is_some());
        proxy.set_delay(20);
        let last = (0..5).map(|number| book(&slow, &format!("slow{number}"))).max();
        is_done.store(true, SeqCst);
        assert!(last < Some(20_000), "it got in only when the others had finished");
    });
}

#[test]
fn the_turn_is_given_up_when_there_is_nothing_to_commit() {
    let (_, url) = create();
    let one = Database::open(format!("{url}&io_timeout=10&reconnect_timeout=0.001")).unwrap();
    let other = Database::open(format!("{url}&turn_timeout=600")).unwrap();
    book(&one, "alice");
    assert_eq!(refused(other.book(Booking::new("alice", 0..9))), Reason::DuplicateId);
    assert_eq!(book(&one, "bob"), 2);
}

#[test]
fn a_commit_takes_few_round_trips() {
    let ((other, url), proxy) = (create(), Proxy::new());
    let database = Database::open(proxy.url(&url)).unwrap();
    let keyed = |name: &str| {
        let booking = |it| Booking::new(format!("{name}{it}"), 0..999).key(format!("{name}{it}"));
        assert!(database.batch((0..50).map(booking)).unwrap().iter().all(Result::is_ok));
    };
    // The first query opens a connection of its own.
    database.get("rival").unwrap();
    assert_eq!(proxy.round_trips(|| _ = book(&database, "alone")), 1);
    assert_eq!(proxy.round_trips(|| keyed("b")), 2);
    book(&other, "rival");
    book(&database, "overtaken");
    book(&other, "rival again");
    assert_eq!(proxy.round_trips(|| _ = book(&database, "in turn")), 2);
    assert_eq!(proxy.round_trips(|| _ = database.get("rival").unwrap()), 1);
}

#[test]
fn snapshots_from_several_instances_add_up() {
    for policy in [Policy::FewestMoves, Policy::Reservations] {
        let (url, mut random) = (vacant_url(), fastrand::Rng::with_seed(8));
        fill(&Database::create(&url, Settings::numbered(2).policy(policy)).unwrap(), 0..2_100);
        let instances =
            [3, 5, 1_000].map(|it| Options::new().snapshot_every(it).open(&url).unwrap());
        for round in 0..60 {
            let instance = random.choice(&instances).unwrap();
            let request = match random.bool() {
                true => Request::cancel(format!("filler {}", random.u64(..2_100))),
                false => Booking::new(format!("new {round}"), 4_096..8_192).into(),
            };
            let _ = instance.submit(request).unwrap();
            if round % 20 == 19 {
                instance.snapshot().unwrap();
                instance.check().unwrap();
            }
        }
        let expected = instances[0].list(..).unwrap();
        instances.into_iter().for_each(|instance| instance.close().unwrap());
        assert_eq!(Database::open(&url).unwrap().list(..).unwrap(), expected);
    }
}

#[test]
fn an_older_snapshot_does_not_replace_a_newer() {
    let ((direct, url), proxy) = (create(), Proxy::new());
    let late = Database::open(proxy.url(&url)).unwrap();
    book(&late, "alice");
    let catch = proxy.trap("FOR UPDATE");
    thread::scope(|scope| {
        let saved = scope.spawn(|| late.snapshot());
        let caught = catch();
        book(&direct, "bob");
        direct.snapshot().unwrap();
        drop(caught);
        assert_eq!(saved.join().unwrap().unwrap().0, 1);
    });
    assert_eq!(Database::open(&url).unwrap().recovery().snapshot.0, 2);
    book(&late, "carol");
    late.snapshot().unwrap();
    late.check().unwrap();
}

#[test]
fn an_instance_behind_the_pruned_log_reloads() {
    let sandbox = Sandbox::new();
    let busy = Database::create(sandbox.url(), Settings::numbered(1).retention(2)).unwrap();
    let [reader, writer] = [(); 2].map(|()| Database::open(sandbox.url()).unwrap());
    for number in 0..10 {
        accepted(busy.submit(Booking::new(number.to_string(), 0..99).key(number.to_string())));
    }
    sandbox.age();
    busy.snapshot().unwrap();
    let kept = "SELECT (SELECT min(last) FROM reslot_log), (SELECT min(seq) FROM reslot_keys)";
    assert_eq!(sandbox.sql(kept), "9|9");
    assert_eq!(reader.list(..).unwrap().len(), 10);
    assert!(matches!(reader.changes(0, 1), Err(Error::Expired { oldest, .. }) if oldest.0 == 9));
    assert_eq!(book(&writer, "late"), 11);
    writer.snapshot().unwrap();
    busy.check().unwrap();
}

#[test]
fn a_backup_goes_to_the_server_and_back() {
    let (directory, url) = (tempfile::tempdir().unwrap(), vacant_url());
    let settings = Settings::numbered(2).policy(Policy::Reservations).retention(150);
    let original = Database::create(directory.path().join("original"), settings).unwrap();
    let request = |it: u64| {
        Booking::new(it.to_string(), 0..4_096).note("n".repeat(10_000)).key(it.to_string())
    };
    let answers = original.batch((0..200).map(request)).unwrap();
    original.backup(&url).unwrap();
    assert!(matches!(original.backup(&url), Err(Error::AlreadyExists { .. })));
    let shared = Database::open(&url).unwrap();
    shared.backup(directory.path().join("back")).unwrap();
    for copy in [shared, Database::open(directory.path().join("back")).unwrap()] {
        copy.check().unwrap();
        assert_eq!(
            (copy.id(), copy.list(..).unwrap()),
            (original.id(), original.list(..).unwrap())
        );
        assert_eq!(copy.changes(50, 999).unwrap(), original.changes(50, 999).unwrap());
        assert_eq!(copy.submit(request(99)).unwrap(), answers[99]);
    }
}

#[test]
fn a_backup_that_is_cut_off_leaves_nothing() {
    let ((original, _), url, proxy) = (create(), vacant_url(), Proxy::new());
    book(&original, "alice");
    let catch = proxy.trap("alice");
    thread::scope(|scope| {
        let backup = scope.spawn(|| original.backup(proxy.url(&url)));
        drop(catch());
        assert!(matches!(backup.join().unwrap(), Err(Error::Io { .. })));
    });
    assert!(matches!(Database::open(&url), Err(Error::NotFound { .. })));
    original.backup(&url).unwrap();
    assert_eq!(booked(&Database::open(&url).unwrap()), ["alice"]);
}
