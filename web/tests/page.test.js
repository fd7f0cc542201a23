// Tests of the page in Chromium, used as a student would use it.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { after, test } from "node:test";
import {
  ADDRESS,
  PAGE,
  addressWith,
  blankPage,
  downloaded,
  drop,
  eventually,
  exportedTrace,
  launch,
  press,
  screenText,
  shows,
  storedPath,
  visit,
  zoview,
} from "./browser.js";
/** @import { BrowserContextOptions, Page } from "playwright-core" */

const browser = await launch();
after(() => browser.close());

/**
 * Declares a test that runs `use` on a page of its own, opened at `address`.
 * @param {string} name
 * @param {string} address
 * @param {(page: Page) => Promise<void>} use
 * @param {BrowserContextOptions} [options]
 */
function onPage(name, address, use, options) {
  test(name, () => visit(browser, address, use, options));
}

/**
 * Returns the left edge `x`, the width and the vertical middle `y` of the first chart, in pixels.
 * @param {Page} page
 */
async function firstChart(page) {
  const box = await page.locator("#pictures > svg").first().boundingBox();
  assert.ok(box);
  return { ...box, y: box.y + box.height / 2 };
}

for (const options of [
  ["seed=7"],
  ["buyers=33", "budget=900"],
  [
    "preset=2022-w29",
    "lane=one-point",
    "lane=one-point,baseline=none",
    "methods=adaptive,surrogate",
  ],
  ["season", "budget=500"],
  ["problem=credit", "methods=two-point,retrain"],
  ["buyers=100000", "budget=600"],
]) {
  onPage(
    `every iteration of ${options} equals the command's`,
    `#${options.join("&")}`,
    async (page) => {
      await press(page, "+ + + + + +");
      await shows(page, "done");
      const exported = await exportedTrace(page);
      assert.equal(
        exported,
        zoview(["run", "--format=csv", ...options.map((option) => `--${option}`)]),
      );
    },
  );
}

onPage(
  "keys reach every view, and keys with modifiers are left to the browser",
  "",
  async (page) => {
    for (const [key, words] of [
      ["B", "β×2"],
      ["v", "of 100 seeds, typically"],
      ["2", "variance than with c = 0"],
      ["3", "F itself"],
      ["4", "Mean regret"],
      ["5", "The baseline"],
      ["6", "Algorithm 1"],
      ["]", "2022-w12"],
      ["?", "pause, resume"],
    ]) {
      await press(page, key);
      await shows(page, words);
    }
    await press(page, "Escape");
    const isTaken = (/** @type {Record<string, string | boolean>} */ init) =>
      page.evaluate(
        (init) => !dispatchEvent(new KeyboardEvent("keydown", { ...init, cancelable: true })),
        init,
      );
    assert.ok(await isTaken({ key: "r" }));
    for (const held of ["ctrlKey", "metaKey", "altKey"])
      assert.ok(!(await isTaken({ key: "r", [held]: true })));
    assert.ok(!(await isTaken({ key: "F5" })));
  },
);

onPage("a drag rewinds to the tick under the pointer", "#at=5000", async (page) => {
  const [chart, tick] = [
    await firstChart(page),
    await page.getByText("2k", { exact: true }).first().boundingBox(),
  ];
  assert.ok(tick);
  await page.mouse.move(chart.x + chart.width - 40, chart.y);
  await page.mouse.down();
  await page.mouse.move(tick.x + tick.width / 2, chart.y, { steps: 5 });
  await page.mouse.up();
  // The address follows the drag, so it may hold a place on the way first.
  await eventually(page, async () => {
    const cursor = Number(page.url().match(/cursor=(\d+)/)?.[1]);
    // A cell is about 60 samples wide.
    assert.ok(Math.abs(cursor - 2000) <= 60, `${cursor}`);
  });
});

/**
 * Waits for `words` on the screen, and taps the middle of them.
 * @param {Page} page
 * @param {string} words
 */
async function tapWords(page, words) {
  await shows(page, words);
  const [x, y] = await page
    .locator("#rows")
    .getByText(words)
    .first()
    .evaluate((span, words) => {
      const [range, text] = [new Range(), /** @type {Text} */ (span.firstChild)];
      range.setStart(text, text.data.indexOf(words));
      range.setEnd(text, range.startOffset + words.length);
      const { x, y, width, height } = range.getBoundingClientRect();
      return [x + width / 2, y + height / 2];
    }, words);
  await page.touchscreen.tap(x, y);
}

const TABLET = { viewport: { width: 820, height: 1100 }, hasTouch: true, isMobile: true };

onPage(
  "a finger pauses, tweaks, changes the week and rewinds",
  "#at=2000",
  async (page) => {
    const chart = await firstChart(page);
    await page.touchscreen.tap(chart.x + 80, chart.y);
    await shows(page, "rewound");
    for (const [name, words] of [
      ["next week", "2022-w12"],
      ["raise β", "0.001 → 0.002"],
      ["lower μ₀", "0.19 → 0.095"],
      ["raise M", "0.1 → 1"],
      ["raise s_max", "10 → 20"],
      ["Play", "▶"],
      ["Pause", "paused"],
    ]) {
      await page.getByRole("button", { name }).tap();
      await shows(page, words);
    }
  },
  TABLET,
);

