//! What queries see while a commit is under way, and after one has panicked.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::*;
use crate::model::{Key, Seq};
use crate::store::{Appended, Contents, Frame, News, Snapshot, Store};
use crate::sync::Mutex;
use crate::{Booking, Request, Settings};

/// Where a commit can be interrupted.
#[derive(Clone, Copy, PartialEq)]
enum Moment {
    /// While it is deciding, at a retry.
    Deciding,
    /// When it has decided, and is about to write and sync.
    Syncing,
    /// When it is durable, and other handles have not been told.
    Synced,
}

type Interruption = (Moment, Box<dyn FnOnce() + Send>);

/// A store that runs a function in the middle of the next commit.
struct Interrupted {
    store: DirectoryStore,
    next: Mutex<Option<Interruption>>,
}

impl Interrupted {
    fn reach(&self, moment: Moment) {
        let interruption = self.next.lock().take_if(|(planned, _)| *planned == moment);
        interruption.into_iter().for_each(|(_, interrupt)| interrupt());
    }
}

impl Store for Interrupted {
    fn take_turn(&self, after: Seq) -> Result<News, Error> {
        self.store.take_turn(after)
    }

    fn append(&self, frame: &Frame) -> Result<Appended, Error> {
        self.reach(Moment::Syncing);
        self.store.append(frame).inspect(|_| self.reach(Moment::Synced))
    }

    fn end_turn(&self) {
        self.store.end_turn();
    }

    fn news(&self, after: Seq) -> Result<News, Error> {
        self.store.news(after)
    }

    fn save(&self, snapshot: Snapshot<'_>) -> Result<(), Error> {
        self.store.save(snapshot)
    }

    fn history(&self, first: Seq, enough: usize) -> Result<Vec<Frame>, Error> {
        self.reach(Moment::Deciding);
        self.store.history(first, enough)
    }

    fn find_keys(&self, keys: &[&Key]) -> Result<Vec<Option<Seq>>, Error> {
        self.store.find_keys(keys)
    }

    fn read_back(&self) -> Result<Contents, Error> {
        self.store.read_back()
    }

    fn close(&self) -> Result<(), Error> {
        self.store.close()
    }
}

fn alice() -> Request {
    Booking::new("alice", 9..11).key("alice")
}

/// Bob moves Alice, and then her booking is sent again.
fn bob_and_a_retry() -> [Request; 2] {
    [Booking::new("bob", 9..10).into(), alice()]
}

/// For each kind of writer and each moment, a database in which Alice has booked.
fn cases() -> impl Iterator<Item = (SimulatedDisk, Database, Arc<Interrupted>, Moment)> {
    let accesses = [Access::Write, Access::Share(std::time::Duration::ZERO)].into_iter();
    let cases = accesses.flat_map(|access| [(access, Moment::Deciding), (access, Moment::Syncing)]);
    cases.map(|(access, moment)| {
        let disk = SimulatedDisk::new(0);
        options(&disk)
            .create(PATH, Settings::numbered(1))
            .unwrap()
            .submit(alice())
            .unwrap()
            .unwrap();
        let (store, contents) =
            DirectoryStore::open(Arc::new(disk.clone()), Path::new(PATH), access).unwrap();
        let store = Arc::new(Interrupted { store, next: Mutex::new(None) });
        let database = options(&disk).start(Some(PATH.into()), store.clone(), contents).unwrap();
        (disk, database, store, moment)
    })
}

#[track_caller]
fn assert_only_alice(database: &Database) {
    let listed = database.list(..).unwrap();
    assert_eq!((listed.len(), listed[0].seat.as_ref().unwrap().start.0), (1, 9));
    assert_eq!(database.changes(0, 9).unwrap().len(), 1);
    assert_eq!(database.free(9..11).unwrap().last().unwrap().seat.start.0, 10);
    let preview = database.preview(Booking::new("bob", 9..10).key("bob")).unwrap().unwrap();
    assert_eq!((preview.seq, preview.moves.len()), (Seq(2), 1));
}

