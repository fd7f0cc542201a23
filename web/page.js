// Starts the dashboard, and shares the one thread between its work, its frames and the browser.

import { listen } from "./input.js";
import { element, fitWindow, show } from "./screen.js";
import init, { Host, font } from "./zoview.js";
/** @import { Frame, PageEvent } from "./types.d.ts" */

/** The milliseconds of work after which input gets its turn. */
const TURN = 12;
/** While work is waiting, it gets the time of every second frame at 60 Hz. */
const FRAME = 24;
/** Browsers limit how often the address may change. */
const ADDRESS_DELAY = 350;
/** As for a file that the command reads. */
const LARGEST_FILE = 64 << 20;

/** Begins the name under which the browser keeps the answers to a lesson. */
const ANSWERS = "zoview answers: ";

let hasFailed = false;

/** @param {string} text */
function fail(text) {
  if (!hasFailed) element("fault").textContent = text;
  hasFailed = true;
}

/** @param {unknown} why */
const stop = (why) =>
  fail(`zoview has stopped, by a fault of its own. Load the page again.\n\n${why}`);

/** @param {string} base64 */
function bytesOf(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return bytes;
}

/**
 * What scripts/web has packed into the element.
 * @param {string} id
 */
function unpack(id) {
  const text = element(id).textContent ?? "";
  // Five characters make four bytes, and a short last group is filled with the highest digit.
  const digits = new TextEncoder().encode(`${text.replaceAll("z", "<")}uuuu`);
  const words = new DataView(new ArrayBuffer(4 * Math.ceil(text.length / 5)));
  for (let group = 0; 5 * group < text.length; group++) {
    let word = 0;
    for (let place = 0; place < 5; place++)
      word = 85 * word + (digits[5 * group + place] ?? 0) - 33;
    words.setUint32(4 * group, word);
  }
  const stream = new Blob([words.buffer.slice(0, Math.floor((4 * text.length) / 5))]).stream();
  return new Response(stream.pipeThrough(new DecompressionStream("gzip")));
}

/** @param {Frame["downloads"][number]} file */
function download({ name, base64 }) {
  const href = URL.createObjectURL(new Blob([bytesOf(base64)]));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 10_000);
}

/** A browser may refuse its storage, as in a private window. That is said when there is work to keep. */
function storedAnswers() {
  try {
    const names = Object.keys(localStorage).filter((name) => name.startsWith(ANSWERS));
    return names.map((name) => localStorage.getItem(name));
  } catch {
    return [];
  }
}

/** @param {Host} host */
function storeAnswers(host) {
  const changed = /** @type {[title: string, text: string][]} */ (JSON.parse(host.unstored()));
  try {
    for (const [title, text] of changed) localStorage.setItem(ANSWERS + title, text);
  } catch {
    const why = "This browser does not keep your work. Download your answers before you leave.";
    host.handle(JSON.stringify({ kind: "refused", why }), performance.now());
  }
}

