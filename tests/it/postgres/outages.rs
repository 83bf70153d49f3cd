//! Connections that fail in the middle of a commit, and servers that come back with less.

use std::thread;

use reslot::{Answer, Booking, Database, Error, Reason, Settings};

use super::proxy::{Caught, Proxy};
use super::server::{Server, run};
use super::{Sandbox, assert_damaged, book, booked, create, wait_until};

/// Books alice through the proxy, while `mishap` has its way with the commit.
fn book_alice(
    database: &Database,
    proxy: &Proxy,
    mishap: impl FnOnce(Caught),
) -> Result<Answer, Error> {
    let catch = proxy.trap("alice");
    thread::scope(|scope| {
        let booking = scope.spawn(|| database.book(Booking::new("alice", 0..1_000_000)));
        mishap(catch());
        booking.join().unwrap()
    })
}

/// A direct handle, and one through a proxy.
fn two_instances(parameters: &str) -> (Database, Database, Proxy) {
    let ((direct, url), proxy) = (create(), Proxy::new());
    (direct, Database::open(proxy.url(&url) + parameters).unwrap(), proxy)
}

/// Makes `database` lose a race, so that it takes the turn for its next commit.
fn overtake(direct: &Database, database: &Database) {
    book(direct, "first");
    book(database, "second");
}

#[test]
fn a_commit_that_never_arrived_is_made_again() {
    let (direct, database, proxy) = two_instances("");
    assert_eq!(book_alice(&database, &proxy, drop).unwrap().unwrap().seq.0, 1);
    assert_eq!(booked(&direct), ["alice"]);
}

#[test]
fn a_commit_whose_answer_was_lost_is_found() {
    let (direct, database, proxy) = two_instances("");
    let answer = book_alice(&database, &proxy, |mut caught| {
        caught.deliver();
        wait_until(|| booked(&direct) == ["alice"]);
        book(&direct, "bob");
    });
    assert_eq!(answer.unwrap().unwrap().seq.0, 1);
    assert_eq!(booked(&database), ["alice", "bob"]);
}

#[test]
fn an_error_that_ends_the_session_or_is_a_poolers_does_not_mean_that_nothing_was_committed() {
    // An internal error, a full disk, and a pooler that has lost the server.
    for (severity, code) in [("FATAL", "XX000"), ("PANIC", "53100"), ("ERROR", "58000")] {
        let (direct, database, proxy) = two_instances("");
        let answer = book_alice(&database, &proxy, |mut caught| {
            caught.deliver();
            wait_until(|| booked(&direct) == ["alice"]);
            caught.report(severity, code);
        });
        assert_eq!(answer.unwrap().unwrap().seq.0, 1);
    }
}

#[test]
fn queries_do_not_wait_for_their_handles_commit() {
    let (direct, database, proxy) = two_instances("&io_timeout=600&turn_timeout=600");
    overtake(&direct, &database);
    let answer = book_alice(&database, &proxy, |_caught| {
        assert_eq!(database.get("alice").unwrap(), None);
        assert_eq!(booked(&database), ["first", "second"]);
        assert!(database.preview(Booking::new("bob", 0..9).key("key")).unwrap().is_ok());
    });
    assert_eq!(answer.unwrap().unwrap().seq.0, 3);
}

#[test]
fn a_locked_table_does_not_use_up_the_connections() {
    let sandbox = Sandbox::new();
    let url = sandbox.url() + "&io_timeout=0.5&reconnect_timeout=0.5";
    Database::create(sandbox.url(), Settings::numbered(1)).unwrap();
    let database = Database::open(&url).unwrap();
    sandbox.sql("BEGIN; LOCK reslot_schedules; PREPARE TRANSACTION 'migration'");
    assert!(database.book(Booking::new("alice", 0..9)).is_err());
    assert!(database.list(..).is_err() && Database::open(&url).is_err());
    let blocked = "SELECT count(*) FROM pg_stat_activity
        WHERE wait_event_type = 'Lock' AND datname = current_database()";
    wait_until(|| sandbox.sql(blocked) == "0");
    sandbox.sql("ROLLBACK PREPARED 'migration'");
    assert_eq!(book(&database, "bob"), 1);
}

