// The declarations that were released as a573aa9. `tsc` checks this file; nothing runs it.
// Types may gain keys and unions may gain members, but nothing may be lost or changed.
// Never edit this file to make it pass.

import type * as now from "reslot";
import { create, inMemory, open, openOrCreate, Refused, ReslotError, salvage } from "reslot";

type Has<Keys extends string, Value> = { [Key in Keys]: Value };
type May<Keys extends string, Value> = { [Key in Keys]?: Value };

/** The words of some text, as a union. */
type Words<Text> = Text extends `${infer First} ${infer Rest}` ? First | Words<Rest> : Text;

/** Compiles only if every `Narrow` is a `Wide`. */
type Within<Narrow extends Wide, Wide> = Narrow;

/** The released keys that `Present` lacks. An optional key could be lost without a type error. */
type Lost<Present, Released> = Exclude<keyof Released, keyof Present>;

/** An argument must take every value that it took. */
type Takes<Present, Released> = [Released, Lost<Present, Released>] extends [Present, never]
  ? true
  : false;

/** A result must have no value that it could not have. */
type Gives<Present, Released> = [Present, Lost<Present, Released>] extends [Released, never]
  ? true
  : false;

type All<Checks extends true[]> = Checks;

// The unions.

type Prefer = Words<"earliest latest spread">;
type Op =
  | Words<"book reschedule cancel confirm pin unpin close reopen open busy advance rewind purge">
  | Words<"add-resource retire-resource set-hours set-holidays set-capacity set-group adjust">;
type Reason =
  | Words<"full too-many-moves gave-up duplicate-id unknown-id stale key-reused past begun">
  | Words<"window-too-short unknown-resource duplicate-resource invalid over-limit client-busy">
  | Words<"too-soon too-far">;
type ErrorCode =
  | Words<"not-found already-exists locked damaged newer-format io outcome-unknown halted">
  | Words<"read-only closed expired invalid unsupported bad-argument internal">;
type Guarantee =
  Words<"in-force other-policy constraints closures clock too-tight off-plan unproven">;
type Names = string | readonly string[];

export type Unions = [
  Within<Prefer, now.Prefer>,
  Within<Words<"first least-busy">, now.Choose>,
  Within<Words<"system manual">, now.Clock>,
  Within<Words<"fewest-moves reservations">, now.Policy>,
  Within<Words<"off amortized deamortized">, now.Trim>,
  Within<Op, now.Op>,
  Within<Reason, now.Reason>,
  Within<ErrorCode, now.ErrorCode>,
  Within<Guarantee, now.Guarantee>,
  Within<Names, now.Names>,
  Within<string | URL, now.Location>,
  Within<Date | number, now.Time>,
  Within<now.Time, Date | number>,
];

// The arguments. `T` is Date in a database with a zone, and number in one without.

type When<T> = T extends Date ? Date | string : number;
type Length<T> = T extends Date ? string : number;
type Window<T> = readonly [When<T>, When<T>] | (T extends Date ? string : never);
type Period<T> = readonly [When<T> | null, When<T> | null] | Window<T>;
type Same = "resource" | "time";
type Sending = May<"key" | "expect", string>;
type Who = { resources?: Names; resource?: string };
type Needs<T> = Who &
  May<Words<"length before after step offset">, Length<T>> & {
    also?: string | readonly Names[];
  } & {
    clients?: Names;
    places?: number;
    urgent?: boolean;
  };
type Terms<T> = Needs<T> &
  Sending &
  May<Words<"start end holdUntil">, When<T>> & {
    window?: Window<T>;
    windows?: readonly Window<T>[];
    pinned?: boolean;
    prefer?: Prefer | "none";
    maxMoves?: number | "none";
    note?: string;
    hold?: Length<T>;
  };
type Book<T> = Terms<T> &
  May<"wait" | "past", boolean> &
  May<"repeat" | "series", string> & {
    maySkip?: number;
    same?: Same | readonly Same[];
    seatAlso?: Names;
  };
type Open<T> = Who & Sending & { window: Window<T> };
type Close<T> = Open<T> & { name?: string };
type Busy<T> = Open<T> & { name: string; windows?: readonly Window<T>[] };
type Rules<T> = May<"notice" | "lead", Length<T>> & {
  prefer?: Prefer;
  choose?: now.Choose;
  horizon?: Length<T> | null;
  maxMoves?: number | null;
  retention?: number;
};
type Opening = May<Words<"readOnly shared staleReads">, boolean> &
  May<"turnTimeout" | "snapshotEvery", number>;
