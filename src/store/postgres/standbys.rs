//! Makes sure that the synchronous standbys have a commit before anything is answered from it.
//!
//! A primary hides a commit until they have it. But if that wait is cancelled, or the primary
//! restarts, the commit becomes visible all the same, and a failover would lose it. Nothing tells
//! such a commit from the others.
//!
//! Standbys receive the server's write-ahead log in order, though. So an instance that has read
//! new commits makes an empty one of its own behind them. When that has been replicated, so have
//! they.

use std::io;

use super::chain::{Chain, Position};
use super::fault::Fault;
use super::link::Link;
use super::locks::Lock;
use super::sql;

/// Waits until the standbys have the log up to `position`, and ends the open transaction. Tells
/// whether this server has that log at all, which after a failover it may not.
pub(super) fn confirm(link: &mut Link, chain: &Chain, position: Position) -> Result<bool, Fault> {
    let (after, last) = position.range();
    let lock = Lock::confirmation(chain);
    lock.clear_the_way(link)?;
    let confirmed =
        link.commit([(sql::RANGE, &[&chain.id, &after, &last]), (sql::CONFIRM, &[&lock.0])]);
    let [rows, _] = confirmed.map_err(|fault| match fault {
        Fault::Lost(cause) => Fault::Lost(io::Error::new(
            cause.kind(),
            format!("no synchronous standby has confirmed request {}: {cause}", position.seq),
        )),
        fault => fault,
    })?;
    Ok(!rows.is_empty() && !chain.stretch(&rows)?.contradicts(position))
}

/// Like [`confirm`], within work that must start over if the server does not have that log.
pub(super) fn require(link: &mut Link, chain: &Chain, position: Position) -> Result<(), Fault> {
    let lost = || io::Error::other("the server lost commits while they were being read").into();
    confirm(link, chain, position)?.then_some(()).ok_or_else(lost)
}

/// Fails if the transaction that has just begun on `link` is on a standby. A standby may not have
/// replayed a commit yet, so it cannot tell whether one whose answer was lost has been made.
pub(super) fn insist_on_primary(link: &Link) -> Result<(), Fault> {
    if link.is_standby() {
        return Err(io::Error::other("only a standby can be reached").into());
    }
    Ok(())
}
