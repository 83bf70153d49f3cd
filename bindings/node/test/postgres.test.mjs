import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { create, open } from "reslot";
import { directory, ids, node, PACKAGE, run } from "./support.mjs";

const DEBIAN = "/usr/lib/postgresql";
const NOBODY = 65534;

/** Starts a server that listens only on a socket in its own directory, and gives a URL for it. */
function startServer(t) {
  const home = mkdtempSync(join(tmpdir(), "reslot-postgres-"));
  const programs = existsSync(DEBIAN) ? join(DEBIAN, readdirSync(DEBIAN).at(-1), "bin") : "";
  // The server refuses to run as root.
  const user = process.getuid() === 0 ? { uid: NOBODY, gid: NOBODY } : {};
  if (user.uid) chownSync(home, NOBODY, NOBODY);
  const run = (program, ...args) =>
    execFileSync(join(programs, program), ["-D", "data", ...args], { cwd: home, ...user });
  run("initdb", "-U", "owner", "-A", "trust", "--no-sync", "--no-locale", "-E", "UTF8");
  run("pg_ctl", "start", "-l", "log", "-o", `-h '' -k ${home} -p 5432 -F`);
  t.after(() => {
    run("pg_ctl", "stop", "-m", "immediate");
    rmSync(home, { recursive: true });
  });
  return `postgres:///postgres?host=${home}&port=5432&user=owner&password=secret&schedule=shop`;
}

test("two handles share a schedule on PostgreSQL, which can be backed up", async (t) => {
  const url = startServer(t);
  const [web, desk] = [await create(url, { resources: 1 }), await open(new URL(url))];
  assert.doesNotMatch(web.location, /secret/);
  const news = desk.follow().next();
  await web.book("alice", { window: [9, 12] });
  assert.equal((await news).value.id, "alice");
  assert.deepEqual(ids((await desk.book("bob", { start: 9 })).moves), ["alice"]);

  const copy = directory();
  assert.equal(await web.backup(copy), 2);
  assert.deepEqual(await (await open(copy)).list(), await desk.list());
  await Promise.all([web.close(), desk.close()]);
});

// If the module used Node's copy of OpenSSL, the exit would free that under the threads that connect.
test("the module takes no OpenSSL from Node", { skip: process.platform !== "linux" }, async () => {
  const module = join(PACKAGE, `dist/reslot.linux-${process.arch}.node`);
  const symbols = await run("nm", ["--dynamic", module]);
  assert.match(symbols, /napi_register_module/);
  assert.doesNotMatch(symbols, / (SSL|OPENSSL|X509)_/);
});

test("the process can exit while connections are being set up", async () => {
  // The server agrees to encrypt and then says nothing, so each connection stays in its handshake.
  const exitingAfter = (milliseconds) => `
    import { createServer } from "node:net";
    import { open } from "reslot";
    const server = createServer((socket) => {
      socket.once("data", () => socket.write("S")).on("error", () => {});
      setTimeout(() => { console.log("exiting"); process.exit(); }, ${milliseconds});
    });
    server.listen(0, "127.0.0.1", () => {
      const url = "postgres://owner@127.0.0.1:" + server.address().port + "/db?sslmode=require";
      for (let count = 0; count < 8; count++) open(url).catch(() => {});
    });`;
  for (let milliseconds = 0; milliseconds < 60; milliseconds += 5) {
    assert.equal(await node(exitingAfter(milliseconds)), "exiting");
  }
});
