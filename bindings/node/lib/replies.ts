// Reads what src/reply.rs has written, and gives it JavaScript's spelling and its Dates.

import { setImmediate } from "node:timers/promises";
import type { Fields } from "./arguments.js";
import { type ErrorCode, Refused, ReslotError } from "./errors.js";
import type { Reply } from "./native.js";

interface Failure {
  status: "failed";
  code: ErrorCode;
  message: string;
  oldest: number | null;
}

/** A receipt, a refusal, or the fault of one request among those of other callers. */
export type Outcome = { status: "ok" } | { status: "refused"; message: string } | Failure;

/** The keys whose text is a time, in lists too. */
const TIMES = new Set(["start", "end", "from", "to", "hold_until", "now", "windows", "missing"]);

/** The keys of objects whose own keys are the user's names. */
const BY_NAME = new Set(["capacities", "groups", "own_hours"]);

const spellings = new Map<string, string>();

function camelCase(key: string): string {
  let spelt = spellings.get(key);
  if (spelt === undefined) {
    spelt = key.replace(/_(.)/g, (_, letter: string) => letter.toUpperCase());
    spellings.set(key, spelt);
  }
  return spelt;
}

/** The value that the JSON has under `key`, as callers get it. It is changed in place if it can be. */
export function revive(value: unknown, key: string): unknown {
  if (typeof value === "string") {
    return TIMES.has(key) ? new Date(value) : value;
  }
  if (typeof value !== "object" || value === null || BY_NAME.has(key)) {
    return value;
  }
  if (Array.isArray(value)) {
    for (let index = 0; index < value.length; index++) {
      value[index] = revive(value[index], key);
    }
    return value;
  }
  const object = value as Fields;
  let isSpelt = true;
  for (const name of Object.keys(object)) {
    const member = object[name];
    const revived = revive(member, name);
    if (revived !== member) {
      object[name] = revived;
    }
    isSpelt &&= camelCase(name) === name;
  }
  return isSpelt
    ? object
    : Object.fromEntries(Object.entries(object).map(([name, member]) => [camelCase(name), member]));
}

function fault({ code, message, oldest }: Failure): ReslotError {
  return new ReslotError(code, message, oldest);
}

/** The items of a reply, or what `convert` makes of each. The event loop gets a turn after a line. */
export async function list<Item>(
  promised: Reply | Promise<Reply>,
  convert: (item: never) => Item = (item) => item,
): Promise<Item[]> {
  const reply = await promised;
  const items: Item[] = [];
  for (let start = 0; start < reply.length; ) {
    if (start > 0) {
      await setImmediate();
    }
    const end = reply.indexOf("\n", start);
    const line: unknown[] | Failure = JSON.parse(reply.toString("utf8", start, end));
    if (!Array.isArray(line)) {
      throw fault(line);
    }
    for (const item of line) {
      items.push(convert(revive(item, "") as never));
    }
    start = end + 1;
  }
  return items;
}

/** The only item of a reply. */
export async function one<Item>(promised: Reply | Promise<Reply>): Promise<Item> {
  return (await list<Item>(promised))[0] as Item;
}

/** A receipt as it is, and anything else as the error that tells of it. */
export function answer<Answer>(outcome: Outcome): Answer {
  if (outcome.status === "ok") {
    return outcome as Answer;
  }
  return (outcome.status === "refused" ? new Refused(outcome) : fault(outcome)) as Answer;
}

/** The receipt that `outcome` is. Anything else is thrown. */
export function receipt<Receipt>(outcome: Outcome): Receipt {
  if (outcome.status !== "ok") {
    throw answer(outcome);
  }
  return outcome as Receipt;
}
