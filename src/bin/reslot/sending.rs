//! Sends one request, or previews it, and prints its answer.

use std::io::Write;

use clap::Args;
use reslot::formats::Timebase;
use reslot::{Answer, Database, Request};

use crate::answers::{Answers, DRY_RUN};
use crate::output::Output;
use crate::status::{self, Failure, Outcome, Status};

/// The flags that every request takes.
#[derive(Args)]
pub struct Sending {
    /// A retry key: sending the request again gives the first receipt, and changes nothing
    #[arg(long)]
    pub key: Option<String>,
    /// Show the answer, and commit nothing
    #[arg(long)]
    pub dry_run: bool,
    /// Go ahead only if the seat and the moves are those of the dry run that gave this outcome
    #[arg(long, value_name = "OUTCOME")]
    pub expect: Option<String>,
}

impl Sending {
    /// `request` has the key and the expectation already.
    pub fn send(
        &self,
        request: Request,
        database: &Database,
        timebase: &Timebase,
        out: &mut Output,
    ) -> Result<Answer, Failure> {
        let (op, id) = (request.op(), request.id().cloned());
        let answer =
            if self.dry_run { database.preview(request) } else { database.submit(request) }?;
        out.has_committed = !self.dry_run && answer.is_ok();
        let print = if self.dry_run { Answers::preview } else { Answers::answer };
        print(Answers(timebase), out, op, id.as_ref(), &answer)?;
        Ok(answer)
    }

    /// Ends the command, once all else about `answer` has been printed.
    pub fn finish(&self, answer: &Answer, database: Database, out: &mut Output) -> Outcome {
        if self.dry_run && !out.is_json {
            if let Ok(receipt) = answer {
                out.line(format_args!("  to get just this: --expect {}", receipt.outcome()))?;
            }
            out.line(DRY_RUN)?;
        }
        out.flush()?;
        status::close(database);
        Ok(if answer.is_ok() { Status::Done } else { Status::Refused })
    }
}
