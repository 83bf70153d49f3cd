//! `export`: the schedule as a document.

use std::io::{self, IsTerminal, Write};

use clap::{Args, ValueEnum};
use reslot::formats::{Export as Document, Timebase};
use reslot::{Client, Id, Resource};

use crate::arguments::Target;
use crate::output::Output;
use crate::queries::Period;
use crate::status::{Failure, Outcome, Status};

#[derive(Args)]
pub struct Export {
    #[command(flatten)]
    target: Target,
    /// The kind of document
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    format: Format,
    #[command(flatten)]
    period: Period,
    /// Only this resource's appointments
    #[arg(long, value_name = "NAME")]
    resource: Option<Resource>,
    /// Only the appointments that this client attends
    #[arg(long, value_name = "NAME")]
    client: Option<Client>,
    /// Only this appointment
    #[arg(long)]
    id: Option<Id>,
    /// The heading of the HTML page
    #[arg(long, value_name = "TEXT", default_value = "Schedule")]
    title: String,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum Format {
    /// Requests that rebuild the schedule
    #[default]
    Csv,
    /// iCalendar, with cancellations
    Ics,
    /// A timeline on one page
    Html,
}

impl Export {
    pub fn run(self, out: &mut Output) -> Outcome {
        if out.is_json {
            return Err(Failure::bad_input("`export` writes no JSON: use `list --json`"));
        }
        if !io::stdout().is_terminal() {
            return self.write(out);
        }
        // A file gets users' text as it is, but a terminal would obey it.
        let mut document = Vec::new();
        self.write(&mut document)?;
        String::from_utf8_lossy(&document).lines().try_for_each(|line| out.line(line))?;
        Ok(Status::Done)
    }

    fn write(&self, out: impl Write) -> Outcome {
        let database = self.target.read()?;
        let period = self.period.covering(&Timebase::of(&database)?)?;
        let mut document = Document::of(&database)?.during(period);
        if let Some(name) = &self.resource {
            document = document.only_resource(name);
        }
        if let Some(client) = &self.client {
            document = document.only_client(client);
        }
        if let Some(id) = &self.id {
            document = document.only_appointment(id);
        }
        match self.format {
            Format::Csv => document.csv(out),
            Format::Ics => document.icalendar(out),
            Format::Html => document.html(out, &self.title),
        }?;
        Ok(Status::Done)
    }
}
