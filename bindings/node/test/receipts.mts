// Compiled and never run: how the type of a result follows from the call.

import type * as reslot from "reslot";
import { inMemory, Refused, toMilliseconds } from "reslot";

const db = await inMemory({ resources: 1, zone: "UTC", slot: "15m", strictFilters: true });
const window = "2031-03-04";
declare const maybe: boolean;

(await db.book("a", { window })).placed.start satisfies Date;
(await db.book("a", { window, wait: false })).revision satisfies number;
// @ts-expect-error It may be waiting.
(await db.book("a", { window, wait: maybe })).placed.start;
const series = await db.book("a", { window, repeat: "FREQ=DAILY;COUNT=2" });
// @ts-expect-error A series has its seats in `occurrences`.
series.placed.start;
if (series.occurrences) {
  series.occurrences[0].placed.start satisfies Date;
  series.skipped satisfies string[];
}
declare const anyFields: reslot.BookFields<Date>;
// @ts-expect-error Such fields may ask to wait, or for a series.
(await db.book("a", anyFields)).placed.start;
(await db.reschedule("a", { note: "" })).placed satisfies reslot.Seat<Date> | null;
(await db.cancel("a")).op satisfies "cancel";
(await db.submit({ op: "purge", to: window })).purged satisfies number;
// @ts-expect-error The field is `maxMoves`.
await db.submit({ op: "book", id: "a", max_moves: 1 });

(await db.book("a", { window, dryRun: true })).outcome satisfies string;
(await db.closeResources({ window, dryRun: true })).outcome satisfies string;
(await db.closeResources("ana", { window, dryRun: true })).outcome satisfies string;
(await db.rewind({ dryRun: true })).outcome satisfies string;
(await db.preview({ op: "close", from: window, to: window })).outcome satisfies string;
(await db.transaction([], { dryRun: true }))[0].outcome satisfies string;
// @ts-expect-error A commit has no outcome.
(await db.closeResources({ window })).outcome satisfies string;
// @ts-expect-error It may have been a commit.
(await db.cancel("a", { dryRun: maybe })).outcome satisfies string;

for await (const change of db.follow()) {
  if (change.op === "close") {
    change.unplaced satisfies string[];
  } else if (change.op === "book") {
    change.id satisfies string;
  }
}

try {
  await db.cancel("a");
} catch (error) {
  if (db.isRefused(error)) {
    error.alternatives[0].start satisfies Date;
    // @ts-expect-error It is a Date, and not `any`.
    error.alternatives[0].start satisfies number;
  }
}
for (const answer of await db.batch([])) {
  if (answer instanceof Refused) {
    // @ts-expect-error It is a Date, and not `any`.
    answer.alternatives[0].start satisfies number;
  }
}

using view = await db.read();
view.seq satisfies number;
view.now() satisfies Date;
toMilliseconds(view.list({ window })[0].length) satisfies number;

// Code that names the general types still compiles.

db satisfies reslot.Database;
view satisfies reslot.View;
export interface Audited extends reslot.Receipt<Date> {
  by: string;
}
export async function general<T extends reslot.Time>(
  any: reslot.Database<T>,
  request: reslot.Request<T>,
  fields: reslot.BookFields<T> & reslot.DryRun,
  closure: reslot.CloseFields<T>,
): Promise<reslot.Receipt<T>[]> {
  return [
    await any.submit(request),
    await any.preview(request),
    await any.book("a", fields),
    await any.cancel("a"),
    await any.closeResources(closure),
    ...(await any.transaction([request])),
    ...(await any.changes()),
  ];
}
declare const bookArguments: Parameters<typeof db.book>;
declare const submitArguments: Parameters<typeof db.submit>;
declare const booked: Awaited<ReturnType<typeof db.book>>;
[
  await db.book(...bookArguments),
  await db.submit(...submitArguments),
  booked,
] satisfies reslot.Receipt<Date>[];
await db.book("a", { window, wait: undefined, repeat: undefined, dryRun: undefined });
(await db.book("a", { window })).occurrences?.length;
(await db.pin("a")).occurrences?.length;
(await db.confirm("a")).placed?.start;
series.placed?.start;
await db.list({ client: undefined });
