//! Power cuts and failures at every operation, and proof that every kind of sync is needed.

use super::*;

/// Cuts the power at every operation of a workload, and for some at every operation of the
/// recovery and the work that follow.
fn power_cuts(omitted: Option<Purpose>) -> Verdict {
    for seed in 0..6 {
        let mut run = Run::omitting(seed, omitted);
        run.disk.record_crashes();
        for _ in 0..50 {
            let (crashes, model) = crashes_of_step(&mut run)?;
            for disk in crashes {
                disk.record_crashes();
                let mut recovered = Run::recover(disk, &model)?;
                if run.model.random.u8(..8) == 0 {
                    crash_again(&mut recovered, &model)?;
                }
            }
            run.crash()?;
        }
    }
    Ok(())
}

/// What a crash may leave during one step, and the model that those disks must meet.
fn crashes_of_step(run: &mut Run) -> Verdict<(Vec<SimulatedDisk>, Model)> {
    let (answered, saved) = (run.model.answered, run.model.saved);
    run.step()?;
    let mut model = run.model.clone();
    (model.answered, model.saved) = (answered, saved);
    Ok((run.disk.take_crashes(), model))
}

fn crash_again(run: &mut Run, before: &Model) -> Verdict {
    for disk in run.disk.take_crashes() {
        Run::recover(disk, before)?;
    }
    for _ in 0..3 {
        let (crashes, model) = crashes_of_step(run)?;
        crashes.into_iter().try_for_each(|disk| Run::recover(disk, &model).map(drop))?;
    }
    Ok(())
}

/// Fails every operation of a workload in every way. What the next process then sees must
/// survive a power cut, as must what it adds.
fn failures(omitted: Option<Purpose>) -> Verdict {
    for (seed, fault) in (0..).zip([Fault::Io, Fault::Full, Fault::Stop, Fault::Io]) {
        for operation in 0.. {
            let mut run = Run::omitting(seed, omitted);
            let failing = run.disk.operations() + operation;
            run.disk.fail_at(failing, fault);
            if (0..25).all(|_| run.step().is_ok()) {
                if run.disk.operations() <= failing {
                    break;
                }
                // Only the mark failed, which a writer can do without.
                run.crash()?;
                continue;
            }
            let operations = run.disk.operations();
            let refusal = run.model.clone().append(&run.store);
            ensure(matches!(refusal, Err(Error::Halted(_) | Error::Closed)), "not halted")?;
            run.store.close()?;
            ensure(run.disk.operations() == operations, "wrote after a failure")?;

            let mut next = Run::recover(run.disk.killed(), &run.model)?;
            // A snapshot that was only in the cache may go, as long as its records stay.
            (next.model.saved, next.model.expired) = (run.model.saved, run.model.expired);
            next.crash()?;
            next.model.saved = next.store.read_back()?.seq;
            next.append(1);
            next.model.save_some(&next.store)?;
            next.crash()?;
        }
    }
    Ok(())
}

/// Kills the writer at every operation. What a reader then shows must survive a power cut.
fn readers_of_the_dead(omitted: Option<Purpose>) -> Verdict {
    for operation in 0..40 {
        let mut run = Run::omitting(operation, omitted);
        let (follower, _) = open(&run.disk, Access::Read)?;
        run.disk.fail_at(run.disk.operations() + operation, Fault::Stop);
        while run.model.append(&run.store).is_ok() {}

        let disk = run.disk.killed();
        let (reader, contents) = open(&disk, Access::Read)?;
        Run::recover(disk.crashed(), &run.model.check(&reader, &contents)?)?;

        run.disk.fail_at(u64::MAX, Fault::Stop);
        let shown = follower.history(Seq(1), usize::MAX)?;
        run.model.answered = shown.last().map_or(Seq(0), Frame::last);
        run.crash()?;
    }
    Ok(())
}

/// Cuts the power, and fails, at every operation of a creation.
fn creations(omitted: Option<Purpose>) -> Verdict {
    for seed in 0..12 {
        let disk = new_disk(seed, omitted);
        disk.record_crashes();
        create(&disk)?;
        Run::recover(disk.crashed(), &Model::new(0))?;
        disk.take_crashes().into_iter().try_for_each(finish_creation)?;

        for operation in 0..disk.operations() {
            let disk = new_disk(seed * 100 + operation, omitted);
            disk.fail_at(operation, if seed % 2 == 0 { Fault::Io } else { Fault::Stop });
            ensure(create(&disk).is_err(), "a failure went unreported")?;
            finish_creation(disk.killed())?;
        }
    }
    Ok(())
}

fn finish_creation(disk: SimulatedDisk) -> Verdict {
    if let Err(Error::NotFound { .. }) = open(&disk, Access::Read) {
        create(&disk)?;
    }
    let mut run = Run::recover(disk, &Model::new(0))?;
    run.append(1);
    run.crash().map(drop)
}

#[test]
fn a_power_cut_loses_nothing_that_was_answered() {
    power_cuts(None).unwrap();
}

#[test]
fn a_failure_halts_the_writer_and_loses_nothing() {
    failures(None).unwrap();
}

#[test]
fn a_reader_shows_only_what_is_durable() {
    readers_of_the_dead(None).unwrap();
}

#[test]
fn creation_is_whole_or_can_be_tried_again() {
    creations(None).unwrap();
}

#[test]
fn leaving_out_any_kind_of_sync_is_noticed() {
    use Purpose::*;
    for purpose in [Frame, SegmentHeader, SegmentName, Seal, Snapshot] {
        assert!(power_cuts(Some(purpose)).is_err(), "{purpose:?}");
    }
    for purpose in [Parent, Draft, Creation, InheritedNames] {
        assert!(creations(Some(purpose)).is_err(), "{purpose:?}");
    }
    assert!(failures(Some(InheritedEntry)).is_err());
    assert!(readers_of_the_dead(Some(Reader)).is_err());
}
