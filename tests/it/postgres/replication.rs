//! No answer rests on a commit that the synchronous standby lacks.

use std::thread::{self, JoinHandle};

use reslot::{Booking, Database, Error, Options, Reason, Request, Settings};

use super::cluster::Cluster;
use super::{book, booked, wait_until};
use crate::behaviour::{accepted, refused};

fn alice() -> Request {
    Booking::new("alice", 0..1_000_000).key("form 1")
}

/// Makes `call` on a thread of its own.
fn call<T: Send + 'static>(
    database: &Database,
    call: impl FnOnce(Database) -> T + Send + 'static,
) -> JoinHandle<T> {
    let database = database.clone();
    thread::spawn(move || call(database))
}

/// Fails unless all of `calls` come to wait on the primary.
#[track_caller]
fn assert_waiting<T>(cluster: &Cluster, calls: &[&JoinHandle<T>]) {
    let answered = || calls.iter().any(|call| call.is_finished());
    let waiting = || cluster.sessions("wait_event IN ('SyncRep', 'advisory')");
    wait_until(|| answered() || waiting() == calls.len());
    assert!(!answered(), "an answer came without the standby");
}

#[test]
fn a_cancelled_wait_for_the_standby_is_no_success() {
    let cluster = Cluster::start();
    let url = cluster.url();
    let hold_back = |work: Box<dyn FnOnce() -> u64 + Send>| {
        cluster.standby.crash();
        let answer = thread::spawn(work);
        for _ in 0..2 {
            cluster.cancel_wait();
            assert_waiting(&cluster, &[&answer]);
        }
        cluster.standby.start();
        answer.join().unwrap()
    };
    let database = Database::create(&url, Settings::numbered(1)).unwrap();
    let overtaken = Database::open(&url).unwrap();
    // The first commit on a connection, a later one, and one in a turn are each sent differently.
    for (number, database) in (1..).zip([database.clone(), database.clone(), overtaken]) {
        let answer = hold_back(Box::new(move || book(&database, &number.to_string())));
        assert_eq!(answer, number);
    }
    assert_eq!(booked(&database), ["1", "2", "3"]);
    assert_eq!(hold_back(Box::new(move || database.backup(url + "&schedule=copy").unwrap().0)), 3);
}

/// Leaves a primary that shows alice's booking, which the absent standby lacks, and calls on it in
/// every way. Each call tells whether it has met alice.
fn restart_with_an_unreplicated_commit(cluster: &Cluster) -> Vec<JoinHandle<bool>> {
    let url = cluster.url();
    let first = Database::create(&url, Settings::numbered(1)).unwrap();
    book(&first, "first");
    cluster.primary.sql(
        "postgres",
        "CREATE USER reader PASSWORD 'secret'; GRANT SELECT ON ALL TABLES IN SCHEMA public TO reader;
        ALTER USER reader SET default_transaction_read_only = on",
    );
    let [retrier, rival, querier, listener] = [(); 4].map(|()| Database::open(&url).unwrap());
    let reader = Options::new().read_only(true).open(format!("{url}&user=reader&password=secret"));
    cluster.standby.crash();
    let in_flight = call(&first, |database| accepted(database.submit(alice())).seq.0 == 2);
    assert_waiting(cluster, &[&in_flight]);
    cluster.primary.crash();
    cluster.primary.start();
    assert_eq!(cluster.primary.sql("postgres", "SELECT last FROM reslot_schedules"), "2");

    let calls = vec![
        in_flight,
        call(&retrier, |database| accepted(database.submit(alice())).seq.0 == 2),
        call(&rival, |database| database.preview(Request::cancel("alice")).unwrap().is_ok()),
        call(&querier, |database| database.get("alice").unwrap().is_some()),
        call(&listener, |database| booked(&database).len() == 2),
        call(&reader.unwrap(), |database| database.get("alice").unwrap().is_some()),
        thread::spawn(move || {
            let opened = Options::new().stale_reads(true).open(url);
            opened.unwrap().get("alice").unwrap().is_some()
        }),
    ];
    assert_waiting(cluster, &calls.iter().collect::<Vec<_>>());
    calls
}

#[test]
fn a_commit_that_a_restart_uncovers_counts_once_the_standby_has_it() {
    let cluster = Cluster::start();
    let calls = restart_with_an_unreplicated_commit(&cluster);
    cluster.standby.start();
    assert!(calls.into_iter().all(|call| call.join().unwrap()));
}

