//! What a new user types first compiles, and means what it says.

use std::time::Duration;

use reslot::{
    Adjustment, Answer, Booking, Database, Error, Length, Op, Reason, Request, Reschedule, Search,
    Seat, Settings, Slot, Window,
};

fn shop() -> Database {
    Database::in_memory(Settings::new(["ana", "ben"])).unwrap()
}

fn why_invalid(answer: Result<Answer, Error>) -> String {
    let refusal = answer.unwrap().unwrap_err();
    assert_eq!(refusal.reason, Reason::Invalid);
    refusal.message
}

#[test]
fn a_method_takes_its_request_with_a_key_and_no_other_kind() {
    let shop = shop();
    let first = shop.book(Booking::new("alice", 9..12).key("click")).unwrap();
    assert_eq!(shop.book(Booking::new("alice", 9..12).key("click")).unwrap(), first);
    let change = Reschedule::new("alice").start(14).resource("ben").key("change");
    assert_eq!(shop.reschedule(change).unwrap().unwrap().placed, Some(Seat::new("ben", 14)));

    assert!(why_invalid(shop.book(Request::cancel("alice"))).contains("use `submit`"));
    assert!(shop.get("alice").unwrap().is_some());
}

#[test]
fn every_request_has_a_method() {
    let shop = shop();
    let answers = [
        (Op::Book, shop.book(Booking::new("a", 20..30).hold(5).repeat("INTERVAL=7;COUNT=2"))),
        (Op::Confirm, shop.confirm("a")),
        (Op::Pin, shop.pin("a#1")),
        (Op::Unpin, shop.unpin("a#1")),
        (Op::Cancel, shop.cancel_from("a", 25)),
        (Op::Close, shop.close_resources("ana", 1..2)),
        (Op::Reopen, shop.reopen("ana", ..)),
        (Op::Close, shop.close_named("leave", "ana", 1..2)),
        (Op::Reopen, shop.reopen_named("leave", "ana", ..)),
        (Op::Busy, shop.set_closures("own", "ana", 0..9, [1..2, 4..5])),
        (Op::Advance, shop.advance(3)),
        (Op::Rewind, shop.rewind(2)),
        (Op::Purge, shop.purge(2)),
        (Op::AddResource, shop.add_resource("cem")),
        (Op::SetCapacity, shop.set_capacity("cem", 2)),
        (Op::SetGroup, shop.set_group("all", ["ana", "cem"])),
        (Op::SetGroup, shop.dissolve_group("all")),
        (Op::RetireResource, shop.retire_resource("cem")),
        (Op::Adjust, shop.adjust(Adjustment::new().notice(1))),
    ];
    for (op, answer) in answers {
        assert_eq!(answer.unwrap().unwrap().op, op);
    }
}

#[test]
fn windows_come_in_any_usual_shape() {
    let both = Booking::new("a", 1..3).or(5..7);
    let list = vec![Window::new(1, 3), Window::new(5, 7)];
    assert_eq!(Booking::new("a", &list), both);
    assert_eq!(Booking::new("a", list), both);
    assert_eq!(Booking::new("a", vec![1..3, 5..7]), both);
    assert_eq!(Booking::new("a", [1..=2, 5..=6]), both);
    assert_eq!(Booking::new("a", [(1, 3), (5, 7)]), both);
    assert_eq!(Booking::new("a", &both.windows), both);
    assert_eq!(Window::from(..4), Window::new(0, 4));
}

#[test]
fn arithmetic_stops_at_the_ends() {
    let mut slot = Slot(9) + Length(2) * 2;
    slot -= 1;
    assert_eq!(slot, Slot(12));
    assert_eq!((Slot::MAX + 1, slot - 20, Slot(1) - slot), (Slot::MAX, Slot(0), Length(0)));
}

