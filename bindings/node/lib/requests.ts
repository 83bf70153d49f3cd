// What calls take: the fields of reslot's JSON, in camelCase, with `window` for `from` and `to`.

import type { Length, Time } from "./results.js";

export type Prefer = "earliest" | "latest" | "spread";
export type Choose = "first" | "least-busy";
export type Clock = "system" | "manual";
export type Policy = "fewest-moves" | "reservations";
export type Trim = "off" | "amortized" | "deamortized";

/** With a `zone`, a Date or text such as `"2031-03-04 09:00"`, which is local to that zone. */
export type When<T extends Time = Time> = T extends Date ? Date | string : number;

/** From one time up to another, or with a `zone` one day, such as `"2031-03-04"`. */
export type Window<T extends Time = Time> =
  readonly [from: When<T>, to: When<T>] | (T extends Date ? string : never);

/** Like a window, but an end that is null is open. */
export type Period<T extends Time = Time> =
  readonly [from: When<T> | null, to: When<T> | null] | Window<T>;

/** One name or several. Among resources a group's will do, and `"*"` is all. */
export type Names = string | readonly string[];

/** A directory, or a `postgres://` URL. */
export type Location = string | URL;

/** What every request may have. */
export interface RequestFields {
  /** Makes it safe to send again: the same key and request get the original receipt. */
  key?: string;
  /** The `outcome` of a preview. If the outcome would be another, the request is `stale`. */
  expect?: string;
}

export interface DryRun<Dry extends boolean = boolean> {
  /** Gives the answer, with the `outcome` to `expect`, and commits nothing. */
  dryRun?: Dry;
}

/** Whom a request is about. By default that is everyone. */
export interface ResourceFields {
  resources?: Names;
  resource?: string;
}

/** What an appointment needs. */
export interface Needs<T extends Time = Time> extends ResourceFields {
  /**
   * The resources of which it takes one: `["r1", "r2"]` means either r1 or r2. By default any will
   * do. To take both, see `also`.
   */
  resources?: Names;
  /** One slot by default. */
  length?: Length<T>;
  /** Who attends. Two appointments that share a client never overlap. */
  clients?: Names;
  /**
   * Further resources for the same time, one for each item. So `["r1", "r2"]` means both r1 and r2,
   * unlike in `resources`, where it means either. For either, nest the list: `[["r1", "r2"]]`.
   */
  also?: string | readonly Names[];
  /** For how long its resources are held before it starts. */
  before?: Length<T>;
  /** For how long they are held after it ends. */
  after?: Length<T>;
  /** How much it takes of the capacity of its main resource. */
  places?: number;
  /** It starts only at `offset` plus a multiple of this. */
  step?: Length<T>;
  offset?: Length<T>;
  /** Ignores the database's `lead` and `horizon`. */
  urgent?: boolean;
}

/** What a booking and a change have in common. */
export interface TermFields<T extends Time = Time> extends Needs<T>, RequestFields {
  /** When the client is free. */
  window?: Window<T>;
  windows?: readonly Window<T>[];
  /** The only start that will do; or beside a window and a `resource`, the seat to try first. */
  start?: When<T>;
  end?: When<T>;
  /** It is never moved automatically. */
  pinned?: boolean;
  prefer?: Prefer | "none";
  /** How many others may move for it. */
  maxMoves?: number | "none";
  note?: string;
  /** It lapses after so long, unless it is confirmed. */
  hold?: Length<T>;
  holdUntil?: When<T>;
}

export interface BookFields<T extends Time = Time> extends TermFields<T> {
  /** Joins the waiting list if there is no room. */
  wait?: boolean;
  /** With `start`: records something that has begun or is over. */
  past?: boolean;
  /** Enters it as a fact, whatever the clock, the opening hours and the closures say. */
  asIs?: boolean;
  /** Books a series, by a rule such as `"FREQ=WEEKLY;COUNT=10"`. */
  repeat?: string;
  /** How many occurrences may be left out. */
  maySkip?: number;
  /** What all occurrences have in common. */
  same?: "resource" | "time" | readonly ("resource" | "time")[];
  /** Counts this one appointment among the occurrences of a series. */
  series?: string;
  /** The further resources to take with the seat that `resource` and `start` name. */
  seatAlso?: Names;
}

