//! The cost of a request as the diary grows, and under the other policy.

use fastrand::Rng;
use reslot::{Booking, Database, Policy, Request};

use crate::report::{at_most, cost, seconds};
use crate::workload::{BATCH, Churn, settings};
use crate::{Outcome, machine};

const REQUESTS: usize = 1_000_000;

pub fn sizes() -> Outcome {
    let small = churn(100_000)?;
    at_most("times the cost at 100,000", churn(1_000_000)? / small, 2.0);
    Ok(())
}

pub fn huge() -> Outcome {
    churn(10_000_000).map(drop)
}

fn churn(size: usize) -> Outcome<f64> {
    let directory = machine::directory()?;
    let database = Database::create(directory.path(), settings())?;
    let mut churn = Churn::fill(&database, size)?;
    // Enough to take in snapshots, which are rarer in a larger diary.
    let requests = REQUESTS.max(size / 2);
    let total =
        (0..requests / BATCH).map(|_| churn.batch(&database, BATCH)).sum::<Outcome<f64>>()?;
    cost(&format!("95% full with cancellations, {size} appointments"), total, requests);
    Ok(total / requests as f64)
}

pub fn policies() -> Outcome {
    let requests = with_slack(100_000);
    let fewest = under(Policy::FewestMoves, &requests)?;
    at_most(
        "times the cost of fewest-moves",
        under(Policy::Reservations, &requests)? / fewest,
        3.0,
    );
    Ok(())
}

/// Bookings up to `size` and then turnover, with 400 times the room that they need and unaligned
/// windows of 512 to 65,536 slots.
fn with_slack(size: usize) -> Vec<Request> {
    let (mut rng, mut live) = (Rng::with_seed(4), Vec::new());
    let requests = (0..REQUESTS).map(|number| {
        if live.len() == size {
            return Request::cancel(format!("c{}", live.swap_remove(rng.usize(..size))));
        }
        live.push(number);
        let (from, width) = (rng.u64(0..40 * size as u64), 512 << rng.u32(0..7));
        Booking::new(format!("c{number}"), from..from + rng.u64(width..2 * width)).into()
    });
    requests.collect()
}

fn under(policy: Policy, requests: &[Request]) -> Outcome<f64> {
    let directory = machine::directory()?;
    let database = Database::create(directory.path(), settings().policy(policy))?;
    let total = seconds(|| {
        requests.chunks(BATCH).try_for_each(|it| Ok(database.batch(it.to_vec()).map(drop)?))
    })?;
    if database.stats()?.off_plan.unwrap_or(0) > 0 {
        return Err("the plan ran out of slack".into());
    }
    cost(&format!("with slack: {policy}"), total, requests.len());
    Ok(total)
}
