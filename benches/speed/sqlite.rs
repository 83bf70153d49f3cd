//! The peer: what a developer would write without reslot. It never moves anyone.

use std::ops::Range;
use std::path::Path;
use std::time::Duration;

use rusqlite::{Connection, Row, TransactionBehavior, params};

use crate::Outcome;
use crate::workload::{Client, RESOURCES};

pub struct Bookings(Connection);

/// The columns that both contestants return.
pub type Booked = (String, i64, i64, i64, i64);

/// A connection whose commits are as durable as reslot's.
pub fn connect(directory: &Path) -> Outcome<Connection> {
    let connection = Connection::open(directory.join("bookings.sqlite"))?;
    connection.busy_timeout(Duration::from_secs(60))?;
    connection.execute_batch(
        "PRAGMA journal_mode = WAL;
         PRAGMA synchronous = FULL;
         PRAGMA cache_size = -262144;",
    )?;
    Ok(connection)
}

impl Bookings {
    pub fn open(directory: &Path) -> Outcome<Bookings> {
        connect(directory).map(Bookings)
    }

    pub fn create(directory: &Path) -> Outcome<Bookings> {
        let Bookings(connection) = Bookings::open(directory)?;
        connection.execute_batch(
            "CREATE TABLE bookings (
                 start INTEGER NOT NULL, resource INTEGER NOT NULL, id TEXT NOT NULL UNIQUE,
                 free_from INTEGER NOT NULL, free_to INTEGER NOT NULL,
                 PRIMARY KEY (start, resource)
             ) WITHOUT ROWID;
             CREATE TABLE outbox (seq INTEGER PRIMARY KEY, id TEXT, resource INTEGER, start INTEGER);",
        )?;
        Ok(Bookings(connection))
    }

    /// Books the clients in one transaction, and returns how many were seated.
    pub fn book(&mut self, clients: &[Client]) -> Outcome<usize> {
        let transaction = self.0.transaction_with_behavior(TransactionBehavior::Immediate)?;
        let mut seated = 0;
        for Client { id, window } in clients {
            let Some((start, resource)) = first_free(&transaction, window)? else { continue };
            transaction
                .prepare_cached("INSERT INTO bookings VALUES (?, ?, ?, ?, ?)")?
                .execute(params![start, resource, id, window.start as i64, window.end as i64])?;
            transaction
                .prepare_cached("INSERT INTO outbox VALUES (NULL, ?, ?, ?)")?
                .execute(params![id, resource, start])?;
            seated += 1;
        }
        transaction.commit()?;
        Ok(seated)
    }

    /// Takes over rows as they are, so that queries run on the very same diary.
    pub fn import(&mut self, rows: impl Iterator<Item = Booked>) -> Outcome {
        let transaction = self.0.transaction()?;
        for (id, start, resource, from, to) in rows {
            transaction
                .prepare_cached("INSERT INTO bookings VALUES (?, ?, ?, ?, ?)")?
                .execute(params![start, resource, id, from, to])?;
        }
        transaction.commit()?;
        Ok(self.0.execute_batch("PRAGMA wal_checkpoint(TRUNCATE)")?)
    }

    pub fn get(&self, id: &str) -> Outcome<Booked> {
        let query = "SELECT id, start, resource, free_from, free_to FROM bookings WHERE id = ?";
        Ok(self.0.prepare_cached(query)?.query_row([id], booked)?)
    }

    pub fn list(&self, window: &Range<u64>) -> Outcome<Vec<Booked>> {
        let mut statement = self.0.prepare_cached(
            "SELECT id, start, resource, free_from, free_to FROM bookings
             WHERE start >= ? AND start < ? ORDER BY start, resource",
        )?;
        Ok(statement.query_map(bounds(window), booked)?.collect::<Result<_, _>>()?)
    }

    /// The sum of what `line` makes of each id, resource and start, none of which is copied.
    pub fn agenda(
        &self,
        window: &Range<u64>,
        line: impl Fn(&str, usize, u64) -> u64,
    ) -> Outcome<u64> {
        let mut statement = self.0.prepare_cached(
            "SELECT id, resource, start FROM bookings
             WHERE start >= ? AND start < ? ORDER BY start, resource",
        )?;
        let (mut rows, mut sum) = (statement.query(bounds(window))?, 0);
        while let Some(row) = rows.next()? {
            let (resource, start): (i64, i64) = (row.get(1)?, row.get(2)?);
            sum += line(row.get_ref(0)?.as_str()?, resource as usize, start as u64);
        }
        Ok(sum)
    }

    pub fn first_free(&self, window: &Range<u64>) -> Outcome<Option<(i64, i64)>> {
        first_free(&self.0, window)
    }
}

/// Reads the taken seats in the order of the primary key, and stops at the first gap.
fn first_free(connection: &Connection, window: &Range<u64>) -> Outcome<Option<(i64, i64)>> {
    let mut statement = connection.prepare_cached(
        "SELECT start, resource FROM bookings WHERE start >= ? AND start < ? ORDER BY start, resource",
    )?;
    let ([from, to], resources) = (bounds(window), RESOURCES as i64);
    let (mut taken, mut seat) = (statement.query([from, to])?, (from, 0));
    while let Some(row) = taken.next()?
        && (row.get(0)?, row.get(1)?) == seat
    {
        seat = (seat.0 + (seat.1 + 1) / resources, (seat.1 + 1) % resources);
    }
    Ok((seat.0 < to).then_some(seat))
}

fn bounds(window: &Range<u64>) -> [i64; 2] {
    [window.start as i64, window.end as i64]
}

fn booked(row: &Row<'_>) -> rusqlite::Result<Booked> {
    Ok((row.get(0)?, row.get(1)?, row.get(2)?, row.get(3)?, row.get(4)?))
}
