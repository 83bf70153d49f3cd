//! Behind PgBouncer, which gives each transaction to whichever connection is free.

use std::process::{Child, Stdio};
use std::{fs, thread};

use reslot::{Booking, Database, Error, Settings};

use super::server::{Server, find_program};
use super::{SERVER, Sandbox, book, booked, wait_until};
use crate::behaviour::accepted;

/// It has one connection to the server, which all of its clients share, and drops their `options`.
struct Pooler {
    /// Its port and directory, and a way to send it SQL.
    front: Server,
    process: Child,
}

impl Pooler {
    fn start() -> Pooler {
        let front = Server::blank(SERVER.password.clone());
        let settings = format!(
            "[databases]\n* = host=127.0.0.1 port={}\n[pgbouncer]\nlisten_addr = 127.0.0.1\n\
             listen_port = {}\nunix_socket_dir =\nauth_type = plain\nauth_file = users\n\
             pool_mode = transaction\ndefault_pool_size = 1\nignore_startup_parameters = options\n",
            SERVER.port, front.port
        );
        fs::write(front.home.join("pooler.ini"), settings).unwrap();
        fs::write(front.home.join("users"), format!("\"owner\" \"{}\"\n", front.password)).unwrap();
        let program = find_program("pgbouncer", ["/usr/sbin".into()]);
        let mut command =
            front.command(program.expect("install PgBouncer (`apt-get install pgbouncer`)"));
        let process = command.arg("pooler.ini").stderr(Stdio::null()).spawn().unwrap();
        let pooler = Pooler { front, process };
        wait_until(|| std::net::TcpStream::connect(("127.0.0.1", pooler.front.port)).is_ok());
        pooler
    }

    fn url(&self, sandbox: &Sandbox) -> String {
        self.front.url(&sandbox.0, "clinic")
    }
}

impl Drop for Pooler {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

#[test]
fn the_tables_are_found_whatever_the_pooler_does_to_the_search_path() {
    let (sandbox, pooler) = (Sandbox::new(), Pooler::start());
    sandbox.sql(r#"CREATE SCHEMA booking; CREATE SCHEMA "it's ""$$"; CREATE SCHEMA other"#);
    let places = [
        ("", "public"),
        ("&options=-c search_path=absent,\\ booking", "booking"),
        ("&schema=it's \"$$", r#""it's ""$$""#),
    ];
    for (parameters, schema) in places {
        let url = pooler.url(&sandbox) + parameters;
        let database = Database::create(&url, Settings::numbered(1)).unwrap();
        // Another client leaves this behind on the shared connection.
        pooler.front.sql(&sandbox.0, "SET search_path = other");
        assert_eq!([book(&database, "alice"), book(&database, "bob")], [1, 2]);
        assert_eq!(booked(&Database::open(&url).unwrap()), ["alice", "bob"]);
        assert_eq!(sandbox.sql(&format!("SELECT last FROM {schema}.reslot_schedules")), "2");
    }
    let absent = pooler.url(&sandbox) + "&schema=absent";
    assert!(matches!(Database::open(&absent), Err(Error::NotFound { .. })));
    let error = Database::create(&absent, Settings::numbered(1)).unwrap_err();
    assert!(error.to_string().contains("no such schema"), "{error}");
}

#[test]
fn instances_take_turns_on_one_connection() {
    let (sandbox, pooler) = (Sandbox::new(), Pooler::start());
    // An instance that needed a second connection during its turn would never get it.
    let url = pooler.url(&sandbox) + "&turn_timeout=600&reconnect_timeout=0.001";
    let database = Database::create(&url, Settings::numbered(1)).unwrap();
    thread::scope(|scope| {
        for _ in 0..3 {
            scope.spawn(|| {
                let instance = Database::open(&url).unwrap();
                for number in 1..=30 {
                    let request = Booking::new(number.to_string(), 0..99).key(number.to_string());
                    assert_eq!(accepted(instance.submit(request)).seq.0, number);
                }
            });
        }
    });
    assert_eq!(booked(&database).len(), 30);
    let prepared = pooler.front.sql(&sandbox.0, "SELECT count(*) FROM pg_prepared_statements");
    assert_eq!(prepared, "0");
}

#[cfg(feature = "cli")]
#[test]
fn a_second_process_is_told_the_truth_whether_or_not_statements_are_prepared() {
    let (sandbox, pooler) = (Sandbox::new(), Pooler::start());
    let database = Database::create(sandbox.url(), Settings::numbered(1)).unwrap();
    let directory = tempfile::tempdir().unwrap();
    let file = directory.path().join("rows.csv");
    // Each process gives its statements the same names, which clash on the shared connection.
    let prepared = "&prepared_statements=on";
    for (run, parameters) in ["", "", prepared, prepared].into_iter().enumerate() {
        let rows = (0..12).map(|row| format!("{run}-{row},0,99\n"));
        fs::write(&file, format!("id,from,to\n{}", String::from_iter(rows))).unwrap();
        let mut apply = std::process::Command::new(env!("CARGO_BIN_EXE_reslot"));
        super::server::run(apply.arg("apply").arg(pooler.url(&sandbox) + parameters).arg(&file));
        assert_eq!(booked(&database).len(), 12 * (run + 1));
    }
}

#[test]
fn statements_are_prepared_on_a_direct_connection_unless_that_is_turned_off() {
    let sandbox = Sandbox::new();
    Database::create(sandbox.url(), Settings::numbered(1)).unwrap();
    sandbox.sql(
        "CREATE TABLE observed (has_prepared boolean); INSERT INTO observed VALUES (NULL);
        CREATE FUNCTION observe() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
            UPDATE observed SET has_prepared = EXISTS (SELECT FROM pg_prepared_statements);
            RETURN NULL;
        END $$;
        CREATE TRIGGER observe AFTER INSERT ON reslot_log EXECUTE FUNCTION observe()",
    );
    for (parameters, has_prepared) in [("", "t"), ("&prepared_statements=off", "f")] {
        let database = Database::open(sandbox.url() + parameters).unwrap();
        (0..12).for_each(|number| _ = book(&database, &format!("{has_prepared}{number}")));
        assert_eq!(sandbox.sql("TABLE observed"), has_prepared);
    }
}
