//! What is in the tables, and what happens when somebody else changes it.

use std::thread;

use reslot::{Booking, Database, Error, Options, Request, Settings};

use super::{SERVER, Sandbox, assert_damaged, book, booked};
use crate::behaviour::accepted;

#[test]
fn many_can_be_the_first_to_create() {
    let sandbox = Sandbox::new();
    assert!(matches!(Database::open(sandbox.url()), Err(Error::NotFound { .. })));
    thread::scope(|scope| {
        for number in 0..6 {
            let url = format!("{}{}", sandbox.url(), number % 2);
            scope.spawn(move || {
                let database = Options::new().open_or_create(url, Settings::numbered(1)).unwrap();
                book(&database, &number.to_string());
            });
        }
    });
    let schedules = "SELECT name, last FROM reslot_schedules ORDER BY name";
    assert_eq!(sandbox.sql(schedules), "clinic0|3\nclinic1|3");
}

#[test]
fn a_name_is_only_a_name() {
    let sandbox = Sandbox::new();
    let unnamed = sandbox.url().replace("&schedule=clinic", "");
    let odd = format!("{unnamed}&schedule=Z%C3%BCrich'%3B%20DROP TABLE reslot_log; --");
    for (url, id) in [(&unnamed, "alice"), (&odd, "bob")] {
        book(&Database::create(url, Settings::numbered(1)).unwrap(), id);
        assert_eq!(booked(&Database::open(url).unwrap()), [id]);
    }
    let names =
        sandbox.sql("SELECT encode(name::bytea, 'escape') FROM reslot_schedules ORDER BY name");
    assert_eq!(names, "Z\\303\\274rich'; DROP TABLE reslot_log; --\ndefault");
}

#[test]
fn reading_needs_only_select() {
    let sandbox = Sandbox::new();
    let writer = Database::create(sandbox.url(), Settings::numbered(1)).unwrap();
    sandbox.sql(
        "CREATE USER reader PASSWORD 'secret'; GRANT SELECT ON ALL TABLES IN SCHEMA public TO reader",
    );
    let url = sandbox.url() + "&user=reader&password=secret";
    let reader = Options::new().read_only(true).open(&url).unwrap();
    book(&writer, "alice");
    assert_eq!(booked(&reader), ["alice"]);
    assert!(reader.preview(Booking::new("bob", 0..9).key("key")).unwrap().is_ok());
    reader.check().unwrap();
    reader.backup(tempfile::tempdir().unwrap().path()).unwrap();
    let denied = Database::open(&url).unwrap().book(Booking::new("bob", 0..9)).unwrap_err();
    assert!(matches!(denied, Error::Io { .. }) && denied.to_string().contains("permission denied"));
}

#[test]
fn a_schema_that_the_role_may_not_use_is_not_taken_for_an_empty_one() {
    let sandbox = Sandbox::new();
    sandbox.sql(
        r#"CREATE USER outsider PASSWORD 'secret'; GRANT CREATE ON SCHEMA public TO outsider;
        CREATE SCHEMA "The ""Clinic"; CREATE SCHEMA outsider"#,
    );
    for schema in ["The \"Clinic", "outsider"] {
        Database::create(format!("{}&schema={schema}", sandbox.url()), Settings::numbered(1))
            .unwrap();
    }
    let url = sandbox.url() + "&user=outsider&password=secret";
    // The default search path begins with the schema that is named after the role.
    for parameters in ["", "&schema=The \"Clinic", "&options=-c search_path=OUTSIDER,public"] {
        let error = Database::open_or_create(url.clone() + parameters, Settings::numbered(1));
        let error = error.unwrap_err();
        assert!(
            error.to_string().contains("grant USAGE on it to outsider"),
            "{parameters}: {error}"
        );
    }
    assert!(matches!(Database::open(url + "&schema=public"), Err(Error::NotFound { .. })));
}

#[test]
fn commits_are_synchronous_and_never_less_than_was_asked() {
    let sandbox = Sandbox::new();
    Database::create(sandbox.url(), Settings::numbered(1)).unwrap();
    sandbox.sql(
        "CREATE TABLE observed (number serial, setting text);
        CREATE FUNCTION observe() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
            INSERT INTO observed (setting) VALUES (current_setting('synchronous_commit'));
            RETURN NULL;
        END $$;
        CREATE CONSTRAINT TRIGGER observe AFTER INSERT ON reslot_log INITIALLY DEFERRED
            FOR EACH ROW EXECUTE FUNCTION observe()",
    );
    for setting in ["off", "remote_apply"] {
        let url = format!("{}&options=-c synchronous_commit={setting}", sandbox.url());
        let [alone, overtaken] = [(); 2].map(|()| Database::open(&url).unwrap());
        book(&alone, setting);
        book(&overtaken, &format!("{setting} in turn"));
    }
    let observed = sandbox.sql("SELECT setting FROM observed ORDER BY number");
    assert_eq!(observed, "on\non\nremote_apply\nremote_apply");
}

