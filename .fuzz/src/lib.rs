//! Sound databases for the targets to start from, edits to make to them, and the use that a
//! recovered one must stand.

#[path = "../../tests/it/oracle/mod.rs"]
pub mod oracle;
#[path = "../../tests/it/workload/mod.rs"]
pub mod workload;

use std::sync::LazyLock;

use arbitrary::Arbitrary;
use reslot::fuzzing::Parts;
use reslot::{Database, Error, Options, Receipt, Search};

use self::workload::{Call, Model, Workload};

/// A database with a snapshot and a log after it.
pub struct Sample {
    pub parts: Parts,
    /// As they were answered.
    pub receipts: Vec<Receipt>,
    workload: Workload,
}

static SAMPLES: LazyLock<Vec<Sample>> = LazyLock::new(|| {
    let format_1 =
        ["slots", "calendar", "manual"].repeat(4).into_iter().zip(0..).map(Sample::fixture);
    (0..24).map(Sample::new).chain(format_1).collect()
});

impl Sample {
    pub fn get(number: u8) -> &'static Sample {
        &SAMPLES[usize::from(number) % SAMPLES.len()]
    }

    fn new(seed: u64) -> Sample {
        let mut workload = Workload::new(seed);
        let database = Database::in_memory(workload.settings.clone()).unwrap();
        let mut model = Model::new(&workload.settings);
        for call in 0..36 {
            model.send(&database, &workload.call()).unwrap();
            if call == 24 {
                database.snapshot().unwrap();
            }
        }
        let receipts = model.log.into_iter().map(|(_, receipt)| receipt).collect();
        Sample { parts: Parts::new(&database).unwrap(), receipts, workload }
    }

    /// A database whose records and pages are in format 1.
    fn fixture((name, seed): (&str, u64)) -> Sample {
        let path = format!("{}/../tests/fixtures/format-1/{name}", env!("CARGO_MANIFEST_DIR"));
        let database = Options::new().read_only(true).open(path).unwrap();
        let receipts = database.changes(database.last_expired().unwrap(), usize::MAX).unwrap();
        Sample { parts: Parts::new(&database).unwrap(), receipts, workload: Workload::new(seed) }
    }

    /// Whatever opens must answer queries and requests, or report damage. If it passes its check,
    /// it must still pass after them.
    pub fn exercise(&self, opened: Result<Database, Error>) {
        let attempt = || {
            let database = opened?;
            let checked = database.check();
            query(&database)?;
            let mut workload = self.workload.clone();
            for _ in 0..6 {
                let (Call::Batch(requests) | Call::Transaction(requests)) = workload.call();
                database.batch(requests)?;
            }
            query(&database)?;
            database.snapshot()?;
            checked.map(|()| database.check().unwrap())
        };
        match attempt() {
            Ok(()) | Err(Error::Damaged { .. } | Error::NewerFormat { .. }) => {}
            // The calendar was edited, or the count of expired receipts.
            Err(Error::Unsupported(_) | Error::Invalid(_) | Error::Expired { .. }) => {}
            Err(other) => panic!("{other}"),
        }
    }
}

fn query(database: &Database) -> Result<(), Error> {
    database.read(|schedule| (schedule.list(..), schedule.waiting(), schedule.closures(..)))?;
    database.stats()?;
    database.plan()?.map(|plan| (plan.reservations(), plan.allowances()));
    database.free(Search::new(..).max_moves(1).limit(4))?;
    database.changes(database.last_expired()?, usize::MAX).map(drop)
}

/// A change to one of several runs of bytes.
#[derive(Arbitrary, Debug)]
pub struct Edit {
    pub target: u8,
    offset: u16,
    change: Change,
}

#[derive(Arbitrary, Debug)]
enum Change {
    Set(u8),
    Add(i8),
    /// Replaces a one-byte number with a wide one, and so keeps what follows decodable.
    Widen(u64),
    Widest(u8),
    Splice {
        remove: u8,
        insert: Vec<u8>,
    },
    Repeat {
        length: u8,
    },
    Truncate,
}

impl Edit {
    pub fn apply(&self, bytes: &mut Vec<u8>) {
        let Some(at) = usize::from(self.offset).checked_rem(bytes.len()) else { return };
        let end = |length: u8| bytes.len().min(at + usize::from(length));
        let wide = |number: u64| [&[253][..], &number.to_le_bytes()].concat();
        let (end, new) = match &self.change {
            Change::Set(byte) => (at + 1, vec![*byte]),
            Change::Add(step) => (at + 1, vec![bytes[at].wrapping_add_signed(*step)]),
            Change::Widen(number) => (at + 1, wide(*number)),
            Change::Widest(less) => (at + 1, wide(u64::MAX - u64::from(*less))),
            Change::Splice { remove, insert } => (end(*remove), insert.clone()),
            Change::Repeat { length } => (at, bytes[at..end(*length)].to_vec()),
            Change::Truncate => (bytes.len(), Vec::new()),
        };
        bytes.splice(at..end, new);
    }
}
