//! What the stores do when nothing goes wrong.

use std::fs;

use super::*;
use crate::codec::Section;
use crate::model::limits;
use crate::store::{MemoryStore, Page};

fn seeded<T>(model: &Model, source: &dyn Store, make: impl FnOnce(Seed<'_>) -> T) -> T {
    let (seq, expired) = (model.answered, model.expired);
    let history = &mut source.history(expired.next(), usize::MAX).unwrap().into_iter().map(Ok);
    let pages = &mut model.pages(seq).into_iter();
    make(Seed { id: ID, snapshot: Snapshot { seq, expired, pages }, history })
}

fn exercise(store: &dyn Store, model: &mut Model) {
    for _ in 0..25 {
        model.append_sized(store, &[9_000; 5]).unwrap();
        model.append(store).unwrap();
        if model.random.u8(..4) == 0 {
            model.save_some(store).unwrap();
        }
        let found = model.check(store, &store.read_back().unwrap()).unwrap();
        assert_eq!(found.expired, model.expired);
        let after = Seq(model.random.u64(model.expired.0..=model.answered.0));
        let last = Seq(after.0 + 9).min(model.answered);
        assert!(flatten(&store.history(after.next(), 9).unwrap()) == model.records(after, last));
    }
}

#[test]
fn a_copy_between_a_directory_and_memory_is_whole_and_goes_on() {
    let Run { store, mut model, .. } = Run::new(0);
    exercise(&store, &mut model);
    let memory = seeded(&model, &store, MemoryStore::new).unwrap();
    model.saved = model.answered;
    exercise(&memory, &mut model);

    let disk = SimulatedDisk::new(0);
    let create = |seed: Seed| {
        DirectoryStore::create(Arc::new(disk.clone()), Path::new(PATH), Creation::default(), seed)
    };
    seeded(&model, &memory, create).unwrap();
    let mut run = Run::recover(disk.crashed(), &model).unwrap();
    exercise(&run.store, &mut run.model);
}

#[test]
fn creation_takes_only_a_vacant_place() {
    let root = tempfile::tempdir().unwrap();
    let create = |name: &str| create_at(Arc::new(RealDisk), &root.path().join(name), ID);
    let open =
        |name| DirectoryStore::open(Arc::new(RealDisk), &root.path().join(name), Access::Write);
    fs::create_dir(root.path().join("empty")).unwrap();
    fs::write(root.path().join("file"), "text").unwrap();
    for name in ["empty", "file", "a/b/c"] {
        assert!(matches!(open(name), Err(Error::NotFound { .. })), "{name}");
    }
    create("empty").unwrap();
    create("a/b/c").unwrap();
    open("a/b/c").unwrap();
    fs::remove_file(root.path().join("empty/snapshot.redb")).unwrap();
    for name in ["empty", "file", "a", "a/b/c"] {
        assert!(matches!(create(name), Err(Error::AlreadyExists { .. })), "{name}");
    }
    assert_eq!(fs::read_dir(root.path().join("a")).unwrap().count(), 1);
}

#[test]
fn the_disk_levels_off_under_endless_traffic() {
    let Run { disk, store, .. } = Run::new(0);
    store.set_segment_bytes(100_000);
    let (mut next, mut sizes) = (Seq(1), Vec::new());
    for _ in 0..120 {
        let mut frame = Frame::new(next);
        for seq in next.0..next.0 + 300 {
            frame.push(Some(&seq.to_string().into()), |bytes| bytes.extend([1; 100]));
        }
        store.append(&frame).unwrap();
        let (seq, expired) = (frame.last(), Seq(frame.last().0.saturating_sub(2_000)));
        store.save(Snapshot { seq, expired, pages: &mut iter::empty() }).unwrap();
        sizes.push(disk.files().iter().map(|(_, bytes)| bytes.len()).sum::<usize>());
        next = frame.end();
    }
    let (early, late) = (sizes[..40].iter().max().unwrap(), sizes[40..].iter().max().unwrap());
    assert!(*late <= early + early / 10, "{sizes:?}");
}

#[test]
fn a_page_that_has_not_changed_is_not_written() {
    let run = Run::new(0);
    let save = || {
        let page = |index| Page { section: Section::Plan, index, bytes: vec![1; 40_000] };
        let before = run.disk.operations();
        let pages = &mut (0..100).map(page);
        run.store.save(Snapshot { seq: Seq(0), expired: Seq(0), pages }).unwrap();
        run.disk.operations() - before
    };
    assert!(save() > 100);
    assert!(save() < 25);
}

#[test]
fn a_frame_past_the_transaction_limit_is_recovered() {
    let directory = tempfile::tempdir().unwrap();
    let open =
        || DirectoryStore::open(Arc::new(RealDisk), directory.path(), Access::Write).unwrap();
    create_at(Arc::new(RealDisk), directory.path(), ID).unwrap();
    let mut frame = Frame::new(Seq(1));
    let body = vec![1; 1 << 20];
    while frame.bytes().len() < limits::TRANSACTION_BYTES + (4 << 20) {
        frame.push(None, |bytes| bytes.extend_from_slice(&body));
    }
    let (store, _) = open();
    store.append(&frame).unwrap();
    store.close().unwrap();
    assert!(open().1.log == [frame]);
}
