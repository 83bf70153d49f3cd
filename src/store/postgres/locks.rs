//! The advisory locks that instances take on the server, and how a stalled holder loses one.
//!
//! Every lock ends with its transaction. The server ends the transaction of an instance that falls
//! silent between two statements. None of its timeouts reaches an instance that stops in the middle
//! of a statement, though. So an instance that has waited for a lock in vain ends that session
//! before it tries again.

use super::chain::Chain;
use super::fault::Fault;
use super::link::Link;
use super::sql;

/// The key of an advisory lock. Other releases may use the same schedule, so none may change.
#[derive(Clone, Copy)]
pub(super) struct Lock(pub i64);

impl Lock {
    /// Held while the tables are made, since `CREATE TABLE IF NOT EXISTS` can race with itself.
    pub const TABLES: Lock = Lock(i64::from_be_bytes(*b"reslot\0\0"));

    /// Held while a schedule with this name is created in this schema. If two names share a key,
    /// they are merely created one after the other.
    pub fn creation(schema: &str, name: &str) -> Lock {
        let hash = crc32fast::hash(format!("{schema}.{name}").as_bytes());
        Lock(i64::from_be_bytes(*b"resl\0\0\0\0") | i64::from(hash))
    }

    /// The right to append next.
    pub fn turn(chain: &Chain) -> Lock {
        Lock(chain.id)
    }

    /// Held while an instance waits for the synchronous standbys to confirm what it has read.
    pub fn confirmation(chain: &Chain) -> Lock {
        Lock(!chain.id)
    }

    /// Held while a snapshot is written. The lock on the snapshot's row is what keeps two writers
    /// apart; this one shows which session to end if the writer stalls.
    pub fn snapshot(chain: &Chain) -> Lock {
        Lock(chain.id ^ 1)
    }

    /// Call this before asking for the lock. If an earlier attempt at the same work has failed,
    /// it ends the session of a holder that has stalled.
    pub fn clear_the_way(self, link: &mut Link) -> Result<(), Fault> {
        if link.is_retrying() { self.evict_stalled_holder(link) } else { Ok(()) }
    }

    /// Ends the session that holds the lock, if it has been stuck within one statement for longer
    /// than `turn_timeout`.
    pub fn evict_stalled_holder(self, link: &mut Link) -> Result<(), Fault> {
        match link.query([(sql::EVICT, &[&self.0, &sql::milliseconds(link.timeouts().turn)])]) {
            // Without the right to do so, all that is left is to wait.
            Ok(_) | Err(Fault::Refused(_)) => Ok(()),
            Err(fault) => Err(fault),
        }
    }
}
