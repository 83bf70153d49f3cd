//! Requests that go ahead only as they were previewed.

use reslot::{Booking, Reason, Request, Reschedule, Scheduler, Settings};

#[test]
fn a_cancellation_is_stale_once_its_seat_is_another() {
    let mut shop = Scheduler::new(Settings::numbered(1)).unwrap();
    shop.submit(Booking::new("a", 9..10)).unwrap();
    let previewed = |shop: &Scheduler| {
        let receipt = shop.clone().submit(Request::cancel("a")).unwrap();
        Request::cancel("a").expect(receipt.outcome())
    };
    let early = previewed(&shop);
    shop.submit(Reschedule::new("a").windows(14..15)).unwrap();
    let refusal = shop.submit(early).unwrap_err();
    assert!(matches!(refusal.reason, Reason::Stale { .. }), "{refusal}");
    assert!(refusal.message.contains("it is now at slot 14"), "{refusal}");

    let late = previewed(&shop);
    shop.submit(Booking::new("b", 9..10)).unwrap();
    assert!(shop.submit(late).unwrap().cancelled.is_some());
}
