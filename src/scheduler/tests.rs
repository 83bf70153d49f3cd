//! Counts the steps that requests take, and spoils them one by one.

use std::cell::Cell;

use super::Scheduler;
use super::decision::Decision;
use crate::model::{
    Adjustment, Answer, Booking, Choose, Policy, Reason, Request, Reschedule, Seq, Settings,
};
use crate::schedule::{Delta, Handle, ScanLimit, Vacancies, View};
use crate::solver::Budget;

/// The answer to a request, and the steps that it took.
fn counted(scheduler: &mut Scheduler, request: impl Into<Request>) -> (Answer, u64) {
    let (request, budget) = (request.into(), Budget::new(Budget::REQUEST));
    let mut decision = Decision::new(&mut scheduler.schedule, None, &budget);
    let answer = decision.decide(&request);
    let answer = answer.map(|()| decision.log.sum.receipt(&request, decision.schedule.catalog()));
    (answer, Budget::REQUEST.0 - budget.left().0)
}

/// Bookings of 2 to 4 slots, each on three of the first ten resources, a quarter more than fit.
fn bookings(slots: u64) -> impl Iterator<Item = Booking> {
    let mut random = fastrand::Rng::with_seed(slots);
    (0..slots * 4).map(move |number| {
        let (length, from) = (random.u64(2..=4), random.u64(..slots - 12));
        let resources = random.choose_multiple((1..=10).map(|name: u8| name.to_string()), 3);
        Booking::new(number.to_string(), from..from + 12).length(length).resources(resources)
    })
}

/// A diary with more long appointments on its waiting list than one budget can search for.
fn overbooked() -> Scheduler {
    let mut scheduler = Scheduler::new(Settings::numbered(10).max_moves(0)).unwrap();
    for booking in bookings(80) {
        scheduler.submit(booking.wait(true)).unwrap();
    }
    scheduler.submit(Adjustment::new().max_moves(None)).unwrap();
    assert!(scheduler.schedule.waiting().len() > 50);
    scheduler
}

/// Who is marked as skipped, and since when.
fn marks(scheduler: &Scheduler) -> Vec<(Seq, String)> {
    let entries = scheduler.schedule.entries().map(|(_, entry)| entry);
    entries
        .filter_map(|entry| Some((entry.status.wait()?.skipped?, entry.id.to_string())))
        .collect()
}

#[test]
fn a_request_that_frees_nothing_and_loosens_nothing_tries_nobody() {
    let mut scheduler = overbooked();
    let seated = scheduler.schedule.list(40..41).swap_remove(0).id;
    let waiting = scheduler.schedule.waiting().swap_remove(0).id;
    let requests: [Request; _] = [
        Reschedule::new(&seated).note("by the window").into(),
        Reschedule::new(&waiting).note("will call back").into(),
        Request::pin(&seated),
        Adjustment::new().retention(10).into(),
        Request::advance(1),
        Request::purge(1),
    ];
    for request in requests {
        let (answer, steps) = counted(&mut scheduler, request.clone());
        assert_eq!((answer.is_ok(), steps), (true, 0), "{request:?}");
    }
    assert!(counted(&mut scheduler, Request::unpin(&seated)).1 > 0);
}

#[test]
fn whoever_fits_a_freed_seat_gets_it_however_many_searches_come_first() {
    let mut scheduler = overbooked();
    let mut promoted = 0;
    for appointment in scheduler.schedule.list(..).into_iter().step_by(40) {
        promoted += scheduler.submit(Request::cancel(appointment.id)).unwrap().promoted.len();
        assert_ne!(marks(&scheduler), [], "the budget has reached everyone");
        let scan_limit = ScanLimit::new();
        let view = View::new(&scheduler.schedule, &scan_limit);
        for (_, entry) in
            scheduler.schedule.entries().filter(|(_, entry)| entry.assignment().is_none())
        {
            assert_eq!(Vacancies::new(view, &view.newcomer(&entry.terms)).preferred(), None);
        }
    }
    assert!(promoted > 0);
}

