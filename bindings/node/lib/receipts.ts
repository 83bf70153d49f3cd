// What a receipt is known to have, given the request that it answers. Every type here is also a
// `Receipt`, so the keys that it does not name can still be read, as optional ones.

import type {
  ClosingReceipt,
  Op,
  OpeningReceipt,
  Placement,
  Receipt,
  Seat,
  Time,
} from "./results.js";

/** The receipt of a request about one appointment. `Placed` says whether it may be waiting. */
export type AppointmentReceipt<T extends Time = Time, Placed = Seat<T> | null> = Receipt<T> & {
  id: string;
  placed: Placed;
  revision: number;
};

/** The receipt of a request about a whole series. */
export type SeriesReceipt<T extends Time = Time, Placed = Seat<T> | null> = Receipt<T> & {
  id: string;
  occurrences: Placement<Placed>[];
};

/** One of the two receipts, which a test of `placed` or of `occurrences` tells apart. */
type Either<One, Series> = (One & { occurrences?: undefined }) | (Series & { placed?: undefined });

/** The receipt of `book`. Only with `wait` can a seat be null, and only with `repeat` is it a series. */
export type BookReceipt<
  T extends Time = Time,
  Wait extends boolean = boolean,
  Repeat extends string | undefined = string,
  Placed = true extends Wait ? Seat<T> | null : Seat<T>,
> = { op: "book" } & ([Repeat] extends [undefined]
  ? AppointmentReceipt<T, Placed>
  : Either<AppointmentReceipt<T, Placed>, SeriesReceipt<T, Placed> & { skipped: string[] }>);

/** The receipt of each kind of request. */
interface Receipts<T extends Time> {
  book: BookReceipt<T>;
  reschedule: AppointmentReceipt<T>;
  pin: AppointmentReceipt<T>;
  unpin: AppointmentReceipt<T>;
  confirm: Either<AppointmentReceipt<T>, SeriesReceipt<T>>;
  cancel: Receipt<T> & { id: string };
  close: ClosingReceipt<T>;
  busy: ClosingReceipt<T>;
  "retire-resource": ClosingReceipt<T>;
  "set-hours": ClosingReceipt<T>;
  "set-holidays": ClosingReceipt<T>;
  "set-capacity": ClosingReceipt<T>;
  "set-group": ClosingReceipt<T>;
  open: OpeningReceipt<T>;
  reopen: OpeningReceipt<T>;
  purge: Receipt<T> & { purged: number };
  "add-resource": Receipt<T>;
  advance: Receipt<T>;
  rewind: Receipt<T>;
  adjust: Receipt<T>;
}

/** What `dryRun: true` adds to a receipt. */
export type Previewed<Dry extends boolean = true> = [Dry] extends [true]
  ? { dryRun: true; outcome: string }
  : unknown;

/** The receipt of a request of this kind. If there are several kinds, testing `op` narrows it. */
export type ReceiptOf<Kind extends Op, T extends Time = Time, Dry extends boolean = boolean> = {
  [One in Kind]: { op: One } & Receipts<T>[One] & Previewed<Dry>;
}[Kind];
