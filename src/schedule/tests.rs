//! The fast form of the rules against their plain statement, and the all-or-nothing of a delta.

use fastrand::Rng;

use super::*;
use crate::Scheduler;
use crate::model::{Booking, CalendarSettings, Clock, Request, Settings, Slot, Window};

const NAMES: [&str; 5] = ["1", "2", "3", "4", "5"];

/// The slots in use, counted from the first. They cross several pages.
const SPAN: u64 = 200;

/// A schedule with every kind of obstacle and of claim. Those who find no free seat are waiting.
fn crowded(random: &mut Rng, has_calendar: bool) -> (Scheduler, Window) {
    let mut settings = Settings::numbered(NAMES.len()).max_moves(0);
    if has_calendar {
        settings =
            settings.calendar(CalendarSettings::new("UTC", "1h").unwrap().clock(Clock::Manual));
    }
    let mut scheduler = Scheduler::new(settings).unwrap();
    let first = if has_calendar { 480_000 } else { 0 } + random.u64(..3) * 31;
    let window =
        |random: &mut Rng, widest| Window::at(first + random.u64(..SPAN), random.u64(1..=widest));
    let some = |random: &mut Rng| {
        let count = random.usize(1..=3);
        random.choose_multiple(NAMES, count)
    };
    let mut setup = vec![Request::set_capacity(["5"], 3)];
    for hours in ["06:00-20:00", "00:00-11:00,12:00-24:00"].iter().filter(|_| has_calendar) {
        setup.push(Request::set_hours(some(random), Some(hours.parse().unwrap())));
        setup.push(Request::open(some(random), window(random, 30)));
    }
    setup.extend((0..4).map(|_| Request::close(some(random), window(random, 12))));
    scheduler.transaction(setup).unwrap();

    for number in 0..120 {
        let length = if number % 40 == 0 { random.u64(50..80) } else { random.u64(1..=6) };
        let starts = window(random, 90);
        let mut booking = Booking::new(number.to_string(), starts.from.0..starts.to.0 + length)
            .length(length)
            .resources(some(random))
            .wait(true);
        for _ in 0..2 {
            booking = match random.u8(..8) {
                0 => booking.or(window(random, 20)),
                1 => booking.client(["pat", "sam"][random.usize(..2)]),
                2 => booking.also(some(random)),
                3 => booking.before(random.u64(..3)).after(random.u64(..3)),
                4 => booking.resources(["5"]).places(2),
                5 => booking.step(random.u64(2..5)).offset(1),
                _ => booking,
            };
        }
        // A few are refused, such as one that needs the same resource twice.
        let _ = scheduler.submit(booking);
    }
    (scheduler, Window::at(first, 2 * SPAN))
}

/// Every way to give each claim of `demand` one of its resources at `start`.
fn assignments(demand: &Demand, start: Slot) -> Vec<Assignment> {
    let mut lists = vec![Vec::new()];
    for claim in &demand.claims {
        let extended = |list: Vec<ResourceId>| {
            claim.resources.iter().map(move |it| [&list[..], &[it]].concat())
        };
        lists = lists.into_iter().flat_map(extended).collect();
    }
    lists.iter().map(|list| Assignment::of(start, list).unwrap()).collect()
}

#[test]
fn a_scan_finds_exactly_the_starts_that_the_plain_rules_allow() {
    let mut free_starts = 0;
    for seed in 0..12 {
        let (scheduler, slots) = crowded(&mut Rng::with_seed(seed), seed % 2 == 1);
        let (schedule, scan_limit) = (scheduler.schedule(), ScanLimit::new());
        let view = View::new(schedule, &scan_limit);
        assert!(schedule.len() > 80 && !schedule.waiting().is_empty());
        for (handle, entry) in schedule.entries() {
            let demand =
                view.occupant(handle).map_or_else(|| view.newcomer(&entry.terms), |it| it.demand());
            let is_free = |&start: &Slot| {
                assignments(&demand, start)
                    .into_iter()
                    .any(|seat| view.rules().is_free(&demand, seat))
            };
            let expected: Vec<_> = samples::slots(slots).filter(is_free).collect();
            let vacancies = Vacancies::new(view, &demand);
            let found: Vec<_> = vacancies.all().map(|seat| seat.start).collect();
            assert_eq!(found, expected, "seed {seed}, {demand:?}");
            let last = vacancies.first(Window::ALL, Direction::Backward);
            assert_eq!(
                last.map(|seat| seat.start),
                expected.last().copied(),
                "seed {seed}, {demand:?}"
            );
            free_starts += expected.len();
        }
    }
    assert!(free_starts > 5_000, "{free_starts}");
}

#[test]
fn a_delta_that_breaks_a_rule_midway_changes_nothing() {
    let mut scheduler = Scheduler::new(Settings::numbered(1)).unwrap();
    let booking = |id| Booking::new(id, 0..200).length(2).client("pat");
    scheduler.transaction(["a", "b", "c", "d"].map(booking)).unwrap();
    let mut schedule = scheduler.schedule().clone();
    let moving = |id, start| {
        let (handle, entry) = schedule.find(id).unwrap();
        Update::new(handle, entry, Status::Seated(entry.assignment().unwrap().at(Slot(start))))
    };
    let (purged, _) = schedule.find("d").unwrap();
    let clashing = Delta {
        updated: vec![moving("a", 100), moving("b", 5)],
        purged: vec![purged],
        ..Delta::default()
    };
    let swapping = Delta { updated: vec![moving("a", 2), moving("b", 0)], ..Delta::default() };

    assert!(schedule.apply(&clashing).is_err());
    assert_eq!(schedule.list(..), scheduler.schedule().list(..));
    schedule.check().unwrap();

    schedule.apply(&swapping).unwrap();
    let order: Vec<_> = schedule.list(..).iter().map(|it| it.id.to_string()).collect();
    assert_eq!(order, ["b", "a", "c", "d"]);
}
