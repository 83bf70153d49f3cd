//! Without slack, jobs are rejected or dropped and every other invariant still holds.

use super::*;

#[test]
fn invariants_hold_after_every_step() {
    for &trim in Trim::ALL {
        let mut rng = Rng::with_seed(5);
        let mut client = Client::new(plan(2, trim));
        let horizon = if trim == Trim::Deamortized { 128 } else { 64 };
        for percent in [90, 50, 10] {
            (0..500).for_each(|_| client.churn(&mut rng, horizon, percent));
        }
        let seen = client.seen;
        assert!(seen.rejected > 0 && seen.starved > 0 && seen.work.pecked > 0, "{trim} {seen:?}");
    }
}

#[test]
fn invariants_hold_when_all_three_levels_are_crowded() {
    for &trim in Trim::ALL {
        let mut rng = Rng::with_seed(6);
        let mut client = Client::new(plan(3, trim));
        client.check_every = 400;
        for percent in [90, 55, 20] {
            (0..6_000).for_each(|_| client.churn(&mut rng, 1_024, percent));
        }
        let Seen { work, rejected, .. } = client.seen;
        assert!(rejected > 0 && work.waitlisted > 0 && work.swapped > 0, "{trim} {work:?}");
    }
}

#[test]
fn a_deletion_that_strands_a_job_drops_enough_to_keep_the_balance() {
    let mut client = Client::new(plan(3, Trim::Off));
    client.check_every = 100;
    // Of the eight intervals of 0..256, only the third and the fourth keep an allowance.
    for slot in (0..64).chain(128..256).flat_map(|slot| [slot; 3]) {
        client.insert(slot..slot + 1).unwrap();
    }
    // A fifth job on a machine would be rejected, so the six are seated while there is more room.
    let early: Vec<_> = (0..96).map(|id| client.delete(JobId(id)).changes()[0]).collect();
    let jobs: Vec<_> = (0..18).map(|_| client.insert(0..256).unwrap()).collect();
    for change in early {
        client.insert(change.before.unwrap().window).unwrap();
    }

    client.delete(jobs[17]);
    client.check();
    // Five jobs have four fulfilled reservations, so no machine can keep more than four.
    assert_eq!(client.seen.dropped, 5);
    let shares: Vec<u64> = client.plan.reservations().iter().map(|window| window.jobs).collect();
    assert_eq!(shares, [4, 4, 4]);
}

#[test]
fn naive_pecking_order_seats_every_feasible_aligned_job() {
    let mut rng = Rng::with_seed(7);
    let mut client = Client::new(Plan::naive(NonZeroU32::MIN));
    client.check_every = 100;
    for _ in 0..2_500 {
        let new = Aligned::around(rng.u64(..1_024), rng.u8(..=10));
        let feasible =
            (new.order..=10).map(|order| Aligned::around(new.from, order)).all(|around| {
                let inside = client.jobs.values().filter(|(it, _)| around.window().covers(*it));
                (inside.count() as u64) < around.span()
            });
        assert_eq!(client.insert(new.window()).is_some(), feasible);
        if rng.u32(..4) == 0 {
            assert_eq!(client.delete(client.any_job(&mut rng).unwrap()).moves(), 0);
        }
    }
    assert!(client.seen.rejected > 0 && (2..=10).contains(&client.seen.most_moves));
    assert_eq!(client.plan.reservations(), []);
}
