//! Earliest deadline first against really solving afresh.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::*;

type Seats = BTreeMap<Ticket, (Slot, usize)>;

/// Walks through time from `now`, and gives each slot to the earliest deadlines.
fn afresh(
    windows: &BTreeMap<Ticket, Window>,
    old: &Seats,
    resources: usize,
    now: Slot,
) -> Option<Seats> {
    let mut seats = old.clone();
    seats.retain(|ticket, seat| seat.0 < now && windows.contains_key(ticket));
    let mut slot = now;
    while seats.len() < windows.len() {
        let ready =
            windows.iter().filter(|(it, window)| window.from <= slot && !seats.contains_key(it));
        let mut ready: Vec<_> = ready.map(|(&ticket, window)| (window.to, ticket)).collect();
        ready.sort();
        ready.truncate(resources);
        ready.sort_by_key(|(_, ticket)| old.get(ticket).is_none_or(|seat| seat.0 != slot));
        let mut free: Vec<_> = (0..resources).collect();
        for (deadline, ticket) in ready {
            if deadline <= slot {
                return None;
            }
            let own = free.iter().position(|&it| old.get(&ticket).is_some_and(|seat| seat.1 == it));
            seats.insert(ticket, (slot, free.remove(own.unwrap_or(0))));
        }
        slot.0 += 1;
    }
    Some(seats)
}

fn difference(old: &Seats, new: &Seats) -> Cost {
    let pairs = || old.iter().filter_map(|(ticket, old)| Some((old, new.get(ticket)?)));
    Cost {
        moves: pairs().filter(|(old, new)| old != new).count() as u64,
        migrations: pairs().filter(|(old, new)| old.1 != new.1).count() as u64,
        dropped: Vec::new(),
    }
}

#[test]
fn deadlines_match_solving_afresh() {
    let (mut refused, mut longest) = (0, 0);
    for seed in 0..200 {
        let mut rng = Rng::with_seed(seed);
        let (resources, horizon, mut now) = (rng.usize(1..=3), rng.u64(4..40), Slot(0));
        let bookings = (0..80).map(|_| {
            now.0 += u64::from(seed % 2 == 1 && rng.u8(..5) == 0);
            let from = Slot(rng.u64(..horizon)).max(now);
            (now, Window::at(from, rng.u64(1..10)))
        });
        let bookings: Vec<_> = bookings.collect();
        let mut deadlines =
            Deadlines::new(resources, bookings.iter().map(|it| it.1.from).collect());
        let (mut windows, mut seats) = (BTreeMap::new(), Seats::new());
        for (ticket, (now, window)) in (0..).map(Ticket).zip(bookings) {
            let cost = if let Some(&old) = rng.choice(windows.keys()).filter(|_| rng.u8(..4) == 0) {
                windows.remove(&old);
                deadlines.cancel(old, now)
            } else {
                windows.insert(ticket, window);
                deadlines.book(ticket, window, now)
            };
            let solved = afresh(&windows, &seats, resources, now);
            assert_eq!(cost, solved.as_ref().map(|new| difference(&seats, new)), "seed {seed}");
            seats = solved.unwrap_or(seats);
            windows.retain(|ticket, _| seats.contains_key(ticket));
            assert!(seats.iter().all(|(&ticket, &seat)| deadlines.seat(ticket) == Some(seat)));
            refused += u32::from(cost.is_none());
            longest = longest.max(cost.map_or(0, |cost| cost.moves));
        }
    }
    assert!(refused > 1_000 && longest >= 8, "{refused} {longest}");
}

#[test]
fn deadlines_reach_the_end_of_time() {
    let last = Window::new(u64::MAX - 1, u64::MAX);
    let mut deadlines = Deadlines::new(1, vec![last.from; 4]);
    let seated = (0..4).filter_map(|ticket| deadlines.book(Ticket(ticket), last, Slot(0)));
    assert_eq!(seated.count(), 1);
    assert_eq!(deadlines.cancel(Ticket(0), Slot(0)), Some(Cost::default()));
}
