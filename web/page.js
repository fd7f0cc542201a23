// Starts the dashboard's WebAssembly module, and shares the browser's one thread between the
// dashboard's computations, its frames and the user's input.

import { offer } from "./downloads.js";
import { manageFocus } from "./focus.js";
import { showNameField, watchHomework } from "./homework.js";
import { listen } from "./input.js";
import { element, fitWindow, show } from "./screen.js";
import init, { Host, font } from "./zoview.js";
/** @import { Frame, PageEvent } from "./types.d.ts" */

/** The milliseconds for which the dashboard may compute before the browser gets to handle input. */
const TURN = 12;
/**
 * The least milliseconds between two frames while computations are waiting. At 60 Hz this skips
 * every second frame, and leaves that time to the computations.
 */
const FRAME = 24;
/** The milliseconds before a new address is shown. Browsers limit how often it may change. */
const ADDRESS_DELAY = 350;
/** The most bytes in a dropped file. The command has the same limit for the files that it reads. */
const LARGEST_FILE = 64 << 20;

/** The bit in the result of `Host.work` that says that more computations are waiting. */
const HAS_MORE_WORK = 1;
/** The bit in the result of `Host.work` that says that there is something new to draw. */
const HAS_NEWS = 2;

let hasFailed = false;

/**
 * Covers the page with an error message and stops the dashboard. Only the first error is shown.
 * @param {string} text
 */
function fail(text) {
  if (!hasFailed) element("fault").textContent = text;
  hasFailed = true;
}

/**
 * Reports a bug in zoview, such as a panic or an uncaught exception.
 * @param {unknown} why
 */
const stop = (why) =>
  fail(`zoview has stopped, by a fault of its own. Load the page again.\n\n${why}`);

/**
 * Returns the data that scripts/web has embedded in the element `id`. That data is compressed with
 * gzip and written in Ascii85, with "z" in place of "<" so that it cannot end the element.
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

/**
 * Puts `address` into the address bar, without loading it.
 * @param {string} address
 */
function showAddress(address) {
  try {
    history.replaceState(null, "", address);
  } catch {
    // A browser may refuse this in a frame, which has no address bar to keep up to date.
  }
}

/**
 * Runs the dashboard: sends it the browser's events, gives it time to compute, and shows its
 * frames.
 * @param {Host} host
 */
