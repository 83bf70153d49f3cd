//! The requests that the fixtures were made from. They hold these very requests, so change none.

use crate::*;

/// In hours since 1970, eight o'clock in Berlin on a winter's day in 2100.
pub const MORNING: u64 = 47_500 * 24 + 7;

/// Every kind of request that a format can hold, with every option, each with a key. Day 0 goes
/// into the snapshot and day 1 into the log.
pub fn script(version: u32, has_calendar: bool, day: u64) -> Vec<Request> {
    let mut requests = of_format_1(day);
    if version >= 2 {
        requests.insert(1, Adjustment::new().lead(0).without_horizon().into());
        requests.extend(of_format_2(has_calendar, day));
    }
    let keyed = |(index, request): (usize, Request)| request.key(format!("{day}.{index}"));
    requests.into_iter().enumerate().map(keyed).collect()
}

fn of_format_1(day: u64) -> Vec<Request> {
    let (morning, past) = (MORNING + 24 * day, MORNING - 2 + day);
    let at = |from: u64, to: u64| Window::new(morning + from, morning + to);
    let named = |name: &str| format!("{name} {day}");
    let book = |name: &str, from, to| Booking::new(named(name), at(from, to));
    let with_ana = |name: &str, from, to| book(name, from, to).resources(["ana"]);
    let elaborate = book("elaborate", 5, 8).or(at(10, 13)).length(2).resources(["ana", "ben"]);
    let elaborate = elaborate.prefer(Prefer::Latest).max_moves(4).note("Zoë,\n\"née\" 🗓");
    let change = Reschedule::new(named("changed")).revision(0).windows(at(7, 10)).length(2);
    let change = change.resources(["ben"]).pinned(true).prefer(Prefer::Spread).max_moves(1);
    let adjustment = Adjustment::new().prefer(Prefer::Earliest).notice(day).max_moves(Some(9));
    let mut requests: Vec<Request> = vec![
        adjustment.retention(1_000 + day).into(),
        Booking::new(named("purged"), past..past + 1).into(),
        Request::advance(past + 1),
        Request::purge(past + 1),
        with_ana("moved", 0, 2).into(),
        with_ana("mover", 0, 1).into(),
        with_ana("waiting", 0, 1).wait(true).into(),
        with_ana("unplaced", 3, 4).pinned(true).into(),
        with_ana("promoted", 4, 5).into(),
        Request::close(["ana"], at(3, 5)),
        Request::reopen(Resources::All, at(4, 5)),
        elaborate.clone().seat(Seat::new("ben", morning + 5)).into(),
        Booking { id: named("cancelled").into(), ..elaborate }.into(),
        Request::cancel(named("cancelled")),
        book("changed", 0, 9).into(),
        change.note("changed").into(),
        Request::pin(named("mover")),
        Request::unpin(named("mover")),
        Request::add_resource(named("retired")),
        Request::retire_resource(named("retired")),
        Request::close(Resources::All, at(13, 14)),
        Request::set_hours(["ana"], None),
        Request::set_hours(["ben"], "Mo-Su 05:00-23:00; Su 06:00-22:00".parse().ok()),
        Request::set_hours(Resources::All, "06:00-21:00".parse().ok()),
    ];
    let widths = [4, 4, 40, 150, 150, 3_000, 3_000, 3_000].into_iter().enumerate();
    requests.extend(widths.map(|(at, width)| book(&format!("job {at}"), 50, 50 + width).into()));
    requests.push(Request::cancel(named("job 3")));
    requests
}

fn of_format_2(has_calendar: bool, day: u64) -> Vec<Request> {
    let (morning, now) = (MORNING + 24 * (10 + 10 * day), MORNING - 1 + day);
    let at = |from: u64, to: u64| Window::new(morning + from, morning + to);
    let named = |name: &str| format!("{name} {day}");
    let (hall, room, rooms) = (named("hall"), named("room"), named("rooms"));
    let book = |name: &str, from, to| Booking::new(named(name), at(from, to));
    let in_hall = |name: &str, from, to| book(name, from, to).resources([&hall]);
    let party = in_hall("party", 0, 8).places(2).clients(["pat", "Zoë"]).also([&rooms]);
    let party = party.before(1).after(1).step(2).offset(1).urgent(true);
    let change = Reschedule::new(named("party")).clients(["sam"]).also(["ana"]).places(3);
    let change = change.before(0).after(2).step(1).offset(0).without_prefer().without_max_moves();
    let exact = Reschedule::new(named("seated")).seat(Seat::new(&room, morning + 11));
    let rule = if has_calendar { "FREQ=DAILY;COUNT=4" } else { "INTERVAL=24;COUNT=4" };
    let series = in_hall("series", 24, 27).repeat(rule);
    let holidays = Holidays::from_dates([calendar::jiff::civil::date(2101, 12, 25)]).unwrap();
    let dated_hours = "Mo-Su 06:00-22:00; Dec 24 08:00-12:00; PH off".parse().ok();
    vec![
        Request::add_resource(&hall),
        Request::add_resource(&room),
        Request::set_capacity([&hall], 3),
        Request::set_group(&rooms, [&room]),
        Request::set_group(named("dissolved"), [&rooms]),
        Request::dissolve_group(named("dissolved")),
        party.into(),
        change.into(),
        in_hall("seated", 9, 12)
            .hold(500)
            .also([&room])
            .seat(Seat::new(&hall, morning + 10))
            .seat_also([&room])
            .into(),
        Reschedule::new(named("seated")).without_also().resources([&hall, &room]).into(),
        exact.urgent(true).hold_until(Slot(morning)).into(),
        Reschedule::new(named("seated")).start(morning + 9).end(morning + 11).into(),
        Request::close_named(named("leave"), [&hall], at(48, 52)),
        series.may_skip(1).same(Same::Both).into(),
        in_hall("extra", 28, 29).series(named("series")).into(),
        Request::cancel_from(named("series"), morning + 96),
        Request::reopen_named(named("leave"), [&hall], at(48, 49)),
        Request::set_closures(named("busy"), [&room], at(30, 40), [at(31, 32), at(34, 36)]),
        in_hall("held", 30, 32).hold(1_000).into(),
        in_hall("confirmed", 30, 32).hold(2).into(),
        Request::confirm(named("confirmed")),
        in_hall("lapsed", 30, 32).hold_until(Slot(now + 1)).into(),
        Booking::new(named("walk-in"), now - 1..now).resources([&room]).past(true).into(),
        Request::advance(now + 1),
        Request::advance_to(
            std::time::UNIX_EPOCH + std::time::Duration::from_secs((now + 1) * 3_600 + 90),
        ),
        Request::rewind(now),
        Request::open([&room], at(15, 17)),
        Request::set_holidays(holidays),
        Request::set_hours([&hall], dated_hours),
        Adjustment::new().choose(Choose::LeastBusy).lead(1).horizon(100_000).into(),
    ]
}
