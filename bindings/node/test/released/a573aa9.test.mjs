// The API that was released as a573aa9. Programs depend on all of it, so never edit these tables.
// The tests pass when something is added, and fail when something is removed or changed.
// `a573aa9.mts` does the same for the declarations.

import assert from "node:assert/strict";
import { createRequire } from "node:module";
import { test } from "node:test";
import * as reslot from "reslot";
import { at, clinic, directory, shop } from "../support.mjs";

const EXPORTS = "open create openOrCreate inMemory salvage Database Refused ReslotError";

/** The methods of a handle, besides those in `OPTIONS`. */
const METHODS =
  "preview get groups now settings stats seq lastExpired backup snapshot compact check close";

const SENDING = "key expect";
const WHO = "resources resource";
const NEEDS = `${WHO} length clients also before after places step offset urgent`;
const TERMS = `${NEEDS} ${SENDING} window windows start end pinned prefer maxMoves note hold holdUntil`;
const RULES = "prefer choose notice lead horizon maxMoves retention";
const OPENING = "readOnly shared turnTimeout staleReads snapshotEvery";
const SETUP = `${RULES} resources zone slot hours clock policy trim`;

/** For each method: the arguments that come before its options, and the keys of those options. */
const OPTIONS = {
  book: [["id"], `${TERMS} wait past repeat maySkip same series seatAlso`],
  reschedule: [["id"], `${TERMS} revision`],
  cancel: [["id"], `${SENDING} from`],
  confirm: [["id"], SENDING],
  pin: [["id"], SENDING],
  unpin: [["id"], SENDING],
  closeResources: [[], `${SENDING} ${WHO} window name`],
  reopen: [[], `${SENDING} ${WHO} window name`],
  openResources: [[], `${SENDING} ${WHO} window`],
  busy: [[], `${SENDING} ${WHO} window name windows ics`],
  setHours: [[], `${SENDING} ${WHO} hours`],
  setHolidays: [[], `${SENDING} dates country`],
  setCapacity: [[], `${SENDING} ${WHO} capacity`],
  setGroup: [[], `${SENDING} group resources`],
  addResource: [[], `${SENDING} ${WHO}`],
  retireResource: [[], `${SENDING} ${WHO}`],
  advance: [[], `${SENDING} to`],
  rewind: [[], `${SENDING} to`],
  purge: [[], `${SENDING} to`],
  adjust: [[], `${SENDING} ${RULES}`],
  submit: [[{}], "dryRun"],
  batch: [[[]], "dryRun"],
  transaction: [[[]], "dryRun"],
  list: [[], "window resource client series"],
  waiting: [[], "client series"],
  free: [[], `${NEEDS} window id maxMoves limit`],
  closures: [[], "window"],
  openWindows: [["ana"], "window"],
  plan: [[], "allowances"],
  export: [[], "format window resource client id title"],
  changes: [[], "after limit timeout requests"],
  follow: [[], "after requests signal"],
};

/** The same for each function. */
const FUNCTION_OPTIONS = {
  open: [["place"], OPENING],
  create: [["place"], `${SETUP} ${OPENING} private`],
  openOrCreate: [["place"], `${SETUP} ${OPENING} private`],
  inMemory: [[], SETUP],
};

const SETTINGS = `${RULES} resources policy trim capacities groups zone slot clock hours holidays ownHours`;

/** The keys of each kind of result. A key may be left out while it is empty or at its default. */
const RESULTS = {
  receipt: `status seq op id placed revision via moves unplaced promoted staying occurrences skipped
    cancelled expired purged nothingClosed message dryRun outcome request`,
  refusal: `status reason op id message alternatives occurrence stretch closed needed revision
    resources clients index dryRun`,
  appointment: `id revision pinned length windows resources prefer maxMoves note alsoFrom clients
    places before after step offset holdUntil series urgent waiting resource start end also lostSeat`,
  seat: "resource start also",
  move: "id from to revision",
  placement: "id placed revision",
  opening: "resource start also moves",
  closure: "from to resources name",
  stretch: "from to",
  group: "name resources",
  settings: SETTINGS,
  stats: `${SETTINGS} appointments seated waiting pinned held offPlan now seq expired slack tightest
    guarantee`,
  tightest: "from to seats needed",
  check: "status seq appointments notes",
  salvage: "status database seq lastSeen damage",
};

/** Fails unless each of the `released` words is among the names that are `present`. */
function assertKept(released, present, what) {
  const lost = released.split(/\s+/).filter((name) => !present.includes(name));
  assert.deepEqual(lost, [], `${what} has lost these`);
}

/** The keys that a call takes, which it lists when it is given an unknown one. */
async function keysTaken(owner, name, before) {
  const started = owner[name](...before, { colour: 1 });
  const error = await (name === "follow" ? started.next() : started).catch((error) => error);
  return error.message.split("it takes ")[1].split(", ");
}

