//! The handle's requests and previews.

use super::engine::Engine;
use super::handle::Database;
use super::job::Job;
use crate::Error;
use crate::model::{Aborted, Answer, Receipt, Request};
use crate::scheduler::gather_transaction;

/// Requests. Each is answered only once it is durable.
impl Database {
    /// Carries out any request.
    ///
    /// # Errors
    ///
    /// After [`Error::OutcomeUnknown`] the request may or may not have been committed. After any
    /// other error it has not.
    pub fn submit(&self, request: impl Into<Request>) -> Result<Answer, Error> {
        self.batch([request])?.pop().ok_or(Error::Closed)
    }

    /// Carries out requests in order, each on its own merits, with one sync for them all (or for
    /// every few megabytes). There is one answer for each.
    ///
    /// # Errors
    ///
    /// After [`Error::OutcomeUnknown`] the requests up to some point may have been committed.
    /// After any other error none has.
    pub fn batch(
        &self,
        requests: impl IntoIterator<Item: Into<Request>>,
    ) -> Result<Vec<Answer>, Error> {
        self.engine.commit(self.measured(Job::batch(requests)))
    }

    /// Carries out all of the requests, in order, or none. Each sees the ones before it.
    ///
    /// ```
    /// use reslot::{Booking, Database, Settings};
    ///
    /// let database = Database::in_memory(Settings::numbered(1))?;
    /// let couple = [Booking::new("alice", 9..10), Booking::new("bob", 9..10)];
    /// assert_eq!(database.transaction(couple)?.unwrap_err().index, 1);
    /// assert!(database.get("alice")?.is_none());
    /// # Ok::<(), reslot::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Database::submit`].
    pub fn transaction(
        &self,
        requests: impl IntoIterator<Item: Into<Request>>,
    ) -> Result<Result<Vec<Receipt>, Aborted>, Error> {
        self.atomically(requests, Engine::commit)
    }

    /// The answer that a request would get now. Nothing is committed, so another request may get
    /// in first. It works on a read-only handle too.
    ///
    /// # Errors
    ///
    /// As for [`Database::read`].
    pub fn preview(&self, request: impl Into<Request>) -> Result<Answer, Error> {
        self.preview_batch([request])?.pop().ok_or(Error::Closed)
    }

    /// The answers that a [`batch`](Database::batch) would get now. Nothing is committed.
    ///
    /// # Errors
    ///
    /// As for [`Database::read`].
    pub fn preview_batch(
        &self,
        requests: impl IntoIterator<Item: Into<Request>>,
    ) -> Result<Vec<Answer>, Error> {
        self.engine.preview(self.measured(Job::batch(requests)))
    }

    /// The answer that a [`transaction`](Database::transaction) would get now, under the same
    /// limits. Nothing is committed.
    ///
    /// # Errors
    ///
    /// As for [`Database::read`].
    pub fn preview_transaction(
        &self,
        requests: impl IntoIterator<Item: Into<Request>>,
    ) -> Result<Result<Vec<Receipt>, Aborted>, Error> {
        self.atomically(requests, Engine::preview)
    }

    /// Makes one transaction of `requests`, and has `run` commit it or preview it.
    fn atomically(
        &self,
        requests: impl IntoIterator<Item: Into<Request>>,
        run: fn(&Engine, Job) -> Result<Vec<Answer>, Error>,
    ) -> Result<Result<Vec<Receipt>, Aborted>, Error> {
        let answers = match gather_transaction(requests) {
            Ok(requests) => run(&self.engine, self.measured(Job { requests, is_atomic: true }))?,
            Err(aborted) => return Ok(Err(aborted)),
        };
        let receipt =
            |(answer, index): (Answer, _)| answer.map_err(|refusal| Aborted { index, refusal });
        Ok(answers.into_iter().zip(0..).map(receipt).collect())
    }

    /// `job`, with its durations in slots. A calendar never changes, so any state will do for that.
    fn measured(&self, mut job: Job) -> Job {
        if job.requests.iter().any(Request::is_unmeasured) {
            let scheduler = self.engine.published.get();
            job.requests.iter_mut().for_each(|request| scheduler.measure(request));
        }
        job
    }
}
