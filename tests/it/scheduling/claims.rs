//! What a move must respect: clients, further resources, buffers, capacity, steps and groups.

use reslot::{
    Answer, Booking, Bottleneck, Choose, Filter, Policy, Reason, Request, Reschedule, Scheduler,
    Search, Seat, Settings,
};

/// Runs `case` under each policy.
fn under_each_policy(resources: &[&str], case: impl Fn(&mut Scheduler)) {
    for &policy in Policy::ALL {
        let mut scheduler =
            Scheduler::new(Settings::new(resources.iter().copied()).policy(policy)).unwrap();
        case(&mut scheduler);
        scheduler.check().unwrap();
    }
}

/// `ana+room@9`, or `waits`.
fn seat(scheduler: &Scheduler, id: &str) -> String {
    let appointment = scheduler.schedule().get(id).unwrap();
    let Some(seat) = appointment.seat else { return "waits".into() };
    let also: String = appointment.also.iter().map(|resource| format!("+{resource}")).collect();
    format!("{}{also}@{}", seat.resource, seat.start)
}

fn reason(answer: Answer) -> &'static str {
    answer.unwrap_err().reason.name()
}

#[test]
fn nobody_is_moved_onto_their_own_other_appointment() {
    under_each_policy(&["ana", "ben"], |clinic| {
        clinic.submit(Booking::new("first", 9..11).resources("ana").clients(["pat"])).unwrap();
        clinic
            .submit(Booking::new("second", 10..11).resources("ben").clients(["pat"]).pinned(true))
            .unwrap();
        let urgent = Booking::new("urgent", 9..10).resources("ana");
        assert_eq!(reason(clinic.submit(urgent.clone())), "full");
        clinic.submit(Reschedule::new("first").windows(9..12)).unwrap();
        clinic.submit(urgent).unwrap();
        assert_eq!(seat(clinic, "first"), "ana@11");

        let refusal =
            clinic.submit(Booking::new("third", 10..11).clients(["sam", "pat"])).unwrap_err();
        assert_eq!(
            (refusal.reason, refusal.bottleneck.map(|cause| *cause)),
            (Reason::ClientBusy, Some(Bottleneck::Clients(vec!["pat".into()])))
        );
        let agenda = clinic.schedule().list(Filter::new(..).client("pat"));
        assert!(agenda.iter().map(|appointment| appointment.id.as_str()).eq(["second", "first"]));
    });
}

#[test]
fn two_doctors_share_one_room() {
    under_each_policy(&["ana", "ben", "room"], |clinic| {
        let visit = |id, window| Booking::new(id, window).resources(["ana", "ben"]).also("room");
        clinic.submit(visit("first", 9..10)).unwrap();
        let refusal = clinic.submit(visit("second", 9..10)).unwrap_err();
        assert_eq!(refusal.bottleneck, Some(Bottleneck::Resources(vec!["room".into()]).into()));
        assert!(matches!(refusal.reason, Reason::Full { .. }) && refusal.message.contains("room"));
        clinic.submit(Reschedule::new("first").windows(9..11)).unwrap();
        clinic.submit(visit("second", 9..10)).unwrap();
        assert_eq!(seat(clinic, "first"), "ana+room@10");
    });
}

#[test]
fn only_the_room_changes_if_only_the_room_is_in_the_way() {
    for window in [9..10, 9..17] {
        under_each_policy(&["ana", "ben", "room1", "room2"], |clinic| {
            clinic
                .submit(
                    Booking::new("a", window.clone())
                        .resources(["ana", "ben"])
                        .also(["room1", "room2"]),
                )
                .unwrap();
            let receipt =
                clinic.submit(Booking::new("b", 9..10).resources("ben").also("room1")).unwrap();
            assert_eq!((receipt.moves.len(), seat(clinic, "a")), (1, "ana+room2@9".into()));
            assert!(receipt.moves[0].changes_resource());
            clinic.submit(Request::cancel("b")).unwrap();
            clinic.submit(Request::close("room2", ..)).unwrap();
            assert_eq!(seat(clinic, "a"), "ana+room1@9");
        });
    }
}

#[test]
fn a_client_changes_rooms_rather_than_times() {
    under_each_policy(&["room1", "room2"], |school| {
        school.submit(Booking::new("maths", 9..17).clients(["7b"])).unwrap();
        school.submit(Booking::new("art", 9..10).resources("room1")).unwrap();
        assert_eq!(seat(school, "maths"), "room2@9");
    });
}

