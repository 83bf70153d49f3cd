//! Readers beside a writer, and the locks between them.

use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use super::*;
use crate::store::News;

/// Takes the news after `last`, checks it, and says how far it reaches and whether it was a reload.
fn follow(reader: &DirectoryStore, model: &Model, last: Seq) -> (Seq, bool) {
    match reader.news(last).unwrap() {
        News::Reload(contents) => (model.unanswered().check_contents(&contents).unwrap(), true),
        News::Frames(frames) => {
            let end = frames.last().map_or(last, Frame::last);
            assert!(flatten(&frames) == model.records(last, end));
            (end, false)
        }
    }
}

#[test]
fn a_reader_follows_the_writer_and_reloads_when_left_behind() {
    let mut run = Run::new(0);
    let (reader, _) = open(&run.disk, Access::Read).unwrap();
    assert!(reader.poll_interval() < run.store.poll_interval());
    let (mut last, mut reloads) = (Seq(0), 0);
    for round in 0..100 {
        for _ in 0..if round % 10 == 0 { 40 } else { 2 } {
            run.step().unwrap();
        }
        let before = run.disk.files();
        let (end, is_reload) = follow(&reader, &run.model, last);
        assert_eq!(end, run.model.answered);
        (last, reloads) = (end, reloads + usize::from(is_reload));
        let kept = reader.history(run.model.expired.next(), usize::MAX).unwrap();
        assert!(flatten(&kept) == run.model.records(run.model.expired, last));
        for record in flatten(&kept).iter().take(3) {
            let Some(key) = record.key.map(Into::into) else { continue };
            assert_eq!(reader.find_keys(&[&key]).unwrap(), run.store.find_keys(&[&key]).unwrap());
        }
        assert!(run.disk.files() == before);
    }
    assert!((5..20).contains(&reloads), "{reloads}");
    assert!(matches!(run.model.clone().append(&reader), Err(Error::ReadOnly)));
    assert!(matches!(run.model.save_some(&reader), Err(Error::ReadOnly)));
}

#[test]
fn a_reader_changes_nothing_after_a_crash() {
    let mut run = Run::new(1);
    run.disk.record_crashes();
    run.fill_segments(2);
    run.save_all();
    for disk in run.disk.take_crashes() {
        let before = disk.files();
        let (reader, contents) = open(&disk, Access::Read).unwrap();
        run.model.unanswered().check(&reader, &contents).unwrap();
        reader.close().unwrap();
        assert!(disk.files() == before);
    }
}

#[test]
fn readers_race_a_writer_and_its_snapshots_on_real_files() {
    let directory = tempfile::tempdir().unwrap();
    let open = |access| DirectoryStore::open(Arc::new(RealDisk), directory.path(), access).unwrap();
    create_at(Arc::new(RealDisk), directory.path(), ID).unwrap();
    // The same seed gives the same records, so a rehearsal tells the other threads what is coming.
    let mut rehearsal = Run::new(2);
    rehearsal.append(600);
    let (model, is_done) = (&rehearsal.model, AtomicBool::new(false));
    let (writer, (follower, _)) = (open(Access::Write).0, open(Access::Read));
    writer.set_segment_bytes(SEGMENT_BYTES * 3);
    thread::scope(|scope| {
        scope.spawn(|| {
            let mut model = model.clone();
            while !is_done.load(Ordering::Relaxed) {
                let last = model.unanswered().check_contents(&writer.read_back().unwrap()).unwrap();
                let seq = writer.history(Seq(1), last.0 as usize).unwrap().last().map(Frame::last);
                model.save(&writer, seq.unwrap_or_default(), Seq(0)).unwrap();
            }
        });
        scope.spawn(|| {
            let mut last = Seq(0);
            while !is_done.load(Ordering::Relaxed) {
                last = follow(&follower, model, last).0;
                let fresh = model.unanswered().check_contents(&open(Access::Read).1).unwrap();
                assert!(fresh >= last);
            }
        });
        let mut live = Model::new(2);
        let result = (0..600).try_for_each(|_| live.append(&writer));
        is_done.store(true, Ordering::Relaxed);
        result.unwrap();
    });
    assert_eq!(follow(&follower, model, Seq(0)).0, model.answered);
}

#[test]
fn a_second_writer_is_locked_out_until_the_first_is_gone() {
    let directory = tempfile::tempdir().unwrap();
    let open = || DirectoryStore::open(Arc::new(RealDisk), directory.path(), Access::Write);
    create_at(Arc::new(RealDisk), directory.path(), ID).unwrap();
    let (first, _) = open().unwrap();
    assert!(matches!(open(), Err(Error::Locked { .. })));
    first.close().unwrap();
    assert!(matches!(first.history(Seq(1), 1), Err(Error::Closed)));
    let second = open().unwrap();
    assert!(matches!(open(), Err(Error::Locked { .. })));
    drop(second);
    open().unwrap();
}

#[test]
fn commits_go_on_while_a_snapshot_is_being_saved() {
    let mut run = Run::new(3);
    let store = &run.store;
    let pages = &mut iter::from_fn(|| {
        thread::scope(|scope| scope.spawn(|| run.model.append(store)).join().unwrap()).unwrap();
        None
    });
    store.save(Snapshot { seq: Seq(0), expired: Seq(0), pages }).unwrap();
    assert!(run.crash().unwrap().model.answered > Seq(0));
}
