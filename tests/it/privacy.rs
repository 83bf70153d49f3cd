//! Who can read a directory, and what it still holds of things that were deleted.

use std::fs;
use std::path::Path;

use reslot::{Booking, Database, Error, Options, Request, Settings};

use crate::behaviour::{accepted, fill, seq};
use crate::damage::files;

fn holds(directory: &Path, text: &str) -> bool {
    let contains = |bytes: &Vec<u8>| bytes.windows(text.len()).any(|part| part == text.as_bytes());
    files(directory).values().any(contains)
}

#[test]
fn compacting_erases_what_is_neither_current_nor_retained() {
    let directory = tempfile::tempdir().unwrap();
    let database = Database::create(&directory, Settings::numbered(1).retention(3)).unwrap();
    let book = |name: &str, slot: u64| {
        let booking = Booking::new(format!("{name} id"), slot..slot + 1);
        accepted(database.submit(booking.note(format!("{name} note")).key(format!("{name} key"))))
    };
    book("purged", 0);
    book("saved", 1);
    book("current", 50);
    database.snapshot().unwrap();
    book("logged", 2);
    for request in [Request::cancel("saved id"), Request::cancel("logged id")] {
        accepted(database.submit(request));
    }
    database.batch([Request::advance(1), Request::purge(1)]).unwrap();
    fill(&database, 10..13);
    let retained = book("retained", 3);
    accepted(database.cancel("retained id"));
    // What a compaction that was killed has left.
    fs::write(directory.path().join("snapshot.new"), "saved note").unwrap();

    let gone = ["purged", "saved", "logged"]
        .map(|name| ["id", "note", "key"].map(|part| format!("{name} {part}")));
    assert!(gone.as_flattened().iter().all(|text| holds(directory.path(), text)));
    let (listed, feed) = (database.list(..).unwrap(), database.changes(10, 9).unwrap());
    assert_eq!(database.compact().unwrap().0, 13);
    for text in gone.as_flattened() {
        assert!(!holds(directory.path(), text), "{text}");
    }
    assert!(holds(directory.path(), "current note") && holds(directory.path(), "retained note"));
    assert_eq!(book("retained", 3), retained);
    fill(&database, 20..21);
    accepted(database.cancel("filler 20"));
    database.close().unwrap();

    let database = Database::open(&directory).unwrap();
    assert_eq!(database.list(..).unwrap(), listed);
    assert_eq!(database.changes(12, 1).unwrap(), feed[2..]);
    database.check().unwrap();
    let reader = Options::new().read_only(true).open(&directory).unwrap();
    assert!(matches!(reader.compact(), Err(Error::ReadOnly)));
}

#[test]
fn a_directory_with_only_lost_and_found_is_empty() {
    let directory = tempfile::tempdir().unwrap();
    fs::create_dir(directory.path().join("lost+found")).unwrap();
    assert!(matches!(Database::open(&directory), Err(Error::NotFound { .. })));
    fill(&Database::create(&directory, Settings::numbered(1)).unwrap(), 0..2);
    assert_eq!(seq(&Database::open(&directory).unwrap()), 2);
    assert!(directory.path().join("lost+found").is_dir());
}

#[test]
fn a_server_cannot_be_made_private() {
    let created = Options::new().private(true).create("postgres:///db", Settings::numbered(1));
    assert!(matches!(created, Err(Error::Invalid(why)) if why.contains("private")));
}

#[cfg(unix)]
mod modes {
    use std::collections::BTreeSet;
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};

    use super::*;

    /// A mode, a user and a group.
    type Rights = (u32, u32, u32);

    fn rights(path: &Path) -> Rights {
        let metadata = fs::metadata(path).unwrap();
        (metadata.mode() & 0o7777, metadata.uid(), metadata.gid())
    }

    /// Those of a directory, and all that its files have.
    fn all_rights(directory: &Path) -> (Rights, BTreeSet<Rights>) {
        let names = files(directory).into_keys();
        (rights(directory), names.map(|name| rights(&directory.join(name))).collect())
    }

    fn set_mode(path: &Path, mode: u32) {
        fs::set_permissions(path, fs::Permissions::from_mode(mode)).unwrap();
    }

    /// Makes every kind of new file, and gives the database and its two copies.
    fn exercise(path: &Path) -> [std::path::PathBuf; 3] {
        let (backup, salvaged) = (path.with_extension("backup"), path.with_extension("salvaged"));
        for name in ["turn.lock", "queue.lock", "log.synced", "snapshot.lock"] {
            fs::remove_file(path.join(name)).unwrap();
        }
        let database = Options::new().shared(true).open(path).unwrap();
        fill(&database, 0..3);
        database.compact().unwrap();
        database.backup(&backup).unwrap();
        Database::salvage(path, &salvaged).unwrap();
        [path.into(), backup, salvaged]
    }

    #[test]
    fn a_private_database_stays_private_and_so_do_its_copies() {
        let root = tempfile::tempdir().unwrap();
        let (_, user, group) = rights(root.path());
        let expected = ((0o700, user, group), BTreeSet::from([(0o600, user, group)]));
        fs::create_dir(root.path().join("existing")).unwrap();
        set_mode(&root.path().join("existing"), 0o755);
        for path in ["new", "existing"].map(|name| root.path().join(name)) {
            Options::new().private(true).create(&path, Settings::numbered(1)).unwrap();
            assert_eq!(all_rights(&path), expected);
            exercise(&path).iter().for_each(|path| assert_eq!(all_rights(path), expected));
        }
    }

    #[test]
    fn new_files_and_copies_take_the_mode_and_the_owner_of_the_database() {
        let root = tempfile::tempdir().unwrap();
        let path = root.path().join("service");
        Database::create(&path, Settings::numbered(1)).unwrap();
        // Only root can give the database away. Anybody else tests the modes alone.
        let (_, user, group) = rights(&path);
        let (user, group) = if user == 0 { (4_321, 1_234) } else { (user, group) };
        let inside = files(&path).into_keys().map(|name| (path.join(name), 0o660));
        for (path, mode) in inside.chain([(path.clone(), 0o770)]) {
            chown(&path, Some(user), Some(group)).unwrap();
            set_mode(&path, mode);
        }
        let expected = ((0o770, user, group), BTreeSet::from([(0o660, user, group)]));
        exercise(&path).iter().for_each(|path| assert_eq!(all_rights(path), expected));
    }

    #[test]
    fn a_backup_opens_no_directory_that_was_closed() {
        let (original, copy) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
        set_mode(original.path(), 0o755);
        set_mode(copy.path(), 0o700);
        Database::create(&original, Settings::numbered(1)).unwrap().backup(&copy).unwrap();
        assert_eq!(rights(copy.path()).0, 0o700);
    }
}
