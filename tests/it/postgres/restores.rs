//! A schedule that is removed, or restored from a dump, while handles have it open.

use reslot::{Booking, Database, Error, Options, Settings};

use super::cluster::Cluster;
use super::server::{Server, run};
use super::{SERVER, Sandbox, assert_damaged, book, booked, wait_until};

/// A call that must fail on a handle whose schedule has been replaced.
type Call = fn(&Database) -> Result<(), Error>;

const CALLS: [Call; 9] = [
    |database| database.book(Booking::new("stale", 0..99)).map(drop),
    |database| database.cancel("nobody").map(drop),
    |database| database.list(..).map(drop),
    |database| database.preview(Booking::new("stale", 0..99).key("key")).map(drop),
    |database| database.oldest_changes(9).map(drop),
    |database| database.snapshot().map(drop),
    |database| database.compact().map(drop),
    |database| database.check(),
    |database| database.backup(tempfile::tempdir().unwrap().path()).map(drop),
];

/// Dumps `database` into a file of the same name.
fn dump(server: &Server, database: &str) {
    run(server.client("pg_dump", database).args(["-Fc", "--no-sync", "-f", database]));
}

/// Replaces the tables of `database` with those in its dump.
fn restore(server: &Server, database: &str) {
    run(server.client("pg_restore", database).args(["--clean", "--single-transaction", database]));
}

/// Makes a dump after one booking and books another. Then `replace` replaces the schedule, and no
/// call on a handle that has seen both bookings may succeed or change a row.
fn assert_noticed(words: &str, replace: impl FnOnce(&Sandbox)) {
    let sandbox = Sandbox::new();
    let writer = Database::create(sandbox.url(), Settings::numbered(1).retention(2)).unwrap();
    book(&writer, "dumped");
    dump(&SERVER, &sandbox.0);
    book(&writer, "lost");
    let handles = CALLS.map(|_| Database::open(sandbox.url()).unwrap());
    replace(&sandbox);

    let all_rows = "TABLE reslot_schedules; TABLE reslot_log; TABLE reslot_keys; \
        TABLE reslot_snapshots; TABLE reslot_pages";
    let before = sandbox.sql(all_rows);
    for (handle, call) in handles.into_iter().zip(CALLS) {
        assert_damaged(call(&handle), words);
        assert_damaged(handle.book(Booking::new("again", 0..99)), words);
    }
    assert_eq!(sandbox.sql(all_rows), before);
    Database::open(sandbox.url()).unwrap().check().unwrap();
}

#[test]
fn a_schedule_that_is_dropped_and_created_again_is_another() {
    assert_noticed("removed or replaced", |sandbox| {
        sandbox.sql("DROP SCHEMA public CASCADE; CREATE SCHEMA public");
        let successor = Database::create(sandbox.url(), Settings::numbered(1)).unwrap();
        assert_eq!([book(&successor, "one"), book(&successor, "two")], [1, 2]);
    });
}

#[test]
fn an_older_dump_is_noticed() {
    assert_noticed("no longer has the commits up to 2", |sandbox| restore(&SERVER, &sandbox.0));
}

#[test]
fn an_older_dump_is_noticed_when_others_have_committed_to_it() {
    assert_noticed("no longer has the commits up to 2", |sandbox| {
        restore(&SERVER, &sandbox.0);
        let successor = Database::open(sandbox.url()).unwrap();
        assert_eq!([book(&successor, "two"), book(&successor, "three")], [2, 3]);
    });
}

#[test]
fn an_older_dump_is_noticed_when_its_log_has_been_pruned_since() {
    assert_noticed("removed or replaced", |sandbox| {
        restore(&SERVER, &sandbox.0);
        let successor = Database::open(sandbox.url()).unwrap();
        (2..9).for_each(|number| assert_eq!(book(&successor, &number.to_string()), number));
        successor.compact().unwrap();
    });
}

#[test]
fn a_handle_goes_on_after_a_dump_that_has_everything_it_has_seen() {
    let sandbox = Sandbox::new();
    let database = Database::create(sandbox.url(), Settings::numbered(1).retention(2)).unwrap();
    book(&database, "1");
    dump(&SERVER, &sandbox.0);
    restore(&SERVER, &sandbox.0);
    assert_eq!(booked(&database), ["1"]);
    // It knows the new tables from here on, even if it falls behind their log.
    let other = Database::open(sandbox.url()).unwrap();
    (2..9).for_each(|number| assert_eq!(book(&other, &number.to_string()), number));
    other.compact().unwrap();
    assert_eq!(book(&database, "9"), 9);
}

#[test]
fn a_reader_on_a_standby_does_not_take_an_older_dump_for_lag() {
    let cluster = Cluster::start();
    let writer = Database::create(cluster.url(), Settings::numbered(1)).unwrap();
    dump(&cluster.primary, "postgres");
    book(&writer, "lost");
    let open =
        || Options::new().read_only(true).open(cluster.url() + "&target_session_attrs=standby");
    wait_until(|| open().is_ok_and(|reader| booked(&reader) == ["lost"]));
    let reader = open().unwrap();
    restore(&cluster.primary, "postgres");
    wait_until(|| open().is_ok_and(|reader| booked(&reader).is_empty()));
    assert_damaged(reader.get("lost"), "no longer has the commits up to 1");
}
