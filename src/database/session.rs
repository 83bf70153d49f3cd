//! Decides a group of jobs into one frame of the log: whole transactions, each retry key once.

use std::collections::HashMap;
use std::time::SystemTime;

use super::engine::Engine;
use crate::codec;
use crate::model::{
    Aborted, Answer, Key, Reason, Receipt, Refusal, Request, Seq, Slot, at_most, limits,
};
use crate::schedule::FETCH_AHEAD;
use crate::store::Frame;
use crate::{Error, Scheduler};

/// What one caller has asked for.
pub(super) struct Job {
    pub requests: Vec<Request>,
    /// Whether they are one transaction, or one each.
    pub is_atomic: bool,
}

/// The answers to a job. Those to an atomic one end with its first refusal.
#[derive(Default)]
pub(super) struct Verdict {
    pub answers: Vec<Answer>,
}

impl Verdict {
    pub fn into_receipts(self) -> Result<Vec<Receipt>, Aborted> {
        let answers = self.answers.into_iter().enumerate();
        answers
            .map(|(index, answer)| answer.map_err(|refusal| Aborted { index, refusal }))
            .collect()
    }
}

/// How far a group has got.
pub(super) struct Progress {
    pub verdicts: Vec<Verdict>,
    /// The job that is being answered.
    current: usize,
}

/// A job, and how many of its requests have been answered.
#[derive(Clone, Copy)]
pub(super) struct Position(usize, usize);

impl Progress {
    pub fn new(jobs: usize) -> Progress {
        Progress { verdicts: (0..jobs).map(|_| Verdict::default()).collect(), current: 0 }
    }

    pub fn is_done(&self) -> bool {
        self.current == self.verdicts.len()
    }

    pub fn position(&self) -> Position {
        Position(self.current, self.verdicts.get(self.current).map_or(0, |it| it.answers.len()))
    }

    pub fn rewind(&mut self, Position(job, answered): Position) {
        self.current = job;
        for (index, verdict) in self.verdicts.iter_mut().enumerate().skip(job) {
            verdict.answers.truncate(if index == job { answered } else { 0 });
        }
    }

    /// A result for each job. Those that are not done get the `failure`.
    pub fn into_results(self, failure: Option<Error>) -> Vec<Result<Verdict, Error>> {
        let result = |(index, verdict): (usize, Verdict)| match &failure {
            None => Ok(verdict),
            Some(_) if index < self.current => Ok(verdict),
            Some(error)
                if verdict.answers.is_empty() || matches!(error, Error::OutcomeUnknown(_)) =>
            {
                Err(error.clone())
            }
            // An earlier frame holds a part of this batch.
            Some(error) => Err(Error::OutcomeUnknown(Box::new(error.clone()))),
        };
        self.verdicts.into_iter().enumerate().map(result).collect()
    }
}

pub(super) struct Session<'a> {
    engine: &'a Engine,
    scheduler: &'a mut Scheduler,
    present: Option<Slot>,
    frame: Frame,
    /// The keys in `frame`, which the store does not know yet.
    keys: HashMap<Key, Seq>,
    /// What the store has said about the keys of the coming requests.
    fetched: HashMap<Key, Option<Seq>>,
}

impl<'a> Session<'a> {
    /// A frame takes no further transaction once it has this many bytes.
    pub const FRAME_BYTES: usize = 4 * 1024 * 1024;

