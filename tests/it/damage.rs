//! Damage to the real files of a real database gives the right state or an error that names the
//! file, and salvage tells the truth about what it saved.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use reslot::{Database, Error, Options};
use tempfile::TempDir;

use crate::behaviour::seq;
use crate::workload::{Model, Workload};

const LOG: &str = "00000000000000000001.wal";
const SNAPSHOT: &str = "snapshot.redb";

pub type Files = BTreeMap<String, Vec<u8>>;

/// While the database is open, this is what killing its process would leave.
pub fn files(directory: &Path) -> Files {
    let files = fs::read_dir(directory).unwrap().map(Result::unwrap);
    files.map(|it| (it.file_name().into_string().unwrap(), fs::read(it.path()).unwrap())).collect()
}

pub fn lay_out(files: &Files) -> TempDir {
    let directory = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, bytes)| fs::write(directory.path().join(name), bytes).unwrap());
    directory
}

/// A database with a snapshot and a log after it, and each state that it has been in.
struct History {
    crashed: Files,
    closed: Files,
    /// With the length of the log at the time.
    states: Vec<(usize, Model)>,
}

impl History {
    fn new(saved_calls: usize, logged_calls: usize) -> History {
        let (directory, mut workload) = (tempfile::tempdir().unwrap(), Workload::new(1));
        let database = Database::create(&directory, workload.settings.clone()).unwrap();
        let mut model = Model::new(&workload.settings);
        let mut states = Vec::new();
        for call in 0..=saved_calls + logged_calls {
            if call > 0 {
                model.send(&database, &workload.call()).unwrap();
            }
            if call == saved_calls {
                database.snapshot().unwrap();
            }
            states.push((log_end(&fs::read(directory.path().join(LOG)).unwrap()), model.clone()));
        }
        let crashed = files(directory.path());
        database.close().unwrap();
        History { crashed, closed: files(directory.path()), states }
    }

    fn last(&self) -> &(usize, Model) {
        self.states.last().unwrap()
    }

    /// Harms one file of the closed database, and tells whether that is reported.
    fn is_reported(&self, name: &str, harm: impl FnOnce(&mut Vec<u8>)) -> bool {
        let mut damaged = self.closed.clone();
        harm(damaged.get_mut(name).unwrap());
        self.judge(name, &damaged)
    }

    fn judge(&self, name: &str, damaged: &Files) -> bool {
        let directory = lay_out(damaged);
        let error = match Database::open(&directory) {
            Ok(database) => {
                self.last().1.check(&database).unwrap();
                return false;
            }
            Err(error) => error,
        };
        assert!(matches!(error, Error::Damaged { .. } | Error::NewerFormat { .. }), "{error}");
        assert!(
            error.to_string().contains(directory.path().join(name).to_str().unwrap()),
            "{error}"
        );
        if matches!(error, Error::Damaged { .. }) {
            self.check_salvage(directory.path(), name);
        }
        assert!(files(directory.path()) == *damaged, "the damaged database was changed");
        true
    }

    fn check_salvage(&self, damaged: &Path, name: &str) {
        let copy = tempfile::tempdir().unwrap();
        let salvage = Database::salvage(damaged, &copy).unwrap();
        assert!(salvage.damage.iter().any(|it| it.to_string().contains(name)), "{salvage:?}");
        let (recovered, last) = (salvage.recovered.0 as usize, self.last().1.log.len());
        assert_eq!(salvage.last_seen.0 as usize, last, "{salvage:?}");
        // The log alone has everything here, since none of it was pruned.
        assert!(name == LOG || recovered == last, "{salvage:?}");

        let copy = Database::open(&copy).unwrap();
        let state = self.states.iter().find(|(_, model)| model.log.len() == recovered);
        state.expect("not a whole number of calls").1.check(&copy).unwrap();
        copy.check().unwrap();
    }
}

/// Where the last entry of a segment ends, by the layout in `docs/storage.md`.
fn log_end(segment: &[u8]) -> usize {
    let number = |at: usize| u32::from_le_bytes(segment[at..at + 4].try_into().unwrap()) as usize;
    let (salt, mut end) = (&segment[28..36], 56 + number(44));
    while segment[end..].starts_with(salt) {
        end += 25 + number(end + 17);
    }
    end
}

#[test]
fn a_flipped_bit_in_a_closed_log_is_an_error_even_in_the_last_frame() {
    let history = History::new(10, 10);
    let end = history.last().0;
    for offset in (0..56).step_by(5).chain((56..end).step_by(end / 40)).chain([end - 1]) {
        assert!(history.is_reported(LOG, |bytes| bytes[offset] ^= 1 << (offset % 8)), "{offset}");
    }
}

