//! Whether time and memory grow no faster than the work. Each run is a process of its own.

use std::process::Command;

use reslot::{Booking, Database, Request, Settings};

use crate::report::seconds;
use crate::workload::BATCH;
use crate::{Outcome, machine};

const SIZES: [u64; 2] = [20_000, 200_000];
const RESOURCES: u64 = 10;

/// The request with this number.
type Work = fn(u64) -> Request;

const WORK: &[(&str, Work)] = &[
    ("a booking", |number| booking(number).into()),
    ("a booking with a client", |number| {
        booking(number).clients([format!("p{:07}", number / 5)]).into()
    }),
    ("a booking, all of one client", |number| {
        Booking::new(format!("c{number:08}"), number..number + 8).clients(["pat"]).into()
    }),
    ("a series of five", |number| {
        let first = number / RESOURCES * 5;
        Booking::new(format!("c{number:08}"), first..first + 1).repeat("INTERVAL=1;COUNT=5").into()
    }),
    ("a hold", |number| booking(number).hold(1 << 40).into()),
    ("a closure", |number| Request::close("1", 2 * number..2 * number + 1)),
    ("a named closure", |number| {
        Request::close_named(format!("leave {}", number % 100), "1", 2 * number..2 * number + 1)
    }),
];

fn booking(number: u64) -> Booking {
    let first = number / RESOURCES;
    Booking::new(format!("c{number:08}"), first..first + 8)
}

pub fn growth() -> Outcome {
    println!("{:<32} {:>22} {:>22}", "for each, of so many", SIZES[0], SIZES[1]);
    for (label, _) in WORK {
        print!("{label:<32}");
        for size in SIZES {
            let mut child = Command::new(std::env::current_exe()?);
            let output = child.args(["grow", label, &size.to_string()]).output()?;
            if !output.status.success() {
                return Err(String::from_utf8_lossy(&output.stderr).into());
            }
            print!(" {:>22}", String::from_utf8(output.stdout)?);
        }
        println!();
    }
    Ok(())
}

/// Does the work of a child process, if `arguments` are for one.
pub fn child(arguments: &[String]) -> Option<Outcome> {
    let [task, label, size] = arguments else { return None };
    let &(_, work) = WORK.iter().find(|(name, _)| task == "grow" && name == label)?;
    Some(size.parse().map_err(Into::into).and_then(|size| grow(work, size)))
}

fn grow(work: Work, size: u64) -> Outcome {
    let directory = machine::directory()?;
    let database = Database::create(directory.path(), Settings::numbered(RESOURCES as usize))?;
    let before = machine::memory().0;
    let took = seconds(|| {
        for first in (0..size).step_by(BATCH) {
            let answers = database.batch((first..first + BATCH as u64).map(work))?;
            answers.into_iter().try_for_each(|answer| answer.map(drop))?;
        }
        Ok(())
    })?;
    let bytes = machine::memory().0.saturating_sub(before) / size;
    print!("{:.1} µs, {bytes} B", took * 1e6 / size as f64);
    Ok(())
}
