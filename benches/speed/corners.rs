//! Shapes that could hide a quadratic. Each runs in memory at two sizes, a hundredfold apart.

use std::hint::black_box;

use reslot::{Booking, Prefer, Request, Scheduler, Search, Settings};

use crate::Outcome;
use crate::report::timed;

/// Sets a schedule of the given size up, and returns the seconds of one operation on it.
type Corner = fn(u64) -> Outcome<f64>;

const CORNERS: &[(&str, Corner)] = &[
    ("a tenth as many resources, all full", many_resources),
    ("identical windows", |size| identical(size, Prefer::Earliest)),
    ("identical windows 2^60 wide, spread", |size| identical(size, Prefer::Spread)),
    ("far-apart slots", far_apart),
    ("refusal in a full stretch of one window", |size| refusal(size, |_, size| 0..size)),
    ("refusal in a full stretch of short windows", |size| {
        refusal(size, |slot, size| slot.saturating_sub(8)..size.min(slot + 8))
    }),
    ("cancellation beside a waiting list", |size| waiting(size, 1 << 30)),
    ("cancellation that a waiting list wants", |size| waiting(size, 0)),
    ("a month's free slots, this many outside it", month),
];

pub fn run() -> Outcome {
    println!(
        "{:<46} {:>12} {:>12} {:>8}",
        "µs an operation, at a size of", "1,000", "100,000", "ratio"
    );
    for (label, corner) in CORNERS {
        let (small, large) = (corner(1_000)? * 1e6, corner(100_000)? * 1e6);
        println!("{label:<46} {small:>12.2} {large:>12.2} {:>8.1}", large / small);
    }
    Ok(())
}

/// The seconds that each of `requests` takes.
fn each(scheduler: &mut Scheduler, requests: impl Iterator<Item: Into<Request>>) -> Outcome<f64> {
    let requests: Vec<Request> = requests.map(Into::into).collect();
    let count = requests.len();
    let submit = |request| drop(black_box(scheduler.submit(request)));
    let work = || {
        requests.into_iter().for_each(submit);
        Ok(())
    };
    Ok(timed(work)?.1 / count as f64)
}

fn id(number: u64) -> String {
    format!("c{number}")
}

fn many_resources(size: u64) -> Outcome<f64> {
    let mut scheduler = Scheduler::new(Settings::numbered(size as usize / 10))?;
    // The first half take the early slots, and are then moved out one by one.
    each(
        &mut scheduler,
        (0..size).map(|it| Booking::new(id(it), 0..if it < size / 2 { 10 } else { 5 })),
    )
}

fn identical(size: u64, prefer: Prefer) -> Outcome<f64> {
    let mut scheduler = Scheduler::new(Settings::numbered(1).prefer(prefer))?;
    each(&mut scheduler, (0..size).map(|it| Booking::new(id(it), 0..1 << 60)))
}

fn far_apart(size: u64) -> Outcome<f64> {
    let slot = |number: u64| number.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 1;
    let mut scheduler = Scheduler::new(Settings::numbered(1))?;
    each(&mut scheduler, (0..size).map(|it| Booking::new(id(it), slot(it)..slot(it) + 4)))
}

fn refusal(size: u64, window: fn(u64, u64) -> std::ops::Range<u64>) -> Outcome<f64> {
    let mut scheduler = Scheduler::new(Settings::numbered(1))?;
    each(&mut scheduler, (0..size).map(|it| Booking::new(id(it), window(it, size))))?;
    each(&mut scheduler, (0..500).map(|it| Booking::new("late", it..it + 4)))
}

/// `size` clients wait for the first 1,000 slots; the 1,000 slots from `cancelled` are given up.
fn waiting(size: u64, cancelled: u64) -> Outcome<f64> {
    let mut scheduler = Scheduler::new(Settings::numbered(1))?;
    let slots = (0..1_000).chain(1 << 30..(1 << 30) + 1_000);
    each(&mut scheduler, slots.map(|it| Booking::new(id(it), it..it + 1)))?;
    let waiter = |it: u64| {
        Booking::new(format!("w{it}"), it % 900..it % 900 + 1 + it / 900 % 100).wait(true)
    };
    each(&mut scheduler, (0..size).map(waiter))?;
    each(
        &mut scheduler,
        (cancelled..cancelled + 1_000).step_by(10).map(|it| Request::cancel(id(it))),
    )
}

fn month(size: u64) -> Outcome<f64> {
    let mut scheduler = Scheduler::new(Settings::numbered(1))?;
    let slots = (0..size).chain((size..size + 960).filter(|slot| slot % 10 > 0));
    each(&mut scheduler, slots.map(|it| Booking::new(id(it), it..it + 1)))?;
    let month = || scheduler.free(Search::new(size..size + 960)).map(|it| drop(black_box(it)));
    Ok(timed(|| Ok((0..1_000).try_for_each(|_| month())?))?.1 / 1_000.0)
}
