import assert from "node:assert/strict";
import { test } from "node:test";
import { create, open, Refused, ReslotError } from "reslot";
import { at, clinic, directory, ids, shop } from "./support.mjs";

test("a booking moves another, and both are there after reopening", async () => {
  const path = directory();
  const db = await create(path, { resources: ["ana"] });
  await db.book("alice", { window: [9, 12], maxMoves: 2 });
  const [nine, ten] = [9, 10].map((start) => ({ resource: "ana", start }));
  assert.deepEqual(await db.book("bob", { start: 9 }), {
    status: "ok",
    seq: 2,
    op: "book",
    id: "bob",
    via: "chain",
    placed: nine,
    moves: [{ id: "alice", from: nine, to: ten, revision: 1 }],
    revision: 0,
  });
  await db.close();
  assert.deepEqual(ids(await (await open(path)).list()), ["bob", "alice"]);
});

test("a refusal has its reason and alternatives, and is no fault", async () => {
  const db = await clinic();
  await db.book("alice", { start: at("09:00") });
  const refused = await db.book("bob", { start: "2071-03-03 09:00" }).catch((error) => error);
  assert.ok(refused instanceof Refused && !(refused instanceof ReslotError));
  assert.equal(refused.reason, "full");
  assert.deepEqual(refused.stretch, { from: at("09:00"), to: at("09:15") });
  assert.deepEqual(
    refused.alternatives.map((seat) => seat.start),
    [at("08:45"), at("09:15")],
  );
  assert.equal(JSON.parse(JSON.stringify(refused)).message, refused.message);
  await assert.rejects(db.cancel("bob"), {
    name: "Refused",
    reason: "unknown-id",
    alternatives: [],
  });
});

test("a search that gives up says what it has proved", async () => {
  const db = await create(directory(), { resources: [..."abcdef"] });
  const proved = [];
  for (let number = 0; number < 130; number++) {
    const start = (number * 37) % 48;
    const terms = { window: [start, start + 12], length: 2 + (number % 3) };
    const answer = await db.book(`${number}`, terms).catch((error) => error);
    assert.equal(answer.atLeast !== undefined, answer.reason === "gave-up");
    proved.push(answer.atLeast ?? 0);
  }
  assert.ok(Math.max(...proved) >= 3);
  await db.close();
});

test("requests about an appointment", async () => {
  const db = await clinic({ resources: ["ana", "room"] });
  const terms = { start: at("09:00"), length: "30m", resource: "ana", also: [["room"]] };
  await db.book("a", { ...terms, holdUntil: at("08:07:30"), clients: "pat", key: "k" });
  assert.deepEqual((await db.get("a")).holdUntil, at("08:07:30"));
  await db.confirm("a");
  assert.equal((await db.get("a")).holdUntil, undefined);
  await db.pin("a");
  assert.equal((await db.get("a")).pinned, true);
  const { revision } = await db.unpin("a");
  await assert.rejects(db.reschedule("a", { revision: 0, note: "x" }), {
    reason: "stale",
    revision,
  });
  const moved = await db.reschedule("a", { revision, window: [at("14:00"), at("16:00")] });
  assert.deepEqual(moved.placed, { resource: "ana", start: at("14:00"), also: ["room"] });
  await db.cancel("a");
  assert.equal(await db.get("a"), null);

  const series = await db.book("s", { ...terms, repeat: "FREQ=WEEKLY;COUNT=3", maySkip: 1 });
  assert.deepEqual(ids(series.occurrences), ["s#1", "s#2", "s#3"]);
  assert.deepEqual((await db.cancel("s", { from: "2071-03-17" })).cancelled, ["s#3"]);
});

