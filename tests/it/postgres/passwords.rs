//! Password files, and passwords that change while a handle is open.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use reslot::{Database, Error};

use super::{SERVER, book, create};

fn write_password_file(path: &Path, user: &str, password: &str) {
    let port = SERVER.port;
    fs::write(path, format!("*:1:*:*:wrong\n127.0.0.1:{port}:postgres:{user}:{password}\n"))
        .unwrap();
    fs::set_permissions(path, Permissions::from_mode(0o600)).unwrap();
}

/// `url` for `user`, who has no password but the one in `file`.
fn with_password_file(url: &str, user: &str, file: &Path) -> String {
    let url = url.replace(&format!("owner:{}", SERVER.password), user);
    format!("{url}&passfile={}", file.display())
}

#[test]
fn the_password_file_is_read_again_for_each_connection() {
    let ((_, url), directory) = (create(), tempfile::tempdir().unwrap());
    let file = directory.path().join("passwords");
    SERVER.sql("postgres", "CREATE USER rotated SUPERUSER PASSWORD 'first'");
    write_password_file(&file, "rotated", "first");
    let database = Database::open(with_password_file(&url, "rotated", &file)).unwrap();
    book(&database, "alice");

    SERVER.sql("postgres", "ALTER USER rotated PASSWORD 'second'");
    // Each snapshot makes a connection of its own.
    let error = database.snapshot().unwrap_err();
    assert!(error.to_string().contains("password authentication failed"), "{error}");
    write_password_file(&file, "rotated", "second");
    database.snapshot().unwrap();
}

#[test]
fn a_password_file_that_cannot_be_used_is_named_only_if_it_is_needed() {
    let ((_, url), directory) = (create(), tempfile::tempdir().unwrap());
    let file = directory.path().join("passwords");
    write_password_file(&file, "owner", &SERVER.password);
    fs::set_permissions(&file, Permissions::from_mode(0o644)).unwrap();
    let error = Database::open(with_password_file(&url, "owner", &file)).unwrap_err();
    assert!(matches!(error, Error::Io { .. }) && error.to_string().contains("0600"), "{error}");
    assert!(!format!("{error:?}").contains(&SERVER.password));
    Database::open(format!("{url}&passfile={}", file.display())).unwrap();
}
