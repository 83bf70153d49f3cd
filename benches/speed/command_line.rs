//! `reslot apply` against the library, on the same requests.

use std::fmt::Write;
use std::process::{Command, Stdio};

use reslot::Database;

use crate::report::{cost, seconds};
use crate::workload::{Client, arrivals, load, settings};
use crate::{Outcome, machine};

pub fn run() -> Outcome {
    let Some(binary) = option_env!("CARGO_BIN_EXE_reslot") else { return Ok(()) };
    let clients: Vec<_> = arrivals(80).take(1_000_000).collect();
    let directory = machine::directory()?;
    let [file, ours, theirs] = ["rows.csv", "library", "apply"].map(|it| directory.path().join(it));
    let mut rows = String::from("id,from,to\n");
    for Client { id, window } in &clients {
        writeln!(rows, "{id},{},{}", window.start, window.end)?;
    }
    std::fs::write(&file, rows)?;
    Database::create(&theirs, settings())?.close()?;

    let library = seconds(|| load(&Database::create(&ours, settings())?, &clients).map(drop))?;
    let mut apply = Command::new(binary);
    apply.arg("apply").args([&theirs, &file]).args(["--batch", "1000", "--json"]);
    let apply = seconds(|| {
        let status = apply.stdout(Stdio::null()).status()?;
        if status.success() { Ok(()) } else { Err("apply failed".into()) }
    })?;
    cost("the library", library, clients.len());
    cost("apply: reading CSV, and printing JSON", apply, clients.len());
    println!("  times the cost of the library: {:.2}", apply / library);
    Ok(())
}
