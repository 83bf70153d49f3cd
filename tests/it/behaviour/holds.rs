//! Holds under the system's clock. Nothing here depends on how long anything takes.

use std::thread;
use std::time::{Duration, SystemTime};

use reslot::{CalendarSettings, Op, Options, Search};

use super::*;

/// In hours since 1970, some time in the 23rd century.
const SLOT: u64 = 2_200_000;

const PATIENCE: Duration = Duration::from_secs(60);

fn create(fixture: &Fixture) -> (Database, Location) {
    let (location, calendar) = (fixture.location(), CalendarSettings::new("UTC", "1h").unwrap());
    let settings = Settings::new(["ana"]).calendar(calendar);
    (Options::new().shared(true).create(&location, settings).unwrap(), location)
}

fn booking(id: &str, slot: u64) -> Booking {
    Booking::new(id, slot..slot + 1)
}

/// A hold that lapses after `milliseconds`, and someone who waits for its seat.
fn checkout(database: &Database, milliseconds: u64) {
    let hold = booking("basket", SLOT).hold(Duration::from_millis(milliseconds));
    database.transaction([hold, booking("walter", SLOT).wait(true)]).unwrap().unwrap();
}

#[track_caller]
fn assert_is_the_lapse(receipt: &Receipt) {
    assert_eq!((receipt.op, receipt.expired[0].id.as_str()), (Op::Advance, "basket"));
    assert_eq!(receipt.promoted[0].id, "walter");
}

pub fn an_open_writer_commits_a_lapse_by_itself(fixture: &Fixture) {
    let (database, location) = create(fixture);
    // The hold is another handle's, and that is gone.
    checkout(&Options::new().shared(true).open(&location).unwrap(), 300);
    assert_is_the_lapse(&database.wait_for_changes(2, 9, PATIENCE).unwrap()[0]);
    assert_eq!(refused(database.submit(Request::confirm("basket"))), Reason::UnknownId);
    assert_eq!(seq(&reopen(database, &location)), 3);
}

pub fn without_a_writer_a_lapse_is_hidden_and_comes_before_the_next_request(fixture: &Fixture) {
    let (database, location) = create(fixture);
    checkout(&database, 300);
    database.close().unwrap();
    thread::sleep(Duration::from_millis(300));

    let reader = Options::new().read_only(true).open(&location).unwrap();
    assert_eq!(reader.get("basket").unwrap(), None);
    assert!(reader.list(..).unwrap().iter().all(|appointment| appointment.id == "walter"));
    assert_eq!(reader.free(Search::new(SLOT..SLOT + 1)).unwrap(), []);
    assert_eq!(refused(reader.preview(Request::confirm("basket"))), Reason::UnknownId);
    reader.check().unwrap();

    let database = Database::open(&location).unwrap();
    assert_eq!(refused(database.submit(Request::confirm("basket"))), Reason::UnknownId);
    assert_is_the_lapse(&reader.changes(2, 9).unwrap()[0]);
    assert!(reader.get("walter").unwrap().unwrap().seat.is_some());
}

pub fn confirming_and_lapsing_have_one_winner(fixture: &Fixture) {
    let (database, location) = create(fixture);
    let ids: Vec<_> = (0..40).map(|number| format!("basket {number}")).collect();
    let holds = ids.iter().zip(0..).map(|(id, number)| {
        booking(id, SLOT + number).hold(Duration::from_millis(100 + 5 * number))
    });
    let desks = [(); 2].map(|()| Options::new().shared(true).open(&location).unwrap());
    let began = SystemTime::now();
    database.transaction(holds).unwrap().unwrap();
    // Each is confirmed at about the moment when it lapses.
    let confirm = |desk: &Database, parity| -> Vec<_> {
        let own = ids.iter().zip(0..).filter(|(_, number)| number % 2 == parity);
        let is_in_time = |&(id, number): &(&String, u64)| {
            let lapse = began + Duration::from_millis(98 + 5 * number);
            thread::sleep(lapse.duration_since(SystemTime::now()).unwrap_or_default());
            let answer = desk.submit(Request::confirm(id)).unwrap();
            answer.inspect_err(|refusal| assert_eq!(refusal.reason, Reason::UnknownId)).is_ok()
        };
        own.filter(is_in_time).map(|(id, _)| id.clone()).collect()
    };
    let confirmed = thread::scope(|scope| {
        let odd = scope.spawn(|| confirm(&desks[1], 1));
        [confirm(&desks[0], 0), odd.join().unwrap()].concat()
    });
    let feed = database.changes(0, usize::MAX).unwrap();
    for id in &ids {
        let lapses =
            feed.iter().flat_map(|receipt| &receipt.expired).filter(|gone| gone.id == id.as_str());
        let is_confirmed = confirmed.contains(id);
        assert_eq!(
            (lapses.count(), database.get(id).unwrap().is_some()),
            (usize::from(!is_confirmed), is_confirmed)
        );
    }
}
