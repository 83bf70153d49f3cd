//! Wide windows and long histories. A search that went slot by slot would never end here.

use reslot::{
    Booking, Policy, Prefer, Reason, Request, Resources, Scheduler, Search, Settings, Slot, Trim,
    Window,
};

fn every_policy() -> impl Iterator<Item = Settings> {
    let planned = |&trim| Settings::numbered(2).policy(Policy::Reservations).trim(trim);
    let policies = Trim::ALL.iter().map(planned).chain([Settings::numbered(2)]);
    policies.flat_map(|it| Prefer::ALL.iter().map(move |&prefer| it.clone().prefer(prefer)))
}

#[test]
fn the_width_of_a_window_costs_nothing() {
    for settings in every_policy() {
        for wide in [Window::new(5, 1 << 60), Window::ALL] {
            let mut scheduler = Scheduler::new(settings.clone()).unwrap();
            for (number, length) in [1, 3, 100_000_000, 1, 17].repeat(4).into_iter().enumerate() {
                scheduler.submit(Booking::new(format!("a{number}"), wide).length(length)).unwrap();
            }
            // Whoever has a seat makes way for someone who needs that very one.
            for held in scheduler.schedule().list(..).into_iter().step_by(3) {
                let held = scheduler.schedule().get(&held.id).unwrap();
                let booking = Booking::new(format!("b{}", held.id), held.slots().unwrap());
                let booking = booking.length(held.length).resources([held.seat.unwrap().resource]);
                assert!(!scheduler.preview(booking).unwrap().moves.is_empty());
            }
            let receipt = scheduler.submit(Request::close(["1"], wide)).unwrap();
            assert!(receipt.unplaced.is_empty());

            // Four slots stay open, in the middle of it all.
            scheduler.submit(Request::close(Resources::All, wide)).unwrap();
            assert_eq!(scheduler.schedule().waiting().len(), 20);
            let receipt = scheduler.submit(Request::reopen(["2"], Window::at(1 << 59, 4))).unwrap();
            assert!(receipt.promoted.iter().map(|it| it.id.as_str()).eq(["a0", "a1"]));
            for length in [1, 2, 1_000] {
                let refusal = scheduler.submit(Booking::new("c", wide).length(length)).unwrap_err();
                assert!(matches!(refusal.reason, Reason::Full { .. }), "{refusal}");
            }
            assert!(scheduler.free(Search::new(wide).max_moves(3)).unwrap().is_empty());
            scheduler.submit(Request::reopen(Resources::All, wide)).unwrap();
            assert_eq!(scheduler.schedule().waiting(), []);
            scheduler.check().unwrap();
        }
    }
}

#[cfg(feature = "calendar")]
#[test]
fn hours_that_are_too_short_end_an_endless_search() {
    use reslot::{CalendarSettings, Clock};

    let calendar = CalendarSettings::new("Europe/Berlin", "15m").unwrap().clock(Clock::Manual);
    let calendar = calendar.hours("Mo-Fr 09:00-12:00".parse().unwrap());
    for settings in every_policy().filter(|it| it.trim == Trim::Off) {
        let mut scheduler = Scheduler::new(settings.calendar(calendar.clone())).unwrap();
        scheduler.submit(Booking::new("morning", ..).length(12)).unwrap();
        let refusal = scheduler.submit(Booking::new("longer", ..).length(13)).unwrap_err();
        assert!(matches!(refusal.reason, Reason::Full { .. } | Reason::GaveUp), "{refusal}");
        assert_eq!(refusal.alternatives, []);
        assert_eq!(scheduler.free(Search::new(..).length(13).max_moves(1)).unwrap(), []);
    }
}

#[test]
fn a_month_looks_the_same_whatever_lies_outside_it() {
    const MONTH: std::ops::Range<u64> = 50_000..50_720;
    let answers = [1_000, 30_000].map(|outside| {
        let mut scheduler = Scheduler::new(Settings::numbered(1)).unwrap();
        let around = (0..outside / 2).flat_map(|it| [MONTH.start - 1 - it, MONTH.end + it]);
        for slot in MONTH.filter(|slot| slot % 7 != 0).chain(around) {
            scheduler.submit(Booking::new(slot.to_string(), slot..slot + 1)).unwrap();
        }
        (scheduler.schedule().list(MONTH), scheduler.free(MONTH).unwrap())
    });
    assert_eq!(answers[0], answers[1]);
    assert!(answers[0].1.iter().map(|it| it.seat.start.0).eq(MONTH.filter(|slot| slot % 7 == 0)));
}

#[test]
fn one_call_finds_the_first_free_slot_after_half_a_year() {
    let hours = 26 * 7 * 24;
    let mut scheduler = Scheduler::new(Settings::numbered(2)).unwrap();
    for number in 0..2 * hours {
        scheduler.submit(Booking::new(number.to_string(), 0..hours)).unwrap();
    }
    let openings = scheduler.free(Search::new(..).limit(1)).unwrap();
    assert!(openings.iter().map(|it| it.seat.start).eq([Slot(hours)]));
}

#[test]
fn looking_for_room_leaps_over_a_long_stay_that_cannot_move() {
    let length = 100_000_000;
    let mut scheduler = Scheduler::new(Settings::numbered(1)).unwrap();
    scheduler.submit(Booking::new("begun", 0..2 * length).length(length)).unwrap();
    scheduler.submit(Booking::new("fixed", length..2 * length).length(length)).unwrap();
    scheduler.submit(Request::advance(1)).unwrap();
    let openings = scheduler.free(Search::new(..).max_moves(1).limit(1)).unwrap();
    assert!(openings.iter().map(|it| it.seat.start).eq([Slot(2 * length)]));
}
