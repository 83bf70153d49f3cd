//! Each way of making room by itself, on diaries that are small enough to draw. The tests of
//! `tests/it/oracle` compare whole decisions with an exhaustive search.

use super::chain::{self, Chain};
use super::exact::{self, Extent, Memory, Verdict};
use super::neighbourhood::Neighbourhood;
use super::problem::Problem;
use super::track::{Track, Usage};
use super::*;
use crate::Scheduler;
use crate::model::{Booking, Seat, Settings, Window};
use crate::schedule::{Delta, Demand, ScanLimit, Status, Update, View};

/// Some seated appointments, and a newcomer who has no free seat.
struct Puzzle(Scheduler);

/// An appointment of `length` slots that sits on `resource` from `start`, and accepts `window`.
fn sitting(
    id: &str,
    resource: &str,
    start: u64,
    length: u64,
    window: std::ops::Range<u64>,
) -> Booking {
    Booking::new(id, window).length(length).seat(Seat::new(resource, start))
}

fn newcomer(window: std::ops::Range<u64>, length: u64) -> Booking {
    Booking::new("new", window).length(length)
}

impl Puzzle {
    fn new(
        resources: usize,
        seated: impl IntoIterator<Item = Booking>,
        newcomer: Booking,
    ) -> Puzzle {
        let mut scheduler = Scheduler::new(Settings::numbered(resources).max_moves(0)).unwrap();
        scheduler.transaction(seated).unwrap();
        assert!(scheduler.submit(newcomer.wait(true)).unwrap().placed.is_none());
        Puzzle(scheduler)
    }

