/// <reference lib="esnext.disposable" preserve="true" />

import type { Named } from "./arguments.js";
import { refuseEmptyFilters } from "./filters.js";
import type { NativeView } from "./native.js";
import type { FreeOptions, ListOptions, WaitingOptions } from "./options.js";
import { time } from "./pages.js";
import { Questions } from "./questions.js";
import { listAtOnce } from "./replies.js";
import type { Period } from "./requests.js";
import type {
  Appointment,
  Closure,
  Group,
  Opening,
  Seated,
  Settings,
  Stats,
  Stretch,
  Time,
  Waiting,
} from "./results.js";

const questions = new Questions(refuseEmptyFilters);

/**
 * The schedule as it was at one moment. It comes from `Database.read`.
 *
 * Later commits do not change it, and its clock stands still. Its queries are synchronous: they work
 * in memory on the caller's thread, and throw `ReslotError` on a fault. A filter that is undefined
 * or null is such a fault.
 *
 * Close it when you are done, or declare it with `using`. Until then the database keeps the old
 * version of everything that changes. Closing the database does not close the view.
 */
export class View<T extends Time = Time> {
  /** The number of the last request that it includes. The feed continues it `after` this. */
  readonly seq: number;
  readonly #view: NativeView;

  /** @internal */
  constructor(view: NativeView) {
    if (typeof view?.query !== "function") {
      throw new TypeError("a View comes from the `read` of a Database");
    }
    this.seq = view.seq;
    this.#view = view;
  }

  /** The appointment with this id, seated or waiting. */
  get(id: string): Appointment<T> | null {
    return this.#one(...questions.get(id));
  }

  /** The seated appointments, by start. */
  list(options?: ListOptions<T>): Seated<T>[] {
    return this.#list(...questions.withOptions("list", options));
  }

  /** The waiting list, first come first. */
  waiting(options?: WaitingOptions): Waiting<T>[] {
    return this.#list(...questions.waiting(options));
  }

  /** The starts that could be booked, in order. The event loop waits while it searches. */
  free(options?: FreeOptions<T>): Opening<T>[] {
    return this.#list(...questions.withOptions("free", options));
  }

  /** Who is closed when. */
  closures(options?: { window?: Period<T> }): Closure<T>[] {
    return this.#list(...questions.withOptions("closures", options));
  }

  /** The stretches in which a resource is open, taken or not. */
  openWindows(resource: string, options: { window: Period<T> }): Stretch<T>[] {
    return this.#list(...questions.openWindows(resource, options));
  }

  /** The groups, each with its members. */
  groups(): Group[] {
    return this.#list("groups");
  }

  /** The first time that could still be booked at the view's moment. */
  now(): T {
    return time(this.#one("now")) as T;
  }

  /** The settings, with the capacities, the groups and the resources' own hours. */
  settings(): Settings<T> {
    return this.#one("settings");
  }

  /** The schedule in figures. The event loop waits while it looks at every appointment. */
  stats(): Stats<T> {
    return this.#one("stats");
  }

  /** The paper's reservations or its allowances, if the policy is `reservations`. */
  plan(options?: { allowances?: boolean }): Record<string, unknown>[] | null {
    return this.#one(...questions.withOptions("plan", options));
  }

  /** Whether `close` has been called. */
  get closed(): boolean {
    return this.#view.closed;
  }

  /** Frees its memory. Later queries throw as `closed`, and closing again does nothing. */
  close(): void {
    this.#view.close();
  }

  [Symbol.dispose](): void {
    this.close();
  }

  #list<Item>(name: string, named: Named = []): Item[] {
    return listAtOnce(this.#view.query(name, JSON.stringify(named)));
  }

  #one<Item>(name: string, named: Named = []): Item {
    return this.#list<Item>(name, named)[0] as Item;
  }
}