#[test]
fn those_whom_the_budget_skipped_are_searched_for_first_next_time() {
    let mut scheduler = overbooked();
    let mut oldest = marks(&scheduler);
    assert!(!oldest.is_empty());
    for _ in 0..oldest.len().div_ceil((Budget::WAITING_LIST.0 / Budget::LEAST_SHARE.0) as usize) {
        scheduler.submit(Request::reopen(crate::Resources::All, ..)).unwrap();
    }
    let now = marks(&scheduler);
    oldest.retain(|mark| now.contains(mark));
    assert_eq!(oldest, []);
    scheduler.check().unwrap();
}

#[test]
fn resources_that_nobody_involved_can_use_change_neither_the_steps_nor_the_answer() {
    let [without, with] = [0, 300].map(|unusable| {
        let mut scheduler = Scheduler::new(Settings::numbered(10)).unwrap();
        // One spare resource in both, so that the ten are never all that there is.
        for name in (0..=unusable).map(|number| format!("other {number}")) {
            scheduler.submit(Request::add_resource(&name)).unwrap();
            for slot in 0..24 {
                scheduler
                    .submit(Booking::new(format!("{name} {slot}"), 0..24).resources([&name]))
                    .unwrap();
            }
        }
        let outcome = |booking| {
            let (answer, steps) = counted(&mut scheduler, booking);
            (answer.map(|receipt| (receipt.placed, receipt.moves)), steps)
        };
        bookings(24).take(80).map(outcome).collect::<Vec<_>>()
    });
    assert!(without.iter().any(|(answer, steps)| answer.is_err() && *steps > 1_000));
    assert_eq!(without, with);
}

#[test]
fn a_refusal_under_a_limit_of_no_moves_takes_a_part_of_the_budget() {
    let (mut scheduler, mut reasons) = (overbooked(), Vec::new());
    // Each of these searches for some who wait, until no easy room is left.
    for _ in 0..20 {
        scheduler.submit(Request::reopen(crate::Resources::All, ..)).unwrap();
    }
    for booking in bookings(80).take(40) {
        let booking = Booking { id: "new".into(), ..booking.max_moves(0) };
        if let (Err(refusal), steps) = counted(&mut scheduler.clone(), booking) {
            assert!(steps <= Budget::REQUEST.0 / 8 + 1, "{steps}");
            reasons.push(refusal.reason);
        }
    }
    assert!(reasons.contains(&Reason::GaveUp));
}

#[test]
fn a_window_that_is_given_a_thousand_times_costs_what_one_does() {
    let scheduler = overbooked();
    let [once, often] = [1, 1_000].map(|times| {
        let windows: crate::Windows = std::iter::repeat_n(30..42, times).collect();
        counted(&mut scheduler.clone(), Booking::new("new", windows).length(4))
    });
    assert!(once.1 > 1_000);
    assert_eq!(once, often);
}

#[test]
fn a_waiter_watches_only_the_resources_that_could_help() {
    let watched = |sitter_accepts: &[&str]| {
        let mut scheduler = Scheduler::new(Settings::new(["ana", "ben", "cleo"])).unwrap();
        let booking = |id, only: &[&str]| Booking::new(id, 0..3).length(3).resources(only);
        scheduler.submit(booking("b", &["ben"])).unwrap();
        scheduler.submit(booking("a", sitter_accepts)).unwrap();
        scheduler.submit(booking("w", &["ana"]).wait(true)).unwrap();
        let (_, waiter) = scheduler.schedule().find("w").unwrap();
        waiter.status.wait().unwrap().watch.resources.len()
    };
    assert_eq!((watched(&["ana"]), watched(&["ana", "ben"])), (1, 2));
}

thread_local! {
    /// How many steps succeed before one is spoilt.
    static STEPS_BEFORE_DEFECT: Cell<Option<usize>> = const { Cell::new(None) };
}

