//! The change feed: receipts, read back from the log.

use std::time::{Duration, Instant};

use parking_lot::{Condvar, Mutex};

use super::engine::Engine;
use crate::Error;
use crate::codec;
use crate::model::{Receipt, Request, Seq};
use crate::schedule::Roster;
use crate::store::{Frame, Record};

/// How many records are fetched from the store at a time.
const FETCH: u64 = 10_000;

/// Wakes those who wait for this handle's commits.
#[derive(Default)]
pub(super) struct Signal {
    count: Mutex<u64>,
    raised: Condvar,
}

impl Signal {
    pub fn notify(&self) {
        *self.count.lock() += 1;
        self.raised.notify_all();
    }

    /// Waits until the count is no longer `seen`, or `timeout` has passed.
    fn wait(&self, seen: u64, timeout: Duration) {
        self.raised.wait_while_for(&mut self.count.lock(), |count| *count == seen, timeout);
    }
}

impl Engine {
    pub fn changes<T>(
        &self,
        after: Seq,
        limit: usize,
        keep: fn(Request, Receipt) -> T,
    ) -> Result<Vec<T>, Error> {
        self.refresh()?;
        let state = self.state.read();
        state.can_read()?;
        let schedule = state.scheduler.schedule();
        let (roster, progress) = (schedule.roster().clone(), schedule.progress());
        drop(state);
        if after < progress.expired {
            return Err(Error::Expired { oldest: progress.expired.next() });
        }
        // A read-only handle may merely lag, as one on a standby does.
        if after > progress.seq && !self.options.read_only {
            return Err(Error::Invalid(format!(
                "there is no receipt {after}: the feed has only got to number {}",
                progress.seq
            )));
        }
        let mut receipts = Vec::new();
        for frame in
            self.history(after, progress.seq.min(Seq(after.0.saturating_add(limit as u64))))
        {
            for record in frame?.records() {
                let (request, receipt) = self.receipt(record, &roster)?;
                receipts.push(keep(request, receipt));
            }
        }
        Ok(receipts)
    }

    pub fn wait_for_changes(
        &self,
        after: Seq,
        limit: usize,
        timeout: Duration,
    ) -> Result<Vec<Receipt>, Error> {
        let began = Instant::now();
        loop {
            let seen = *self.signal.count.lock();
            let receipts = self.changes(after, limit, |_, receipt| receipt)?;
            let left = timeout.saturating_sub(began.elapsed());
            if !receipts.is_empty() || left.is_zero() || limit == 0 {
                return Ok(receipts);
            }
            self.signal.wait(seen, left.min(self.store.poll_interval()));
        }
    }

    /// Exactly the records after `after`, up to `last`. It ends with the first error.
    pub fn history(&self, mut after: Seq, last: Seq) -> impl Iterator<Item = Result<Frame, Error>> {
        let mut fetched = Vec::new().into_iter();
        std::iter::from_fn(move || {
            let wanted = last.0.checked_sub(after.0).filter(|&count| count > 0)?;
            let first = std::mem::replace(&mut after, last).next();
            if fetched.len() == 0 {
                match self.store.history(first, wanted.min(FETCH) as usize) {
                    Ok(frames) => fetched = frames.into_iter(),
                    Err(error) => return Some(Err(error)),
                }
            }
            let frame = fetched.next().map(|frame| frame.slice(first..last.next()));
            let frame = frame.filter(|frame| frame.first() == first && !frame.is_empty());
            Some(frame.inspect(|frame| after = frame.last()).ok_or_else(|| self.missing(first)))
        })
    }

    pub fn receipt(
        &self,
        record: Record<'_>,
        roster: &Roster,
    ) -> Result<(Request, Receipt), Error> {
        let (request, commit) =
            codec::decode_record(record.key, record.body).map_err(|invalid| {
                Error::damaged(&self.location, format!("record {}: {invalid}", record.seq))
            })?;
        let receipt = commit.into_receipt(record.seq, &request, roster);
        Ok((request, receipt))
    }

    pub fn missing(&self, seq: Seq) -> Error {
        Error::damaged(&self.location, format!("record {seq} is missing"))
    }
}