export interface RescheduleFields<T extends Time = Time> extends TermFields<T> {
  /** It is `stale` unless the appointment is still at this revision. */
  revision?: number;
}

export interface CancelFields<T extends Time = Time> extends RequestFields {
  /** It is `stale` unless the appointment is still at this revision. */
  revision?: number;
  /** Of a series, leaves the occurrences before this. */
  from?: When<T>;
}

export interface OpenFields<T extends Time = Time> extends ResourceFields, RequestFields {
  window: Window<T>;
}

export interface CloseFields<T extends Time = Time> extends OpenFields<T> {
  /** Closures with different names overlap independently. */
  name?: string;
}

/** With a `name` it lifts only that closure, and needs no window. */
export type ReopenFields<T extends Time = Time> = Partial<CloseFields<T>>;

export interface BusyFields<T extends Time = Time> extends OpenFields<T> {
  name: string;
  /** What is closed under that name in `window` from now on. */
  windows?: readonly Window<T>[];
}

export interface TimeFields<T extends Time = Time> extends RequestFields {
  to: When<T>;
}

export interface HoursFields extends ResourceFields, RequestFields {
  /** Such as `"Mo-Fr 09:00-17:00"`; null takes them away. */
  hours: string | null;
}

export interface HolidayFields extends RequestFields {
  /** Days such as `"2031-12-25"`. */
  dates?: readonly string[];
  /** A code such as `"DE"`. */
  country?: string;
}

export interface CapacityFields extends ResourceFields, RequestFields {
  capacity: number;
}

export interface GroupFields extends RequestFields {
  group: string;
  /** Its members; null dissolves it. */
  resources: Names | null;
}

/** The settings that can be changed later. */
export interface Rules<T extends Time = Time> {
  prefer?: Prefer;
  choose?: Choose;
  /** Nobody is moved out of or into so much of the near future. */
  notice?: Length<T>;
  /** How near a new start may be. */
  lead?: Length<T>;
  /** How far a new start may be; null for no limit. */
  horizon?: Length<T> | null;
  /** How many others may move for one booking; null for no limit. */
  maxMoves?: number | null;
  /** How many receipts and retry keys are kept. */
  retention?: number;
}

/** In the JSON form, null counts as absent, `"none"` clears a field, and a window may be its ends. */
type JsonForm<Fields, T extends Time> = {
  [Name in keyof Fields as Exclude<Name, "window">]: null extends Fields[Name]
    ? NonNullable<Fields[Name]> | "none"
    : Fields[Name];
} & ("window" extends keyof Fields
  ? { window?: readonly [When<T>, When<T>]; from?: When<T>; to?: When<T> }
  : unknown);

/** A request in its JSON form, for `submit`, `batch` and `transaction`. */
export type Request<T extends Time = Time> =
  | ({ op: "book"; id: string } & JsonForm<BookFields<T>, T>)
  | ({ op: "reschedule"; id: string } & JsonForm<RescheduleFields<T>, T>)
  | ({ op: "cancel"; id: string } & CancelFields<T>)
  | ({ op: "confirm" | "pin" | "unpin"; id: string } & RequestFields)
  | ({ op: "close" | "reopen" } & JsonForm<CloseFields<T>, T>)
  | ({ op: "open" } & JsonForm<OpenFields<T>, T>)
  | ({ op: "busy" } & JsonForm<BusyFields<T>, T>)
  | ({ op: "advance" | "purge" } & TimeFields<T>)
  | ({ op: "rewind" } & Partial<TimeFields<T>>)
  | ({ op: "add-resource" | "retire-resource" } & ResourceFields & RequestFields)
  | ({ op: "set-hours" } & JsonForm<HoursFields, T>)
  | ({ op: "set-holidays" } & HolidayFields)
  | ({ op: "set-capacity" } & CapacityFields)
  | ({ op: "set-group" } & JsonForm<GroupFields, T>)
  | ({ op: "adjust" } & JsonForm<Rules<T>, T> & RequestFields);
