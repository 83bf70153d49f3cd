// The queries as the native module takes them. A handle and a view ask the same questions, and
// differ only in whether they wait for the answer.

import { fields, type Named, named, positional } from "./arguments.js";
import type { FilterCheck } from "./filters.js";

/** The name of a native query, and its arguments. */
export type Question = [name: string, named: Named];

export class Questions {
  readonly #check: FilterCheck;

  constructor(check: FilterCheck) {
    this.#check = check;
  }

  get(id: unknown): Question {
    return ["get", positional("id", id)];
  }

  waiting(options: unknown): Question {
    return ["list", [...this.#arguments("waiting", options), "waiting", true]];
  }

  openWindows(resource: unknown, options: unknown): Question {
    const given = [...positional("resource", resource), ...named(fields(options))];
    return ["openWindows", given];
  }

  /** A query that takes nothing but `options`. */
  withOptions(name: string, options: unknown): Question {
    return [name, this.#arguments(name, options)];
  }

  #arguments(call: string, options: unknown): Named {
    const given = fields(options);
    this.#check(call, given);
    return named(given);
  }
}
