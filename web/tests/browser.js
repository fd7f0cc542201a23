// The built page in headless Chromium, with the network off.

import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
/** @import { Browser, BrowserContextOptions, Page } from "playwright-core" */

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const PAGE = process.env.ZOVIEW_PAGE ?? join(ROOT, "dist/zoview.html");
export const ADDRESS = pathToFileURL(PAGE).href;
const ZOVIEW = process.env.ZOVIEW ?? join(ROOT, "target/release/zoview");

/**
 * What the command prints.
 * @param {string[]} words
 * @param {Record<string, string>} [variables]
 */
export function zoview(words, variables) {
  const env = { ...process.env, ...variables };
  return execFileSync(ZOVIEW, words, { encoding: "utf8", env, stdio: "pipe" });
}

export function launch() {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const found = folders.map((folder) => join(folder, "chromium")).find(existsSync);
  const args = ["--disable-gpu", "--disable-quic", "--disable-component-update"];
  return chromium.launch({ executablePath: process.env.CHROMIUM ?? found, args });
}

/**
 * @param {Browser} browser
 * @param {BrowserContextOptions} [options]
 */
export async function blankPage(browser, options) {
  const viewport = { width: 1440, height: 810 };
  const context = await browser.newContext({ viewport, offline: true, ...options });
  // Only a fault takes this long, however busy the machine is.
  context.setDefaultTimeout(60_000);
  return context.newPage();
}

/** @param {Page} page */
export const screenText = (page) => page.locator("#rows").innerText();

/**
 * @param {Page} page
 * @param {string} words
 */
export async function shows(page, words) {
  const has = (/** @type {string} */ words) =>
    document.querySelector("main")?.textContent?.includes(words);
  await page.waitForFunction(has, words).catch(async () => {
    throw new Error(`never saw ${words} in\n${await screenText(page)}`);
  });
}

/**
 * @param {Page} page
 * @param {string} keys Playwright's names, with spaces between them.
 */
export async function press(page, keys) {
  for (const key of keys.split(" ")) await page.keyboard.press(key);
}
