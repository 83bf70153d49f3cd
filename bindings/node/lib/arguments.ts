// Writes arguments for src/arguments.rs to read. The native module checks names and types, so this
// only keeps apart what JSON would confuse: it writes NaN and an invalid Date as null, for example.

import { setImmediate } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { types } from "node:util";
import { ReslotError } from "./errors.js";

type Value =
  | null
  | boolean
  | number
  | string
  | Value[]
  | { date: number }
  | { infinite: number }
  | { other: string };

/** Names and their values in turns. */
export type Named = Value[];

/** The `op` of the method that made a request, unless it is in its JSON form, and its arguments. */
export type EncodedRequest = [op: string | null, named: Named];

export type Fields = Record<string, unknown>;

/** No argument has lists that are deeper or longer. This also ends a list that contains itself. */
const DEEPEST = 2;
const LONGEST = 1_000_000;

/** How many requests are written before the event loop gets a turn. */
export const REQUESTS_AT_A_TIME = 1000;

/** What an error calls a value. */
function describe(value: unknown): string {
  if (value === undefined || value === null || typeof value === "number") {
    return String(value);
  }
  if (typeof value !== "object") {
    return `a ${typeof value}`;
  }
  const kind = Object.prototype.toString.call(value).slice("[object ".length, -1);
  return kind === "Object" ? "an object" : `${/^[AEIO]/.test(kind) ? "an" : "a"} ${kind}`;
}

function encode(value: unknown, depth: number): Value {
  switch (typeof value) {
    case "string":
      return value.isWellFormed() ? value : { other: "text with half of a surrogate pair" };
    case "number":
      if (Number.isFinite(value)) {
        return value;
      }
      return Number.isNaN(value) ? { other: "NaN" } : { infinite: Math.sign(value) };
    case "boolean":
      return value;
  }
  if (value === null) {
    return null;
  }
  if (Array.isArray(value)) {
    if (depth === DEEPEST || value.length > LONGEST) {
      return { other: `a list that is ${depth === DEEPEST ? "nested too deeply" : "too long"}` };
    }
    const items: Value[] = [];
    for (const item of value) {
      items.push(encode(item, depth + 1));
    }
    return items;
  }
  if (types.isDate(value)) {
    return Number.isNaN(value.getTime()) ? { other: "an invalid Date" } : { date: value.getTime() };
  }
  return { other: describe(value) };
}

export function mistyped(name: string, wanted: string, value: unknown): ReslotError {
  return new ReslotError("bad-argument", `\`${name}\` must be ${wanted}, not ${describe(value)}`);
}

/** Whether `value` keeps its contents in its properties, unlike an array, a Date or a Map. */
export function isFields(value: unknown): value is Fields {
  return Object.prototype.toString.call(value) === "[object Object]";
}

/** The argument `name`, which is an object or was left out. */
export function fields(value: unknown, name = "options"): Fields {
  if (value !== undefined && !isFields(value)) {
    throw mistyped(name, "an object", value);
  }
  return value ?? {};
}

/** The properties of `given` that are not undefined. */
export function named(given: Fields): Named {
  const list: Named = [];
  for (const name of Object.keys(given)) {
    const value = given[name];
    if (value !== undefined) {
      list.push(name.toWellFormed(), encode(value, 0));
    }
  }
  return list;
}

/** An argument that was given by its position. It cannot be left out, so undefined is an error. */
export function positional(name: string, value: unknown): Named {
  return [name, encode(value, 0)];
}

/** Refuses what is left of some options once those that `call` takes have been picked out. */
export function noOthers(call: string, others: Fields, known: string): void {
  const name = Object.keys(others).find((name) => others[name] !== undefined);
  if (name !== undefined) {
    const message = `\`${call}\` has no argument \`${name}\`: it takes ${known}`;
    throw new ReslotError("bad-argument", message);
  }
}

export function flag(name: string, value: unknown): boolean {
  if (value !== undefined && typeof value !== "boolean") {
    throw mistyped(name, "true or false", value);
  }
  return value ?? false;
}

/** A directory or a PostgreSQL URL, as text. */
export function place(name: string, value: unknown): string {
  if (value instanceof URL) {
    return value.protocol === "file:" ? fileURLToPath(value) : value.href;
  }
  if (typeof value !== "string" || !value.isWellFormed()) {
    throw mistyped(name, "a path or a URL", value);
  }
  return value;
}

/** Up to `most` requests as `write` encodes them, in pieces of text that are each quick to write. */
export async function chunks(
  requests: unknown,
  most: number,
  write: (request: Fields) => EncodedRequest,
): Promise<string[]> {
  if (typeof requests !== "object" || requests === null || !(Symbol.iterator in requests)) {
    throw mistyped("requests", "a list of requests", requests);
  }
  const written: string[] = [];
  let chunk: EncodedRequest[] = [];
  // The caller may reuse an array as soon as the call has returned its promise.
  const all = Array.isArray(requests) ? requests.slice() : (requests as Iterable<unknown>);
  for (const request of all) {
    if (chunk.length === REQUESTS_AT_A_TIME) {
      written.push(JSON.stringify(chunk));
      chunk = [];
      await setImmediate();
    }
    const index = written.length * REQUESTS_AT_A_TIME + chunk.length;
    if (!isFields(request)) {
      throw mistyped(`requests[${index}]`, "an object", request);
    }
    chunk.push(write(request));
    if (index + 1 === most) {
      break;
    }
  }
  return [...written, JSON.stringify(chunk)];
}
