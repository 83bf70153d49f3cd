//! The slack gauge against brute force, and each reason for withholding the guarantee.

use reslot::{Adjustment, Guarantee, Schedule, Seat, Slot};

use super::*;

const HORIZON: u64 = 24;

/// The open seats and the needed ones in a stretch, counted one by one.
fn count(schedule: &Schedule, stretch: Window) -> (u128, u64) {
    let closed =
        |slot| schedule.closures(slot..slot + 1).pop().map(|it| it.resources).unwrap_or_default();
    let resources = schedule.settings().resources.len();
    let seats = (stretch.from.0..stretch.to.0).map(|slot| resources - closed(slot).len());
    let horizon = schedule.now().saturating_add(schedule.settings().notice);
    let needs = schedule.list(..).into_iter().map(|it| {
        let (slots, resource) = (it.slots().unwrap(), &it.seat.as_ref().unwrap().resource);
        if !it.pinned && slots.from >= horizon {
            let from = it.windows.iter().map(|it| it.from).min().unwrap().max(horizon);
            return (
                Window::new(from, it.windows.iter().map(|it| it.to).max().unwrap()),
                it.length.0,
            );
        }
        let rest = Window::new(slots.from.max(schedule.now()), slots.to);
        let is_closed = (rest.from.0..rest.to.0).any(|slot| closed(slot).contains(resource));
        (rest, if is_closed { 0 } else { rest.length().0 })
    });
    (seats.sum::<usize>() as u128, needs.filter(|it| stretch.covers(it.0)).map(|it| it.1).sum())
}

#[test]
fn slack_matches_brute_force() {
    for seed in 0..300 {
        let mut rng = Rng::with_seed(seed);
        let settings = Settings::numbered(rng.usize(1..=3)).notice(rng.u64(..2));
        let mut scheduler = Scheduler::new(settings).unwrap();
        for number in 0..rng.usize(..25) {
            let from = rng.u64(..HORIZON);
            let window = from..rng.u64(from + 1..=HORIZON);
            let booking = Booking::new(number.to_string(), window.clone());
            let _ = scheduler.submit(match rng.u8(..if seed % 2 == 0 { 15 } else { 1 }) {
                1 => Request::close(["1"], window),
                2 => Request::advance(from / 3),
                3 => booking.pinned(true).into(),
                4 => booking.or(2..4).wait(true).into(),
                5 | 6 => booking.length(3).into(),
                _ => booking.into(),
            });
        }
        let schedule = scheduler.schedule();
        let stretches = (0..HORIZON).flat_map(|from| (from + 1..=HORIZON).map(move |to| from..to));
        let counts = stretches.map(|it| count(schedule, it.into())).filter(|it| it.1 > 0);
        let least = counts.map(|(seats, needed)| seats as f64 / needed as f64).reduce(f64::min);
        let slack = scheduler.stats().slack;
        assert_eq!(slack.map(|it| it.factor()), least, "seed {seed}");
        assert!(slack.is_none_or(|it| count(schedule, it.stretch) == (it.seats, it.needed)));
    }
}

#[test]
fn slack_is_exact_over_all_of_time() {
    let bookings = [Booking::new("a", ..), Booking::new("b", 1..)];
    let slack = after(Settings::numbered(1_000), bookings).stats().slack.unwrap();
    assert_eq!((slack.stretch, slack.needed), (Window::ALL, 2));
    assert_eq!(slack.seats, 1_000 * u128::from(u64::MAX));
}

/// Whether some order of the windows, each started as early as it can be, fits them all.
fn fits(windows: &[Window], free_from: &[u64]) -> bool {
    windows.is_empty()
        || (0..windows.len()).any(|index| {
            let (mut rest, mut free_from) = (windows.to_vec(), free_from.to_vec());
            let window = rest.swap_remove(index);
            free_from.sort_unstable();
            free_from[0] = free_from[0].max(window.from.0) + SLACK;
            free_from[0] <= window.to.0 && fits(&rest, &free_from)
        })
}

