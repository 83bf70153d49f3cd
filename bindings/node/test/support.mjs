import { execFile } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { inMemory } from "reslot";

export const PACKAGE = fileURLToPath(new URL("..", import.meta.url));

const root = mkdtempSync(join(tmpdir(), "reslot-"));
process.on("exit", () => rmSync(root, { recursive: true, maxRetries: 3 }));

/** A new, empty directory. */
export const directory = () => mkdtempSync(join(root, "test-"));

export const shop = (settings) => inMemory({ resources: ["ana"], ...settings });

export const clinic = (settings) => shop({ zone: "Europe/Berlin", slot: "15m", ...settings });

/** A time on 3 March 2071, a Tuesday, in Berlin. */
export const at = (time) => new Date(`2071-03-03T${time}+01:00`);

export const ids = (items) => items.map((item) => item.id);

/** What a program prints. One that does not end by itself fails. */
export async function run(program, args, cwd = PACKAGE) {
  const { stdout } = await promisify(execFile)(program, args, { cwd, timeout: 120_000 });
  return stdout.trim();
}

/** What an ES module prints, in a process of its own. */
export const node = (source, cwd) =>
  run(process.execPath, ["--expose-gc", "--input-type=module", "--eval", source], cwd);
