//! `compare`: a file of requests under every policy and baseline, in memory.

use std::io;

use clap::Args;
use reslot::comparison::{self, Contender, Tally};
use reslot::formats::{Json, Timebase};
use reslot::{Op, Request};

use crate::arguments::Input;
use crate::init::Setup;
use crate::messages::count;
use crate::output::Output;
use crate::status::{Outcome, Status};
use crate::{progress, table};

#[derive(Args)]
#[command(mut_arg("clock", |it| it.help("As for init, but only `advance` moves the present here")))]
pub struct Compare {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    setup: Setup,
}

impl Compare {
    pub fn run(self, out: &mut Output) -> Outcome {
        let settings = self.setup.settings()?;
        let timebase = Timebase::new(settings.calendar.as_ref())?;
        let reader = self.input.reader(&timebase)?;
        let file = self.input.read(&reader.resources(&settings.resources))?;
        let requests: Vec<Request> = file.requests().collect();
        let outcomes = progress::during("Comparing", || comparison::compare(&settings, &requests))?;
        if out.is_json {
            outcomes.iter().try_for_each(|row| Json::new(&timebase).line(&mut *out, row))?;
        } else {
            let bookings = requests.iter().filter(|request| request.op() == Op::Book).count();
            out.line(format_args!(
                "{} among {}, on {}.",
                count(bookings, "booking"),
                count(requests.len(), "request"),
                count(settings.resources.len(), "resource"),
            ))?;
            print(out, &outcomes)?;
        }
        Ok(Status::Done)
    }
}

fn print(out: &mut Output, outcomes: &[(Contender, comparison::Outcome)]) -> io::Result<()> {
    let tallies = || outcomes.iter().filter_map(|(_, outcome)| outcome.as_ref().ok());
    let rows = outcomes.iter().map(|(contender, outcome)| {
        let cell = |figure: fn(&Tally) -> u64| {
            outcome.as_ref().map_or("-".into(), |it| figure(it).to_string())
        };
        // The table leaves out a column whose cells are all empty.
        let rare = |figure: fn(&Tally) -> u64| {
            if tallies().any(|it| figure(it) > 0) { cell(figure) } else { String::new() }
        };
        [
            contender.to_string(),
            cell(|it| it.refused),
            cell(|it| it.moves),
            cell(|it| it.worst_moves),
            cell(|it| it.migrations),
            rare(|it| it.unseated),
            rare(|it| it.refused_reschedules),
            outcome.err().map(|it| it.to_string()).unwrap_or_default(),
        ]
    });
    let headings = [
        "POLICY",
        "REFUSED",
        "MOVES",
        "WORST",
        "MIGRATIONS",
        "UNSEATED",
        "REFUSED RESCHEDULES",
        "NOTE",
    ];
    table::print(out, headings, rows)
}
