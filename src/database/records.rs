//! Reads committed requests back from a store, for the feed, for retries and for backups.

use std::sync::Arc;

use crate::codec;
use crate::model::{Receipt, Request, Seq};
use crate::store::{Frame, Record, Store};
use crate::{Error, Schedule};

/// How many records are fetched from the store at a time.
const FETCH: u64 = 10_000;

/// How often a read starts over because the records that it needed were pruned. An attempt fails only
/// if a snapshot drops them between looking up their numbers and reading them, so even beside a
/// writer that does nothing but commit and compact, one of the first few succeeds.
const ATTEMPTS: usize = 100;

/// Runs `attempt` again if records expire under it. Each attempt must start from the latest state.
pub(super) fn outrun_expiry<T>(mut attempt: impl FnMut() -> Result<T, Error>) -> Result<T, Error> {
    for _ in 1..ATTEMPTS {
        match attempt() {
            Err(Error::Expired { .. }) => {}
            result => return result,
        }
    }
    attempt()
}

/// The records in a store.
pub(super) struct Records {
    pub store: Arc<dyn Store>,
    /// Names the store in errors.
    pub location: String,
}

impl Records {
    /// Exactly the records after `after`, up to `last`. It ends with the first error.
    pub fn frames(&self, mut after: Seq, last: Seq) -> impl Iterator<Item = Result<Frame, Error>> {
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

    /// The request in a record, and its receipt. Any later `schedule` can name its resources.
    pub fn decode(
        &self,
        record: Record<'_>,
        schedule: &Schedule,
    ) -> Result<(Request, Receipt), Error> {
        codec::decode_receipt(record.seq, record.key, record.body, schedule.catalog()).map_err(
            |unreadable| unreadable.at(&self.location, &format!("record {}: ", record.seq)),
        )
    }

    pub fn missing(&self, seq: Seq) -> Error {
        Error::damaged(&self.location, format!("record {seq} is missing"))
    }
}
