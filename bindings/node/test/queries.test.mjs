import assert from "node:assert/strict";
import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { create, open, openOrCreate, salvage } from "reslot";
import { at, clinic, directory, ids, shop } from "./support.mjs";

test("times are Dates, and the user's text stays text", async () => {
  const db = await clinic();
  const text = "2071-03-03T09:00:00+01:00";
  const note = '\u0000"\\/\b\f\n\r\t\u2028😀';
  await db.book(text, { window: [at("09:00"), at("12:00")], length: "30m", maxMoves: 1, note });
  assert.deepEqual(await db.get(text), {
    id: text,
    resource: "ana",
    start: at("09:00"),
    end: at("09:30"),
    revision: 0,
    waiting: false,
    pinned: false,
    length: "30m",
    windows: [[at("09:00"), at("12:00")]],
    maxMoves: 1,
    note,
  });
  assert.ok((await db.now()) instanceof Date);
  assert.ok((await db.stats()).now instanceof Date);
  assert.equal(db.zone, "Europe/Berlin");
});

test("lists, the waiting list and free starts", async () => {
  const db = await shop();
  await db.book("a", { window: [9, 11], clients: ["pat"] });
  await db.book("b", { start: 14 });
  await db.book("c", { start: 14, wait: true });
  assert.deepEqual(ids(await db.list({ window: [10, null] })), ["b"]);
  assert.deepEqual(ids(await db.list({ client: "pat", resource: undefined })), ["a"]);
  assert.deepEqual(ids(await db.waiting()), ["c"]);
  assert.deepEqual(await db.free({ window: [9, 11], maxMoves: 1 }), [
    { resource: "ana", start: 9, moves: 1 },
    { resource: "ana", start: 10, moves: 0 },
  ]);
  assert.equal((await db.free({ id: "b", window: [14, 20], limit: 1 }))[0].start, 14);
  const { seated, waiting, offPlan } = await db.stats();
  assert.deepEqual([seated, waiting, offPlan], [2, 1, null]);
});

test("exports and the paper's plan", async () => {
  const db = await clinic();
  await db.book("alice", { start: at("09:00") });
  assert.match(await db.export({ format: "ics" }), /DTSTART:20710303T080000Z/);
  assert.match(await db.export({ format: "html", title: "<b>" }), /&lt;b&gt;/);
  assert.equal(await db.plan(), null);
  const planned = await shop({ policy: "reservations" });
  await planned.book("a", { window: [0, 1024] });
  assert.equal((await planned.plan())[0].jobs, 1);
});

test("backup, upkeep and salvage", async () => {
  const [path, copy, saved] = [directory(), directory(), directory()];
  const db = await openOrCreate(pathToFileURL(path), { resources: 2 });
  await db.book("a", { start: 1 });
  assert.deepEqual([await db.backup(copy), await db.snapshot(), await db.compact()], [1, 1, 1]);
  assert.deepEqual(await db.check(), { status: "ok", seq: 1, appointments: 1 });
  await db[Symbol.asyncDispose]();
  assert.equal((await salvage(path, saved)).lastSeen, 1);

  const restored = await open(copy, { readOnly: true });
  assert.deepEqual([restored.id, restored.location], [db.id, copy]);
  assert.deepEqual(ids(await restored.list()), ["a"]);
  await assert.rejects(restored.cancel("a"), { code: "read-only" });
});

test("faults have their codes", async () => {
  const path = directory();
  await assert.rejects(open(path), { name: "ReslotError", code: "not-found" });
  const db = await create(path, { resources: 1, shared: false });
  await assert.rejects(open(path, { turnTimeout: 10 }), { code: "locked" });
  await db.close();
  await assert.rejects(create(path, { resources: 1 }), { code: "already-exists" });
  for (const file of readdirSync(path)) {
    writeFileSync(join(path, file), "not what reslot wrote ".repeat(500));
  }
  await assert.rejects(open(path), { code: "damaged" });
});

test("numbers of every size, fractions and any names come back exactly", async () => {
  const names = Array.from({ length: 70 }, (_, index) => `"é😀 ${index}`);
  const db = await shop({ resources: names });
  await db.setCapacity(names, { capacity: 3 });
  assert.deepEqual(Object.keys((await db.settings()).capacities), names);
  const starts = [0, 63, 64, 4095, 4096, 2 ** 31, 2 ** 32 + 1, 2 ** 53 - 2];
  await db.transaction(starts.map((start) => ({ op: "book", id: `😀${start}`, start })));
  const listed = (await db.list()).map(({ id, start }) => [id, start]);
  assert.deepEqual(
    listed,
    starts.map((start) => [`😀${start}`, start]),
  );

  const small = await shop();
  await small.batch(["al", "bo"].map((id) => ({ op: "book", id, window: [9, 12] })));
  assert.equal((await small.stats()).slack, 1.5);
});
