//! A plain model of what the scheduler promises, and random stories to hold it to that.
//!
//! The model shares no code with the library and knows only requests and receipts. It answers every
//! question by looking at every seat. This module needs nothing but the library's public API, so a
//! fuzz target can include it: [`Story::draw`] takes its choices from any source.

/// Fails the enclosing check with a message, unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $($message:tt)+) => {
        if !$condition {
            return Err(format!($($message)+));
        }
    };
}

/// Fails the enclosing check unless the scheduler's value is the model's.
macro_rules! ensure_same {
    ($what:expr, $found:expr, $expected:expr) => {
        match (&$found, &$expected) {
            (found, expected) => {
                ensure!(found == expected, "{}: {found:?}, expected {expected:?}", $what)
            }
        }
    };
}

mod changes;
pub mod decisions;
pub mod model;
mod queries;
mod receipts;
mod requests;
mod search;
mod series;
pub mod story;

use reslot::{Request, Scheduler};

use self::decisions::Tally;
use self::model::Model;
pub use self::story::{Step, Story};

/// The promise that was broken, if any.
type Checked<T = ()> = Result<T, String>;

/// Runs a story, and counts what was decided.
///
/// # Panics
///
/// If the scheduler breaks a promise. The message has the story, cut down to the steps that matter.
pub fn verify(story: &Story) -> Tally {
    run(story).unwrap_or_else(|fault| {
        let (story, fault) = shrink(story.clone(), fault);
        panic!("{story}\n{fault}")
    })
}

fn shrink(mut story: Story, mut fault: String) -> (Story, String) {
    for _ in 0..3 {
        for index in (0..story.steps.len()).rev() {
            let step = story.steps.remove(index);
            match run(&story) {
                Err(remaining) => fault = remaining,
                Ok(_) => story.steps.insert(index, step),
            }
        }
    }
    (story, fault)
}

fn run(story: &Story) -> Checked<Tally> {
    let scheduler = Scheduler::new(story.settings.clone()).map_err(|error| error.to_string())?;
    let model = Model::new(story);
    let mut run = Run { twin: scheduler.clone(), scheduler, model, tally: Tally::default() };
    for (index, step) in story.steps.iter().enumerate() {
        run.step(step).map_err(|fault| format!("step {index}: {fault}"))?;
    }
    Ok(run.tally)
}

struct Run {
    scheduler: Scheduler,
    /// Sees only the requests that commit, so it differs if anything else leaves a trace.
    twin: Scheduler,
    model: Model,
    tally: Tally,
}

impl Run {
    fn step(&mut self, step: &Step) -> Checked {
        match step {
            Step::Submit(request) => self.submit(request)?,
            Step::Abort(requests) => {
                let doomed = requests.iter().cloned().chain([Request::cancel("nobody")]);
                ensure!(self.scheduler.transaction(doomed).is_err(), "nobody was cancelled");
            }
            Step::Free(search) => queries::free(&self.model, &mut self.scheduler, search)?,
            Step::FreeFor(id, window) => {
                queries::free_for(&self.model, &self.scheduler, id, *window)?
            }
            Step::List(filter) => queries::list(&self.model, self.scheduler.schedule(), filter)?,
        }
        self.scheduler.check().map_err(|error| error.to_string())?;
        queries::state(&self.model, self.scheduler.schedule())
    }

    fn submit(&mut self, request: &Request) -> Checked {
        let preview = self.scheduler.preview(request.clone());
        let answer = self.scheduler.submit(request.clone());
        ensure_same!("the preview", preview, answer);
        if answer.is_ok() {
            let mut request = request.clone();
            if let Some(receipt) = preview.ok().filter(|receipt| receipt.seq.0 % 4 == 0) {
                let unexpected = self.twin.submit(request.clone().expect("something else"));
                ensure_same!(
                    "another outcome",
                    unexpected.map_err(|refusal| refusal.reason.name()),
                    Err("stale")
                );
                request = request.expect(receipt.outcome());
            }
            ensure_same!("after a rollback", answer, self.twin.submit(request));
        }
        let judged = decisions::judge(&mut self.model, request, &answer, &mut self.tally);
        judged.map_err(|fault| format!("{fault}\n{answer:?}"))
    }
}
