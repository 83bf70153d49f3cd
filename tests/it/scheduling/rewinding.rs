//! Taking the present back, and forgetting the past.

use reslot::{Booking, Reason, Request, Scheduler, Seat, Settings, Slot, Window};

#[test]
fn a_mistyped_advance_is_undone_and_nobody_moves() {
    let mut shop = Scheduler::new(Settings::numbered(1)).unwrap();
    shop.transaction([
        Booking::new("a", 9..10),
        Booking::new("b", 9..10).wait(true),
        Booking::new("c", 11..13),
    ])
    .unwrap();
    shop.submit(Request::advance(1_000)).unwrap();
    shop.submit(Request::cancel("a")).unwrap();
    assert_eq!(shop.submit(Booking::new("d", 11..12)).unwrap_err().reason, Reason::Past);
    assert_eq!(shop.submit(Request::rewind(1_001)).unwrap_err().reason, Reason::Invalid);
    assert_eq!(shop.submit(Request::rewind_to_now()).unwrap_err().reason, Reason::Invalid);

    let receipt = shop.submit(Request::rewind(5)).unwrap();
    assert_eq!(
        (receipt.moves.len(), receipt.promoted.len(), shop.schedule().now()),
        (0, 1, Slot(5))
    );
    assert_eq!(shop.submit(Booking::new("d", 11..12)).unwrap().moves.len(), 1);
    shop.check().unwrap();
}

#[test]
fn a_seat_that_was_closed_under_a_wrong_clock_is_given_to_nobody_else() {
    let mut shop = Scheduler::new(Settings::numbered(1)).unwrap();
    shop.submit(Booking::new("a", 9..12)).unwrap();
    shop.transaction([Request::advance(1_000), Request::close("1", 9..10), Request::rewind(0)])
        .unwrap();
    shop.check().unwrap();
    assert!(matches!(
        shop.submit(Booking::new("b", 9..10)).unwrap_err().reason,
        Reason::Full { .. }
    ));
    assert_eq!(shop.submit(Request::close("1", 9..10)).unwrap().moves.len(), 1);
}

#[cfg(feature = "calendar")]
#[test]
fn a_present_that_is_ahead_of_the_clock_is_pointed_out_and_taken_back() {
    let calendar = reslot::CalendarSettings::new("UTC", "1h").unwrap();
    let database = reslot::Database::in_memory(Settings::numbered(1).calendar(calendar)).unwrap();
    let now = database.now().unwrap();
    database.submit(Request::advance(now.saturating_add(50_000))).unwrap().unwrap();
    let booking = Booking::new("a", Window::at(now, 48));
    assert!(database.book(booking.clone()).unwrap().unwrap_err().message.contains("`rewind`"));
    database.submit(Request::rewind_to_now()).unwrap().unwrap();
    database.book(booking).unwrap().unwrap();
    database.check().unwrap();
}

#[test]
fn a_purge_drops_the_closures_that_have_passed() {
    let mut shop = Scheduler::new(Settings::numbered(1)).unwrap();
    shop.transaction([
        Request::close("1", 2..4),
        Request::close("1", 8..20),
        Request::advance(10),
        Request::purge(15),
    ])
    .unwrap();
    assert!(
        shop.schedule().closures(..).iter().map(|closure| closure.window).eq([Window::new(10, 20)])
    );
}

#[test]
fn sending_a_retirement_or_a_group_again_moves_those_whom_a_wrong_clock_left_behind() {
    for change in [Request::retire_resource("ana"), Request::set_group("doctors", ["ben"])] {
        let mut shop = Scheduler::new(Settings::new(["ana", "ben"])).unwrap();
        shop.submit(Request::set_group("doctors", ["ana", "ben"])).unwrap();
        shop.submit(Booking::new("a", 9..12).resources(["doctors"])).unwrap();
        shop.transaction([Request::advance(1_000), change.clone(), Request::rewind(0)]).unwrap();
        assert_eq!(shop.schedule().get("a").unwrap().seat, Some(Seat::new("ana", 9)));

        assert_eq!(shop.submit(change).unwrap().moves[0].to, Seat::new("ben", 9));
        shop.check().unwrap();
    }
}

#[test]
fn a_resource_that_has_nobody_left_cannot_be_retired_again() {
    let mut shop = Scheduler::new(Settings::new(["ana", "ben"])).unwrap();
    shop.submit(Booking::new("over", 9..12)).unwrap();
    shop.transaction([Request::advance(20), Request::retire_resource("ana")]).unwrap();
    let refusal = shop.submit(Request::retire_resource("ana")).unwrap_err();
    assert_eq!(refusal.reason, Reason::UnknownResource);
}
