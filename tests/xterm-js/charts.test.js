// Tests of the charts that plain `zoview` draws in xterm.js, by the pixels on the screen.
//
// Unless ZOVIEW_EVERY_CASE is set, images are tried in one release and one font only.

import { test } from "node:test";
import { inTerminal } from "./session.js";
/** @import { Sight } from "./panel.js" */
/** @import { Session } from "./session.js" */

/** Font sizes and device pixel ratios. The comments give the width of a cell in CSS pixels. */
const EVERY_FONT = [
  { fontSize: 13, ratio: 1.25 }, // 7.2
  { fontSize: 13, ratio: 1.5 }, // 7.33
  { fontSize: 13, ratio: 2 }, // 7.5
  { fontSize: 15, ratio: 1.5 }, // 8.67
  { fontSize: 16, ratio: 1.25 }, // 9.6
  { fontSize: 12, ratio: 1.1 }, // 6.36
  { fontSize: 17, ratio: 1.75 }, // 9.71
  { fontSize: 14, ratio: 1 }, // 8
];
const IS_EVERY_CASE = "ZOVIEW_EVERY_CASE" in process.env;
const FONTS = IS_EVERY_CASE ? EVERY_FONT : EVERY_FONT.slice(0, 1);
const RELEASES = IS_EVERY_CASE ? ["6.0.0", "beta.338"] : ["6.0.0"];

/** @param {Sight} sight */
const hasBraille = ({ text }) => /[\u2801-\u28ff]/.test(text);

/**
 * Whether the images fill the charts' cells and no others. One pixel may be missing between two
 * images that touch, because the add-on rounds the size of each down.
 * @param {Sight} sight
 */
const isTidy = ({ drawn, holes, strays }) => drawn > 0 && holes === 0 && strays === 0;

/**
 * Whether the screen is tidy and has no seam either. This holds where no two images touch.
 * @param {Sight} sight
 */
const isSeamless = (sight) => isTidy(sight) && sight.gaps === 0;

/**
 * Types `keys`, and waits for a screen with `words` on it for which `holds` is true.
 * @param {Session} session
 * @param {string} keys
 * @param {string} words
 * @param {(sight: Sight) => boolean} holds
 */
function check(session, keys, words, holds) {
  session.type(keys);
  // A number that is still being computed is shown as an ellipsis.
  const isReady = (/** @type {string} */ text) => text.includes(words) && !text.includes("…");
  return session.until(
    `"${words}" as it should be`,
    (sight) => isReady(sight.text) && holds(sight),
  );
}

/**
 * Runs the race to its end, after which the screen holds still.
 * @param {Session} session
 * @param {(sight: Sight) => boolean} holds
 */
async function finishRace(session, holds) {
  await session.until("the dashboard", ({ text }) => text.includes("q quit"));
  return check(session, "++++++", "done", holds);
}

for (const release of RELEASES) {
  for (const font of FONTS) {
    const where = `xterm.js ${release}, with a font of ${font.fontSize} px at ${font.ratio}×`;
    test(`charts do not tear, cover text or stay behind in ${where}`, () =>
      inTerminal({ release, ...font }, async (session) => {
        await finishRace(session, isSeamless);
        await check(session, "?", "Help", isTidy);
        await check(session, " ", "Parameters", isSeamless);
        await check(session, "3", "F itself", isTidy);
        await check(session, "p", "Presets and problems", isTidy);
        await check(
          session,
          "\x1b",
          "recorded",
          (sight) => !sight.text.includes("Presets and") && isTidy(sight),
        );
        await check(session, "1", "Parameters", isSeamless);
        await check(session, "G", "in cells", (sight) => hasBraille(sight) && sight.drawn === 0);
        await check(session, "G", "in pixels", isSeamless);
        await session.resize(101, 30);
        await check(session, "3", "F itself", isTidy);
        await check(session, "q", "status 0", ({ drawn }) => drawn === 0);
      }));
  }
}

for (const [where, setup] of Object.entries({
  "a beta in which text does not erase images": { release: "beta.220" },
  "VS Code with its images switched off": { release: "beta.338", enableImages: false },
})) {
  test(`charts are drawn in cells in ${where}`, () =>
    inTerminal({ ...setup, ...FONTS[0] }, async (session) => {
      await finishRace(session, (sight) => hasBraille(sight) && sight.drawn === 0);
      await check(session, "G", "not known to show images", ({ drawn }) => drawn === 0);
    }));
}
