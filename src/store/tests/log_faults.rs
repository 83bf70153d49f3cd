//! Faults that other write-ahead logs have had, one by one.

use super::*;

/// A run whose last append failed at its `operation`, with the error.
fn failing_append(seed: u64, operation: u64, fault: Fault) -> (Run, Error) {
    let mut run = Run::new(seed);
    run.model.append_sized(&run.store, &[10]).unwrap();
    run.disk.fail_at(run.disk.operations() + operation, fault);
    let error = run.model.append_sized(&run.store, &[2_000]).unwrap_err();
    (run, error)
}

fn assert_halted(run: &Run) {
    assert!(matches!(run.model.clone().append(&run.store), Err(Error::Halted(_))));
    assert!(matches!(run.model.clone().save_some(&run.store), Err(Error::Halted(_))));
}

#[test]
fn damage_in_the_middle_is_not_taken_for_the_end() {
    let mut run = Run::new(0);
    let path = segments(&run.disk).remove(0);
    let start = written(&run.disk, &path);
    run.model.append_sized(&run.store, &[100]).unwrap();
    let end = written(&run.disk, &path);
    run.model.append_sized(&run.store, &[100]).unwrap();
    let disk = run.disk.crashed();
    disk.edit(&path, |bytes| bytes[start..end].fill(0));
    assert_damaged(&disk, &path);
    let error = open(&disk, Access::Write).err().unwrap();
    assert!(matches!(error, Error::Damaged { offset, .. } if offset == Some(start as u64)));
}

#[test]
fn no_commit_is_answered_behind_a_write_that_failed_halfway() {
    for seed in 0..8 {
        let (run, error) = failing_append(seed, 0, Fault::Io);
        assert!(matches!(error, Error::OutcomeUnknown(_)), "{error}");
        assert_halted(&run);
        assert_eq!(run.crash().unwrap().model.answered, Seq(1));
    }
}

#[test]
fn a_failed_sync_is_not_retried_and_its_bytes_are_not_trusted() {
    for seed in 0..8 {
        let (run, error) = failing_append(seed, 1, Fault::Io);
        assert!(matches!(error, Error::OutcomeUnknown(_)), "{error}");
        assert_halted(&run);
        assert!(run.store.history(Seq(2), 1).unwrap().is_empty());
        let next = Run::recover(run.disk.killed(), &run.model).unwrap();
        assert_eq!(next.crash().unwrap().model.answered, Seq(2));
    }
}

#[test]
fn a_frame_whose_start_is_lost_is_a_torn_tail_and_is_erased() {
    let mut run = Run::new(0);
    run.model.append_sized(&run.store, &[10]).unwrap();
    let path = segments(&run.disk).remove(0);
    let start = written(&run.disk, &path);
    run.model.append_sized(&run.store, &[2_000]).unwrap();
    let end = written(&run.disk, &path);
    let disk = run.disk.crashed();
    disk.edit(&path, |bytes| bytes[start..512].fill(0));
    for (access, torn) in
        [(Access::Read, end - start), (Access::Write, end - start), (Access::Write, 0)]
    {
        let (_, contents) = open(&disk, access).unwrap();
        assert_eq!(contents.torn_bytes, torn as u64);
        assert_eq!(run.model.unanswered().check_contents(&contents).unwrap(), Seq(1));
    }
}

#[test]
fn a_missing_segment_is_noticed_even_after_a_crash() {
    let mut run = Run::new(0);
    run.fill_segments(3);
    for path in segments(&run.disk) {
        let disk = run.disk.crashed();
        disk.delete(&path);
        assert_damaged(&disk, &path);
    }
}

#[test]
fn an_older_segment_cut_at_the_end_of_a_frame_is_noticed() {
    let mut run = Run::new(0);
    let (path, mut ends) = (segments(&run.disk).remove(0), Vec::new());
    while segments(&run.disk).len() == 1 {
        ends.push(written(&run.disk, &path));
        run.append(1);
    }
    for end in ends {
        let disk = run.disk.crashed();
        disk.edit(&path, |bytes| bytes.truncate(end));
        assert_damaged(&disk, &path);
    }
}

#[test]
fn a_snapshot_and_its_position_change_together() {
    let mut run = Run::new(0);
    run.fill_segments(3);
    let before = run.model.clone();
    run.disk.record_crashes();
    run.save_all();
    let recover = |disk| Run::recover(disk, &before).unwrap().model.saved;
    let mut positions: Vec<Seq> = run.disk.take_crashes().into_iter().map(recover).collect();
    positions.sort();
    positions.dedup();
    assert_eq!(positions, [Seq(0), run.model.answered]);
}

#[test]
fn numbers_go_on_after_a_snapshot_has_emptied_the_log() {
    let mut run = Run::new(0);
    run.fill_segments(3);
    let last = run.model.answered;
    run.model.save(&run.store, last, last).unwrap();
    let mut next = run.crash().unwrap();
    assert!(matches!(next.store.append(&Frame::new(Seq(1))), Err(Error::Invalid(_))));
    next.model.append_sized(&next.store, &[1]).unwrap();
    assert_eq!(next.crash().unwrap().model.answered, last.next());
}

#[test]
fn recovering_writing_and_crashing_can_go_on_for_ever() {
    let mut run = Run::new(0);
    for _ in 0..300 {
        run.disk.fail_at(run.disk.operations() + run.model.random.u64(..12), Fault::Stop);
        while run.step().is_ok() {}
        run = run.crash().unwrap();
    }
    assert!(run.model.answered > Seq(300));
}

#[test]
fn a_new_database_outlives_a_crash_that_comes_at_once() {
    for seed in 0..20 {
        let disk = SimulatedDisk::new(seed);
        create(&disk).unwrap();
        Run::recover(disk.crashed(), &Model::new(0)).unwrap();
    }
}

#[test]
fn a_disk_that_fills_while_a_segment_is_prepared_leaves_no_doubt() {
    // The file, its header, two syncs, the seal, its sync, and the zeroes.
    for operation in 0..7 {
        let mut run = Run::new(operation);
        run.model.append_sized(&run.store, &[2_000]).unwrap();
        run.disk.fail_at(run.disk.operations() + operation, Fault::Full);
        let error = run.model.append_sized(&run.store, &[2_000]).unwrap_err();
        assert!(matches!(error, Error::Io { .. }), "{error}");
        assert_halted(&run);
        let mut next = Run::recover(run.disk.killed(), &run.model).unwrap();
        next.model.append_sized(&next.store, &[10]).unwrap();
        next.fill_segments(4);
        next.crash().unwrap();
    }
}
