//! Rebuilds the state from what is stored.
//!
//! The logged deltas are applied as they are. No policy is asked, so a better one in a later
//! release cannot move an appointment that somebody was already told about.

use crate::codec;
use crate::model::Seq;
use crate::schedule::Invalid;
use crate::store::{Contents, Frame};
use crate::{Error, Scheduler};

/// What opening a database took.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Recovery {
    /// The last request that was in the snapshot.
    pub snapshot: Seq,
    /// How many later requests were replayed from the log.
    pub replayed: u64,
    /// The bytes of an unfinished commit that a crash left at the end of the log, and that were
    /// dropped. It had not been answered.
    pub torn_bytes: u64,
}

/// The state in a snapshot, with the log after it replayed.
pub(super) fn recover(contents: Contents) -> Result<(Scheduler, Recovery), Error> {
    let Contents { seq: snapshot, pages, log, log_location, torn_bytes, .. } = contents;
    let schedule = codec::restore(pages)
        .map_err(|unreadable| unreadable.at(&contents.snapshot_location, ""))?;
    if schedule.seq() != snapshot {
        let problem = "its pages are from another moment than its number";
        return Err(Error::damaged(&contents.snapshot_location, problem));
    }
    let mut scheduler = Scheduler { schedule };
    log.into_iter().try_for_each(|frame| replay(&mut scheduler, &frame, &log_location))?;
    scheduler.schedule.check_plan().map_err(|invalid| Error::damaged(&log_location, invalid))?;
    let replayed = scheduler.schedule().seq().0 - snapshot.0;
    Ok((scheduler, Recovery { snapshot, replayed, torn_bytes }))
}

/// Applies those records of `frame` that are new. After an error, `scheduler` must be dropped.
pub(super) fn replay(
    scheduler: &mut Scheduler,
    frame: &Frame,
    location: &str,
) -> Result<(), Error> {
    let seen = scheduler.schedule().seq();
    for record in frame.records().skip_while(|record| record.seq <= seen) {
        let replayed = if record.seq == scheduler.schedule().seq().next() {
            let delta = codec::decode_delta(record.body, scheduler.schedule());
            delta.and_then(|delta| Ok(scheduler.schedule.apply(&delta)?))
        } else {
            Err(Invalid("the records before it are missing".into()).into())
        };
        replayed
            .map_err(|unreadable| unreadable.at(location, &format!("record {}: ", record.seq)))?;
    }
    scheduler.settle();
    Ok(())
}
