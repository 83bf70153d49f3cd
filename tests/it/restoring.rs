//! A handle whose files are moved, deleted or overwritten answers nothing more, and leaves alone
//! what has taken their place. Windows does not let most of this happen to files that are open.

use std::fs;
use std::path::{Path, PathBuf};
use std::thread;
use std::time::Duration;

use reslot::{Booking, Database, Error, Options, Settings};

use crate::behaviour::{fill, seq};
use crate::damage::files;

const LOG: &str = "00000000000000000001.wal";
const SNAPSHOT: &str = "snapshot.redb";

/// A database, and three things that could be put in its place.
struct Site {
    db: PathBuf,
    /// Made by `backup`, and then opened for a booking of its own.
    used_backup: PathBuf,
    /// Made by `backup`, at the database's last request.
    fresh_backup: PathBuf,
    /// A copy of the closed directory, from before the last snapshot and the last requests.
    older_copy: PathBuf,
}

/// Overwrites files in place, as `cp from/* to/` does.
fn copy_files(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    files(from).iter().for_each(|(name, bytes)| fs::write(to.join(name), bytes).unwrap());
}

/// Puts a file with the same contents in the place of the one at `path`.
fn swap_for_a_copy(path: &Path) {
    fs::copy(path, path.with_extension("copy")).unwrap();
    fs::rename(path.with_extension("copy"), path).unwrap();
}

