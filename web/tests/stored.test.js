// Opens the links and the homework that the released page wrote, which must keep working.
//
// Never edit the files in tests/data. src/web/tests/stored.rs checks them without a browser too.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { after, test } from "node:test";
import {
  downloaded,
  drop,
  exportedTrace,
  launch,
  press,
  shows,
  storedPath,
  visit,
} from "./browser.js";
/** @import { Page } from "playwright-core" */

/**
 * A link that the released page wrote, and what that page gave when it opened the link again.
 * @typedef {object} StoredLink
 * @property {string} about
 * @property {string} link The part of the address after the "#".
 * @property {string[]} files The files in tests/data that must be dropped on the page.
 * @property {string[]} shows Text on the screen or in a chart's description.
 * @property {number[]} [objectives] The objective in each lane's last row of an export.
 */

const browser = await launch();
after(() => browser.close());

/** @param {string} name */
const storedJson = (name) => JSON.parse(readFileSync(storedPath(name), "utf8"));

/**
 * Drops files from tests/data on the page together. The page opens them in this order.
 * @param {Page} page
 * @param {string[]} files
 */
async function dropStored(page, files) {
  const contents = files.map((file) => [basename(file), readFileSync(storedPath(file))]);
  await drop(page, Object.fromEntries(contents));
}

/**
 * Returns the objective in the last row of each lane of an exported trace.
 * @param {string} csv
 */
function lastObjectives(csv) {
  const rows = csv
    .trim()
    .split("\n")
    .slice(1)
    .map((row) => row.split(","));
  // The second column numbers a lane's iterations from 0.
  const lastRows = rows.filter((_, index) => (rows[index + 1]?.[1] ?? "0") === "0");
  return lastRows.map((row) => Number(row[3]));
}

for (const stored of /** @type {StoredLink[]} */ (storedJson("v3/page/links.json"))) {
  test(`a released link still opens ${stored.about}`, () =>
    visit(browser, `#${stored.link}`, async (page) => {
      await dropStored(page, stored.files);
      for (const words of stored.shows) await shows(page, words);
      if (!stored.objectives) return;
      await press(page, "1");
      assert.deepEqual(lastObjectives(await exportedTrace(page)), stored.objectives);
    }));
}

test("homework that the released page kept in localStorage comes back whole", () =>
  visit(browser, "#lesson=problem-set", async (page) => {
    /** @type {Record<string, string>} */
    const stored = storedJson("v3/page/storage.json");
    const handedIn = async () => readFileSync(await downloaded(page, "W", ".ron"), "utf8");
    await page.evaluate((stored) => Object.assign(localStorage, stored), stored);
    await page.reload();
    await shows(page, "Go on as Zoë Ångström-Núñez");
    await press(page, "Enter");
    await shows(page, "4 of 5 right");
    assert.equal(await handedIn(), stored["zoview answers: Problem set: the baseline"]);

    await dropStored(page, ["v3/lesson/shop.ron", "v3/lesson/lesson.ron"]);
    await shows(page, "3 of 8 right");
    await press(page, "Enter");
    assert.equal(await handedIn(), stored["zoview answers: Tout à la fois"]);
  }));

test("a file of answers from the released terminal opens on the page", () =>
  visit(browser, "", async (page) => {
    await dropStored(page, ["v3/lesson/problem-set-handed-in.ron"]);
    await shows(page, "4 of 5 right");
  }));
