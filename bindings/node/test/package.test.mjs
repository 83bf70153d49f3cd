import assert from "node:assert/strict";
import { mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { directory, node, PACKAGE, run } from "./support.mjs";

const read = (path) => readFileSync(join(PACKAGE, path), "utf8");
const matches = (text, pattern) => [...text.matchAll(pattern)].map((match) => match[1]);
const examples = (page) => matches(read(page), /```js\n(.*?)```/gs).join("");

const STRICT = {
  target: "es2022",
  module: "nodenext",
  typeRoots: [join(PACKAGE, "node_modules/@types")],
  types: ["node"],
  strict: true,
  exactOptionalPropertyTypes: true,
  noEmit: true,
};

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
      const source = examples(page);
      const promised = matches(source, /console\.log\(.*\); \/\/ (.*)/g);
      assert.ok(promised.length > 0);
      const printed = await node(source, mkdtempSync(join(home, "page-")));
      assert.deepEqual(printed.split("\n"), promised);
    });

    await t.test(`the examples in ${page} compile as strict TypeScript`, async () => {
      const project = mkdtempSync(join(home, "typed-"));
      writeFileSync(join(project, "examples.mts"), examples(page));
      writeFileSync(join(project, "tsconfig.json"), JSON.stringify({ compilerOptions: STRICT }));
      const complaints = await run("npx", ["tsc", "-p", project]).catch(
        (error) => error.stdout || error,
      );
      assert.equal(complaints, "");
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
