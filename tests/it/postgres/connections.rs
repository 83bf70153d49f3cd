//! Logging in, and the places from which a handle is used.

use std::net::TcpListener;

use reslot::{Database, Error, Settings};

use super::{SERVER, book, booked, create, vacant_url};

#[test]
fn no_failure_shows_the_password() {
    let (database, url) = create();
    let silent = TcpListener::bind("127.0.0.1:0").unwrap();
    let silent_port = silent.local_addr().unwrap().port().to_string();
    assert!(!format!("{database:?}").contains("secret"));
    for (url, words) in [
        (vacant_url(), "there is no database at postgres://127.0.0.1:"),
        (url.replace("secret", "secret-wrong"), "password authentication failed"),
        (format!("{url}&password=secret-wrong"), "password authentication failed"),
        (url.replace("/postgres?", "/absent?"), "\"absent\" does not exist"),
        (
            url.replace(&format!(":{}", SERVER.port), &format!(":{silent_port}"))
                + "&connect_timeout=0.2",
            "did not answer",
        ),
    ] {
        let error = Database::open(&url).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
        assert!(!format!("{error} {error:?}").contains("secret"), "{error:?}");
    }
}

#[test]
fn a_malformed_url_is_invalid() {
    let url = vacant_url();
    for (ending, words) in [
        ("&sslmod=require", "not one of"),
        ("&sslmode=yes", "sslmode is one of"),
        ("&schedule=", "1 to 255 bytes"),
        ("&schedule=%00", "percent escape"),
        ("&io_timeout=NaN", "in seconds"),
        ("&port=99999", "the port"),
        ("&port=1,2", "one for each host"),
        ("&prepared_statements=no", "on or off"),
    ] {
        let error = Database::open(format!("{url}{ending}")).unwrap_err();
        assert!(matches!(&error, Error::Invalid(why) if why.contains(words)), "{error:?}");
    }
}

#[test]
fn a_handle_can_live_in_an_async_runtime() {
    let url = vacant_url();
    tokio::runtime::Builder::new_current_thread().build().unwrap().block_on(async {
        let database = Database::create(&url, Settings::numbered(1)).unwrap();
        book(&database, "alice");
        database.snapshot().unwrap();
        let clone = database.clone();
        tokio::task::spawn_blocking(move || book(&clone, "bob")).await.unwrap();
        assert_eq!(booked(&database), ["alice", "bob"]);
    });
}

#[cfg(feature = "cli")]
#[test]
fn the_environment_supplies_what_the_url_leaves_out() {
    let (_, url) = create();
    let (schedule, port) = (url.rsplit_once('&').unwrap().1, SERVER.port.to_string());
    let login = [
        ("PGHOST", "127.0.0.1"),
        ("PGPORT", &port),
        ("PGUSER", "owner"),
        ("PGPASSWORD", &SERVER.password),
        ("PGDATABASE", "postgres"),
    ];
    let other_root = SERVER.home.join("data/other.crt");
    let other_root = ("PGSSLROOTCERT", other_root.to_str().unwrap());
    for (parameters, variables, complaint) in [
        ("", &[("PGGSSENCMODE", "disable"), ("PGCONNECT_TIMEOUT", "0")][..], None),
        ("", &[("PGSSLMODE", "verify-full")], Some("needs sslrootcert")),
        ("", &[("PGSSLMODE", "require"), other_root], Some("TLS handshake")),
        ("&sslmode=disable", &[("PGSSLMODE", "yes"), other_root], None),
        ("", &[("PGSSLMODE", "yes")], Some("in the variable PGSSLMODE")),
        ("", &[("PGCHANNELBINDING", "require")], Some("channel binding")),
        ("", &[("PGTARGETSESSIONATTRS", "read-only")], Some("not read only")),
        ("", &[("PGOPTIONS", "-c search_path=absent")], Some("there is no database")),
        ("", &[("PGSSLCRL", "revoked.crl")], Some("what PGSSLCRL asks for")),
        ("", &[("PGGSSENCMODE", "require")], Some("what PGGSSENCMODE asks for")),
    ] {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_reslot"));
        command.env_clear().env("HOME", &SERVER.home).envs(login).envs(variables.iter().copied());
        let url = format!("postgres://?{schedule}{parameters}");
        let output = command.args(["list", &url]).output().unwrap();
        let said = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.success(), complaint.is_none(), "{variables:?}: {said}");
        assert!(said.contains(complaint.unwrap_or_default()), "{variables:?}: {said}");
    }
}

#[cfg(feature = "cli")]
#[test]
fn the_command_line_takes_a_url_and_hides_its_password() {
    let (url, directory) = (vacant_url(), tempfile::tempdir().unwrap());
    let reslot = |arguments: &[&str], status| {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_reslot"));
        command.args(arguments).current_dir(&directory).env("PGPASSWORD", &SERVER.password);
        let output = command.output().unwrap();
        let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert_eq!(output.status.code(), Some(status), "{arguments:?}: {text}");
        assert!(!text.contains("secret"), "{arguments:?}: {text}");
        text
    };
    reslot(&["list", &url], 3);
    reslot(&["init", &url, "--resources", "2"], 0);
    reslot(&["init", &url, "--resources", "2"], 2);
    Database::open(&url).map(|database| book(&database, "alice")).unwrap();
    for command in ["list", "stats", "check", "snapshot", "changes"] {
        reslot(&[command, &url], 0);
        reslot(&[command, &url, "--json"], 0);
    }
    let (copy, without_password) =
        (vacant_url(), url.replace(&format!(":{}", SERVER.password), ""));
    reslot(&["backup", &without_password, "copy"], 0);
    reslot(&["backup", "copy", &copy], 0);
    assert!(reslot(&["list", &copy], 0).contains("alice"));
    reslot(&["list", &url.replace("secret", "se/secret")], 2);
    // A URL where none belongs.
    reslot(&["list", &url, &url], 2);
    reslot(&[&url], 2);
    reslot(&["apply", "copy", &url], 2);
    reslot(&["salvage", &url, "saved"], 2);
    reslot(&["list", "copy", "--from", &url], 2);
}
