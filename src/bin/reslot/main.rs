//! The command line: a client of the library's public API, and nothing more.
//!
//! `command` lists the commands, and each group of them has a module of its own. Results go through
//! `output`, everything else through `messages`, and `status` decides how the process ends.

mod answers;
mod apply;
mod arguments;
mod busy;
mod changes;
mod command;
mod compare;
mod export;
mod holidays;
mod hours;
mod init;
mod messages;
mod output;
mod plan;
mod progress;
mod queries;
mod requests;
mod sending;
mod stats;
mod status;
mod table;
mod upkeep;

use std::io::Write;
use std::process::ExitCode;

use clap::Parser;

use crate::command::CommandLine;
use crate::output::Output;
use crate::status::{Outcome, Status};

fn main() -> ExitCode {
    let status = match CommandLine::try_parse() {
        Ok(line) => run(line).unwrap_or_else(|failure| {
            messages::error(&failure.message);
            failure.status
        }),
        Err(error) if error.use_stderr() => {
            messages::say(&error.render().to_string());
            Status::BadInput
        }
        Err(help) => {
            // Help that is cut short by a closed pipe has still served its purpose.
            let _ = help.print();
            Status::Done
        }
    };
    ExitCode::from(status as u8)
}

fn run(line: CommandLine) -> Outcome {
    let mut out = Output::new(line.json);
    let outcome = line.command.run(&mut out);
    let flushed = out.flush();
    let outcome = outcome.and_then(|status| Ok(flushed.map(|()| status)?));
    outcome.map_err(|failure| if out.has_committed { failure.after_commit() } else { failure })
}