/// Stands in for a defect: when its turn has come, makes `step` name an appointment that is missing.
pub(super) fn sabotage(step: &mut Delta) {
    let left = STEPS_BEFORE_DEFECT.get();
    STEPS_BEFORE_DEFECT.set(left.and_then(|left| left.checked_sub(1)));
    if left == Some(0) {
        step.purged.push(Handle(u32::MAX));
    }
}

#[test]
fn a_defect_in_any_step_is_reported_and_leaves_nothing_applied() {
    for policy in [Policy::FewestMoves, Policy::Reservations] {
        let mut clinic = Scheduler::new(Settings::new(["ana", "ben"]).policy(policy)).unwrap();
        let bookings = [
            Booking::new("flexible", 1..4).resources(["ana"]),
            Booking::new("on ben", 1..2).resources(["ben"]),
            Booking::new("waits", 1..2).resources(["ben"]).wait(true),
            Booking::new("held", 5..6).resources(["ana"]).hold(1),
            Booking::new("waits for the hold", 5..6).resources(["ana"]).wait(true),
            Booking::new("plain", 8..16),
        ];
        clinic.transaction(bookings).unwrap();
        let requests: [Request; _] = [
            Booking::new("new", 1..2).resources(["ana"]).wait(true).into(),
            Booking::new("weekly", 20..22).repeat("INTERVAL=7;COUNT=3").may_skip(2).into(),
            Reschedule::new("on ben").windows(3..4).into(),
            Request::cancel("on ben"),
            Request::cancel("plain"),
            Request::pin("waits"),
            Request::close("ana", 0..12),
            Request::retire_resource("ben"),
            Request::advance(1),
        ];
        for request in requests {
            let mut defects = 0;
            loop {
                let mut copy = clinic.clone();
                STEPS_BEFORE_DEFECT.set(Some(defects));
                let answer = copy.submit(request.clone());
                if STEPS_BEFORE_DEFECT.take().is_some() {
                    // The steps that the paper's plan proposes may be rejected, and are not spoilt.
                    let was_spoilt = defects > 0 || policy == Policy::Reservations;
                    assert!(answer.is_ok() && was_spoilt, "{request:?}");
                    break;
                }
                assert_eq!(answer.unwrap_err().reason, Reason::Defect, "{request:?}");
                assert!(
                    copy.schedule.is_same_as(&clinic.schedule),
                    "step {defects} of {request:?}"
                );
                copy.check().unwrap();
                defects += 1;
            }
        }
    }
}

#[test]
fn the_short_path_answers_as_a_decision_would() {
    let mut random = fastrand::Rng::with_seed(1);
    for choose in [Choose::First, Choose::LeastBusy] {
        let settings = Settings::numbered(4).choose(choose).lead(2).horizon(150);
        let mut short = Scheduler::new(settings).unwrap();
        short.submit(Request::set_capacity("4", 3)).unwrap();
        let mut long = short.clone();
        let mut seated = 0;
        for _ in 0..400 {
            let from = random.u64(..160);
            // Some of these are mistakes: an id that is in use, an empty window or an unknown resource.
            let mut booking =
                Booking::new(random.u32(..900).to_string(), from..from + random.u64(..12))
                    .length(random.u64(1..4))
                    .after(random.u64(..2))
                    .client(random.u8(..30).to_string())
                    .urgent(random.bool());
            if random.bool() {
                booking = booking.resource(random.u8(1..=5).to_string()).places(random.u32(1..=2));
            }
            let request = Request::from(booking);
            let delta = long.decide_in_steps(&request, None, ScanLimit::new());
            let expected = delta.map(|delta| delta.receipt(&request, long.schedule.catalog()));
            seated += usize::from(expected.is_ok());
            assert_eq!(short.submit(request), expected);
        }
        assert!(
            short.schedule.is_same_as(&long.schedule) && (80..320).contains(&seated),
            "{seated}"
        );
    }
}
