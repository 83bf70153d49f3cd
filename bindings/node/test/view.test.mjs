import assert from "node:assert/strict";
import { test } from "node:test";
import { setTimeout } from "node:timers/promises";
import { create, open, View } from "reslot";
import { at, clinic, directory, ids, shop } from "./support.mjs";

const QUERIES = [
  ["get", "al"],
  ["get", "nobody"],
  ["list"],
  ["list", { client: "pat", window: "2071-03-03" }],
  ["waiting"],
  ["free", { window: [at("09:00"), at("11:00")], maxMoves: 1 }],
  ["closures"],
  ["openWindows", "ana", { window: "2071-03-03" }],
  ["groups"],
  ["now"],
  ["settings"],
  ["stats"],
  ["plan"],
];

const askAll = (source) => QUERIES.map(([name, ...given]) => source[name](...given));

test("a view gives the handle's answers at once, and later commits do not change them", async () => {
  const db = await clinic({ clock: "manual" });
  await db.transaction([
    { op: "book", id: "al", start: at("09:00"), clients: "pat" },
    { op: "book", id: "bo", start: at("09:00"), wait: true },
    { op: "close", window: [at("14:00"), at("15:00")] },
    { op: "set-group", group: "staff", resources: "ana" },
  ]);
  const before = await Promise.all(askAll(db));
  const view = await db.read();
  await db.transaction([
    { op: "cancel", id: "al" },
    { op: "reopen", window: [at("14:00"), at("15:00")] },
    { op: "set-group", group: "staff", resources: "none" },
    { op: "adjust", notice: "1h" },
    { op: "advance", to: at("10:00") },
  ]);
  assert.deepEqual(askAll(view), before);
  assert.notDeepEqual(await Promise.all(askAll(db)), before);
  assert.equal(view.seq, 4);
  assert.equal((await db.changes({ after: view.seq }))[0].op, "cancel");
});

test("a view has what another handle has committed", async () => {
  const path = directory();
  const writer = await create(path, { resources: 1 });
  const reader = await open(path, { readOnly: true });
  await writer.book("al", { start: 9 });
  assert.deepEqual(ids((await reader.read()).list()), ["al"]);
  await Promise.all([writer.close(), reader.close()]);
});

test("a hold does not lapse in a view", async () => {
  const db = await clinic();
  await db.book("held", { start: at("09:00"), hold: "1s" });
  const early = await db.read();
  while ((await db.get("held")) !== null) {
    await setTimeout(50);
  }
  const late = await db.read();
  const window = [at("09:00"), at("09:15")];
  assert.deepEqual([ids(early.list()), early.free({ window }).length], [["held"], 0]);
  assert.deepEqual([ids(late.list()), late.free({ window }).length], [[], 1]);
});

test("a view lists more than one page", async () => {
  const db = await shop();
  const all = Array.from({ length: 2001 }, (_, start) => ({ op: "book", id: `${start}`, start }));
  await db.batch(all);
  assert.deepEqual(ids((await db.read()).list()), ids(all));
});

test("a view outlives its handle, and ends when it is closed itself", async () => {
  const db = await shop();
  await db.book("al", { start: 9 });
  const [view] = await Promise.all([db.read(), db.close()]);
  await assert.rejects(db.read(), { code: "closed" });
  assert.deepEqual([view.get("al").start, view.closed], [9, false]);
  view[Symbol.dispose]();
  assert.deepEqual([view.seq, view.closed], [1, true]);
  view.close();
  assert.throws(() => view.get("al"), { code: "closed", message: "the view is closed" });
});

test("a view throws for a mistake, and names the argument", async () => {
  const view = await (await shop()).read();
  assert.ok(view instanceof View);
  assert.throws(() => view.get(), { name: "ReslotError", message: /`id`/ });
  assert.throws(() => view.list({ resource: "anna" }), { code: "invalid", message: /`resource`/ });
  assert.throws(() => view.free({ colour: 1 }), { code: "bad-argument", message: /`colour`/ });
  assert.throws(() => new View(), TypeError);
});
