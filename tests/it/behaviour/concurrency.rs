//! Every query and every upkeep command, beside a writer.
//!
//! The retention is small and snapshots are frequent, so receipts expire and the log is pruned all
//! the time. The writer decides each request on a plain [`Scheduler`] before it commits it, which
//! gives the state after every request. An observer's answer must then be that of one of the states
//! that were current at some moment during its call. The only error that can be true is that
//! receipts have expired.

use std::fmt::Debug;
use std::sync::Mutex;
use std::thread;
use std::time::Duration;

use fastrand::Rng;
use reslot::reservations::Plan;
use reslot::{Options, Policy, Scheduler, Search, Seq};

use super::*;

/// How many receipts are kept.
const RETENTION: usize = 6;

/// How many requests there are between two snapshots that begin by themselves.
const SNAPSHOT_EVERY: u64 = 4;

/// How often each observer goes through all of its calls.
const ROUNDS: usize = 3;

/// The writer stops here even if the observers have not finished, which bounds the memory.
const MOST_REQUESTS: usize = 20_000;

/// The appointments have this many ids, and compete for the same number of slots.
const IDS: u64 = 16;

/// What the writer has done so far.
struct History {
    /// The state after each request, beginning with the empty one. The last may not be committed.
    states: Mutex<Vec<Scheduler>>,
    /// Each request with its receipt.
    log: Mutex<Vec<(Request, Receipt)>>,
    /// How many requests have been answered.
    answered: AtomicUsize,
}

impl History {
    fn new(settings: &Settings) -> History {
        let empty = Scheduler::new(settings.clone()).unwrap();
        History { states: Mutex::new(vec![empty]), log: Mutex::default(), answered: 0.into() }
    }

    /// Books or cancels a random appointment through one of `writers`.
    fn commit_one(&self, writers: &[Database], random: &mut Rng) {
        let mut state = self.states.lock().unwrap().last().unwrap().clone();
        let id = random.u64(..IDS).to_string();
        let key = format!("key {}", state.schedule().seq());
        let request = match state.schedule().get(&id) {
            Some(_) => Request::cancel(id).key(key),
            // Every window is wide enough for all of the appointments, so none is refused.
            None => Booking::new(id, random.u64(..IDS)..2 * IDS).key(key),
        };
        let receipt = state.submit(request.clone()).unwrap();
        self.log.lock().unwrap().push((request.clone(), receipt.clone()));
        self.states.lock().unwrap().push(state);
        assert_eq!(accepted(random.choice(writers).unwrap().submit(request)), receipt);
        self.answered.fetch_add(1, Ordering::SeqCst);
    }

    fn answered(&self) -> usize {
        self.answered.load(Ordering::SeqCst)
    }

    /// Fails unless `call` answers what `expected` says of a state that was current during the call.
    #[track_caller]
    fn assert_answers<T: PartialEq + Debug>(
        &self,
        call: impl FnOnce() -> Result<T, Error>,
        expected: impl Fn(Scheduler) -> T,
    ) {
        let first = self.answered();
        let found = call().unwrap();
        let current = self.states.lock().unwrap()[first..].to_vec();
        let count = current.len();
        let is_true = current.into_iter().any(|state| expected(state) == found);
        assert!(is_true, "{found:?} is true of none of the {count} states from {first} on");
    }

    /// The requests that the feed has in `state`, with their receipts.
    fn kept(&self, state: &Scheduler) -> Vec<(Request, Receipt)> {
        let last = state.schedule().seq().0 as usize;
        self.log.lock().unwrap()[last.saturating_sub(RETENTION)..last].to_vec()
    }

    /// What the feed of `state` has after `after`, or `None` if some of that has expired.
    fn feed(&self, state: &Scheduler, after: usize) -> Option<Vec<(Request, Receipt)>> {
        let last = state.schedule().seq().0 as usize;
        (last <= after + RETENTION).then(|| self.log.lock().unwrap()[after..last].to_vec())
    }
}

fn receipts(feed: Vec<(Request, Receipt)>) -> Vec<Receipt> {
    feed.into_iter().map(|(_, receipt)| receipt).collect()
}

