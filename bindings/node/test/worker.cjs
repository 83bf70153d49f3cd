// One of several workers that compete for the same hundred seats.

const cluster = require("node:cluster");
const { isMainThread, parentPort, workerData } = require("node:worker_threads");
const { openOrCreate, Refused } = require("reslot");

async function work({ path, name }) {
  const db = await openOrCreate(path, { resources: 1, turnTimeout: 60_000 });
  const won = [];
  for (let start = 0; start < 100; start++) {
    try {
      won.push((await db.book(`${name} ${start}`, { start })).id);
    } catch (error) {
      if (!(error instanceof Refused)) throw error;
    }
  }
  return won;
}

if (isMainThread) {
  work(process.env).then((won) => process.send(won, () => cluster.worker.disconnect()));
} else {
  work(workerData).then((won) => parentPort.postMessage(won));
}
