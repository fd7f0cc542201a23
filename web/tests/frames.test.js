// Tests of the page inside a frame of a course site, in Chromium, with and without a sandbox.

import assert from "node:assert/strict";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { after, test } from "node:test";
import { blankPage, eventually, launch, press, shows, unzip, zoview } from "./browser.js";
import { ADVISED_SANDBOX, serveCourse } from "./course.js";
/** @import { BrowserContextOptions, Frame, Page } from "playwright-core" */
/** @import { Embedding } from "./course.js" */

const [browser, course] = await Promise.all([launch(), serveCourse()]);
after(() => browser.close().finally(course.close));

/** @type {Embedding} */
const STRICTEST = { from: "other site", sandbox: "allow-scripts" };
/** @type {Embedding} */
const ADVISED = { from: "other site", sandbox: ADVISED_SANDBOX };
/** @type {Record<string, Embedding>} */
const EMBEDDINGS = {
  "a frame of the same site, as in Moodle": { from: "same site" },
  "a frame of another site, as in a Canvas page": { from: "other site" },
  "the sandbox that the manual advises": ADVISED,
  "a sandbox that allows only scripts": STRICTEST,
  "a srcdoc frame": { from: "srcdoc" },
  "a sandboxed srcdoc frame": { from: "srcdoc", sandbox: "allow-scripts" },
};

/**
 * Declares a test that runs `use` on the course site and on the frame in it. The test fails if the
 * page in the frame has stopped by the end.
 * @param {string} name
 * @param {Embedding} embedding
 * @param {string} address The end of the page's address, from its "#".
 * @param {(site: Page, frame: Frame) => Promise<void>} use
 * @param {BrowserContextOptions} [options]
 */
function inFrame(name, embedding, address, use, options) {
  test(name, async (context) => {
    const site = await blankPage(browser, { offline: false, ...options });
    context.after(() => site.context().close());
    await site.goto(course.url(embedding, address));
    const [frame] = site.mainFrame().childFrames();
    await use(site, frame);
    assert.equal(await site.frameLocator("iframe").locator("#fault").textContent(), "");
  });
}

/**
 * Turns the wheel a little over the site's margin, and waits until the site has scrolled by just
 * that much. That never happens if any earlier input scrolled the site too.
 * @param {Page} site
 */
async function hasNotScrolled(site) {
  await site.mouse.move(20, 300);
  await site.mouse.wheel(0, 7);
  await eventually(site, async () => assert.equal(await site.evaluate(() => scrollY), 7));
}

/**
 * Gives the keyboard to the site, clicks or taps each kind of thing in the frame, and checks that
 * the keys then reach the dashboard.
 * @param {Page} site
 * @param {Frame} frame
 * @param {"click" | "tap"} gesture
 */
async function takesKeysAfterEach(site, frame, gesture) {
  for (const target of [
    frame.locator("#pictures > svg").first(),
    frame.locator("#rows").getByText("zoview").first(),
    frame.getByRole("button", { name: "Restart" }),
    frame.locator("nav"),
  ]) {
    await site.locator("#notes")[gesture]();
    const isRow = (await target.evaluate((found) => found.tagName)) === "NAV";
    await target[gesture]({ force: true, position: isRow ? { x: 2, y: 2 } : undefined });
    await press(site, "?");
    await shows(frame, "pause, resume");
    await press(site, "Escape");
    await frame.getByRole("button", { name: "Restart" }).waitFor();
  }
}

for (const [place, embedding] of Object.entries(EMBEDDINGS)) {
  inFrame(`in ${place}, a click takes the keys`, embedding, "#at=900", async (site, frame) => {
    await shows(frame, "best known");
    await press(site, "o k");
    assert.equal(await site.locator("#notes").inputValue(), "ok");

    await takesKeysAfterEach(site, frame, "click");
    await press(site, "Space Space End PageDown ArrowDown");
    await frame.getByRole("button", { name: "Licences" }).hover();
    await site.mouse.wheel(0, 200);
    await frame.locator("#pictures > svg").first().hover({ force: true });
    await site.mouse.wheel(0, 200);

    await frame.getByRole("button", { name: "Licences" }).click();
    const dialog = frame.getByRole("dialog", { name: "Licences" });
    await dialog.getByRole("button", { name: "Close" }).click();
    await dialog.waitFor({ state: "hidden" });
    await press(site, "6");
    await shows(frame, "Algorithm 1");
    await hasNotScrolled(site);
  });
}

