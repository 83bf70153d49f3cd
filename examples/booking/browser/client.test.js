// The clients' pages.

import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import {
  bookOnline,
  button,
  clickTwice,
  DAY,
  DESKTOP,
  inspect,
  link,
  PHONE,
  scenarios,
  sees,
  tabTo,
  WATSON,
} from "./harness.js";

const test = scenarios();

test("on a phone, a client books, saves, changes and cancels", async (open) => {
  const page = await open("/", PHONE);
  await link(page, "Check-up").tap();
  await link(page, "Dr Jekyll").tap();
  await inspect(page, "phone-times");
  await link(page, "Next week").tap();
  await link(page, "Next week").tap();
  await link(page, "Tue").tap();
  await button(page, "10:00").tap();
  await sees(page, /[45]:\d\d left/);
  await inspect(page, "phone-hold");

  await page.getByLabel("Name").fill("Zoë Brontë");
  await page.getByLabel("Phone").fill("none");
  await page.getByLabel("I could come at any time that morning").check();
  await button(page, "Confirm appointment").tap();
  await sees(page, "Please give a phone number");
  await page.getByLabel("Phone").fill("555-0199");
  await button(page, "Confirm appointment").tap();
  await sees(page, "You are booked in, Zoë Brontë");
  await sees(page, "any time from 09:00 to 12:00");
  await inspect(page, "phone-booked");
  assert.match(page.url(), /\/appointments\/[0-9a-f]{32}$/);

  const [download] = await Promise.all([
    page.waitForEvent("download"),
    link(page, "Add to calendar").tap(),
  ]);
  assert.match(
    await readFile(await download.path(), "utf8"),
    /^SUMMARY:Check-up at Storybook Clinic\r$/m,
  );

  const later = await open(page.url(), PHONE);
  await link(later, "Change time").tap();
  await button(later, "14:15").tap();
  await inspect(later, "phone-move");
  await button(later, "Confirm new time").tap();
  await sees(later, "You are booked in");
  await sees(page, "14:15–15:00");

  await link(later, "Cancel appointment").tap();
  await button(later, "Yes, cancel it").tap();
  await sees(later, "Your appointment is cancelled");
  await sees(page, "No appointment here");
});

test("by keyboard, while others book, neither the focus nor typing is lost", async (open) => {
  const [page, other] = [await open(WATSON), await open(WATSON)];
  await tabTo(button(page, "09:30"), "Shift");
  await bookOnline(other, "11:00", "Bob");
  await page.getByRole("button", { name: "11:00", disabled: true }).waitFor();
  await inspect(page, "desktop-times");
  await page.keyboard.press("Enter");
  await sees(page, "09:30–10:00");

  await tabTo(page.getByLabel("Name"), "A");
  await link(other, "Cancel appointment").click();
  await Promise.all([page.waitForResponse(page.url()), button(other, "Yes, cancel it").click()]);
  await sees(other, "Your appointment is cancelled");
  await page.keyboard.type("nn");
  await page.keyboard.press("Tab");
  await page.keyboard.type("555-0199\n");
  await sees(page, "You are booked in, Ann");
  await inspect(page, "desktop-booked");
});

test("a double click holds and books once", async (open) => {
  const page = await open(`/?day=${DAY}`);
  await clickTwice(button(page, "10:00"));
  await page.getByLabel("Name").fill("Ann");
  await page.getByLabel("Phone").fill("555-0199");
  await clickTwice(button(page, "Confirm appointment"));
  await sees(page, "You are booked in, Ann");
  const desk = await open(`/desk?show=${DAY}`);
  assert.deepEqual(await desk.locator("a.block bdi").allTextContents(), ["Ann"]);
});

test(
  "a hold that runs out says so, and its time comes back",
  async (open) => {
    const page = await open(WATSON);
    const held = page.waitForResponse((answer) => answer.url().includes("/holds/") && answer.ok());
    await Promise.all([held, button(page, "10:00").click()]);
    await sees(page, "Your hold has run out");
    await page.goto(WATSON);
    assert(await button(page, "10:00").isEnabled());
  },
  { BOOKING_HOLD: "3s" },
);

test("without scripts one can book, and is told if the time has gone", async (open) => {
  const device = { ...DESKTOP, javaScriptEnabled: false };
  const [page, other] = [await open(WATSON, device), await open(WATSON, device)];
  await bookOnline(other, "10:00", "Bob");
  await button(page, "10:00").click();
  await sees(page, "that time is no longer free");
  await bookOnline(page, "10:30", "Ann");
});

test("after Back, a client can pick another time", async (open) => {
  const page = await open(WATSON);
  await button(page, "10:00").click();
  await sees(page, "Nearly there");
  await page.goBack();
  await bookOnline(page, "11:00", "Ann");
});
