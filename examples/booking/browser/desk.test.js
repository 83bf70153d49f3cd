// The desk's page.

import assert from "node:assert/strict";
import {
  bookOnline,
  button,
  clickTwice,
  DAY,
  DESKTOP,
  inspect,
  link,
  PHONE,
  previewAtDesk,
  scenarios,
  sees,
  tabTo,
  WATSON,
} from "./harness.js";

const test = scenarios();

test("the desk sees who would move, confirms once, and calls them", async (open) => {
  const desk = await open("/desk");
  await link(desk, "Rooms").click();
  await inspect(desk, "desktop-rooms");
  await desk.setViewportSize({ width: 1024, height: 768 });
  await inspect(desk, "tablet-rooms");
  await desk.setViewportSize(DESKTOP.viewport);
  await previewAtDesk(desk, "Ann", "12:00");
  await button(desk, "Confirm").click();
  await previewAtDesk(desk, "Bob", "09:30");
  await sees(desk, "One other appointment would change");
  await sees(desk.locator("a.block.moved"), "Ann");
  await inspect(desk, "desktop-preview");

  await clickTwice(button(desk, "Confirm"));
  await sees(desk.locator(".task"), "Booked");
  assert.deepEqual(await desk.locator("a.block bdi").allTextContents(), ["Bob", "Ann"]);
  await sees(desk.locator("#calls"), "09:30 · Dr Watson");
  await button(desk, "Mark as called").click();
  await sees(desk.locator("#calls"), /^0$/);

  await previewAtDesk(desk, "Cat", "09:30");
  await sees(desk, "That time is full");
  await inspect(desk, "desktop-refusal");
});

test("a preview that goes stale says so by itself, and cannot be confirmed", async (open) => {
  const [desk, client] = [await open("/desk"), await open(WATSON)];
  await previewAtDesk(desk, "Ann", "12:00");
  await sees(desk.locator("#proposal"), "09:00 · Dr Watson");
  await button(client, "09:00").click();
  await sees(desk, "This preview is out of date");
  await sees(desk.locator("#week"), "Held online");
  assert.equal(await button(desk, "Confirm").count(), 0);
  await inspect(desk, "desktop-stale");

  await link(desk, "Preview again").click();
  await button(desk, "Confirm").click();
  await sees(desk.locator(".task"), "Booked");
  await sees(desk.locator(".task"), "09:30 · Dr Watson");
});

test("by keyboard, the desk finds a client and reschedules them", async (open) => {
  const client = await open(WATSON);
  await bookOnline(client, "10:00", "Estella Havisham");
  const desk = await open("/desk");
  await tabTo(desk.getByRole("searchbox"), "h");
  await desk.keyboard.type("avis\n");
  await tabTo(link(desk.locator("#results"), "Estella Havisham"));
  await tabTo(desk.locator("[name=doctor]"), "ArrowUp");
  await inspect(desk, "desktop-appointment");
  await tabTo(button(desk, "Reschedule"));
  await tabTo(button(desk, "Confirm"));
  await sees(desk, "Rescheduled");
  await sees(client, "with Dr Jekyll");
});

test("on a phone, the desk closes for a sick day, and the client finds another time", async (open) => {
  const client = await open(WATSON, PHONE);
  await bookOnline(client, "10:00", "Ann");
  const desk = await open("/desk", PHONE);
  await link(desk, "Sick day").tap();
  await desk.locator("[name=doctor]").selectOption("Dr Watson");
  await desk.getByLabel("Day", { exact: true }).fill(DAY);
  await button(desk, "See who would move").tap();
  await sees(desk.locator("#proposal"), "Waiting list");
  await button(desk, "Confirm").tap();
  await sees(desk.locator("#waiting"), "Ann");
  await inspect(desk, "phone-sick-day");

  await sees(client, "Dr Watson cannot see you");
  await inspect(client, "phone-waiting");
  await link(client, "Change time").tap();
  await button(client, "10:00").tap();
  await button(client, "Confirm new time").tap();
  await sees(desk.locator("#waiting"), /^0$/);

  await link(desk, "Reopen").tap();
  await button(desk, "Confirm").tap();
  await sees(desk, "Reopened");
});

test("a name stays text when it arrives live, in the dark theme too", async (open) => {
  const name = `<img src=x onerror=alert(1)>"'&amp;${"W".repeat(20)}`;
  const desk = await open(`/desk?show=${DAY}`, { ...DESKTOP, colorScheme: "dark" });
  const client = await open(WATSON, { ...PHONE, colorScheme: "dark" });
  await bookOnline(client, "10:00", name);
  await inspect(client, "phone-dark");
  await link(desk, name).click();
  await desk.getByRole("heading", { name }).waitFor();
  assert.equal(await desk.locator("main img").count(), 0);
  await inspect(desk, "desktop-dark");
});

test("the desk says when the server is away, and catches up when it is back", async (open, server) => {
  const desk = await open(`/desk?show=${DAY}`);
  await server.stop();
  await sees(desk, "Reconnecting");
  await server.start();
  await bookOnline(await open(WATSON), "10:00", "Ann");
  await sees(desk.locator("#week"), "Ann");
  await desk.getByText("Reconnecting").waitFor({ state: "hidden" });
});
