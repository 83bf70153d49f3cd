//! Every command, with its summary and its examples.

use std::io::Write;

use clap::{CommandFactory, Parser, Subcommand};
use clap_complete::Shell;

use crate::apply::Apply;
use crate::arguments::{Target, examples};
use crate::busy::Busy;
use crate::changes::Changes;
use crate::compare::Compare;
use crate::export::Export;
use crate::init::Init;
use crate::output::Output;
use crate::plan::Plan;
use crate::queries::{Closures, Free, List, Show};
use crate::requests::Requests;
use crate::status::{Outcome, Status};
use crate::upkeep::{Backup, Rewrite, Salvage};
use crate::{stats, upkeep};

const OVERVIEW: &str = concat!(
    examples!(
        "init shop --resources ana,ben",
        "book shop alice --from 9 --to 12",
        "apply shop requests.csv --batch 1000",
        "list shop",
        "help book",
    ),
    "\n\nExit status:
  0  Done; for apply, every row was answered, refusals included
  1  The request was refused
  2  Bad arguments or input
  3  The database is missing, locked or damaged, or I/O failed
  4  The work was committed, but its result could not be printed"
);

/// A scheduling database that makes room for a booking by moving as few others as it can
#[derive(Parser)]
#[command(name = "reslot", version, after_help = OVERVIEW, max_term_width = 100)]
pub struct CommandLine {
    /// Print one JSON object a line
    #[arg(long, global = true, display_order = 200)]
    pub json: bool,
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Create a database
    #[command(after_help = examples!(
        "init shop --resources ana,ben",
        "init hotel --resources 40 --zone Europe/Lisbon --slot 1d",
        r#"init clinic --resources ana,ben --zone Europe/Berlin --slot 15m --hours "Mo-Fr 09:00-17:00""#,
    ))]
    Init(Init),
    /// Run a file of requests, after checking all of it
    #[command(after_help = concat!(
        examples!("apply shop requests.csv", "apply clinic rota.xlsx --column start=Day+Time --dry-run", "apply shop - --batch 1000 --json < requests.jsonl"),
        "\n\nA file has a request's flags as its columns or keys:
  op,id,from,to
  book,alice,9,12
  cancel,alice,,"
    ))]
    Apply(Apply),
    /// Keep closures in step with the busy times in an iCalendar file
    #[command(after_help = examples!(
        "busy clinic ana.ics --name private --resources ana --from 2031-03-01 --to 2031-06-30",
    ))]
    Busy(Busy),
    #[command(flatten)]
    Request(Box<Requests>),
    /// List the appointments, by start and then resource
    #[command(after_help = examples!(
        "list shop",
        "list clinic --from 2031-03-04 --to 2031-03-04 --resource ana",
        "list shop --waiting",
    ))]
    List(List),
    /// Show one appointment
    #[command(after_help = examples!("show shop alice"))]
    Show(Show),
    /// List the starts that could be booked now
    #[command(after_help = examples!(
        "free shop --from 9 --to 17 --max-moves 1",
        "free clinic --length 45m --limit 1",
    ))]
    Free(Free),
    /// List the closures
    #[command(after_help = examples!("closures clinic --from 2031-12-01"))]
    Closures(Closures),
    /// Print the receipts of committed requests
    #[command(after_help = examples!("changes shop --after 2", "changes shop --follow --json"))]
    Changes(Changes),
    /// Print the schedule as CSV, iCalendar or HTML
    #[command(after_help = examples!(
        "export shop --format html > shop.html",
        "export clinic --format html --from 2031-03-04 --to 2031-03-04 > tuesday.html",
        "export clinic --format ics --resource ana > ana.ics",
    ))]
    Export(Export),
    /// Show figures and settings
    #[command(after_help = examples!("stats shop"))]
    Stats(Target),
    /// Show the reservations policy's reservations or allowances
    #[command(after_help = examples!("plan depot", "plan depot --allowances"))]
    Plan(Plan),
    /// Run a file of requests under every policy and baseline, in memory
    #[command(after_help = examples!(
        "compare requests.csv --resources 3",
        "compare stays.csv --resources 40 --zone Europe/Lisbon --slot 1d --json",
    ))]
    Compare(Compare),
    /// Verify the schedule and everything that is stored
    #[command(after_help = examples!("check shop"))]
    Check(Target),
    /// Write a snapshot now, and prune the log behind it
    #[command(after_help = examples!("snapshot shop"))]
    Snapshot(Rewrite),
    /// Rewrite the storage, erasing what is neither current nor in a retained receipt
    #[command(after_help = examples!("compact shop"))]
    Compact(Rewrite),
    /// Make a consistent copy, even while the database is in use
    #[command(after_help = examples!("backup shop shop-monday"))]
    Backup(Backup),
    /// Copy what is provably good in a damaged database, and say what was lost
    #[command(after_help = examples!("salvage shop shop-saved"))]
    Salvage(Salvage),
    /// Print a shell's completion script
    #[command(after_help = examples!(
        "completions bash > ~/.local/share/bash-completion/completions/reslot",
        "completions fish > ~/.config/fish/completions/reslot.fish",
    ))]
    Completions {
        /// The shell
        shell: Shell,
    },
}

impl Command {
    pub fn run(self, out: &mut Output) -> Outcome {
        match self {
            Command::Init(it) => it.run(out),
            Command::Apply(it) => it.run(out),
            Command::Busy(busy) => busy.run(out),
            Command::Request(it) => it.run(out),
            Command::List(it) => it.run(out),
            Command::Show(it) => it.run(out),
            Command::Free(it) => it.run(out),
            Command::Closures(it) => it.run(out),
            Command::Changes(it) => it.run(out),
            Command::Export(it) => it.run(out),
            Command::Stats(target) => stats::run(&target, out),
            Command::Plan(it) => it.run(out),
            Command::Compare(it) => it.run(out),
            Command::Check(target) => upkeep::check(&target, out),
            Command::Snapshot(rewrite) => rewrite.snapshot(out),
            Command::Compact(rewrite) => rewrite.compact(out),
            Command::Backup(it) => it.run(out),
            Command::Salvage(it) => it.run(out),
            Command::Completions { shell } => completions(shell, out),
        }
    }
}

fn completions(shell: Shell, out: &mut Output) -> Outcome {
    // The generator panics if a write fails, which writing to memory cannot.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut CommandLine::command(), "reslot", &mut script);
    out.write_all(&script)?;
    Ok(Status::Done)
}
