//! What a refusal says about the appointments that are in the way, and a cancellation's guard.

use reslot::{Booking, Hindrance, Refusal, Request, Scheduler, Settings, limits};

fn obstacles(refusal: &Refusal) -> Vec<(&str, Hindrance)> {
    refusal.in_the_way.iter().map(|other| (other.id.as_str(), other.why)).collect()
}

#[test]
fn a_refusal_says_why_each_one_in_the_way_stays_and_keeps_them_out_of_its_message() {
    let mut clinic = Scheduler::new(Settings::new(["ana", "ben"]).notice(2)).unwrap();
    let with_ana = |booking: Booking| Request::from(booking.resource("ana"));
    let requests = [
        with_ana(Booking::at("kim", 0).length(2)),
        with_ana(Booking::new("lou", 2..9)),
        with_ana(Booking::new("max", 3..9).pinned(true)),
        with_ana(Booking::new("nia", 4..9).hold(50)),
        with_ana(Booking::at("oli", 5)),
        with_ana(Booking::new("pia", 5..7)),
        Booking::at("elsewhere", 3).resource("ben").into(),
        Request::advance(1),
    ];
    clinic.transaction(requests).unwrap();
    let refusal = clinic.submit(with_ana(Booking::new("new", 0..7))).unwrap_err();
    let expected = [
        ("kim", Hindrance::Begun),
        ("lou", Hindrance::Notice),
        ("max", Hindrance::Pinned),
        ("nia", Hindrance::Held),
        ("oli", Hindrance::NoChoice),
        ("pia", Hindrance::Movable),
    ];
    assert_eq!(obstacles(&refusal), expected);
    assert!(expected.iter().all(|(id, _)| !refusal.message.contains(id)), "{refusal}");
}

#[test]
fn it_names_a_busy_clients_other_appointment_and_never_more_than_ten() {
    let mut shop = Scheduler::new(Settings::numbered(2)).unwrap();
    shop.submit(Booking::at("first", 50).client("pat").pinned(true)).unwrap();
    let refusal = shop.submit(Booking::at("second", 50).client("pat")).unwrap_err();
    assert_eq!(obstacles(&refusal), [("first", Hindrance::Pinned)]);

    shop.transaction((0..40).map(|id| Booking::new(id.to_string(), 0..20))).unwrap();
    let refusal = shop.submit(Booking::new("new", 0..20)).unwrap_err();
    assert_eq!(refusal.in_the_way.len(), limits::OBSTACLES);
}

#[test]
fn it_names_those_who_cannot_move_first_and_nobody_whose_seat_is_of_no_use() {
    let mut shop = Scheduler::new(Settings::numbered(1)).unwrap();
    let requests = [
        Booking::new("flexible", 3..6).into(),
        Booking::at("exact", 4).into(),
        Booking::at("in a short gap", 9).into(),
        Request::close("1", 6..9),
        Request::close("1", 10..12),
    ];
    shop.transaction(requests).unwrap();
    let refusal = shop.submit(Booking::new("new", 3..12).length(3)).unwrap_err();
    assert_eq!(
        obstacles(&refusal),
        [("exact", Hindrance::NoChoice), ("flexible", Hindrance::Movable)]
    );
}

#[test]
fn a_cancellation_with_a_revision_needs_one_appointment_that_is_at_it() {
    let mut shop = Scheduler::new(Settings::numbered(1)).unwrap();
    shop.submit(Booking::new("alice", 0..5)).unwrap();
    shop.submit(Booking::at("yoga", 10).repeat("INTERVAL=7;COUNT=2")).unwrap();
    let mut reason = |request: Request| shop.submit(request).unwrap_err().reason.name();
    assert_eq!(reason(Request::cancel("alice").revision(1)), "stale");
    assert_eq!(reason(Request::cancel("nobody").revision(0)), "unknown-id");
    assert_eq!(reason(Request::cancel("yoga").revision(0)), "invalid");
    assert_eq!(reason(Request::pin("alice").revision(0)), "invalid");
    shop.transaction(["alice", "yoga#1"].map(|id| Request::cancel(id).revision(0))).unwrap();
    assert_eq!(shop.schedule().len(), 1);
}
