//! Edits the log, beneath its checksums or on top of them, then recovers and uses the database.

#![no_main]

use arbitrary::Arbitrary;
use libfuzzer_sys::fuzz_target;
use reslot::Error;
use reslot_fuzz::{Edit, Sample};

#[derive(Arbitrary, Debug)]
enum Harm {
    /// Edits to the bodies of records, and how many records to drop from the end.
    Records(Vec<Edit>, u8),
    Swap(u8, u8),
    Files(Vec<Edit>),
}

fuzz_target!(|input: (u8, Harm)| {
    let sample = Sample::get(input.0);
    let mut parts = sample.parts.clone();
    let count = parts.records.len();
    match input.1 {
        Harm::Records(edits, dropped) => {
            let kept = count.saturating_sub(dropped.into()).max(parts.saved).max(1);
            parts.records.truncate(kept);
            for edit in edits {
                edit.apply(&mut parts.records[kept - 1 - usize::from(edit.target) % kept].1);
            }
        }
        Harm::Swap(one, other) => {
            parts.records.swap(usize::from(one) % count, usize::from(other) % count);
        }
        Harm::Files(edits) => return files(sample, &edits),
    }
    sample.exercise(parts.open_in_memory());
});

/// Here the checksums apply, so whatever opens must be a state that the database was in.
fn files(sample: &Sample, edits: &[Edit]) {
    let mut segment = 0;
    let opened = sample.parts.open_from_files(|bytes| {
        edits.iter().filter(|edit| edit.target % 8 == segment).for_each(|edit| edit.apply(bytes));
        segment += 1;
    });
    match opened {
        Ok(database) => {
            database.check().unwrap();
            for receipt in database.changes(database.last_expired().unwrap(), usize::MAX).unwrap() {
                assert!(sample.receipts.contains(&receipt), "{receipt:?}");
            }
        }
        Err(Error::Damaged { location, .. } | Error::NewerFormat { location, .. }) => {
            assert!(location.ends_with(".wal"), "{location}");
        }
        Err(other) => panic!("{other}"),
    }
}
