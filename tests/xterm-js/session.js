// Connects the zoview command, on a pseudo-terminal, to xterm.js in headless Chromium.
//
// ZOVIEW gives the path of the command, and CHROMIUM that of the browser if it is not on the PATH.

import { execFileSync, spawn } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";
/** @import { Sight } from "./panel.js" */

/** The milliseconds after which a wait fails. */
const TIMEOUT = 90_000;
const SIZE = { cols: 120, rows: 34 };

/** @param {string} name */
const pathOf = (name) => fileURLToPath(new URL(name, import.meta.url));

/**
 * @typedef {object} Setup
 * @property {string} release The end of the aliases of xterm.js and its add-ons in package.json.
 * @property {number} fontSize
 * @property {number} ratio The device pixels in one CSS pixel.
 * @property {boolean} [enableImages] VS Code's setting of that name, which is on if left out.
 */

/**
 * @typedef {object} Session
 * @property {(keys: string) => void} type
 * @property {(cols: number, rows: number) => Promise<void>} resize
 * @property {(what: string, holds: (sight: Sight) => boolean) => Promise<Sight>} until
 *   Waits for a screen for which `holds` is true. `what` names it in the error if it never comes.
 */

/**
 * Starts Chromium with WebGL in software, on a display with this device pixel ratio.
 * @param {number} ratio
 */
function launch(ratio) {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const found = folders.map((folder) => join(folder, "chromium")).find(existsSync);
  const args = [
    "--disable-quic",
    "--disable-component-update",
    "--use-angle=swiftshader",
    "--disable-accelerated-2d-canvas",
    "--disable-gpu-compositing",
    "--window-size=1600,1000",
    `--force-device-scale-factor=${ratio}`,
  ];
  return chromium.launch({ executablePath: process.env.CHROMIUM ?? found, args });
}

/**
 * Runs a short race in a new terminal, and calls `use`. The shell prints zoview's exit status.
 * @param {Setup} setup
 * @param {(session: Session) => Promise<void>} use
 */
export async function inTerminal({ release, fontSize, ratio, enableImages }, use) {
  const browser = await launch(ratio);
  const home = mkdtempSync(join(tmpdir(), "zoview-"));
  // `script` lends the pseudo-terminal. As over ssh, no variable says which terminal this is.
  const line =
    `tty >tty; stty cols ${SIZE.cols} rows ${SIZE.rows}; read start; ` +
    `"$ZOVIEW" --budget 400; echo "status $?"; read end`;
  const { PATH, ZOVIEW } = process.env;
  const env = { PATH, ZOVIEW, HOME: home, TERM: "xterm-256color" };
  const shell = spawn("script", ["-qc", line, "/dev/null"], { cwd: home, env });
  try {
    const page = await browser.newPage({ viewport: null, offline: true });
    await page.exposeFunction("sendToProgram", (/** @type {string} */ text) => {
      shell.stdin.write(text);
    });
    await page.addStyleTag({ path: pathOf(`node_modules/xterm-${release}/css/xterm.css`) });
    for (const script of [
      `xterm-${release}/lib/xterm.js`,
      `webgl-${release}/lib/addon-webgl.js`,
      `image-${release}/lib/addon-image.js`,
    ]) {
      await page.addScriptTag({ path: pathOf(`node_modules/${script}`) });
    }
    const module = `data:text/javascript;base64,${readFileSync(pathOf("panel.js"), "base64")}`;
    const panel = await page.evaluateHandle(
      async ({ module, settings }) => {
        /** @type {typeof import("./panel.js")} */
        const { Panel } = await import(module);
        return new Panel(settings);
      },
      { module, settings: { ...SIZE, fontSize, enableImages: enableImages ?? true } },
    );
    shell.stdout.setEncoding("utf8").on("data", (/** @type {string} */ output) => {
      // This fails only for output that is still on its way when the browser closes.
      panel.evaluate((panel, output) => panel.write(output), output).catch(() => {});
    });
    shell.stdin.write("\n");

    await use({
      type: (keys) => shell.stdin.write(keys),
      async resize(cols, rows) {
        await panel.evaluate((panel, [cols, rows]) => panel.resize(cols, rows), [cols, rows]);
        const device = readFileSync(join(home, "tty"), "utf8").trim();
        execFileSync("stty", ["-F", device, "cols", `${cols}`, "rows", `${rows}`]);
      },
      async until(what, holds) {
        const deadline = Date.now() + TIMEOUT;
        for (;;) {
          const sight = await panel.evaluate((panel) => panel.look());
          if (holds(sight)) return sight;
          if (Date.now() > deadline) {
            const path = join(tmpdir(), `zoview-xterm-${release}-${fontSize}-${ratio}.png`);
            await page.locator(".xterm-screen").screenshot({ path });
            const { drawn, gaps, holes, strays } = sight;
            const counts = JSON.stringify({ drawn, gaps, holes, strays });
            throw new Error(`never saw ${what}, but ${counts} in ${path}`);
          }
        }
      },
    });
  } finally {
    shell.kill();
    await browser.close();
    rmSync(home, { recursive: true });
  }
}