/// The answer of the feed, or `None` if it says that the receipts have expired.
fn unless_expired<T>(result: Result<T, Error>) -> Result<Option<T>, Error> {
    match result {
        Err(Error::Expired { .. }) => Ok(None),
        other => other.map(Some),
    }
}

/// One thread that makes calls on `database` while the writer commits.
struct Observer<'a> {
    database: Database,
    may_write: bool,
    history: &'a History,
    fixture: &'a Fixture,
    location: &'a Location,
    /// How to open another handle beside the writer.
    openings: &'a [Options],
}

impl Observer<'_> {
    fn run(&self, mut random: Rng) {
        let mut calls: [fn(&Self); _] = [
            Self::look_up,
            Self::search,
            Self::preview,
            Self::retry,
            Self::describe,
            Self::read_oldest,
            Self::follow,
            Self::check,
            Self::back_up,
            Self::snapshot,
            Self::compact,
            Self::open_and_close,
        ];
        for _ in 0..ROUNDS {
            random.shuffle(&mut calls);
            calls.iter().for_each(|call| call(self));
        }
    }

    fn look_up(&self) {
        let Observer { database, history, .. } = self;
        history.assert_answers(|| database.get("3"), |state| state.schedule().get("3"));
        history.assert_answers(|| database.list(..), |state| state.schedule().list(..));
        history.assert_answers(|| database.waiting(), |state| state.schedule().waiting());
        history.assert_answers(|| contents(database), contents_of);
    }

    fn search(&self) {
        let search = || Search::new(0..IDS).max_moves(1);
        self.history
            .assert_answers(|| self.database.free(search()), |state| state.free(search()).unwrap());
    }

    fn preview(&self) {
        let Observer { database, history, .. } = self;
        let booking = || Booking::new("newcomer", 4..8);
        history.assert_answers(|| database.preview(booking()), |mut state| state.submit(booking()));
        let batch = || [Request::cancel("3"), booking().into()];
        history.assert_answers(
            || database.preview_batch(batch()),
            |mut state| batch().map(|request| state.submit(request)).to_vec(),
        );
    }

    /// Previews a retry of the request whose key is the next to expire.
    fn retry(&self) {
        let Observer { database, history, .. } = self;
        let oldest = history.log.lock().unwrap()[history.answered() - RETENTION].clone();
        let (request, receipt) = &oldest;
        history.assert_answers(
            || database.preview(request.clone()),
            |mut state| match history.kept(&state).contains(&oldest) {
                true => Ok(receipt.clone()),
                false => state.submit(request.clone()),
            },
        );
    }

    fn describe(&self) {
        let Observer { database, history, .. } = self;
        history.assert_answers(|| database.stats(), |state| state.stats());
        history.assert_answers(|| database.now(), |state| state.schedule().now());
        history.assert_answers(|| database.settings(), |state| state.schedule().settings().clone());
        history.assert_answers(
            || Ok(database.plan()?.as_ref().map(Plan::reservations)),
            |state| state.plan().map(Plan::reservations),
        );
    }

    fn read_oldest(&self) {
        let Observer { database, history, .. } = self;
        history.assert_answers(
            || database.last_expired(),
            |state| Seq(state.schedule().seq().0 - RETENTION as u64),
        );
        history.assert_answers(
            || database.oldest_changes(usize::MAX),
            |state| receipts(history.kept(&state)),
        );
        history.assert_answers(
            || database.oldest_changes_with_requests(usize::MAX),
            |state| history.kept(&state),
        );
    }

    /// Reads the feed from a number that is recent, and from one that is about to expire.
    fn follow(&self) {
        let Observer { database, history, .. } = self;
        for behind in [1, RETENTION] {
            let after = history.answered() - behind;
            history.assert_answers(
                || unless_expired(database.changes(after as u64, usize::MAX)),
                |state| history.feed(&state, after).map(receipts),
            );
            let after = history.answered() - behind;
            history.assert_answers(
                || unless_expired(database.changes_with_requests(after as u64, usize::MAX)),
                |state| history.feed(&state, after),
            );
        }
        let after = history.answered();
        let patience = Duration::from_millis(50);
        history.assert_answers(
            || unless_expired(database.wait_for_changes(after as u64, usize::MAX, patience)),
            |state| history.feed(&state, after).map(receipts),
        );
    }

    fn check(&self) {
        self.database.check().unwrap();
    }

    fn back_up(&self) {
        let Observer { database, history, fixture, .. } = self;
        let destination = fixture.location();
        let copy = || {
            let seq = database.backup(&destination)?;
            let copy = Options::new().read_only(true).open(&destination)?;
            copy.check()?;
            Ok((seq, contents(&copy)?, copy.oldest_changes_with_requests(usize::MAX)?))
        };
        history.assert_answers(copy, |state| {
            (state.schedule().seq(), contents_of(state.clone()), history.kept(&state))
        });
    }

    fn snapshot(&self) {
        self.rewrite(Database::snapshot);
    }

    fn compact(&self) {
        self.rewrite(Database::compact);
    }

    fn rewrite(&self, rewrite: fn(&Database) -> Result<Seq, Error>) {
        if self.may_write {
            self.history.assert_answers(|| rewrite(&self.database), |state| state.schedule().seq());
        } else {
            assert!(matches!(rewrite(&self.database), Err(Error::ReadOnly)));
        }
    }

    fn open_and_close(&self) {
        for options in self.openings {
            let visit = || {
                let database = options.open(self.location)?;
                let found = contents(&database)?;
                database.close().map(|()| found)
            };
            self.history.assert_answers(visit, contents_of);
        }
    }
}

