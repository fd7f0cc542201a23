// Opens the built page in headless Chromium with the network off, and acts on it as a user would.
//
// ZOVIEW_PAGE, ZOVIEW and CHROMIUM give the paths of the page, the command and the browser, if they
// are not in their usual places.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, readdirSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
/** @import { Browser, BrowserContextOptions, Frame, Page } from "playwright-core" */

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const PAGE = process.env.ZOVIEW_PAGE ?? join(ROOT, "dist/zoview.html");
export const ADDRESS = pathToFileURL(PAGE).href;
const ZOVIEW = process.env.ZOVIEW ?? join(ROOT, "target/release/zoview");

/** The milliseconds after which a wait fails. Only a hang takes this long. */
export const TIMEOUT = 120_000;

/**
 * Returns the full path of a file in tests/data.
 * @param {string} name
 */
export const storedPath = (name) => join(ROOT, "tests/data", name);

/**
 * Runs the zoview command, which must succeed, and returns its standard output.
 * @param {string[]} words
 * @param {Record<string, string>} [variables] Additions to its environment.
 */
export function zoview(words, variables) {
  const env = { ...process.env, ...variables };
  return execFileSync(ZOVIEW, words, { encoding: "utf8", env, stdio: "pipe" });
}

/** Starts the system's Chromium. */
export function launch() {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const found = folders.map((folder) => join(folder, "chromium")).find(existsSync);
  const args = ["--disable-gpu", "--disable-quic", "--disable-component-update"];
  return chromium.launch({ executablePath: process.env.CHROMIUM ?? found, args });
}

/**
 * Opens an empty tab that is offline and shares no storage with any other.
 * @param {Browser} browser
 * @param {BrowserContextOptions} [options]
 */
export async function blankPage(browser, options) {
  const viewport = { width: 1440, height: 810 };
  const context = await browser.newContext({ viewport, offline: true, ...options });
  context.setDefaultTimeout(TIMEOUT);
  return context.newPage();
}

/**
 * Opens the page in a new tab and calls `use`. Fails if the page makes a request, logs a message or
 * throws an error meanwhile.
 * @param {Browser} browser
 * @param {string} address The end of the address, from its "#".
 * @param {(page: Page) => Promise<void>} use
 * @param {BrowserContextOptions} [options]
 */
export async function visit(browser, address, use, options) {
  const page = await blankPage(browser, options);
  /** @type {string[]} */
  const faults = [];
  page.on("request", (request) => {
    if (!request.url().startsWith(ADDRESS) && !/^(data|blob):/.test(request.url()))
      faults.push(request.url());
  });
  page.on("console", (message) => faults.push(message.text()));
  page.on("pageerror", (error) => faults.push(error.message));
  await page.goto(ADDRESS + address);
  await shows(page, "zoview");
  await use(page).finally(() => page.context().close());
  assert.deepEqual(faults, []);
}

/**
 * Returns the text of the screen's cells, without the text inside charts.
 * @param {Page | Frame} page
 */
export const screenText = (page) => page.locator("#rows").innerText();

/**
 * Waits until `words` are in the screen's cells, in a chart, or in a chart's description.
 * @param {Page | Frame} page
 * @param {string} words
 */
export async function shows(page, words) {
  const has = (/** @type {string} */ words) =>
    document.querySelector("main")?.textContent?.includes(words) ||
    [...document.querySelectorAll("#pictures > svg")].some((chart) =>
      chart.ariaLabel?.includes(words),
    );
  await page.waitForFunction(has, words).catch(async () => {
    throw new Error(`never saw ${words} in\n${await screenText(page)}`);
  });
}

/**
 * Calls `check` after each frame of the browser until it no longer throws. At the timeout, its last
 * error is thrown.
 * @param {Page} page
 * @param {() => Promise<void>} check
 */
export async function eventually(page, check) {
  const deadline = Date.now() + TIMEOUT;
  for (;;) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
    await page.evaluate(() => new Promise(requestAnimationFrame));
  }
}

/**
 * Waits until the address has `words`, and returns the whole address.
 * @param {Page} page
 * @param {string} words
 */
export async function addressWith(page, words) {
  await page.waitForFunction((words) => location.hash.includes(words), words);
  return page.url();
}

/**
 * Presses keys, one after another.
 * @param {Page} page
 * @param {string} keys Playwright's names for the keys, with spaces between them.
 */
export async function press(page, keys) {
  for (const key of keys.split(" ")) await page.keyboard.press(key);
}

/**
 * Unpacks a ZIP archive into a folder beside it, and returns the paths of its files.
 * @param {string} archive
 */
export function unzip(archive) {
  const folder = `${archive}-files`;
  execFileSync("python3", ["-m", "zipfile", "--extract", archive, folder]);
  return readdirSync(folder).map((name) => join(folder, name));
}

/**
 * Presses `key`, and waits for the download. Returns the path on disk of the file whose name has
 * this ending, which is the download itself or a file in it.
 * @param {Page} page
 * @param {string} key
 * @param {string} ending
 */
export async function downloaded(page, key, ending) {
  const coming = page.waitForEvent("download", (file) =>
    [ending, ".zip"].some((wanted) => file.suggestedFilename().endsWith(wanted)),
  );
  await press(page, key);
  const download = await coming;
  if (download.suggestedFilename().endsWith(ending)) return download.path();
  const path = unzip(await download.path()).find((path) => path.endsWith(ending));
  assert.ok(path, `${download.suggestedFilename()} has no ${ending}`);
  return path;
}

/**
 * Exports the Race view, and returns the CSV text of its iterations.
 * @param {Page} page
 */
export const exportedTrace = async (page) =>
  readFileSync(await downloaded(page, "x", ".csv"), "utf8");

/**
 * Drops files on the page, all at once.
 * @param {Page | Frame} page
 * @param {Record<string, string | Buffer>} files The content of each file, by its name.
 */
export async function drop(page, files) {
  const contents = Object.entries(files).map(([name, content]) => ({
    name,
    bytes: [...Buffer.from(content)],
  }));
  const dataTransfer = await page.evaluateHandle((contents) => {
    const transfer = new DataTransfer();
    for (const { name, bytes } of contents)
      transfer.items.add(new File([new Uint8Array(bytes)], name));
    return transfer;
  }, contents);
  await page.dispatchEvent("main", "drop", { dataTransfer });
}