    fn with<T>(&self, steps: Steps, work: impl FnOnce(View<'_>, &Demand, &Budget) -> T) -> T {
        let scan_limit = ScanLimit::new();
        let view = View::new(self.0.schedule(), &scan_limit);
        let (_, entry) = view.schedule.find("new").unwrap();
        work(view, &view.newcomer(&entry.terms), &Budget::new(steps))
    }

    fn solve(&self, limit: MoveLimit, steps: Steps) -> Result<Solution, Failure> {
        self.with(steps, |view, demand, budget| {
            solve(view, demand, limit, budget, &mut DeadEnds::default())
        })
    }

    fn with_problem<T>(&self, work: impl FnOnce(&mut Problem<'_>, &Demand) -> T) -> T {
        self.with(Budget::REQUEST, |view, demand, budget| {
            work(&mut Problem::new(Neighbourhood::new(view, budget), demand), demand)
        })
    }

    fn exact(&self, depth: u32) -> Verdict {
        self.with_problem(|problem, _| {
            exact::search(problem, &mut Memory::default(), depth, Extent::All)
        })
    }

    /// Applies `solution` under the plain rules, and says where everyone whom it seats ends up.
    fn outcome(&self, solution: &Solution) -> Vec<String> {
        let mut schedule = self.0.schedule().clone();
        let (newcomer, _) = schedule.find("new").unwrap();
        let seats = solution.moves.iter().copied().chain([(newcomer, solution.assignment)]);
        let update = |(handle, seat)| {
            Update::new(handle, schedule.entry(handle).unwrap(), Status::Seated(seat))
        };
        let updated: Vec<_> = seats.map(update).collect();
        let describe = |update: &Update| {
            let seat = update.status.assignment().unwrap();
            format!("{} {}@{}", update.id, seat.resource(0).unwrap().index() + 1, seat.start)
        };
        let mut outcome: Vec<_> = updated.iter().map(describe).collect();
        schedule.apply(&Delta { updated, ..Delta::default() }).unwrap();
        outcome.sort();
        outcome
    }
}

/// One resource on which `count` appointments of two slots must each shift by one, for a newcomer at 0.
fn row_of(count: u64) -> Puzzle {
    let seated = (0..count)
        .map(|it| sitting(&format!("{it:02}"), "1", 1 + 2 * it, 2, 1 + 2 * it..4 + 2 * it));
    Puzzle::new(1, seated, newcomer(0..2, 2))
}

#[test]
fn the_chain_is_the_shortest_and_takes_no_steps() {
    let seated = [
        sitting("ana", "1", 1, 1, 1..3),
        sitting("ben", "1", 2, 1, 2..4),
        sitting("cy", "1", 3, 1, 3..9),
    ];
    let puzzle = Puzzle::new(1, seated, newcomer(1..3, 1));
    let found = puzzle.with(Steps(0), |view, demand, _| {
        chain::search(view, demand, MoveLimit::ANY, &mut DeadEnds::default())
    });
    let Chain::Exact(Ok(solution)) = found else { panic!("there is a chain") };
    assert_eq!(puzzle.outcome(&solution), ["ben 1@3", "cy 1@4", "new 1@2"]);
}

#[test]
fn the_exact_search_proves_each_depth_too_few_until_it_finds_the_fewest_moves() {
    let puzzle = row_of(4);
    for depth in 1..4 {
        assert!(matches!(puzzle.exact(depth), Verdict::TooFew), "{depth}");
    }
    let Verdict::Found(solution) = puzzle.exact(4) else { panic!("four moves make room") };
    assert_eq!(puzzle.outcome(&solution), ["00 1@2", "01 1@4", "02 1@6", "03 1@8", "new 1@0"]);
}

#[test]
fn the_exact_search_lets_two_appointments_change_places() {
    let seated = [sitting("a", "1", 1, 2, 1..7), sitting("b", "1", 4, 3, 1..7)];
    let puzzle = Puzzle::new(1, seated, newcomer(4..5, 1));
    assert!(matches!(puzzle.exact(1), Verdict::TooFew));
    let Verdict::Found(solution) = puzzle.exact(2) else { panic!("two moves make room") };
    assert_eq!(puzzle.outcome(&solution), ["a 1@5", "b 1@1", "new 1@4"]);
}

#[test]
fn a_search_that_has_tried_everything_proves_that_there_is_no_room() {
    // Three slots stay free, but the newcomer leaves no stretch of four for the other.
    let puzzle = Puzzle::new(1, [sitting("a", "1", 0, 4, 0..8)], newcomer(3..5, 2));
    assert!(matches!(puzzle.exact(3), Verdict::Impossible));
    assert_eq!(puzzle.solve(MoveLimit::ANY, Budget::REQUEST).unwrap_err().cause, Cause::Full);
}

#[test]
fn a_client_is_a_track_like_any_resource() {
    let seated = [
        sitting("checkup", "1", 0, 2, 0..4).resources(["1"]).client("pat"),
        sitting("x-ray", "2", 2, 2, 2..6).resources(["2"]).client("pat"),
    ];
    let puzzle = Puzzle::new(2, seated, newcomer(0..2, 2).resources(["1"]));
    let solution = puzzle.solve(MoveLimit::ANY, Budget::REQUEST).unwrap();
    assert_eq!(puzzle.outcome(&solution), ["checkup 1@2", "new 1@0", "x-ray 2@4"]);
}

#[test]
fn of_two_answers_with_equally_many_moves_the_one_that_changes_no_time_wins() {
    let seated = [
        sitting("shifts", "1", 0, 2, 0..9).resources(["1"]),
        sitting("keeps its time", "2", 0, 2, 0..9).resources(["2", "3"]),
    ];
    let puzzle = Puzzle::new(3, seated, newcomer(0..2, 2).resources(["1", "2"]));
    let solution = puzzle.solve(MoveLimit::ANY, Budget::REQUEST).unwrap();
    assert_eq!(puzzle.outcome(&solution), ["keeps its time 3@0", "new 2@0"]);
}

#[test]
fn the_search_looks_beyond_a_long_stay_that_cannot_move() {
    let seated = [
        sitting("long", "1", 0, 9_000_000, 0..9_000_000),
        sitting("x", "1", 9_000_000, 2, 9_000_000..9_000_004),
    ];
    let puzzle = Puzzle::new(1, seated, newcomer(0..9_000_002, 2));
    let solution = puzzle.solve(MoveLimit::ANY, Budget::REQUEST).unwrap();
    assert_eq!(puzzle.outcome(&solution), ["new 1@9000000", "x 1@9000002"]);
}

#[test]
fn free_resources_are_no_room_for_a_client_who_is_busy() {
    let seated = [
        sitting("ward", "2", 0, 1_000, 0..1_000).resources(["2"]).client("pat"),
        sitting("x", "1", 1_000, 2, 1_000..1_004).resources(["1"]),
    ];
    let puzzle = Puzzle::new(2, seated, newcomer(0..1_002, 2).resources(["1"]).client("pat"));
    let solution = puzzle.solve(MoveLimit::ANY, Budget::REQUEST).unwrap();
    assert_eq!(puzzle.outcome(&solution), ["new 1@1000", "x 1@1002"]);
}

#[test]
fn changes_that_are_taken_back_do_not_pile_up_on_a_track() {
    let mut track = Track::new(2, true);
    for start in (0..1_000).rev() {
        track.add(Window::at(start, 5_000), Usage::fixed(1));
        track.add(Window::at(start, 5_000), Usage::fixed(-1));
    }
    assert!(track.usage(Window::ALL).count() < 16);
}

#[test]
fn an_exchange_trades_rooms_and_changes_no_night() {
    let seated = [
        sitting("a", "1", 3, 3, 3..6),
        sitting("b", "2", 5, 2, 5..7),
        sitting("c", "2", 1, 2, 1..3),
    ];
    let puzzle = Puzzle::new(2, seated, newcomer(1..5, 4));
    let solution =
        puzzle.with_problem(|problem, demand| exchange::search(&mut problem.neighbourhood, demand));
    assert_eq!(puzzle.outcome(&solution.unwrap()), ["a 2@3", "b 1@5", "new 1@1"]);
}

#[test]
fn counting_proves_that_eight_slots_hold_only_two_appointments_of_three() {
    let has_proof = |slots| {
        let seated = [sitting("a", "1", 0, 3, 0..slots), sitting("b", "1", 4, 3, 0..slots)];
        let puzzle = Puzzle::new(1, seated, newcomer(0..slots, 3));
        puzzle.with_problem(|problem, demand| {
            counting::prove_full(&mut problem.neighbourhood, demand).is_some()
        })
    };
    assert_eq!((has_proof(8), has_proof(9)), (true, false));
}

#[test]
fn the_repair_finds_a_long_rearrangement_and_respects_the_limit() {
    let puzzle = row_of(12);
    let repair =
        |most_moves| puzzle.with_problem(|problem, _| repair::search(problem, most_moves, 1, 0));
    assert_eq!(puzzle.outcome(&repair(20).unwrap()).len(), 13);
    assert!(repair(11).is_none());
}

#[test]
fn a_failure_says_whether_the_limit_or_the_budget_is_to_blame_and_what_is_proved() {
    let puzzle = row_of(6);
    let limited = puzzle.solve(MoveLimit(3), Budget::REQUEST).unwrap_err();
    assert_eq!((limited.cause, limited.at_least), (Cause::Limit, 4));

    let mut proved = Vec::new();
    for steps in (0..4_000).step_by(20) {
        match puzzle.solve(MoveLimit::ANY, Steps(steps)) {
            Ok(solution) => assert_eq!(puzzle.outcome(&solution).len(), 7),
            Err(failure) => {
                assert!(failure.cause == Cause::Effort && failure.at_least <= 6, "{failure:?}");
                proved.push(failure.at_least);
            }
        }
    }
    assert!(proved.contains(&1) && proved.iter().any(|&moves| moves > 1), "{proved:?}");
    assert!(proved.len() < 200, "no budget was enough");
}
