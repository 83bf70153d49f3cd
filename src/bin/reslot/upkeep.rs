//! `check`, `snapshot`, `compact`, `backup` and `salvage`: looking after the stored data.

use std::io::Write;
use std::path::PathBuf;

use clap::Args;
use reslot::formats::json;
use reslot::{Database, Error, Location, Seq};
use serde_json::json;

use crate::arguments::{Sharing, Target};
use crate::messages::{self, count};
use crate::output::Output;
use crate::progress;
use crate::status::{self, Outcome, Status};

pub fn check(target: &Target, out: &mut Output) -> Outcome {
    let database = target.read()?;
    progress::during("Checking", || database.check())?;
    let report = database.read(json::Check::of)?;
    out.either(
        &report,
        format_args!(
            "{} is sound: {} after {}.",
            target.location,
            count(report.appointments, "appointment"),
            count(report.seq.0, "request")
        ),
    )?;
    out.flush()?;
    report.notes.iter().for_each(messages::note);
    Ok(Status::Done)
}

/// A command that rewrites what is stored, and changes nothing in the schedule.
#[derive(Args)]
pub struct Rewrite {
    #[command(flatten)]
    target: Target,
    #[command(flatten)]
    sharing: Sharing,
}

impl Rewrite {
    pub fn snapshot(self, out: &mut Output) -> Outcome {
        self.run(Database::snapshot, "Writing a snapshot", "Wrote a snapshot", out)
    }

    pub fn compact(self, out: &mut Output) -> Outcome {
        self.run(Database::compact, "Compacting", "Compacted the storage", out)
    }

    fn run(
        self,
        rewrite: fn(&Database) -> Result<Seq, Error>,
        activity: &'static str,
        result: &str,
        out: &mut Output,
    ) -> Outcome {
        let database = self.target.open(self.sharing.options())?;
        let seq = progress::during(activity, || rewrite(&database))?.0;
        out.has_committed = true;
        status::close(database);
        out.either(
            &json!({"status": "ok", "seq": seq}),
            format_args!("{result} after {}.", count(seq, "request")),
        )?;
        Ok(Status::Done)
    }
}

#[derive(Args)]
pub struct Backup {
    #[command(flatten)]
    target: Target,
    /// Where to create the copy
    #[arg(value_name = "DEST")]
    destination: Location,
}

impl Backup {
    pub fn run(self, out: &mut Output) -> Outcome {
        let (database, destination) = (self.target.read()?, &self.destination);
        let seq = progress::during("Copying", || database.backup(destination))?.0;
        out.has_committed = true;
        let (source, requests) = (&self.target.location, count(seq, "request"));
        out.either(
            &json!({"status": "ok", "database": destination.to_string(), "seq": seq}),
            format_args!("Copied {source} to {destination}, as it was after {requests}."),
        )?;
        Ok(Status::Done)
    }
}

#[derive(Args)]
pub struct Salvage {
    /// The damaged directory, which is not changed
    #[arg(value_name = "DB")]
    damaged: PathBuf,
    /// Where to create the copy
    #[arg(value_name = "DEST")]
    destination: Location,
}

impl Salvage {
    pub fn run(self, out: &mut Output) -> Outcome {
        let destination = &self.destination;
        let saved =
            progress::during("Salvaging", || Database::salvage(&self.damaged, destination))?;
        out.has_committed = true;
        let report = json::Salvage::new(&saved, destination);
        let (seq, last_seen, damage) = (report.seq.0, report.last_seen.0, &report.damage);
        if out.is_json {
            out.object(&report)?;
            return Ok(Status::Done);
        }
        damage.iter().try_for_each(|damage| out.line(damage))?;
        out.line(format_args!(
            "Saved the state after {} in {destination}.",
            count(seq, "request")
        ))?;
        match last_seen.saturating_sub(seq) {
            0 if damage.is_empty() => out.line("There was no damage, and nothing is lost."),
            0 => out.line("There is no trace of a later request, but the damage could hide some."),
            lost => out.line(format_args!(
                "Lost {}, up to number {last_seen}. The damage could hide later ones.",
                count(lost, "request")
            )),
        }?;
        Ok(Status::Done)
    }
}
