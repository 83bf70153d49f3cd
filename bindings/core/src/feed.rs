//! The change feed.

use std::time::{Duration, Instant};

use reslot::formats::json::{Receipt, ToJson};
use reslot::{Database, Error, Schedule, Seq};

use crate::handle::{WAIT_SLICE, give_way};
use crate::{Arguments, Fault, Handle, Interrupt};

impl Handle {
    /// Up to `limit` receipts with numbers after `after`; by default, all that are kept.
    ///
    /// If there are none yet, it waits for up to `timeout`, which may be infinite. With `requests`, each
    /// has the request that it answers.
    pub fn changes(
        &self,
        arguments: &Arguments,
        interrupt: Interrupt<'_>,
    ) -> Result<Vec<Receipt>, Fault> {
        self.call(|database| {
            let known = ["after", "limit", "timeout", "requests"];
            let reading = arguments.of("changes", known, &self.timebase)?;
            let after = reading.count("after")?.map(Seq);
            let limit = reading.count("limit")?.unwrap_or(usize::MAX);
            let (timeout, began) =
                (reading.timeout("timeout")?.unwrap_or_default(), Instant::now());
            let wants_requests = reading.flag("requests")?.unwrap_or(false);
            let left = || timeout.saturating_sub(began.elapsed());
            while !left().is_zero()
                && limit > 0
                && !wait_for_receipt(database, after, left().min(WAIT_SLICE / 4))?
            {
                give_way(interrupt)?;
            }
            let timebase = &self.timebase;
            Ok(match (after, wants_requests) {
                (Some(after), true) => {
                    database.changes_with_requests(after, limit)?.to_json(timebase)
                }
                (Some(after), false) => database.changes(after, limit)?.to_json(timebase),
                (None, true) => database.oldest_changes_with_requests(limit)?.to_json(timebase),
                (None, false) => database.oldest_changes(limit)?.to_json(timebase),
            })
        })
    }

    /// The number of the last committed request.
    pub fn seq(&self) -> Result<Seq, Fault> {
        self.call(|database| Ok(database.read(Schedule::seq)?))
    }

    /// The number after which the feed is complete.
    pub fn last_expired(&self) -> Result<Seq, Fault> {
        self.call(|database| Ok(database.last_expired()?))
    }
}

/// Waits up to `timeout` for a receipt after `after`, or for any receipt, and tells whether there is one.
fn wait_for_receipt(
    database: &Database,
    after: Option<Seq>,
    timeout: Duration,
) -> Result<bool, Error> {
    match database.wait_for_changes(after.unwrap_or(Seq(0)), 1, timeout) {
        // A receipt expires only when a later one is committed.
        Err(Error::Expired { .. }) if after.is_none() => Ok(true),
        receipts => Ok(!receipts?.is_empty()),
    }
}