#[test]
fn a_lost_commit_is_found_even_if_it_has_expired_since() {
    let (sandbox, proxy) = (Sandbox::new(), Proxy::new());
    let direct = Database::create(sandbox.url(), Settings::numbered(1).retention(1)).unwrap();
    let database = Database::open(proxy.url(&sandbox.url())).unwrap();
    let answer = book_alice(&database, &proxy, |mut caught| {
        caught.deliver();
        wait_until(|| direct.get("alice").unwrap().is_some());
        assert_eq!([book(&direct, "bob"), book(&direct, "carol")], [2, 3]);
        direct.snapshot().unwrap();
    });
    assert_eq!(answer.unwrap().unwrap().seq.0, 1);
}

#[test]
fn the_outcome_is_unknown_if_the_schedule_is_removed_before_it_can_be_looked_up() {
    let (sandbox, proxy) = (Sandbox::new(), Proxy::new());
    let direct = Database::create(sandbox.url(), Settings::numbered(1)).unwrap();
    let database = Database::open(proxy.url(&sandbox.url())).unwrap();
    let answer = book_alice(&database, &proxy, |mut caught| {
        caught.deliver();
        wait_until(|| booked(&direct) == ["alice"]);
        sandbox.sql("DELETE FROM reslot_schedules");
    });
    assert!(matches!(answer, Err(Error::OutcomeUnknown(_))), "{answer:?}");
}

#[test]
fn a_commit_that_arrives_after_it_was_made_again_does_nothing() {
    let (direct, database, proxy) = two_instances("");
    let answer = book_alice(&database, &proxy, |mut caught| {
        caught.cut_client();
        wait_until(|| booked(&direct) == ["alice"]);
        caught.deliver();
        caught.wait_for_answer();
    });
    assert_eq!(answer.unwrap().unwrap().seq.0, 1);
    assert_eq!(booked(&direct), ["alice"]);
}

#[test]
fn a_commit_that_is_still_running_is_waited_for() {
    let (sandbox, proxy) = (Sandbox::new(), Proxy::new());
    let database = Database::create(proxy.url(&sandbox.url()), Settings::numbered(1)).unwrap();
    sandbox.sql(
        "CREATE FUNCTION linger() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
            WHILE NOT EXISTS (SELECT FROM pg_locks WHERE NOT granted AND objid = NEW.schedule::bit(32)::int::oid)
            LOOP PERFORM pg_sleep(0.01); END LOOP;
            RETURN NULL;
        END $$;
        CREATE TRIGGER linger AFTER INSERT ON reslot_log FOR EACH ROW EXECUTE FUNCTION linger()",
    );
    let answer = book_alice(&database, &proxy, |mut caught| {
        caught.deliver();
        let sleepers = "SELECT count(*) FROM pg_stat_activity
            WHERE wait_event = 'PgSleep' AND datname = current_database()";
        wait_until(|| sandbox.sql(sleepers) == "1");
    });
    assert_eq!(answer.unwrap().unwrap().seq.0, 1);
    assert_eq!(booked(&database), ["alice"]);
}

#[test]
fn another_instances_identical_commit_is_not_taken_for_ours() {
    let (direct, database, proxy) = two_instances("");
    let answer = book_alice(&database, &proxy, |_caught| assert_eq!(book(&direct, "alice"), 1));
    assert_eq!(answer.unwrap().unwrap_err().reason, Reason::DuplicateId);
}