#[test]
fn a_flipped_bit_in_the_snapshot_never_gives_wrong_data() {
    let history = History::new(10, 10);
    let bytes = &history.closed[SNAPSHOT];
    let used: Vec<usize> = (0..bytes.len()).filter(|&offset| bytes[offset] != 0).collect();
    let is_reported = |&&at: &&usize| history.is_reported(SNAPSHOT, |it| it[at] ^= 1 << (at % 8));
    let reported = used.iter().step_by(used.len() / 80).filter(is_reported).count();
    assert!(reported >= 20, "{reported}");
}

#[test]
fn a_cut_emptied_or_deleted_file_never_gives_wrong_data() {
    let history = History::new(10, 10);
    for (name, bytes) in &history.closed {
        // The mark only spares other handles a sync.
        let holds_data = !bytes.is_empty() && name != "log.synced";
        for length in [0, 1, 60, history.last().0 / 2, history.last().0 - 1] {
            let is_reported = history.is_reported(name, |bytes| bytes.truncate(length));
            assert_eq!(is_reported, holds_data, "{name} at {length}");
        }
        let mut rest = history.closed.clone();
        rest.remove(name);
        assert_eq!(history.judge(name, &rest), holds_data, "{name}");
    }
}

#[test]
fn after_a_crash_a_cut_at_any_byte_keeps_every_whole_call() {
    let history = History::new(0, 8);
    let directory = lay_out(&history.crashed);
    let log = fs::File::options().write(true).open(directory.path().join(LOG)).unwrap();
    for length in (0..=history.last().0).rev() {
        log.set_len(length as u64).unwrap();
        let opened = Options::new().read_only(true).open(&directory);
        match history.states.iter().rfind(|(end, _)| *end <= length) {
            Some((_, model)) => model.check(&opened.unwrap()).unwrap(),
            None => assert!(opened.unwrap_err().to_string().contains(LOG), "{length}"),
        }
    }
}

#[test]
fn a_torn_tail_is_reported_once_and_written_over() {
    let history = History::new(4, 4);
    let mut torn = history.crashed.clone();
    torn.get_mut(LOG).unwrap()[history.last().0 - 1] ^= 1;
    let (_, model) = history.states.iter().rfind(|(end, _)| *end < history.last().0).unwrap();
    let directory = lay_out(&torn);

    let database = Database::open(&directory).unwrap();
    assert!(database.recovery().torn_bytes > 25);
    model.check(&database).unwrap();
    database.submit(reslot::Request::purge(0)).unwrap().unwrap();
    let again = lay_out(&files(directory.path()));
    let database = Database::open(&again).unwrap();
    assert_eq!((database.recovery().torn_bytes, seq(&database)), (0, model.log.len() as u64 + 1));
}

#[test]
fn check_finds_damage_that_happens_while_the_database_is_open() {
    let history = History::new(4, 4);
    let directory = lay_out(&history.crashed);
    let database = Database::open(&directory).unwrap();
    database.check().unwrap();
    let mut log = history.crashed[LOG].clone();
    log[history.last().0 - 1] ^= 1;
    fs::write(directory.path().join(LOG), log).unwrap();
    assert!(database.check().unwrap_err().to_string().contains(LOG));
}

#[test]
fn salvage_of_a_sound_database_loses_nothing() {
    let (history, copy) = (History::new(10, 10), tempfile::tempdir().unwrap());
    let salvage = Database::salvage(lay_out(&history.crashed), &copy).unwrap();
    assert!(salvage.damage.is_empty() && salvage.recovered == salvage.last_seen);
    history.last().1.check(&Database::open(&copy).unwrap()).unwrap();
}

#[test]
fn a_newer_format_is_refused() {
    let mut newer = History::new(2, 2).closed;
    newer.get_mut(LOG).unwrap()[8] = 200;
    let (directory, copy) = (lay_out(&newer), tempfile::tempdir().unwrap());
    let is_newer = |error: &Error| matches!(error, Error::NewerFormat { version: 200, .. });
    assert!(is_newer(&Database::open(&directory).unwrap_err()));
    // Beside a snapshot of this version it may be damage, so salvage saves the rest and says so.
    assert!(Database::salvage(&directory, &copy).unwrap().damage.iter().any(is_newer));
    assert!(files(directory.path()) == newer);
}