type Setup<T> = Rules<T> & {
  resources: readonly string[] | number;
  policy?: now.Policy;
  trim?: now.Trim;
};
type Calendar = Setup<Date> & { zone: string; slot: string; hours?: string; clock?: now.Clock };
type Listing<T> = May<Words<"client series resource">, string> & { window?: Period<T> };
type Search<T> = Needs<T> & May<"maxMoves" | "limit", number> & { window?: Period<T>; id?: string };
type Export<T> = May<Words<"resource client id title">, string> & {
  format?: Words<"csv ics html">;
  window?: Period<T>;
};
type Follow = { after?: number; requests?: boolean; signal?: AbortSignal };

type Arguments<T extends now.Time> = [
  [When<T>, Window<T>, Period<T>] extends [now.When<T>, now.Window<T>, now.Period<T>]
    ? true
    : false,
  Takes<now.RequestFields, Sending>,
  Takes<now.DryRun, { dryRun?: boolean }>,
  Takes<now.ResourceFields, Who>,
  Takes<now.Needs<T>, Needs<T>>,
  Takes<now.TermFields<T>, Terms<T>>,
  Takes<now.BookFields<T>, Book<T>>,
  Takes<now.RescheduleFields<T>, Terms<T> & { revision?: number }>,
  Takes<now.CancelFields<T>, Sending & { from?: When<T> }>,
  Takes<now.OpenFields<T>, Open<T>>,
  Takes<now.CloseFields<T>, Close<T>>,
  Takes<now.ReopenFields<T>, Partial<Close<T>>>,
  Takes<now.BusyFields<T>, Busy<T>>,
  Takes<now.TimeFields<T>, Sending & { to: When<T> }>,
  Takes<now.HoursFields, Who & Sending & { hours: string | null }>,
  Takes<now.HolidayFields, Sending & { dates?: readonly string[]; country?: string }>,
  Takes<now.CapacityFields, Who & Sending & { capacity: number }>,
  Takes<now.GroupFields, Sending & { group: string; resources: Names | null }>,
  Takes<now.Rules<T>, Rules<T>>,
  Takes<now.OpenOptions, Opening>,
  Takes<now.CreateOptions, Opening & { private?: boolean }>,
  Takes<now.BaseSettings<T>, Setup<T>>,
  Takes<now.SlotSettings, Setup<number> & { zone?: undefined }>,
  Takes<now.CalendarSettings, Calendar>,
  Takes<now.WaitingOptions, May<"client" | "series", string>>,
  Takes<now.ListOptions<T>, Listing<T>>,
  Takes<now.FreeOptions<T>, Search<T>>,
  Takes<now.ExportOptions<T>, Export<T>>,
  Takes<now.FollowOptions, Follow>,
  Takes<now.ChangesOptions, Follow & May<"limit" | "timeout", number>>,
];

// The results.

type Stretch<T> = Has<"from" | "to", T>;
type Seat<T> = { resource: string; start: T; also?: string[] };
type Move<T> = Has<"from" | "to", Seat<T>> & { id: string; revision: number };
type Placement<Placed> = { id: string; placed: Placed; revision: number };
type Receipt<T extends now.Time> = May<
  Words<"unplaced staying skipped cancelled expired">,
  string[]
> &
  May<Words<"id message outcome">, string> &
  May<"revision" | "purged", number> &
  May<"nothingClosed" | "dryRun", true> & {
    status: "ok";
    seq: number;
    op: now.Op;
    placed?: Seat<T> | null;
    via?: "chain" | "reservations";
    moves: Move<T>[];
    promoted?: Placement<Seat<T>>[];
    occurrences?: Placement<Seat<T> | null>[];
    request?: now.Request<T>;
  };
type Refusal<T> = Error &
  May<"id" | "occurrence", string> &
  May<Words<"needed revision index">, number> &
  May<"resources" | "clients", string[]> &
  May<"closed" | "dryRun", true> & {
    status: "refused";
    reason: now.Reason;
    op: now.Op;
    alternatives: Seat<T>[];
    stretch?: Stretch<T>;
    toJSON(): object;
  };
type Booked<T> = May<Words<"before after step offset">, Length<T>> &
  May<"resources" | "clients", string[]> &
  May<"maxMoves" | "places", number> &
  May<"note" | "series", string> & {
    id: string;
    revision: number;
    pinned: boolean;
    length: Length<T>;
    windows: [T, T][];
    prefer?: now.Prefer;
    alsoFrom?: (string[] | "*")[];
    holdUntil?: T;
    urgent?: true;
  };
type Seated<T> = Booked<T> & Seat<T> & { waiting: false; end: T };
type Waiting<T> = Booked<T> &
  Has<Words<"resource start end">, null> & { waiting: true; lostSeat?: Seat<T> };
