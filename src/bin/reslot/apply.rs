//! `apply`: runs a file of requests.
//!
//! A batch is printed after it is durable and before the next one begins, so after a crash the
//! database is at most one batch ahead of the output. Other writers get their turns between batches.

use std::io::{self, Write};
use std::num::{NonZeroU64, NonZeroUsize};

use clap::Args;
use reslot::formats::json::Check;
use reslot::formats::{RequestFile, Timebase};
use reslot::{Answer, Clock, Database, Error, Id, Op, Reason, Request};

use crate::answers::{Answers, DRY_RUN};
use crate::arguments::{Input, Sharing, Target};
use crate::messages::{self, count};
use crate::output::Output;
use crate::progress::{self, Bar};
use crate::status::{self, Failure, Outcome, Status};

#[derive(Args)]
pub struct Apply {
    #[command(flatten)]
    target: Target,
    #[command(flatten)]
    input: Input,
    /// Let this many requests share one sync, which is much faster
    #[arg(long, value_name = "N", default_value = "1")]
    batch: NonZeroUsize,
    /// Write a snapshot after every N requests [default: as the log grows]
    #[arg(long, value_name = "N")]
    snapshot_every: Option<NonZeroU64>,
    /// Record the rows whose exact start has passed, as is done anyway in a new calendar database
    #[arg(long)]
    past: bool,
    /// Show the answers, and commit nothing
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    sharing: Sharing,
}

impl Apply {
    pub fn run(self, out: &mut Output) -> Outcome {
        let mut options = self.sharing.options().read_only(self.dry_run);
        if let Some(requests) = self.snapshot_every {
            options = options.snapshot_every(requests.get());
        }
        let database = self.target.open(options)?;
        let timebase = Timebase::of(&database)?;
        let bad_file = |cause| Failure::bad_input(format_args!("nothing was applied:\n{cause}"));
        let file = self.read(&database, &timebase).map_err(|failure| bad_file(failure.message))?;
        match progress::during("Checking", || file.check_against(&database)) {
            Err(Error::Invalid(bad_rows)) => return Err(bad_file(bad_rows)),
            other => other?,
        }
        let known_doubts = database.read(Check::of)?.notes;
        let mut run =
            Run { database: &database, answers: Answers(&timebase), tally: Tally::default() };
        if self.dry_run {
            run.preview(&file, out)?;
        } else {
            run.commit(&file, self.batch.get(), out).map_err(|failure| {
                let (answered, all) = (run.tally.requests, count(file.len(), "request"));
                // The status for bad input would promise that nothing has changed.
                Failure { status: Status::Fault, ..failure }
                    .and(format_args!("stopped after the first {answered} of {all}"))
            })?;
        }
        if !out.is_json {
            if !self.past
                && run.tally.refusals.iter().any(|(reason, _)| *reason == Reason::Past.name())
            {
                messages::note("with --past, rows whose exact start has passed are recorded");
            }
            run.tally.print(out)?;
            if self.dry_run {
                out.line(DRY_RUN)?;
            }
        }
        let doubts = database.read(Check::of)?.notes;
        doubts.iter().filter(|doubt| !known_doubts.contains(doubt)).for_each(crate::messages::note);
        progress::during("Closing", || status::close(database));
        Ok(Status::Done)
    }

    fn read(&self, database: &Database, timebase: &Timebase) -> Result<RequestFile, Failure> {
        let mut reader = self.input.reader(timebase)?.resources_of(database)?;
        // A present that was set by hand is meant, but the system's is there before any diary.
        let is_new = database.read(|schedule| {
            let calendar = schedule.settings().calendar.as_ref();
            schedule.is_empty() && calendar.is_some_and(|calendar| calendar.clock == Clock::System)
        })?;
        if self.past || is_new {
            reader = reader.past_before(database.now()?);
        }
        self.input.read(&reader)
    }
}

/// What a refusal does not say about its request.
type Subject = (Op, Option<Id>);

fn subject(request: &Request) -> Subject {
    (request.op(), request.id().cloned())
}

/// How an answer is shown: as committed, or as a preview.
type Print<'a> = fn(Answers<'a>, &mut Output, Op, Option<&Id>, &Answer) -> io::Result<()>;

struct Run<'a> {
    database: &'a Database,
    answers: Answers<'a>,
    tally: Tally,
}

impl<'a> Run<'a> {
    fn commit(
        &mut self,
        file: &RequestFile,
        batch: usize,
        out: &mut Output,
    ) -> Result<(), Failure> {
        let (bar, mut requests, mut subjects) = (Bar::new(file.len()), file.requests(), Vec::new());
        for _ in 0..file.len().div_ceil(batch) {
            subjects.clear();
            let requests = requests.by_ref().take(batch).inspect(|it| subjects.push(subject(it)));
            let answers = self.database.batch(requests)?;
            out.has_committed = self.tally.requests + answers.len() == file.len();
            bar.aside(|| self.report(&subjects, &answers, Answers::answer, out))?;
            bar.advance(answers.len());
        }
        Ok(())
    }

    /// The whole file is one preview, so that later rows see the earlier ones.
    fn preview(&mut self, file: &RequestFile, out: &mut Output) -> Result<(), Failure> {
        let mut subjects = Vec::new();
        let requests = file.requests().inspect(|it| subjects.push(subject(it)));
        let answers = progress::during("Deciding", || self.database.preview_batch(requests))?;
        Ok(self.report(&subjects, &answers, Answers::preview, out)?)
    }

    fn report(
        &mut self,
        subjects: &[Subject],
        answers: &[Answer],
        print: Print<'a>,
        out: &mut Output,
    ) -> io::Result<()> {
        answers.iter().for_each(|answer| self.tally.add(answer));
        for ((op, id), answer) in subjects.iter().zip(answers) {
            print(self.answers, out, *op, id.as_ref(), answer)?;
        }
        out.flush()
    }
}

#[derive(Default)]
struct Tally {
    requests: usize,
    moves: usize,
    /// How often each reason was given, in the order in which they first were.
    refusals: Vec<(&'static str, usize)>,
}

impl Tally {
    fn add(&mut self, answer: &Answer) {
        self.requests += 1;
        match answer {
            Ok(receipt) => self.moves += receipt.moves.len(),
            Err(refusal) => {
                let name = refusal.reason.name();
                match self.refusals.iter_mut().find(|(reason, _)| *reason == name) {
                    Some((_, times)) => *times += 1,
                    None => self.refusals.push((name, 1)),
                }
            }
        }
    }

    fn print(&self, out: &mut Output) -> io::Result<()> {
        let refused: usize = self.refusals.iter().map(|(_, times)| times).sum();
        let reasons = self.refusals.iter().map(|(reason, times)| format!("{times} {reason}"));
        let reasons = reasons.collect::<Vec<_>>().join(", ");
        out.line(format_args!(
            "{}: {} accepted, {refused} refused{}, {}.",
            count(self.requests, "request"),
            self.requests - refused,
            if refused == 0 { reasons } else { format!(" ({reasons})") },
            count(self.moves, "move"),
        ))
    }
}
