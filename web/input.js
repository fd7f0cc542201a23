// Turns the browser's key, pointer and button events into the dashboard's events.

import { hasWheel, isDialogOpen } from "./focus.js";
import { cellUnder, element } from "./screen.js";
/** @import { Cell, Frame, PageEvent } from "./types.d.ts" */

/**
 * The dashboard's name for each key that types no visible character, by the browser's name for it.
 * @type {Record<string, string>}
 */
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
/** The pixels that a pressed pointer may move and still count as a click. */
const SLIP = 8;
/** The pixels that a wheel, or a finger on a list, must scroll to make one step. */
const WHEEL_STEP = 40;

/**
 * Returns the dashboard's name for a key, or undefined if the key is left to the browser.
 * @param {KeyboardEvent} event
 */
function keyName(event) {
  // On many keyboards, brackets are typed with AltGr, or with Option on a Mac.
  const isBracket = /^[[\]{}<>]$/.test(event.key);
  const isTyping = event.getModifierState("AltGraph") || (event.altKey && isBracket);
  if (event.metaKey || ((event.ctrlKey || event.altKey) && !isTyping)) return undefined;
  // Shift-Tab moves the focus to the buttons. While a button has it, Tab, Enter and Space are the
  // browser's, and Escape gives the focus back.
  const isOnButton = event.target instanceof HTMLButtonElement;
  if (event.key === "Tab" && event.shiftKey) return undefined;
  if (isOnButton && ["Tab", "Enter", " "].includes(event.key)) return undefined;
  if (isOnButton && event.key === "Escape") /** @type {HTMLElement} */ (event.target).blur();
  return KEY_NAMES[event.key] ?? ([...event.key].length === 1 ? event.key : undefined);
}

/**
 * Starts passing the user's input to the dashboard.
 * @param {(event: PageEvent) => boolean} send Returns whether the dashboard used the event.
 * @param {() => Frame | undefined} lastFrame Returns the frame that is on screen.
 */
export function listen(send, lastFrame) {
  addEventListener("keydown", (event) => {
    const name = isDialogOpen() ? undefined : keyName(event);
    if (name && send({ kind: "key", name })) event.preventDefault();
  });
  element("buttons").addEventListener("click", ({ target }) => {
    const name = target instanceof HTMLElement && target.dataset.key;
    if (name) send({ kind: "key", name });
  });
  // A clicked button must not take the focus, or it would get the Space and Enter keys.
  document.querySelector("nav")?.addEventListener("mousedown", (event) => event.preventDefault());
  listenToPointers(send, lastFrame);
}

/**
 * Starts passing clicks, drags and scrolling to the dashboard.
 *
 * A press on a chart or a slider begins a drag at once. A press elsewhere may begin a text
 * selection or a swipe, so it is sent only if the pointer is released without having moved.
 * @param {(event: PageEvent) => boolean} send
 * @param {() => Frame | undefined} lastFrame
 */
function listenToPointers(send, lastFrame) {
  const screen = element("screen");
  /**
   * Whether a press on this cell begins a drag.
   * @param {Cell} at
   */
  const isHandle = ([column, row]) =>
    lastFrame()?.handles.some(([left, top, right, bottom]) => {
      return left <= column && column < right && top <= row && row < bottom;
    }) ?? false;
  /**
   * The press that is under way: its position in pixels, its cell, and what it is doing.
   * @type {{ x: number, y: number, at: Cell, does: "drag" | "click" | "move" } | undefined}
   */
  let held;
  /** The pixels that have been scrolled since the last step was sent. */
  let scrolled = 0;
  /**
   * Adds to the scrolled distance, and sends one step of the wheel once it is long enough.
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
    // A button that has the focus would go on getting the Space and Enter keys.
    if (document.activeElement instanceof HTMLButtonElement) document.activeElement.blur();
    const at = cellUnder(event);
    held = { x: event.clientX, y: event.clientY, at, does: isHandle(at) ? "drag" : "click" };
    // Without capture, a finger's events go to the text under it, which the next frame may remove.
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
      if (String(at) === String(held.at)) return;
      held.at = at;
      send({ kind: "drag", at });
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
    // With text selected, with Shift or during a drag, the browser shows its own menu.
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
      if (event.ctrlKey || !hasWheel()) return;
      scroll(cellUnder(event), event.deltaY * (isInPixels ? 1 : WHEEL_STEP));
    },
    { passive: true },
  );
}
