//! Schedules in an earlier format, and in a later one.

use reslot::{Booking, Database, Error, Options, Request, Settings};

use super::{Sandbox, book, booked};
use crate::behaviour::accepted;

/// Every row of every table, with the transaction that wrote it.
const ROWS: &str = "SELECT xmin::text, entry::text FROM reslot_schedules AS entry
    UNION SELECT xmin::text, entry::text FROM reslot_log AS entry
    UNION SELECT xmin::text, entry::text FROM reslot_keys AS entry
    UNION SELECT xmin::text, entry::text FROM reslot_snapshots AS entry
    UNION SELECT xmin::text, entry::text FROM reslot_pages AS entry ORDER BY 2";

const FORMAT: &str = "SELECT format FROM reslot_schedules";

fn format_1() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.sql(include_str!("../../fixtures/format-1/postgres.sql"));
    sandbox
}

/// Checks what the fixture holds, by queries and by retries of its requests.
fn assert_whole(database: &Database) {
    assert_eq!(database.id().to_string().replace('-', ""), "bae652d4048a3eaaa7cae95507865a6b");
    assert_eq!(booked(database)[..4], ["alice", "bob", "carol", "bob"]);
    let listed = database.list(0..9).unwrap();
    assert_eq!(
        listed.iter().map(|entry| entry.id.as_str()).collect::<Vec<_>>(),
        ["carol", "alice"]
    );
    let requests = [
        Booking::new("alice", 0..2).note("first visit").key("form 1"),
        Booking::new("bob", 5..9).key("form 2"),
        Booking::new("carol", 0..1).key("form 3"),
    ];
    let receipts = requests.map(|request| accepted(database.submit(request)));
    assert_eq!(database.changes(0, 3).unwrap(), receipts);
    assert_eq!(receipts[2].moves[0].id, "alice");
    database.check().unwrap();
}

#[test]
fn reading_format_1_changes_nothing() {
    let sandbox = format_1();
    let before = sandbox.sql(ROWS);
    let database = Options::new().snapshot_every(1).open(sandbox.url()).unwrap();
    assert_whole(&database);
    assert!(database.submit(Request::cancel("nobody")).unwrap().is_err());
    accepted(database.preview(Booking::new("dave", 10..20)));
    database.backup(tempfile::tempdir().unwrap().path()).unwrap();
    database.close().unwrap();
    assert_eq!(sandbox.sql(ROWS), before);
}

#[test]
fn the_first_write_upgrades_whole_or_not_at_all() {
    let commit = |database: &Database| {
        let answer = database.book(Booking::new("dave", 10..20))?;
        Ok(answer.unwrap().seq)
    };
    let writes: [(fn(&Database) -> _, _); 2] = [(commit, 5), (Database::snapshot, 4)];
    for (write, last) in writes {
        let sandbox = format_1();
        let [database, other] = [(); 2].map(|()| Database::open(sandbox.url()).unwrap());
        let before = sandbox.sql(ROWS);
        sandbox.sql(
            "CREATE FUNCTION fail() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE 'no'; END $$;
            CREATE CONSTRAINT TRIGGER fail AFTER UPDATE ON reslot_schedules INITIALLY DEFERRED
                FOR EACH ROW EXECUTE FUNCTION fail()",
        );
        assert!(matches!(write(&database), Err(Error::Io { .. })));
        assert_eq!(sandbox.sql(ROWS), before);
        sandbox.sql("DROP FUNCTION fail CASCADE");

        assert_eq!(write(&database).unwrap().0, last);
        assert_eq!(sandbox.sql(FORMAT), "2");
        assert_whole(&other);
        assert_whole(&Database::open(sandbox.url()).unwrap());
        assert_eq!(accepted(other.book(Booking::new("erin", 10..20))).seq.0, last + 1);
    }
}

#[test]
fn an_open_instance_stops_at_a_later_format() {
    let sandbox = Sandbox::new();
    let database = Database::create(sandbox.url(), Settings::numbered(1)).unwrap();
    book(&database, "alice");
    assert_eq!(sandbox.sql(FORMAT), "2");
    sandbox.sql("UPDATE reslot_schedules SET format = 3");
    let before = sandbox.sql(ROWS);
    for result in [
        database.book(Booking::new("bob", 0..9)).map(drop),
        database.list(..).map(drop),
        database.snapshot().map(drop),
    ] {
        assert!(matches!(result, Err(Error::NewerFormat { version: 3, .. })), "{result:?}");
    }
    assert_eq!(sandbox.sql(ROWS), before);
}
