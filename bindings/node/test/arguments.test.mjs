import assert from "node:assert/strict";
import { createRequire } from "node:module";
import { test } from "node:test";
import { create, open, ReslotError } from "reslot";
import { at, clinic, directory, shop } from "./support.mjs";

const db = await shop();
const dated = await clinic();
const window = [9, 12];
const endless = [];
endless.push(endless);

const mistakes = [
  ["`id`", () => db.book(7, { window })],
  ["`id`", () => db.get()],
  ["`dates`", () => dated.setHolidays([new Date("2071-12-25")])],
  ["`resources`", () => db.closeResources(null, { window })],
  ["`resource`", () => db.submit({ op: "close", resource: "", window })],
  ["`expect`", () => db.submit({ id: "a", window, expect: "" })],
  ["`id`", () => db.book("\ud800", { window })],
  ["`id`", () => db.book("a", { id: "b", window })],
  ["`options`", () => db.book("a", window)],
  ["`options`", () => db.list(new Map())],
  ["`maxmoves`", () => db.book("a", { window, maxmoves: 1 })],
  ["`maxMoves`", () => db.book("a", { window, maxMoves: 1.5 })],
  ["`maxMoves`", () => db.book("a", { window, maxMoves: -1 })],
  ["`length`", () => db.book("a", { window, length: Number.NaN })],
  ["`length`", () => db.book("a", { window, length: 2n })],
  ["`length`", () => dated.book("a", { start: at("09:00"), length: 30 })],
  ["`start`", () => db.book("a", { start: 2 ** 60 })],
  ["`start`", () => db.book("a", { start: new Date() })],
  ["`note`", () => db.book("a", { window, note: new Date() })],
  ["`note`", () => db.book("a", { window, note: () => "" })],
  ["`pinned`", () => db.book("a", { window, pinned: "yes" })],
  ["`resources`", () => db.book("a", { window, resources: new Set(["ana"]) })],
  ["`resources`", () => db.closeResources(undefined, { window })],
  ["`window`", () => db.book("a", { window: [9, Infinity] })],
  ["`window`", () => db.book("a", { window: endless })],
  ["`window`", () => db.book("a", { window: new Array(2 ** 30) })],
  ["`window`", () => dated.list({ window: [at("09:00"), new Date("soon")] })],
  ["`dryRun`", () => db.book("a", { window, dryRun: 1 })],
  ["`dry_run`", () => db.batch([], { dry_run: true })],
  ["`request`", () => db.submit("cancel")],
  ["colour", () => db.submit({ op: "cancel", id: "a", colour: "red" })],
  ["`requests`", () => db.batch({ op: "cancel", id: "a" })],
  ["`requests[1]`", () => db.transaction([{ op: "book", id: "a", window }, null])],
  ["requests[1]", () => db.batch([{ op: "book", id: "a", window }, { op: "dance" }])],
  ["`resource`", () => db.list({ resource: "anna" })],
  ["`timeout`", () => db.changes({ timeout: -1 })],
  ["`signal`", () => db.changes({ signal: {} })],
  ["`after`", () => db.follow({ after: "0" }).next()],
  ["`limit`", () => db.follow({ limit: 1 }).next()],
  ["`closeResources`", () => db.close("ana", { window })],
  ["`destination`", () => db.backup()],
  ["`location`", () => open(7)],
  ["`resources`", () => create(directory())],
  ["`zone`", () => create(directory(), { resources: 1, zone: "Mars", slot: "1h" })],
];

test("a mistake rejects with an error that names the argument, and commits nothing", async () => {
  for (const [name, call] of mistakes) {
    const error = await call().catch((error) => error);
    assert.ok(error instanceof ReslotError && error.message.includes(name), `${call}: ${error}`);
  }
  assert.deepEqual([await db.seq(), await dated.seq()], [0, 0]);
});

test("a panic is a fault, and the handle goes on", async (t) => {
  const require = createRequire(import.meta.url);
  const [{ native }, { one }] = [require("../dist/native.js"), require("../dist/replies.js")];
  const handle = await native.open("inMemory", "", '["resources",1]');
  const { code, message } = await one(handle.call("panic", "[]")).catch((error) => error);
  if (message.includes("has no call")) {
    return t.skip("only an unoptimised build can be made to panic");
  }
  assert.equal(code, "internal");
  assert.match(message, /as the test wished/);
  assert.equal(await one(handle.call("seq", "[]")), 0);
});
