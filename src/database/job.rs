//! What callers have asked for, and how far the answers have got.

use crate::Error;
use crate::model::{Answer, Request};

/// What one caller has asked for.
pub(super) struct Job {
    pub requests: Vec<Request>,
    /// Whether they are one transaction, whose answers end with the first refusal, or one each.
    pub is_atomic: bool,
}

impl Job {
    pub fn batch(requests: impl IntoIterator<Item: Into<Request>>) -> Job {
        Job { requests: requests.into_iter().map(Into::into).collect(), is_atomic: false }
    }
}

/// How far a group of jobs has got.
pub(super) struct Progress {
    /// The answers to each job so far.
    pub answers: Vec<Vec<Answer>>,
    /// The job that is being answered.
    pub current: usize,
}

/// A job, and how many of its requests have been answered.
#[derive(Clone, Copy)]
pub(super) struct Position(usize, usize);

impl Progress {
    pub fn new(jobs: usize) -> Progress {
        Progress { answers: vec![Vec::new(); jobs], current: 0 }
    }

    pub fn is_done(&self) -> bool {
        self.current == self.answers.len()
    }

    pub fn position(&self) -> Position {
        Position(self.current, self.answers.get(self.current).map_or(0, Vec::len))
    }

    /// Drops the answers that were given since a position.
    pub fn rewind(&mut self, Position(job, answered): Position) {
        self.current = job;
        for (index, answers) in self.answers.iter_mut().enumerate().skip(job) {
            answers.truncate(if index == job { answered } else { 0 });
        }
    }

    /// A result for each job. Those that are not done get the `failure`.
    pub fn into_results(self, failure: Option<Error>) -> Vec<Result<Vec<Answer>, Error>> {
        let result = |(index, answers): (usize, Vec<Answer>)| match &failure {
            None => Ok(answers),
            Some(_) if index < self.current => Ok(answers),
            Some(error) if answers.is_empty() || matches!(error, Error::OutcomeUnknown(_)) => {
                Err(error.clone())
            }
            // An earlier frame holds a part of this batch.
            Some(error) => Err(Error::OutcomeUnknown(Box::new(error.clone()))),
        };
        self.answers.into_iter().enumerate().map(result).collect()
    }
}
