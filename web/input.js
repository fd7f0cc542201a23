// From the browser's keys, pointers and buttons to the dashboard's events.

import { cellUnder, element } from "./screen.js";
/** @import { Cell, Frame, PageEvent } from "./types.d.ts" */

/** @type {Record<string, string>} */
const KEY_NAMES = {
  " ": "Space",
  ArrowUp: "Up",
  ArrowDown: "Down",
  ArrowLeft: "Left",
  ArrowRight: "Right",
  Backspace: "Backspace",
  Delete: "Delete",
  Enter: "Enter",
  Escape: "Esc",
  PageUp: "PgUp",
  PageDown: "PgDn",
  Tab: "Tab",
};
/** A pointer that moves further than this many pixels has not clicked. */
const SLIP = 8;
/** The pixels that a wheel, or a finger on a list, goes for one step. */
const WHEEL_STEP = 40;

/**
 * Undefined for a key that is the browser's.
 * @param {KeyboardEvent} event
 */
function keyName(event) {
  // AltGr, and Option on a Mac, type brackets on many keyboards.
  const isSign = /^[[\]{}<>]$/.test(event.key);
  const types = event.getModifierState("AltGraph") || (event.altKey && isSign);
  if (event.metaKey || ((event.ctrlKey || event.altKey) && !types)) return undefined;
  // Shift-Tab leads to the buttons, which then keep the keys that work them.
  const isOnButton = event.target instanceof HTMLButtonElement;
  if (event.key === "Tab" && event.shiftKey) return undefined;
  if (isOnButton && ["Tab", "Enter", " "].includes(event.key)) return undefined;
  if (isOnButton && event.key === "Escape") /** @type {HTMLElement} */ (event.target).blur();
  return KEY_NAMES[event.key] ?? ([...event.key].length === 1 ? event.key : undefined);
}

/**
 * @param {(event: PageEvent) => boolean} send Says whether the dashboard had a use for it.
 * @param {() => Frame | undefined} lastFrame
 */
export function listen(send, lastFrame) {
  addEventListener("keydown", (event) => {
    const name = document.querySelector("dialog[open]") ? undefined : keyName(event);
    if (name && send({ kind: "key", name })) event.preventDefault();
  });
  element("buttons").addEventListener("click", ({ target }) => {
    const name = target instanceof HTMLElement && target.dataset.key;
    const typed = name === "prompt" && prompt("Your name");
    const names = name === "prompt" ? (typed ? ["Delete", ...typed, "Enter"] : []) : [name];
    for (const name of names) if (name) send({ kind: "key", name });
  });
  // A click leaves the keys to the dashboard.
  document.querySelector("nav")?.addEventListener("mousedown", (event) => event.preventDefault());
  listenToPointers(send, lastFrame);
}

/**
 * A press on a chart or a slider drags. Elsewhere it may begin a selection or a swipe, so it counts
 * only once it has ended where it began.
 * @param {(event: PageEvent) => boolean} send
 * @param {() => Frame | undefined} lastFrame
 */
function listenToPointers(send, lastFrame) {
  const screen = element("screen");
  /** @param {Cell} at */
  const isHandle = ([column, row]) =>
    lastFrame()?.handles.some(([left, top, right, bottom]) => {
      return left <= column && column < right && top <= row && row < bottom;
    }) ?? false;
  /** @type {{ x: number, y: number, at: Cell, does: "drag" | "click" | "move" } | undefined} */
  let held;
  let scrolled = 0;
  /**
   * @param {Cell} at
   * @param {number} pixels
   */
  const scroll = (at, pixels) => {
    scrolled += Math.max(-WHEEL_STEP, Math.min(WHEEL_STEP, pixels));
    if (Math.abs(scrolled) < WHEEL_STEP) return;
    send({ kind: "wheel", at, by: -Math.sign(scrolled) });
    scrolled = 0;
  };

  screen.addEventListener("pointerdown", (event) => {
    if (event.button !== 0 || !event.isPrimary) return;
    const at = cellUnder(event);
    held = { x: event.clientX, y: event.clientY, at, does: isHandle(at) ? "drag" : "click" };
    // A finger's events would go to the text under it, which the next frame may take away.
    if (held.does === "drag" || event.pointerType !== "mouse")
      screen.setPointerCapture(event.pointerId);
    if (held.does === "drag") send({ kind: "press", at, is_main: true });
  });
  screen.addEventListener("mousedown", (event) => held?.does === "drag" && event.preventDefault());
  screen.addEventListener("pointermove", (event) => {
    const at = cellUnder(event);
    screen.style.cursor = isHandle(at) ? "crosshair" : "";
    if (!held || !event.isPrimary) return;
    if (held.does === "drag") {
      if (String(at) !== String(held.at)) send({ kind: "drag", at: (held.at = at) });
    } else if (
      held.does === "move" ||
      Math.hypot(event.clientX - held.x, event.clientY - held.y) > SLIP
    ) {
      if (event.pointerType !== "mouse" && lastFrame()?.is_list)
        scroll(held.at, held.y - event.clientY);
      held = { ...held, y: event.clientY, does: "move" };
    }
  });
  addEventListener("pointerup", () => {
    if (held?.does === "click") send({ kind: "press", at: held.at, is_main: true });
    held = undefined;
  });
  addEventListener("pointercancel", () => (held = undefined));
  screen.addEventListener("contextmenu", (event) => {
    // With text selected, or with Shift, the menu is the browser's.
    if (event.shiftKey || String(getSelection()) || held?.does === "drag") return;
    event.preventDefault();
    held = undefined;
    send({ kind: "press", at: cellUnder(event), is_main: false });
  });
  screen.addEventListener(
    "wheel",
    (event) => {
      const isInPixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL;
      // With Control the wheel zooms the page.
      if (!event.ctrlKey) scroll(cellUnder(event), event.deltaY * (isInPixels ? 1 : WHEEL_STEP));
    },
    { passive: true },
  );
}
