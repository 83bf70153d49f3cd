//! Handles beside a process that is stopped while it holds a lock.

use std::time::Duration;

use super::*;
use crate::store::News;
use crate::store::disk::{DiskFile, Lock, Mode};

const SHARE: Access = Access::Share(Duration::ZERO);

fn hold(disk: &SimulatedDisk, name: &str, lock: Lock) -> Box<dyn DiskFile> {
    let mut file = disk.open(&Path::new(PATH).join(name), Mode::Read).unwrap();
    assert!(file.try_lock(lock).unwrap());
    file
}

#[test]
fn a_stopped_reader_puts_snapshots_off_and_halts_nobody() {
    let mut run = Run::new(0);
    run.fill_segments(3);
    let reader = hold(&run.disk, "snapshot.lock", Lock::Shared);
    let (before, last) = (run.disk.files(), run.model.answered);
    assert!(matches!(run.model.save(&run.store, last, Seq(0)), Err(Error::Locked { .. })));
    assert!(matches!(run.model.compact(&run.store, Seq(0)), Err(Error::Locked { .. })));
    assert!(run.disk.files() == before);

    run.append(1);
    drop(reader);
    run.save_all();
    assert_eq!(segments(&run.disk).len(), 1);
    run.crash().unwrap();
}

#[test]
fn a_reader_that_is_stopped_while_it_looks_at_the_turn_keeps_no_writer_out() {
    let mut run = Run::new(0);
    run.store.close().unwrap();
    let reader = hold(&run.disk, "turn.lock", Lock::Shared);
    let [first, second] = [SHARE; 2].map(|access| open(&run.disk, access).unwrap().0);

    // The writers still keep each other out, also those that only ever lock the turn exclusively.
    first.take_turn(Seq(0)).unwrap();
    assert!(matches!(second.take_turn(Seq(0)), Err(Error::Locked { .. })));
    drop(reader);
    assert!(matches!(second.take_turn(Seq(0)), Err(Error::Locked { .. })));
    run.model.append(&first).unwrap();

    let _reader = hold(&run.disk, "turn.lock", Lock::Shared);
    run.model.append(&second).unwrap();
    drop((first, second));
    run.model.append(&open(&run.disk, Access::Write).unwrap().0).unwrap();
    run.crash().unwrap();
}

#[test]
fn a_writer_that_is_stopped_anywhere_in_a_snapshot_keeps_nobody_from_reading_or_committing() {
    for operation in (0..).step_by(3) {
        let mut run = Run::new(0);
        run.fill_segments(2);
        run.disk.fail_at(run.disk.operations() + operation, Fault::Stop);
        if run.model.save(&run.store, run.model.answered, Seq(0)).is_ok() {
            assert!(operation > 6, "only {operation} operations");
            break;
        }
        // The files are as the writer has left them, and it still has the lock.
        let disk = run.disk.killed();
        let _writer = hold(&disk, "snapshot.lock", Lock::Exclusive);
        let (store, contents) = open(&disk, SHARE).unwrap();
        let mut model = run.model.check(&store, &contents).unwrap();
        model.append(&store).unwrap();
        Run::recover(disk.crashed(), &model).unwrap();
    }
}

#[test]
fn half_a_frame_is_no_torn_tail_while_its_writer_has_the_turn() {
    let mut run = Run::new(0);
    run.model.append_sized(&run.store, &[2_000]).unwrap();
    let log = segments(&run.disk).remove(0);
    let end = written(&run.disk, &log);
    run.disk.edit(&log, |bytes| bytes[end - 500..end].fill(0));
    assert_eq!(open(&run.disk, Access::Read).unwrap().1.torn_bytes, 0);
    assert!(open(&run.disk.killed(), Access::Read).unwrap().1.torn_bytes > 0);
}

#[test]
fn a_handle_that_starts_over_can_give_every_record_that_it_has_loaded() {
    let mut run = Run::new(0);
    run.append(2);
    run.save_all();
    let (reader, _) = open(&run.disk, Access::Read).unwrap();
    // The writer is stopped between its sync and the end of its turn.
    let mut frame = Frame::new(run.model.answered.next());
    frame.push(None, |body| body.push(1));
    run.store.append(&frame).unwrap();

    let News::Reload(contents) = reader.news(Seq(0)).unwrap() else {
        panic!("the first records are only in the snapshot");
    };
    let last = contents.log.last().map_or(contents.seq, Frame::last);
    assert_eq!(reader.history(last, 1).unwrap().last().map(Frame::last), Some(last));
}
