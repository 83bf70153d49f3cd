//! A plan that is replayed, loaded or rolled back decides as the original does.

use super::*;
use crate::reservations::PlanChanges;

fn request(plan: &mut Plan, seed: u64, growing: bool) -> Option<Step> {
    let mut rng = Rng::with_seed(seed);
    let id = JobId(rng.u64(..400));
    if rng.u32(..10) < if growing { 9 } else { 1 } {
        let horizon = if rng.bool() { 64 } else { 1 << 12 };
        plan.insert(id, any_window(&mut rng, horizon)).ok()
    } else {
        Some(plan.delete(id))
    }
}

fn replay(plan: &mut Plan, step: &Step) {
    let jobs: Vec<_> = step.changes().iter().map(|change| (change.job, change.after)).collect();
    let trimming: Vec<_> = step.trimming.iter().map(|&(machine, _, new)| (machine, new)).collect();
    plan.restore(&changes(&jobs, &trimming)).unwrap();
}

/// Loads a copy in pages, in the order of a hash table.
fn load(original: &Plan) -> Plan {
    let mut copy = Plan::new(original.delegation.machines, original.trimmer.trim);
    copy.restore(&changes(&[], &original.trimming().collect::<Vec<_>>())).unwrap();
    let jobs: Vec<_> = original.jobs().map(|(id, job)| (id, Some(job))).collect();
    jobs.chunks(7).for_each(|page| copy.restore(&changes(page, &[])).unwrap());
    copy
}

fn is_rebuilding(plan: &Plan) -> bool {
    plan.jobs().any(|(_, job)| job.track() != plan.trimmer.job(job.machine, job.window).track())
}

#[test]
fn restored_plans_decide_alike() {
    for &trim in Trim::ALL {
        let mut original = plan(2, trim);
        let (mut replayed, mut loaded) = (original.clone(), original.clone());
        let mut loads_in_a_rebuild = 0;
        for seed in 0..3_000 {
            if seed % 20 == 0 {
                loaded = load(&original);
                loaded.check().unwrap();
                loads_in_a_rebuild += usize::from(is_rebuilding(&loaded));
                assert_eq!(state(&replayed), state(&original));
                let ledgers = [&loaded, &original].map(|it| ledger(it.jobs().map(|it| it.1)));
                assert_eq!(ledgers[0], ledgers[1]);
            }
            let growing = seed < 1_000;
            let step = request(&mut original, seed, growing);
            assert_eq!(request(&mut loaded, seed, growing), step);
            assert_eq!(request(&mut replayed, seed, growing), step);
            if let Some(step) = step {
                replayed.revert(&step);
                replay(&mut replayed, &step);
            }
        }
        assert_eq!(loads_in_a_rebuild > 0, trim == Trim::Deamortized);
    }
}

#[test]
fn reverting_every_step_empties_the_plan() {
    for &trim in Trim::ALL {
        let mut plan = plan(2, trim);
        let mut history = Vec::new();
        for seed in 0..600 {
            let before = state(&plan);
            match request(&mut plan, seed, seed < 300) {
                Some(step) => history.push((before, step)),
                None => assert_eq!(state(&plan), before),
            }
        }
        for (before, step) in history.into_iter().rev() {
            plan.revert(&step);
            assert_eq!(state(&plan), before);
        }
        plan.check().unwrap();
        assert_eq!(plan.timetable.blocks().count(), 0);
    }
}

#[test]
fn damaged_states_are_rejected_or_harmless() {
    let mut rng = Rng::with_seed(8);
    for &trim in Trim::ALL {
        let mut good = plan(2, trim);
        (0..100).for_each(|seed| drop(request(&mut good, seed, true)));
        let jobs: Vec<_> = state(&good).0.into_iter().collect();
        let mut rejected = 0;
        for seed in 0..500 {
            let (id, mut job) = jobs[rng.usize(..jobs.len())];
            let (bit, mut trimming) = (1 << (rng.u32(..64) >> rng.u32(..4)), Vec::new());
            match rng.u32(..7) {
                0 => job.window.from.0 ^= bit,
                1 => job.window.to.0 ^= bit,
                2 => job.slot.0 ^= bit,
                3 => job.machine.0 ^= bit as u32,
                4 => job.order ^= bit as u8,
                5 => job.interleaved ^= true,
                _ => {
                    trimming.push((job.machine, Trimming { exponent: bit as u8, odd: rng.bool() }))
                }
            }
            let mut plan = good.clone();
            if plan.restore(&changes(&[(id, Some(job))], &trimming)).is_err() {
                rejected += 1;
                assert_eq!((state(&plan), plan.check()), (state(&good), Ok(())));
            } else {
                plan.check().ok();
                (seed..seed + 30).for_each(|seed| drop(request(&mut plan, seed, seed % 2 == 0)));
            }
        }
        assert!(rejected > 200, "{rejected}");
    }
}

#[test]
fn check_names_the_invariant_that_is_broken() {
    let job = |machine, slot| Job {
        window: Window::new(0, 1 << 20),
        order: 20,
        interleaved: false,
        machine: Machine(machine),
        slot: Slot(slot),
    };
    let fault = |machines, jobs: &[Job]| {
        let mut plan = plan(machines, Trim::Off);
        let jobs: Vec<_> = (0..).zip(jobs).map(|(id, &job)| (JobId(id), Some(job))).collect();
        plan.restore(&changes(&jobs, &[])).and_then(|()| plan.check()).unwrap_err().to_string()
    };
    assert!(fault(1, &[job(0, 5), job(0, 5)]).contains("a slot that is taken"));
    assert!(fault(2, &[job(1, 5)]).contains("not balanced"));
    assert!(fault(1, &[job(0, 9_000), job(0, 9_001)]).contains("without a fulfilled reservation"));

    let mut plan = plan(1, Trim::Off);
    plan.restore(&changes(&[(JobId(0), Some(job(0, 5)))], &[])).unwrap();
    plan.timetable.reserve(&job(0, 5));
    assert!(plan.check().unwrap_err().to_string().contains("do not add up"));
}

fn changes(jobs: &[(JobId, Option<Job>)], trimming: &[(Machine, Trimming)]) -> PlanChanges {
    PlanChanges { jobs: jobs.to_vec(), trimming: trimming.to_vec() }
}
