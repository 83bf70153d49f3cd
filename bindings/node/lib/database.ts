/// <reference lib="esnext.disposable" preserve="true" />

import {
  fields,
  flag,
  isFields,
  mistyped,
  type Named,
  named,
  noOthers,
  place,
  positional,
} from "./arguments.js";
import { Connection } from "./connection.js";
import { type Refused, ReslotError } from "./errors.js";
import { Feed } from "./feed.js";
import type { Failure, NativeHandle } from "./native.js";
import type {
  ChangesOptions,
  ExportOptions,
  FollowOptions,
  FreeOptions,
  ListOptions,
  WaitingOptions,
} from "./options.js";
import { answer, fault, one, receipt } from "./replies.js";
import type {
  BookFields,
  BusyFields,
  CancelFields,
  CapacityFields,
  CloseFields,
  DryRun,
  GroupFields,
  HolidayFields,
  HoursFields,
  Location,
  OpenFields,
  Period,
  ReopenFields,
  Request,
  RequestFields,
  RescheduleFields,
  Rules,
  TimeFields,
} from "./requests.js";
import type {
  Appointment,
  CheckReport,
  ClosingReceipt,
  Closure,
  Group,
  Op,
  Opening,
  OpeningReceipt,
  Receipt,
  Seated,
  Settings,
  Stats,
  Stretch,
  Time,
  Waiting,
} from "./results.js";

/** The arguments of a request: its fields in one object, or the field `First` and then the others. */
export type Call<Fields, First extends keyof Fields> =
  | [fields: Fields & DryRun]
  | (object extends Omit<Fields, First>
      ? [first: Exclude<Fields[First], undefined>, others?: Omit<Fields, First> & DryRun]
      : [first: Exclude<Fields[First], undefined>, others: Omit<Fields, First> & DryRun]);

/** What `busy` takes besides the fields of its request. */
interface CalendarFile {
  /** The text of an iCalendar file. */
  ics?: string;
  /**
   * Where slots are days, leaves open the day on which each event of `ics` ends, as for a guest who
   * checks out. By default every day that an event touches is closed.
   */
  nights?: boolean;
}

/** The arguments of a request about one resource. */
export type ResourceCall = Call<{ resource: string } & RequestFields, "resource">;

/**
 * An open schedule. `T` is Date if it has a `zone`, and otherwise number.
 *
 * A request resolves once it is durable. It rejects with `Refused` if it was turned down, and any
 * call with `ReslotError` on a fault.
 */
export class Database<T extends Time = Time> {
  /** The directory, the URL without its password, or `:memory:`. */
  readonly location: string;
  /** The identity that it got when it was created. */
  readonly id: string;
  /** Its time zone, if it has a calendar. */
  readonly zone: string | null;
  readonly #connection: Connection;
  readonly #feed: Feed;

  /** @internal */
  constructor(handle: NativeHandle) {
    if (typeof handle?.commit !== "function") {
      throw new TypeError("a Database comes from open, create, openOrCreate or inMemory");
    }
    this.location = handle.location;
    this.id = handle.id;
    this.zone = handle.zone;
    this.#connection = new Connection(handle);
    this.#feed = new Feed(this.#connection);
  }

  /** Books an appointment or a series, and moves others if that makes room. */
  book(id: string, fields: BookFields<T> & DryRun): Promise<Receipt<T>> {
    return this.#request("book", "id", [id, fields]);
  }

  /** Changes the terms that are given. On a refusal the appointment stays as it was. */
  reschedule(id: string, fields: RescheduleFields<T> & DryRun): Promise<Receipt<T>> {
    return this.#request("reschedule", "id", [id, fields]);
  }

  /** Removes an appointment, or the occurrences of a series that have not begun. */
  cancel(id: string, fields?: CancelFields<T> & DryRun): Promise<Receipt<T>> {
    return this.#request("cancel", "id", [id, fields]);
  }

  /** Makes a hold an ordinary appointment. Once it has lapsed, the id is unknown. */
  confirm(id: string, fields?: RequestFields & DryRun): Promise<Receipt<T>> {
    return this.#request("confirm", "id", [id, fields]);
  }

  /** Keeps an appointment from being moved automatically. */
  pin(id: string, fields?: RequestFields & DryRun): Promise<Receipt<T>> {
    return this.#request("pin", "id", [id, fields]);
  }

  /** Lets an appointment be moved again. */
  unpin(id: string, fields?: RequestFields & DryRun): Promise<Receipt<T>> {
    return this.#request("unpin", "id", [id, fields]);
  }

  /** Takes resources out of service for a while, and seats those who were there elsewhere. */
  closeResources(...call: Call<CloseFields<T>, "resources">): Promise<ClosingReceipt<T>> {
    return this.#request("close", "resources", call);
  }

