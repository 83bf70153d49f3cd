//! Telling a URL from a directory, and keeping its password out of sight.

use reslot::{Database, Error, Location, Settings};

/// None of these can be understood, so none is ever connected to.
const MALFORMED: [&str; 19] = [
    "postgres://user:se/secret@localhost/db",
    "postgres://user:1/secret@localhost/db",
    "postgres://user:1?secret@localhost/db",
    "postgres://user:a@secret/b@localhost/db",
    "postgres://user:secret",
    "postgres://user%3Asecret@localhost/db",
    "postgres://user:secret@/db",
    "postgres://user:secret@[::1/db",
    "postgres://localhost/db?password=a&secret=b",
    "postgres://localhost/db?schedule=a;password=secret",
    "postgres://localhost/db&password=secret",
    "postgres:/user:secret@localhost/db",
    "postgres//user:secret@localhost/db",
    "postgress://user:secret@localhost/db",
    "jdbc:postgresql://localhost/db?password=secret",
    "\"postgres://user:secret@localhost/db\"",
    "host=localhost password=secret",
    "host=localhost password = secret",
    "user:secret@localhost:5432/db",
];

#[test]
fn a_malformed_url_is_neither_a_directory_nor_shown() {
    for url in MALFORMED {
        let location = Location::from(url);
        let errors = [
            Database::open(url).unwrap_err(),
            Database::create(url, Settings::numbered(1)).unwrap_err(),
        ];
        let is_expected = |error: &Error| match error {
            Error::Invalid(_) => cfg!(feature = "postgres"),
            Error::Unsupported(why) => why.contains("`postgres` feature"),
            _ => false,
        };
        assert!(errors.iter().all(is_expected), "{url}: {errors:?}");
        let salvage = Database::salvage(url, url).unwrap_err();
        let shown = format!("{location} {location:?} {errors:?} {salvage:?}");
        assert!(!shown.contains("secret"), "{shown}");
    }
}

#[test]
fn a_url_is_shown_without_its_password() {
    for (url, shown) in [
        ("postgres://me:secret@localhost/db", "postgres://localhost:5432/db?schedule=default"),
        (
            " PostgreSQL://me:a@secret@[::1]:1,localhost/db?schedule=a%26b\n",
            "postgres://[::1]:1,localhost:5432/db?schedule=a%26b",
        ),
        (
            "postgres:///db?host=/tmp&port=1&pass%77ord=secret",
            "postgres://%2Ftmp:1/db?schedule=default",
        ),
    ] {
        let shown = if cfg!(feature = "postgres") { shown } else { "<URL>" };
        assert_eq!(Location::from(url).to_string(), shown);
    }
    assert_eq!(Location::from("postgres/clinic").to_string(), "postgres/clinic");
}
