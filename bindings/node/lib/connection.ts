// Orders the calls on one native handle.
//
// Queries run side by side, and wait for no commit. Commits run one at a time in the order of the
// calls, and the single requests that come in during one go together as the next, with one sync.

import {
  chunks,
  type EncodedRequest,
  type Fields,
  type Named,
  named,
  REQUESTS_AT_A_TIME,
} from "./arguments.js";
import { ReslotError } from "./errors.js";
import type { FilterCheck } from "./filters.js";
import { type CommitKind, type NativeHandle, native, type Reply } from "./native.js";
import { list, type Outcome, one } from "./replies.js";

/** Single requests that have yet to be sent. */
interface Group {
  requests: EncodedRequest[];
  outcomes: Promise<Outcome[]>;
}

function ignore(): void {}

export class Connection {
  readonly handle: NativeHandle;
  readonly #checkFilters: FilterCheck;
  /** The calls that `close` waits for. */
  readonly #underWay = new Set<Promise<unknown>>();
  #lastCommit: Promise<void> = Promise.resolve();
  #group: Group | undefined;
  #closing: Promise<void> | undefined;

  constructor(handle: NativeHandle, checkFilters: FilterCheck) {
    this.#checkFilters = checkFilters;
    this.handle = handle;
  }

  get isClosed(): boolean {
    return this.#closing !== undefined;
  }

  /** Starts a call that `close` will wait for. */
  run<Result>(start: () => Promise<Result>): Promise<Result> {
    this.#checkOpen();
    const call = start();
    const forget = (): boolean => this.#underWay.delete(call);
    this.#underWay.add(call);
    call.then(forget, forget);
    return call;
  }

  list<Item>(name: string, named: Named = []): Promise<Item[]> {
    return this.run(() => list<Item>(this.handle.call(name, JSON.stringify(named))));
  }

  async one<Item>(name: string, named: Named = []): Promise<Item> {
    return (await this.list<Item>(name, named))[0] as Item;
  }

  /** A request in its JSON form, ready to be sent. */
  encode(request: Fields): EncodedRequest {
    this.#checkFilters(request.op, request);
    return [null, named(request)];
  }

  /** The outcome of one request. */
  async single(request: EncodedRequest, dryRun: boolean): Promise<Outcome> {
    if (dryRun) {
      const text = JSON.stringify([request]);
      return this.run(() => one<Outcome>(this.handle.commit("separate", [text], true)));
    }
    this.#checkOpen();
    const group = this.#openGroup();
    const index = group.requests.push(request) - 1;
    return (await group.outcomes)[index] as Outcome;
  }

  /** What `convert` makes of each outcome of a batch or of a transaction. */
  several<Item>(
    kind: CommitKind,
    requests: unknown,
    dryRun: boolean,
    convert: (outcome: Outcome) => Item,
  ): Promise<Item[]> {
    return this.run(() => {
      const most = kind === "transaction" ? native.READ_FOR_A_TRANSACTION : Infinity;
      const written = chunks(requests, most, (request) => this.encode(request));
      // A failure is reported when its turn comes, and must not count as unhandled until then.
      written.catch(ignore);
      const send = async (): Promise<Reply> => this.handle.commit(kind, await written, dryRun);
      return list(dryRun ? send() : this.#inTurn(send), convert);
    });
  }

  close(): Promise<void> {
    this.#closing ??= Promise.allSettled(this.#underWay).then(async () => {
      await one(this.handle.call("close", "[]"));
    });
    return this.#closing;
  }

  #checkOpen(): void {
    if (this.isClosed) {
      throw new ReslotError("closed", "the database is closed");
    }
  }

  #openGroup(): Group {
    if (this.#group === undefined || this.#group.requests.length === REQUESTS_AT_A_TIME) {
      const requests: EncodedRequest[] = [];
      const send = (): Promise<Reply> => {
        if (this.#group?.requests === requests) {
          this.#group = undefined;
        }
        return this.handle.commit("separate", [JSON.stringify(requests)], false);
      };
      this.#group = { requests, outcomes: this.run(() => list<Outcome>(this.#inTurn(send))) };
    }
    return this.#group;
  }

  /** Sends a commit after all earlier ones. No later request can then join a group before it. */
  #inTurn(send: () => Promise<Reply>): Promise<Reply> {
    const reply = this.#lastCommit.then(send);
    this.#lastCommit = reply.then(ignore, ignore);
    this.#group = undefined;
    return reply;
  }
}
