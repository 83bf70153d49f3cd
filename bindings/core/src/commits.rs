//! Commits requests, or previews them.

use reslot::formats::json::{Answer, Receipt, Refusal};
use reslot::{Error, Request, limits};

use crate::{Fault, Handle, Interrupt, guard};

/// The most requests that a binding reads for one transaction. One more than the limit is enough to
/// get the refusal, and the caller's iterator may be endless.
pub const READ_FOR_A_TRANSACTION: usize = limits::TRANSACTION_REQUESTS + 1;

/// What to do with requests.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// Carry them out.
    Commit,
    /// Only answer them.
    DryRun,
}

/// Requests. An interrupted wait has committed nothing.
impl Handle {
    /// Answers one request.
    pub fn submit(
        &self,
        request: Request,
        mode: Mode,
        interrupt: Interrupt<'_>,
    ) -> Result<Answer, Fault> {
        self.batch(&[request], mode, interrupt)?.pop().ok_or(Error::Closed.into())
    }

    /// Answers each request on its own merits, with one sync for them all.
    pub fn batch(
        &self,
        requests: &[Request],
        mode: Mode,
        interrupt: Interrupt<'_>,
    ) -> Result<Vec<Answer>, Fault> {
        let answers = self.in_turn(interrupt, |database| match mode {
            Mode::Commit => database.batch(requests.iter().cloned()),
            Mode::DryRun => database.preview_batch(requests.iter().cloned()),
        })?;
        let answered = requests.iter().zip(answers);
        guard(|| Ok(answered.map(|(request, answer)| self.form(request, &answer, mode)).collect()))
    }

    /// Carries out all of the requests or none. The refusal has the `index` of its request.
    pub fn transaction(
        &self,
        requests: &[Request],
        mode: Mode,
        interrupt: Interrupt<'_>,
    ) -> Result<Result<Vec<Receipt>, Box<Refusal>>, Fault> {
        let outcome = self.in_turn(interrupt, |database| match mode {
            Mode::Commit => database.transaction(requests.iter().cloned()),
            Mode::DryRun => database.preview_transaction(requests.iter().cloned()),
        })?;
        let form = |(index, answer)| match self.form(&requests[index], &answer, mode) {
            Answer::Ok(receipt) => Ok(receipt),
            Answer::Refused(mut refusal) => {
                refusal.index = Some(index);
                Err(Box::new(refusal))
            }
        };
        guard(|| {
            Ok(match outcome {
                Ok(receipts) => receipts.into_iter().map(Ok).enumerate().map(form).collect(),
                Err(aborted) => form((aborted.index, Err(aborted.refusal))).map(|one| vec![one]),
            })
        })
    }

    /// The JSON form of the answer to `request`.
    fn form(&self, request: &Request, answer: &reslot::Answer, mode: Mode) -> Answer {
        match mode {
            Mode::Commit => Answer::new(request.op(), request.id(), answer, &self.timebase),
            Mode::DryRun => Answer::preview(request.op(), request.id(), answer, &self.timebase),
        }
    }
}
