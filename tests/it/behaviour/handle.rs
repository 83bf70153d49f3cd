//! Opening, closing, reading beside a writer, and backing up.

use reslot::{Options, Policy, Trim};

use super::*;
use crate::workload::{Model, Workload};

fn play(database: &Database, workload: &mut Workload, model: &mut Model, calls: usize) {
    (0..calls).for_each(|_| model.send(database, &workload.call()).unwrap());
}

fn start(fixture: &Fixture, seed: u64) -> (Database, Location, Workload, Model) {
    let workload = Workload::new(seed);
    let (database, location) = fixture.create(workload.settings.clone());
    let model = Model::new(&workload.settings);
    (database, location, workload, model)
}

pub fn every_request_is_answered_and_kept_as_in_the_model(fixture: &Fixture) {
    for seed in 0..6 {
        let (mut database, location, mut workload, mut model) = start(fixture, seed);
        for every in [1_000, 7, 1_000] {
            play(&database, &mut workload, &mut model, 25);
            database.check().unwrap();
            database.close().unwrap();
            database = Options::new().snapshot_every(every).open(&location).unwrap();
            model.check(&database).unwrap();
        }
    }
}

pub fn creating_and_opening_say_what_is_in_the_way(fixture: &Fixture) {
    let (location, settings) = (fixture.location(), Settings::numbered);
    assert!(matches!(Database::create(&location, settings(0)), Err(Error::Invalid(_))));
    let read_only = Options::new().read_only(true);
    assert!(matches!(read_only.create(&location, settings(1)), Err(Error::ReadOnly)));
    assert!(matches!(Database::open(&location), Err(Error::NotFound { .. })));

    let database = Options::new().open_or_create(&location, settings(2)).unwrap();
    let id = database.id();
    drop(database);
    assert!(matches!(Database::create(&location, settings(1)), Err(Error::AlreadyExists { .. })));
    let database = Options::new().open_or_create(&location, settings(3)).unwrap();
    assert_eq!((database.id(), database.settings().unwrap()), (id, settings(2)));
}

/// The conflicts between the database at `location` and `settings`, which by default opens all the
/// same, and with strict settings opens only if there are none.
fn conflicts(location: &Location, settings: Settings) -> Vec<String> {
    let database = Database::open_or_create(location, settings.clone()).unwrap();
    let found: Vec<_> =
        database.conflicting_settings(&settings).iter().map(ToString::to_string).collect();
    drop(database);
    match Options::new().strict_settings(true).open_or_create(location, settings) {
        Ok(_) => assert!(found.is_empty(), "{found:?}"),
        Err(Error::Invalid(why)) => {
            assert!(!found.is_empty() && why.ends_with(&found.join("; ")), "{why}");
        }
        Err(other) => panic!("{other:?}"),
    }
    found
}

pub fn settings_that_cannot_change_are_compared_on_request(fixture: &Fixture) {
    let paper = Settings::numbered(1).policy(Policy::Reservations);
    let location = fixture.location();
    Options::new().strict_settings(true).open_or_create(&location, paper.clone()).unwrap();
    let changeable = Settings::numbered(2).policy(Policy::Reservations).retention(5).notice(3);
    assert_eq!(conflicts(&location, changeable), [""; 0]);
    assert_eq!(
        conflicts(&location, paper.trim(Trim::Amortized)),
        ["its trim is off, not amortized"]
    );
    assert_eq!(
        conflicts(&location, Settings::numbered(1).trim(Trim::Amortized)),
        ["its policy is reservations, not fewest-moves"]
    );
}

#[cfg(feature = "calendar")]
pub fn another_zone_slot_or_clock_is_a_conflict(fixture: &Fixture) {
    use reslot::{CalendarSettings, Clock};

    let settings = |zone, slot, clock| {
        Settings::numbered(1).calendar(CalendarSettings::new(zone, slot).unwrap().clock(clock))
    };
    let (_, location) = fixture.create(settings("Europe/Berlin", "1h", Clock::Manual));
    assert_eq!(conflicts(&location, settings("europe/berlin", "60m", Clock::Manual)), [""; 0]);
    assert_eq!(
        conflicts(&location, settings("Europe/Lisbon", "1d", Clock::System)),
        [
            "its zone is Europe/Berlin, not Europe/Lisbon",
            "its slot is 60m, not 1d",
            "its clock is manual, not system"
        ]
    );
    let without_calendar = conflicts(&location, Settings::numbered(1));
    assert_eq!(without_calendar[0], "its zone is Europe/Berlin, not none");
}

pub fn closing_ends_every_clone(fixture: &Fixture) {
    let (database, location) = fixture.create(Settings::numbered(1));
    let clone = database.clone();
    fill(&database, 0..3);
    let database = reopen(database, &location);
    let errors = [
        clone.cancel("filler 0").err(),
        clone.preview(Request::cancel("filler 0")).err(),
        clone.list(..).err(),
        clone.changes(0, 1).err(),
        clone.snapshot().err(),
        clone.check().err(),
        clone.backup(fixture.location()).err(),
    ];
    assert!(errors.iter().all(|error| matches!(error, Some(Error::Closed))), "{errors:?}");
    clone.close().unwrap();
    assert_eq!(database.list(..).unwrap().len(), 3);
    assert_eq!((database.recovery().replayed, database.recovery().torn_bytes), (3, 0));
}

pub fn a_read_only_handle_follows_the_writer(fixture: &Fixture) {
    let (writer, location, mut workload, mut model) = start(fixture, 3);
    let open = || Options::new().read_only(true).open(&location).unwrap();
    let (follower, sleeper) = (open(), open());
    for round in 0..12 {
        play(&writer, &mut workload, &mut model, 6);
        if round % 3 == 1 {
            writer.snapshot().unwrap();
        }
        model.check(&follower).unwrap();
    }
    for reader in [sleeper, open()] {
        model.check(&reader).unwrap();
        reader.check().unwrap();
        assert!(matches!(reader.cancel("anyone"), Err(Error::ReadOnly)));
        assert!(matches!(reader.snapshot(), Err(Error::ReadOnly)));
    }
}

pub fn stale_reads_wait_for_the_feed(fixture: &Fixture) {
    let (writer, location) = fixture.create(Settings::numbered(1));
    let reader = Options::new().read_only(true).stale_reads(true).open(&location).unwrap();
    let receipts = fill(&writer, 0..2);
    assert_eq!(seq(&reader), 0);
    assert_eq!(reader.changes(0, 9).unwrap(), receipts);
    assert_eq!(seq(&reader), 2);
}

pub fn a_backup_is_whole_and_goes_its_own_way(fixture: &Fixture) {
    let (database, location, mut workload, mut model) = start(fixture, 2);
    let reader = Options::new().read_only(true).open(&location).unwrap();
    for source in [&database, &database, &reader] {
        let destination = fixture.location();
        assert_eq!(source.backup(&destination).unwrap().0, model.log.len() as u64);
        assert!(matches!(source.backup(&destination), Err(Error::AlreadyExists { .. })));
        let (copy, mut fork) = (Database::open(&destination).unwrap(), model.clone());
        assert_eq!(copy.id(), database.id());
        fork.check(&copy).unwrap();
        play(&copy, &mut workload, &mut fork, 10);
        fork.check(&reopen(copy, &destination)).unwrap();

        play(&database, &mut workload, &mut model, 15);
        database.snapshot().unwrap();
        play(&database, &mut workload, &mut model, 5);
    }
}
