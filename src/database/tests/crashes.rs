//! Power cuts and failures at every operation, and proof that every kind of sync is needed.

use std::collections::HashSet;

use super::*;
use crate::{Op, Request};

fn disk_omitting(seed: u64, omitted: Option<Purpose>) -> SimulatedDisk {
    let disk = SimulatedDisk::new(seed);
    if let Some(purpose) = omitted {
        disk.omit(purpose);
    }
    disk
}

/// What a simulation has been through.
#[derive(Default)]
struct Tally {
    /// Crashed disks that were recovered and compared with the model.
    points: usize,
    /// Those among them that were cut off during a recovery, or in the steps after one.
    repeated: usize,
    torn: usize,
    committed: HashSet<Op>,
}

impl Tally {
    /// Runs one workload after another until there have been `points` power cuts.
    fn simulate(points: usize, omitted: Option<Purpose>) -> Verdict<Tally> {
        let mut tally = Tally::default();
        for seed in 0.. {
            let mut run = Run::start(disk_omitting(seed, omitted), seed)?;
            run.disk.record_crashes();
            tally.cut(&mut run, 70, 0).map_err(|fault| format!("seed {seed}: {fault}"))?;
            tally.committed.extend(run.model.log.iter().map(|(request, _)| request.op()));
            if tally.points >= points {
                break;
            }
        }
        Ok(tally)
    }

    /// Cuts the power after every operation of some steps. Now and then it goes on from a cut,
    /// and does the same to that recovery and to the steps after it.
    fn cut(&mut self, run: &mut Run, steps: usize, depth: usize) -> Verdict {
        for _ in 0..steps {
            let before = run.model.clone();
            run.step()?;
            let allowed = [&before, &run.model];
            for disk in run.disk.take_crashes() {
                let goes_on = depth < 2 && run.workload.random.u8(..16) == 0;
                if goes_on {
                    disk.record_crashes();
                }
                let mut next = self.recover(run, disk, &allowed, depth)?;
                for disk in next.disk.take_crashes() {
                    self.recover(run, disk, &allowed, depth + 1)?;
                }
                if goes_on {
                    self.cut(&mut next, 2, depth + 1)?;
                }
            }
            // The call has been answered now, so the state before it will no longer do.
            self.recover(run, run.disk.crashed(), &[&run.model], depth)?;
        }
        Ok(())
    }

    fn recover(
        &mut self,
        run: &Run,
        disk: SimulatedDisk,
        allowed: &[&Model],
        depth: usize,
    ) -> Verdict<Run> {
        let next = run.recover(disk, allowed)?;
        self.points += 1;
        self.repeated += usize::from(depth > 0);
        self.torn += usize::from(next.database.recovery().torn_bytes > 0);
        Ok(next)
    }
}

/// Fails every operation of a workload in every way.
fn failures(omitted: Option<Purpose>) -> Verdict {
    for (seed, fault) in [(3, Fault::Stop), (4, Fault::Io), (2, Fault::Full)] {
        for operation in 0.. {
            let mut run = Run::start(disk_omitting(operation, omitted), seed)?;
            let failing = run.disk.operations() + operation;
            run.disk.fail_at(failing, fault);
            let failure = (0..26).find_map(|_| {
                let before = run.model.clone();
                run.step().err().map(|error| (before, error))
            });
            let Some((before, error)) = failure else {
                if run.disk.operations() > failing {
                    // Only the mark failed, which a writer can do without.
                    run.crash()?;
                    continue;
                }
                assert!(operation > 40, "only {operation} operations");
                break;
            };
            assert_halted(&run, &before);
            let is_unknown = matches!(error, Error::OutcomeUnknown(_));
            let allowed = [&before, if is_unknown { &run.model } else { &before }];
            run.recover(run.disk.crashed(), &allowed)?;

            // What the next process finds in the cache and shows must survive a power cut.
            if fault == Fault::Stop {
                let disk = run.disk.killed();
                let reader = options(&disk).read_only(true).open(PATH)?;
                run.recover(disk.crashed(), &[identify(&reader, &allowed)?])?;
            }
            let mut next = run.recover(run.disk.killed(), &allowed)?;
            next.crash()?;
            next.model.send(&next.database, &next.workload.call())?;
            next.crash()?;
        }
    }
    Ok(())
}

