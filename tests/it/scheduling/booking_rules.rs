//! Where the lead and the horizon apply, and where they do not.

use reslot::{Booking, Database, Prefer, Reason, Scheduler, Settings, Window};

#[test]
fn no_occurrence_pushes_another_beyond_the_horizon_or_before_the_lead() {
    for (prefer, length) in [(Prefer::Latest, 1), (Prefer::Earliest, 1), (Prefer::Latest, 2)] {
        let directory = tempfile::tempdir().unwrap();
        let settings = Settings::numbered(1).lead(3).horizon(6 + 4 * length);
        let shop = Database::create(directory.path(), settings).unwrap();
        let rule = format!("INTERVAL={length};COUNT=4");
        let series = Booking::new("course", 6..30).length(length).repeat(rule).prefer(prefer);
        let receipt = shop.book(series).unwrap().unwrap();
        assert_eq!(receipt.occurrences.len(), 4);
        for occurrence in &receipt.occurrences {
            let start = occurrence.placed.as_ref().unwrap().start.0;
            assert!((6..6 + 4 * length).contains(&start), "{occurrence:?}");
        }

        // The windows stay as they were asked for, also in what the log has.
        let booked = shop.list(..).unwrap();
        assert_eq!(shop.get("course#1").unwrap().unwrap().windows[..], [Window::new(6, 30)]);
        assert!(booked.iter().all(|occurrence| occurrence.revision.0 == 0));
        drop(shop);
        assert_eq!(Database::open(directory.path()).unwrap().list(..).unwrap(), booked);
    }
}

#[test]
fn a_series_is_refused_rather_than_squeezed_in_before_the_lead() {
    let mut shop = Scheduler::new(Settings::numbered(1).lead(5)).unwrap();
    shop.submit(Booking::new("other", 6..7)).unwrap();
    let refusal = shop.submit(Booking::new("course", 0..6).repeat("INTERVAL=1;COUNT=2"));
    assert!(matches!(refusal.unwrap_err().reason, Reason::Full { .. }));
}

#[cfg(feature = "calendar")]
#[test]
fn a_new_database_takes_in_past_seats_whatever_its_horizon() {
    let calendar = reslot::CalendarSettings::new("UTC", "1h").unwrap();
    let settings = Settings::new(["ana"]).calendar(calendar).lead("2h").horizon("30d");
    let clinic = Database::in_memory(settings).unwrap();
    let last_week = clinic.now().unwrap().saturating_sub(7 * 24);
    let seat = reslot::Seat::new("ana", last_week);
    let booking = Booking::new("old", Window::at(last_week, 8)).seat(seat.clone());
    assert_eq!(clinic.book(booking).unwrap().unwrap().placed, Some(seat));

    // Once the clock has started, the past is closed.
    clinic.book(Booking::new("new", ..)).unwrap().unwrap();
    let seat = reslot::Seat::new("ana", last_week.saturating_add(1));
    let late = Booking::new("late", Window::at(last_week, 8)).seat(seat);
    assert_eq!(clinic.book(late).unwrap().unwrap_err().reason, Reason::Past);
}
