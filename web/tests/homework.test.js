// Does homework in Chromium as students do: in two tabs, on a shared browser, with an input method,
// and with storage that fails.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { ADDRESS, downloaded, drop, launch, press, shows, visit, zoview } from "./browser.js";
/** @import { BrowserContextOptions, Page } from "playwright-core" */

const browser = await launch();
after(() => browser.close());

const PROBLEM_SET = "#lesson=problem-set";

/**
 * Defines a test that begins on the problem set, in a browser that has no work yet.
 * @param {string} title
 * @param {(page: Page) => Promise<void>} use
 * @param {BrowserContextOptions} [options]
 */
const onHomework = (title, use, options) =>
  test(title, () => visit(browser, PROBLEM_SET, use, options));

/**
 * Types a name into the page's field, and waits until the page has taken it.
 * @param {Page} page
 * @param {string} name
 */
async function giveName(page, name) {
  await page.getByLabel("Your name").and(page.locator("input")).fill(name);
  await press(page, "Enter");
}

/**
 * Opens the problem set in another tab of the same browser.
 * @param {Page} page
 */
async function newTab(page) {
  const tab = await page.context().newPage();
  await tab.goto(ADDRESS + PROBLEM_SET);
  await shows(tab, "Who is working?");
  return tab;
}

/**
 * Downloads the file to hand in, and returns its name, points and status as `grade` gives them.
 * @param {Page} page
 */
async function graded(page) {
  const file = await downloaded(page, "W", ".ron");
  const [row] = JSON.parse(zoview(["grade", "problem-set", file, "--format", "json"])).files;
  return [row.name, row.points, row.status];
}

/**
 * Reaches the goal of the fourth step, which must be open.
 * @param {Page} page
 */
const reachGoal = (page) => press(page, "Enter 4 8 . 7 Enter Tab Enter 1 0 0 Enter");

/** @param {Page} page */
const storage = (page) => page.evaluate(() => ({ ...localStorage }));

onHomework("two tabs keep each other's answers, and looking writes nothing", async (page) => {
  await giveName(page, "Ada");
  const other = await newTab(page);
  await press(other, "Enter");
  await page.bringToFront();
  await press(page, "3");
  await shows(page, "1 of 5 right");

  const before = await storage(page);
  await other.bringToFront();
  await shows(other, "1 of 5 right");
  await press(other, "PageDown PageDown PageDown PageDown");
  await shows(other, "Not yet");
  assert.deepEqual(await storage(other), before);
  await reachGoal(other);
  await shows(other, "2 of 5 right");

  await page.bringToFront();
  await page.reload();
  await shows(page, "2 of 5 right");
  assert.deepEqual(await graded(page), ["Ada", 2, "ok"]);
});

onHomework(
  "a second student on a tablet gets their own work by tapping",
  async (page) => {
    await giveName(page, "Ada");
    await press(page, "3");
    const tab = await newTab(page);
    await tab.getByText("I am another student").tap();
    await tab.locator("#student-name").fill("Bo Ek");
    await tab.getByRole("button", { name: "Continue" }).tap();
    await shows(tab, "0 of 5 right");
    await tab.getByRole("button", { name: "1", exact: true }).tap();
    assert.deepEqual(await graded(tab), ["Bo Ek", 0, "ok"]);
    await tab.getByRole("button", { name: "Change student" }).tap();
    await tab.getByText("Go on as Ada").tap();
    assert.deepEqual(await graded(tab), ["Ada", 1, "ok"]);
  },
  { hasTouch: true, isMobile: true, viewport: { width: 1024, height: 768 } },
);

onHomework("a tap on a choice asks for the name again, and answers nothing", async (page) => {
  await page.getByRole("button", { name: "Not now" }).click();
  await page.getByText("3. Their mean is right").click();
  await giveName(page, "Ada");
  await shows(page, "Press a number from 1 to 3");
  assert.deepEqual(await graded(page), ["Ada", 0, "ok"]);
});

onHomework("an input method's accents stay, and correcting them costs nothing", async (page) => {
  await page.locator("#student-name").pressSequentially("Zo");
  const session = await page.context().newCDPSession(page);
  await session.send("Input.imeSetComposition", { text: "´", selectionStart: 1, selectionEnd: 1 });
  // This Enter belongs to the input method, and must not end the name.
  await press(page, "Enter");
  await session.send("Input.insertText", { text: "é" });
  await press(page, "Enter");
  await shows(page, "Zoé's work is kept");
  await press(page, "PageDown PageDown PageDown");
  await reachGoal(page);
  await shows(page, "1 of 5 right");
  const seed = /seed \d+/.exec(await page.locator("#rows").innerText())?.[0] ?? "no seed";

  await press(page, "N");
  await giveName(page, "Zoë");
  await shows(page, "Zoë's work is kept");
  await shows(page, seed);
  assert.deepEqual(await graded(page), ["Zoë", 1, "ok"]);
});

onHomework("a slow frame does not ask again for a name that was given meanwhile", async (page) => {
  await page.locator("#student-name").fill("Ada");
  const isAskedAgain = await page.evaluate(async () => {
    // From here on every frame seems slow to make, so it is shown one animation frame later.
    const now = performance.now.bind(performance);
    let delay = 0;
    performance.now = () => now() + (delay += 100);
    document.dispatchEvent(new Event("visibilitychange"));
    await new Promise(requestAnimationFrame);
    document.getElementById("student-confirm")?.click();
    await new Promise(requestAnimationFrame);
    return document.querySelector("#student[open]") !== null;
  });
  assert.equal(isAskedAgain, false);
});

onHomework("the focus never passes to a button that does something else", async (page) => {
  await giveName(page, "Ada");
  await press(page, "PageDown");
  await page.getByRole("button", { name: "Type" }).focus();
  await press(page, "PageUp");
  await page.getByRole("button", { name: "3", exact: true }).waitFor();
  await press(page, "ArrowDown ArrowDown ArrowDown Enter");
  await shows(page, "1 of 5 right");
});

onHomework("a refused write is shown as unsaved, and is tried again", async (page) => {
  await giveName(page, "Ada");
  // Fill the storage to its last character.
  await page.evaluate(() => {
    let filler = "";
    for (let size = 1 << 23; size > 0; size >>= 1) {
      try {
        localStorage.setItem("filler", filler + "x".repeat(size));
        filler += "x".repeat(size);
      } catch {
        continue;
      }
    }
  });
  await press(page, "3");
  await shows(page, "Your work is not being kept");
  await shows(page, "NOT SAVED");
  const warning = page.waitForEvent("dialog");
  await page.evaluate(() => void setTimeout(() => location.reload()));
  assert.equal((await warning).type(), "beforeunload");
  await (await warning).dismiss();

  await page.evaluate(() => localStorage.removeItem("filler"));
  await shows(page, "Ada's work is kept in this browser");
  await page.reload();
  await shows(page, "1 of 5 right");
});

onHomework("a dropped file replaces no work without asking", async (page) => {
  await giveName(page, "Ada");
  await press(page, "3");
  const own = readFileSync(await downloaded(page, "W", ".ron"), "utf8");
  const before = await storage(page);
  await drop(page, { "ada.ron": `\ufeff${own.replace("choice: 3", "choice: 1")}` });
  await shows(page, "Open this file of answers?");
  assert.deepEqual(await storage(page), before);
  await press(page, "Enter");
  assert.deepEqual(await graded(page), ["Ada", 1, "ok"]);
});