type Mishap = (&'static str, fn(&Site));

const MISHAPS: [Mishap; 15] = [
    ("renamed", |site| fs::rename(&site.db, site.db.with_extension("old")).unwrap()),
    ("renamed and replaced", |site| {
        fs::rename(&site.db, site.db.with_extension("old")).unwrap();
        fs::rename(&site.fresh_backup, &site.db).unwrap();
    }),
    ("deleted and created", |site| {
        fs::remove_dir_all(&site.db).unwrap();
        Database::create(&site.db, Settings::numbered(1)).unwrap();
    }),
    ("emptied and filled", |site| {
        files(&site.db).keys().for_each(|name| fs::remove_file(site.db.join(name)).unwrap());
        copy_files(&site.fresh_backup, &site.db);
    }),
    ("log deleted", |site| fs::remove_file(site.db.join(LOG)).unwrap()),
    ("log replaced", |site| swap_for_a_copy(&site.db.join(LOG))),
    ("snapshot deleted", |site| fs::remove_file(site.db.join(SNAPSHOT)).unwrap()),
    ("snapshot replaced", |site| {
        fs::rename(site.used_backup.join(SNAPSHOT), site.db.join(SNAPSHOT)).unwrap();
    }),
    ("snapshot overwritten", |site| {
        fs::copy(site.fresh_backup.join(SNAPSHOT), site.db.join(SNAPSHOT)).unwrap();
    }),
    // These three are copies that have emptied a file, and have not filled it yet.
    ("log emptied", |site| fs::write(site.db.join(LOG), []).unwrap()),
    ("snapshot emptied", |site| fs::write(site.db.join(SNAPSHOT), []).unwrap()),
    ("snapshot half overwritten", |site| {
        let bytes = fs::read(site.fresh_backup.join(SNAPSHOT)).unwrap();
        fs::write(site.db.join(SNAPSHOT), &bytes[..bytes.len() / 2]).unwrap();
    }),
    ("overwritten by a fresh backup", |site| copy_files(&site.fresh_backup, &site.db)),
    ("overwritten by a used backup", |site| copy_files(&site.used_backup, &site.db)),
    ("overwritten by an older copy", |site| copy_files(&site.older_copy, &site.db)),
];

/// Makes the files of a [`Site`], which are then copied for each case.
fn prepare(root: &Path) {
    let site = Site::at(root);
    fill(&Database::create(&site.db, Settings::numbered(1)).unwrap(), 0..2);
    copy_files(&site.db, &site.older_copy);
    let database = Database::open(&site.db).unwrap();
    database.backup(&site.used_backup).unwrap();
    fill(&database, 2..4);
    database.snapshot().unwrap();
    database.backup(&site.fresh_backup).unwrap();
    let used = Database::open(&site.used_backup).unwrap();
    for slot in 10..15 {
        fill(&used, slot..slot + 1);
        used.snapshot().unwrap();
    }
}

impl Site {
    fn at(root: &Path) -> Site {
        let [db, used_backup, fresh_backup, older_copy] =
            ["db", "used", "fresh", "older"].map(|name| root.join(name));
        Site { db, used_backup, fresh_backup, older_copy }
    }

    fn copied(from: &Path, to: &Path) -> Site {
        for name in fs::read_dir(from).unwrap().map(|entry| entry.unwrap().file_name()) {
            copy_files(&from.join(&name), &to.join(&name));
        }
        Site::at(to)
    }
}

#[test]
fn a_handle_whose_files_are_replaced_answers_nothing_and_writes_nothing() {
    type Call = fn(&Database) -> Option<Error>;
    let book: Call = |database| database.book(Booking::new("late", 0..99)).err();
    let list: Call = |database| database.list(..).err();
    let close: Call = |database| database.clone().close().err();
    let (sole, shared) = (Options::new(), Options::new().shared(true));
    let reader = Options::new().read_only(true);
    let cases = [(&sole, book), (&sole, list), (&sole, close), (&shared, book), (&reader, list)];

    let template = tempfile::tempdir().unwrap();
    prepare(template.path());
    for (name, mishap) in MISHAPS {
        for (options, first_call) in cases {
            let root = tempfile::tempdir().unwrap();
            let site = Site::copied(template.path(), root.path());
            let database = options.open(&site.db).unwrap();
            // After this pause, the handle relies on the directory's time of change.
            thread::sleep(Duration::from_millis(25));
            assert_eq!(seq(&database), 4);

            mishap(&site);
            let contents = || site.db.exists().then(|| files(&site.db));
            let before = contents();
            let error = first_call(&database).unwrap_or_else(|| panic!("{name}: {options:?}"));
            assert!(matches!(error, Error::Halted(_) | Error::Io { .. }), "{name}: {error}");
            assert!(error.to_string().contains("while the database was open"), "{name}: {error}");
            let later = [
                book(&database),
                list(&database),
                database.snapshot().err(),
                database.check().err(),
            ];
            for error in later {
                let is_stopped =
                    matches!(error, Some(Error::Halted(_) | Error::Closed | Error::ReadOnly));
                assert!(is_stopped, "{name}: {error:?}");
            }
            database.close().unwrap();
            assert!(contents() == before, "{name}: {options:?}");
        }
    }
}

#[test]
fn a_writer_stops_if_a_lock_that_keeps_others_out_is_deleted() {
    for name in ["writer.lock", "turn.lock"] {
        let directory = tempfile::tempdir().unwrap();
        let options = Options::new().shared(true);
        let database = options.create(&directory, Settings::numbered(1)).unwrap();
        fill(&database, 0..1);
        fs::remove_file(directory.path().join(name)).unwrap();
        let error = database.book(Booking::new("late", 0..99)).unwrap_err();
        assert!(matches!(error, Error::Halted(_)) && error.to_string().contains(name), "{error}");
    }
}

/// The current directory belongs to the whole process, so the test runs again in one of its own.
#[test]
fn a_relative_path_survives_a_change_of_directory() {
    const IS_CHILD: &str = "RESLOT_TEST_MAY_CHANGE_DIRECTORY";
    if std::env::var_os(IS_CHILD).is_none() {
        let root = tempfile::tempdir().unwrap();
        let mut child = std::process::Command::new(std::env::current_exe().unwrap());
        child.arg("a_relative_path_survives").env(IS_CHILD, "1").current_dir(&root);
        let output = child.output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stdout));
        assert_eq!(seq(&Database::open(root.path().join("db")).unwrap()), 2);
        assert_eq!(seq(&Database::open(root.path().join("elsewhere/copy")).unwrap()), 2);
        return;
    }
    let database = Options::new().shared(true).create("db", Settings::numbered(1)).unwrap();
    fs::create_dir("elsewhere").unwrap();
    std::env::set_current_dir("elsewhere").unwrap();
    fill(&database, 0..2);
    database.compact().unwrap();
    database.backup("copy").unwrap();
    database.close().unwrap();
}
