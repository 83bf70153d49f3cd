//! With a slack of γ > 1, a booking whose window has s seats moves at most 1 + log_γ(n / s) of the
//! n others.

use reslot::Action;

use super::*;

/// Submits a request, checks the bound, and returns the moves and what the bound allowed.
fn submit(scheduler: &mut Scheduler, request: Request) -> (usize, usize) {
    let Ok(receipt) = scheduler.submit(request.clone()) else { return (0, 0) };
    let moves = receipt.moves.len();
    if moves == 0 {
        return (0, 0);
    }
    let Action::Book(booking) = request.action else { panic!("a cancellation moved someone") };
    let stats = scheduler.stats();
    let slack = stats.slack.unwrap().factor();
    if slack == 1.0 {
        return (0, 0);
    }
    let seats = booking.windows[0].length().0 as f64
        * scheduler.schedule().settings().resources.len() as f64;
    let bound = (1.0 + ((stats.seated - 1) as f64 / seats).log(slack) + 1e-9) as usize;
    assert!(moves <= bound, "{moves} moves, {stats:?}");
    (moves, bound)
}

#[test]
fn random_chains_are_logarithmic() {
    let mut longest = 0;
    for seed in 0..60 {
        let mut rng = Rng::with_seed(seed);
        let (resources, slack) = (rng.usize(1..=3), rng.u64(2..=3));
        let mut scheduler = Scheduler::new(Settings::numbered(resources)).unwrap();
        for request in Cells::new(rng.usize(20..150), resources, slack, rng.bool()).sequence() {
            longest = longest.max(submit(&mut scheduler, request).0);
        }
    }
    assert!(longest >= 2, "{longest}");
}

/// Each ring of seats around slot 0 is filled by appointments whose window is the next ring out,
/// and the rings grow as slowly as the slack allows.
#[test]
fn chains_reach_the_bound() {
    for (resources, slack, rings) in [(1, 2, 11), (3, 2, 8), (2, 3, 6), (1, SLACK, 1)] {
        let mut scheduler = Scheduler::new(Settings::numbered(resources)).unwrap();
        let (mut filled, mut width) = (0, slack);
        for _ in 0..rings {
            let next = slack * (width + 1);
            for seat in filled..width * resources as u64 {
                scheduler.submit(Booking::new(seat.to_string(), 0..next)).unwrap();
            }
            (filled, width) = (width * resources as u64, next);
        }
        let (moves, bound) = submit(&mut scheduler, Booking::new("last", 0..slack).into());
        assert!(scheduler.stats().slack.unwrap().factor() >= slack as f64);
        assert_eq!((moves, bound), (rings, rings));
    }
}
