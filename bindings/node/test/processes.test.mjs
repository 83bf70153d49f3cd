import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import cluster from "node:cluster";
import { once } from "node:events";
import { readdir } from "node:fs/promises";
import { join } from "node:path";
import { test } from "node:test";
import { Worker } from "node:worker_threads";
import { create, open, openOrCreate, ReslotError } from "reslot";
import { directory, ids, node, PACKAGE } from "./support.mjs";

const exec = join(PACKAGE, "test/worker.cjs");

test("processes of a cluster and threads share a directory, and no seat is given twice", async () => {
  const path = directory();
  cluster.setupPrimary({ exec, execArgv: [] });
  const workers = [
    ...["p", "q"].map((name) => cluster.fork({ path, name })),
    ...["s", "t"].map((name) => new Worker(exec, { workerData: { path, name } })),
  ];
  const reports = await Promise.all(workers.map((worker) => once(worker, "message")));
  const won = reports.flatMap(([message]) => message);
  assert.equal(won.length, 100);
  const db = await open(path);
  assert.deepEqual(ids(await db.list()).sort(), won.sort());
  await db.check();
});

test("neither an open handle, a hold nor an abandoned wait keeps the process alive", async () => {
  const printed = await node(`
    import { create } from "reslot";
    const db = await create(${JSON.stringify(directory())}, { resources: 1, zone: "UTC", slot: "1h" });
    await db.book("a", { start: "2071-03-03 09:00", hold: "1h" });
    for await (const receipt of db.follow()) break;
    await db.follow({ after: 1, signal: AbortSignal.timeout(20) }).next().catch(() => {});
    db.confirm("a").then((receipt) => console.log(receipt.seq));`);
  assert.equal(printed, "2");
});

test("calls that wait for a lock leave libuv's pool free", async () => {
  const path = directory();
  const sole = await create(path, { resources: 1, shared: false });
  const waiting = Array.from({ length: 8 }, () => open(path, { turnTimeout: 60_000 }));
  assert.ok(Array.isArray(await Promise.race([readdir(path), ...waiting])));
  await sole.close();
  assert.ok((await Promise.all(waiting)).every((db) => db.id === sole.id));
});

test("a worker can insist on the settings that it expects", async () => {
  const path = directory();
  const settings = { resources: 1, zone: "UTC", slot: "1h", strictSettings: true };
  const first = await openOrCreate(path, settings);
  const conflict = { code: "invalid", message: /its slot is 60m, not 15m/ };
  await assert.rejects(openOrCreate(path, { ...settings, slot: "15m" }), conflict);
  assert.equal((await openOrCreate(path, settings)).id, first.id);
});

const onLinux = { skip: process.platform !== "linux" };

test("a snapshot that another process keeps out shows as a failure", onLinux, async (t) => {
  const path = directory();
  const db = await create(path, { resources: 1, turnTimeout: 500 });
  await db.book("al", { start: 9 });
  // It holds the lock until its input ends.
  const reader = spawn("flock", ["-s", join(path, "snapshot.lock"), "sh", "-c", "echo; cat"]);
  t.after(() => reader.stdin.end());
  await once(reader.stdout, "data");
  await assert.rejects(db.snapshot(), { code: "locked", message: /waited 500ms/ });
  const failure = await db.snapshotFailure();
  assert.ok(failure instanceof ReslotError && failure.code === "locked");

  reader.stdin.end();
  await once(reader, "exit");
  assert.deepEqual([await db.snapshot(), await db.snapshotFailure()], [1, null]);
});

test("a handle that is collected as garbage lets go of its directory", async () => {
  const path = JSON.stringify(directory());
  const printed = await node(`
    import { create, open } from "reslot";
    await create(${path}, { resources: 1, shared: false }).then(() => {});
    const collecting = setInterval(gc, 10);
    console.log(await (await open(${path}, { turnTimeout: 60_000 })).seq());
    clearInterval(collecting);`);
  assert.equal(printed, "0");
});

test("a thread that is terminated in the middle of calls harms nothing", async () => {
  const path = JSON.stringify(directory());
  // Only the workers load the module, so Node would unload it with each of them.
  const worker = `
    const { parentPort, workerData } = require("node:worker_threads");
    require("reslot").openOrCreate(${path}, { resources: 1, turnTimeout: 60_000 }).then(async (db) => {
      db.changes({ after: await db.seq(), timeout: Infinity });
      for (let count = 0; ; count++) {
        await db.book(workerData + " " + count, { window: [0, 1e6] });
        parentPort.postMessage(count);
      }
    });`;
  const printed = await node(`
    import { once } from "node:events";
    import { Worker } from "node:worker_threads";
    for (let workerData = 0; workerData < 5; workerData++) {
      const worker = new Worker(${JSON.stringify(worker)}, { eval: true, execArgv: [], workerData });
      await once(worker, "message");
      await worker.terminate();
    }
    const db = await (await import("reslot")).open(${path});
    console.log((await db.check()).appointments >= 5);`);
  assert.equal(printed, "true");
});
