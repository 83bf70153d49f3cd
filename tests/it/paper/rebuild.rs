//! A deamortized rebuild that is interrupted goes on as if it had not been.

use std::collections::HashSet;
use std::fs;
use std::path::Path;

use reslot::reservations::Plan;
use reslot::{Answer, Database, Seq};

use super::*;

/// Whether some machine has jobs on both its even and its odd slots.
fn is_rebuilding(plan: &Plan) -> bool {
    let sides: HashSet<_> = plan.jobs().map(|(_, it)| (it.machine(), it.slot().0 % 2)).collect();
    sides.iter().any(|&(machine, parity)| sides.contains(&(machine, 1 - parity)))
}

/// A copy of an open database's files is what killing its process would leave.
fn copy(from: &Path, to: &Path) {
    fs::create_dir(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        if entry.path().is_dir() {
            copy(&entry.path(), &to.join(entry.file_name()));
        } else {
            fs::copy(entry.path(), to.join(entry.file_name())).unwrap();
        }
    }
}

#[test]
fn a_crash_during_a_rebuild_changes_no_receipt() {
    let settings = planned(2, Trim::Deamortized);
    let requests = Cells::new(80, 2, SLACK_DEAMORTIZED, false).sequence();
    let mut scheduler = Scheduler::new(settings.clone()).unwrap();
    let (mut expected, mut rebuilding) = (Vec::<Answer>::new(), Vec::new());
    for request in &requests {
        expected.push(scheduler.submit(request.clone()));
        rebuilding.push(is_rebuilding(scheduler.plan().unwrap()));
    }
    // Each cut has a rebuild under way before and after it: as n* doubles, and as it halves.
    let cuts: Vec<_> =
        (2..requests.len()).filter(|&it| rebuilding[it - 2..=it] == [true; 3]).collect();
    let (growing, shrinking) = cuts.split_at(cuts.partition_point(|&cut| cut <= 80));

    for cut in [growing[0], growing[growing.len() - 1], shrinking[0]] {
        for snapshot in [0, cut - 1, cut] {
            let directory = tempfile::tempdir().unwrap();
            let [open, crashed] = ["open", "crashed"].map(|name| directory.path().join(name));
            let database = Database::create(&open, settings.clone()).unwrap();
            let mut answers = database.batch(requests[..snapshot].to_vec()).unwrap();
            database.snapshot().unwrap();
            answers.extend(database.batch(requests[snapshot..cut].to_vec()).unwrap());
            copy(&open, &crashed);
            database.close().unwrap();
            assert_eq!(answers, expected[..cut]);

            for path in [&crashed, &open] {
                let database = Database::open(path).unwrap();
                assert!(path == &open || database.recovery().snapshot == Seq(snapshot as u64));
                assert!(is_rebuilding(&database.plan().unwrap().unwrap()));
                assert_eq!(database.batch(requests[cut..].to_vec()).unwrap(), expected[cut..]);
                database.check().unwrap();
            }
        }
    }
}
