// Builds the native module, and puts it beside the compiled JavaScript. Any arguments go to
// `cargo build` in place of `--release`.

import { execFileSync } from "node:child_process";
import { copyFileSync, mkdirSync, rmSync } from "node:fs";

/** @typedef {{ target?: { name: string }, filenames?: string[] }} CargoMessage */

const root = new URL("..", import.meta.url);
const flags = process.argv.length > 2 ? process.argv.slice(2) : ["--release"];
const output = execFileSync(
  "cargo",
  ["build", "--locked", "--message-format=json-render-diagnostics", ...flags],
  { cwd: root, encoding: "utf8", maxBuffer: Infinity, stdio: ["ignore", "pipe", "inherit"] },
);

/** @type {CargoMessage[]} */
const messages = JSON.parse(`[${output.trim().split("\n").join(",")}]`);
const library = messages
  .flatMap((message) => (message.target?.name === "reslot_node" && message.filenames) || [])
  .find((file) => /\.(so|dylib|dll)$/.test(file));
if (library === undefined) {
  throw new Error("cargo built no shared library for reslot-node");
}

const addon = new URL(`dist/reslot.${process.platform}-${process.arch}.node`, root);
mkdirSync(new URL("dist", root), { recursive: true });
// Writing into the old file would crash a process that has it loaded.
rmSync(addon, { force: true });
copyFileSync(library, addon);