  /** Lifts closures. */
  reopen(...call: Call<ReopenFields<T>, "resources">): Promise<OpeningReceipt<T>> {
    return this.#request("reopen", "resources", call);
  }

  /** Opens resources outside their usual hours. */
  openResources(...call: Call<OpenFields<T>, "resources">): Promise<OpeningReceipt<T>> {
    return this.#request("open", "resources", call);
  }

  /** Makes the closures called `name` equal to `windows`, or to the iCalendar text in `ics`. */
  busy(...call: Call<BusyFields<T> & CalendarFile, "name">): Promise<ClosingReceipt<T>> {
    return this.#request("busy", "name", call);
  }

  /** Changes the opening hours of the database, or of some resources. */
  setHours(...call: Call<HoursFields, "hours">): Promise<ClosingReceipt<T>> {
    return this.#request("set-hours", "hours", call);
  }

  /** Says which days `PH` stands for in opening hours. */
  setHolidays(...call: Call<HolidayFields, "dates">): Promise<ClosingReceipt<T>> {
    return this.#request("set-holidays", "dates", call);
  }

  /** Says how many places resources have. */
  setCapacity(...call: Call<CapacityFields, "resources">): Promise<ClosingReceipt<T>> {
    return this.#request("set-capacity", "resources", call);
  }

  /** Names a set of resources. The name may stand wherever resources are listed. */
  setGroup(...call: Call<GroupFields, "group">): Promise<ClosingReceipt<T>> {
    return this.#request("set-group", "group", call);
  }

  /** Adds a resource, or brings a retired one back. */
  addResource(...call: ResourceCall): Promise<Receipt<T>> {
    return this.#request("add-resource", "resource", call);
  }

  /** Closes a resource for good. */
  retireResource(...call: ResourceCall): Promise<ClosingReceipt<T>> {
    return this.#request("retire-resource", "resource", call);
  }

  /** Moves the present on. */
  advance(...call: Call<TimeFields<T>, "to">): Promise<Receipt<T>> {
    return this.#request("advance", "to", call);
  }

  /** Takes the present back: by default, to that of the system's clock. */
  rewind(...call: Call<Partial<TimeFields<T>>, "to"> | []): Promise<Receipt<T>> {
    return this.#request("rewind", "to", call);
  }

  /** Forgets what ended before a time. */
  purge(...call: Call<TimeFields<T>, "to">): Promise<Receipt<T> & { purged: number }> {
    return this.#request("purge", "to", call);
  }

  /** Changes the settings that are given. */
  async adjust(rules: Rules<T> & RequestFields & DryRun): Promise<Receipt<T>> {
    return this.#send("adjust", [], rules);
  }