#[test]
fn the_guarantee_is_never_claimed_or_denied_wrongly() {
    let (mut in_force, mut too_tight, mut only_sparse) = (0, 0, 0);
    for seed in 0..2_000 {
        let mut rng = Rng::with_seed(seed);
        let resources = rng.usize(1..=2);
        let windows = (0..rng.usize(1..=6)).map(|_| Window::at(rng.u64(..600), rng.u64(180..600)));
        let windows: Vec<_> = windows.collect();
        let bookings = windows.iter().enumerate().map(|(id, &it)| Booking::new(id.to_string(), it));
        let fits = fits(&windows, &vec![0; resources]);
        match after(planned(resources, Trim::Off), bookings).stats().guarantee {
            Guarantee::InForce if fits => in_force += 1,
            Guarantee::TooTight if !fits => too_tight += 1,
            Guarantee::Unproven => only_sparse += u32::from(!fits),
            other => panic!("seed {seed}: {other}"),
        }
    }
    assert!(
        in_force > 500 && too_tight > 100 && only_sparse > 0,
        "{in_force} {too_tight} {only_sparse}"
    );
}

#[test]
fn each_departure_from_the_model_ends_the_guarantee() {
    let first = || Request::from(Booking::new("first", 1_000..9_000));
    let second = || Booking::new("second", 1_000..9_000);
    let cases = [
        (second().note("harmless").into(), Guarantee::InForce),
        (Request::advance(1_000), Guarantee::InForce),
        (Request::advance(1_001), Guarantee::Clock),
        (Adjustment::new().notice(1_001).into(), Guarantee::Clock),
        (Request::pin("first"), Guarantee::Constraints),
        (second().length(2).into(), Guarantee::Constraints),
        (second().or(0..500).into(), Guarantee::Constraints),
        (second().resources(["1"]).into(), Guarantee::Constraints),
        (Adjustment::new().max_moves(Some(9)).into(), Guarantee::Constraints),
        (Request::close(["2"], 50_000..50_001), Guarantee::Closures),
        (Request::add_resource("3"), Guarantee::Closures),
        (Request::retire_resource("2"), Guarantee::Closures),
        (Booking::new("narrow", 0..SLACK - 1).into(), Guarantee::TooTight),
        (second().seat(Seat::new("2", Slot(1_000))).into(), Guarantee::OffPlan),
    ];
    for (request, expected) in cases {
        let scheduler = after(planned(2, Trim::Off), [first(), request.clone()]);
        assert_eq!(scheduler.stats().guarantee, expected, "{request:?}");
    }
    let guarantee = |settings| after(settings, [Booking::new("a", 0..SLACK)]).stats().guarantee;
    assert_eq!(guarantee(planned(1, Trim::Amortized)), Guarantee::InForce);
    assert_eq!(guarantee(planned(1, Trim::Deamortized)), Guarantee::TooTight);
    assert_eq!(guarantee(Settings::numbered(1)), Guarantee::OtherPolicy);
}

#[cfg(feature = "calendar")]
#[test]
fn only_opening_hours_count_as_seats() {
    use reslot::calendar::Calendar;
    use reslot::{CalendarSettings, Clock};

    let always = CalendarSettings::new("Europe/Berlin", "1h").unwrap();
    let weeks = Calendar::new(&always).unwrap().window("2027-01-04", "2027-01-17").unwrap();
    let gauge = |calendar| {
        let stats =
            after(planned(2, Trim::Off).calendar(calendar), [Booking::new("a", weeks)]).stats();
        (stats.slack.unwrap().seats, stats.guarantee)
    };
    let manual = always.clone().clock(Clock::Manual);
    assert_eq!(gauge(always), (2 * 336, Guarantee::Clock));
    assert_eq!(gauge(manual.clone()), (2 * 336, Guarantee::InForce));
    assert_eq!(
        gauge(manual.hours("Mo-Fr 09:00-17:00".parse().unwrap())),
        (2 * 80, Guarantee::Closures)
    );
}
