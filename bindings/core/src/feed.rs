//! The change feed.

use std::time::Instant;

use reslot::formats::json::{Receipt, ToJson};
use reslot::{Schedule, Seq};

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
            let after = reading
                .count("after")?
                .map_or_else(|| database.last_expired(), |seq| Ok(Seq(seq)))?;
            let limit = reading.count("limit")?.unwrap_or(usize::MAX);
            let (timeout, began) =
                (reading.timeout("timeout")?.unwrap_or_default(), Instant::now());
            let wants_requests = reading.flag("requests")?.unwrap_or(false);
            let left = || timeout.saturating_sub(began.elapsed());
            while !left().is_zero()
                && limit > 0
                && database.wait_for_changes(after, 1, left().min(WAIT_SLICE / 4))?.is_empty()
            {
                give_way(interrupt)?;
            }
            Ok(match wants_requests {
                true => database.changes_with_requests(after, limit)?.to_json(&self.timebase),
                false => database.changes(after, limit)?.to_json(&self.timebase),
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
