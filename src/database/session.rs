//! Decides a group of jobs into one frame of the log: whole transactions, each retry key once.

use std::collections::HashMap;
use std::time::SystemTime;

use super::job::{Job, Progress};
use super::records::Records;
use super::recovery;
use crate::codec;
use crate::model::{Answer, Key, Present, Reason, Receipt, Refusal, Request, Seq, at_most, limits};
use crate::schedule::FETCH_AHEAD;
use crate::store::Frame;
use crate::{Error, Scheduler};

pub(super) struct Session<'a> {
    records: &'a Records,
    /// An overlay, which the caller publishes or drops.
    scheduler: &'a mut Scheduler,
    /// The state before the first record of `frame`.
    start: Scheduler,
    present: Option<Present>,
    frame: Frame,
    /// The keys in `frame`, which the store does not know yet.
    keys: HashMap<Key, Seq>,
    /// What the store has said about the keys of the coming requests.
    fetched: HashMap<Key, Option<Seq>>,
}

impl<'a> Session<'a> {
    pub fn new(records: &'a Records, scheduler: &'a mut Scheduler) -> Session<'a> {
        let frame = Frame::new(scheduler.schedule().seq().next());
        Session {
            records,
            start: scheduler.clone(),
            scheduler,
            present: None,
            frame,
            keys: HashMap::new(),
            fetched: HashMap::new(),
        }
    }

    /// Goes on from `progress` until the jobs are done or the frame has `enough` bytes.
    pub fn run(
        mut self,
        jobs: &[Job],
        progress: &mut Progress,
        enough: usize,
    ) -> Result<Frame, Error> {
        self.present = self.scheduler.present(SystemTime::now())?;
        if let Some(advance) = self.scheduler.due_advance(self.present) {
            self.transact(&[advance], &mut Vec::new())?;
        }
        while let Some(job) = jobs.get(progress.current) {
            let later = &jobs[progress.current + 1..];
            let answers = &mut progress.answers[progress.current];
            let rest = &job.requests[answers.len()..];
            answers.reserve(rest.len());
            if rest.len() > FETCH_AHEAD && !job.is_atomic {
                self.scheduler.schedule.reserve(rest.len().min(limits::TRANSACTION_REQUESTS));
            }
            for transaction in rest.chunks(if job.is_atomic { usize::MAX } else { 1 }) {
                if self.frame.bytes().len() >= enough {
                    return Ok(self.frame);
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
        Ok(self.frame)
    }

    fn lacks_keys(&self, requests: &[Request]) -> bool {
        let mut keys = requests.iter().filter_map(|request| request.key.as_ref());
        keys.any(|key| !self.fetched.contains_key(key))
    }

    /// Asks about the keys of many requests at once, which saves a round trip for each.
    fn fetch_keys<'r>(&mut self, coming: impl Iterator<Item = &'r Request>) -> Result<(), Error> {
        let coming = coming.take(limits::TRANSACTION_REQUESTS);
        let keys: Vec<_> = coming.filter_map(|request| request.key.as_ref()).collect();
        let found = self.records.store.find_keys(&keys)?;
        self.fetched = keys.into_iter().cloned().zip(found).collect();
        Ok(())
    }

    /// Answers `requests` up to the first refusal, which undoes those before it.
    fn transact(&mut self, requests: &[Request], answers: &mut Vec<Answer>) -> Result<(), Error> {
        // A refusal changes nothing by itself, so a single request needs no overlay of its own.
        let before = (requests.len() > 1).then(|| Box::new(self.scheduler.clone()));
        let (end, start) = (self.frame.mark(), self.frame.bytes().len());
        let first = self.frame.end();
        for request in requests {
            self.answer(request, answers)?;
            let (bytes, limit) = (self.frame.bytes().len() - start, limits::TRANSACTION_BYTES);
            if let Err(refusal) =
                at_most(bytes as u64, limit as u64, || "bytes in one transaction".into())
            {
                answers.pop();
                answers.push(Err(refusal));
            }
            let is_refused = answers.last().is_some_and(Result::is_err);
            if is_refused {
                let has_records = self.frame.end() > first;
                self.frame.rewind(end);
                if has_records {
                    // Without `before`, it was too large for the log: go back further, and catch up.
                    *self.scheduler = before.map_or_else(|| self.start.clone(), |before| *before);
                    recovery::replay(self.scheduler, &self.frame, &self.records.location)?;
                    // A key that expired and was used again in there has its first use back.
                    let records = self.frame.records();
                    self.keys = records
                        .filter_map(|record| Some((record.key?.into(), record.seq)))
                        .collect();
                }
                return Ok(());
            }
        }
        if let Some(before) = before {
            drop(before);
            self.scheduler.settle();
        }
        Ok(())
    }

    /// Appends the answer to `request`. A receipt is large, so it is put in its place at once.
    #[inline]
    fn answer(&mut self, request: &Request, answers: &mut Vec<Answer>) -> Result<(), Error> {
        if let Some(key) = &request.key
            && let Some((original, receipt)) = self.original(key)?
        {
            let message = || {
                format!("the key {key:?} was used for request {}, which is different", receipt.seq)
            };
            answers.push(if original.action.is_retried_by(&request.action) {
                Ok(receipt)
            } else {
                Err(Refusal::new(Reason::KeyReused, message()))
            });
            return Ok(());
        }
        answers.push(self.scheduler.decide(request, self.present, |delta| {
            if let Some(key) = &request.key {
                self.keys.insert(key.clone(), self.frame.end());
            }
            self.frame
                .push(request.key.as_ref(), |bytes| codec::encode_record(request, delta, bytes));
        }));
        Ok(())
    }

    /// The request that was committed with `key`, and its receipt, unless they have expired.
    fn original(&self, key: &Key) -> Result<Option<(Request, Receipt)>, Error> {
        let (store, schedule) = (&self.records.store, self.scheduler.schedule());
        let is_live = |seq: &Seq| *seq > schedule.progress().expired;
        let stored;
        let (seq, frames) = match self.keys.get(key) {
            Some(&seq) => (seq, std::slice::from_ref(&self.frame)),
            // A later number is another handle's, whose commit will overtake this frame.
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
        let record = record.ok_or_else(|| self.records.missing(seq))?;
        self.records.decode(record, schedule).map(Some)
    }
}
