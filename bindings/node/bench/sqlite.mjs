// The peer: the bookings table of ../../../benches/speed/sqlite.rs, through better-sqlite3. It is as
// durable as reslot, and never moves anyone.

import Sqlite from "better-sqlite3";
import { RESOURCES } from "./workload.mjs";

/** @import { Client } from "./workload.mjs" */

const ALL_TAKEN = 2 ** RESOURCES - 1;
const COLUMNS = "id, start, resource, free_from, free_to";

/** @param {string} path */
export function createTable(path) {
  const db = new Sqlite(path);
  db.exec(`
    PRAGMA journal_mode = WAL;
    PRAGMA synchronous = FULL;
    PRAGMA cache_size = -262144;
    CREATE TABLE bookings (
      start INTEGER NOT NULL, resource INTEGER NOT NULL, id TEXT NOT NULL UNIQUE,
      free_from INTEGER NOT NULL, free_to INTEGER NOT NULL,
      PRIMARY KEY (start, resource)
    ) WITHOUT ROWID;
    CREATE TABLE outbox (seq INTEGER PRIMARY KEY, id TEXT, resource INTEGER, start INTEGER);`);
  // A mask for each start is the quickest way that we found: iterating over the taken seats, and
  // finding the gap in one recursive statement, take about 1.5 and 2 times as long in all.
  const taken = db.prepare("SELECT sum(1 << resource) FROM bookings WHERE start = ?").pluck();
  const insert = db.prepare("INSERT INTO bookings VALUES (?, ?, ?, ?, ?)");
  const announce = db.prepare("INSERT INTO outbox VALUES (NULL, ?, ?, ?)");
  const byId = db.prepare(`SELECT ${COLUMNS} FROM bookings WHERE id = ?`);
  const byStart = db.prepare(
    `SELECT ${COLUMNS} FROM bookings WHERE start >= ? AND start < ? ORDER BY start, resource`,
  );

  /** Books the clients, and says how many were seated. @param {Client[]} clients */
  function book(clients) {
    let seated = 0;
    for (const { id, from, to } of clients) {
      for (let start = from; start < to; start++) {
        const mask = taken.get(start);
        if (mask !== ALL_TAKEN) {
          const resource = 31 - Math.clz32(~mask & (mask + 1));
          insert.run(start, resource, id, from, to);
          announce.run(id, resource, start);
          seated++;
          break;
        }
      }
    }
    return seated;
  }

  return {
    /** @type {typeof book} */
    book: db.transaction(book).immediate,
    /** @type {(id: string) => object | undefined} */
    get: (id) => byId.get(id),
    /** @type {(from: number, to: number) => object[]} */
    list: (from, to) => byStart.all(from, to),
    close: () => db.close(),
  };
}
