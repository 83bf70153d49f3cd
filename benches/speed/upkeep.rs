//! Snapshots, recovery, memory and disk. What measures memory runs in a process of its own.

use std::path::Path;
use std::process::Command;

use reslot::Database;

use crate::report::{at_most, percentile, seconds, timed};
use crate::workload::{BATCH, Churn, arrivals, load, settings};
use crate::{Outcome, machine};

const SIZE: usize = 1_000_000;

pub fn latency() -> Outcome {
    let directory = machine::directory()?;
    let database = Database::create(directory.path(), settings())?;
    let mut churn = Churn::fill(&database, SIZE)?;
    database.snapshot()?;
    let (mut during, mut without) = (Vec::new(), Vec::new());
    while during.len() < 20_000 {
        // This touches every page, so the snapshot rewrites all appointments.
        churn.batch(&database, 10 * BATCH)?;
        std::thread::scope(|scope| -> Outcome {
            let snapshot = scope.spawn(|| database.snapshot());
            while !snapshot.is_finished() {
                during.push(churn.batch(&database, 2)?);
            }
            Ok(snapshot.join().map_err(|_| "the snapshot panicked")?.map(drop)?)
        })?;
        while without.len() < during.len() {
            without.push(churn.batch(&database, 2)?);
        }
    }
    let tail = percentiles("commits during a snapshot", during);
    at_most(
        "times the 99.9th percentile without",
        tail / percentiles("commits without", without),
        3.0,
    );
    Ok(())
}

/// Prints the distribution, and returns its 99.9th percentile.
fn percentiles(label: &str, mut samples: Vec<f64>) -> f64 {
    let [median, tail, worst] =
        [500, 999, 1000].map(|per_mille| percentile(&mut samples, per_mille) * 1e3);
    println!(
        "{label:<30} median {median:.3} ms, 99.9th percentile {tail:.3} ms, worst {worst:.3} ms"
    );
    tail
}

pub fn opening() -> Outcome {
    let directory = machine::directory()?;
    let output = Command::new(std::env::current_exe()?)
        .arg("load-and-crash")
        .arg(directory.path())
        .output()?;
    let figures = String::from_utf8(output.stdout)?;
    let figures = figures.split_whitespace().map(str::parse).collect::<Result<Vec<f64>, _>>()?;
    let &[loading, bytes, peak] = figures.as_slice() else { return Err("the load failed".into()) };
    let (database, opening) = timed(|| Ok(Database::open(directory.path())?))?;
    let (seated, replayed) = (database.read(|it| it.len())?, database.recovery().replayed);
    println!(
        "loading {seated} took {loading:.3} s; opening took {opening:.3} s, replaying {replayed}"
    );
    at_most("share of the time to load", opening / loading, 0.333);
    at_most("resident bytes an appointment", bytes / seated as f64, 200.0);
    println!(
        "  at the peak, {:.0}; on disk, {}",
        peak / seated as f64,
        machine::disk(directory.path())? / seated as u64
    );
    Ok(())
}

pub fn endless() -> Outcome {
    let directory = machine::directory()?;
    let status =
        Command::new(std::env::current_exe()?).arg("churn").arg(directory.path()).status()?;
    if status.success() { Ok(()) } else { Err("the churn failed".into()) }
}

/// Does a child process's task, if `task` is one.
pub fn child(task: &str, path: &Path) -> Option<Outcome> {
    match task {
        "load-and-crash" => Some(load_and_crash(path)),
        "churn" => Some(churn(path)),
        _ => None,
    }
}

fn load_and_crash(path: &Path) -> Outcome {
    let clients: Vec<_> = arrivals(80).take(SIZE).collect();
    let before = machine::memory().0;
    let database = Database::create(path, settings())?;
    let loading = seconds(|| load(&database, &clients).map(drop))?;
    let (now, peak) = machine::memory();
    println!("{loading} {} {}", now - before, peak - before);
    // Nothing is closed, and a snapshot that is under way is cut short.
    std::process::exit(0)
}

fn churn(path: &Path) -> Outcome {
    let database = Database::create(path, settings())?;
    let mut churn = Churn::fill(&database, 100_000)?;
    for millions in 1..=8 {
        (0..1_000_000 / BATCH).try_for_each(|_| churn.batch(&database, BATCH).map(drop))?;
        let (memory, disk) = (machine::memory().0 >> 20, machine::disk(path)? >> 20);
        println!(
            "100,000 appointments after {millions} million requests: {memory} MiB resident, {disk} MiB on disk"
        );
    }
    Ok(())
}
