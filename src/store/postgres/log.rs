//! One instance's view of the shared log: catching up, taking turns and committing.
//!
//! Safety rests on one comparison: an append succeeds only where this instance last saw the log
//! end. The turn, a lock on the server, adds fairness alone, so losing it at any moment is safe.

use std::time::{Duration, Instant};

use tokio_postgres::Row;

use super::chain::{Chain, Position, Stretch, number, random};
use super::fault::Fault;
use super::link::Link;
use super::{snapshot, sql};
use crate::Error;
use crate::model::{DatabaseId, Key, Seq};
use crate::store::{Appended, Contents, Frame, News};

/// How often the time for a turn may be doubled for an instance that keeps running out of it.
const DOUBLINGS: u32 = 6;

pub(super) struct Log {
    link: Link,
    chain: Chain,
    identity: DatabaseId,
    /// The furthest that the log was seen to reach.
    seen: Position,
    /// When the last question was sent whose answer `seen` is.
    asked_at: Instant,
    /// When the server was last given up on, and why.
    given_up: Option<(Instant, Error)>,
    /// Why the server's history is not this instance's. That never heals.
    estranged: Option<Error>,
    turn_began: Option<Instant>,
    /// How many turns in a row ran out of time.
    overruns: u32,
}

impl Log {
    pub fn open(
        mut link: Link,
        chain: Chain,
        identity: DatabaseId,
    ) -> Result<(Log, Contents), Error> {
        let asked_at = Instant::now();
        let loaded = link.retry(|link| snapshot::load(link, &chain, identity));
        let (contents, seen) = loaded.map_err(|fault| link.error(fault))?;
        let (given_up, estranged, turn_began) = (None, None, None);
        let log = Log {
            link,
            chain,
            identity,
            seen,
            asked_at,
            given_up,
            estranged,
            turn_began,
            overruns: 0,
        };
        Ok((log, contents))
    }

    pub fn seen(&self) -> Position {
        self.seen
    }

    /// Fails if the handle is of no more use, or if the server was given up on while a caller who
    /// arrived at `arrival` waited: a queue of threads should not each wait for it in turn.
    pub fn check_usable(&self, arrival: Instant) -> Result<(), Error> {
        let recent = self.given_up.as_ref().filter(|(at, _)| *at > arrival).map(|(_, error)| error);
        self.estranged.as_ref().or(recent).cloned().map_or(Ok(()), Err)
    }

    /// What follows `after`, as of some moment since `arrival`.
    pub fn news(&mut self, after: Seq, arrival: Instant) -> Result<News, Error> {
        if self.asked_at > arrival && self.seen.seq == after {
            return Ok(News::Frames(Vec::new()));
        }
        let (id, asked_at) = (self.chain.id, Instant::now());
        let [rows] =
            self.retry(|link| link.run([(sql::RANGE, &[&id, &number(after), &i64::MAX])]))?;
        self.advance(&rows, after, asked_at)
    }

    /// Waits for the turn, and tells what follows `after`.
    pub fn take_turn(&mut self, after: Seq) -> Result<News, Error> {
        let asked_at = Instant::now();
        let (id, lease, mut is_retry) = (self.chain.id, self.lease(), false);
        let rows = self.retry(|link| {
            let evicts = std::mem::replace(&mut is_retry, true);
            begin_turn(link, id, lease, evicts, (after, i64::MAX))
        })?;
        self.turn_began = Some(Instant::now());
        self.advance(&rows, after, asked_at)
    }

    pub fn end_turn(&mut self) {
        self.turn_began = None;
        if self.link.is_in_transaction() {
            // A failure closes the connection, which frees the turn as well.
            let _ = self.link.run([(sql::COMMIT, &[])]);
        }
    }

    pub fn append(&mut self, frame: &Frame) -> Result<Appended, Error> {
        if frame.first() != self.seen.seq.next() {
            return Ok(Appended::Overtaken);
        }
        if let Some(began) = self.turn_began.take() {
            let has_overrun = began.elapsed() >= self.lease();
            self.overruns = if has_overrun { DOUBLINGS.min(self.overruns + 1) } else { 0 };
        }
        self.retry(|link| link.connect().map(drop))?;
        let (mark, has_turn) = (random()?, self.link.is_in_transaction());
        let is_stored = match self.chain.append(&mut self.link, self.seen, (frame, mark), has_turn)
        {
            Ok(is_stored) => is_stored,
            Err(Fault::Lost(_)) => self.settle(frame, mark)?,
            Err(fault) => return Err(self.link.error(fault)),
        };
        if !is_stored {
            return Ok(Appended::Overtaken);
        }
        self.seen = Position { seq: frame.last(), mark };
        Ok(Appended::Durable)
    }