    pub fn new(engine: &'a Engine, scheduler: &'a mut Scheduler) -> Result<Session<'a>, Error> {
        let (present, frame) =
            (scheduler.present(SystemTime::now())?, Frame::new(scheduler.schedule().seq().next()));
        Ok(Session {
            engine,
            scheduler,
            present,
            frame,
            keys: HashMap::new(),
            fetched: HashMap::new(),
        })
    }

    pub fn into_frame(self) -> Frame {
        self.frame
    }

    /// Goes on from `progress` until the jobs are done or the frame has `enough` bytes.
    pub fn run(
        &mut self,
        jobs: &[Job],
        progress: &mut Progress,
        enough: usize,
    ) -> Result<(), Error> {
        while let Some(job) = jobs.get(progress.current) {
            let later = &jobs[progress.current + 1..];
            let answers = &mut progress.verdicts[progress.current].answers;
            let rest = &job.requests[answers.len()..];
            answers.reserve(rest.len());
            for transaction in rest.chunks(if job.is_atomic { usize::MAX } else { 1 }) {
                if self.frame.bytes().len() >= enough {
                    return Ok(());
                }
                if self.lacks_keys(transaction) {
                    let later = later.iter().flat_map(|job| &job.requests);
                    self.fetch_keys(job.requests[answers.len()..].iter().chain(later))?;
                }
                if answers.len().is_multiple_of(FETCH_AHEAD) && rest.len() > 1 {
                    self.scheduler.schedule().fetch_ahead(&job.requests[answers.len()..]);
                }
                self.transact(transaction, answers)?;
            }
            progress.current += 1;
        }
        Ok(())
    }

    fn lacks_keys(&self, requests: &[Request]) -> bool {
        let mut keys = requests.iter().filter_map(|request| request.key.as_ref());
        keys.any(|key| !self.fetched.contains_key(key))
    }

    /// Asks about the keys of many requests at once, which saves a round trip for each.
    fn fetch_keys<'r>(&mut self, coming: impl Iterator<Item = &'r Request>) -> Result<(), Error> {
        let coming = coming.take(limits::TRANSACTION_REQUESTS);
        let keys: Vec<_> = coming.filter_map(|request| request.key.as_ref()).collect();
        let found = self.engine.store.find_keys(&keys)?;
        self.fetched = keys.into_iter().cloned().zip(found).collect();
        Ok(())
    }

    /// Answers `requests` up to the first refusal, which undoes those before it.
    fn transact(&mut self, requests: &[Request], answers: &mut Vec<Answer>) -> Result<(), Error> {
        let (mark, end, start) =
            (self.scheduler.mark(), self.frame.mark(), self.frame.bytes().len());
        let first = self.frame.end();
        for request in requests {
            let mut answer = self.answer(request)?;
            let (bytes, limit) = (self.frame.bytes().len() - start, limits::TRANSACTION_BYTES);
            if let Err(refusal) =
                at_most(bytes as u64, limit as u64, || "bytes in one transaction".into())
            {
                answer = Err(refusal);
            }
            let is_refused = answer.is_err();
            answers.push(answer);
            if is_refused {
                let has_records = self.frame.end() > first;
                self.scheduler.roll_back(mark);
                self.frame.rewind(end);
                if has_records {
                    // A key that expired and was used again in there has its first use back.
                    let records = self.frame.records();
                    self.keys = records.filter_map(|it| Some((it.key?.into(), it.seq))).collect();
                }
                break;
            }
        }
        Ok(())
    }

    fn answer(&mut self, request: &Request) -> Result<Answer, Error> {
        if let Some(key) = &request.key
            && let Some((original, receipt)) = self.original(key)?
        {
            let message = || {
                format!("the key {key:?} was used for request {}, which is different", receipt.seq)
            };
            return Ok(if original == *request {
                Ok(receipt)
            } else {
                Err(Refusal::new(Reason::KeyReused, message()))
            });
        }
        Ok(self.scheduler.decide(request, self.present).map(|commit| {
            let seq = self.frame.end();
            self.frame
                .push(request.key.as_ref(), |bytes| codec::encode_record(request, &commit, bytes));
            self.keys.extend(request.key.clone().map(|key| (key, seq)));
            commit.into_receipt(seq, request, self.scheduler.schedule().roster())
        }))
    }

    /// The request that was committed with `key`, and its receipt, unless they have expired.
    fn original(&self, key: &Key) -> Result<Option<(Request, Receipt)>, Error> {
        let (store, schedule) = (&self.engine.store, self.scheduler.schedule());
        let is_live = |seq: &Seq| *seq > schedule.progress().expired;
        let stored;
        let (seq, frames) = match self.keys.get(key) {
            Some(&seq) => (seq, std::slice::from_ref(&self.frame)),
            // A later number is another instance's, whose commit will overtake this frame.
            None => {
                let found = self.fetched.get(key).copied().flatten();
                match found.filter(|seq| *seq < self.frame.first() && is_live(seq)) {
                    Some(seq) => {
                        stored = store.history(seq, 1)?;
                        (seq, stored.as_slice())
                    }
                    None => return Ok(None),
                }
            }
        };
        if !is_live(&seq) {
            return Ok(None);
        }
        let record = frames.iter().flat_map(Frame::records).find(|record| record.seq == seq);
        let record = record.ok_or_else(|| self.engine.missing(seq))?;
        self.engine.receipt(record, schedule.roster()).map(Some)
    }
}
