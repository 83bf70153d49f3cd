//! A real diary in SQLite. It keeps the hours, buffers, places and clients, and never moves anyone.
//!
//! A booking reads the rows around its window in the order of the primary key, only as far as its
//! first free seat, and tallies them in memory. That is much quicker than a query for each start.

use std::path::Path;

use reslot::Database;
use rusqlite::{Connection, TransactionBehavior, params};

use super::kinds::{Diary, Visit};
use crate::{Outcome, sqlite};

pub struct Peer<'a> {
    connection: Connection,
    diary: &'a Diary,
    /// The longest that anyone holds a resource, which bounds how far back a query looks.
    longest: u64,
}

pub struct Seat {
    pub start: u64,
    resource: usize,
    room: Option<usize>,
}

impl<'a> Peer<'a> {
    pub fn create(directory: &Path, diary: &'a Diary) -> Outcome<Peer<'a>> {
        let connection = sqlite::connect(directory)?;
        connection.execute_batch(
            "CREATE TABLE bookings (
                 start INTEGER NOT NULL, resource INTEGER NOT NULL, id TEXT NOT NULL UNIQUE,
                 room INTEGER, ends INTEGER NOT NULL, held_until INTEGER NOT NULL,
                 places INTEGER NOT NULL, client TEXT,
                 free_from INTEGER NOT NULL, free_to INTEGER NOT NULL,
                 PRIMARY KEY (start, resource, id)
             ) WITHOUT ROWID;
             CREATE INDEX by_client ON bookings (client, start, ends) WHERE client IS NOT NULL;
             CREATE TABLE outbox (seq INTEGER PRIMARY KEY, id TEXT, resource INTEGER, start INTEGER);",
        )?;
        let longest = diary.visits.iter().map(|visit| visit.length + visit.after).max();
        Ok(Peer { connection, diary, longest: longest.unwrap_or(1) })
    }

    /// Books `visits` in one transaction, and returns how many were seated.
    pub fn book(&mut self, visits: &[Visit]) -> Outcome<usize> {
        self.connection.set_transaction_behavior(TransactionBehavior::Immediate);
        let (transaction, mut seated) = (self.connection.unchecked_transaction()?, 0);
        for visit in visits {
            if let Some(seat) = self.free(visit, 1)?.first() {
                self.insert(visit, seat)?;
                seated += 1;
            }
        }
        transaction.commit()?;
        Ok(seated)
    }

    /// Takes over the seats that the diary's visits have in `database`.
    pub fn import(&mut self, database: &Database) -> Outcome {
        let transaction = self.connection.unchecked_transaction()?;
        let index = |name: &reslot::Resource| name.as_str().parse().map(|number: usize| number - 1);
        for visit in &self.diary.visits {
            let Some(appointment) = database.get(&visit.id)? else { continue };
            let seat = appointment.seat.ok_or("nobody waits in this diary")?;
            let room = appointment.also.first().map(index).transpose()?;
            self.insert(
                visit,
                &Seat { start: seat.start.0, resource: index(&seat.resource)?, room },
            )?;
        }
        transaction.commit()?;
        Ok(self.connection.execute_batch("PRAGMA wal_checkpoint(TRUNCATE)")?)
    }

    fn insert(&self, visit: &Visit, &Seat { start, resource, room }: &Seat) -> Outcome {
        let (Visit { id, window, places, client, .. }, end) = (visit, start + visit.length);
        let [start, end, held, from, to] =
            [start, end, end + visit.after, window.start, window.end].map(|slot| slot as i64);
        let (resource, room) = (resource as i64, room.map(|room| room as i64));
        self.connection
            .prepare_cached("INSERT INTO bookings VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)")?
            .execute(params![start, resource, id, room, end, held, places, client, from, to])?;
        self.connection
            .prepare_cached("INSERT INTO outbox VALUES (NULL, ?, ?, ?)")?
            .execute(params![id, resource, start])?;
        Ok(())
    }

    /// A free seat for each of the first starts that have one, up to `limit`.
    pub fn free(&self, visit: &Visit, limit: usize) -> Outcome<Vec<Seat>> {
        let (diary, window, held) = (self.diary, &visit.window, visit.length + visit.after);
        let [from, to] =
            [window.start + 1 - self.longest, window.end + visit.after].map(|slot| slot as i64);
        let mut engaged = Vec::<(i64, i64)>::new();
        if let Some(client) = &visit.client {
            let mut statement = self.connection.prepare_cached(
                "SELECT start, ends FROM bookings WHERE client = ? AND start >= ? AND start < ?",
            )?;
            let rows = statement.query_map(params![client, from, to], |row| row.try_into())?;
            engaged = rows.collect::<Result<_, _>>()?;
        }
        let mut statement = self.connection.prepare_cached(
            "SELECT start, held_until, resource, room, places FROM bookings
             WHERE start >= ?1 AND start < ?2 AND held_until > ?3 AND (?4 IS NULL OR resource = ?4)
             ORDER BY start",
        )?;
        let named = visit.resource.map(|resource| resource as i64);
        let rows = statement.query_map(params![from, to, window.start as i64, named], |row| {
            <(i64, i64, u32, Option<u32>, u32)>::try_from(row)
        })?;

        // The places that are taken, slot by slot and resource by resource.
        let (width, mut rows) = (diary.resources + diary.rooms, rows.peekable());
        let (mut taken, mut seats) = (Vec::<u32>::new(), Vec::new());
        let cell = |slot: u64, resource: usize| (slot - window.start) as usize * width + resource;
        for start in window.start..=window.end - visit.length {
            let end = start + visit.length;
            let meets = |&(from, to): &(i64, i64)| (from as u64) < end && to as u64 > start;
            if !diary.is_open(start..end) || engaged.iter().any(meets) {
                continue;
            }
            taken.resize(cell(start + held + self.longest, 0), 0);
            while let Some(row) =
                rows.next_if(|row| row.as_ref().map_or(true, |row| (row.0 as u64) < start + held))
            {
                let (from, to, resource, room, places) = row?;
                for slot in (from as u64).max(window.start)..to as u64 {
                    taken[cell(slot, resource as usize)] += places;
                    room.into_iter().for_each(|room| taken[cell(slot, room as usize)] += 1);
                }
            }
            let is_free = |&resource: &usize| {
                (start..start + held)
                    .all(|slot| taken[cell(slot, resource)] + visit.places <= diary.capacity)
            };
            let mut choice = visit.resource.map_or(0..diary.resources, |only| only..only + 1);
            let Some(resource) = choice.find(is_free) else { continue };
            let room = (diary.resources..width).find(is_free);
            if room.is_some() || diary.rooms == 0 {
                seats.push(Seat { start, resource, room });
            }
            if seats.len() == limit {
                break;
            }
        }
        Ok(seats)
    }
}