#[test]
fn a_statement_timeout_does_not_cut_reading_short() {
    let sandbox = Sandbox::new();
    let writer = Database::create(sandbox.url(), Settings::numbered(1)).unwrap();
    sandbox.sql(
        "CREATE USER hurried SUPERUSER PASSWORD 'secret';
        ALTER USER hurried SET statement_timeout = '100ms';
        -- From PostgreSQL 17 on.
        DO $$ BEGIN ALTER USER hurried SET transaction_timeout = '100ms';
        EXCEPTION WHEN undefined_object THEN END $$",
    );
    let url = sandbox.url() + "&user=hurried&password=secret&reconnect_timeout=2";
    let early = Database::open(&url).unwrap();
    assert_eq!(early.get("alice").unwrap(), None);
    book(&writer, "alice");
    // Now the log takes as long to read as a very large one.
    sandbox.sql(
        "ALTER TABLE reslot_log RENAME TO quick;
        CREATE VIEW reslot_log AS SELECT quick.* FROM quick, pg_sleep(0.15)",
    );
    for database in [early, Database::open(&url).unwrap()] {
        assert!(database.get("alice").unwrap().is_some());
    }
}

#[test]
fn compacting_leaves_expired_text_in_no_row() {
    let sandbox = Sandbox::new();
    let busy = Database::create(sandbox.url(), Settings::numbered(1).retention(2)).unwrap();
    let [compactor, behind] = [(); 2].map(|()| Database::open(sandbox.url()).unwrap());
    let private = |id: &str| Booking::new(id, 0..9).note("private").key(format!("private {id}"));
    let public = |id: &str| Booking::new(id, 0..9).key(id);
    accepted(busy.submit(private("alice")));
    busy.snapshot().unwrap();
    // These share a row, of which only the last two records are retained.
    let requests = [
        Request::cancel("alice"),
        private("bob"),
        Request::cancel("bob"),
        public("c"),
        public("d"),
    ];
    let answers = busy.batch(requests).unwrap();
    let rows_with_text = "SELECT string_agg(DISTINCT place, ' ') FROM (
        SELECT 'log' AS place, records AS bytes FROM reslot_log
        UNION SELECT 'keys', key FROM reslot_keys UNION SELECT 'pages', bytes FROM reslot_pages
    ) AS entry WHERE position('private' IN bytes) > 0";
    assert_eq!(sandbox.sql(rows_with_text), "keys log pages");

    assert_eq!(compactor.compact().unwrap().0, 6);
    assert_eq!(sandbox.sql(rows_with_text), "");
    for database in [busy, compactor, behind, Database::open(sandbox.url()).unwrap()] {
        assert_eq!(database.submit(public("c")).unwrap(), answers[3]);
        assert_eq!(database.changes(4, 9).unwrap().len(), 2);
        database.check().unwrap();
    }
}

#[test]
fn a_schedule_restored_under_the_same_name_is_another() {
    let (sandbox, directory) = (Sandbox::new(), tempfile::tempdir().unwrap());
    let writer = Database::create(sandbox.url(), Settings::numbered(1)).unwrap();
    let reader = Database::open(sandbox.url()).unwrap();
    writer.backup(directory.path()).unwrap();
    sandbox.sql("DELETE FROM reslot_schedules WHERE name = 'clinic'");
    assert_eq!(sandbox.sql("SELECT count(*) FROM reslot_pages"), "0");
    Database::open(directory.path()).unwrap().backup(sandbox.url()).unwrap();
    assert_damaged(writer.book(Booking::new("alice", 0..9)), "removed or replaced");
    assert_damaged(reader.list(..), "removed or replaced");
    assert_eq!(book(&Database::open(sandbox.url()).unwrap(), "bob"), 1);
}

#[test]
fn damage_and_newer_formats_are_refused() {
    let sandbox = Sandbox::new();
    let open_after = |tampering: &str| {
        let database = Database::create(sandbox.url(), Settings::numbered(1)).unwrap();
        book(&database, "a");
        database.snapshot().unwrap();
        assert_eq!(["b", "c", "d"].map(|id| book(&database, id)), [2, 3, 4]);
        sandbox.sql(tampering);
        let checked = Database::open(sandbox.url()).and_then(|it| it.check());
        sandbox.sql("DELETE FROM reslot_schedules");
        checked
    };
    for (tampering, words) in [
        ("UPDATE reslot_log SET records = set_byte(records, 7, 200) WHERE last = 3", "checksum"),
        ("UPDATE reslot_log SET records = set_byte(records, 7, 200) WHERE last = 1", "checksum"),
        ("UPDATE reslot_pages SET bytes = bytes || bytes", "checksum"),
        ("DELETE FROM reslot_pages WHERE number > 0", "lacks a page"),
        ("DELETE FROM reslot_log WHERE last = 1", "after record 0"),
        ("DELETE FROM reslot_log WHERE last = 2", "after record 1"),
        ("DELETE FROM reslot_log WHERE last = 3", "after record 2"),
        ("DELETE FROM reslot_log WHERE last = 4", "after record 3"),
        ("UPDATE reslot_schedules SET last = -1", "negative"),
    ] {
        assert_damaged(open_after(tampering), words);
    }
    let newer = open_after("UPDATE reslot_schedules SET format = 3");
    assert!(matches!(newer, Err(Error::NewerFormat { version: 3, .. })), "{newer:?}");
    assert!(!format!("{newer:?}").contains(&SERVER.password));
}
