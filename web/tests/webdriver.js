// Drives Firefox and WebKitGTK, which Playwright cannot, through the W3C WebDriver protocol.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { TIMEOUT } from "./browser.js";
/** @import { AddressInfo } from "node:net" */

/**
 * For each browser: its driver, and the capabilities that make it save downloads in `folder`.
 * @satisfies {Record<string, (folder: string) => { driver: string, capabilities: object }>}
 */
export const BROWSERS = {
  Firefox: (folder) => ({
    driver: "geckodriver",
    capabilities: {
      "moz:firefoxOptions": {
        binary: "/usr/bin/firefox-esr",
        prefs: {
          "browser.download.folderList": 2,
          "browser.download.dir": folder,
          "browser.download.alwaysOpenPanel": false,
        },
      },
    },
  }),
  WebKitGTK: () => ({ driver: "WebKitWebDriver", capabilities: {} }),
};

/**
 * WebDriver's code for each key that the tests press by name.
 * @type {Record<string, string>}
 */
const KEY_CODES = {
  Control: "\uE009",
  Enter: "\uE006",
  Space: "\uE00D",
};

/**
 * Calls `check` until it no longer throws, and returns its result. At the timeout, its last error
 * is thrown.
 * @template T
 * @param {() => T | Promise<T>} check
 */
export async function until(check) {
  const deadline = Date.now() + TIMEOUT;
  for (;;) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
    await sleep(100);
  }
}

/** Returns a port on loopback that nothing listens on. */
async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = /** @type {AddressInfo} */ (server.address());
  await once(server.close(), "close");
  return port;
}

/**
 * Starts a browser with an empty profile, on the X display that DISPLAY names.
 * @param {keyof typeof BROWSERS} name
 * @param {string} home An empty folder, which is the browser's home.
 */
export async function startBrowser(name, home) {
  const downloads = join(home, "Downloads");
  mkdirSync(downloads);
  writeFileSync(join(home, "user-dirs.dirs"), `XDG_DOWNLOAD_DIR="${downloads}"\n`);
  const { driver, capabilities } = BROWSERS[name](downloads);
  const port = await freePort();
  const env = { ...process.env, HOME: home, XDG_CONFIG_HOME: home };
  const child = spawn(driver, ["--host=127.0.0.1", `--port=${port}`], { env, stdio: "ignore" });
  await once(child, "spawn");

  /**
   * Sends a command to the driver, and returns its result.
   * @param {string} method
   * @param {string} path
   * @param {object} [body]
   */
  async function request(method, path, body) {
    const url = `http://127.0.0.1:${port}/${path}`;
    const headers = { "Content-Type": "application/json" };
    const response = await fetch(url, { method, headers, body: JSON.stringify(body) });
    const { value } = await response.json();
    if (!response.ok) throw new Error(`${path}: ${value.error}: ${value.message}`);
    return value;
  }

  await until(() => request("GET", "status"));
  const session = await request("POST", "session", {
    capabilities: { alwaysMatch: { ...capabilities, timeouts: { implicit: TIMEOUT } } },
  }).catch((error) => {
    child.kill();
    throw error;
  });
  const command = (/** @type {string} */ path, body = {}) =>
    request("POST", `session/${session.sessionId}/${path}`, body);
  const find = (/** @type {string} */ value) =>
    command("element", { using: "css selector", value });
  await command("window/rect", { width: 1440, height: 1000 });

  return {
    /** The folder in which downloads arrive. */
    downloads,
    /**
     * Loads `url` afresh, even if only its "#" part differs from the last.
     * @param {string} url
     */
    async open(url) {
      await command("url", { url: "about:blank" });
      await command("url", { url });
    },
    reload: () => command("refresh"),
    /** Directs the commands that follow to the page's first frame. */
    enterFrame: () => command("frame", { id: 0 }),
    leaveFrame: () => command("frame/parent"),
    /**
     * Calls `script` in the page, and returns its result.
     * @template {unknown[]} Arguments
     * @template Result
     * @param {(...args: Arguments) => Result} script
     * @param {Arguments} args
     * @returns {Promise<Awaited<Result>>}
     */
    evaluate: (script, ...args) =>
      command("execute/sync", { script: `return (${script})(...arguments)`, args }),
    /**
     * Presses keys, one after another.
     * @param {string} keys Characters and names from `KEY_CODES`, with spaces between them. Keys
     * that are joined by "-" are held down together.
     */
    press(keys) {
      const actions = keys.split(" ").flatMap((chord) => {
        const values = chord.split("-").map((key) => KEY_CODES[key] ?? key);
        return ["keyDown", "keyUp"].flatMap((type) => values.map((value) => ({ type, value })));
      });
      return command("actions", { actions: [{ type: "key", id: "keyboard", actions }] });
    },
    /**
     * Waits for an element, and clicks it with the mouse.
     * @param {string} selector
     */
    async click(selector) {
      const actions = [
        { type: "pointerMove", origin: await find(selector), x: 0, y: 0 },
        { type: "pointerDown", button: 0 },
        { type: "pointerUp", button: 0 },
      ];
      await command("actions", { actions: [{ type: "pointer", id: "mouse", actions }] });
    },
    /** Waits until an element matches a CSS selector. */
    waitFor: find,
    quit: () => request("DELETE", `session/${session.sessionId}`).finally(() => child.kill()),
  };
}
