//! Damage to each file gives the right state or an error that names it, and salvage gives a state
//! that the database was in.

use super::*;
use crate::model::Key;

/// A closed database with a snapshot, older records in it, and three segments after it.
fn closed() -> Run {
    let mut run = Run::new(1);
    run.fill_segments(3);
    run.append(1);
    run.model.save(&run.store, run.model.answered, Seq(2)).unwrap();
    run.fill_segments(3);
    run.append(1);
    run.store.close().unwrap();
    run
}

/// Whether the damage that `harm` does to `path` is reported.
fn is_reported(run: &Run, path: &Path, harm: impl FnOnce(&SimulatedDisk)) -> bool {
    let disk = run.disk.crashed();
    harm(&disk);
    let operations = disk.operations();
    let error = match open(&disk, Access::Write) {
        Ok((store, contents)) => {
            run.model.check(&store, &contents).unwrap();
            return false;
        }
        Err(error) => error,
    };
    assert!(matches!(error, Error::Damaged { .. } | Error::NewerFormat { .. }), "{error}");
    assert!(error.to_string().contains(path.to_str().unwrap()), "{error} omits {path:?}");
    assert_eq!(disk.operations(), operations, "a failed open changed the disk");
    if let Ok((store, contents)) = open(&disk, Access::Salvage) {
        run.model.unanswered().check(&store, &contents).unwrap();
        assert!(!store.losses().problems.is_empty());
    }
    true
}

#[test]
fn a_flipped_bit_in_a_closed_log_is_an_error() {
    let mut run = closed();
    for path in segments(&run.disk) {
        let end = written(&run.disk, &path);
        for offset in (0..end).filter(|offset| offset % 7 == 0 || !(90..end - 40).contains(offset))
        {
            let bit = 1 << run.model.random.u8(..8);
            let flip = |disk: &SimulatedDisk| disk.edit(&path, |bytes| bytes[offset] ^= bit);
            assert!(is_reported(&run, &path, flip), "{path:?} at {offset}");
        }
    }
}

#[test]
fn a_flipped_bit_in_the_snapshot_never_gives_wrong_data() {
    let (mut run, path) = (closed(), snapshot_path());
    let bytes = bytes_of(&run.disk, &path);
    let header = (0..320).flat_map(|offset| (0..8).map(move |bit| (offset, bit)));
    let header = header.filter(|(offset, bit)| *offset < 40 || offset % 8 == *bit);
    let pages = (320..bytes.len()).filter(|&it| it % 4096 < 12 || (bytes[it] != 0 && it % 13 == 0));
    let mut reported = 0;
    for (offset, bit) in
        header.chain(pages.map(|it| (it, run.model.random.usize(..8)))).collect::<Vec<_>>()
    {
        let flip = |disk: &SimulatedDisk| disk.edit(&path, |bytes| bytes[offset] ^= 1 << bit);
        reported += usize::from(is_reported(&run, &path, flip));
    }
    assert!(reported > 300, "{reported}");
}

#[test]
fn records_that_rot_in_an_open_snapshot_are_not_served() {
    let mut run = Run::new(0);
    // More than redb's cache holds, so that it has to read them again.
    run.model.append_sized(&run.store, &[60_000; 100]).unwrap();
    let seq = run.model.answered;
    run.store.save(Snapshot { seq, expired: Seq(0), pages: &mut iter::empty() }).unwrap();
    run.disk.edit(&snapshot_path(), |bytes| {
        let bodies = bytes.chunks_mut(4096).filter(|it| it.iter().all(|&byte| byte == it[0]));
        bodies.filter(|body| body[0] != 0).for_each(|body| body[9] ^= 1);
    });
    let error = run.store.history(Seq(1), 100).unwrap_err();
    assert!(error.to_string().contains("snapshot.redb is damaged"), "{error}");
    assert!(matches!(run.store.read_back(), Err(Error::Damaged { .. })));
}

