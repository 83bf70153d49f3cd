import assert from "node:assert/strict";
import { test } from "node:test";
import { fromMilliseconds, toMilliseconds } from "reslot";
import { at, clinic } from "./support.mjs";

test("a length goes in and comes out as milliseconds", async () => {
  const db = await clinic();
  await db.book("al", { start: at("09:00"), length: fromMilliseconds(5_400_000) });
  const { start, end, length } = await db.get("al");
  assert.deepEqual([length, toMilliseconds(length), end - start], ["1h30m", 5_400_000, 5_400_000]);
  assert.deepEqual(
    ["2d", "1:30", "PT45M"].map(toMilliseconds),
    [172_800_000, 5_400_000, 2_700_000],
  );
  for (const milliseconds of [0, 1, 90_061_001]) {
    assert.equal(toMilliseconds(fromMilliseconds(milliseconds)), milliseconds);
  }
});

test("what is no length is an error", () => {
  assert.throws(() => toMilliseconds(3), { code: "bad-argument", message: /`length`/ });
  for (const text of ["soon", "", "-5m", `${"9".repeat(30)}d`]) {
    assert.throws(() => toMilliseconds(text), { name: "ReslotError", code: "invalid" }, text);
  }
  for (const number of [-1, 0.5, Number.NaN, Infinity, "5"]) {
    assert.throws(() => fromMilliseconds(number), { code: "bad-argument" });
  }
});
