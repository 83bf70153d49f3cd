//! Theorem 1: with slack every job is seated, at constant cost and with at most one migration.
//!
//! Each stage of the proof is tested at the least slack that it is promised.

use super::adversary::{Adversary, Shape};
use super::*;

const ONE_MACHINE: Shape = Shape { machines: 1, slack: MACHINE_SLACK, aligned: true };
const DELEGATED: Shape = Shape { machines: 3, slack: 6 * MACHINE_SLACK, aligned: true };
const UNALIGNED: Shape = Shape { machines: 3, slack: SLACK, aligned: false };

fn assert_theorem(client: &mut Client) {
    client.check();
    let seen = &client.seen;
    assert!(seen.kept_slack(), "{seen:?}");
    match client.plan.trimmer.trim {
        Trim::Off => assert!(seen.most_moves <= MOVES, "{seen:?}"),
        Trim::Amortized => assert!(seen.moves <= MOVES_AMORTIZED * client.requests as usize),
        Trim::Deamortized => assert!(seen.most_moves <= MOVES_DEAMORTIZED, "{seen:?}"),
    }
}

fn attack(shape: Shape, trim: Trim, cells: usize, check_every: u64, seed: u64) -> Client {
    let mut adversary = Adversary::new(shape, trim, cells, seed);
    adversary.client.check_every = check_every;
    adversary.staircase(false);
    adversary.churn(cells.min(32), 100);
    adversary.aim(cells);
    adversary.churn(cells, 2 * cells);
    adversary.aim(cells);
    adversary.drain();
    adversary.client
}

#[test]
fn holds_at_the_edge_of_the_slack() {
    for &trim in Trim::ALL {
        for shape in [ONE_MACHINE, DELEGATED, UNALIGNED] {
            let slack = if trim == Trim::Deamortized { 2 * shape.slack } else { shape.slack };
            for (cells, check_every) in [(60, 1), (1_500, 1_000)] {
                let mut client = attack(Shape { slack, ..shape }, trim, cells, check_every, 1);
                assert_theorem(&mut client);
                let seen = client.seen;
                assert!(cells == 60 || seen.work.withdrawn > 0, "{shape:?} {trim} {seen:?}");
                assert_eq!(seen.migrations > 0, shape.machines > 1);
                assert_eq!(seen.work.carried > 0, trim != Trim::Off);
            }
        }
    }
}

/// The ragged windows are unaligned, and their aligned parts have just the slack that is needed.
#[test]
fn holds_through_waitlisting_and_displacement() {
    for ragged in [false, true] {
        let mut adversary = Adversary::new(ONE_MACHINE, Trim::Off, 1 << 15, 2);
        adversary.client.check_every = 20_000;
        adversary.staircase(ragged);
        adversary.churn(32, 3_000);
        assert_theorem(&mut adversary.client);

        let Work { waitlisted, withdrawn, displaced, .. } = adversary.client.seen.work;
        let reached = [waitlisted, withdrawn, displaced];
        assert!(reached.iter().all(|&count| count > 0), "{reached:?}");
        assert!(adversary.client.plan.reservations().iter().any(|window| window.waitlisted > 0));
    }
}

/// Even at full slack, two jobs in each of many nested windows can cover a short one.
#[test]
fn holds_when_an_unaligned_job_displaces_a_longer_one() {
    let mut client = Client::new(plan(1, Trim::Off));
    for order in (12..60).flat_map(|order| [order; 2]) {
        client.insert_where(Window::new(0, (1 << order) + 5), |slot| (64..128).contains(&slot));
    }
    client.insert(1..1 + SLACK);
    assert_eq!(client.seen.work.displaced, 1);
    assert_theorem(&mut client);
}

/// MOVE takes an empty slot if it finds one, so only a crowd of longer jobs makes it swap.
#[test]
fn holds_when_move_swaps_with_a_longer_job() {
    let mut rng = Rng::with_seed(9);
    let mut swapped = 0;
    for _ in 0..40 {
        let mut client = Client::new(plan(1, Trim::Off));
        client.check_every = 100;
        let crowd = [(9, 32), (10, 64), (11, 128)].into_iter().chain((12..64).map(|it| (it, 2)));
        for order in crowd.flat_map(|(order, jobs)| vec![order; jobs]) {
            client.insert_where(Window::new(0, 1 << order), |slot| slot < 256);
        }
        let mut short: Vec<JobId> =
            (0..rng.u32(4..=32)).flat_map(|_| client.insert(0..256)).collect();
        rng.shuffle(&mut short);
        for id in short {
            client.delete(id);
        }
        assert_theorem(&mut client);
        swapped += client.seen.work.swapped;
    }
    assert!(swapped > 0);
}

#[test]
#[ignore = "a measurement for docs/paper.md"]
fn smallest_slack() {
    let shapes = [ONE_MACHINE, DELEGATED, Shape { machines: 1, ..UNALIGNED }, UNALIGNED];
    for (trim, shape) in Trim::ALL.iter().flat_map(|&trim| shapes.map(|shape| (trim, shape))) {
        let holds = |slack| {
            let runs = [(60, 1, 1), (60, 1, 2), (500, 50, 3), (4_000, 2_000, 4)];
            runs.into_iter().all(|(cells, check_every, seed)| {
                let client = attack(Shape { slack, ..shape }, trim, cells, check_every, seed);
                client.seen.kept_slack()
            })
        };
        // A slack counts only if the next three hold too, since a power of two can be lucky.
        let mut run = 0;
        let fourth = (1..=SLACK_DEAMORTIZED).find(|&slack| {
            run = if holds(slack) { run + 1 } else { 0 };
            run == 4
        });
        let (Shape { machines, aligned, .. }, slack) = (shape, fourth.unwrap() - 3);
        println!("trim {trim}, {machines} machines, aligned {aligned}: {slack}");
    }
}
