// Measures the page against its targets for size, speed and memory, and fails if one is missed.

import { mkdtempSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { ADDRESS, PAGE, blankPage, launch, press, shows, zoview } from "./browser.js";
/** @import { Page } from "playwright-core" */

/**
 * What `watch` has recorded: the time of each frame, the duration of each long task in
 * milliseconds, and the memory of the WebAssembly module.
 * @typedef {{ frames: number[], tasks: number[], memory?: WebAssembly.Memory }} Seen
 */

const ROUNDS = 9;
const browser = await launch();

/**
 * Prints one measurement with its target, and makes the process fail if the target is missed.
 * @param {string} what
 * @param {number} value
 * @param {{ least?: number, most?: number }} target
 */
function report(what, value, { least = -Infinity, most = Infinity } = {}) {
  const isMet = least <= value && value <= most;
  const target = most < Infinity ? `at most ${most}` : least > -Infinity ? `at least ${least}` : "";
  console.log(
    `${what.padEnd(58)}${value.toFixed(2).padStart(9)}  ${target}${isMet ? "" : "  MISSED"}`,
  );
  if (!isMet) process.exitCode = 1;
}

/** Starts recording into `window.seen`. This runs in the page, before the page's own script. */
function watch() {
  /** @type {Seen} */
  const seen = { frames: [], tasks: [] };
  Reflect.set(window, "seen", seen);
  new MutationObserver((changes) => {
    const isDrawn = changes.some(({ target }) => target.parentElement?.closest("main"));
    if (isDrawn) seen.frames.push(performance.now());
  }).observe(document, { childList: true, subtree: true });
  /** @param {PerformanceEntry[]} tasks */
  const record = (tasks) => seen.tasks.push(...tasks.map((task) => task.duration));
  const longTasks = new PerformanceObserver((list) => record(list.getEntries()));
  longTasks.observe({ type: "longtask" });
  Reflect.set(window, "flushTasks", () => record(longTasks.takeRecords()));
  const instantiate = WebAssembly.instantiate;
  Reflect.set(
    WebAssembly,
    "instantiate",
    async (/** @type {BufferSource} */ bytes, /** @type {WebAssembly.Imports} */ imports) => {
      const made = await instantiate(bytes, imports);
      seen.memory = /** @type {WebAssembly.Memory} */ (made.instance.exports.memory);
      return made;
    },
  );
}

/**
 * Opens the page at `address` under `watch`, and closes it once `use` has finished.
 * @template T
 * @param {string} address
 * @param {(page: Page) => Promise<T>} use
 */
async function withPage(address, use) {
  const page = await blankPage(browser);
  await page.addInitScript(watch);
  await page.goto(ADDRESS + address);
  await shows(page, "zoview");
  return use(page).finally(() => page.context().close());
}

/**
 * Returns the frames or the long tasks that have been recorded since the last call.
 * @param {Page} page
 * @param {"frames" | "tasks"} kind
 * @returns {Promise<number[]>}
 */
const take = (page, kind) =>
  page.evaluate((kind) => {
    Reflect.get(window, "flushTasks")();
    return Reflect.get(window, "seen")[kind].splice(0);
  }, kind);

/**
 * Returns a function that reads one of Chromium's performance metrics for `page`, by its name.
 * @param {Page} page
 */
async function metrics(page) {
  const session = await page.context().newCDPSession(page);
  await session.send("Performance.enable");
  return async (/** @type {string} */ name) => {
    if (name === "JSHeapUsedSize") await session.send("HeapProfiler.collectGarbage");
    const { metrics } = await session.send("Performance.getMetrics");
    return metrics.find((metric) => metric.name === name)?.value ?? NaN;
  };
}

/**
 * Waits until the opening screen has its numbers. An ellipsis stands for each one that is missing.
 * @param {Page} page
 */
const hasItsNumbers = (page) =>
  page.waitForFunction(() => !document.getElementById("rows")?.textContent?.includes("…"));

/**
 * Returns the least result of several rounds of `measure`, since noise only makes a time longer.
 * @param {() => Promise<number> | number} measure
 */
async function best(measure) {
  const values = [];
  for (let round = 0; round < ROUNDS; round++) values.push(await measure());
  return Math.min(...values);
}

report("size, MB", statSync(PAGE).size / 1e6, { most: 5 });
const first = await best(() => withPage("", async (page) => (await take(page, "frames"))[0]));
report("from opening to the first frame, ms", first, { most: 1000 });

await withPage("", async (page) => {
  await take(page, "frames");
  await page.waitForTimeout(10_000);
  const frames = await take(page, "frames");
  const rate = (1e3 * (frames.length - 1)) / (frames[frames.length - 1] - frames[0]);
  report("frames a second in Race", rate, { least: 30 });
});

for (const [what, address, keys, words] of [
  ["a race at full speed", "#budget=1e6", "+ + + + + +", "done"],
  ["the bands", "#at=2500", "v", "of 100 seeds, typically"],
  ["the Variance view", "#at=2500", "2", "variance than with"],
  ["the ladder", "#at=2500", "T", "β₀ 0.008"],
  ["the Idea view", "#at=2500", "7 E", "own seeds"],
  ["the maps", "#at=2500", "3", "F itself"],
  ["a study", "#at=2500", "4", "underlined: best"],
  ["a season's bands", "#season&at=2500", "v", "of 100 seeds, typically"],
  ["an export", "#at=5000", "x", "Offered"],
]) {
  await withPage(address, async (page) => {
    await hasItsNumbers(page);
    await take(page, "tasks");
    await press(page, keys);
    await shows(page, words);
    // The measurement goes on for a second, to include the work that follows the result.
    await page.waitForTimeout(1000);
    // The browser reports only the tasks that take over 50 ms.
    report(
      `longest task of ${what}, ms; 0 is under 50`,
      Math.max(0, ...(await take(page, "tasks"))),
      { most: 100 },
    );
  });
}

await withPage("#at=2500&view=variance&pane=ladder&enlarged&mu=0.2", async (page) => {
  await shows(page, "β₀ 0.008");
  /** @type {number[][]} */
  const waits = [];
  // Each key moves the slider to the next μ, and the slowest answer counts.
  for (const mu of ["0.1", "0.05", "0.02", "0.01"]) {
    const wait = await page.evaluate(async (mu) => {
      const [began, main] = [performance.now(), document.querySelector("main")];
      const note = new RegExp(`μ ${mu}, 40 samples an estimate, ±(\\d+)%`);
      /** Returns the error in per cent of the result for this μ, or NaN if there is none yet. */
      const error = () => Number(note.exec(main?.textContent ?? "")?.[1]);
      dispatchEvent(new KeyboardEvent("keydown", { key: "ArrowLeft" }));
      while (Number.isNaN(error())) await new Promise(requestAnimationFrame);
      const first = performance.now() - began;
      while (error() > 5) await new Promise(requestAnimationFrame);
      return [first, performance.now() - began];
    }, mu);
    waits.push(wait);
  }
  const slowest = (/** @type {number} */ which) => Math.max(...waits.map((wait) => wait[which]));
  report("from a change of μ to the ladder's first result, ms", slowest(0), { most: 100 });
  report("from a change of μ to an error of 5%, ms", slowest(1), { most: 3000 });
});

const folder = mkdtempSync(join(tmpdir(), "zoview"));
/** Returns the milliseconds that the command takes to plot a race on one thread. */
const native = (/** @type {string[]} */ more) => {
  const began = performance.now();
  zoview(["run", "--force", "--plot", join(folder, "race.svg"), ...more], {
    RAYON_NUM_THREADS: "1",
  });
  return performance.now() - began;
};
/** Returns the milliseconds that the page takes from the key `v` to showing the bands. */
const inPage = () =>
  withPage("#at=5000", async (page) => {
    await hasItsNumbers(page);
    return page.evaluate(async () => {
      const [began, main] = [performance.now(), document.querySelector("main")];
      dispatchEvent(new KeyboardEvent("keydown", { key: "v" }));
      while (!main?.textContent?.includes("of 100 seeds, typically"))
        await new Promise(requestAnimationFrame);
      return performance.now() - began;
    });
  });
// The three measurements take turns, so that a noisy machine affects all alike.
const rounds = [];
for (let round = 0; round < ROUNDS; round++)
  rounds.push([native([]), native(["--bands"]), await inPage()]);
rmSync(folder, { recursive: true });
const [without, withBands, bands] = rounds.reduce((least, next) =>
  least.map((time, at) => Math.min(time, next[at])),
);
const oneThread = withBands - without;
report("bands on one native thread, ms", oneThread);
report("from v to the bands in the page, ms", bands);
report("the page over one native thread", bands / oneThread, { most: 3 });

for (const state of ["paused", "hidden"]) {
  await withPage(state === "paused" ? "#at=900" : "#budget=1e9&view=study", async (page) => {
    const metric = await metrics(page);
    // A headless browser never hides a page, so the page is only told that it is hidden.
    if (state === "hidden")
      await page.evaluate(() => Object.defineProperty(document, "hidden", { value: true }));
    // The target allows the page 1.5 s to come to rest. Any script after that is a miss.
    await page.waitForTimeout(1500);
    const before = await metric("ScriptDuration");
    await new Promise((resolve) => setTimeout(resolve, 3000));
    report(`${state}: ms of script in 3 s`, 1e3 * ((await metric("ScriptDuration")) - before), {
      most: 0,
    });
  });
}

await withPage("#bands", async (page) => {
  const metric = await metrics(page);
  await press(page, "+ + + + + +");
  const after = async (/** @type {number} */ restarts) => {
    for (let done = 0; done < restarts; done++) {
      await press(page, "n");
      await page.waitForTimeout(60);
    }
    await shows(page, "of 100 seeds, typically");
    const wasm = await page.evaluate(() => Reflect.get(window, "seen").memory.buffer.byteLength);
    return (wasm + (await metric("JSHeapUsedSize"))) / 1e6;
  };
  const [early, late] = [await after(10), await after(100)];
  report("memory after 10 restarts, MB", early);
  report("after 100 more, over that", late / early, { most: 1.2 });
});
await browser.close();
