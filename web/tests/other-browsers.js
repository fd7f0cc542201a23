// Runs the page's main paths in Firefox and in WebKitGTK, which has Safari's engine. .ci/browsers
// installs them, and starts this on a virtual display.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { extname, join } from "node:path";
import { after, test } from "node:test";
import { ADDRESS, storedPath, unzip, zoview } from "./browser.js";
import { ADVISED_SANDBOX, serveCourse } from "./course.js";
import { BROWSERS, startBrowser, until } from "./webdriver.js";
/** @typedef {Awaited<ReturnType<typeof startBrowser>>} Browser */

const course = await serveCourse();
after(course.close);

/**
 * Waits until `words` are in the screen's cells or in a chart.
 * @param {Browser} browser
 * @param {string} words
 */
const shows = (browser, words) =>
  until(async () => {
    const text = await browser.evaluate(() =>
      ["#fault", "main"].map((part) => document.querySelector(part)?.textContent).join(""),
    );
    assert.ok(text.includes(words), `never saw ${words} in\n${text}`);
  });

/**
 * Presses `keys`, waits until a download with each of these endings has arrived, and returns their
 * paths.
 * @param {Browser} browser
 * @param {string} keys
 * @param {string[]} endings
 */
async function downloaded(browser, keys, endings) {
  const paths = () => readdirSync(browser.downloads).map((name) => join(browser.downloads, name));
  for (const path of paths()) rmSync(path, { recursive: true });
  await browser.press(keys);
  // Both browsers write to a file of another name, and rename it when it is complete.
  const arrived = (/** @type {string} */ ending) => {
    const path = paths().find((path) => path.endsWith(ending) && statSync(path).size > 0);
    assert.ok(path, `there is no ${ending} among: ${paths()}`);
    return path;
  };
  return until(() => endings.map(arrived));
}

/**
 * Exports the Race view, and returns the content of each file by its extension.
 * @param {Browser} browser
 */
async function exported(browser) {
  const [archive] = await downloaded(browser, "x", [".zip"]);
  const contents = unzip(archive).map((path) => [extname(path), readFileSync(path, "utf8")]);
  return /** @type {Record<string, string>} */ (Object.fromEntries(contents));
}

/**
 * Opens a course site that shows the page in a frame, and goes into that frame.
 * @param {Browser} browser
 * @param {string | undefined} sandbox
 * @param {string} address
 */
async function openInFrame(browser, sandbox, address) {
  await browser.open(course.url({ from: "other site", sandbox }, address));
  await browser.enterFrame();
  await shows(browser, "zoview");
}

/**
 * Returns an element's place in its document. This runs in the browser.
 * @param {string} selector
 * @returns {DOMRect}
 */
const boxOf = (selector) => document.querySelector(selector)?.getBoundingClientRect().toJSON();

/**
 * Sends real input to the virtual display.
 * @param {string} words xdotool's arguments, with spaces between them.
 */
const xdotool = (words) => execFileSync("xdotool", words.split(" "));