test("requests about closures and hours", async () => {
  const db = await clinic({ hours: "Mo-Fr 09:00-17:00; PH off" });
  const window = "2071-03-03";
  await db.book("a", { start: at("09:00") });
  assert.deepEqual((await db.closeResources("ana", { window, name: "flu" })).unplaced, ["a"]);
  assert.deepEqual(ids((await db.reopen({ name: "flu" })).promoted), ["a"]);
  assert.deepEqual((await db.setHolidays([window])).unplaced, ["a"]);
  assert.deepEqual(ids((await db.setHours("Mo-Fr 08:00-12:00")).promoted), ["a"]);
  await db.openResources({ resources: ["ana"], window: [at("12:00"), at("13:00")] });
  assert.deepEqual(await db.openWindows("ana", { window }), [
    { from: at("08:00"), to: at("13:00") },
  ]);

  const event = "UID:1\nDTSTART:20710303T100000Z\nDTEND:20710303T110000Z";
  const ics = `BEGIN:VCALENDAR\nBEGIN:VEVENT\n${event}\nEND:VEVENT\nEND:VCALENDAR\n`;
  await db.busy("own", { window, ics });
  assert.deepEqual(await db.closures({ window }), [
    { from: at("11:00"), to: at("12:00"), resources: ["ana"], name: "own" },
  ]);
  await db.setHours(null);
  assert.equal((await db.settings()).hours, null);
});

test("busy times close every day that they touch, or only the nights", async () => {
  const flat = await shop({ zone: "UTC", slot: "1d" });
  const stay = "BEGIN:VEVENT\nDTSTART:20710310T140000\nDTEND:20710312T100000\nEND:VEVENT";
  const ics = `BEGIN:VCALENDAR\n${stay}\nEND:VCALENDAR\n`;
  const freeAgain = async (nights) => {
    await flat.busy("listing", { window: ["2071-03-01", "2071-03-31"], ics, nights });
    return (await flat.closures())[0].to.getUTCDate();
  };
  assert.deepEqual([await freeAgain(undefined), await freeAgain(true)], [13, 12]);
});

test("requests about resources, settings and the clock", async () => {
  const db = await shop({ horizon: 50 });
  await db.addResource("start");
  await db.addResource({ resource: "max_moves" });
  await db.setCapacity("max_moves", { capacity: 3 });
  await db.setGroup("__proto__", { resources: ["start", "max_moves"] });
  await db.retireResource("ana");
  await db.adjust({ maxMoves: 1, horizon: null });
  const { resources, capacities, groups, maxMoves, horizon } = await db.settings();
  assert.deepEqual([resources, maxMoves, horizon], [["start", "max_moves"], 1, null]);
  assert.deepEqual(capacities, { max_moves: 3 });
  assert.deepEqual(Object.entries(groups), [["__proto__", resources]]);
  assert.deepEqual(await db.groups(), [{ name: "__proto__", resources }]);

  await db.book("a", { start: 1 });
  await db.advance(9);
  await db.rewind({ to: 5 });
  assert.equal(await db.now(), 5);
  assert.equal((await db.purge(5)).purged, 1);
});

test("a preview commits nothing, and its outcome can be expected", async () => {
  const db = await shop();
  const request = { op: "book", id: "a", window: [9, 12] };
  const { outcome, dryRun } = await db.preview(request);
  assert.equal(dryRun, true);
  assert.equal((await db.book("a", { window: [9, 12], dryRun })).outcome, outcome);
  assert.equal((await db.batch([request], { dryRun })).length, 1);
  assert.equal((await db.transaction([request], { dryRun })).length, 1);
  assert.equal(await db.seq(), 0);
  await db.book("b", { start: 9 });
  await assert.rejects(db.submit({ ...request, expect: outcome }), { reason: "stale" });
});

test("a batch goes on past a refusal, and a transaction is undone by one", async () => {
  const db = await shop();
  const clash = ["a", "b"].map((id) => ({ op: "book", id, from: 9, to: 10, max_moves: 0 }));
  await assert.rejects(db.transaction(clash), { reason: "full", index: 1, id: "b" });
  assert.deepEqual(await db.list(), []);
  const [first, second] = await db.batch(clash);
  assert.deepEqual([first.status, second.status], ["ok", "refused"]);
  assert.ok(second instanceof Refused);
  assert.deepEqual([await db.batch([]), await db.transaction([])], [[], []]);
});

