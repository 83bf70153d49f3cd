//! The change feed: receipts, read back from the log.

use std::time::{Duration, Instant};

use super::handle::Database;
use super::records::outrun_expiry;
use crate::Error;
use crate::model::{Receipt, Request, Seq};

/// Where a read of the feed begins.
#[derive(Clone, Copy)]
enum Start {
    After(Seq),
    /// At the oldest receipt that is kept at the moment of the read.
    Oldest,
}

/// The change feed.
impl Database {
    /// Up to `limit` receipts with numbers after `after`, in order and without gaps.
    ///
    /// To tell every client who was moved, remember the last number handled and go on from there.
    ///
    /// # Errors
    ///
    /// [`Error::Expired`] if the next receipt is older than
    /// [`Settings::retention()`](crate::Settings::retention()) allows.
    /// [`Error::Invalid`] if `after` has not been given out, as after restoring a backup, unless
    /// the handle is read-only.
    pub fn changes(&self, after: impl Into<Seq>, limit: usize) -> Result<Vec<Receipt>, Error> {
        self.feed(Start::After(after.into()), limit, |_| true, |_, receipt| receipt)
    }

    /// Like [`Database::changes`], with the request that each receipt answers: what was closed,
    /// for example, or the note of a booking that has since been cancelled.
    ///
    /// # Errors
    ///
    /// As for [`Database::changes`].
    pub fn changes_with_requests(
        &self,
        after: impl Into<Seq>,
        limit: usize,
    ) -> Result<Vec<(Request, Receipt)>, Error> {
        self.feed(
            Start::After(after.into()),
            limit,
            |_| true,
            |request, receipt| (request, receipt),
        )
    }

    /// The oldest receipts that are kept, up to `limit` of them, in order and without gaps.
    ///
    /// Use this to read the feed from its beginning, and go on with [`Database::changes`]. Passing
    /// [`Database::last_expired`] to `changes` is not the same: once the feed is full, any commit
    /// between the two calls makes one more receipt expire, and `changes` then fails.
    ///
    /// # Errors
    ///
    /// As for [`Database::read`], or the stored receipts could not be read.
    pub fn oldest_changes(&self, limit: usize) -> Result<Vec<Receipt>, Error> {
        self.oldest(limit, |_, receipt| receipt)
    }

    /// Like [`Database::oldest_changes`], with the request that each receipt answers.
    ///
    /// # Errors
    ///
    /// As for [`Database::oldest_changes`].
    pub fn oldest_changes_with_requests(
        &self,
        limit: usize,
    ) -> Result<Vec<(Request, Receipt)>, Error> {
        self.oldest(limit, |request, receipt| (request, receipt))
    }

    /// Like [`Database::changes`], but waits up to `timeout` if there are none yet.
    ///
    /// # Errors
    ///
    /// As for [`Database::changes`], and [`Error::Closed`] as soon as the database is closed.
    pub fn wait_for_changes(
        &self,
        after: impl Into<Seq>,
        limit: usize,
        timeout: Duration,
    ) -> Result<Vec<Receipt>, Error> {
        let (after, began, engine) = (after.into(), Instant::now(), &self.engine);
        loop {
            let seen = engine.published.signals();
            let receipts = self.changes(after, limit)?;
            let left = timeout.saturating_sub(began.elapsed());
            if !receipts.is_empty() || left.is_zero() || limit == 0 {
                return Ok(receipts);
            }
            engine.published.wait(seen, left.min(engine.store().poll_interval()));
        }
    }

    /// The number after which the feed is complete: 0 until receipts begin to expire.
    ///
    /// # Errors
    ///
    /// As for [`Database::read`].
    pub fn last_expired(&self) -> Result<Seq, Error> {
        self.read(|schedule| schedule.progress().expired)
    }

    /// Of the `limit` receipts after `after`, at least those that tell of the appointment `id`. A
    /// record spells out every id in its receipt, so most need not be decoded.
    #[cfg(feature = "formats")]
    pub(crate) fn changes_naming(
        &self,
        id: &str,
        after: Seq,
        limit: usize,
    ) -> Result<Vec<Receipt>, Error> {
        let is_named =
            |body: &[u8]| id.is_empty() || body.windows(id.len()).any(|part| part == id.as_bytes());
        self.feed(Start::After(after), limit, is_named, |_, receipt| receipt)
    }

    /// What `keep` makes of the oldest `limit` requests that are kept, each with its receipt.
    fn oldest<T>(&self, limit: usize, keep: fn(Request, Receipt) -> T) -> Result<Vec<T>, Error> {
        outrun_expiry(|| self.feed(Start::Oldest, limit, |_| true, keep))
    }

    /// What `keep` makes of up to `limit` requests from `start` on, each with its receipt, if the
    /// body of its record `is_wanted`.
    fn feed<T>(
        &self,
        start: Start,
        limit: usize,
        is_wanted: impl Fn(&[u8]) -> bool,
        keep: fn(Request, Receipt) -> T,
    ) -> Result<Vec<T>, Error> {
        let (scheduler, records) = (self.engine.latest()?, &self.engine.records);
        let progress = scheduler.schedule().progress();
        let after = match start {
            Start::After(seq) => seq,
            Start::Oldest => progress.expired,
        };
        if after < progress.expired {
            return Err(Error::Expired { oldest: progress.expired.next() });
        }
        // A read-only handle may merely lag, as one on a standby does.
        if after > progress.seq && !self.engine.options.read_only {
            return Err(Error::Invalid(format!(
                "there is no receipt {after}: the feed has only got to number {}",
                progress.seq
            )));
        }
        let last = progress.seq.min(Seq(after.0.saturating_add(limit as u64)));
        let mut kept = Vec::new();
        for frame in records.frames(after, last) {
            for record in frame?.records().filter(|record| is_wanted(record.body)) {
                let (request, receipt) = records.decode(record, scheduler.schedule())?;
                kept.push(keep(request, receipt));
            }
        }
        Ok(kept)
    }
}
