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
import { Refused, ReslotError } from "./errors.js";
import { Feed } from "./feed.js";
import type { FilterCheck } from "./filters.js";
import type { Failure, NativeHandle } from "./native.js";
import type {
  ChangesOptions,
  ExportOptions,
  FollowOptions,
  FreeOptions,
  ListOptions,
  WaitingOptions,
} from "./options.js";
import { time } from "./pages.js";
import { Questions } from "./questions.js";
import type { BookReceipt, Previewed, ReceiptOf } from "./receipts.js";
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
  Closure,
  Group,
  Op,
  Opening,
  Seated,
  Settings,
  Stats,
  Stretch,
  Time,
  Waiting,
} from "./results.js";
import { View } from "./view.js";

/** The arguments of a request: its fields in one object, or the field `First` and then the others. */
export type Call<Fields, First extends keyof Fields, Dry extends boolean = boolean> =
  | [fields: Fields & DryRun<Dry>]
  | (object extends Omit<Fields, First>
      ? [first: Exclude<Fields[First], undefined>, others?: Omit<Fields, First> & DryRun<Dry>]
      : [first: Exclude<Fields[First], undefined>, others: Omit<Fields, First> & DryRun<Dry>]);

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
export type ResourceCall<Dry extends boolean = boolean> = Call<
  { resource: string } & RequestFields,
  "resource",
  Dry