test("a transaction that is too long is refused, in a dry run too", async () => {
  const db = await shop();
  function* bookings(count) {
    for (let start = 0; start < count; start++) {
      yield { op: "book", id: `c${start}`, start };
    }
  }
  for (const count of [10_001, Infinity]) {
    for (const dryRun of [true, false]) {
      const refusal = await db.transaction(bookings(count), { dryRun }).catch((error) => error);
      const told = [refusal.reason, refusal.index, refusal.id, refusal.dryRun ?? false];
      assert.deepEqual(told, ["over-limit", 10_000, "c10000", dryRun]);
    }
  }
  assert.equal(await db.seq(), 0);
});

test("a long batch lets the event loop run, and keeps its place among the calls", async () => {
  const db = await shop();
  let hasTurned = false;
  setImmediate(() => {
    hasTurned = true;
  });
  function* requests() {
    for (let start = 0; start < 2500; start++) {
      yield { op: "book", id: `c${start}`, start };
    }
    assert.ok(hasTurned);
  }
  const [answers, last] = await Promise.all([db.batch(requests()), db.cancel("c2499")]);
  assert.deepEqual([answers.length, answers[2499].placed.start, last.seq], [2500, 2499, 2501]);
});

test("calls that are not awaited commit in order, and a bad one fails alone", async () => {
  const db = await create(directory(), { resources: 1 });
  const calls = Array.from({ length: 1500 }, (_, index) =>
    db.book(`c${index}`, { start: index === 7 ? true : index }),
  );
  const listed = db.list();
  const [settled] = await Promise.all([Promise.allSettled(calls), listed, db.close()]);
  assert.equal(settled.splice(7, 1)[0].reason.code, "bad-argument");
  assert.ok(settled.every(({ value }, index) => value.seq === index + 1));
  assert.equal(db.closed, true);
  for (const call of [db.cancel("c1"), db.list(), db.batch([]), db.backup(directory())]) {
    await assert.rejects(call, { code: "closed" });
  }
  await db.close();
});

test("a retry gets the first receipt", async () => {
  const db = await shop();
  const click = () => db.book("a", { window: [9, 12], key: "form 7f3a" });
  const [first, second] = await Promise.all([click(), click()]);
  assert.deepEqual(first, second);
});

test("a list in `resources` means either, and a list in `also` means both", async () => {
  const db = await shop({ resources: ["ana", "r1", "r2"] });
  await db.book("in the way", { resource: "r1", start: 9 });
  const seat = async (needs) =>
    (await db.book("a", { window: [9, 12], dryRun: true, ...needs })).placed;
  assert.deepEqual(await seat({ resources: ["r1", "r2"] }), { resource: "r2", start: 9 });
  assert.deepEqual(await seat({ resource: "ana", also: ["r1", "r2"] }), {
    resource: "ana",
    start: 10,
    also: ["r1", "r2"],
  });
  assert.deepEqual(await seat({ resource: "ana", also: [["r1", "r2"]] }), {
    resource: "ana",
    start: 9,
    also: ["r2"],
  });
});

test("a refusal names who is in the way, and a cancellation checks its revision", async () => {
  const db = await create(directory(), { resources: ["ana"] });
  await db.advance(20);
  await db.book("alice", { start: 9, resource: "ana", asIs: true });
  await db.book("bob", { start: 30, pinned: true });
  await assert.rejects(db.book("carol", { start: 30 }), {
    inTheWay: [{ id: "bob", why: "pinned" }],
  });
  await assert.rejects(db.cancel("alice", { revision: 3 }), { reason: "stale", revision: 0 });
  assert.equal((await db.cancel("alice", { revision: 0 })).id, "alice");
  await db.close();
});
