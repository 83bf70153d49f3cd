//! Shapes that could hide a quadratic. Each runs in memory at two sizes, a hundredfold apart.

use std::hint::black_box;

use reslot::{Booking, Prefer, Request, Reschedule, Scheduler, Search, Settings};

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
    ("`free` with moves along a full chain", full_chain),
    ("a booking on the last of half as many resources", last_resource),
];

pub fn run() -> Outcome {
    println!(
        "{:<48} {:>12} {:>12} {:>8}",
        "µs an operation, at a size of", "1,000", "100,000", "ratio"
    );
    for (label, corner) in CORNERS {
        let (small, large) = (corner(1_000)? * 1e6, corner(100_000)? * 1e6);
        println!("{label:<48} {small:>12.2} {large:>12.2} {:>8.1}", large / small);
    }
    long_waiters()
}

/// 600 bookings of 2 to 4 slots, each on 3 of 10 resources, in 160 slots. Many have to wait.
fn long_waiters() -> Outcome {
    let (mut scheduler, mut random) =
        (Scheduler::new(Settings::numbered(10))?, fastrand::Rng::with_seed(1));
    let bookings = (0..600).map(|number| {
        let (length, from) = (random.u64(2..=4), random.u64(..148));
        let resources = random.choose_multiple((1..=10).map(|name: u8| name.to_string()), 3);
        Booking::new(id(number), from..from + 12).length(length).resources(resources).wait(true)
    });
    let booking = each(&mut scheduler, bookings)?;
    let seated = scheduler.schedule().list(..);
    let some = || seated.iter().step_by(100).map(|appointment| &appointment.id);
    let waiting = scheduler.schedule().waiting().len();
    let note = each(&mut scheduler, some().map(|id| Reschedule::new(id).note("called")))?;
    let cancellation = each(&mut scheduler, some().map(Request::cancel))?;
    let [booking, note, cancellation] = [booking, note, cancellation].map(|seconds| seconds * 1e3);
    println!(
        "With {waiting} long appointments waiting, ms: a booking {booking:.1}, a note {note:.4}, a cancellation {cancellation:.1}"
    );
    Ok(())
}

/// Each accepts the slots beside its own, and none is free. The time is for one appointment.
fn full_chain(size: u64) -> Outcome<f64> {
    let mut scheduler = Scheduler::new(Settings::numbered(1))?;
    each(
        &mut scheduler,
        (0..size).map(|slot| Booking::new(id(slot), slot.saturating_sub(1)..slot + 1)),
    )?;
    let search = Search::new(0..size).limit(1).max_moves(size as u32 + 1);
    Ok(timed(|| Ok(black_box(scheduler.free(search)?)))?.1 / size as f64)
}

fn last_resource(size: u64) -> Outcome<f64> {
    let (mut scheduler, last) =
        (Scheduler::new(Settings::numbered(size as usize / 2))?, (size / 2).to_string());
    each(
        &mut scheduler,
        (0..1_000).map(|slot| Booking::new(id(slot), slot..slot + 2).resources([&last])),
    )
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
