//! Questions whose answers must agree with what a request would do.

use reslot::{Booking, Request, Reschedule, Resources, Scheduler, Search, Settings, Window};

#[test]
fn a_group_is_open_when_any_member_is() {
    let mut clinic = Scheduler::new(Settings::new(["ana", "ben", "cleo"])).unwrap();
    let requests = [
        Request::set_group("doctors", ["ana", "ben"]),
        Request::set_group("staff", ["doctors"]),
        Request::close("ana", 2..8),
        Request::close("ben", 5..10),
    ];
    clinic.transaction(requests).unwrap();
    for group in ["doctors", "staff"] {
        let open = clinic.schedule().open_windows(group, 0..12);
        assert_eq!(open, [Window::new(0, 5), Window::new(8, 12)]);
    }
}

#[test]
fn a_search_for_an_appointment_replaces_a_term_even_with_its_default() {
    let mut clinic = Scheduler::new(Settings::new(["ana", "ben"])).unwrap();
    let own = Booking::new("own", 20..40).length(2).resources(["ana"]).client("pat").places(2);
    let requests = [
        Request::set_capacity("ana", 2),
        Booking::new("on ana", 4..5).resources(["ana"]).into(),
        Booking::new("of pat", 11..12).resources(["ben"]).client("pat").into(),
        own.before(1).after(1).step(2).offset(1).into(),
    ];
    clinic.transaction(requests).unwrap();
    let search = || Search::new(0..16).for_appointment("own");
    let change = || Reschedule::new("own");
    let pairs = [
        (search().length(1), change().length(1)),
        (search().clients([""; 0]), change().clients([""; 0])),
        (search().before(0), change().before(0)),
        (search().after(0), change().after(0)),
        (search().places(1), change().places(1)),
        (search().step(1), change().step(1)),
        (search().offset(0), change().offset(0)),
    ];
    let unchanged = clinic.free(search()).unwrap();
    let mut differing = 0;
    for (search, change) in pairs {
        let expected = clinic.free(Search::new(0..16).for_change(change)).unwrap();
        differing += usize::from(expected != unchanged);
        assert_eq!(clinic.free(search.clone()).unwrap(), expected, "{search:?}");
    }
    assert!(differing >= 6);

    let anywhere = clinic.free(search().places(1).resources(Resources::All)).unwrap();
    clinic.submit(Request::close("ana", 0..16)).unwrap();
    let elsewhere = clinic.free(search().places(1).resources(Resources::All)).unwrap();
    assert!(!elsewhere.is_empty() && elsewhere != anywhere);
}