#[test]
fn a_snapshot_that_is_damaged_while_it_is_open_gives_an_error() {
    let Run { disk, store, .. } = Run::new(0);
    let keys: Vec<Key> = (0..3_000).map(|number| format!("key {number}").into()).collect();
    let mut frame = Frame::new(Seq(1));
    // More than redb's cache holds, so that it has to read its trees again.
    keys.iter().for_each(|key| frame.push(Some(key), |body| body.extend([1; 2_000])));
    store.append(&frame).unwrap();
    let seq = frame.last();
    store.save(Snapshot { seq, expired: Seq(0), pages: &mut iter::empty() }).unwrap();

    let mut noticed = 0;
    // In each page: its kind, its number of entries, and the offsets of its first keys.
    for (offset, access) in [0, 2, 3, 5, 9].into_iter().zip([Access::Write, Access::Read].repeat(3))
    {
        let disk = disk.crashed();
        let (store, _) = open(&disk, access).unwrap();
        disk.edit(&snapshot_path(), |bytes| {
            bytes.chunks_mut(4096).skip(1).for_each(|page| page[offset] ^= 0x55);
        });
        match store.find_keys(&keys.iter().collect::<Vec<_>>()) {
            Ok(found) => assert!(found.into_iter().eq((1..=seq.0).map(|seq| Some(Seq(seq))))),
            Err(error) => {
                assert!(error.to_string().contains("snapshot.redb is damaged"), "{error}");
                noticed += 1;
            }
        }
        assert!(store.history(Seq(1), keys.len()).is_err());
    }
    assert!(noticed > 0);
}

#[test]
fn cutting_emptying_or_deleting_a_file_never_gives_wrong_data() {
    let run = closed();
    for (path, bytes) in run.disk.files() {
        let holds_data = !bytes.is_empty() && !path.ends_with("log.synced");
        let step = if path == snapshot_path() { 1024 } else { 29 };
        for length in (0..bytes.len()).step_by(step).chain([1, 9, 100, 321]) {
            let cut = |disk: &SimulatedDisk| disk.edit(&path, |bytes| bytes.truncate(length));
            let is_needed = holds_data && length < written(&run.disk, &path).min(4096);
            assert!(is_reported(&run, &path, cut) || !is_needed, "{path:?} at {length}");
        }
        assert_eq!(is_reported(&run, &path, |disk| disk.delete(&path)), holds_data, "{path:?}");
    }
}

#[test]
fn after_a_crash_a_cut_at_any_byte_leaves_whole_frames() {
    let mut run = Run::new(2);
    let path = segments(&run.disk).remove(0);
    let mut ends = vec![written(&run.disk, &path)];
    for sizes in [&[30][..], &[1, 2, 3], &[500], &[10, 10]] {
        run.model.append_sized(&run.store, sizes).unwrap();
        ends.push(written(&run.disk, &path));
    }
    for length in 0..=written(&run.disk, &path) {
        let disk = run.disk.crashed();
        disk.edit(&path, |bytes| bytes.truncate(length));
        let Some(whole) = ends.iter().rposition(|&end| end <= length) else {
            assert_damaged(&disk, &path);
            continue;
        };
        let mut next = Run::recover(disk, &run.model.unanswered()).unwrap();
        assert_eq!(next.model.answered, run.model.boundaries[whole]);
        next.append(1);
        next.crash().unwrap();
    }
}

#[test]
fn a_segment_of_another_database_or_of_a_backup_is_refused() {
    let run = closed();
    for id in [ID, DatabaseId([8; 16])] {
        let twin = SimulatedDisk::new(0);
        create_at(Arc::new(twin.clone()), Path::new(PATH), id).unwrap();
        let (store, mut model) = (open(&twin, Access::Write).unwrap().0, Model::new(1));
        while model.answered < run.model.answered {
            model.append(&store).unwrap();
        }
        let ours = segments(&run.disk);
        for path in segments(&twin).iter().filter(|path| id != ID || ours.contains(path)) {
            let disk = run.disk.crashed();
            disk.edit(path, |bytes| *bytes = bytes_of(&twin, path));
            assert_damaged(&disk, path);
        }
        assert!(ours.iter().all(|path| segments(&twin).contains(path)));
    }
}