type Settings<T> = Has<"notice" | "lead", Length<T>> &
  May<"zone" | "slot", string> & {
    resources: string[];
    retention: number;
    policy: now.Policy;
    trim: now.Trim | null;
    prefer: now.Prefer;
    choose: now.Choose;
    horizon: Length<T> | null;
    maxMoves: number | null;
    capacities: Record<string, number>;
    groups: Record<string, string[]>;
    clock?: now.Clock;
    hours?: string | null;
    holidays?: number | null;
    ownHours?: Record<string, string>;
  };
type Stats<T> = Settings<T> &
  Has<Words<"appointments seated waiting pinned held seq expired">, number> &
  Has<"offPlan" | "slack", number | null> &
  Has<"tightest", (Stretch<T> & Has<"seats" | "needed", number>) | null> & {
    now: T | null;
    guarantee: now.Guarantee;
  };
type Report = { status: "ok"; seq: number };

type Results<T extends now.Time> = [
  Gives<now.Length<T>, Length<T>>,
  Gives<now.Stretch<T>, Stretch<T>>,
  Gives<now.Seat<T>, Seat<T>>,
  Gives<now.Move<T>, Move<T>>,
  Gives<now.Placement<T>, Placement<T>>,
  Gives<now.Receipt<T>, Receipt<T>>,
  Gives<now.ClosingReceipt<T>, Receipt<T> & { unplaced: string[] }>,
  Gives<now.OpeningReceipt<T>, Receipt<T> & { promoted: Placement<Seat<T>>[] }>,
  Gives<now.Terms<T>, Booked<T>>,
  Gives<now.Seated<T>, Seated<T>>,
  Gives<now.Waiting<T>, Waiting<T>>,
  Gives<now.Appointment<T>, Seated<T> | Waiting<T>>,
  Gives<now.Opening<T>, Seat<T> & { moves: number }>,
  Gives<now.Closure<T>, Stretch<T> & { resources: string[]; name?: string }>,
  Gives<now.Group, { name: string; resources: string[] }>,
  Gives<now.Settings<T>, Settings<T>>,
  Gives<now.Stats<T>, Stats<T>>,
  Gives<now.CheckReport, Report & { appointments: number; notes?: string[] }>,
  Gives<now.SalvageReport, Report & { database: string; lastSeen: number; damage: string[] }>,
  Gives<Refused<T>, Refusal<T>>,
  Gives<ReslotError, Error & { code: now.ErrorCode; oldest?: number }>,
];

export type WithZone = All<[...Arguments<Date>, ...Results<Date>]>;
export type WithoutZone = All<[...Arguments<number>, ...Results<number>]>;

// The calls.

export async function opening(
  place: string | URL,
  zoned: Calendar,
  plain: Setup<number>,
  options: Opening,
): Promise<void> {
  for (const connect of [create, openOrCreate]) {
    (await connect(place, { ...zoned, ...options, private: true })) satisfies now.Database<Date>;
    (await connect(place, { ...plain, ...options })) satisfies now.Database<number>;
  }
  (await inMemory(zoned)) satisfies now.Database<Date>;
  (await inMemory(plain)) satisfies now.Database<number>;
  (await open<Date>(place, options)) satisfies now.Database<Date>;
  (await open(place)) satisfies now.Database;
  (await salvage(place, place)) satisfies now.SalvageReport;
  [new ReslotError("expired", "message", 7), Refused.prototype] satisfies Error[];
}

export function requests(
  db: now.Database<Date>,
  book: Book<Date>,
  close: Close<Date>,
  busy: Busy<Date>,
  rules: Rules<Date>,
): void {
  const more = { key: "key", expect: "outcome", dryRun: true };
  const { window } = close;
  [
    db.book("id", { ...book, ...more }),
    db.reschedule("id", { ...(book as Terms<Date>), revision: 1, ...more }),
    ...[db.cancel("id"), db.cancel("id", { from: new Date(), ...more })],
    ...[db.confirm("id"), db.confirm("id", more), db.pin("id"), db.pin("id", more)],
    ...[db.unpin("id"), db.unpin("id", more), db.adjust({ ...rules, ...more })],
    ...[db.addResource("ana"), db.addResource({ resource: "ana", ...more })],
    ...[db.advance(new Date()), db.advance({ to: "2031-03-04", ...more })],
    ...[db.rewind(), db.rewind(new Date(), more), db.rewind({ to: "2031-03-04" })],
  ] satisfies Promise<Receipt<Date>>[];
  [
    ...[db.closeResources(close), db.closeResources(["ana"], { window, name: "flu", ...more })],
    ...[db.busy({ ...busy, ics: "" }), db.busy("name", { window, ics: "", ...more })],
    ...[db.setHours(null), db.setHours("24/7", more), db.setHours({ hours: null, resource: "a" })],
    ...[db.setHolidays(["2031-12-25"]), db.setHolidays({ country: "DE", ...more })],
    ...[db.setCapacity("ana", { capacity: 2 }), db.setCapacity({ capacity: 2, ...more })],
    ...[db.setGroup("staff", { resources: null }), db.setGroup({ group: "g", resources: "a" })],
    ...[db.retireResource("ana"), db.retireResource({ resource: "ana", ...more })],
  ] satisfies Promise<now.ClosingReceipt<Date>>[];
  [
    ...[db.reopen(close), db.reopen("ana"), db.reopen("ana", { name: "flu", ...more })],
    ...[db.openResources({ window }), db.openResources("ana", { window, ...more })],
  ] satisfies Promise<now.OpeningReceipt<Date>>[];
  [db.purge(new Date()), db.purge({ to: "2031-03-04" })] satisfies Promise<{ purged: number }>[];
}

