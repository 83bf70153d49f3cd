//! No instance that stops, and nothing on the server, makes another wait for ever.

use std::thread;

use reslot::{Booking, Database, Error, Options, Settings};

use super::proxy::{Caught, Proxy};
use super::{Sandbox, book, booked, create, vacant_url, wait_until};

/// The parameters of an instance that soon gives up on a lock, and then evicts its holder.
const IMPATIENT: &str = "&io_timeout=1&turn_timeout=0.3";

/// Delivers all of a request but the message that ends its last statement.
fn stall_within_a_statement(caught: &mut Caught) {
    const SYNC_MESSAGE_BYTES: usize = 5;
    caught.request.truncate(caught.request.len() - SYNC_MESSAGE_BYTES);
    caught.deliver();
}

#[test]
fn an_instance_that_stalls_in_a_snapshot_does_not_keep_others_from_writing_one() {
    let ((_, url), proxy) = (create(), Proxy::new());
    let stalled = Database::open(proxy.url(&url) + "&io_timeout=60").unwrap();
    let other = Database::open(url + IMPATIENT).unwrap();
    book(&stalled, "alice");
    let catch = proxy.trap("INSERT INTO public.reslot_pages");
    thread::scope(|scope| {
        let snapshot = scope.spawn(|| stalled.snapshot());
        let mut caught = catch();
        stall_within_a_statement(&mut caught);
        assert_eq!(book(&other, "bob"), 2);
        assert_eq!(other.snapshot().unwrap().0, 2);
        drop(caught);
        assert!(matches!(snapshot.join().unwrap(), Err(Error::Io { .. })));
    });
    other.check().unwrap();
}

#[test]
fn a_backup_that_stalls_does_not_keep_its_name_for_ever() {
    let ((original, source), url, proxy) = (create(), vacant_url(), Proxy::new());
    book(&original, "alice");
    let catch = proxy.trap("INSERT INTO public.reslot_pages");
    thread::scope(|scope| {
        let stalled = scope.spawn(|| original.backup(proxy.url(&url) + "&io_timeout=60"));
        let mut caught = catch();
        stall_within_a_statement(&mut caught);
        Database::open(&source).unwrap().backup(url.clone() + IMPATIENT).unwrap();
        drop(caught);
        assert!(matches!(stalled.join().unwrap(), Err(Error::Io { .. })));
    });
    assert_eq!(booked(&Database::open(&url).unwrap()), ["alice"]);
}

#[cfg(target_os = "linux")]
#[test]
fn the_server_drops_a_reader_that_stops_reading() {
    let (sandbox, proxy) = (Sandbox::new(), Proxy::new());
    let writer = Options::new().snapshot_every(u64::MAX);
    let writer = writer.create(sandbox.url(), Settings::numbered(1)).unwrap();
    let url = proxy.url(&sandbox.url()) + "&io_timeout=2";
    let open = || Options::new().read_only(true).open(&url).unwrap();
    let behind = open();
    // The next query of this handle is then sent outside a transaction.
    behind.list(..).unwrap();
    // This is more than the buffers of a connection hold.
    let booking =
        |slot: u64| Booking::new(slot.to_string(), slot..slot + 1).note("n".repeat(16_000));
    writer.batch((0..600).map(booking)).unwrap();

    let sending = "SELECT count(*) FROM pg_stat_activity
        WHERE wait_event = 'ClientWrite' AND datname = current_database()";
    let readers: [&(dyn Fn() -> Database + Sync); 2] = [&open, &|| behind.clone()];
    for (statement, reader) in ["SELECT 'page'", "head_mark"].into_iter().zip(readers) {
        let catch = proxy.trap(statement);
        thread::scope(|scope| {
            let reading = scope.spawn(|| reader().list(..).unwrap().len());
            let mut caught = catch();
            caught.stop_reading();
            caught.deliver();
            wait_until(|| sandbox.sql(sending) != "0");
            // The handle itself gives up on the silent connection, and makes another.
            assert_eq!(reading.join().unwrap(), 600);
            wait_until(|| sandbox.sql(sending) == "0");
        });
    }
}

#[test]
fn a_commit_that_the_server_keeps_discarding_fails() {
    let sandbox = Sandbox::new();
    let database = Database::create(sandbox.url(), Settings::numbered(1)).unwrap();
    sandbox.sql(
        "CREATE FUNCTION discard() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RETURN NULL; END $$;
        CREATE TRIGGER discard BEFORE UPDATE ON reslot_schedules FOR EACH ROW EXECUTE FUNCTION discard()",
    );
    let error = database.book(Booking::new("alice", 0..9)).unwrap_err();
    assert!(matches!(error, Error::Io { .. }) && error.to_string().contains("trigger"), "{error}");
    sandbox.sql("DROP TRIGGER discard ON reslot_schedules");
    assert_eq!(book(&database, "bob"), 1);
}
