// Starts the built example and Chromium, and has the steps that the tests share.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { after, before, test } from "node:test";
import { fileURLToPath } from "node:url";
import axe from "axe-core";
import { chromium } from "playwright-core";

export const ROOT = fileURLToPath(new URL("../../..", import.meta.url));
const TARGET = resolve(ROOT, process.env.CARGO_TARGET_DIR ?? "target");
const BINARY = process.env.BOOKING_BINARY ?? join(TARGET, "debug/examples/booking");

export const DESKTOP = { viewport: { width: 1440, height: 900 } };
export const PHONE = { viewport: { width: 360, height: 740 }, isMobile: true, hasTouch: true };

/** A Wednesday that lies beyond the samples, and so begins empty. */
export const DAY = (() => {
  const day = new Date();
  day.setUTCDate(day.getUTCDate() + 24 - day.getUTCDay());
  return day.toISOString().slice(0, 10);
})();

/** The free times of one doctor on that day. */
export const WATSON = `/?day=${DAY}&doctor=Dr+Watson`;

export function launchBrowser() {
  const onPath = ["chromium", "chromium-browser", "google-chrome"].flatMap((name) =>
    process.env.PATH.split(delimiter).map((directory) => join(directory, name)),
  );
  const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
  assert(executablePath, "Chromium is not on PATH, so set CHROMIUM");
  // Playwright itself turns off background networking, updates and sync.
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
}

/** The application with a new diary, on a port of its own. */
export class Server {
  directory = mkdtempSync(join(tmpdir(), "booking-"));

  async start(settings = {}) {
    const BOOKING_PORT = this.url ? new URL(this.url).port : "0";
    const env = { TZ: "Europe/Berlin", BOOKING_DIRECTORY: this.directory, BOOKING_PORT };
    const stdio = ["ignore", "pipe", "inherit"];
    this.process = spawn(BINARY, { env: { ...env, ...settings }, stdio });
    await once(this.process, "spawn");
    for await (const line of createInterface(this.process.stdout)) {
      this.url = line.match(/(http:\S+)\/desk/)?.[1];
      if (this.url) return this;
    }
    assert.fail("the example did not start");
  }

  async stop() {
    if (this.process.kill()) await once(this.process, "exit");
  }

  async remove() {
    await this.stop();
    rmSync(this.directory, { recursive: true });
  }
}

/** Returns a `test` whose body can `open` pages, each as another person, on a new server. */
export function scenarios() {
  let browser;
  before(async () => {
    browser = await launchBrowser();
  });
  after(() => browser.close());

  return (name, body, settings) =>
    test(name, async () => {
      const server = await new Server().start(settings);
      const complaints = [];
      const open = async (path, device = DESKTOP) => {
        // The clinic's times must not depend on where its visitor is.
        const page = await browser.newPage({
          baseURL: server.url,
          timezoneId: "Asia/Tokyo",
          ...device,
        });
        page.on("pageerror", (error) => complaints.push(error.message));
        page.on("dialog", (dialog) => complaints.push(dialog.message()));
        page.on("console", (message) => {
          if (message.text().includes("Content Security Policy")) complaints.push(message.text());
        });
        await page.goto(path);
        return page;
      };
      try {
        await body(open, server);
        assert.deepEqual(complaints, []);
      } finally {
        await Promise.all(browser.contexts().map((context) => context.close()));
        await server.remove();
      }
    });
}

export const button = (page, name) => page.getByRole("button", { name });
export const link = (page, name) => page.getByRole("link", { name }).first();

/** Waits until the text is on the page, or in a part of it. */
export function sees(place, text) {
  return place.getByText(text).filter({ visible: true }).first().waitFor();
}

/** Checks that the page fits its screen and is accessible, and leaves a screenshot to look at. */
export async function inspect(page, name) {
  await page.waitForLoadState();
  await page.screenshot({ path: join(TARGET, "browser", `${name}.png`), fullPage: true });
  const width = await page.evaluate(() => document.documentElement.scrollWidth);
  assert(width <= page.viewportSize().width, `${name} is ${width} pixels wide`);
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate(() => axe.run({ resultTypes: ["violations"] }));
  const found = violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`);
  assert.deepEqual(found, [], `${name}: ${found}`);
}

/** Presses Tab until the element has the focus, and then `key`. */
export async function tabTo(locator, key = "Enter") {
  const { keyboard } = locator.page();
  await locator.page().waitForLoadState();
  for (let presses = 0; presses < 60; presses++) {
    if (await locator.evaluate((element) => element === document.activeElement)) {
      return keyboard.press(key);
    }
    await keyboard.press("Tab");
  }
  assert.fail(`the keyboard does not reach ${locator}`);
}

/**
 * Clicks a button twice, so that the server handles both requests and only the second answer is
 * shown. A quick double click would usually send one.
 */
export async function clickTwice(locator) {
  const page = locator.page();
  const dropAnswer = async (route) => {
    const answer = await route.fetch({ maxRedirects: 0 });
    assert.equal(answer.status(), 303);
    await route.fulfill({ status: 204 });
  };
  // The page must not learn of the first click from the feed either.
  await page.route("**", (route) => {
    const request = route.request();
    return request.method() === "POST" ? dropAnswer(route) : route.abort();
  });
  const answered = page.waitForResponse((response) => response.status() === 204);
  await locator.click({ noWaitAfter: true });
  await answered;
  await page.unrouteAll();
  await locator.click();
}

/** Holds and confirms a time, from the clients' first page. */
export async function bookOnline(page, time, name) {
  await button(page, time).click();
  await page.getByLabel("Name").fill(name);
  await page.getByLabel("Phone").fill("555-0199");
  await button(page, "Confirm appointment").click();
  await sees(page, "You are booked in");
}

/** Fills in the desk's form for a morning with Dr Watson, and asks for the preview. */
export async function previewAtDesk(page, name, until) {
  await link(page, "New appointment").click();
  await page.getByLabel("Name").fill(name);
  await page.getByLabel("Phone").fill("555-0198");
  await page.locator("[name=doctor]").selectOption("Dr Watson");
  await page.getByLabel("Day", { exact: true }).fill(DAY);
  await page.getByLabel("Until").fill(until);
  await button(page, "Preview").click();
}