/** @type {Record<string, (browser: Browser) => Promise<void>>} */
const PATHS = {
  async "the first frame has charts, and its text fills the window"(browser) {
    await browser.open(ADDRESS);
    await shows(browser, "best known");
    const { spare, charts, selection } = await browser.evaluate(() => {
      const [rows, main, nav] = ["#rows", "main", "nav"].map(
        (selector) => /** @type {HTMLElement} */ (document.querySelector(selector)),
      );
      return {
        spare: main.clientWidth - rows.clientWidth,
        charts: document.querySelectorAll("#pictures > svg").length,
        selection: getComputedStyle(nav).getPropertyValue("-webkit-user-select"),
      };
    });
    // Less than one cell is left over.
    assert.ok(0 <= spare && spare <= 10, `${spare} pixels are left over`);
    assert.deepEqual([charts, selection], [4, "none"]);
  },

  async "a race ends with the command's numbers, and all its files arrive"(browser) {
    for (const options of [
      ["seed=7", "methods=one-point,two-point,adaptive,surrogate"],
      ["problem=credit", "methods=two-point,retrain"],
    ]) {
      await browser.open(`${ADDRESS}#${options.join("&")}`);
      await shows(browser, "zoview");
      await browser.press("+ + + + + +");
      await shows(browser, "done");
      const files = await exported(browser);
      const flags = options.map((option) => `--${option}`);
      assert.equal(files[".csv"], zoview(["run", "--format=csv", ...flags]));
      assert.match(files[".svg"], /<svg/);
      assert.match(files[".png"], /^.PNG/);
    }
  },

  async "two downloads that are asked for together both arrive"(browser) {
    await browser.open(`${ADDRESS}#budget=300&at=300`);
    await shows(browser, "done");
    const [archive, recording] = await downloaded(browser, "x w", [".zip", ".ron"]);
    const table = readFileSync(unzip(archive).filter((path) => path.endsWith(".csv"))[0], "utf8");
    assert.equal(zoview(["replay", recording, "--format=csv"]), table);
  },

  async "keys and buttons reach every view"(browser) {
    await browser.open(`${ADDRESS}#at=900`);
    await shows(browser, "best known");
    await browser.click("[aria-label='raise β']");
    await shows(browser, "0.001 → 0.002");
    for (const [key, words] of [
      ["2", "variance than with c = 0"],
      ["3", "F itself"],
      ["4", "Mean regret"],
      ["5", "The baseline"],
      ["6", "Algorithm 1"],
      ["]", "2022-w12"],
      ["?", "pause, resume"],
    ]) {
      await browser.press(key);
      await shows(browser, words);
    }
  },

  async "a link opens the run that its sender saw"(browser) {
    await browser.open(`${ADDRESS}#preset=2022-w29&at=900`);
    await shows(browser, "900 / ");
    await browser.press("B Space + + + + + +");
    await shows(browser, "done");
    const sent = await exported(browser);
    const link = await until(async () => {
      const link = await browser.evaluate(() => location.href);
      assert.match(link, /at=5000/);
      return link;
    });
    await browser.open(link);
    await shows(browser, "done");
    assert.equal((await exported(browser))[".csv"], sent[".csv"]);
  },

  async "a dropped recording replays"(browser) {
    const path = storedPath("v3/program.ron");
    await browser.open(ADDRESS);
    await shows(browser, "best known");
    await browser.evaluate(
      (text) => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([text], "run.ron"));
        document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
      },
      readFileSync(path, "utf8"),
    );
    await shows(browser, "mine");
    await browser.press("+ + + + + +");
    await shows(browser, "done");
    assert.equal((await exported(browser))[".csv"], zoview(["replay", path, "--format=csv"]));
  },

  async "homework survives a reload, and is graded"(browser) {
    await browser.open(`${ADDRESS}#lesson=problem-set`);
    await browser.waitFor("#student[open]");
    await browser.press("Z o ë Enter 3");
    await shows(browser, "1 of 5 right");
    await browser.reload();
    await shows(browser, "1 of 5 right");
    const [file] = await downloaded(browser, "W", [".ron"]);
    const [row] = JSON.parse(zoview(["grade", "problem-set", file, "--format=json"])).files;
    assert.deepEqual([row.name, row.points, row.status], ["Zoë", 1, "ok"]);
  },

  async "homework can be done in a frame that has no storage"(browser) {
    await openInFrame(browser, "allow-scripts", "#lesson=problem-set");
    await browser.waitFor("#student[open]");
    await browser.click("#student-name");
    await browser.press("A d a Enter 3");
    await shows(browser, "1 of 5 right");
    await shows(browser, "NOT SAVED");
    await browser.press("W");
    await browser.waitFor("#offered textarea");
    const text = await browser.evaluate(() => document.querySelector("textarea")?.value);
    assert.match(text ?? "", /name: "Ada"/);
  },

  async "in a frame, a click takes the keys, and they do not scroll the site"(browser) {
    for (const sandbox of [undefined, "allow-scripts"]) {
      for (const target of ["#pictures > svg", "[aria-label=Restart]"]) {
        await openInFrame(browser, sandbox, "#at=900");
        await browser.waitFor(target);
        const inFrame = await browser.evaluate(boxOf, target);
        await browser.leaveFrame();
        await browser.click("#notes");
        const frame = await browser.evaluate(boxOf, "iframe");
        // With no window manager, the window has no border, and its toolbars are all at the top.
        const [left, top] = await browser.evaluate(() => [
          screenX,
          screenY + outerHeight - innerHeight,
        ]);
        const x = Math.round(left + frame.x + inFrame.x + inFrame.width / 2);
        const y = Math.round(top + frame.y + inFrame.y + inFrame.height / 2);
        // A driver moves the focus to a frame before it sends input there, so X sends this input.
        xdotool(`mousemove ${x} ${y} click 1`);
        await until(async () => {
          assert.equal(await browser.evaluate(() => document.activeElement?.tagName), "IFRAME");
        });
        xdotool("key End Next space question");
        await browser.enterFrame();
        await shows(browser, "pause, resume");
        await browser.leaveFrame();
        assert.equal(await browser.evaluate(() => scrollY), 0);
      }
    }
  },

  async "where downloads are blocked, a file's text can be copied out"(browser) {
    await openInFrame(browser, "allow-scripts", "#budget=300&at=300");
    await shows(browser, "done");
    await browser.click("#rows span");
    await browser.press("w");
    await browser.click("#offered button:nth-of-type(2)");
    await browser.click("#downloads .close");
    await browser.waitFor("#downloads:not([open])");
    await browser.leaveFrame();
    await browser.click("#notes");
    await browser.press("Control-v");
    const path = join(browser.downloads, "pasted.ron");
    await until(async () => {
      const pasted = await browser.evaluate(() => document.querySelector("textarea")?.value);
      assert.ok(pasted);
      writeFileSync(path, pasted);
    });
    assert.equal(
      zoview(["replay", path, "--format=csv"]),
      zoview(["run", "--budget=300", "--format=csv"]),
    );
  },

  async "the advised sandbox lets an export through"(browser) {
    await openInFrame(browser, ADVISED_SANDBOX, "#budget=300&at=300");
    await shows(browser, "done");
    await browser.click("#rows span");
    const files = await exported(browser);
    assert.equal(files[".csv"], zoview(["run", "--budget=300", "--format=csv"]));
  },
};

for (const name of /** @type {(keyof typeof BROWSERS)[]} */ (Object.keys(BROWSERS))) {
  for (const [path, follow] of Object.entries(PATHS)) {
    test(`${name}: ${path}`, async () => {
      const home = mkdtempSync(join(tmpdir(), "zoview"));
      const browser = await startBrowser(name, home);
      await follow(browser).finally(browser.quit);
      rmSync(home, { recursive: true, maxRetries: 9 });
    });
  }
}