#[test]
fn queries_and_previews_neither_wait_for_a_commit_nor_see_it() {
    for (disk, database, store, moment) in cases() {
        let handles = [database.clone(), options(&disk).read_only(true).open(PATH).unwrap()];
        // On the committing thread, a query that waited for the commit would never return.
        let look = move || handles.iter().for_each(assert_only_alice);
        *store.next.lock() = Some((moment, Box::new(look)));
        database.batch(bob_and_a_retry()).unwrap();
        assert!(store.next.lock().is_none());
        assert_eq!(database.list(..).unwrap().len(), 2);
    }
}

#[test]
fn upkeep_finds_no_damage_beside_a_commit_that_is_durable_but_not_yet_answered() {
    for (disk, database, store, _) in cases() {
        let reader = options(&disk).read_only(true).open(PATH).unwrap();
        let upkeep = move || {
            reader.check().unwrap();
            assert_eq!(reader.backup("/data/copy").unwrap(), Seq(1));
            options(&disk).read_only(true).open(PATH).unwrap().check().unwrap();
        };
        *store.next.lock() = Some((Moment::Synced, Box::new(upkeep)));
        database.batch(bob_and_a_retry()).unwrap();
        assert!(store.next.lock().is_none());
    }
}

#[test]
fn a_commit_neither_waits_for_a_query_nor_disturbs_it() {
    for (_, database, ..) in cases() {
        let query = |schedule: &crate::Schedule| {
            let before = schedule.list(..);
            database.batch(bob_and_a_retry()).unwrap();
            assert_eq!((schedule.list(..), database.list(..).unwrap().len()), (before, 2));
        };
        database.read(query).unwrap();
        database.check().unwrap();
    }
}

#[test]
fn a_panic_in_a_commit_leaves_nothing_of_it() {
    for (disk, database, store, moment) in cases() {
        for is_atomic in [false, true] {
            *store.next.lock() = Some((moment, Box::new(|| panic!("on purpose"))));
            let commit = || match is_atomic {
                true => database.transaction(bob_and_a_retry()).map(drop),
                false => database.batch(bob_and_a_retry()).map(drop),
            };
            assert!(catch_unwind(AssertUnwindSafe(commit)).is_err());
            assert_only_alice(&database);
            assert_only_alice(&options(&disk.crashed()).open(PATH).unwrap());
        }
        assert_eq!(database.cancel("alice").unwrap().unwrap().seq, Seq(2));
        database.check().unwrap();
    }
}

#[test]
fn a_panic_in_the_callers_own_code_leaves_nothing_either() {
    for (_, database, ..) in cases() {
        let requests =
            || bob_and_a_retry().into_iter().chain(std::iter::from_fn(|| panic!("mine")));
        assert!(catch_unwind(AssertUnwindSafe(|| database.batch(requests()))).is_err());
        assert!(catch_unwind(AssertUnwindSafe(|| database.transaction(requests()))).is_err());
        assert!(catch_unwind(AssertUnwindSafe(|| database.read(|_| panic!("mine")))).is_err());
        assert_only_alice(&database);
        assert_eq!(database.cancel("alice").unwrap().unwrap().seq, Seq(2));
    }
}

#[test]
fn a_read_view_keeps_its_moment_through_commits_and_closing() {
    let database = Database::in_memory(Settings::new(["ana"])).unwrap();
    database.book(Booking::new("alice", 9..12)).unwrap().unwrap();
    let (listed, free) = (database.list(..).unwrap(), database.free(9..12).unwrap());
    let view = database.read_view().unwrap();

    database.book(Booking::new("bob", 9..10)).unwrap().unwrap();
    database.advance(10).unwrap().unwrap();
    assert_ne!(database.list(..).unwrap(), listed);
    database.clone().close().unwrap();

    assert_eq!(view.schedule().seq(), Seq(1));
    assert_eq!(view.schedule().list(..), listed);
    assert_eq!(view.free(9..12).unwrap(), free);
    assert_eq!((view.now().unwrap().0, view.stats().seated), (0, 1));
    assert!(matches!(database.read_view(), Err(Error::Closed)));
}