    /// Finds out whether an append whose answer was lost took its place, and makes it again if
    /// that place is still free. Holding the turn, this waits for an attempt that is under way; one
    /// that arrives later still finds the place taken.
    fn settle(&mut self, frame: &Frame, mark: i64) -> Result<bool, Error> {
        let (chain, seen, lease) = (self.chain.clone(), self.seen, self.lease());
        let settled = self.retry(|link| {
            let rows = begin_turn(link, chain.id, lease, true, (seen.seq, number(frame.first())))?;
            let stretch = rows.first().map(|_| chain.stretch(&rows)).transpose()?;
            let Some(stretch) = stretch.filter(|it| !it.contradicts(seen)) else {
                // This is another history, as the attempt to catch up will report.
                return link.run([(sql::COMMIT, &[])]).map(|_| false);
            };
            if stretch.head == seen {
                return chain.append(link, seen, (frame, mark), true);
            }
            let next = stretch.pieces.first().filter(|piece| piece.start() == seen);
            let next = next.ok_or_else(|| Error::Expired { oldest: frame.end() })?;
            // A server that crashed can hold a commit that no standby has yet.
            link.run([(sql::TOUCH, &[&chain.id]), (sql::COMMIT, &[])])?;
            Ok(next.mark == mark)
        });
        settled.map_err(|error| Error::OutcomeUnknown(Box::new(error)))
    }

    pub fn history(&mut self, first: Seq, enough: usize) -> Result<Vec<Frame>, Error> {
        let (id, seen, after) = (self.chain.id, self.seen, Seq(first.0.saturating_sub(1)));
        let last = number(Seq(after.0.saturating_add(enough as u64)));
        let [frontier, rows] = self.retry(|link| {
            link.run([
                (sql::RANGE, &[&id, &number(seen.seq), &number(seen.seq.next())]),
                (sql::RANGE, &[&id, &number(after), &last]),
            ])
        })?;
        self.recognize(&frontier)?;
        let stretch = self.chain.stretch(&rows)?;
        if stretch.follows(after) {
            return Ok(stretch.into_frames());
        }
        let [rows] = self.retry(|link| link.run([(sql::EXPIRED, &[&id])]))?;
        match self.chain.seq(rows.first().ok_or_else(|| self.chain.gone())?, "expired")? {
            expired if expired > after => Err(Error::Expired { oldest: expired.next() }),
            _ => Err(self.chain.broken_after(after)),
        }
    }

    pub fn find_keys(&mut self, keys: &[&Key]) -> Result<Vec<Option<Seq>>, Error> {
        let (id, keys): (_, Vec<_>) =
            (self.chain.id, keys.iter().map(|key| key.as_str().as_bytes()).collect());
        let [rows] = self.retry(|link| link.run([(sql::FIND_KEYS, &[&id, &keys])]))?;
        let seq = |row| self.chain.get::<Option<i64>>(row, "max");
        rows.iter().map(|row| Ok(seq(row)?.and_then(|it| it.try_into().ok()).map(Seq))).collect()
    }

    pub fn load(&mut self) -> Result<(Contents, Position), Error> {
        let (chain, identity) = (self.chain.clone(), self.identity);
        self.retry(|link| snapshot::load(link, &chain, identity))
    }

    pub fn close(&mut self) {
        self.link.close();
    }

    /// Takes note of `rows`, which are all of the log after `after`.
    fn advance(&mut self, rows: &[Row], after: Seq, asked_at: Instant) -> Result<News, Error> {
        let stretch = self.recognize(rows)?;
        let (head, news) = if stretch.follows(after) {
            self.chain.check_complete(&stretch, after)?;
            (stretch.head, News::Frames(stretch.into_frames()))
        } else {
            // Loading takes long, and nobody else should wait for it.
            self.end_turn();
            let (contents, head) = self.load()?;
            if head.seq < stretch.head.seq {
                return Err(self.estranged.insert(self.chain.forked(stretch.head)).clone());
            }
            (head, News::Reload(contents))
        };
        (self.seen, self.asked_at) = (head, asked_at);
        Ok(news)
    }

    /// Reads `rows`, provided that they go on from the history that this instance has seen.
    fn recognize(&mut self, rows: &[Row]) -> Result<Stretch, Error> {
        if rows.is_empty() {
            return Err(self.estranged.insert(self.chain.gone()).clone());
        }
        let stretch = self.chain.stretch(rows)?;
        if stretch.contradicts(self.seen) {
            return Err(self.estranged.insert(self.chain.forked(self.seen)).clone());
        }
        Ok(stretch)
    }

    fn lease(&self) -> Duration {
        self.link.timeouts().turn * (1 << self.overruns)
    }

    fn retry<T>(&mut self, work: impl FnMut(&mut Link) -> Result<T, Fault>) -> Result<T, Error> {
        self.link.retry(work).map_err(|fault| {
            let is_lost = matches!(fault, Fault::Lost(_));
            let error = self.link.error(fault);
            self.given_up = is_lost.then(|| (Instant::now(), error.clone()));
            error
        })
    }
}

/// Opens a transaction that has the turn, and reads a range of the log in it. The server ends it
/// if this instance is silent for `lease`.
fn begin_turn(
    link: &mut Link,
    id: i64,
    lease: Duration,
    evicts: bool,
    (after, last): (Seq, i64),
) -> Result<Vec<Row>, Fault> {
    if evicts {
        match link.run([(sql::EVICT, &[&id, &sql::milliseconds(link.timeouts().turn)])]) {
            // Without the right to do so, all that is left is to wait.
            Ok(_) | Err(Fault::Refused(_)) => {}
            Err(fault) => return Err(fault),
        }
    }
    let [.., rows] = link.run([
        (sql::BEGIN, &[]),
        (sql::CONFIGURE, &[&sql::milliseconds(lease)]),
        (sql::LOCK, &[&id]),
        (sql::RANGE, &[&id, &number(after), &last]),
    ])?;
    Ok(rows)
}
