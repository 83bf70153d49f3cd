// Compiled and never run: what the declarations must accept, and what they must refuse.

import { create, type Database, open, type Reason, Refused, ReslotError } from "reslot";

await using clinic = await create("clinic", { resources: ["ana"], zone: "UTC", slot: "15m" });
const shop = await create("shop", { resources: 2, shared: false, strictSettings: true });
const either: Database = await open("any");

const receipt = await clinic.book("a", { window: [new Date(), "2031-03-04"], length: "30m" });
receipt.placed?.start satisfies Date | undefined;
(await shop.list())[0].start satisfies number;
(await clinic.closeResources("ana", { window: "2031-03-04" })).unplaced satisfies string[];
await clinic.closeResources({ window: "2031-03-04", dryRun: true });
await clinic.busy("own", { window: "2031-03-04", ics: "", nights: true });
(await clinic.snapshotFailure()) satisfies ReslotError | null;
await clinic.rewind();
await clinic.setHours(null);
await either.book("a", { window: [9, 12], length: 2 });
await either.book("a", { start: new Date(), length: "1h" });
await shop.transaction([
  { op: "book", id: "a", from: 9, to: 12, maxMoves: 1 },
  { op: "adjust", horizon: "none" },
]);

const appointment = await clinic.get("a");
if (appointment?.waiting === false) {
  appointment.end satisfies Date;
}
for (const answer of await shop.batch([])) {
  (answer.status === "ok" ? answer.seq : answer.reason) satisfies number | Reason;
}
for await (const change of clinic.follow({ signal: AbortSignal.timeout(1) })) {
  change.moves[0].to.start satisfies Date;
}

// @ts-expect-error A database without a zone has no Dates.
await shop.book("a", { start: new Date() });
// @ts-expect-error A length in a calendar needs its unit.
await clinic.book("a", { start: new Date(), length: 30 });
// @ts-expect-error The field is `maxMoves`.
await shop.book("a", { window: [9, 12], max_moves: 1 });
// @ts-expect-error A closure needs a window.
await shop.closeResources("ana");
// @ts-expect-error There is no such request.
await shop.submit({ op: "dance" });
// @ts-expect-error A zone needs a slot.
await create("clinic", { resources: 1, zone: "UTC" });

export function isRoutine(error: unknown): boolean {
  if (error instanceof Refused) {
    // @ts-expect-error There is no such reason.
    return error.reason === "ful";
  }
  // @ts-expect-error There is no such code.
  return error instanceof ReslotError && error.code === "lokced";
}
