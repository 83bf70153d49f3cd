//! Commits requests, or previews them.

use reslot::formats::json::{Answer, Receipt, Refusal, ToJson};
use reslot::{Error, Request};

use crate::{Fault, Handle, Interrupt};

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
        self.in_turn(interrupt, |database| {
            let all = requests.iter().cloned();
            let (answers, form): (_, fn(_, _, &_, _) -> _) = match mode {
                Mode::Commit => (database.batch(all)?, Answer::new),
                Mode::DryRun => (database.preview_batch(all)?, Answer::preview),
            };
            let answered = requests.iter().zip(answers);
            Ok(answered
                .map(|(request, answer)| form(request.op(), request.id(), &answer, &self.timebase))
                .collect())
        })
    }

    /// Carries out all of the requests or none. The refusal has the `index` of its request.
    pub fn transaction(
        &self,
        requests: &[Request],
        mode: Mode,
        interrupt: Interrupt<'_>,
    ) -> Result<Result<Vec<Receipt>, Box<Refusal>>, Fault> {
        let at = |index, mut refusal: Refusal| {
            refusal.index = Some(index);
            Box::new(refusal)
        };
        if mode == Mode::DryRun {
            let answers = self.batch(requests, mode, interrupt)?.into_iter().enumerate();
            let receipt = |(index, answer)| match answer {
                Answer::Ok(receipt) => Ok(receipt),
                Answer::Refused(refusal) => Err(at(index, refusal)),
            };
            return Ok(answers.map(receipt).collect());
        }
        self.in_turn(interrupt, |database| {
            let aborted = match database.transaction(requests.iter().cloned())? {
                Ok(receipts) => return Ok(Ok(receipts.to_json(&self.timebase))),
                Err(aborted) => aborted,
            };
            let request = &requests[aborted.index];
            let refusal =
                Refusal::new(request.op(), request.id(), &aborted.refusal, &self.timebase);
            Ok(Err(at(aborted.index, refusal)))
        })
    }
}
