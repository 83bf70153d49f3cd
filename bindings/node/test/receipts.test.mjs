// The receipts have the keys that lib/receipts.ts declares.

import assert from "node:assert/strict";
import { test } from "node:test";
import { at, clinic, shop } from "./support.mjs";

const window = [at("18:00"), at("19:00")];
const daily = { repeat: "FREQ=DAILY;COUNT=2", start: at("15:00") };
const APPOINTMENT = ["id", "placed", "revision"];

/** Requests that succeed in this order, each with the keys that its receipt must have. */
const REQUESTS = [
  [{ op: "book", id: "al", start: at("09:00"), holdUntil: at("08:00") }, APPOINTMENT],
  [{ op: "book", id: "bo", start: at("09:00"), wait: true }, APPOINTMENT],
  [
    { op: "book", id: "course", ...daily, holdUntil: at("08:00") },
    ["id", "occurrences", "skipped"],
  ],
  [{ op: "book", id: "extra", start: at("16:00"), series: "course" }, APPOINTMENT],
  [{ op: "confirm", id: "al" }, APPOINTMENT],
  [{ op: "confirm", id: "al" }, APPOINTMENT],
  [{ op: "confirm", id: "course" }, ["id", "occurrences"]],
  [{ op: "confirm", id: "course" }, ["id", "occurrences"]],
  [{ op: "reschedule", id: "al", note: "late" }, APPOINTMENT],
  [{ op: "reschedule", id: "bo", note: "late" }, APPOINTMENT],
  [{ op: "pin", id: "al" }, APPOINTMENT],
  [{ op: "unpin", id: "al" }, APPOINTMENT],
  [{ op: "unpin", id: "al" }, APPOINTMENT],
  [{ op: "cancel", id: "course" }, ["id"]],
  [{ op: "add-resource", resource: "ben" }, []],
  [{ op: "close", window }, ["unplaced"]],
  [{ op: "reopen", window }, ["promoted"]],
  [{ op: "open", window }, ["promoted"]],
  [{ op: "busy", name: "own", window, windows: [] }, ["unplaced"]],
  [{ op: "set-hours", hours: "24/7" }, ["unplaced"]],
  [{ op: "set-holidays", dates: ["2071-12-25"] }, ["unplaced"]],
  [{ op: "set-capacity", capacity: 2 }, ["unplaced"]],
  [{ op: "set-group", group: "staff", resources: "ana" }, ["unplaced"]],
  [{ op: "retire-resource", resource: "ben" }, ["unplaced"]],
  [{ op: "advance", to: at("12:00") }, []],
  [{ op: "purge", to: at("12:00") }, ["purged"]],
];

test("each kind of receipt has its keys, in a preview and in the feed too", async () => {
  const db = await clinic({ clock: "manual" });
  for (const [request, keys] of REQUESTS) {
    const shown = await db.preview(request);
    const receipt = await db.submit(request);
    const [change] = await db.changes({ after: receipt.seq - 1 });
    for (const answer of [shown, receipt, change]) {
      const missing = keys.filter((key) => answer[key] === undefined);
      assert.deepEqual(missing, [], JSON.stringify(request));
      assert.ok(!("placed" in answer && "occurrences" in answer));
    }
  }
});

test("every receipt of a dry run has an outcome", async () => {
  const db = await shop();
  const sent = { op: "book", id: "al", start: 9, key: "retried" };
  await db.submit(sent);
  const requests = [sent, { op: "book", id: "bo", start: 10 }];
  const receipts = [
    await db.cancel("al", { dryRun: true }),
    await db.preview(sent),
    ...(await db.batch(requests, { dryRun: true })),
    ...(await db.transaction(requests.slice(1), { dryRun: true })),
  ];
  for (const { dryRun, outcome } of receipts) {
    assert.deepEqual([dryRun, typeof outcome], [true, "string"]);
  }
});

test("isRefused tells a refusal from a fault", async () => {
  const db = await shop();
  const errors = await Promise.all(
    [db.cancel("nobody"), db.get()].map((call) => call.catch((error) => error)),
  );
  assert.deepEqual(
    errors.map((error) => db.isRefused(error)),
    [true, false],
  );
});
