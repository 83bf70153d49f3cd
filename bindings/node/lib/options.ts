// What opening a database, its queries and its feed take.

import type { Clock, Needs, Period, Policy, Rules, Trim } from "./requests.js";
import type { Time } from "./results.js";

export interface FilterOptions {
  /**
   * What to do with a filter that is undefined or null, as in `list({ client: undefined })` or
   * `closeResources({ resources: undefined, window })`. With true, the call rejects as
   * `bad-argument`. With false, the filter counts as left out, so the call is about everyone. By
   * default it counts as left out too, but the process emits a warning.
   */
  strictFilters?: boolean;
}

/** How one handle works. None of it is stored. */
export interface OpenOptions extends FilterOptions {
  readOnly?: boolean;
  /** Lets other processes write to the directory too. On by default. */
  shared?: boolean;
  /** For how many milliseconds a request waits for its turn before it fails as `locked`: 5,000. */
  turnTimeout?: number;
  /** Lets queries skip catching up with what others have committed. */
  staleReads?: boolean;
  /** Begins a snapshot after every so many requests. */
  snapshotEvery?: number;
}

export interface CreateOptions extends OpenOptions {
  /** Only the owner may read the directory. */
  private?: boolean;
  /** Makes `openOrCreate` fail if the database has another zone, slot, clock, policy or trim. */
  strictSettings?: boolean;
}

/** The settings of any new database. */
export interface BaseSettings<T extends Time> extends Rules<T> {
  /** Their names, or how many there are. */
  resources: readonly string[] | number;
  policy?: Policy;
  trim?: Trim;
}

/** A database whose times are the numbers of slots. */
export interface SlotSettings extends BaseSettings<number> {
  zone?: undefined;
}

/** A database whose times are Dates. */
export interface CalendarSettings extends BaseSettings<Date> {
  /** Such as `"Europe/Berlin"`. */
  zone: string;
  /** Such as `"15m"`, or `"1d"` for nights. */
  slot: string;
  /** Such as `"Mo-Fr 09:00-17:00"`. By default it is always open. */
  hours?: string;
  clock?: Clock;
}

export interface WaitingOptions {
  /** Only this client's. Left out, it is everyone's; for undefined, see `strictFilters`. */
  client?: string;
  /** Only the occurrences of this series. */
  series?: string;
}

export interface ListOptions<T extends Time = Time> extends WaitingOptions {
  /** Only those that overlap this. */
  window?: Period<T>;
  /** Only this resource's. Left out, it is everyone's; for undefined, see `strictFilters`. */
  resource?: string;
}

export interface FreeOptions<T extends Time = Time> extends Needs<T> {
  window?: Period<T>;
  /** Looks for where this appointment could be rescheduled to. */
  id?: string;
  /** Also the starts that would move up to so many others. */
  maxMoves?: number;
  /** By default 100,000, or 20 if the window has no end. */
  limit?: number;
}

export interface ExportOptions<T extends Time = Time> {
  format?: "csv" | "ics" | "html";
  window?: Period<T>;
  resource?: string;
  client?: string;
  id?: string;
  /** The heading of a page. */
  title?: string;
}

export interface FollowOptions {
  /** The `seq` of the last receipt that was handled. By default it begins with the oldest kept. */
  after?: number;
  /** Gives each receipt its `request`. */
  requests?: boolean;
  /** Ends a wait, by throwing the signal's reason. */
  signal?: AbortSignal;
}

export interface ChangesOptions extends FollowOptions {
  limit?: number;
  /** For how many milliseconds to wait if there are none yet. By default it does not wait. */
  timeout?: number;
}