inFrame(
  "a tap takes the keys",
  STRICTEST,
  "#at=900",
  (site, frame) => takesKeysAfterEach(site, frame, "tap"),
  { hasTouch: true },
);

inFrame("before a click, the wheel scrolls the site", STRICTEST, "#at=900", async (site, frame) => {
  const chart = frame.locator("#pictures > svg").first();
  await chart.hover({ force: true });
  await site.mouse.wheel(0, 40);
  await site.waitForFunction(() => scrollY === 40);
  // A key's change of the address comes after any change that the wheel made.
  await frame.locator("nav").click({ position: { x: 2, y: 2 } });
  await press(site, "y");
  await frame.waitForFunction(() => location.hash.includes("regret"));
  assert.doesNotMatch(await frame.evaluate(() => location.hash), /zoom|cursor|tweak/);
});

inFrame("the keyboard reaches the buttons, and leaves", STRICTEST, "", async (site, frame) => {
  await frame.locator("#rows").getByText("zoview").first().click();
  await press(site, "Shift+Tab");
  assert.equal(await frame.locator("button:focus").textContent(), "Licences");
  const count = await frame.getByRole("button").count();
  for (let left = count; left > 0; left--) await press(site, "Shift+Tab");
  await site.locator("#notes:focus").waitFor();
});

inFrame("an open dialog does not scroll the site", STRICTEST, "#at=900", async (site, frame) => {
  await shows(frame, "best known");
  await frame.locator("nav").click({ position: { x: 2, y: 2 } });
  await press(site, "w");
  await frame.getByRole("dialog").getByRole("textbox").waitFor();
  await press(site, "End PageDown ArrowDown");
  await site.mouse.wheel(0, 200);
  await frame.getByRole("dialog").getByText("Look for this").hover();
  await site.mouse.wheel(0, 200);
  await hasNotScrolled(site);
});

inFrame("the advised sandbox lets a whole export through", ADVISED, "", async (site, frame) => {
  await shows(frame, "best known");
  await frame.locator("nav").click({ position: { x: 2, y: 2 } });
  const [download] = await Promise.all([site.waitForEvent("download"), press(site, "x")]);
  assert.deepEqual(
    unzip(await download.path()).map((path) => basename(path)),
    ["csv", "png", "svg"].map((ending) => download.suggestedFilename().replace("zip", ending)),
  );
});

inFrame("a blocked export can be copied", STRICTEST, "#budget=300&at=300", async (site, frame) => {
  await shows(frame, "done");
  await frame.locator("nav").click({ position: { x: 2, y: 2 } });
  await press(site, "x");
  const dialog = frame.getByRole("dialog", { name: "Downloads" });
  await dialog.getByText(".csv").click();
  const table = await dialog.getByRole("textbox").inputValue();
  assert.equal(table, zoview(["run", "--budget=300", "--format=csv"]));
  await dialog.getByText(".png").click();
  await dialog.getByRole("img").evaluate((/** @type {HTMLImageElement} */ image) => image.decode());
  assert.match(await frame.locator("#message").innerText(), /^Offered .*\.zip to the browser/);

  await dialog.getByRole("button", { name: "Close" }).click();
  await frame.getByRole("button", { name: "Downloads" }).click();
  await dialog.getByText(".svg").waitFor();
});

const HOMEWORK = "#lesson=problem-set";

/**
 * Types a name on the site, to show that the frame has left it the keyboard. It then clicks the
 * frame outside the name's dialog, gives the name there, and answers the first question.
 * @param {Page} site
 * @param {Frame} frame
 */
async function beginHomework(site, frame) {
  await frame.locator("#student-name").waitFor();
  await press(site, "A d a");
  assert.equal(await site.locator("#notes").inputValue(), "Ada");
  await frame.locator("main").click({ force: true, position: { x: 20, y: 300 } });
  await frame.locator("#student-name:focus").waitFor();
  await press(site, "A d a Enter 3");
  await shows(frame, "1 of 5 right");
}

