//! What one instance knows of the shared log, and how it reads more.
//!
//! Whatever is read is compared with the furthest position that the instance may have answered
//! from. A server whose log does not pass through it has lost commits, unless it is a standby that
//! has yet to get there.
//!
//! If the log has been pruned past that position, or a standby has not reached it, nothing can be
//! compared. The instance then trusts the server only if the tables are the ones that it knows,
//! and have not been restored from a dump.

use std::io;
use std::sync::OnceLock;

use tokio_postgres::Row;

use super::chain::{Chain, Position, Stretch, TableId, number};
use super::fault::Fault;
use super::link::Link;
use super::{snapshot, sql, standbys};
use crate::Error;
use crate::model::{DatabaseId, Key, Seq};
use crate::store::{Contents, Frame, News};
use crate::sync::Mutex;

pub(super) struct Log {
    pub chain: Chain,
    identity: DatabaseId,
    /// The furthest that the log is known to reach, replicated as the server's settings demand.
    seen: Mutex<Position>,
    /// The table in which the log was last found to pass through `seen`.
    table: Mutex<TableId>,
    /// Why the server's history is not this instance's. That never heals.
    estranged: OnceLock<Error>,
}

/// Where the log ended when it was read.
#[derive(Clone, Copy)]
pub(super) struct Head {
    pub position: Position,
    /// Whether the synchronous standbys are known to have that much, or there are none.
    pub is_confirmed: bool,
}

impl Log {
    pub fn new(chain: Chain, identity: DatabaseId, seen: Position, table: TableId) -> Log {
        Log {
            chain,
            identity,
            seen: Mutex::new(seen),
            table: Mutex::new(table),
            estranged: OnceLock::new(),
        }
    }

    /// Fails if the instance is of no more use.
    pub fn seen(&self) -> Result<Position, Error> {
        self.estranged.get().map_or_else(|| Ok(*self.seen.lock()), |error| Err(error.clone()))
    }

    /// Takes note that the log is replicated up to `position`.
    pub fn advance(&self, position: Position) {
        let mut seen = self.seen.lock();
        if position.seq > seen.seq {
            *seen = position;
        }
    }

    /// What follows `after`, once it is replicated.
    pub fn news(&self, link: &mut Link, after: Seq) -> Result<News, Fault> {
        let seen = self.seen()?;
        let [rows] = link.query([(sql::RANGE, &[&self.chain.id, &number(after), &i64::MAX])])?;
        if link.is_standby() && self.is_lagging(&self.stretch(link, &rows)?, seen) {
            return Ok(News::NONE);
        }
        let (news, head) = self.follow(link, &rows, after, seen)?;
        if !head.is_confirmed {
            standbys::require(link, &self.chain, head.position)?;
            self.advance(head.position);
        }
        Ok(news)
    }

    /// Makes news of `rows`, which are all of the log after `after`, and were asked for when the
    /// instance had got to `seen`.
    pub fn follow(
        &self,
        link: &mut Link,
        rows: &[Row],
        after: Seq,
        seen: Position,
    ) -> Result<(News, Head), Fault> {
        let stretch = self.recognize(link, rows, seen)?;
        let (head, news) = if stretch.follows(after) {
            self.chain.check_complete(&stretch, after)?;
            let is_confirmed = !stretch.has_standbys || stretch.head == seen;
            (Head { position: stretch.head, is_confirmed }, News::Frames(stretch.into_frames()))
        } else {
            if link.is_in_transaction() {
                // Loading takes long, and nobody else should wait for the turn meanwhile.
                link.commit([])?;
            }
            let (contents, position) = self.load(link)?;
            (Head { position, is_confirmed: true }, News::Reload(contents))
        };
        if head.is_confirmed {
            self.advance(head.position);
        }
        Ok((news, head))
    }

    /// Where the log ends on a server that has all that this instance has seen.
    pub fn head(&self, link: &mut Link) -> Result<Position, Fault> {
        let seen = self.seen()?;
        let (after, last) = seen.range();
        let [rows] = link.query([(sql::RANGE, &[&self.chain.id, &after, &last])])?;
        Ok(self.recognize(link, &rows, seen)?.head)
    }

