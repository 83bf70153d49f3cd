// Builds the objects that src/reply.rs has written, with JavaScript's spelling and its Dates.

import type { Fields } from "./arguments.js";
import type { Page } from "./native.js";

const END = -1;
const NULL = -2;
const FALSE = -3;
const TRUE = -4;
const NUMBER = -5;
const TEXT = -6;
const ARRAY = -7;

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

class Reader {
  readonly #tokens: DataView;
  readonly #text: string;
  readonly #keys: Key[];
  #tokensRead = 0;
  #textRead = 0;

  constructor({ tokens, text, keys }: Page) {
    this.#tokens = new DataView(tokens.buffer, tokens.byteOffset, tokens.length);
    this.#text = text.toString();
    this.#keys = (JSON.parse(keys) as string[]).map(describeKey);
  }

  next(): number {
    return this.#tokens.getFloat64(8 * this.#tokensRead++, true);
  }

  /** The value that begins with `token`, under a key that `holds` something special or not. */
  value(token: number, holds: Key["holds"]): unknown {
    switch (token) {
      case NUMBER:
        return this.next();
      case TEXT: {
        const start = this.#textRead;
        this.#textRead += this.next() | 0;
        const text = this.#text.slice(start, this.#textRead);
        return holds === "times" ? new Date(text) : text;
      }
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
      const key = this.#keys[number] as Key;
      object[key.camelCase] = this.value(this.next(), key.holds);
    }
    return object;
  }

  /** Unlike an assignment, `fromEntries` takes even `__proto__` for a name. */
  #byName(): Fields {
    const entries: [string, unknown][] = [];
    for (let number = this.next(); number !== END; number = this.next()) {
      entries.push([(this.#keys[number] as Key).name, this.value(this.next(), undefined)]);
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
  const reader = new Reader(page);
  return reader.value(reader.next(), undefined) as unknown[];
}
