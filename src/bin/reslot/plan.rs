//! `plan`: the reservations and allowances of the paper's scheduler, in the paper's words.

use std::io;

use clap::Args;
use reslot::formats::{Json, Timebase};
use reslot::reservations::{Allowance, Reservations};

use crate::arguments::Target;
use crate::output::Output;
use crate::status::{Failure, Outcome, Status};
use crate::table;

#[derive(Args)]
pub struct Plan {
    #[command(flatten)]
    target: Target,
    /// Show the intervals that shorter jobs have taken slots from, instead of the reservations
    #[arg(long)]
    allowances: bool,
}

impl Plan {
    pub fn run(self, out: &mut Output) -> Outcome {
        let database = self.target.read()?;
        let timebase = Timebase::of(&database)?;
        let plan = database.plan()?.ok_or_else(|| {
            Failure::bad_input("only a database created with --policy reservations has a plan")
        })?;
        if self.allowances {
            allowances(out, &timebase, &plan.allowances())?;
        } else {
            reservations(out, &timebase, &plan.reservations())?;
        }
        Ok(Status::Done)
    }
}

fn reservations(out: &mut Output, timebase: &Timebase, all: &[Reservations]) -> io::Result<()> {
    if out.is_json {
        return all.iter().try_for_each(|row| Json::new(timebase).line(&mut *out, row));
    }
    if all.is_empty() {
        return out.line("No reservations: no job has an aligned window of more than 32 slots.");
    }
    let rows = all.iter().map(|it| {
        [
            it.machine.0.to_string(),
            it.parity.name().unwrap_or_default().into(),
            timebase.show_window(it.window),
            it.jobs.to_string(),
            it.total.to_string(),
            it.fulfilled.to_string(),
            it.waitlisted.to_string(),
        ]
    });
    let headings =
        ["MACHINE", "PARITY", "WINDOW", "JOBS", "RESERVATIONS", "FULFILLED", "WAITLISTED"];
    table::print(out, headings, rows)
}

fn allowances(out: &mut Output, timebase: &Timebase, all: &[Allowance]) -> io::Result<()> {
    if out.is_json {
        return all.iter().try_for_each(|row| Json::new(timebase).line(&mut *out, row));
    }
    if all.is_empty() {
        return out.line("Every allowance is whole.");
    }
    let rows = all.iter().map(|it| {
        [
            it.machine.0.to_string(),
            it.parity.name().unwrap_or_default().into(),
            (it.level as u8).to_string(),
            timebase.show_window(it.interval),
            it.size().to_string(),
            Vec::from_iter(it.missing.iter().map(|&slot| timebase.show_slot(slot))).join(", "),
        ]
    });
    table::print(out, ["MACHINE", "PARITY", "LEVEL", "INTERVAL", "ALLOWANCE", "MISSING"], rows)
}
