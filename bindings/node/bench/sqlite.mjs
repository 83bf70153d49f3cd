// The peer: the bookings table of ../../../benches/speed/sqlite.rs, through better-sqlite3. It is as
// durable as reslot, and never moves anyone.

import Sqlite from "better-sqlite3";
import { RESOURCES } from "./workload.mjs";

/** @import { Client } from "./workload.mjs" */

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
  // Finding the gap in one statement is quicker than bringing the taken seats into JavaScript.
  const numbers = Array.from({ length: RESOURCES }, (_, number) => `(${number})`);
  const firstFree = db
    .prepare(`
      WITH RECURSIVE slots(slot) AS (SELECT ? UNION ALL SELECT slot + 1 FROM slots WHERE slot + 1 < ?)
      SELECT slot, column1 FROM slots CROSS JOIN (VALUES ${numbers})
      WHERE NOT EXISTS (SELECT 1 FROM bookings WHERE start = slot AND resource = column1) LIMIT 1`)
    .raw();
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
      const seat = firstFree.get(from, to);
      if (seat !== undefined) {
        insert.run(seat[0], seat[1], id, from, to);
        announce.run(id, seat[1], seat[0]);
        seated++;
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
