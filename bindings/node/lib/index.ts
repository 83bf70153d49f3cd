// The package. It is one CommonJS module that `import` loads too, so a program that does both still
// has one `Refused` for `instanceof`.

import { fields, named, place } from "./arguments.js";
import { Database } from "./database.js";
import { filterCheck } from "./filters.js";
import { native, type OpeningKind } from "./native.js";
import type {
  CalendarSettings,
  CreateOptions,
  FilterOptions,
  OpenOptions,
  SlotSettings,
} from "./options.js";
import { fault, one } from "./replies.js";
import type { Location } from "./requests.js";
import type { SalvageReport, Time } from "./results.js";

export { type ErrorCode, type Obstacle, type Reason, Refused, ReslotError } from "./errors.js";
export { fromMilliseconds, toMilliseconds } from "./lengths.js";
export type * from "./options.js";
export type * from "./receipts.js";
export type * from "./requests.js";
export type * from "./results.js";
export { View } from "./view.js";
export { Database };

async function connect<T extends Time>(
  how: OpeningKind,
  location: unknown,
  options: unknown,
): Promise<Database<T>> {
  const { strictFilters, ...others } = fields(options);
  const checkFilters = filterCheck(strictFilters);
  const given = JSON.stringify(named(others));
  const opened = await native.open(how, place("location", location), given);
  if ("status" in opened) {
    throw fault(opened);
  }
  return new Database(opened, checkFilters);
}

/** Opens a database. Say `open<Date>` if it has a `zone`, and otherwise `open<number>`. */
export function open<T extends Time = Time>(
  location: Location,
  options?: OpenOptions,
): Promise<Database<T>> {
  return connect("open", location, options);
}

/** Creates a database in a directory that is missing or empty, or on PostgreSQL. */
export function create(
  location: Location,
  settings: CalendarSettings & CreateOptions,
): Promise<Database<Date>>;
export function create(
  location: Location,
  settings: SlotSettings & CreateOptions,
): Promise<Database<number>>;
export function create(location: Location, settings: unknown): Promise<unknown> {
  return connect("create", location, settings);
}

/** Opens a database, or creates it if there is none. Several workers may try at once. */
export function openOrCreate(
  location: Location,
  settings: CalendarSettings & CreateOptions,
): Promise<Database<Date>>;
export function openOrCreate(
  location: Location,
  settings: SlotSettings & CreateOptions,
): Promise<Database<number>>;
export function openOrCreate(location: Location, settings: unknown): Promise<unknown> {
  return connect("openOrCreate", location, settings);
}

/** A database that is gone when it is closed. */
export function inMemory(settings: CalendarSettings & FilterOptions): Promise<Database<Date>>;
export function inMemory(settings: SlotSettings & FilterOptions): Promise<Database<number>>;
export function inMemory(settings: unknown): Promise<unknown> {
  return connect("inMemory", "", settings);
}

/** Copies what is provably good in a damaged directory to a new database. */
export async function salvage(damaged: Location, destination: Location): Promise<SalvageReport> {
  return one(native.salvage(place("damaged", damaged), place("destination", destination)));
}
