// Builds the objects that src/reply.rs has written, with JavaScript's spelling and its Dates.

import type { Fields } from "./arguments.js";
import type { Page } from "./native.js";

const END = 0;
const NULL = 1;
const FALSE = 2;
const TRUE = 3;
const WHOLE = 4;
const DECIMAL = 5;
const TEXT = 6;
const ARRAY = 7;

/** Says that a whole number goes on in the next character. */
const MORE = 64;

/** The keys whose text is a time, in lists too. */
const TIMES = new Set(["start", "end", "from", "to", "hold_until", "now", "windows", "missing"]);

/** The keys of objects whose own keys are the user's names. */
const BY_NAME = new Set(["capacities", "groups", "own_hours"]);

interface Key {
  name: string;
  camelCase: string;
  holds: "times" | "names" | undefined;
}

const described = new Map<string, Key>();

function describeKey(name: string): Key {
  let key = described.get(name);
  if (key === undefined) {
    const camelCase = name.replace(/_(.)/g, (_, letter: string) => letter.toUpperCase());
    const holds = TIMES.has(name) ? "times" : BY_NAME.has(name) ? "names" : undefined;
    key = { name, camelCase, holds };
    described.set(name, key);
  }
  return key;
}

/** The table of keys of the last page. A query that is repeated has the same one each time. */
let lastTable = { line: "[]", keys: [] as Key[] };

function describeKeys(line: string): Key[] {
  if (line !== lastTable.line) {
    lastTable = { line, keys: (JSON.parse(line) as string[]).map(describeKey) };
  }
  return lastTable.keys;
}

class Reader {
  readonly #page: string;
  readonly #keys: Key[];
  #position = 0;

  constructor(page: string) {
    const lineEnd = page.indexOf("\n");
    this.#page = page;
    this.#keys = describeKeys(page.slice(0, lineEnd));
    this.#position = lineEnd + 1;
  }

  /** The next token or whole number. */
  next(): number {
    let digit = this.#page.charCodeAt(this.#position++);
    let number = digit % MORE;
    for (let weight = MORE; digit >= MORE; weight *= MORE) {
      digit = this.#page.charCodeAt(this.#position++);
      number += (digit % MORE) * weight;
    }
    return number;
  }

  /** The value that begins with `token`, under a key that `holds` something special or not. */
  value(token: number, holds: Key["holds"]): unknown {
    switch (token) {
      case WHOLE:
        return this.next();
      case TEXT:
        return holds === "times" ? new Date(this.#text()) : this.#text();
      case DECIMAL:
        return Number(this.#text());
      case NULL:
        return null;
      case FALSE:
      case TRUE:
        return token === TRUE;
      case ARRAY:
        return this.#array(holds);
      default:
        return holds === "names" ? this.#byName() : this.#object();
    }
  }

  #text(): string {
    const length = this.next();
    this.#position += length;
    return this.#page.slice(this.#position - length, this.#position);
  }

  #array(holds: Key["holds"]): unknown[] {
    const items: unknown[] = [];
    for (let token = this.next(); token !== END; token = this.next()) {
      items.push(this.value(token, holds));
    }
    return items;
  }

  #object(): Fields {
    const object: Fields = {};
    for (let number = this.next(); number !== END; number = this.next()) {
      const key = this.#keys[number - 1] as Key;
      object[key.camelCase] = this.value(this.next(), key.holds);
    }
    return object;
  }

  /** Unlike an assignment, `fromEntries` takes even `__proto__` for a name. */
  #byName(): Fields {
    const entries: [string, unknown][] = [];
    for (let number = this.next(); number !== END; number = this.next()) {
      entries.push([(this.#keys[number - 1] as Key).name, this.value(this.next(), undefined)]);
    }
    return Object.fromEntries(entries);
  }
}

/** A time that is a whole result, and so has no key to tell that it is one. */
export function time(value: string | number): Date | number {
  return typeof value === "string" ? new Date(value) : value;
}

/** The items of a page. */
export function read(page: Page): unknown[] {
  const reader = new Reader(page.toString());
  return reader.value(reader.next(), undefined) as unknown[];
}
