//! Encryption, with certificates that the tests make.

use std::fs;

use reslot::{Database, Error, Settings};

use super::server::{Server, run};
use super::{SERVER, book, create};

/// Makes self-signed certificates, as PostgreSQL's manual does, and rules for who needs which.
pub fn prepare(server: &Server) {
    for (file, name) in [("server", "localhost"), ("client", "certified"), ("other", "localhost")] {
        let arguments = format!(
            "req -new -x509 -days 2 -nodes -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 \
             -out data/{file}.crt -keyout data/{file}.key -subj /CN={name}"
        );
        run(server.command("openssl").args(arguments.split(' ')));
    }
    let rules = "hostssl all encrypted all scram-sha-256\nhostnossl all plain all password\n\
        hostssl all certified all cert\nhost all encrypted,plain,certified all reject\n\
        host all all all password\nlocal all all password\n";
    fs::write(server.home.join("data/pg_hba.conf"), rules).unwrap();
    fs::write(server.home.join("data/postgresql.auto.conf"), "ssl_ca_file = 'client.crt'").unwrap();
}

#[test]
fn each_mode_checks_what_libpq_checks() {
    let (_, url) = create();
    for user in ["encrypted", "plain", "certified"] {
        SERVER.sql(
            "postgres",
            &format!("CREATE USER {user} SUPERUSER PASSWORD '{}'", SERVER.password),
        );
    }
    let open = |user: &str, host: &str, parameters: &str| {
        let parameters = parameters.replace('~', SERVER.home.join("data").to_str().unwrap());
        let url = url.replace("sslmode=disable&", "").replace("127.0.0.1", host);
        Database::open(format!("{url}&user={user}&{parameters}"))
    };
    let (name, address) = ("localhost", "127.0.0.1");
    let accepted = [
        ("encrypted", address, ""),
        ("encrypted", address, "sslmode=allow"),
        ("encrypted", address, "sslmode=require&channel_binding=require"),
        ("encrypted", address, "sslmode=verify-ca&sslrootcert=~/server.crt"),
        ("encrypted", name, "sslmode=verify-full&sslrootcert=~/server.crt"),
        ("certified", address, "sslmode=require&sslcert=~/client.crt&sslkey=~/client.key"),
        ("plain", address, "sslmode=prefer"),
        ("owner", address, "sslmode=require&host=~"),
        ("owner", address, "sslmode=verify-full&host=~"),
        ("encrypted", address, "sslmode=require&sslrootcert=&sslcert=&sslkey="),
    ];
    for (number, (user, host, parameters)) in accepted.into_iter().enumerate() {
        let database =
            open(user, host, parameters).unwrap_or_else(|it| panic!("{parameters}: {it}"));
        book(&database, &number.to_string());
    }
    for (user, host, parameters, words) in [
        ("encrypted", address, "sslmode=disable", "no encryption"),
        ("plain", address, "sslmode=require", "SSL encryption"),
        ("certified", address, "sslmode=require", "client certificate"),
        ("owner", address, "sslmode=verify-full&sslrootcert=~/server.crt", "mismatch"),
        ("owner", name, "sslmode=verify-full&sslrootcert=~/other.crt", "TLS handshake"),
        ("owner", name, "sslmode=verify-ca&sslrootcert=~/other.crt", "TLS handshake"),
        ("owner", name, "sslmode=require&sslrootcert=~/other.crt", "TLS handshake"),
        ("owner", name, "sslrootcert=system", "TLS handshake"),
        ("owner", name, "sslmode=require&sslrootcert=system", "needs sslmode=verify-full"),
        ("owner", name, "sslmode=verify-ca&sslrootcert=~/missing.crt", "missing.crt"),
        ("owner", name, "sslmode=require&sslrootcert=~/PG_VERSION", "no PEM certificate"),
    ] {
        let error = open(user, host, parameters).unwrap_err();
        assert!(matches!(error, Error::Io { .. } | Error::Invalid(_)), "{error:?}");
        assert!(error.to_string().contains(words), "{parameters}: {error}");
    }
}

#[test]
fn a_server_without_encryption_is_used_only_if_that_is_allowed() {
    let server = Server::new("fsync = off");
    server.start();
    let create = |mode| {
        Database::create(
            server.url("postgres", mode).replace("disable", mode),
            Settings::numbered(1),
        )
    };
    create("prefer").unwrap();
    // Setting up encryption is slow, so it waits until a server agrees to it.
    let url = server.url("postgres", "prefer").replace("disable", "prefer");
    Database::open(url + "&sslrootcert=never-read.crt").unwrap();
    assert!(create("require").unwrap_err().to_string().contains("does not support TLS"));
}

#[test]
fn certificates_are_read_again_for_each_connection() {
    let ((_, url), directory) = (create(), tempfile::tempdir().unwrap());
    let roots = directory.path().join("roots.crt");
    let trust = |name: &str| fs::copy(SERVER.home.join("data").join(name), &roots).unwrap();
    trust("server.crt");
    let url = format!("{url}&sslmode=verify-ca&sslrootcert={}", roots.display());
    let database = Database::open(url).unwrap();
    // Each snapshot makes a connection of its own.
    trust("PG_VERSION");
    assert!(database.snapshot().unwrap_err().to_string().contains("no PEM certificate"));
    trust("server.crt");
    database.snapshot().unwrap();
    // A file that was only there for the start keeps counting.
    fs::remove_file(&roots).unwrap();
    database.snapshot().unwrap();
}

#[cfg(feature = "cli")]
#[test]
fn a_list_of_revoked_certificates_is_not_ignored() {
    let ((_, url), home) = (create(), tempfile::tempdir().unwrap());
    let files = home.path().join(".postgresql");
    let complaint = |mode: &str| {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_reslot"));
        let url = format!("{url}&host=localhost&sslmode={mode}");
        let output =
            command.env_clear().env("HOME", home.path()).args(["list", &url]).output().unwrap();
        (!output.status.success()).then(|| String::from_utf8(output.stderr).unwrap())
    };
    fs::create_dir(&files).unwrap();
    fs::write(files.join("root.crl"), "").unwrap();
    // Without root certificates, libpq does not look at the list either.
    assert_eq!(complaint("require"), None);
    fs::copy(SERVER.home.join("data/server.crt"), files.join("root.crt")).unwrap();
    for mode in ["verify-full", "require", "prefer"] {
        assert!(complaint(mode).unwrap().contains("root.crl lists revoked certificates"), "{mode}");
    }
    fs::remove_file(files.join("root.crl")).unwrap();
    assert_eq!(complaint("verify-full"), None);
}