onPage(
  "a finger takes a lesson to its end",
  "",
  async (page) => {
    await tapWords(page, "5 Lessons");
    await tapWords(page, "The baseline");
    await addressWith(page, "lesson=baseline");
    const count = Number((await screenText(page)).match(/step 1 of (\d+)/)?.[1]);
    for (let step = 1; step <= count; step++) {
      await shows(page, `step ${step} of`);
      if ((await screenText(page)).includes("Predict")) {
        // The second step's first choice is wrong, and its reason stays until the next tap.
        await tapWords(page, " 1. ");
        if (step === 2) {
          await shows(page, "Each estimate got smaller");
          await page.getByRole("button", { name: "next step" }).tap();
        }
        await addressWith(page, `step=${step}&guess=1`);
      }
      await page.getByRole("button", { name: "next step" }).tap();
    }
    await shows(page, "Next: ");
    assert.ok(count > 3);
  },
  TABLET,
);

onPage("a link shows what its sender saw", "#preset=2022-w29&seed=7&at=900", async (page) => {
  await press(page, "B Tab d S } Space + + + + + +");
  await shows(page, "done");
  await press(page, "y h h");
  const link = await addressWith(page, "cursor=4800");
  const other = await blankPage(browser);
  await other.goto(link);
  // Only the charts and the lanes' rows are compared, since the two pages show different messages.
  const body = async (/** @type {Page} */ page) => {
    const charts = await page
      .locator("#pictures > svg")
      .evaluateAll((all) => all.map((chart) => chart.ariaLabel));
    return [charts, (await screenText(page)).match(/[●▲■◇] .*-?\d+\.\d+.*/g)];
  };
  await shows(other, "at 4,800");
  await eventually(other, async () => assert.deepEqual(await body(other), await body(page)));
  await other.goto(`${ADDRESS}#lesson=baseline&step=3`);
  await shows(other, "step 3 of");
  await other.context().close();
});

onPage("a recording of a method of one's own replays without its program", "", async (page) => {
  const path = storedPath("v3/program.ron");
  await drop(page, { "run.ron": readFileSync(path, "utf8") });
  await shows(page, "mine");
  await press(page, "+ + + + + +");
  await shows(page, "done");
  const exported = await exportedTrace(page);
  assert.equal(exported, zoview(["replay", path, "--format", "csv"]));
});

const MARKUP = "<img/src=x onerror=alert(1)>";

onPage("text from an address or a file stays text", `#preset=${MARKUP}`, async (page) => {
  await shows(page, "The address cannot be opened");
  await shows(page, "2022-w08");
  await drop(page, { "<i>menu.csv": `Item,Price\n${MARKUP},$2.50\n</text><b>Latte,$4.25\n` });
  await shows(page, "2 products");
  await press(page, "3 ArrowRight");
  await shows(page, "$4.25");
  await shows(page, "</text>");
  assert.equal(await page.locator("main :is(img, b, i)").count(), 0);
  assert.ok(!(await addressWith(page, "prices=")).includes("Latte"));
});

onPage("a recording goes to the terminal, and one comes from it", "#at=1000", async (page) => {
  await press(page, "U Space + + + + + +");
  await shows(page, "done");
  const recording = await downloaded(page, "w", ".ron");
  const exported = await exportedTrace(page);
  assert.equal(zoview(["replay", recording, "--format=csv"]), exported);

  const stored = storedPath("v2/simulator.ron");
  await drop(page, { "run.ron": readFileSync(stored, "utf8") });
  await addressWith(page, "replay=run.ron");
  await press(page, "+ + + + + +");
  await shows(page, "On fresh samples");
  const replayed = await exportedTrace(page);
  assert.equal(zoview(["replay", stored, "--format=csv"]), replayed);
});

onPage(
  "the page follows the window and the theme, and its text can be selected",
  "#at=900",
  async (page) => {
    const paper = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    assert.equal(await paper(), "rgb(255, 255, 255)");
    await page.emulateMedia({ colorScheme: "dark" });
    await page.waitForFunction(
      () => getComputedStyle(document.body).backgroundColor === "rgb(18, 20, 25)",
    );
    assert.match(
      (await page.getByRole("img").first().getAttribute("aria-label")) ?? "",
      /one-point goes from/,
    );
    await page
      .getByText("buyers")
      .first()
      .dblclick({ position: { x: 30, y: 5 } });
    assert.match(await page.evaluate(() => String(getSelection())), /\w/);
    assert.ok(
      await page.evaluate(() => Reflect.get(window, "find")("best known", false, false, true)),
    );
    for (const size of [
      { width: 320, height: 560 },
      { width: 660, height: 300 },
    ]) {
      await page.setViewportSize(size);
      await page.waitForFunction(() => {
        const [rows, main] = ["#rows", "main"].map((selector) =>
          document.querySelector(selector)?.getBoundingClientRect(),
        );
        return rows && main && rows.width <= main.width + 1 && rows.height <= main.height;
      });
      assert.doesNotMatch(await screenText(page), /too small/i);
    }
  },
);

test("the page opens from a plain server with one request", async () => {
  let requests = 0;
  const server = createServer((_, response) => {
    requests++;
    response.setHeader("Content-Type", "text/html").end(readFileSync(PAGE));
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", () => resolve(undefined)));
  const page = await blankPage(browser, { offline: false });
  const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
  await page.goto(`http://127.0.0.1:${port}/#view=prices`);
  await shows(page, "F itself").finally(() =>
    page
      .context()
      .close()
      .then(() => server.close()),
  );
  assert.equal(requests, 1);
});

test("a panic says so on the page", async () => {
  const page = await blankPage(browser);
  await page.goto(ADDRESS);
  await shows(page, "zoview");
  // A negative time makes the module panic, since a Rust `Duration` cannot hold one.
  await page.evaluate(() => (performance.now = () => -1));
  await page
    .getByRole("alert")
    .getByText(/has stopped[^]*panicked/)
    .waitFor();
});