function serve(host) {
  /**
   * The frame that is on screen.
   * @type {Frame | undefined}
   */
  let frame;
  /**
   * A frame that has been made, and is to be shown at the next animation frame.
   * @type {Frame | undefined}
   */
  let unshown;
  let isFrameAsked = false;
  let isWorkAsked = false;
  /** Whether the next frame responds to the user, and so must not wait for computations. */
  let isUrgent = false;
  let lastFrameAt = 0;
  let addressTimer = 0;
  const isAwake = () => !hasFailed && !document.hidden;
  // Each turn of computing is scheduled by a message, since a browser delays a timer.
  const turns = new MessageChannel();
  const retryIfUnsaved = watchHomework(send, () => !hasFailed && host.has_unsaved_work());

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
      if (state & HAS_NEWS) askForFrame();
      if (!(state & HAS_MORE_WORK)) break;
      if (performance.now() > end) return askForWork();
    }
  };

  /**
   * Makes and shows a frame. This is the callback for `requestAnimationFrame`.
   * @param {number} time
   */
  function draw(time) {
    isFrameAsked = false;
    if (!isAwake()) return;
    const isPutOff = unshown !== undefined;
    if (!unshown) {
      if (!isUrgent && isWorkAsked && time - lastFrameAt < FRAME) return askForFrame();
      isUrgent = false;
      lastFrameAt = time;
      const began = performance.now();
      unshown = /** @type {Frame} */ (JSON.parse(host.frame(began)));
      // This cannot wait with the rest of the frame, since the name may be given meanwhile.
      showNameField(unshown);
      // A frame that was slow to make is slow to show too, so input gets a turn between the two.
      if (performance.now() - began > 2 * TURN) return askForFrame();
    }
    const addressBefore = frame?.address;
    const next = unshown;
    frame = next;
    unshown = undefined;
    show(next);
    next.downloads.forEach(offer);
    retryIfUnsaved();
    // An address that the user typed is left as it is until the dashboard's state changes, so that
    // a mistake in it can be corrected.
    if (addressBefore !== undefined && next.address !== addressBefore) {
      // A timer that is running is left to run, since the address may change in every frame.
      addressTimer ||= window.setTimeout(showLatestAddress, ADDRESS_DELAY);
    }
    if (next.is_moving || isPutOff) askForFrame();
    askForWork();
  }

  function showLatestAddress() {
    addressTimer = 0;
    if (frame) showAddress(location.href.split("#")[0] + (frame.address && `#${frame.address}`));
  }

  function drawSoon() {
    isUrgent = true;
    askForFrame();
  }

  /**
   * Sends an event to the dashboard, and returns whether the dashboard had a use for it.
   * @param {PageEvent} event
   */
  function send(event) {
    const isTaken = !hasFailed && host.handle(JSON.stringify(event), performance.now());
    if (isTaken) drawSoon();
    return isTaken;
  }

  /** Opens the run that the part of the address after the "#" describes. */
  function followAddress() {
    clearTimeout(addressTimer);
    addressTimer = 0;
    frame = undefined;
    send({ kind: "address", text: location.hash.slice(1) });
  }

  /**
   * Gives the dashboard the files that the user has dropped or chosen.
   * @param {File[]} files
   */
  async function open(files) {
    /** @param {File} file */
    const read = async (file) =>
      file.size > LARGEST_FILE ? undefined : file.arrayBuffer().catch(() => undefined);
    const contents = await Promise.all(files.map(read));
    const unread = [];
    for (const [index, { name }] of files.entries()) {
      const bytes = contents[index];
      if (bytes) host.add_dropped(name, new Uint8Array(bytes));
      else unread.push(`${name}: it is a folder, or larger than 64 MiB`);
    }
    host.open_dropped();
    if (unread.length > 0) send({ kind: "refused", why: unread.join("\n") });
    drawSoon();
  }

  const dark = matchMedia("(prefers-color-scheme: dark)");
  function followWindow() {
    // A frame in a folded section of a course site has no size, so its cells cannot be measured.
    if (element("screen").clientWidth > 0) send(fitWindow(dark.matches));
  }
  followWindow();
  if (location.hash) followAddress();
  new ResizeObserver(followWindow).observe(element("screen"));
  dark.addEventListener("change", followWindow);
  addEventListener("hashchange", followAddress);
  document.addEventListener("visibilitychange", drawSoon);
  listen(send, () => frame);
  manageFocus();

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

/** Loads the WebAssembly module and the fonts, and starts the dashboard. */
async function start() {
  if (typeof WebAssembly === "undefined" || typeof DecompressionStream === "undefined") {
    return fail("zoview needs a browser from 2023 or later, with WebAssembly turned on.");
  }
  try {
    await init({ module_or_path: await unpack("wasm").arrayBuffer() });
  } catch (error) {
    if (!(error instanceof WebAssembly.CompileError)) throw error;
    const advice = "Download this file, and open it in your browser.";
    const reason = "This site forbids WebAssembly, or the browser is from before 2023.";
    return fail(`zoview cannot run here. ${reason}\n\n${advice}\n\n${error}`);
  }
  // These are in the order of the indices that `font` takes.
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
  serve(new Host(await unpack("files").text()));
}

// The module's panic hook calls this function by name.
Object.assign(globalThis, { zoviewPanicked: stop });
addEventListener("error", (event) => event.error && stop(event.error));
addEventListener("unhandledrejection", (event) => stop(event.reason));
element("credit").addEventListener("click", async () => {
  element("terms").textContent = await unpack("licences").text();
  /** @type {HTMLDialogElement} */ (element("legal")).showModal();
});
// A form could close a dialog without a script, but a sandboxed frame may forbid forms.
for (const button of document.querySelectorAll("dialog .close"))
  button.addEventListener("click", () => button.closest("dialog")?.close());
element("no-scripts").remove();
start();