/// The number of the last request and the appointments, from one moment.
type Contents = (Seq, Vec<reslot::Appointment>);

fn contents(database: &Database) -> Result<Contents, Error> {
    database.read(|schedule| (schedule.seq(), schedule.list(..)))
}

fn contents_of(state: Scheduler) -> Contents {
    (state.schedule().seq(), state.schedule().list(..))
}

/// Commits through `writer_count` handles, while each of them and a read-only one is observed.
fn observe(fixture: &Fixture, policy: Policy, writer_count: usize, seed: u64) {
    let settings = Settings::numbered(2).policy(policy).retention(RETENTION as u64);
    let (history, location) = (History::new(&settings), fixture.location());
    // A wait that runs out would be a true error, so none may, however slow the machine is.
    let patient = Options::new().turn_timeout(Duration::from_secs(60));
    let reading = patient.clone().read_only(true);
    let writing = patient.shared(writer_count > 1).snapshot_every(SNAPSHOT_EVERY);
    let open_writer = |_| writing.open_or_create(&location, settings.clone()).unwrap();
    let writers: Vec<_> = (0..writer_count).map(open_writer).collect();
    let reader = reading.open(&location).unwrap();
    let mut openings = vec![reading];
    openings.extend((writer_count > 1).then_some(writing));

    let mut random = Rng::with_seed(seed);
    (0..RETENTION).for_each(|_| history.commit_one(&writers, &mut random));
    let handles = writers.iter().map(|writer| (writer.clone(), true)).chain([(reader, false)]);
    thread::scope(|scope| {
        let mut observers = Vec::new();
        for (database, may_write) in handles {
            let (history, location, openings) = (&history, &location, openings.as_slice());
            let observer = Observer { database, may_write, history, fixture, location, openings };
            let random = random.fork();
            observers.push(scope.spawn(move || observer.run(random)));
        }
        while history.answered() < MOST_REQUESTS && !observers.iter().all(|it| it.is_finished()) {
            history.commit_one(&writers, &mut random);
        }
    });
    for writer in writers {
        writer.check().unwrap();
        writer.close().unwrap();
    }
}

pub fn every_call_is_true_beside_a_sole_writer(fixture: &Fixture) {
    observe(fixture, Policy::Reservations, 1, 1);
}

pub fn every_call_is_true_beside_writers_that_share(fixture: &Fixture) {
    observe(fixture, Policy::FewestMoves, 2, 2);
}
