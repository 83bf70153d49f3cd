//! Small cases with known answers, and the extremes of size.

use crate::reservations::ledger::{Ledger, WindowRow};
use std::cell::Cell;

use super::*;

#[test]
fn reservations_are_dealt_from_the_left_and_withdrawn_from_the_right() {
    let mut client = Client::new(plan(1, Trim::Off));
    let spread = |client: &Client| {
        let interval = |from| client.plan.interval(Machine(0), Level::One, Slot(from)).unwrap();
        [0, 32, 64, 96].map(|from| interval(from).reservations[1].total)
    };
    assert_eq!(spread(&client), [1, 1, 1, 1]);
    for expected in [[2, 2, 1, 1], [2, 2, 2, 2], [3, 3, 2, 2]] {
        client.insert(0..128);
        assert_eq!(spread(&client), expected);
    }
    client.delete(JobId(0));
    assert_eq!(spread(&client), [2, 2, 2, 2]);
}

#[test]
fn the_ledger_lists_reservations_and_missing_slots() {
    let mut client = Client::new(plan(1, Trim::Off));
    for window in [40..41, 512..1_024, 512..1_024] {
        client.insert(window);
    }
    let Ledger { windows, allowances } = ledger(client.plan.jobs().map(|(_, job)| job));
    let (machine, parity, window) = (Machine(0), Parity::Any, Window::new(512, 1_024));
    assert_eq!(windows, [WindowRow { machine, parity, window, reservations: 6 }]);
    let rows: Vec<_> = allowances.iter().map(|it| (it.interval, &it.missing[..])).collect();
    assert_eq!(rows, [(Window::new(32, 64), &[Slot(40)][..]), (Window::new(0, 256), &[Slot(40)])]);
    assert_eq!(allowances, client.plan.allowances());
}

#[test]
fn a_migrant_takes_the_seat_of_the_deleted_job() {
    let mut client = Client::new(plan(3, Trim::Off));
    let jobs: Vec<JobId> = (0..5).map(|_| client.insert(0..1_024).unwrap()).collect();
    let machines: Vec<u32> = jobs.iter().map(|id| client.jobs[id].1.machine.0).collect();
    assert_eq!(machines, [0, 1, 2, 0, 1]);

    let seat = client.plan.job(jobs[0]);
    assert_eq!(client.delete(jobs[0]).migrations(), 1);
    assert_eq!(client.plan.job(jobs[4]), seat);
    assert_eq!(client.delete(jobs[3]).migrations(), 0);
}

#[test]
fn bad_requests_change_nothing() {
    let mut plan = plan(1, Trim::Off);
    plan.insert(JobId(1), Window::new(7, 8)).unwrap();
    let before = state(&plan);
    assert_eq!(plan.insert(JobId(1), Window::ALL), Err(Rejected::Duplicate));
    assert_eq!(plan.insert(JobId(2), Window::new(9, 3)), Err(Rejected::EmptyWindow));
    assert_eq!(plan.insert(JobId(2), Window::new(7, 8)), Err(Rejected::NoSlack));
    assert_eq!(plan.delete(JobId(2)).changes(), []);
    assert_eq!(state(&plan), before);
}

#[test]
fn the_hint_is_followed_where_it_can_be_and_asked_a_bounded_number_of_times() {
    let mut client = Client::new(plan(1, Trim::Off));
    let open = |slot: u64| (9..17).contains(&(slot % 24));
    for span in [32, 128, 1 << 12, 1 << 60].into_iter().flat_map(|span| [span; 3]) {
        let id = client.insert_where(Window::new(0, span), open).unwrap();
        assert!(open(client.slot(id)));
    }
    let asked = Cell::new(0);
    let never = |_| asked.replace(asked.get() + 1) == u32::MAX;
    assert!(client.insert_where(Window::ALL, never).is_some());
    assert!((32..=128).contains(&asked.get()));
}

#[test]
fn the_ends_of_time_and_any_number_of_machines_work() {
    for &trim in Trim::ALL {
        for machines in [1, u32::MAX] {
            let mut client = Client::new(plan(machines, trim));
            for order in 2..64 {
                client.insert(u64::MAX - (1 << order)..).unwrap();
                client.insert(0..u64::MAX >> (order - 2)).unwrap();
            }
            let last = client.plan.interval(Machine(0), Level::Two, Slot::MAX).unwrap();
            assert_eq!(last.allowance.interval.to, Slot::MAX);
            (0..124).for_each(|id| drop(client.delete(JobId(id))));
            assert_eq!(client.plan.timetable.blocks().count(), 0);
        }
    }
}

#[test]
fn jobs_in_a_very_wide_window_sit_near_its_start() {
    let mut client = Client::new(plan(1, Trim::Off));
    client.check_every = 5_000;
    for jobs in 1..=5_000 {
        let id = client.insert(0..1 << 60).unwrap();
        assert!(client.slot(id) < 16 * 256 * jobs);
    }
    assert!(client.plan.timetable.blocks().count() <= 3 * 5_000);
    assert_eq!(client.plan.reservations()[0].fulfilled, 2 * 5_000 + (1 << 52));
}
