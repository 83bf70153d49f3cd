//! Sequences of requests against the brute-force oracle. Each byte is one choice in the story.

#![no_main]

use libfuzzer_sys::fuzz_target;
use reslot_fuzz::oracle::story::Genre;
use reslot_fuzz::oracle::{Story, verify};

fuzz_target!(|input: &[u8]| {
    let mut bytes = input.iter().map(|&byte| u64::from(byte));
    let kind = bytes.next().unwrap_or_default();
    let genre = Genre {
        has_lengths: kind & 1 > 0,
        has_claims: kind & 2 > 0,
        has_desk: kind & 4 > 0,
        ..Genre::default()
    };
    // A short input still gives a whole story.
    let mut rest = fastrand::Rng::with_seed(input.len() as u64);
    let mut choose = |count: u64| bytes.next().unwrap_or_else(|| rest.u64(..)) % count;
    verify(&Story::draw(&genre, &mut choose));
});
