//! Every search ends, and one that ends early says how far it has got.

use reslot::{Booking, Reason, Scheduler, Search, Settings};

#[test]
fn a_search_with_moves_among_very_long_appointments_says_where_it_has_stopped() {
    const LENGTH: u64 = 100_000_000;
    let mut scheduler = Scheduler::new(Settings::numbered(1)).unwrap();
    let booking = |id| Booking::new(id, 0..3 * LENGTH).length(LENGTH);
    scheduler.transaction(["a", "b", "c"].map(booking)).unwrap();
    let openings =
        scheduler.openings(Search::new(..).length(LENGTH).max_moves(3).limit(2)).unwrap();
    assert_eq!(openings.found, []);
    assert!(openings.stopped_at.is_some_and(|slot| slot.0 < 3 * LENGTH), "{openings:?}");
}

#[test]
fn only_a_refusal_that_gave_up_has_a_least_number_of_moves() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut scheduler = Scheduler::new(Settings::numbered(6)).unwrap();
    let mut gave_up = 0;
    for number in 0..130 {
        let from = random.u64(..48);
        let booking = Booking::new(number.to_string(), from..from + 12).length(random.u64(2..=4));
        let Err(refusal) = scheduler.submit(booking) else { continue };
        assert_eq!(refusal.at_least.is_some(), refusal.reason == Reason::GaveUp, "{refusal}");
        if let Some(moves) = refusal.at_least {
            assert!(
                moves >= 3 && refusal.message.contains(&format!("{} moves", moves - 1)),
                "{refusal}"
            );
            gave_up += 1;
        }
    }
    assert!(gave_up > 0);
}

#[cfg(feature = "calendar")]
mod with_hours_that_never_suit {
    use reslot::{CalendarSettings, Clock};

    use super::*;

    fn scheduler(hours: &str) -> Scheduler {
        let calendar = CalendarSettings::new("Europe/Berlin", "15m").unwrap().clock(Clock::Manual);
        Scheduler::new(Settings::numbered(40).calendar(calendar.hours(hours.parse().unwrap())))
            .unwrap()
    }

    #[test]
    fn a_long_series_with_centuries_to_choose_from_is_refused() {
        let first = Booking::new("series", 2_000_000..12_000_000).length(13);
        let series = first.repeat("FREQ=DAILY;COUNT=1000").may_skip(1_000);
        assert!(scheduler("09:00-12:00").submit(series).is_err());
    }

    #[test]
    fn a_query_says_where_it_has_stopped_and_a_booking_gives_up() {
        let mut scheduler = scheduler("Jan-Jun 09:00-12:00");
        let search = Search::new(2_000_000..).length(13);
        let openings = scheduler.openings(search.clone()).unwrap();
        assert!(openings.found.is_empty() && openings.stopped_at.unwrap().0 > 2_000_000);
        let stopped = scheduler.free(search).unwrap_err().to_string();
        assert!(stopped.contains("has reached the limit on its work"), "{stopped}");

        let refusal = scheduler.submit(Booking::new("long", 2_000_000..).length(13)).unwrap_err();
        assert_eq!((refusal.reason, refusal.at_least), (Reason::GaveUp, Some(0)));
    }
}
