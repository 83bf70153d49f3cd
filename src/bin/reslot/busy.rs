//! `busy`: keeps the closures of one name in step with somebody's own calendar.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use clap::Args;
use reslot::formats::{Timebase, busy_nights, busy_windows};
use reslot::{ClosureName, Request, Resources};

use crate::arguments::{Sharing, Target};
use crate::messages::count;
use crate::output::Output;
use crate::progress;
use crate::queries::Period;
use crate::sending::Sending;
use crate::status::{Failure, Outcome};

#[derive(Args)]
#[command(mut_arg("from", |from| from.required(true)), mut_arg("to", |to| to.required(true)))]
pub struct Busy {
    #[command(flatten)]
    target: Target,
    /// An iCalendar file; - is standard input
    file: PathBuf,
    /// What to call the closures; those that have this name in the period are replaced
    #[arg(long)]
    name: ClosureName,
    #[command(flatten)]
    period: Period,
    /// Whose calendar it is: ana,ben [default: everybody's]
    #[arg(long, value_name = "NAMES", alias = "resource")]
    resources: Option<String>,
    /// Where slots are days, leave each event's day of check-out open [default: close every day
    /// that an event touches]
    #[arg(long)]
    nights: bool,
    #[command(flatten)]
    sending: Sending,
    #[command(flatten)]
    sharing: Sharing,
}

impl Busy {
    pub fn run(self, out: &mut Output) -> Outcome {
        let database = self.target.open(self.sharing.options().read_only(self.sending.dry_run))?;
        let timebase = Timebase::of(&database)?;
        let calendar = timebase.calendar().ok_or_else(|| {
            Failure::bad_input("a calendar file has dates, but this database counts plain slots: create one with --zone and --slot")
        })?;
        let period = self.period.covering(&timebase)?;
        let resources = self.resources.as_deref().map_or(Ok(Resources::All), str::parse)?;
        let unread = |cause: String| {
            Failure::bad_input(format_args!(
                "nothing was changed:\n{}: {cause}",
                self.file.display()
            ))
        };
        let input = self.input().map_err(|error| unread(error.to_string()))?;
        let read = if self.nights { busy_nights } else { busy_windows };
        let windows = progress::during("Reading", || read(input, calendar, period))
            .map_err(|error| unread(error.to_string()))?;

        let found = count(windows.len(), "busy time");
        let request = Request::set_closures(self.name, resources, period, windows);
        let request = self.sending.key.iter().fold(request, Request::key);
        let request = self.sending.expect.iter().fold(request, Request::expect);
        let answer = self.sending.send(request, &database, &timebase, out)?;
        if !out.is_json && answer.is_ok() {
            out.line(format_args!("The file has {found} from {}.", timebase.show_window(period)))?;
        }
        self.sending.finish(&answer, database, out)
    }

    fn input(&self) -> io::Result<Box<dyn Read + Send>> {
        Ok(if self.file == Path::new("-") {
            Box::new(io::stdin())
        } else {
            Box::new(File::open(&self.file)?)
        })
    }
}
