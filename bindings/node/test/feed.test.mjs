import assert from "node:assert/strict";
import { getEventListeners } from "node:events";
import { test } from "node:test";
import { setTimeout } from "node:timers/promises";
import { create, open } from "reslot";
import { at, clinic, directory, ids, shop } from "./support.mjs";

test("changes come in pages, with their requests if asked for", async () => {
  const db = await clinic();
  await db.book("a", { window: [at("09:00"), at("10:00")], maxMoves: 1 });
  await db.cancel("a");
  assert.equal((await db.changes({ after: 0 })).length, 2);
  assert.equal((await db.changes({ after: 1 }))[0].op, "cancel");
  const [{ request }] = await db.changes({ limit: 1, requests: true });
  assert.deepEqual(request, {
    op: "book",
    id: "a",
    from: at("09:00"),
    to: at("10:00"),
    maxMoves: 1,
  });
  assert.deepEqual((await db.submit(request)).placed.start, at("09:00"));
  assert.deepEqual(await db.changes({ after: 3, timeout: 20 }), []);
});

test("a follower gets the past, then another handle's commits, and ends with its handle", async () => {
  const path = directory();
  const writer = await create(path, { resources: 1 });
  const reader = await open(path, { readOnly: true });
  await writer.book("a", { start: 1 });
  const seen = [];
  for await (const receipt of reader.follow()) {
    seen.push(receipt);
    void setTimeout(30).then(() =>
      seen.length < 2 ? writer.book("b", { start: 2 }) : reader.close(),
    );
  }
  assert.deepEqual(ids(seen), ["a", "b"]);
  await assert.rejects(reader.follow().next(), { code: "closed" });
});

test("an abort ends a wait with its reason, and leaves no listener", async () => {
  const db = await shop();
  const controller = new AbortController();
  const { signal } = controller;
  const waits = [db.follow({ signal }).next(), db.changes({ timeout: Infinity, signal })];
  await setTimeout(30);
  controller.abort();
  await Promise.all(waits.map((wait) => assert.rejects(wait, { name: "AbortError" })));
  assert.deepEqual(getEventListeners(signal, "abort"), []);
  await assert.rejects(db.follow({ signal }).next(), { name: "AbortError" });
});

test("more followers than there could be threads all hear of a commit", async () => {
  const db = await shop();
  const waits = Array.from({ length: 1000 }, () => db.follow({ after: 0 }).next());
  await setTimeout(50);
  await db.book("a", { start: 1 });
  assert.ok((await Promise.all(waits)).every(({ value }) => value.id === "a"));
});

test("a follower who has fallen too far behind is told where the feed begins", async () => {
  const db = await shop({ retention: 1 });
  await db.batch([1, 2, 3].map((start) => ({ op: "book", id: `c${start}`, start })));
  await assert.rejects(db.follow({ after: 0 }).next(), { code: "expired", oldest: 3 });
  assert.equal(await db.lastExpired(), 2);
});

test("a hold that lapses wakes a follower", async () => {
  const db = await clinic();
  const { seq } = await db.book("basket", { start: at("09:00"), hold: "1s" });
  assert.deepEqual((await db.follow({ after: seq }).next()).value.expired, ["basket"]);
});

test("a follower that is waiting can be ended", async () => {
  const follower = (await shop()).follow();
  const next = follower.next();
  await setTimeout(20);
  assert.equal((await follower.return()).done, true);
  assert.equal((await next).done, true);
});