#[test]
fn a_server_that_falls_silent_is_left_for_a_new_connection() {
    let (direct, database, proxy) = two_instances("&io_timeout=0.5");
    let mut held = None;
    let answer = book_alice(&database, &proxy, |caught| held = Some(caught));
    assert_eq!(answer.unwrap().unwrap().seq.0, 1);
    assert_eq!(booked(&direct), ["alice"]);
}

#[test]
fn the_outcome_is_unknown_only_while_the_server_stays_away() {
    let (direct, database, proxy) = two_instances("&reconnect_timeout=0.3");
    let answer = book_alice(&database, &proxy, |mut caught| {
        proxy.set_away(true);
        caught.deliver();
        wait_until(|| booked(&direct) == ["alice"]);
    });
    assert!(matches!(answer, Err(Error::OutcomeUnknown(_))), "{answer:?}");
    assert!(matches!(database.book(Booking::new("bob", 0..9)), Err(Error::Io { .. })));
    assert!(matches!(database.get("alice"), Err(Error::Io { .. })));
    proxy.set_away(false);
    assert_eq!(book(&database, "carol"), 2);
    assert_eq!(booked(&database), ["alice", "carol"]);
}

#[test]
fn an_instance_that_stalls_with_the_turn_loses_it() {
    let (direct, database, proxy) = two_instances("&turn_timeout=0.3");
    overtake(&direct, &database);
    let answer = book_alice(&database, &proxy, |_caught| assert_eq!(book(&direct, "bob"), 3));
    assert_eq!(answer.unwrap().unwrap().seq.0, 4);
    assert_eq!(booked(&direct), ["first", "second", "bob", "alice"]);
}

#[test]
fn an_instance_that_stalls_within_a_statement_is_evicted() {
    let ((_, url), proxy) = (create(), Proxy::new());
    let impatient = Database::open(format!("{url}&io_timeout=0.5&turn_timeout=0.3")).unwrap();
    let database = Database::open(proxy.url(&url)).unwrap();
    // After the first, a commit is a single statement.
    book(&database, "first");
    let answer = book_alice(&database, &proxy, |mut caught| {
        // All but the message that ends the transaction.
        caught.request.truncate(caught.request.len() - 5);
        caught.deliver();
        thread::sleep(std::time::Duration::from_millis(200));
        book(&impatient, "bob");
    });
    assert!(answer.unwrap().is_ok());
    assert_eq!(booked(&impatient), ["first", "bob", "alice"]);
}

#[test]
fn a_failover_that_loses_commits_is_noticed() {
    let primary = Server::new("fsync = off");
    primary.start();
    let standby = Server::blank(primary.password.clone());
    let hosts = format!(":{},127.0.0.1:{}/", primary.port, standby.port);
    let url = primary.url("postgres", "clinic").replace(&format!(":{}/", primary.port), &hosts);
    let open = || Database::open(&url).unwrap();
    let unharmed = Database::create(&url, Settings::numbered(1)).unwrap();
    book(&unharmed, "alice");
    primary.crash();
    run(primary.command("cp").arg("-a").arg("data").arg(&standby.home));
    primary.start();
    unharmed.snapshot().unwrap();
    let [ahead, level, behind, saver] = [open(), open(), open(), open()];
    book(&ahead, "lost");
    for database in [&level, &behind, &saver] {
        assert!(database.get("lost").unwrap().is_some());
    }
    primary.crash();
    standby.start();

    assert_damaged(ahead.book(Booking::new("more", 0..9)), "no longer has the commits up to 2");
    assert_eq!(book(&unharmed, "bob"), 2);
    assert_damaged(level.get("bob"), "no longer has");
    assert_eq!(book(&unharmed, "carol"), 3);
    assert_damaged(behind.changes(0, 9), "no longer has");
    assert_damaged(saver.snapshot(), "no longer has");
    assert_damaged(unharmed.snapshot(), "lost the last snapshot");
    assert_eq!(unharmed.snapshot().unwrap().0, 3);
    assert_eq!(booked(&open()), ["alice", "bob", "carol"]);
    open().check().unwrap();
}
