//! Appointments that are entered as they are.

use reslot::{Booking, Database, Request, Scheduler, Seat, Settings, Slot};

fn reason(scheduler: &mut Scheduler, booking: Booking) -> &'static str {
    scheduler.submit(booking.as_is(true)).unwrap_err().reason.name()
}

#[test]
fn a_fact_ignores_the_clock_and_the_closures_but_never_the_invariant() {
    let mut clinic = Scheduler::new(Settings::new(["ana", "ben"]).lead(5).horizon(20)).unwrap();
    let setup = [
        Request::advance(10),
        Request::close("ana", 0..100),
        Request::set_group("all", ["ana", "ben"]),
    ];
    clinic.transaction(setup).unwrap();
    for start in [2, 11, 50] {
        let booking = Booking::new(start.to_string(), 0..60).seat(Seat::new("ana", start));
        let receipt = clinic.submit(booking.client("pat").as_is(true)).unwrap();
        assert_eq!(receipt.placed, Some(Seat::new("ana", start)));
    }
    clinic.check().unwrap();

    let at = |start| Booking::at("new", start);
    assert_eq!(reason(&mut clinic, at(50).resource("ana")), "full");
    assert_eq!(reason(&mut clinic, at(50).resource("ben").client("pat")), "client-busy");
    assert_eq!(reason(&mut clinic, at(7).resource("nobody")), "unknown-resource");
    for impossible in [
        at(7),
        at(7).resource("all"),
        at(7).resource("ben").places(2),
        at(7).resource("ben").also("ben"),
        at(7).resource("ben").step(2),
        at(7).resource("ben").repeat("INTERVAL=7;COUNT=2"),
        at(7).seat(Seat::new("ben", 8)),
        at(7).seat(Seat::new("ben", u64::MAX)),
        at(7).seat(Seat::new("ben", 7)).also("ana"),
    ] {
        assert_eq!(reason(&mut clinic, impossible.clone()), "invalid", "{impossible:?}");
    }
    assert_eq!(clinic.schedule().len(), 3);
}

#[test]
fn a_closed_seat_that_a_fact_holds_is_never_offered_to_another() {
    let mut shop = Scheduler::new(Settings::numbered(1)).unwrap();
    shop.submit(Request::close("1", 5..6)).unwrap();
    shop.submit(Booking::new("stays", 5..9).seat(Seat::new("1", 5)).as_is(true)).unwrap();
    assert_eq!(shop.submit(Booking::at("new", 5)).unwrap_err().reason.name(), "full");
}

#[test]
fn a_fact_that_waits_gets_its_lost_seat_back_even_after_a_restart() {
    let directory = tempfile::tempdir().unwrap();
    let shop = Database::create(directory.path(), Settings::numbered(2)).unwrap();
    shop.submit(Request::close("1", 5..6)).unwrap().unwrap();
    let booking = Booking::new("pinned", 0..9).pinned(true).seat(Seat::new("1", 5));
    assert_eq!(shop.book(booking.wait(true).as_is(true)).unwrap().unwrap().placed, None);
    shop.close().unwrap();

    let shop = Database::open(directory.path()).unwrap();
    let receipt = shop.submit(Request::reopen("1", 5..6)).unwrap().unwrap();
    assert_eq!(receipt.promoted[0].seat.start, Slot(5));
}