// Whether a frame from another site may store anything depends on the browser's privacy settings.
/** @type {Embedding} */
const ADVISED_AT_HOME = { ...ADVISED, from: "same site" };

inFrame("the advised sandbox keeps homework", ADVISED_AT_HOME, HOMEWORK, async (site, frame) => {
  await beginHomework(site, frame);
  await site.reload();
  await shows(site.mainFrame().childFrames()[0], "1 of 5 right");
});

inFrame("the advised sandbox warns of unsaved work", ADVISED, HOMEWORK, async (site, frame) => {
  await frame.evaluate(() => {
    Storage.prototype.setItem = () => {
      throw new DOMException("The storage is full.", "QuotaExceededError");
    };
  });
  await beginHomework(site, frame);
  await shows(frame, "NOT SAVED");
  const warning = site.waitForEvent("dialog");
  await site.evaluate(() => void setTimeout(() => location.reload()));
  assert.equal((await warning).type(), "beforeunload");
  await (await warning).dismiss();
});

inFrame(
  "without storage or downloads, answers are copied out",
  STRICTEST,
  HOMEWORK,
  async (site, frame) => {
    await beginHomework(site, frame);
    await shows(frame, "NOT SAVED");
    await frame.getByRole("button", { name: "Download answers" }).click();
    await frame.getByRole("button", { name: "Copy the text" }).click();
    assert.doesNotMatch(await frame.locator("body").innerText(), /is kept|Hand this in|Saved/);
    await site.locator("#notes").clear();
    await press(site, "ControlOrMeta+v");
    const pasted = await site.locator("#notes").inputValue();

    // Notepad may add a byte order mark and its own ending, and ends lines as Windows does.
    const folder = mkdtempSync(join(tmpdir(), "zoview"));
    writeFileSync(join(folder, "answers.ron.txt"), `\ufeff${pasted.replaceAll("\n", "\r\n")}`);
    const [row] = JSON.parse(zoview(["grade", "problem-set", folder, "--format=json"])).files;
    rmSync(folder, { recursive: true });
    assert.deepEqual([row.name, row.points, row.status], ["Ada", 1, "ok"]);
  },
);

inFrame("the page goes on if its address cannot change", STRICTEST, "", async (site, frame) => {
  await shows(frame, "best known");
  await frame.evaluate(() => {
    history.replaceState = () => {
      document.title = "refused";
      throw new DOMException("The address cannot change here.", "SecurityError");
    };
  });
  await frame.locator("nav").click({ position: { x: 2, y: 2 } });
  await press(site, "y");
  await frame.waitForFunction(() => document.title === "refused");
  await press(site, "6");
  await shows(frame, "Algorithm 1");
});

for (const from of /** @type {const} */ (["same site", "other site"])) {
  const name = `a frame from the ${from} can be hidden and shown, as in a folded section`;
  inFrame(name, { from, style: "display: none" }, "#at=900", async (site, frame) => {
    for (const display of ["block", "none", "block"]) {
      // The fonts are the last thing that the page loads before it measures its window.
      await frame.waitForFunction(() => document.fonts.size === 3, undefined, { polling: 20 });
      await site.locator("iframe").evaluate((found, display) => {
        found.style.display = display;
        return new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
      }, display);
      if (display === "block") await shows(frame, "best known");
    }
  });
}

/** @type {Record<string, Embedding>} */
const WITHOUT_SCRIPTS = {
  "Canvas's preview of a file": { from: "other site", sandbox: "allow-same-origin" },
  "a site whose policy blocks scripts": { from: "other site", policy: "script-src 'self'" },
  "a site whose policy blocks WebAssembly": {
    from: "other site",
    policy: "script-src 'unsafe-inline'",
  },
};

for (const [place, embedding] of Object.entries(WITHOUT_SCRIPTS)) {
  test(`in ${place}, the page says to download it`, async (context) => {
    const site = await blankPage(browser, { offline: false });
    context.after(() => site.context().close());
    await site.goto(course.url(embedding, ""));
    const frame = site.frameLocator("iframe");
    await frame.getByText("Download this file, and open it in your browser.").waitFor();
    assert.equal(await frame.getByRole("button").count(), 0);
  });
}