/// After a failure a handle shows what was answered, and writes nothing more.
fn assert_halted(run: &Run, answered: &Model) {
    let (database, operations) = (&run.database, run.disk.operations());
    match database.submit(Request::purge(0)) {
        Err(Error::Closed) => return,
        Err(Error::Halted(_)) => answered.check(database).unwrap(),
        other => panic!("{other:?}"),
    }
    assert!(matches!(database.snapshot(), Err(Error::Halted(_))));
    let _ = database.clone().close();
    assert_eq!(run.disk.operations(), operations);
}

/// Cuts the power, and kills the process, at every operation of a creation.
fn creations(omitted: Option<Purpose>) -> Verdict {
    let resume = |disk, seed| {
        let mut run = Run::start(disk, seed)?;
        while run.model.log.is_empty() {
            run.model.send(&run.database, &run.workload.call())?;
        }
        run.crash().map(drop)
    };
    for seed in 0..6 {
        let (disk, settings) = (disk_omitting(seed, omitted), Workload::new(seed).settings);
        disk.record_crashes();
        options(&disk).create(PATH, settings.clone())?;
        disk.take_crashes().into_iter().try_for_each(|crashed| resume(crashed, seed))?;
        for operation in 0..disk.operations() {
            let disk = disk_omitting(seed * 100 + operation, omitted);
            disk.fail_at(operation, Fault::Stop);
            assert!(options(&disk).create(PATH, settings.clone()).is_err());
            resume(disk.killed(), seed)?;
        }
    }
    Ok(())
}

/// Cuts the power at every operation of a backup, which is then whole or not there.
fn backups(omitted: Option<Purpose>) -> Verdict {
    for seed in 0..6 {
        let mut run = Run::start(disk_omitting(seed, omitted), seed)?;
        (0..20).try_for_each(|_| run.step())?;
        run.disk.record_crashes();
        run.database.backup("/data/copy")?;
        for disk in run.disk.take_crashes() {
            match options(&disk).open("/data/copy") {
                Err(Error::NotFound { .. }) => {}
                copy => run.model.check(&copy?)?,
            }
        }
        run.model.check(&options(&run.disk.crashed()).open("/data/copy")?)?;
    }
    Ok(())
}

#[test]
fn ten_thousand_power_cuts_lose_nothing() {
    let Tally { points, repeated, torn, committed } = Tally::simulate(10_000, None).unwrap();
    assert!(points >= 10_000 && repeated >= 1_000 && torn >= 20, "{points}, {repeated}, {torn}");
    let is_available = |op: &&Op| **op != Op::SetHours || cfg!(feature = "calendar");
    assert_eq!(committed, Op::ALL.iter().filter(is_available).copied().collect());
}

#[test]
#[ignore = "takes minutes"]
fn a_million_power_cuts_lose_nothing() {
    let Tally { points, repeated, torn, .. } = Tally::simulate(1_000_000, None).unwrap();
    println!("{points} power cuts: {repeated} after an earlier one, {torn} with a torn frame");
}

#[test]
fn a_failed_write_halts_the_handle_and_loses_nothing() {
    failures(None).unwrap();
}

#[test]
fn an_interrupted_creation_can_be_tried_again() {
    creations(None).unwrap();
}

#[test]
fn an_interrupted_backup_is_whole_or_absent() {
    backups(None).unwrap();
}

#[test]
fn leaving_out_any_sync_fails_the_simulation() {
    type Scenario = fn(Option<Purpose>) -> Verdict;
    let power_cuts: Scenario = |omitted| Tally::simulate(10_000, omitted).map(drop);
    let needed: [(Scenario, &[Purpose]); 5] = [
        (power_cuts, &[Purpose::Frame, Purpose::Seal, Purpose::Snapshot]),
        (power_cuts, &[Purpose::SegmentHeader, Purpose::SegmentName]),
        (creations, &[Purpose::Parent, Purpose::Draft, Purpose::InheritedNames]),
        (backups, &[Purpose::Creation]),
        (failures, &[Purpose::InheritedEntry, Purpose::Reader]),
    ];
    for (scenario, purposes) in needed {
        for &purpose in purposes {
            assert!(scenario(Some(purpose)).is_err(), "{purpose:?} was not missed");
        }
    }
}
