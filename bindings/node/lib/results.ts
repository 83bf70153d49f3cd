// What calls give back: reslot's JSON, in camelCase and with Dates. An optional key is left out
// while it is empty or at its default.

import type { Choose, Clock, Policy, Prefer, Request, Trim } from "./requests.js";

/** A Date in a database that has a `zone`, and otherwise the number of a slot. */
export type Time = Date | number;

/**
 * Text such as `"1h30m"` in a database that has a `zone`, and otherwise a number of slots.
 * `toMilliseconds` and `fromMilliseconds` convert the text.
 */
export type Length<T extends Time = Time> = T extends Date ? string : number;

/** The kind of a request. */
export type Op = Request["op"];

export interface Stretch<T extends Time = Time> {
  from: T;
  to: T;
}

/** Where an appointment takes place. */
export interface Seat<T extends Time = Time> {
  resource: string;
  start: T;
  /** Its further resources, one from each of its lists. It holds all of them. */
  also?: string[];
}

export interface Move<T extends Time = Time> {
  id: string;
  from: Seat<T>;
  to: Seat<T>;
  revision: number;
}

export interface Placement<Placed> {
  id: string;
  placed: Placed;
  revision: number;
}

/** A committed request, and everything that it changed. `ReceiptOf` says more for each `op`. */
export interface Receipt<T extends Time = Time> {
  status: "ok";
  /** The request's number in the feed. */
  seq: number;
  op: Op;
  /** The appointment or the series that it names. */
  id?: string;
  /** Where that appointment is now, or null if it waits. */
  placed?: Seat<T> | null;
  revision?: number;
  via?: "chain" | "reservations";
  /** The others whose time or resources changed. */
  moves: Move<T>[];
  /** Those who lost a seat, and now wait. */
  unplaced?: string[];
  /** Those who were waiting, and got a seat. */
  promoted?: Placement<Seat<T>>[];
  /** Those who have begun, and stay although their seat was closed. */
  staying?: string[];
  /** The occurrences of a series that was booked or confirmed. */
  occurrences?: Placement<Seat<T> | null>[];
  /** The occurrences that were left out. */
  skipped?: string[];
  /** The occurrences that were cancelled. */
  cancelled?: string[];
  /** The holds that lapsed. */
  expired?: string[];
  /** How many old appointments a purge forgot. */
  purged?: number;
  /** That a `reopen` found nothing closed, which `message` then says. */
  nothingClosed?: true;
  message?: string;
  dryRun?: true;
  /** In a preview: the token to `expect`. */
  outcome?: string;
  /** In the feed, if `requests` was asked for: the request itself. */
  request?: Request<T>;
}

/** The receipt of a request that can take seats away. */
export type ClosingReceipt<T extends Time = Time> = Receipt<T> & { unplaced: string[] };

/** The receipt of a request that opens time up. */
export type OpeningReceipt<T extends Time = Time> = Receipt<T> &
  Required<Pick<Receipt<T>, "promoted">>;

/** What an appointment asks for, wherever it is. */
export interface Terms<T extends Time = Time> {
  id: string;
  /** How often it has changed. */
  revision: number;
  pinned: boolean;
  length: Length<T>;
  windows: [from: T, to: T][];
  /** The resources of which any one may serve it, unless all may. */
  resources?: string[];
  prefer?: Prefer;
  maxMoves?: number;
  note?: string;
  /** The lists from which it takes its further resources. */
  alsoFrom?: (string[] | "*")[];
  clients?: string[];
  places?: number;
  before?: Length<T>;
  after?: Length<T>;
  step?: Length<T>;
  offset?: Length<T>;
  /** When it lapses, if it is held. */
  holdUntil?: T;
  series?: string;
  urgent?: true;
}

export interface Seated<T extends Time = Time> extends Terms<T>, Seat<T> {
  waiting: false;
  end: T;
}

export interface Waiting<T extends Time = Time> extends Terms<T> {
  waiting: true;
  resource: null;
  start: null;
  end: null;
  /** The seat that a closure took from it. */
  lostSeat?: Seat<T>;
}

export type Appointment<T extends Time = Time> = Seated<T> | Waiting<T>;

/** A start that could be booked. */
export interface Opening<T extends Time = Time> extends Seat<T> {
  /** How many others would move. */
  moves: number;
}

export interface Closure<T extends Time = Time> extends Stretch<T> {
  resources: string[];
  name?: string;
}

export interface Group {
  name: string;
  resources: string[];
}

export interface Settings<T extends Time = Time> {
  resources: string[];
  retention: number;
  policy: Policy;
  trim: Trim | null;
  prefer: Prefer;
  choose: Choose;
  notice: Length<T>;
  lead: Length<T>;
  horizon: Length<T> | null;
  maxMoves: number | null;
  /** The capacities other than 1. */
  capacities: Record<string, number>;
  groups: Record<string, string[]>;
  zone?: string;
  slot?: string;
  clock?: Clock;
  hours?: string | null;
  /** How many days are holidays. */
  holidays?: number | null;
  ownHours?: Record<string, string>;
}

/** `in-force` if the paper's bound on moves holds, and otherwise why it does not. */
export type Guarantee =
  | "in-force"
  | "other-policy"
  | "constraints"
  | "closures"
  | "clock"
  | "too-tight"
  | "off-plan"
  | "unproven";

export interface Stats<T extends Time = Time> extends Settings<T> {
  appointments: number;
  seated: number;
  waiting: number;
  pinned: number;
  held: number;
  offPlan: number | null;
  now: T | null;
  seq: number;
  /** The number of the last receipt that is gone. */
  expired: number;
  /** The seats for each one needed, where there are fewest. */
  slack: number | null;
  tightest: (Stretch<T> & { seats: number; needed: number }) | null;
  guarantee: Guarantee;
}

export interface CheckReport {
  status: "ok";
  seq: number;
  appointments: number;
  /** What is probably not as meant in the opening hours. */
  notes?: string[];
}

export interface SalvageReport {
  status: "ok";
  /** Where the copy is. */
  database: string;
  /** The last request that it includes. */
  seq: number;
  /** The highest number of which there was any trace. */
  lastSeen: number;
  damage: string[];
}