/** Uses databases until every key of every result has had a value, and returns the results by kind. */
async function gatherResults() {
  const resources = ["ana", "ben", "room"];
  const db = await clinic({ resources, clock: "manual", hours: "Mo-Su 08:00-18:00; PH off" });
  const morning = [at("09:00"), at("12:00")];
  const nine = { resource: "ana", start: at("09:00") };
  const daily = { repeat: "FREQ=DAILY;COUNT=2", ...nine };
  const everything = {
    ...{ window: morning, resources: "ben", also: "room", clients: "pat", places: 2, note: "n" },
    ...{ before: "15m", after: "15m", step: "30m", offset: "15m", prefer: "latest", maxMoves: 1 },
    ...{ holdUntil: at("08:30"), urgent: true },
  };
  const answers = await db.batch([
    { op: "set-capacity", resources: "ben", capacity: 2 },
    { op: "set-group", group: "staff", resources: ["ana", "ben"] },
    { op: "set-hours", resources: "room", hours: "Mo-Su 08:00-17:00; PH off" },
    { op: "book", id: "held", ...everything },
    { op: "book", id: "twice", window: morning, length: "3h", resource: "ana", clients: "pat" },
    { op: "book", id: "al", window: morning, resource: "ana" },
    { op: "book", id: "bo", ...nine, maxMoves: 0 },
    { op: "book", id: "bo", ...nine },
    { op: "book", id: "course", ...daily },
    { op: "book", id: "course", ...daily, maySkip: 1 },
    { op: "book", id: "night", start: at("23:00") },
    { op: "book", id: "pair", start: at("11:15"), resource: "ana", also: "room" },
    { op: "reschedule", id: "bo", note: "late", revision: 9 },
    { op: "close", resources: "ana", window: morning, name: "flu" },
  ]);
  const appointment = [...(await db.list()), ...(await db.waiting())];
  const closure = await db.closures();
  const opening = await db.free({ also: "room", limit: 1 });
  await db.batch([
    { op: "reopen", resources: "ana", window: morning },
    { op: "cancel", id: "course" },
    { op: "book", id: "long", resource: "ben", start: at("08:00"), length: "1h" },
    { op: "advance", to: at("08:30") },
    { op: "close", resources: "ben", window: [at("08:30"), at("09:00")] },
    { op: "advance", to: at("13:00") },
    { op: "purge", to: at("13:00") },
  ]);
  answers.push(await db.reopen("room", { window: "2071-03-09", dryRun: true }));
  const unknown = [{ op: "cancel", id: "nobody" }];
  answers.push(await db.transaction(unknown, { dryRun: true }).catch((refusal) => refusal));

  const path = directory();
  const small = await reslot.create(path, { resources: 1 });
  await small.book("al", { window: [9, 12] });
  const { tightest } = await small.stats();
  await small.close();

  const receipt = [
    ...answers.filter((one) => one.status === "ok"),
    ...(await db.changes({ requests: true })),
  ];
  return {
    receipt,
    refusal: answers.filter((one) => one instanceof reslot.Refused).map((one) => one.toJSON()),
    appointment,
    seat: receipt.flatMap((one) => one.placed ?? []),
    move: receipt.flatMap((one) => one.moves),
    placement: receipt.flatMap((one) => one.promoted ?? []),
    opening,
    closure,
    stretch: await db.openWindows("ana", { window: "2071-03-09" }),
    group: await db.groups(),
    settings: [await db.settings()],
    stats: [await db.stats()],
    tightest: [tightest],
    check: [await db.check()],
    salvage: [await reslot.salvage(path, directory())],
  };
}

test("import and require give every export", () => {
  assertKept(EXPORTS, Object.keys(reslot), "import");
  assertKept(EXPORTS, Object.keys(createRequire(import.meta.url)("reslot")), "require");
});

test("a handle keeps its methods and properties", async () => {
  const db = await clinic();
  assert.ok(db instanceof reslot.Database);
  for (const name of [...METHODS.split(" "), ...Object.keys(OPTIONS), Symbol.asyncDispose]) {
    assert.equal(typeof db[name], "function", String(name));
  }
  const properties = [db.location, typeof db.id, db.zone, db.closed];
  assert.deepEqual(properties, [":memory:", "string", "Europe/Berlin", false]);
});

test("calls still take their options", async () => {
  for (const [owner, table] of [
    [await shop(), OPTIONS],
    [reslot, FUNCTION_OPTIONS],
  ]) {
    for (const [name, [before, keys]] of Object.entries(table)) {
      assertKept(keys, await keysTaken(owner, name, before), name);
    }
  }
});

test("results keep their keys", async () => {
  const results = await gatherResults();
  for (const [kind, keys] of Object.entries(RESULTS)) {
    assertKept(keys, results[kind].flatMap(Object.keys), kind);
  }
});

test("errors keep their classes", async () => {
  const refused = await (await shop()).cancel("nobody").catch((error) => error);
  assert.ok(refused instanceof reslot.Refused && refused instanceof Error);
  assert.ok(!(refused instanceof reslot.ReslotError));
  assert.equal(refused.name, "Refused");

  const fault = new reslot.ReslotError("expired", "message", 7);
  assert.ok(fault instanceof Error);
  const properties = [fault.name, fault.code, fault.message, fault.oldest];
  assert.deepEqual(properties, ["ReslotError", "expired", "message", 7]);
  await assert.rejects(reslot.open(directory()), reslot.ReslotError);
});
