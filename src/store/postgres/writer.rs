//! Taking turns and committing.
//!
//! Safety rests on one comparison: an append succeeds only where this instance last saw the log
//! end. The turn, a lock on the server, adds fairness alone, so losing it at any moment is safe.
//!
//! An instance that has been alone takes no turn, which saves a round trip. Once it is overtaken
//! it waits in line before it decides, until a turn brings no news.

use std::io;
use std::time::{Duration, Instant};

use tokio_postgres::Row;

use super::chain::{Chain, Position, number, random};
use super::fault::Fault;
use super::link::Link;
use super::locks::Lock;
use super::log::{Head, Log};
use super::{sql, standbys};
use crate::Error;
use crate::model::Seq;
use crate::store::{Appended, Frame, News};

/// How often the time for a turn may be doubled for an instance that keeps running out of it.
const DOUBLINGS: u32 = 6;

/// How many appends in a row may find the log moved before the commit fails. An instance is
/// overtaken once before it takes the turn, and then only if it loses the turn again, so this leaves
/// plenty of room beyond the doublings.
const ATTEMPTS: u32 = 32;

pub(super) struct Writer {
    pub link: Link,
    /// Whether other instances were committing when this one last did.
    is_contended: bool,
    /// When the turn began, and where the log ended then.
    turn: Option<(Instant, Head)>,
    /// How many turns in a row ran out of time.
    overruns: u32,
    /// How many appends in a row have stored nothing.
    times_overtaken: u32,
}

impl Writer {
    pub fn new(link: Link) -> Writer {
        Writer { link, is_contended: false, turn: None, overruns: 0, times_overtaken: 0 }
    }

    /// Waits for the turn if there are rivals, and tells what follows `after`. The standbys may
    /// not have that yet: the append that comes next waits for them.
    pub fn take_turn(&mut self, log: &Log, after: Seq) -> Result<News, Error> {
        let seen = log.seen()?;
        if !self.is_contended {
            return Ok(News::NONE);
        }
        let lease = self.lease();
        let (news, head) = self.link.retry(|link| {
            Lock::turn(&log.chain).clear_the_way(link)?;
            let rows = begin_turn(link, &log.chain, lease, (number(after), i64::MAX))?;
            log.follow(link, &rows, after, seen)
        })?;
        (self.turn, self.is_contended) = (Some((Instant::now(), head)), !news.is_empty());
        Ok(news)
    }

    pub fn end_turn(&mut self) {
        self.turn = None;
        if self.link.is_in_transaction() {
            // A failure closes the connection, which frees the turn as well.
            let _ = self.link.commit([]);
        }
    }

    pub fn append(&mut self, log: &Log, frame: &Frame) -> Result<Appended, Error> {
        let (seen, turn) = (log.seen()?, self.turn.take());
        if let Some((began, _)) = turn {
            let has_overrun = began.elapsed() >= self.lease();
            self.overruns = if has_overrun { DOUBLINGS.min(self.overruns + 1) } else { 0 };
        }
        let end = turn.map_or(seen, |(_, head)| head.position);
        let is_current = match turn {
            _ if frame.first() != end.seq.next() => false,
            _ if !frame.is_empty() => self.store(log, end, frame)?,
            Some((_, head)) if head.is_confirmed => true,
            Some(_) => self.confirm(log, end)?,
            None => self.link.retry(|link| log.head(link))? == end,
        };
        if is_current {
            self.times_overtaken = 0;
            return Ok(Appended::Durable);
        }
        self.note_overtaken()
    }

    /// Has the caller decide again with the turn, unless that has been in vain too often.
    fn note_overtaken(&mut self) -> Result<Appended, Error> {
        self.is_contended = true;
        self.times_overtaken += 1;
        if self.times_overtaken < ATTEMPTS {
            return Ok(Appended::Overtaken);
        }
        self.times_overtaken = 0;
        let cause = io::Error::other(format!(
            "the server stored none of {ATTEMPTS} attempts to commit; either deciding takes far \
             longer than turn_timeout, or a trigger or a row security policy discards the update"
        ));
        Err(self.link.error(cause.into()))
    }

    fn confirm(&mut self, log: &Log, end: Position) -> Result<bool, Error> {
        let is_there = self.link.retry(|link| standbys::confirm(link, &log.chain, end))?;
        if is_there {
            log.advance(end);
        }
        Ok(is_there)
    }

    /// Adds `frame` if the log ends at `end`, and tells whether it did.
    fn store(&mut self, log: &Log, end: Position, frame: &Frame) -> Result<bool, Error> {
        self.link.retry(Link::connect)?;
        let (mark, has_turn) = (random()?, self.link.is_in_transaction());
        let is_stored = match log.chain.append(&mut self.link, end, (frame, mark), has_turn) {
            Ok(is_stored) => is_stored,
            Err(Fault::Lost(_)) => {
                let lease = self.lease();
                (self.link.retry(|link| settle(link, &log.chain, lease, end, (frame, mark))))
                    .map_err(|error| Error::OutcomeUnknown(Box::new(error)))?
            }
            Err(fault) => return Err(self.link.error(fault)),
        };
        if is_stored {
            log.advance(Position { seq: frame.last(), mark });
        }
        Ok(is_stored)
    }

    fn lease(&self) -> Duration {
        self.link.timeouts().turn * (1 << self.overruns)
    }
}

/// Finds out whether an append whose answer was lost took its place after `end`, and makes it
/// again if that place is still free. Holding the turn, this waits for an attempt that is under
/// way; one that arrives later still finds the place taken.
fn settle(
    link: &mut Link,
    chain: &Chain,
    lease: Duration,
    end: Position,
    (frame, mark): (&Frame, i64),
) -> Result<bool, Fault> {
    Lock::turn(chain).evict_stalled_holder(link)?;
    let rows = begin_turn(link, chain, lease, end.range())?;
    standbys::insist_on_primary(link)?;
    // If the schedule is gone this fails, and rightly: a dump of it may have the commit.
    let stretch = chain.stretch(&rows)?;
    if stretch.head == end {
        return chain.append(link, end, (frame, mark), true);
    }
    link.commit([])?;
    if stretch.contradicts(end) {
        // This is another history. The attempt to catch up will tell whether that matters.
        return Ok(false);
    }
    let next = stretch.pieces.first().filter(|piece| piece.start() == end);
    let is_ours = next.ok_or_else(|| Error::Expired { oldest: frame.end() })?.mark == mark;
    if is_ours && stretch.has_standbys {
        standbys::require(link, chain, Position { seq: frame.last(), mark })?;
    }
    Ok(is_ours)
}

/// Opens a transaction that has the turn, and reads a range of the log in it. The server ends it
/// if this instance is silent for `lease`.
fn begin_turn(
    link: &mut Link,
    chain: &Chain,
    lease: Duration,
    (after, last): (i64, i64),
) -> Result<Vec<Row>, Fault> {
    let range: sql::Query<'_> = (sql::RANGE, &[&chain.id, &after, &last]);
    let [_, rows] = link.begin(lease, [(sql::LOCK, &[&Lock::turn(chain).0]), range])?;
    Ok(rows)
}
