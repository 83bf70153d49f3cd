//! Fulfilment against an oracle that writes out every reservation, and history independence.

use super::*;

const HORIZON: u64 = 1 << 11;

/// The windows that one interval has reservations from, one entry for each, shortest first, and
/// how many of them it fulfils.
fn oracle(jobs: &[Job], interval: Window, longest: u32) -> (Vec<Window>, usize) {
    let width = interval.length().0;
    let mut queue = Vec::new();
    for order in width.ilog2() + 1..=longest {
        let window = Window::at(interval.from.0 / (1 << order) * (1 << order), 1 << order);
        let own = jobs.iter().filter(|job| job.trimmed() == window).count();
        let dealt = (window.from.0..window.to.0).step_by(width as usize).cycle().take(2 * own);
        queue.push(window);
        queue.extend(dealt.filter(|&from| from == interval.from.0).map(|_| window));
    }
    let lower = |job: &&Job| interval.contains(job.slot) && job.trimmed().length().0 <= width;
    let allowance = width as usize - jobs.iter().filter(lower).count();
    (queue, allowance)
}

/// Returns how many reservations are waitlisted.
fn compare(plan: &Plan, machine: Machine) -> u64 {
    let jobs: Vec<Job> = plan.jobs().map(|it| it.1).filter(|job| job.machine == machine).collect();
    let mut totals = BTreeMap::<Window, (u64, u64)>::new();
    for (level, width, longest) in [(Level::One, 32, 8), (Level::Two, 256, 63)] {
        for from in (0..2 * HORIZON).step_by(width) {
            let (queue, allowance) = oracle(&jobs, Window::at(from, width as u64), longest);
            let interval = plan.interval(machine, level, Slot(from)).unwrap();
            assert_eq!(interval.allowance.size(), allowance as u64);
            for it in interval.reservations {
                let count = |limit| queue.iter().take(limit).filter(|&&w| w == it.window).count();
                let expected = (count(usize::MAX) as u64, count(allowance) as u64);
                assert_eq!((it.total, it.fulfilled), expected);
                let total = totals.entry(it.window).or_default();
                *total = (total.0 + it.total, total.1 + it.fulfilled);
            }
        }
    }
    let windows = plan.reservations().into_iter().filter(|it| it.machine == machine);
    let windows = windows.inspect(|it| assert_eq!((it.total, it.fulfilled), totals[&it.window]));
    windows.map(|it| it.waitlisted).sum()
}

#[test]
fn fulfilment_matches_the_oracle_from_empty_to_overfull() {
    let mut rng = Rng::with_seed(3);
    let mut client = Client::new(plan(2, Trim::Off));
    client.check_every = 500;
    let mut waitlisted = 0;
    for _ in 0..16 {
        (0..500).for_each(|_| client.churn(&mut rng, HORIZON, 80));
        waitlisted += compare(&client.plan, Machine(0)) + compare(&client.plan, Machine(1));
    }
    assert!(waitlisted > 0 && client.seen.rejected > 0);
}

/// Level-1 jobs may sit in any of their intervals, but all lie in one interval of level 2.
#[test]
fn fulfilment_is_history_independent() {
    let mut rng = Rng::with_seed(4);
    let mut windows: Vec<Window> = (0..1 << 14)
        .map(|cell: u64| match cell {
            ..32 => Aligned::around(8 * cell, rng.u8(3..=8)).window(),
            _ => Window::new(0, (8 * cell + 8).next_power_of_two()),
        })
        .collect();
    let mut reach = || {
        rng.shuffle(&mut windows);
        let mut plan = plan(1, Trim::Off);
        for (id, &window) in (0..).zip(&windows) {
            plan.insert(JobId(u64::MAX), any_window(&mut rng, 1 << 17)).ok();
            plan.delete(JobId(u64::MAX));
            plan.insert(JobId(id), window).unwrap();
        }
        let sizes: Vec<_> = plan.allowances().iter().map(|it| (it.interval, it.size())).collect();
        let seats: BTreeSet<Slot> = plan.jobs().map(|(_, job)| job.slot).collect();
        (plan.reservations(), sizes, seats)
    };
    let (first, second) = (reach(), reach());
    assert!(first.0.iter().any(|window| window.waitlisted > 0));
    assert_eq!((first.0, first.1), (second.0, second.1));
    assert_ne!(first.2, second.2);
}

#[test]
fn alignment_keeps_the_first_of_the_largest_aligned_windows() {
    for base in [0, u64::MAX - 127] {
        for (from, to) in (0..128).flat_map(|from| (0..128).map(move |to| (from, to))) {
            let window = Window::new(base + from, base + to);
            let all = (0..7).rev().flat_map(|order| Aligned { from: base, order: 7 }.parts(order));
            let expected = all
                .into_iter()
                .find(|it| window.contains(Slot(it.from)) && window.contains(Slot(it.last())));
            assert_eq!(Aligned::inside(window), expected);
            assert!(expected.is_none_or(|it| 4 * it.span() > window.length().0));
        }
    }
}