  /** Carries out any request in its JSON form. */
  async submit(request: Request<T>, options?: DryRun): Promise<Receipt<T>> {
    if (!isFields(request)) {
      throw mistyped("request", "an object", request);
    }
    const dryRun = isDryRun("submit", options);
    return receipt(await this.#connection.single([null, named(request)], dryRun));
  }

  /** The answer that a request would get now, with the `outcome` to `expect`. */
  preview(request: Request<T>): Promise<Receipt<T> & { outcome: string }> {
    return this.submit(request, { dryRun: true }) as Promise<Receipt<T> & { outcome: string }>;
  }

  /** Carries out requests in order with one sync. A refusal is among the answers, and stops nothing. */
  async batch(
    requests: Iterable<Request<T>>,
    options?: DryRun,
  ): Promise<(Receipt<T> | Refused<T>)[]> {
    const dryRun = isDryRun("batch", options);
    return this.#connection.several("batch", requests, dryRun, answer<Receipt<T> | Refused<T>>);
  }

  /** Carries out all of the requests or none. The refusal has the `index` of its request. */
  async transaction(requests: Iterable<Request<T>>, options?: DryRun): Promise<Receipt<T>[]> {
    const dryRun = isDryRun("transaction", options);
    return this.#connection.several("transaction", requests, dryRun, receipt<Receipt<T>>);
  }

  /** The appointment with this id, seated or waiting. */
  async get(id: string): Promise<Appointment<T> | null> {
    return this.#connection.one("get", positional("id", id));
  }

  /** The seated appointments, by start. */
  async list(options?: ListOptions<T>): Promise<Seated<T>[]> {
    return this.#connection.list("list", named(fields(options)));
  }

  /** The waiting list, first come first. */
  async waiting(options?: WaitingOptions): Promise<Waiting<T>[]> {
    return this.#connection.list("list", [...named(fields(options)), "waiting", true]);
  }

  /** The starts that could be booked, in order. */
  async free(options?: FreeOptions<T>): Promise<Opening<T>[]> {
    return this.#connection.list("free", named(fields(options)));
  }

  /** Who is closed when. */
  async closures(options?: { window?: Period<T> }): Promise<Closure<T>[]> {
    return this.#connection.list("closures", named(fields(options)));
  }

  /** The stretches in which a resource is open, taken or not. */
  async openWindows(resource: string, options: { window: Period<T> }): Promise<Stretch<T>[]> {
    const given = [...positional("resource", resource), ...named(fields(options))];
    return this.#connection.list("openWindows", given);
  }

  async groups(): Promise<Group[]> {
    return this.#connection.list("groups");
  }

  /** The first time that can still be booked. */
  async now(): Promise<T> {
    const now = await this.#connection.one<string | number>("now");
    return (typeof now === "string" ? new Date(now) : now) as T;
  }

  async settings(): Promise<Settings<T>> {
    return this.#connection.one("settings");
  }

  /** The schedule in figures. This looks at every appointment. */
  async stats(): Promise<Stats<T>> {
    return this.#connection.one("stats");
  }

  /** The paper's reservations or its allowances, if the policy is `reservations`. */
  async plan(options?: { allowances?: boolean }): Promise<Record<string, unknown>[] | null> {
    return this.#connection.one("plan", named(fields(options)));
  }

  /** The schedule as a CSV file, an iCalendar file or a page. */
  async export(options?: ExportOptions<T>): Promise<string> {
    return this.#connection.one("export", named(fields(options)));
  }

  /** The receipts after a number, in order and without gaps. */
  async changes(options?: ChangesOptions): Promise<Receipt<T>[]> {
    return this.#feed.changes(fields(options));
  }

  /** Every receipt after a number, as it is committed by any process. It ends when the handle does. */
  follow(options?: FollowOptions): AsyncGenerator<Receipt<T>, void> {
    return this.#feed.follow<Receipt<T>>(options);
  }

  /** The number of the last committed request. */
  async seq(): Promise<number> {
    return this.#connection.one("seq");
  }

  /** The number after which the feed is complete. */
  async lastExpired(): Promise<number> {
    return this.#connection.one("lastExpired");
  }

  /** Copies the database to a new one, and gives the number of the last request in the copy. */
  async backup(destination: Location): Promise<number> {
    const where = place("destination", destination);
    return this.#connection.run(() => one(this.#connection.handle.backup(where)));
  }

  /** Writes a snapshot, and prunes the log. */
  async snapshot(): Promise<number> {
    return this.#connection.one("snapshot");
  }

  /**
   * Why this handle's last snapshot was not written, or null. Call it in a health check.
   *
   * Snapshots are written in the background, so no request reports their failure. Nothing that was
   * answered is at risk, but the log grows until one succeeds.
   */
  async snapshotFailure(): Promise<ReslotError | null> {
    const failure = await this.#connection.one<Failure | null>("snapshotFailure");
    return failure === null ? null : fault(failure);
  }

  /** Rewrites the storage without what is neither current nor in a retained receipt. */
  async compact(): Promise<number> {
    return this.#connection.one("compact");
  }

  /** Verifies everything, and rejects as `damaged` if anything is. */
  async check(): Promise<CheckReport> {
    return this.#connection.one("check");
  }

  /** Whether `close` has been called. */
  get closed(): boolean {
    return this.#connection.isClosed;
  }

  /** Ends the handle, once the calls that were made before are done. */
  close(): Promise<void>;
  async close(...mistaken: unknown[]): Promise<void> {
    if (mistaken.some(isFields)) {
      const message =
        "`close` ends the handle: the request that closes resources is `closeResources`";
      throw new ReslotError("bad-argument", message);
    }
    return this.#connection.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  /** Sends the request of a method, whose field `first` may come before the others. */
  async #request<Result>(op: Op, first: string, call: unknown[]): Promise<Result> {
    const [given, others] = call;
    // Null stands for an argument that is left out, and no resources for all of them.
    if (first === "resources" && given === null) {
      throw mistyped(first, "a name or a list of names", given);
    }
    return call.length === 0 || (isFields(given) && others === undefined)
      ? this.#send(op, [], given)
      : this.#send(op, positional(first, given), others);
  }

  async #send<Result>(op: Op, first: Named, options: unknown): Promise<Result> {
    const { dryRun, ...others } = fields(options);
    const given = first.concat(named(others));
    return receipt(await this.#connection.single([op, given], flag("dryRun", dryRun)));
  }
}

function isDryRun(call: string, options: unknown): boolean {
  const { dryRun, ...others } = fields(options);
  noOthers(call, others, "dryRun");
  return flag("dryRun", dryRun);
}