#[test]
fn buffers_add_up_and_hold_resources_but_not_clients() {
    under_each_policy(&["ana", "ben"], |clinic| {
        clinic
            .submit(Booking::new("a", 9..11).length(2).after(1).resources("ana").clients(["pat"]))
            .unwrap();
        clinic.submit(Booking::new("b", 9..20).before(1).resources("ana")).unwrap();
        assert_eq!(seat(clinic, "b"), "ana@13");
        clinic.submit(Booking::new("c", 12..13).resources("ana")).unwrap();
        assert_eq!(seat(clinic, "b"), "ana@14");
        clinic.submit(Booking::new("d", 11..12).clients(["pat"])).unwrap();
        assert_eq!(seat(clinic, "d"), "ben@11");
        assert_eq!(clinic.schedule().list(Filter::new(11..12).resource("ana")), []);
    });
}

#[cfg(feature = "calendar")]
fn in_berlin(slot: &str, hours: &str) -> (Scheduler, reslot::calendar::Calendar) {
    let settings =
        reslot::CalendarSettings::new("Europe/Berlin", slot).unwrap().hours(hours.parse().unwrap());
    let calendar = reslot::calendar::Calendar::new(&settings).unwrap();
    (Scheduler::new(Settings::numbered(1).calendar(settings)).unwrap(), calendar)
}

#[cfg(feature = "calendar")]
#[test]
fn a_buffer_may_run_past_closing_time_but_not_into_a_closure() {
    let (mut clinic, calendar) = in_berlin("15m", "09:00-17:00");
    let search =
        Search::new(calendar.window("2031-03-04", "2031-03-04").unwrap()).length(2).after(1);
    let last = |clinic: &Scheduler| {
        calendar.local(clinic.free(search.clone()).unwrap().pop().unwrap().seat.start)
    };
    assert_eq!(last(&clinic), "2031-03-04 16:30");
    clinic
        .submit(Request::close(
            "1",
            calendar.window("2031-03-04 17:00", "2031-03-04 18:00").unwrap(),
        ))
        .unwrap();
    assert_eq!(last(&clinic), "2031-03-04 16:15");
}

#[cfg(feature = "calendar")]
#[test]
fn a_step_follows_the_wall_clock_when_the_clocks_change() {
    for (day, hours) in [("2031-03-29", 24), ("2031-03-30", 23), ("2031-10-26", 25)] {
        let (mut clinic, calendar) = in_berlin("5m", "24/7");
        let window = calendar.window(day, day).unwrap();
        let times = |clinic: &Scheduler, search: Search| -> Vec<String> {
            clinic
                .free(search)
                .unwrap()
                .iter()
                .map(|opening| calendar.local(opening.seat.start)[11..16].into())
                .collect()
        };
        let offered = times(&clinic, Search::new(window).length(9).step(12).offset(3));
        assert!(
            offered.len() == hours && offered.iter().all(|time| time.ends_with(":15")),
            "{offered:?}"
        );
        assert_eq!(
            times(&clinic, Search::new(window).step(72)),
            ["00:00", "06:00", "12:00", "18:00"]
        );

        for number in 0..3 {
            clinic
                .submit(Booking::new(number.to_string(), window).length(10).step(12).offset(3))
                .unwrap();
        }
        let night = reslot::Window::at(window.from, 30);
        assert_eq!(clinic.submit(Booking::new("long", night).length(30)).unwrap().moves.len(), 3);
        let seated =
            clinic.schedule().list(..).into_iter().filter(|appointment| appointment.id != "long");
        assert!(
            seated
                .map(|appointment| calendar.local(appointment.seat.unwrap().start))
                .all(|time| &time[13..16] == ":15")
        );
        assert_eq!(reason(clinic.submit(Booking::new("rare", window).step(289))), "invalid");
    }
}

#[test]
fn a_class_takes_parties_as_far_as_they_fit() {
    under_each_policy(&["studio"], |gym| {
        gym.submit(Request::set_capacity("studio", 10)).unwrap();
        let party = |id, places| Booking::new(id, 18..19).places(places);
        gym.transaction([party("a", 4), party("b", 4)]).unwrap();
        assert_eq!(reason(gym.submit(party("c", 3))), "full");
        gym.transaction(
            [party("d", 2), party("e", 3), party("f", 2), party("g", 1)]
                .map(|party| party.wait(true)),
        )
        .unwrap();
        assert_eq!(gym.stats().slack.map(|slack| (slack.needed, slack.seats)), Some((10, 10)));
        let receipt = gym.submit(Request::cancel("a")).unwrap();
        assert!(receipt.promoted.iter().map(|promoted| promoted.id.as_str()).eq(["e", "g"]));

        let receipt = gym.submit(Request::set_capacity("studio", 7)).unwrap();
        assert!(receipt.unplaced.iter().map(|unplaced| unplaced.id.as_str()).eq(["e"]));
        let refusal = gym.submit(party("h", 8)).unwrap_err();
        assert!(
            refusal.reason == Reason::Invalid && refusal.message.contains("7 of \"studio\""),
            "{refusal}"
        );
    });
}