    pub fn history(&self, link: &mut Link, first: Seq, enough: usize) -> Result<Vec<Frame>, Fault> {
        let (id, seen, after) = (self.chain.id, self.seen()?, Seq(first.0.saturating_sub(1)));
        let (last, (from, to)) = (Seq(after.0.saturating_add(enough as u64)), seen.range());
        // The check comes second, so that it also notices a restore between the two statements.
        let [rows, frontier] = link.query([
            (sql::RANGE, &[&id, &number(after), &number(last)]),
            (sql::RANGE, &[&id, &from, &to]),
        ])?;
        self.recognize(link, &frontier, seen)?;
        let stretch = self.chain.stretch(&rows)?;
        if stretch.follows(after) {
            return Ok(stretch.into_frames());
        }
        let [rows] = link.query([(sql::EXPIRED, &[&id])])?;
        match self.chain.seq(rows.first().ok_or_else(|| self.chain.gone())?, "expired")? {
            expired if expired > after => Err(Error::Expired { oldest: expired.next() }.into()),
            _ => Err(self.chain.broken_after(after).into()),
        }
    }

    pub fn find_keys(&self, link: &mut Link, keys: &[&Key]) -> Result<Vec<Option<Seq>>, Fault> {
        if !link.route().is_to_primary() {
            // A standby that lags would not know the latest keys.
            self.head(link)?;
        }
        let keys: Vec<_> = keys.iter().map(|key| key.as_str().as_bytes()).collect();
        let [rows] = link.query([(sql::FIND_KEYS, &[&self.chain.id, &keys])])?;
        let seq = |row| self.chain.get::<Option<i64>>(row, "max");
        rows.iter().map(|row| Ok(seq(row)?.and_then(|seq| seq.try_into().ok()).map(Seq))).collect()
    }

    /// All that is stored, and where it ends.
    pub fn load(&self, link: &mut Link) -> Result<(Contents, Position), Fault> {
        let reached = self.head(link)?;
        let (contents, head) = snapshot::load(link, &self.chain, self.identity)?;
        if head.seq < reached.seq {
            return Err(io::Error::other("a pooler changed to a server that has less").into());
        }
        // Loading takes long, and the schedule may have been restored before it began.
        self.head(link)?;
        Ok((contents, head))
    }

    /// Reads `rows`, provided that they go on from `seen`.
    fn recognize(&self, link: &Link, rows: &[Row], seen: Position) -> Result<Stretch, Fault> {
        let stretch = self.stretch(link, rows)?;
        if stretch.passes_through(seen) {
            *self.table.lock() = stretch.table;
            return Ok(stretch);
        }
        if link.is_standby() && self.is_lagging(&stretch, seen) {
            let (has, needs) = (stretch.head.seq, seen.seq);
            let lag = format!("the standby lags: it has replayed request {has} of {needs}");
            return Err(io::Error::other(lag).into());
        }
        if stretch.contradicts(seen) {
            return Err(self.estrange(self.chain.forked(seen)));
        }
        if stretch.table != *self.table.lock() {
            return Err(self.estrange(self.chain.gone()));
        }
        Ok(stretch)
    }

    /// Whether a standby that answers with `stretch` has merely not replayed up to `seen` yet.
    fn is_lagging(&self, stretch: &Stretch, seen: Position) -> bool {
        stretch.head.seq < seen.seq && stretch.table == *self.table.lock()
    }

    fn stretch(&self, link: &Link, rows: &[Row]) -> Result<Stretch, Fault> {
        match rows {
            [] if link.is_standby() => {
                Err(io::Error::other("the standby lags, or the schedule was removed").into())
            }
            [] => Err(self.estrange(self.chain.gone())),
            rows => Ok(self.chain.stretch(rows)?),
        }
    }

    fn estrange(&self, error: Error) -> Fault {
        self.estranged.get_or_init(|| error).clone().into()
    }
}
