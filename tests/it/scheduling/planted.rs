//! Diaries with a planted solution, in which every refusal is a miss.
//!
//! A timetable is drawn first. Each of its appointments then gets a window around its seat and a
//! few resources besides its own, and they are booked in random order. All of them fit, so any part
//! of them does.

use reslot::{Booking, Reason, Request, Scheduler, Settings};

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
fn misses(mut scheduler: Scheduler, bookings: &[Booking]) -> usize {
    let refusals = bookings.iter().filter_map(|booking| scheduler.submit(booking.clone()).err());
    refusals
        .inspect(|refusal| {
            assert!(
                !matches!(refusal.reason, Reason::Full { .. } | Reason::ClientBusy),
                "{refusal}"
            )
        })
        .count()
}

/// `cargo test --test it planted -- --nocapture` prints the table in `docs/scheduling.md`.
#[test]
fn planted_solutions_are_missed_no_more_often_than_they_were() {
    for (resources, slots, percent, diaries, most) in
        [(3, 16, 100, 10, 0), (6, 40, 90, 4, 0), (6, 40, 100, 2, 2)]
    {
        let (mut booked, mut never_moving, mut missed) = (0, 0, 0);
        for seed in 0..diaries {
            let bookings = planted(resources, slots, percent, seed);
            booked += bookings.len();
            never_moving += misses(
                Scheduler::new(Settings::numbered(resources).max_moves(0)).unwrap(),
                &bookings,
            );
            missed += misses(Scheduler::new(Settings::numbered(resources)).unwrap(), &bookings);
        }
        println!("| {resources} × {slots} | {percent}% | {booked} | {never_moving} | {missed} |");
        assert!(missed <= most, "{missed} are missed, and {most} were");
    }
}

const DOCTORS: [&str; 4] = ["ana", "ben", "cy", "di"];
const ROOMS: [&str; 3] = ["room 1", "room 2", "room 3"];

fn clinic(max_moves: u32) -> Scheduler {
    let settings =
        Settings::new(DOCTORS.into_iter().chain(ROOMS).chain(["gym"])).max_moves(max_moves);
    let mut clinic = Scheduler::new(settings).unwrap();
    clinic
        .transaction([Request::set_group("rooms", ROOMS), Request::set_capacity("gym", 6)])
        .unwrap();
    clinic
}

/// Bookings with every kind of claim. Each was tried at a random seat, and kept if it was free,
/// until little more fitted.
fn planted_clinic(slots: u64, seed: u64) -> Vec<Booking> {
    let (mut random, mut planted, mut bookings) =
        (fastrand::Rng::with_seed(seed), clinic(0), Vec::new());
    for number in 0..slots * 12 {
        let (length, start) = (random.u64(1..=3), random.u64(..slots - 3));
        let clients = (0..random.usize(..3)).map(|_| random.u8(..14).to_string());
        let mut booking =
            Booking::new(number.to_string(), start..start + length).length(length).clients(clients);
        let doctors = [(); 2].map(|()| DOCTORS[random.usize(..DOCTORS.len())]);
        booking = match random.u8(..4) {
            0 => booking.resources("gym").places(random.u32(1..=4)),
            1 => booking.resources(doctors).after(random.u64(..2)),
            _ => booking.resources(doctors).also("rooms").before(random.u64(..4) / 3),
        };
        booking = if random.u8(..4) == 0 { booking.step(2).offset(start) } else { booking };
        if planted.submit(booking.clone()).is_ok() {
            booking.windows = (start.saturating_sub(random.u64(..=4))
                ..slots.min(start + length + random.u64(..=4)))
                .into();
            bookings.push(booking);
        }
    }
    random.shuffle(&mut bookings);
    bookings
}

#[test]
fn with_every_kind_of_claim_a_tenth_as_many_planted_solutions_are_missed_as_without_moves() {
    let diaries: Vec<_> = (0..8).map(|seed| planted_clinic(32, seed)).collect();
    let [never_moving, missed] = [0, u32::MAX].map(|max_moves| {
        diaries.iter().map(|bookings| misses(clinic(max_moves), bookings)).sum::<usize>()
    });
    println!(
        "| Every kind of claim, 8 × 32 | | {} | {never_moving} | {missed} |",
        diaries.concat().len()
    );
    assert!(never_moving > 50 && 10 * missed <= never_moving, "{missed} of {never_moving}");
}
