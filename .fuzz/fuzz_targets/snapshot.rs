//! Edits the pages of a snapshot beneath its checksums, then recovers and uses the database.

#![no_main]

use libfuzzer_sys::fuzz_target;
use reslot_fuzz::{Edit, Sample};

fuzz_target!(|input: (u8, bool, Vec<Edit>)| {
    let (sample, has_log, edits) = (Sample::get(input.0), input.1, input.2);
    let mut parts = sample.parts.clone();
    if !has_log {
        // Replaying would refuse much that the pages alone get away with.
        parts.records.truncate(parts.saved);
    }
    for edit in &edits {
        let page = usize::from(edit.target) % parts.pages.len();
        edit.apply(&mut parts.pages[page].1);
    }
    sample.exercise(parts.open_in_memory());
});
