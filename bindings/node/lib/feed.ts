// Reads the change feed, and waits for it.
//
// All who wait for the receipt after one number share one native wait, so a thousand followers take
// one thread. That wait is short, and is renewed only while somebody is left, which is how a
// timeout or an abort lets the process end.

import { type Fields, fields, mistyped, named, noOthers } from "./arguments.js";
import type { Connection } from "./connection.js";
import { ReslotError } from "./errors.js";
import { list } from "./replies.js";

const NATIVE_WAIT_MS = 200;
const LONGEST_TIMER_MS = 2 ** 31 - 1;
const RECEIPTS_AT_A_TIME = 1000;

interface Numbered {
  seq: number;
}

type Wake = () => void;

export class Feed {
  readonly #connection: Connection;
  /** Those who wait, by the number of the last receipt that they have. */
  readonly #waiting = new Map<number, Set<Wake>>();

  constructor(connection: Connection) {
    this.#connection = connection;
  }

  async changes<Receipt>({ timeout = 0, signal, ...query }: Fields): Promise<Receipt[]> {
    if (typeof timeout !== "number" || !(timeout >= 0)) {
      throw mistyped("timeout", "a number of milliseconds, 0 or more", timeout);
    }
    if (signal !== undefined && !(signal instanceof AbortSignal)) {
      throw mistyped("signal", "an AbortSignal", signal);
    }
    const deadline = performance.now() + timeout;
    for (;;) {
      signal?.throwIfAborted();
      const receipts = await this.#connection.list<Receipt>("changes", named(query));
      const left = deadline - performance.now();
      if (receipts.length > 0 || left <= 0 || query.limit === 0) {
        return receipts;
      }
      // The latest receipt is always kept, so without `after` this is a new database.
      await this.#wait(Number(query.after ?? 0), left, signal);
    }
  }

  follow<Receipt extends Numbered>(options: unknown): AsyncGenerator<Receipt, void> {
    // A generator ends only once it has answered its last `next`, so the wait for that is cut short.
    const ending = new AbortController();
    const receipts = this.#receipts<Receipt>(options, ending.signal);
    const { return: finish, throw: fail } = receipts;
    receipts.return = (value) => {
      ending.abort();
      return finish.call(receipts, value);
    };
    receipts.throw = (error: unknown) => {
      ending.abort();
      return fail.call(receipts, error);
    };
    return receipts;
  }

  async *#receipts<Receipt extends Numbered>(
    options: unknown,
    ending: AbortSignal,
  ): AsyncGenerator<Receipt, void> {
    const { after: first, requests, signal, ...others } = fields(options);
    noOthers("follow", others, "after, requests, signal");
    const page = { limit: RECEIPTS_AT_A_TIME, timeout: Infinity, requests, signal };
    let after = first;
    let receipts = await this.changes<Receipt>({ ...page, after, timeout: 0 });
    const either = signal ? AbortSignal.any([signal as AbortSignal, ending]) : ending;
    for (;;) {
      for (const receipt of receipts) {
        (signal as AbortSignal | undefined)?.throwIfAborted();
        after = receipt.seq;
        yield receipt;
      }
      try {
        receipts = await this.changes<Receipt>({ ...page, after, signal: either });
      } catch (error) {
        if (ending.aborted || (error instanceof ReslotError && error.code === "closed")) {
          return;
        }
        throw error;
      }
    }
  }

  /** Resolves when it is worth looking again: on news, a fault, the timeout or an abort. */
  #wait(after: number, timeout: number, signal: AbortSignal | undefined): Promise<void> {
    return new Promise((resolve) => {
      signal?.throwIfAborted();
      const waiters = this.#waiting.get(after) ?? new Set();
      const wake = (): void => {
        waiters.delete(wake);
        clearTimeout(timer);
        signal?.removeEventListener("abort", wake);
        resolve();
      };
      const timer = setTimeout(wake, Math.min(Math.ceil(timeout), LONGEST_TIMER_MS));
      signal?.addEventListener("abort", wake);
      waiters.add(wake);
      if (!this.#waiting.has(after)) {
        this.#waiting.set(after, waiters);
        void this.#watch(after, waiters);
      }
    });
  }

  async #watch(after: number, waiters: Set<Wake>): Promise<void> {
    const query = JSON.stringify(named({ after, limit: 1, timeout: NATIVE_WAIT_MS }));
    // Each waiter meets a fault again in its own query. `close` ends this wait instead of awaiting it.
    const isQuiet = (): Promise<boolean> =>
      list(this.#connection.handle.call("changes", query)).then(
        (receipts) => receipts.length === 0,
        () => false,
      );
    while (waiters.size > 0 && (await isQuiet())) {
      // Nothing has happened yet.
    }
    this.#waiting.delete(after);
    for (const wake of waiters) {
      wake();
    }
  }
}