/** @param {Host} host */
function serve(host) {
  /** @type {Frame | undefined} */
  let frame;
  /** @type {Frame | undefined} */
  let unshown;
  let [isFrameAsked, isWorkAsked, isUrgent, lastFrameAt, addressTimer] = [
    false,
    false,
    false,
    0,
    0,
  ];
  const isAwake = () => !hasFailed && !document.hidden;
  // Unlike a timer, a message comes without delay.
  const turns = new MessageChannel();

  function askForWork() {
    if (!isWorkAsked) turns.port2.postMessage(null);
    isWorkAsked = true;
  }

  function askForFrame() {
    if (!isFrameAsked) requestAnimationFrame(draw);
    isFrameAsked = true;
  }

  turns.port1.onmessage = () => {
    isWorkAsked = false;
    const end = performance.now() + TURN;
    while (isAwake()) {
      const state = host.work(performance.now());
      if (state & 2) askForFrame();
      if (!(state & 1)) break;
      if (performance.now() > end) return askForWork();
    }
  };

  /** @param {number} time */
  function draw(time) {
    isFrameAsked = false;
    if (!isAwake()) return;
    const isPutOff = unshown !== undefined;
    if (!unshown) {
      if (!isUrgent && isWorkAsked && time - lastFrameAt < FRAME) return askForFrame();
      [isUrgent, lastFrameAt] = [false, time];
      const began = performance.now();
      unshown = /** @type {Frame} */ (JSON.parse(host.frame(began)));
      // A frame that was slow to make is slow to show too, so input gets a turn between the two.
      if (performance.now() - began > 2 * TURN) return askForFrame();
    }
    const [before, next] = [frame?.address, unshown];
    [frame, unshown] = [next, undefined];
    show(next);
    next.downloads.forEach(download);
    storeAnswers(host);
    // An address that was typed stays until something happens, so that it can be corrected.
    if (before !== undefined && next.address !== before) {
      clearTimeout(addressTimer);
      const address = location.href.split("#")[0] + (next.address && `#${next.address}`);
      addressTimer = window.setTimeout(
        () => history.replaceState(null, "", address),
        ADDRESS_DELAY,
      );
    }
    if (next.is_moving || isPutOff) askForFrame();
    askForWork();
  }

  function drawSoon() {
    isUrgent = true;
    askForFrame();
  }

  /** @param {PageEvent} event */
  function send(event) {
    const isTaken = !hasFailed && host.handle(JSON.stringify(event), performance.now());
    if (isTaken) {
      storeAnswers(host);
      drawSoon();
    }
    return isTaken;
  }

  function followAddress() {
    clearTimeout(addressTimer);
    frame = undefined;
    send({ kind: "address", text: location.hash.slice(1) });
  }

  /** @param {File[]} files */
  async function open(files) {
    for (const file of files) {
      const bytes =
        file.size > LARGEST_FILE ? undefined : await file.arrayBuffer().catch(() => undefined);
      if (bytes) host.drop_file(file.name, new Uint8Array(bytes));
      else send({ kind: "refused", why: `${file.name}: it is a folder, or larger than 64 MiB` });
      drawSoon();
    }
  }

  const dark = matchMedia("(prefers-color-scheme: dark)");
  const followWindow = () => send(fitWindow(dark.matches));
  followWindow();
  if (location.hash) followAddress();
  new ResizeObserver(followWindow).observe(element("screen"));
  dark.addEventListener("change", followWindow);
  addEventListener("hashchange", followAddress);
  document.addEventListener("visibilitychange", drawSoon);
  listen(send, () => frame);

  const chosen = /** @type {HTMLInputElement} */ (element("chosen"));
  element("choose").addEventListener("click", () => chosen.click());
  chosen.addEventListener("change", () =>
    open(Array.from(chosen.files ?? [])).then(() => (chosen.value = "")),
  );
  addEventListener("dragover", (event) => event.preventDefault());
  addEventListener("drop", (event) => {
    event.preventDefault();
    open(Array.from(event.dataTransfer?.files ?? []));
  });
}

async function start() {
  if (typeof WebAssembly === "undefined" || typeof DecompressionStream === "undefined") {
    return fail("zoview needs a browser from 2023 or later, with WebAssembly turned on.");
  }
  await init({ module_or_path: await unpack("wasm").arrayBuffer() });
  const faces = [
    ["DejaVu Sans", "normal"],
    ["zoview cells", "normal"],
    ["zoview cells", "bold"],
  ];
  await Promise.all(
    faces.map(async ([family, weight], index) => {
      const bytes = /** @type {Uint8Array<ArrayBuffer>} */ (font(index));
      document.fonts.add(await new FontFace(family, bytes, { weight }).load());
    }),
  );
  serve(new Host(await unpack("files").text(), JSON.stringify(storedAnswers())));
}

Object.assign(globalThis, { zoviewPanicked: stop });
addEventListener("error", (event) => event.error && stop(event.error));
addEventListener("unhandledrejection", (event) => stop(event.reason));
element("credit").addEventListener("click", async () => {
  element("terms").textContent = await unpack("licences").text();
  document.querySelector("dialog")?.showModal();
});
start();
