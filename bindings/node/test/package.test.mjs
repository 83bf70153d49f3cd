import assert from "node:assert/strict";
import { mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { directory, node, PACKAGE, run } from "./support.mjs";

const read = (path) => readFileSync(join(PACKAGE, path), "utf8");
const matches = (text, pattern) => [...text.matchAll(pattern)].map((match) => match[1]);

test("the packed package works outside the checkout", async (t) => {
  const home = directory();
  const tarball = await run("npm", ["pack", "--ignore-scripts", "--pack-destination", home]);
  writeFileSync(join(home, "package.json"), "{}");
  await run("npm", ["install", "--offline", "--no-audit", `./${tarball}`], home);

  await t.test("import and require give the same classes", async () => {
    const source = `
      import { createRequire } from "node:module";
      import whole, { Refused } from "reslot";
      const required = createRequire(import.meta.url)("reslot");
      console.log(required.Refused === Refused && whole.Refused === Refused);`;
    assert.equal(await node(source, home), "true");
  });

  for (const page of ["README.md", "../../README.md"]) {
    await t.test(`the examples in ${page} print what their comments say`, async () => {
      const source = matches(read(page), /```js\n(.*?)```/gs).join("");
      const promised = matches(source, /console\.log\(.*\); \/\/ (.*)/g);
      assert.ok(promised.length > 0);
      const printed = await node(source, mkdtempSync(join(home, "page-")));
      assert.deepEqual(printed.split("\n"), promised);
    });
  }
});

test("the declared unions are the library's", () => {
  const union = (file, name) => {
    const declared = read(`dist/${file}.d.ts`).match(new RegExp(`type ${name} = (.*?);`, "s"))[1];
    return matches(declared, /"(.*?)"/g).sort();
  };
  const names = (file, more = []) =>
    [...matches(read(`../../src/${file}.rs`), /=> "([a-z-]+)",/g), ...more].sort();
  assert.deepEqual(union("errors", "Reason"), names("model/refusal"));
  assert.deepEqual(union("errors", "ErrorCode"), names("error", ["bad-argument", "internal"]));
  assert.deepEqual(union("results", "Guarantee"), names("scheduler/slack/guarantee"));
});