export function jsonForms(db: now.Database<number>, book: Omit<Book<number>, "window">): void {
  const all: now.Request<number>[] = [
    { op: "book", id: "id", ...book, window: [9, 12] },
    { op: "reschedule", id: "id", from: 9, to: 12, revision: 1 },
    { op: "cancel", id: "id", from: 9, key: "key", expect: "outcome" },
    { op: "confirm", id: "id" },
    { op: "pin", id: "id" },
    { op: "unpin", id: "id" },
    { op: "close", resources: ["ana"], from: 9, to: 12, name: "flu" },
    { op: "reopen", resource: "ana", window: [9, 12], name: "flu" },
    { op: "open", resources: "ana", window: [9, 12] },
    { op: "busy", name: "name", window: [9, 12], windows: [[9, 10]] },
    { op: "advance", to: 9 },
    { op: "purge", to: 9 },
    { op: "rewind" },
    { op: "add-resource", resource: "ana" },
    { op: "retire-resource", resources: ["ana"] },
    { op: "set-hours", hours: "none", resources: "ana" },
    { op: "set-holidays", dates: ["2031-12-25"], country: "DE" },
    { op: "set-capacity", capacity: 2, resources: "ana" },
    { op: "set-group", group: "staff", resources: "none" },
    { op: "adjust", horizon: "none", maxMoves: "none", retention: 9 },
  ];
  db.submit(all[0], { dryRun: true }) satisfies Promise<Receipt<number>>;
  db.preview(all[0]) satisfies Promise<Receipt<number> & { outcome: string }>;
  db.batch(new Set(all), { dryRun: true }) satisfies Promise<(Receipt<number> | Refused<number>)[]>;
  db.transaction(new Set(all), { dryRun: true }) satisfies Promise<Receipt<number>[]>;
}

export function queries(
  db: now.Database<Date>,
  window: Period<Date>,
  listing: Listing<Date>,
  search: Search<Date>,
  part: Export<Date>,
  follow: Follow,
): void {
  db satisfies AsyncDisposable &
    Has<"location" | "id", string> & { zone: string | null; closed: boolean };
  db.get("id") satisfies Promise<now.Appointment<Date> | null>;
  [db.list(), db.list(listing)] satisfies Promise<Seated<Date>[]>[];
  [db.waiting(), db.waiting({ client: "c", series: "s" })] satisfies Promise<Waiting<Date>[]>[];
  [db.free(), db.free(search)] satisfies Promise<now.Opening<Date>[]>[];
  [db.closures(), db.closures({ window })] satisfies Promise<now.Closure<Date>[]>[];
  db.openWindows("ana", { window }) satisfies Promise<Stretch<Date>[]>;
  db.groups() satisfies Promise<now.Group[]>;
  db.now() satisfies Promise<Date>;
  db.settings() satisfies Promise<Settings<Date>>;
  db.stats() satisfies Promise<Stats<Date>>;
  [db.plan(), db.plan({ allowances: true })] satisfies Promise<Record<string, unknown>[] | null>[];
  [db.export(), db.export(part)] satisfies Promise<string>[];
  [db.changes(), db.changes({ ...follow, limit: 1, timeout: 1 })] satisfies Promise<
    Receipt<Date>[]
  >[];
  [db.follow(), db.follow(follow)] satisfies AsyncGenerator<Receipt<Date>, void>[];
  [db.seq(), db.lastExpired(), db.snapshot(), db.compact()] satisfies Promise<number>[];
  [db.backup("copy"), db.backup(new URL("file:///copy"))] satisfies Promise<number>[];
  db.check() satisfies Promise<now.CheckReport>;
  db.close() satisfies Promise<void>;
}