#[test]
fn a_stale_snapshot_is_refused_once_the_log_has_moved_on() {
    let mut run = Run::new(3);
    let stale = bytes_of(&run.disk, &snapshot_path());
    run.fill_segments(2);
    run.save_all();
    let disk = run.disk.killed();
    disk.edit(&snapshot_path(), |bytes| *bytes = stale);
    assert_damaged(&disk, &snapshot_path());
}

#[test]
fn a_newer_format_is_refused_by_name() {
    let run = closed();
    let path = segments(&run.disk).pop().unwrap();
    run.disk.edit(&path, |bytes| bytes[8] += 1);
    for _ in 0..2 {
        let error = open(&run.disk, Access::Write).err().unwrap();
        assert!(matches!(error, Error::NewerFormat { version: 3, .. }), "{error}");
        run.disk.edit(&snapshot_path(), |bytes| bytes.fill(1));
    }

    let directory = tempfile::tempdir().unwrap();
    create_at(Arc::new(RealDisk), directory.path(), ID).unwrap();
    let database = redb::Database::open(directory.path().join("snapshot.redb")).unwrap();
    let transaction = database.begin_write().unwrap();
    let about = redb::TableDefinition::<&[u8], &[u8]>::new("about");
    transaction.open_table(about).unwrap().insert(&b"version"[..], &[3, 0, 0, 0][..]).unwrap();
    transaction.commit().unwrap();
    drop(database);
    for access in [Access::Write, Access::Read, Access::Salvage] {
        let error = DirectoryStore::open(Arc::new(RealDisk), directory.path(), access).err();
        assert!(matches!(error, Some(Error::NewerFormat { version: 3, .. })), "{error:?}");
    }
}

/// The last record that salvage saves, and the highest that it sees beyond.
fn salvaged(run: &Run) -> (Seq, Option<Seq>) {
    let before = run.disk.files();
    let (store, contents) = open(&run.disk, Access::Salvage).unwrap();
    assert!(run.disk.files() == before);
    assert_eq!(store.losses().problems.len(), 1, "{:?}", store.losses());
    (run.model.unanswered().check(&store, &contents).unwrap().answered, store.losses().highest_seen)
}

#[test]
fn salvage_stops_at_damage_and_says_what_lies_beyond() {
    let mut run = Run::new(4);
    run.fill_segments(2);
    let (good, path) = (run.model.answered, segments(&run.disk).remove(1));
    let offset = written(&run.disk, &path) + 30;
    run.model.append_sized(&run.store, &[50]).unwrap();
    run.fill_segments(4);
    run.disk.edit(&path, |bytes| bytes[offset] ^= 1);
    assert_eq!(salvaged(&run), (good, Some(run.model.answered)));
}

#[test]
fn salvage_passes_over_damage_to_records_that_the_snapshot_has() {
    let mut run = Run::new(5);
    run.append(2);
    run.save_all();
    run.fill_segments(2);
    run.disk.edit(&segments(&run.disk)[0], |bytes| bytes[100] ^= 1);
    assert_eq!(salvaged(&run), (run.model.answered, None));
}

#[test]
fn salvage_does_without_the_snapshot_only_while_the_log_is_whole() {
    let mut run = Run::new(6);
    run.append(2);
    run.save_all();
    run.fill_segments(3);
    run.disk.delete(&snapshot_path());
    assert_eq!(salvaged(&run), (run.model.answered, None));

    run.disk.delete(&segments(&run.disk)[0]);
    let error = open(&run.disk, Access::Salvage).err().unwrap();
    assert!(error.to_string().contains("snapshot.redb"), "{error}");
}