>;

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
  readonly #questions: Questions;
  readonly #checkFilters: FilterCheck;

  /** @internal */
  constructor(handle: NativeHandle, checkFilters: FilterCheck) {
    if (typeof handle?.commit !== "function") {
      throw new TypeError("a Database comes from open, create, openOrCreate or inMemory");
    }
    this.location = handle.location;
    this.id = handle.id;
    this.zone = handle.zone;
    this.#connection = new Connection(handle, checkFilters);
    this.#questions = new Questions(checkFilters);
    this.#checkFilters = checkFilters;
    this.#feed = new Feed(this.#connection);
  }

  /**
   * Books an appointment or a series, and moves others if that makes room.
   *
   * `resources: ["r1", "r2"]` takes either of the two, while `also: ["r1", "r2"]` takes both.
   */
  book<
    Dry extends boolean = false,
    Wait extends boolean = false,
    Repeat extends string | undefined = undefined,
  >(
    id: string,
    fields: BookFields<T> & DryRun<Dry> & { wait?: Wait; repeat?: Repeat },
  ): Promise<BookReceipt<T, Wait, Repeat> & Previewed<Dry>> {
    return this.#request("book", "id", [id, fields]);
  }

  /** Changes the terms that are given. On a refusal the appointment stays as it was. */
  reschedule<Dry extends boolean = false>(
    id: string,
    fields: RescheduleFields<T> & DryRun<Dry>,
  ): Promise<ReceiptOf<"reschedule", T, Dry>> {
    return this.#request("reschedule", "id", [id, fields]);
  }

  /** Removes an appointment, or the occurrences of a series that have not begun. */
  cancel<Dry extends boolean = false>(
    id: string,
    fields?: CancelFields<T> & DryRun<Dry>,
  ): Promise<ReceiptOf<"cancel", T, Dry>> {
    return this.#request("cancel", "id", [id, fields]);
  }

  /** Makes a hold an ordinary appointment. Once it has lapsed, the id is unknown. */
  confirm<Dry extends boolean = false>(
    id: string,
    fields?: RequestFields & DryRun<Dry>,
  ): Promise<ReceiptOf<"confirm", T, Dry>> {
    return this.#request("confirm", "id", [id, fields]);
  }

  /** Keeps an appointment from being moved automatically. */
  pin<Dry extends boolean = false>(
    id: string,
    fields?: RequestFields & DryRun<Dry>,
  ): Promise<ReceiptOf<"pin", T, Dry>> {
    return this.#request("pin", "id", [id, fields]);
  }

  /** Lets an appointment be moved again. */
  unpin<Dry extends boolean = false>(
    id: string,
    fields?: RequestFields & DryRun<Dry>,
  ): Promise<ReceiptOf<"unpin", T, Dry>> {
    return this.#request("unpin", "id", [id, fields]);
  }

  /** Takes resources out of service for a while, and seats those who were there elsewhere. */
  closeResources<Dry extends boolean = false>(
    ...call: Call<CloseFields<T>, "resources", Dry>
  ): Promise<ReceiptOf<"close", T, Dry>> {
    return this.#request("close", "resources", call);
  }

  /** Lifts closures. */
  reopen<Dry extends boolean = false>(
    ...call: Call<ReopenFields<T>, "resources", Dry>
  ): Promise<ReceiptOf<"reopen", T, Dry>> {
    return this.#request("reopen", "resources", call);
  }

  /** Opens resources outside their usual hours. */
  openResources<Dry extends boolean = false>(
    ...call: Call<OpenFields<T>, "resources", Dry>
  ): Promise<ReceiptOf<"open", T, Dry>> {
    return this.#request("open", "resources", call);
  }

  /** Makes the closures called `name` equal to `windows`, or to the iCalendar text in `ics`. */
  busy<Dry extends boolean = false>(
    ...call: Call<BusyFields<T> & CalendarFile, "name", Dry>
  ): Promise<ReceiptOf<"busy", T, Dry>> {
    return this.#request("busy", "name", call);
  }

  /** Changes the opening hours of the database, or of some resources. */
  setHours<Dry extends boolean = false>(
    ...call: Call<HoursFields, "hours", Dry>
  ): Promise<ReceiptOf<"set-hours", T, Dry>> {
    return this.#request("set-hours", "hours", call);
  }

  /** Says which days `PH` stands for in opening hours. */
  setHolidays<Dry extends boolean = false>(
    ...call: Call<HolidayFields, "dates", Dry>
  ): Promise<ReceiptOf<"set-holidays", T, Dry>> {
    return this.#request("set-holidays", "dates", call);
  }

  /** Says how many places resources have. */
  setCapacity<Dry extends boolean = false>(
    ...call: Call<CapacityFields, "resources", Dry>
  ): Promise<ReceiptOf<"set-capacity", T, Dry>> {
    return this.#request("set-capacity", "resources", call);
  }

  /** Names a set of resources. The name may stand wherever resources are listed. */
  setGroup<Dry extends boolean = false>(
    ...call: Call<GroupFields, "group", Dry>
  ): Promise<ReceiptOf<"set-group", T, Dry>> {
    return this.#request("set-group", "group", call);
  }

  /** Adds a resource, or brings a retired one back. */
  addResource<Dry extends boolean = false>(
    ...call: ResourceCall<Dry>
  ): Promise<ReceiptOf<"add-resource", T, Dry>> {
    return this.#request("add-resource", "resource", call);
  }

  /** Closes a resource for good. */
  retireResource<Dry extends boolean = false>(
    ...call: ResourceCall<Dry>
  ): Promise<ReceiptOf<"retire-resource", T, Dry>> {
    return this.#request("retire-resource", "resource", call);
  }

  /** Moves the present on. */
  advance<Dry extends boolean = false>(
    ...call: Call<TimeFields<T>, "to", Dry>
  ): Promise<ReceiptOf<"advance", T, Dry>> {
    return this.#request("advance", "to", call);
  }

  /** Takes the present back: by default, to that of the system's clock. */
  rewind<Dry extends boolean = false>(
    ...call: Call<Partial<TimeFields<T>>, "to", Dry> | []
  ): Promise<ReceiptOf<"rewind", T, Dry>> {
    return this.#request("rewind", "to", call);
  }

  /** Forgets what ended before a time. */
  purge<Dry extends boolean = false>(
    ...call: Call<TimeFields<T>, "to", Dry>
  ): Promise<ReceiptOf<"purge", T, Dry>> {
    return this.#request("purge", "to", call);
  }

  /** Changes the settings that are given. */
  async adjust<Dry extends boolean = false>(
    rules: Rules<T> & RequestFields & DryRun<Dry>,
  ): Promise<ReceiptOf<"adjust", T, Dry>> {
    return this.#send("adjust", [], rules);
  }

  /** Carries out any request in its JSON form. */
  async submit<Kind extends Op = Op, Dry extends boolean = false>(
    request: Request<T> & { op: Kind },
    options?: DryRun<Dry>,
  ): Promise<ReceiptOf<Kind, T, Dry>> {
    if (!isFields(request)) {
      throw mistyped("request", "an object", request);
    }
    const dryRun = isDryRun("submit", options);
    return receipt(await this.#connection.single(this.#connection.encode(request), dryRun));
  }

  /** The answer that a request would get now, with the `outcome` to `expect`. */
  preview<Kind extends Op = Op>(
    request: Request<T> & { op: Kind },
  ): Promise<ReceiptOf<Kind, T, true>> {
    return this.submit<Kind, true>(request, { dryRun: true });
  }

  /** Carries out requests in order with one sync. A refusal is among the answers, and stops nothing. */
  async batch<Dry extends boolean = false>(
    requests: Iterable<Request<T>>,
    options?: DryRun<Dry>,
  ): Promise<(ReceiptOf<Op, T, Dry> | Refused<T>)[]> {
    const dryRun = isDryRun("batch", options);
    return this.#connection.several(
      "batch",
      requests,
      dryRun,
      answer<ReceiptOf<Op, T, Dry> | Refused<T>>,
    );
  }

  /** Carries out all of the requests or none. The refusal has the `index` of its request. */
  async transaction<Dry extends boolean = false>(
    requests: Iterable<Request<T>>,
    options?: DryRun<Dry>,
  ): Promise<ReceiptOf<Op, T, Dry>[]> {
    const dryRun = isDryRun("transaction", options);
    return this.#connection.several(
      "transaction",
      requests,
      dryRun,
      receipt<ReceiptOf<Op, T, Dry>>,
    );
  }

  /** Whether `error` is a `Refused`. Unlike `instanceof`, it keeps the type of this database's times. */
  isRefused(error: unknown): error is Refused<T> {
    return error instanceof Refused;
  }

  /** A view of this moment, whose queries agree with each other and are synchronous. Close it after use. */
  async read(): Promise<View<T>> {
    const view = await this.#connection.run(() => this.#connection.handle.read());
    if ("status" in view) {
      throw fault(view);
    }
    return new View(view);
  }

  /** The appointment with this id, seated or waiting. */
  async get(id: string): Promise<Appointment<T> | null> {
    return this.#connection.one(...this.#questions.get(id));
  }

  /** The seated appointments, by start. */
  async list(options?: ListOptions<T>): Promise<Seated<T>[]> {
    return this.#connection.list(...this.#questions.withOptions("list", options));
  }

  /** The waiting list, first come first. */
  async waiting(options?: WaitingOptions): Promise<Waiting<T>[]> {
    return this.#connection.list(...this.#questions.waiting(options));
  }

  /** The starts that could be booked, in order. */
  async free(options?: FreeOptions<T>): Promise<Opening<T>[]> {
    return this.#connection.list(...this.#questions.withOptions("free", options));
  }

  /** Who is closed when. */
  async closures(options?: { window?: Period<T> }): Promise<Closure<T>[]> {
    return this.#connection.list(...this.#questions.withOptions("closures", options));
  }

  /** The stretches in which a resource is open, taken or not. */
  async openWindows(resource: string, options: { window: Period<T> }): Promise<Stretch<T>[]> {
    return this.#connection.list(...this.#questions.openWindows(resource, options));
  }

  async groups(): Promise<Group[]> {
    return this.#connection.list("groups");
  }

  /** The first time that can still be booked. */
  async now(): Promise<T> {
    return time(await this.#connection.one("now")) as T;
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
    return this.#connection.one(...this.#questions.withOptions("plan", options));
  }

  /** The schedule as a CSV file, an iCalendar file or a page. */
  async export(options?: ExportOptions<T>): Promise<string> {
    return this.#connection.one(...this.#questions.withOptions("export", options));
  }

  /** The receipts after a number, in order and without gaps. */
  async changes(options?: ChangesOptions): Promise<ReceiptOf<Op, T>[]> {
    return this.#feed.changes(fields(options));
  }

  /** Every receipt after a number, as it is committed by any process. It ends when the handle does. */
  follow(options?: FollowOptions): AsyncGenerator<ReceiptOf<Op, T>, void> {
    return this.#feed.follow<ReceiptOf<Op, T>>(options);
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
    this.#checkFilters(op, others);
    const given = first.concat(named(others));
    return receipt(await this.#connection.single([op, given], flag("dryRun", dryRun)));
  }
}

function isDryRun(call: string, options: unknown): boolean {
  const { dryRun, ...others } = fields(options);
  noOthers(call, others, "dryRun");
  return flag("dryRun", dryRun);
}
