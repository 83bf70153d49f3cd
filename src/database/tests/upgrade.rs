//! From format 1 to format 2: not on reading, and whole or not at all on the first write.

use std::fs;
use std::path::PathBuf;

use redb::{ReadableDatabase, ReadableTable};

use super::fixtures::{NAMES, folder};
use super::script::MORNING;
use super::*;
use crate::{Appointment, Booking, DatabaseId, Receipt, Request};

/// A fixture on a simulated disk. It can be given a torn tail, as a crash leaves one.
fn old_disk(name: &str, seed: u64, is_torn: bool) -> Verdict<SimulatedDisk> {
    let disk = SimulatedDisk::new(seed);
    options(&disk).create(PATH, crate::Settings::numbered(1))?;
    disk.files().iter().for_each(|(path, _)| disk.delete(path));
    for file in fs::read_dir(folder(1).join(name))?.flatten() {
        let content = fs::read(file.path())?;
        disk.edit(&Path::new(PATH).join(file.file_name()), |bytes| *bytes = content);
    }
    if is_torn {
        disk.edit(&last_segment(&disk).0, |bytes| bytes.extend(b"torn"));
    }
    Ok(disk)
}

fn last_segment(disk: &SimulatedDisk) -> (PathBuf, Vec<u8>) {
    disk.files().into_iter().rfind(|(path, _)| path.extension() == Some("wal".as_ref())).unwrap()
}

/// The format version in the snapshot, which is the first thing that any release checks.
fn declared_version(disk: &SimulatedDisk) -> Verdict<u8> {
    let snapshot = disk.files().into_iter().find(|(path, _)| path.ends_with("snapshot.redb"));
    let file = tempfile::NamedTempFile::new()?;
    fs::write(&file, snapshot.ok_or("no snapshot")?.1)?;
    let snapshot = redb::Database::open(&file)?;
    let about = redb::TableDefinition::<&[u8], &[u8]>::new("about");
    let about = snapshot.begin_read()?.open_table(about)?;
    Ok(about.get(&b"version"[..])?.ok_or("no version")?.value()[0])
}

/// Whether the log has an empty frame with the number 0, at which a follower of format 1 stops.
fn has_fence(disk: &SimulatedDisk) -> bool {
    let (_, log) = last_segment(disk);
    let fence = [&log[28..36], &[1], &[0; 12]].concat();
    log.windows(fence.len()).any(|bytes| bytes == fence)
}

#[derive(PartialEq)]
struct Held {
    id: DatabaseId,
    appointments: Vec<Appointment>,
    feed: Vec<(Request, Receipt)>,
}

fn held(database: &Database) -> Verdict<Held> {
    let feed = database.changes_with_requests(database.last_expired()?, usize::MAX)?;
    let keyed = feed.iter().filter(|(request, _)| request.key.is_some()).cloned();
    let (retries, receipts): (Vec<_>, Vec<_>) = keyed.map(|(sent, got)| (sent, Ok(got))).unzip();
    assert!(receipts.len() > 50 && database.batch(retries)? == receipts);
    Ok(Held { id: database.id(), appointments: database.list(..)?, feed })
}

fn newcomer() -> Request {
    Booking::new("new", MORNING..).key("new")
}

#[test]
fn reading_and_refusing_leave_format_1_untouched() -> Verdict {
    for (name, is_shared) in NAMES.into_iter().flat_map(|name| [(name, false), (name, true)]) {
        let disk = old_disk(name, 0, true)?;
        let before = disk.files();
        let database = options(&disk).shared(is_shared).snapshot_every(1).open(PATH)?;
        assert!(database.recovery().torn_bytes > 0);
        held(&database)?;
        assert!(database.cancel("nobody")?.is_err() && database.preview(newcomer())?.is_ok());
        database.check()?;
        database.close()?;
        assert!(disk.files() == before, "{name}");
    }
    Ok(())
}

#[test]
fn the_first_write_upgrades_whole_or_not_at_all() -> Verdict {
    for (seed, name) in (0..6).zip(NAMES.into_iter().cycle()) {
        let disk = old_disk(name, seed, seed % 2 == 1)?;
        let database = options(&disk).shared(seed < 3).open(PATH)?;
        let follower = options(&disk).read_only(true).open(PATH)?;
        let before = held(&database)?;
        disk.record_crashes();
        let receipt = database.submit(newcomer())??;
        let after = held(&database)?;
        assert!(after.id == before.id && after.feed.starts_with(&before.feed));
        assert_eq!(follower.changes(receipt.seq.0 - 1, 9)?, std::slice::from_ref(&receipt));

        let mut versions = Vec::new();
        for crashed in disk.take_crashes() {
            let (version, is_fenced) = (declared_version(&crashed)?, has_fence(&crashed));
            let recovered = options(&crashed).open(PATH)?;
            let found = held(&recovered)?;
            assert!(found == before || (found == after && is_fenced));
            assert!(version == 2 || !is_fenced);
            versions.push(version);

            assert_eq!(recovered.submit(newcomer())??, receipt);
            let finished = crashed.crashed();
            assert!(declared_version(&finished)? == 2 && has_fence(&finished));
            assert!(held(&options(&finished).open(PATH)?)? == after);
        }
        assert!(versions.contains(&1) && versions.contains(&2));
    }
    Ok(())
}

#[test]
fn an_upgrade_whose_process_is_killed_is_finished_by_the_next() -> Verdict {
    for operation in 0.. {
        let disk = old_disk("slots", operation, false)?;
        let database = options(&disk).shared(true).open(PATH)?;
        disk.fail_at(disk.operations() + operation, Fault::Stop);
        if database.submit(newcomer()).is_ok() {
            assert!(operation > 8);
            break;
        }
        let disk = disk.killed();
        let next = options(&disk).shared(true).open(PATH)?;
        next.submit(newcomer())??;
        let crashed = disk.crashed();
        assert!(declared_version(&crashed)? == 2 && has_fence(&crashed));
        assert!(held(&options(&crashed).open(PATH)?)? == held(&next)?);
    }
    Ok(())
}

#[test]
fn a_snapshot_or_a_compaction_upgrades_too() -> Verdict {
    for rewrite in [Database::snapshot, Database::compact] {
        let disk = old_disk("calendar", 0, false)?;
        let database = options(&disk).shared(true).open(PATH)?;
        let before = held(&database)?;
        rewrite(&database)?;
        let crashed = disk.crashed();
        assert_eq!(declared_version(&crashed)?, 2);
        assert!(held(&options(&crashed).open(PATH)?)? == before);
    }
    Ok(())
}
