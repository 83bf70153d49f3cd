//! What a comparison counts, and what it declines to.

use reslot::Reschedule;
use reslot::comparison::{Contender, Tally, compare};

use super::*;

fn tally(contender: Contender, resources: usize, requests: &[Request]) -> Tally {
    contender.run(&Settings::numbered(resources), requests).unwrap().unwrap()
}

fn book(id: &str, window: std::ops::Range<u64>) -> Request {
    Booking::new(id, window).into()
}

#[test]
fn the_exact_contenders_refuse_alike() {
    let mut rng = Rng::with_seed(1);
    let requests = (0..1_500).map(|number| match rng.u64(..200) {
        from if number % 5 > 0 => book(&number.to_string(), from..from + rng.u64(1..20)),
        _ => Request::cancel(rng.u32(..=number).to_string()),
    });
    let requests: Vec<_> = requests.collect();
    let outcomes = compare(&Settings::numbered(4), &requests).unwrap();
    let tallies: Vec<_> = outcomes.into_iter().map(|(_, outcome)| outcome.unwrap()).collect();
    let [fewest, reservations, alone, naive, deadlines, never] = tallies[..] else { panic!() };

    assert!(fewest.refused > 0);
    assert_eq!([reservations.refused, deadlines.refused], [fewest.refused; 2]);
    assert!([alone, naive, never].iter().all(|it| it.refused > fewest.refused));
    assert!(never.moves == 0 && fewest.moves < deadlines.moves);

    let mut scheduler = Scheduler::new(Settings::numbered(4)).unwrap();
    let moves: Vec<_> =
        requests.into_iter().flat_map(|it| scheduler.submit(it)).map(|it| it.moves).collect();
    let migrations = moves.iter().flatten().filter(|it| it.from.resource != it.to.resource);
    assert_eq!(fewest.moves, moves.iter().flatten().count() as u64);
    assert_eq!(fewest.worst_moves, moves.iter().map(Vec::len).max().unwrap() as u64);
    assert_eq!(fewest.migrations, migrations.count() as u64);
}

#[test]
fn only_refused_bookings_are_refusals() {
    let requests = [
        book("a", 0..1).key("first"),
        book("a", 0..1).key("first"),
        book("key reused", 4..5).key("first"),
        book("full", 0..1),
        Request::cancel("full"),
        book("a", 2..3),
        book("empty", 3..3),
        Request::cancel("a"),
        book("a", 0..1),
    ];
    for &contender in Contender::ALL {
        assert_eq!(tally(contender, 1, &requests).refused, 4, "{contender}");
    }
}

#[test]
fn nobody_rearranges_the_past() {
    let requests = [
        book("begun", 0..2),
        Request::advance(1),
        Request::advance(0),
        book("passed", 0..1),
        Request::cancel("begun"),
        book("present", 0..2),
        book("no room left", 0..2),
    ];
    for &contender in Contender::ALL {
        let tally = tally(contender, 1, &requests);
        assert_eq!((tally.refused, tally.moves), (2, 0), "{contender}");
    }
    // Keeping the machines balanced would move "b", which has begun.
    let requests = [book("a", 0..1), book("b", 0..1), Request::advance(1), Request::cancel("a")];
    let outcome = Contender::ReservationsAlone.run(&Settings::numbered(2), &requests).unwrap();
    assert_eq!(outcome.unwrap_err().index, Some(3));
}

#[test]
fn a_baseline_names_what_it_cannot_model() {
    let booking = || Booking::new("b", 0..9);
    let cases = [
        (booking().length(2).into(), "lengths"),
        (booking().or(20..30).into(), "several windows"),
        (booking().pinned(true).into(), "pins"),
        (booking().resources(["1"]).into(), "named resources"),
        (booking().wait(true).into(), "a waiting list"),
        (booking().max_moves(1).into(), "a limit on moves"),
        (Request::close(["1"], 0..1), "closures"),
        (Reschedule::new("a").windows(5..6).into(), "reschedules"),
    ];
    for (request, what) in cases {
        let outcomes = compare(&Settings::numbered(2), &[book("a", 0..9), request]).unwrap();
        let failures = outcomes.iter().filter_map(|(_, outcome)| outcome.err());
        let failures: Vec<_> = failures.map(|it| it.to_string()).collect();
        assert_eq!(failures, vec![format!("cannot model {what} (request 2)"); 3]);
    }
    let outcome = Contender::EarliestDeadlineFirst.run(&Settings::numbered(1).notice(1), &[]);
    assert_eq!(outcome.unwrap().unwrap_err().to_string(), "cannot model a notice period");
}

#[test]
fn never_moving_hides_no_cost() {
    let requests = [
        book("a", 0..2),
        Booking::new("waits", 0..1).max_moves(5).wait(true).into(),
        book("b", 4..6),
        book("c", 8..9),
        Reschedule::new("c").windows(4..5).max_moves(5).into(),
    ];
    let figures = |it: Tally| (it.refused, it.refused_reschedules, it.unseated, it.moves);
    assert_eq!(figures(tally(Contender::NeverMove, 1, &requests)), (0, 1, 1, 0));
    assert_eq!(figures(tally(Contender::FewestMoves, 1, &requests)), (0, 0, 0, 2));
}