#[test]
fn the_least_busy_colleague_is_taken() {
    let mut shop = Scheduler::new(Settings::numbered(3).choose(Choose::LeastBusy)).unwrap();
    for slot in 0..9 {
        shop.submit(Booking::new(slot.to_string(), slot..slot + 1)).unwrap();
    }
    assert_eq!(
        ["1", "2", "3"].map(|name| shop.schedule().list(Filter::new(..).resource(name)).len()),
        [3, 3, 3]
    );
    // Only those count that have not begun.
    shop.submit(Booking::new("more", 1..2).resources("3")).unwrap();
    shop.submit(Request::advance(8)).unwrap();
    shop.submit(Booking::new("on the first", 9..10).resources("1")).unwrap();
    assert_eq!(shop.free(10..11).unwrap()[0].seat, Seat::new("2", 10));
}

#[test]
fn bookings_follow_the_changes_of_a_group() {
    under_each_policy(&["ana", "cy"], |clinic| {
        clinic.submit(Request::set_group("doctors", "ana")).unwrap();
        clinic
            .transaction(
                ["a", "b"].map(|id| Booking::new(id, 9..10).resources("doctors").wait(true)),
            )
            .unwrap();
        let receipt = clinic.submit(Request::set_group("doctors", ["ana", "cy"])).unwrap();
        assert_eq!((receipt.promoted.len(), seat(clinic, "b")), (1, "cy@9".into()));
        let receipt = clinic.submit(Request::set_group("doctors", "cy")).unwrap();
        assert_eq!((receipt.unplaced.len(), seat(clinic, "a")), (1, "waits".into()));
        assert_eq!(reason(clinic.submit(Request::dissolve_group("doctors"))), "invalid");
        assert_eq!(reason(clinic.submit(Request::add_resource("doctors"))), "duplicate-resource");
        assert_eq!(reason(clinic.submit(Request::set_group("ana", "cy"))), "duplicate-resource");
    });
}

#[test]
fn clients_of_their_own_and_a_capacity_change_nothing_about_what_fits() {
    let refusals = |resources, capacity, has_clients| {
        let (mut scheduler, mut random) =
            (Scheduler::new(Settings::numbered(resources)).unwrap(), fastrand::Rng::with_seed(1));
        scheduler.submit(Request::set_capacity(reslot::Resources::All, capacity)).unwrap();
        let refused = (0..1_200).filter(|number| {
            let (id, from) = (number.to_string(), random.u64(..100));
            let booking = Booking::new(&id, from..from + random.u64(1..9))
                .clients(Some(&id).filter(|_| has_clients));
            scheduler
                .submit(booking)
                .is_err_and(|refusal| matches!(refusal.reason, Reason::Full { .. }))
        });
        refused.collect::<Vec<_>>()
    };
    let expected = refusals(11, 1, false);
    assert!(expected.len() > 20);
    assert_eq!([refusals(11, 1, true), refusals(1, 11, false)], [expected.clone(), expected]);
}

#[cfg(feature = "formats")]
#[test]
fn an_export_rebuilds_every_kind_of_claim() {
    use reslot::Database;
    use reslot::formats::{Export, Reader, Timebase};

    let [original, copy] =
        [(); 2].map(|()| Database::in_memory(Settings::new(["ana", "a+b", "x,y"])).unwrap());
    let requests = [
        Request::set_group("all", "ana"),
        Request::set_group("rooms", ["a+b", "x,y"]),
        Request::set_group("all", ["ana", "rooms"]),
        Request::set_capacity("ana", 5),
        Booking::new("a", 3..20)
            .clients(["=pat", "Doe, J."])
            .also("rooms")
            .before(1)
            .after(2)
            .places(2)
            .into(),
        Booking::new("b", 3..4).resources("all").also("a+b").step(4).offset(3).into(),
        Booking::new("c", 3..4).clients(["none"]).also(reslot::Resources::All).wait(true).into(),
    ];
    original.transaction(requests).unwrap().unwrap();
    let mut file = Vec::new();
    Export::of(&original).unwrap().csv(&mut file).unwrap();
    copy.transaction(Reader::new(&Timebase::slots()).read(&file[..]).unwrap().requests())
        .unwrap()
        .unwrap();
    let [original, copy] = [original, copy].map(|database| {
        let mut appointments = ["a", "b", "c"].map(|id| database.get(id).unwrap().unwrap());
        appointments.iter_mut().for_each(|appointment| {
            (appointment.revision, appointment.booked) = Default::default()
        });
        (
            appointments,
            database.read(|schedule| (schedule.groups(), schedule.capacity("ana"))).unwrap(),
        )
    });
    assert_eq!(copy, original);
}