#[test]
fn a_promotion_loses_nothing_that_was_answered() {
    let cluster = Cluster::start();
    let calls = restart_with_an_unreplicated_commit(&cluster);
    cluster.fail_over();
    // The request is made again, and the queries come before that or after it. None may fail.
    let met: Vec<_> = calls.into_iter().map(|call| call.join().unwrap()).collect();
    assert_eq!(met[..2], [true, true]);
    assert_eq!(booked(&Database::open(cluster.url()).unwrap()), ["first", "alice"]);
}

#[test]
fn what_a_turn_brings_is_neither_shown_nor_kept_until_it_is_replicated() {
    let cluster = Cluster::start();
    let impatient = cluster.url() + "&io_timeout=1&reconnect_timeout=0.001";
    Database::create(cluster.url(), Settings::numbered(1)).unwrap();
    let database = Options::new().stale_reads(true).open(cluster.url()).unwrap();
    let loser = Database::open(impatient).unwrap();
    cluster.standby.crash();
    let unknown = loser.submit(alice());
    assert!(matches!(unknown, Err(Error::OutcomeUnknown(_))), "{unknown:?}");
    cluster.cancel_wait();

    // On this primary the id is taken, but a refusal for that would not survive the failover.
    let answer = call(&database, |database| database.book(Booking::new("alice", 5..6)));
    assert_waiting(&cluster, &[&answer]);
    assert_eq!(database.get("alice").unwrap(), None);
    cluster.fail_over();
    assert_eq!(accepted(answer.join().unwrap()).seq.0, 1);
    assert_eq!(refused(database.submit(alice())), Reason::DuplicateId);
    database.check().unwrap();
}

#[test]
fn an_absent_standby_does_not_use_up_the_connections() {
    let cluster = Cluster::start();
    let database = Database::create(cluster.url(), Settings::numbered(1)).unwrap();
    let url = cluster.url() + "&io_timeout=1&reconnect_timeout=0.001";
    let writers = [(); 6].map(|()| Database::open(&url).unwrap());
    cluster.standby.crash();
    let calls = writers.map(|writer| {
        let url = url.clone();
        thread::spawn(move || (writer.submit(alice()).is_err(), Database::open(url).unwrap_err()))
    });
    for (has_failed, error) in calls.map(|call| call.join().unwrap()) {
        assert!(has_failed && error.to_string().contains("no synchronous standby"), "{error}");
    }
    // One commit and one confirmation stay, since the server lets no wait for a standby time out.
    wait_until(|| cluster.sessions("state <> 'idle'") == 2);
    assert_eq!(database.get("alice").unwrap(), None);
    cluster.standby.start();
    assert_eq!(accepted(database.submit(alice())).seq.0, 1);
}

#[test]
fn a_reader_on_a_standby_that_lags_keeps_what_it_has() {
    let cluster = Cluster::start();
    let writer = Database::create(cluster.url(), Settings::numbered(1)).unwrap();
    book(&writer, "first");
    cluster.pause_replay();
    let receipt = accepted(writer.submit(alice()));
    let open =
        |parameters| Options::new().read_only(true).open(cluster.url() + parameters).unwrap();
    let (reader, late) = (open("&reconnect_timeout=0.2"), open("&target_session_attrs=standby"));
    assert_eq!(booked(&late), ["first"]);
    cluster.primary.crash();

    assert!(reader.get("alice").unwrap().is_some());
    let results =
        [reader.changes(0, 9).map(drop), reader.check(), reader.preview(alice()).map(drop)];
    for error in results.map(Result::unwrap_err) {
        assert!(matches!(error, Error::Io { .. }) && error.to_string().contains("lags"), "{error}");
    }
    cluster.standby_sql("SELECT pg_wal_replay_resume()");
    wait_until(|| booked(&late) == ["first", "alice"]);
    assert_eq!(accepted(reader.preview(alice())), receipt);
    reader.check().unwrap();
}

#[test]
fn a_standby_that_lags_is_not_asked_whether_a_lost_commit_was_made() {
    let cluster = Cluster::start();
    let other = Database::create(cluster.url(), Settings::numbered(1)).unwrap();
    let parameters = "&target_session_attrs=any&reconnect_timeout=0.3\
        &options=-c synchronous_commit=remote_apply";
    let database = Database::open(cluster.url() + parameters).unwrap();
    cluster.pause_replay();
    book(&other, "first");
    let answer = call(&database, |database| database.submit(alice()));
    assert_waiting(&cluster, &[&answer]);
    cluster.primary.crash();
    let answer = answer.join().unwrap();
    assert!(matches!(answer, Err(Error::OutcomeUnknown(_))), "{answer:?}");
    cluster.primary.start();
    // A standby that is paused does not connect to its primary again.
    cluster.standby_sql("SELECT pg_wal_replay_resume()");
    assert_eq!(booked(&other), ["first", "alice"]);
}
