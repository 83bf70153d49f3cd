//! Diaries with a planted solution, in which every refusal is a miss.
//!
//! A timetable is drawn first. Each of its appointments then gets a window around its seat and a
//! few resources besides its own, and they are booked in random order. All of them fit, so any part
//! of them does.

use reslot::{Booking, Reason, Scheduler, Settings};

/// Bookings of 1 to 4 slots that can fill so many percent of the seats.
fn planted(resources: usize, slots: u64, percent: u8, seed: u64) -> Vec<Booking> {
    let (mut random, mut bookings) = (fastrand::Rng::with_seed(seed), Vec::new());
    for resource in 1..=resources {
        let mut start = 0;
        while start < slots {
            let end = slots.min(start + random.u64(1..=4));
            if random.u8(..100) < percent {
                let window =
                    start.saturating_sub(random.u64(..=4))..slots.min(end + random.u64(..=4));
                let names = [resource, random.usize(1..=resources), random.usize(1..=resources)];
                let booking =
                    Booking::new(format!("{resource}@{start}"), window).length(end - start);
                bookings.push(booking.resources(names.map(|name| name.to_string())));
            }
            start = end;
        }
    }
    random.shuffle(&mut bookings);
    bookings
}

/// How many of `bookings` are refused. None may be called impossible.
fn misses(settings: Settings, bookings: &[Booking]) -> usize {
    let mut scheduler = Scheduler::new(settings).unwrap();
    let refusals = bookings.iter().filter_map(|booking| scheduler.submit(booking.clone()).err());
    refusals
        .inspect(|refusal| assert!(!matches!(refusal.reason, Reason::Full { .. }), "{refusal}"))
        .count()
}

/// `cargo test --test it planted -- --nocapture` prints the table in `docs/scheduling.md`.
#[test]
fn planted_solutions_are_missed_no_more_often_than_they_were() {
    for (resources, slots, percent, diaries, most) in
        [(3, 16, 100, 10, 0), (6, 40, 90, 4, 0), (6, 40, 100, 2, 3)]
    {
        let (mut booked, mut never_moving, mut missed) = (0, 0, 0);
        for seed in 0..diaries {
            let bookings = planted(resources, slots, percent, seed);
            booked += bookings.len();
            never_moving += misses(Settings::numbered(resources).max_moves(0), &bookings);
            missed += misses(Settings::numbered(resources), &bookings);
        }
        println!("| {resources} × {slots} | {percent}% | {booked} | {never_moving} | {missed} |");
        assert!(missed <= most, "{missed} are missed, and {most} were");
    }
}
