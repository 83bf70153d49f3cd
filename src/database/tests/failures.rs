//! What a caller is told when the disk fails, and that it is true.

use std::thread;
use std::time::{Duration, Instant};

use super::*;
use crate::{Booking, Settings};

#[test]
fn a_snapshot_that_fails_in_the_background_is_visible_before_closing() {
    let disk = SimulatedDisk::new(0);
    let database = options(&disk).snapshot_every(2).create(PATH, Settings::numbered(1)).unwrap();
    database.book(Booking::new("alice", 0..9)).unwrap().unwrap();
    assert!(database.snapshot_failure().is_none());

    // The commit is a write, a sync and the mark. The next operation is the snapshot's.
    disk.fail_at(disk.operations() + 3, Fault::Full);
    database.book(Booking::new("bob", 0..9)).unwrap().unwrap();
    let began = Instant::now();
    while database.snapshot_failure().is_none() && began.elapsed() < Duration::from_secs(60) {
        thread::sleep(Duration::from_millis(1));
    }
    let failure = database.snapshot_failure().unwrap().to_string();
    assert!(failure.contains("snapshot.redb"), "{failure}");
    assert_eq!(database.close().unwrap_err().to_string(), failure);
}
