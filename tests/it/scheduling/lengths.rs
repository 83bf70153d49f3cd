//! Longer appointments: the hotel's promise, and how far the bounded search is from the best.

use reslot::{Booking, Policy, Reason, Request, Scheduler, Settings};

use super::properties::verify_all;
use crate::oracle::{Step, Story};

#[test]
fn a_hotel_refuses_a_stay_only_if_a_night_is_full() {
    let mut moves = 0;
    for (seed, rooms) in (0..).zip([2, 3, 5, 8, 20, 70]) {
        let mut random = fastrand::Rng::with_seed(seed);
        let settings = Settings::numbered(rooms).policy(Policy::ALL[seed as usize % 2]);
        let mut hotel = Scheduler::new(settings).unwrap();
        let (mut guests, mut stays) = ([0; 80], Vec::new());
        for number in 0..200 + 20 * rooms {
            let (id, arrival) = (number.to_string(), random.usize(..66));
            let nights = arrival..arrival + random.usize(1..=14);
            let window = nights.start as u64..nights.end as u64;
            let is_full = guests[nights.clone()].contains(&rooms);
            match hotel.submit(Booking::new(&id, window).length(nights.len() as u64)) {
                Ok(receipt) => {
                    moves += receipt.moves.len();
                    guests[nights.clone()].iter_mut().for_each(|count| *count += 1);
                    stays.push((id, nights));
                    assert!(!is_full);
                }
                Err(refusal) => {
                    assert!(is_full && matches!(refusal.reason, Reason::Full { .. }), "{refusal}");
                }
            }
            if is_full && random.bool() {
                let (id, nights) = stays.swap_remove(random.usize(..stays.len()));
                hotel.submit(Request::cancel(id)).unwrap();
                guests[nights].iter_mut().for_each(|count| *count -= 1);
            }
        }
        hotel.check().unwrap();
    }
    assert!(moves > 100);
}

/// Bookings of 1 to 4 slots, with up to 8 to spare in their windows, that ask for a quarter more
/// seats than there are.
fn overbooked(resources: usize, slots: u64, seed: u64) -> Story {
    let mut random = fastrand::Rng::with_seed(seed);
    let steps = (0..resources as u64 * slots / 2).map(|number| {
        let length = random.u64(1..=4);
        let width = slots.min(length + random.u64(..=8));
        let from = random.u64(..=slots - width);
        Step::Submit(Booking::new(number.to_string(), from..from + width).length(length).into())
    });
    Story {
        settings: Settings::numbered(resources),
        timetables: Vec::new(),
        steps: steps.collect(),
    }
}

/// `cargo test --test it distance_from_the_best -- --ignored --nocapture`
#[test]
#[ignore = "a measurement"]
fn distance_from_the_best() {
    let columns = [
        "refused",
        "gave up",
        "refused, though it fits",
        "seated by moves",
        "more moves than needed",
        "too large to solve",
    ];
    println!("| resources | slots | diaries | {} |", columns.join(" | "));
    for (resources, slots, diaries) in [(1, 24, 300), (2, 12, 200), (3, 8, 100)] {
        let tally = verify_all((0..diaries).map(|seed| overbooked(resources, slots, seed)));
        let counts = columns.map(|column| tally.0[&*format!("lengths: {column}")].to_string());
        println!("| {resources} | {slots} | {diaries} | {} |", counts.join(" | "));
    }
}
