// reslot beside better-sqlite3. The two take turns, so that a slow spell of the machine hits both.

import { mkdtempSync, rmSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { create } from "../dist/index.js";
import { createTable } from "./sqlite.mjs";
import { arrivals, RESOURCES, random, SLOTS_A_DAY } from "./workload.mjs";

/**
 * @import { Database } from "../dist/index.js"
 * @import { Client } from "./workload.mjs"
 * @typedef {ReturnType<typeof createTable>} Table
 * @typedef {() => number | Promise<number>} Work Does some work, and says how many operations it was.
 * @typedef {{ elapsed: number, processor: number }} Cost Microseconds for each operation.
 * @typedef {[ours: Cost, theirs: Cost]} Costs
 */

const ROUNDS = 5;
const BATCH = 1000;
const DIARY = 200_000;

/** @param {Work} work @returns {Promise<Cost>} */
async function cost(work) {
  const [began, used] = [performance.now(), process.cpuUsage()];
  const operations = await work();
  const { user, system } = process.cpuUsage(used);
  const elapsed = ((performance.now() - began) * 1000) / operations;
  return { elapsed, processor: (user + system) / operations };
}

/** @param {number[]} figures */
function median(figures) {
  return figures.toSorted((a, b) => a - b)[figures.length >> 1];
}

/** @param {string} name @param {Costs[]} rounds */
function report(name, rounds) {
  /** @param {keyof Cost} time */
  const figures = (time) => [
    ...[0, 1].map((side) => `${median(rounds.map((costs) => costs[side][time])).toFixed(1)} µs`),
    median(rounds.map(([ours, theirs]) => theirs[time] / ours[time])).toFixed(2),
  ];
  console.log(`| ${[name, ...figures("elapsed"), ...figures("processor")].join(" | ")} |`);
}

/**
 * Runs `use` on two new databases. They are beside this file, as /tmp may be in memory.
 * @template Result
 * @param {(db: Database<number>, table: Table) => Promise<Result>} use
 */
async function withBoth(use) {
  const directory = mkdtempSync(fileURLToPath(new URL("data-", import.meta.url)));
  const db = await create(join(directory, "reslot"), { resources: RESOURCES });
  const table = createTable(join(directory, "bookings.sqlite"));
  try {
    return await use(db, table);
  } finally {
    await db.close();
    table.close();
    rmSync(directory, { recursive: true });
  }
}

/** @template Item @param {Item[]} items @param {number} size */
function pieces(items, size) {
  const piece = (/** @type {number} */ index) => items.slice(index * size, (index + 1) * size);
  return Array.from({ length: Math.ceil(items.length / size) }, (_, index) => piece(index));
}

/** @param {Database<number>} db @param {Client[]} clients */
async function inBatches(db, clients) {
  for (const batch of pieces(clients, BATCH)) {
    await db.batch(batch.map(({ id, from, to }) => ({ op: "book", id, from, to })));
  }
  return clients.length;
}

/** @param {Table} table @param {Client[]} clients */
function inTransactions(table, clients) {
  pieces(clients, BATCH).forEach(table.book);
  return clients.length;
}

/** Bookings by `callers` who each await theirs. Only those that commit count. @param {number} callers */
function singly(callers) {
  return withBoth(async (db, table) => {
    /** @type {Costs[]} */
    const rounds = [];
    for (const turn of pieces(arrivals(3200, "ascending"), 128)) {
      const ours = await cost(async () => {
        const before = await db.seq();
        /** @param {Client[]} clients */
        async function caller(clients) {
          for (const { id, from, to } of clients) {
            await db.book(id, { window: [from, to] });
          }
        }
        await Promise.all(pieces(turn, turn.length / callers).map(caller));
        return (await db.seq()) - before;
      });
      rounds.push([ours, await cost(() => turn.filter((one) => table.book([one])).length)]);
    }
    return rounds;
  });
}

/** Each side runs to its close, so that no snapshot or checkpoint escapes. @param {Client[]} clients */
async function batches(clients) {
  /** @type {Costs[]} */
  const rounds = [];
  while (rounds.length < ROUNDS) {
    await withBoth(async (db, table) => {
      const ours = await cost(() => inBatches(db, clients).finally(() => db.close()));
      const theirs = await cost(() => {
        const count = inTransactions(table, clients);
        table.close();
        return count;
      });
      rounds.push([ours, theirs]);
    });
  }
  return rounds;
}

/**
 * @template Question
 * @param {Question[]} questions
 * @param {(turn: Question[]) => number | Promise<number>} ours Asks some, and says how many.
 * @param {(question: Question) => unknown} theirs
 */
async function queries(questions, ours, theirs) {
  /** @type {Costs[]} */
  const rounds = [];
  for (const turn of pieces(questions, 200)) {
    rounds.push([await cost(() => ours(turn)), await cost(() => atOnce(theirs)(turn))]);
  }
  return rounds;
}

/** @template Question @param {(question: Question) => unknown} ask */
function atOnce(ask) {
  return (/** @type {Question[]} */ turn) => {
    for (const question of turn) {
      ask(question);
    }
    return turn.length;
  };
}

/** @template Question @param {(question: Question) => Promise<unknown>} ask */
function awaited(ask) {
  return async (/** @type {Question[]} */ turn) => {
    for (const question of turn) {
      await ask(question);
    }
    return turn.length;
  };
}

const columns = "reslot | better-sqlite3 | Times as fast";
console.log(`| Work | Elapsed: ${columns} | Processor: ${columns} |\n|---|${"--:|".repeat(6)}`);
report("One booking at a time", await singly(1));
report("32 callers booking at once", await singly(32));
report("Batches of 1,000, ascending ids", await batches(arrivals(DIARY, "ascending")));
report("The same with shuffled ids", await batches(arrivals(DIARY, "shuffled")));
await withBoth(async (db, table) => {
  const [clients, below] = [arrivals(DIARY, "ascending"), random(2)];
  await inBatches(db, clients);
  inTransactions(table, clients);
  const some = Array.from({ length: 10_000 }, () => clients[below(DIARY)]);
  const ids = some.map((client) => client.id);
  const days = some
    .slice(0, 2000)
    .map(({ from }) => /** @type {const} */ ([from, from + SLOTS_A_DAY]));
  const theirDay = (/** @type {readonly [number, number]} */ day) => table.list(...day);
  report(
    "Look-up by id",
    await queries(
      ids,
      awaited((id) => db.get(id)),
      table.get,
    ),
  );
  report(
    "A day's agenda",
    await queries(
      days,
      awaited((window) => db.list({ window })),
      theirDay,
    ),
  );
  // One view answers all questions, so these rows leave out the one crossing that `read` takes.
  const view = await db.read();
  report(
    "Look-up by id, through a view",
    await queries(
      ids,
      atOnce((id) => view.get(id)),
      table.get,
    ),
  );
  report(
    "A day's agenda, through a view",
    await queries(
      days,
      atOnce((window) => view.list({ window })),
      theirDay,
    ),
  );
  view.close();
});