#[test]
fn an_exact_start_is_retried_as_the_window_that_it_stands_for() {
    let shop = shop();
    let first = shop.book(Booking::at("a", 9).length(2).client("pat").key("k")).unwrap();
    let spelt_out = Booking::new("a", 9..11).length(2).clients(["pat"]).key("k");
    assert_eq!(shop.book(spelt_out).unwrap(), first);
    assert_eq!(shop.get("a").unwrap().unwrap().end(), Some(Slot(11)));
}

#[test]
fn a_duration_needs_a_calendar() {
    let (shop, hour) = (shop(), Duration::from_secs(3600));
    assert!(why_invalid(shop.book(Booking::new("a", 9..12).length(hour))).contains("`length`"));
    assert!(matches!(shop.free(Search::new(9..12).step(hour)), Err(Error::Invalid(_))));
    assert!(Database::in_memory(Settings::numbered(1).lead(hour)).is_err());
    // The last word counts.
    assert!(shop.book(Booking::new("a", 9..12).length(hour).length(2)).unwrap().is_ok());
}

#[cfg(feature = "calendar")]
mod with_a_calendar {
    use reslot::calendar::jiff::{SignedDuration, ToSpan};
    use reslot::{CalendarSettings, Clock, Scheduler};

    use super::*;

    fn settings() -> Settings {
        let calendar = CalendarSettings::new("UTC", "15m").unwrap().clock(Clock::Manual);
        Settings::new(["ana"]).calendar(calendar)
    }

    #[test]
    fn durations_round_up_to_slots() {
        let clinic = Database::in_memory(settings().notice("1h").horizon(2.days())).unwrap();
        let booking = Booking::new("a", 20..40).length("20m").before(Duration::from_secs(1));
        let booking = booking.after(SignedDuration::from_mins(45)).step("1h").offset(15.minutes());
        let receipt = clinic.book(booking.clone().key("k")).unwrap();
        assert_eq!(clinic.book(booking.key("k")).unwrap(), receipt);
        let booked = clinic.get("a").unwrap().unwrap();
        let lengths = [booked.length, booked.before, booked.after, booked.step, booked.offset];
        assert_eq!((lengths, booked.start()), ([2, 1, 3, 4, 1].map(Length), Some(Slot(21))));

        clinic.transaction([Reschedule::new("a").length("1h")]).unwrap().unwrap();
        assert_eq!(clinic.get("a").unwrap().unwrap().length, Length(4));
        assert_eq!(clinic.free(Search::new(60..64).length("45m")).unwrap().len(), 2);
        let longer = Search::new(61..70).for_change(Reschedule::new("a").length("2h"));
        assert_eq!(clinic.free(longer).unwrap().len(), 1);

        clinic.adjust(Adjustment::new().lead("30m")).unwrap().unwrap();
        let Settings { notice, lead, horizon, .. } = clinic.settings().unwrap();
        assert_eq!((notice, lead, horizon), (Length(4), Length(2), Some(Length(192))));
    }

    #[test]
    fn an_exact_start_grows_with_a_duration() {
        let mut clinic = Scheduler::new(settings()).unwrap();
        clinic.submit(Booking::at("a", 8).length("45m").hold("10m")).unwrap();
        assert_eq!(clinic.schedule().get("a").unwrap().windows[..], [Window::new(8, 11)]);
    }

    #[test]
    fn a_bad_duration_is_refused_in_its_turn() {
        let clinic = Database::in_memory(settings()).unwrap();
        let booking = || Booking::new("a", 0..40);
        for (bad, cause) in [
            (booking().length("soon"), "`length`: \"soon\" is not a duration"),
            (booking().after("-5m"), "negative"),
            (booking().length(1.month()), "no fixed length"),
            (booking().step("20m"), "whole number of slots of 15m"),
            (booking().hold("a while"), "`hold`"),
        ] {
            let message = why_invalid(clinic.book(bad));
            assert!(message.contains(cause), "{message}");
        }
        let answers = clinic.batch([booking().length("x"), booking().length("30m")]).unwrap();
        assert!(answers[0].is_err() && answers[1].is_ok());
    }
}
