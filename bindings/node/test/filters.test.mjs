import assert from "node:assert/strict";
import { test } from "node:test";
import { create } from "reslot";
import { directory, node, shop } from "./support.mjs";

const window = [9, 12];

test("with strictFilters, a filter without a value rejects and commits nothing", async () => {
  const db = await create(directory(), { resources: 2, strictFilters: true });
  for (const none of [undefined, null]) {
    for (const [name, call] of [
      ["client", () => db.list({ client: none })],
      ["resource", () => db.list({ resource: none })],
      ["series", () => db.waiting({ series: none })],
      ["id", () => db.export({ id: none })],
      ["resources", () => db.free({ resources: none })],
      ["resources", () => db.closeResources({ resources: none, window })],
      ["resource", () => db.reopen({ resource: none, window })],
      ["resource", () => db.openResources({ resource: none, window })],
      ["resource", () => db.busy("own", { resource: none, window, windows: [] })],
      ["resource", () => db.setHours(null, { resource: none })],
      ["resource", () => db.submit({ op: "set-capacity", resource: none, capacity: 2 })],
      ["resource", () => db.batch([{ op: "close", resource: none, window }])],
      ["resource", () => db.transaction([{ op: "close", resource: none, window }])],
    ]) {
      const message = new RegExp(`the filter \`${name}\` of .* is ${none}`);
      await assert.rejects(call, { code: "bad-argument", message }, String(call));
    }
  }
  assert.equal(await db.seq(), 0);
  await db.book("al", { window, note: undefined });
  assert.equal((await db.list({ window: undefined })).length, 1);
  assert.equal((await db.free({ window, resource: "2", resources: undefined })).length, 3);
  await db.close();
  await assert.rejects(shop({ strictFilters: "yes" }), { message: /`strictFilters`/ });
});

test("a view throws for such a filter whatever its handle does", async () => {
  const view = await (await shop({ strictFilters: false })).read();
  assert.throws(() => view.list({ client: undefined }), { code: "bad-argument" });
  assert.throws(() => view.waiting({ client: null }), { code: "bad-argument" });
});

test("otherwise it means everyone, with one warning unless strictFilters is false", async () => {
  const printed = (strictFilters) =>
    node(`
      import { inMemory } from "reslot";
      process.on("warning", (warning) => console.log(warning.code));
      const db = await inMemory({ resources: 1, strictFilters: ${strictFilters} });
      await db.book("al", { start: 9, clients: "pat" });
      await db.list({ client: undefined });
      console.log((await db.list({ client: undefined }))[0].id);`);
  assert.equal(await printed(undefined), "RESLOT_EMPTY_FILTER\nal");
  assert.equal(await printed(false), "al");
});
