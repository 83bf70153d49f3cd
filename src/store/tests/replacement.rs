//! Files that are deleted or replaced in the middle of a write, or that only the chain reveals.

use std::fs;
use std::time::Duration;

use super::*;

#[test]
fn a_commit_whose_log_is_deleted_during_the_write_is_no_success() {
    // The write of the frame, and its sync.
    for operation in 0..2 {
        let mut run = Run::new(0);
        run.model.append_sized(&run.store, &[10]).unwrap();
        run.disk.delete_at(run.disk.operations() + operation, &segments(&run.disk)[0]);
        let error = run.model.append_sized(&run.store, &[10]).unwrap_err();
        assert!(matches!(&error, Error::OutcomeUnknown(cause) if cause.is_replaced()), "{error}");
        assert!(matches!(run.store.news(Seq(1)), Err(Error::Halted(_))));
    }
}

#[test]
fn a_writer_notices_that_an_earlier_segment_is_gone() {
    for access in [Access::Write, Access::Share(Duration::ZERO)] {
        let mut run = Run::new(0);
        run.store.close().unwrap();
        run.store = open(&run.disk, access).unwrap().0;
        run.fill_segments(3);
        run.disk.delete(&segments(&run.disk)[1]);
        assert!(matches!(run.model.append(&run.store), Err(Error::Halted(_))));
    }
}

#[test]
fn a_snapshot_that_is_being_saved_leaves_a_restored_copy_alone() {
    let preparations: [fn(&Path); 3] = [
        |path| {
            fs::rename(path, path.with_extension("old"))
                .and_then(|()| fs::create_dir(path))
                .unwrap()
        },
        |path| {
            fs::read_dir(path)
                .unwrap()
                .for_each(|file| fs::remove_file(file.unwrap().path()).unwrap())
        },
        |_| {},
    ];
    for (prepare, is_compaction) in
        preparations.into_iter().flat_map(|it| [(it, false), (it, true)])
    {
        let root = tempfile::tempdir().unwrap();
        let (path, backup) = (root.path().join("db"), root.path().join("backup"));
        create_at(Arc::new(RealDisk), &path, ID).unwrap();
        create_at(Arc::new(RealDisk), &backup, ID).unwrap();
        let (store, _) = DirectoryStore::open(Arc::new(RealDisk), &path, Access::Write).unwrap();
        store.set_segment_bytes(SEGMENT_BYTES);
        let mut model = Model::new(0);
        (0..3).for_each(|_| model.append_sized(&store, &[2_000]).unwrap());

        let names = || fs::read_dir(&backup).unwrap().map(|file| file.unwrap().file_name());
        let pages = &mut iter::from_fn(|| {
            prepare(&path);
            for name in names() {
                fs::copy(backup.join(&name), path.join(&name)).unwrap();
            }
            None
        })
        .fuse();
        let snapshot = Snapshot { seq: model.answered, expired: Seq(0), pages };
        let saved = if is_compaction { store.compact(snapshot) } else { store.save(snapshot) };
        assert!(matches!(saved, Err(Error::Halted(_))), "{saved:?}");
        store.close().unwrap();
        for name in names() {
            assert!(
                fs::read(path.join(&name)).unwrap() == fs::read(backup.join(&name)).unwrap(),
                "{name:?}"
            );
        }
    }
}
