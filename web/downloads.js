// Hands the dashboard's files to the browser, and shows them in the Downloads dialog.
//
// A page is never told whether a download arrived, and a sandboxed frame drops downloads in
// silence. The dialog is the way out that needs no permission: it has each file's text to copy.

import { isInFrame } from "./focus.js";
import { element } from "./screen.js";
/** @import { Download } from "./types.d.ts" */

/** The milliseconds between two downloads. Safari drops a download if another follows at once. */
const DOWNLOAD_GAP = 500;
/** The milliseconds for which the browser can still read a download that it has been offered. */
const DOWNLOAD_LIFE = 600_000;

/** Resolves when the next download may start. */
let nextTurn = Promise.resolve();

/** @param {string} base64 */
function bytesOf(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return bytes;
}

/**
 * Asks the browser to download a file, after any that are waiting.
 * @param {Download} file
 */
function download({ name, base64 }) {
  nextTurn = nextTurn.then(() => {
    // Without a type, a browser may take the file for text and add ".txt" to its name.
    const content = new Blob([bytesOf(base64)], { type: "application/octet-stream" });
    const href = URL.createObjectURL(content);
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_LIFE);
    return new Promise((resolve) => setTimeout(resolve, DOWNLOAD_GAP));
  });
}

/**
 * Returns a button that shows `text`, and calls `act` when it is pressed.
 * @param {string} text
 * @param {(button: HTMLButtonElement) => void} act
 */
function actionButton(text, act) {
  const button = Object.assign(document.createElement("button"), { textContent: text });
  button.addEventListener("click", () => act(button));
  return button;
}

/**
 * Returns the elements that show a file's content: a picture, or text with a button that copies it.
 * @param {Download} file
 */
function contentOf({ name, base64 }) {
  if (name.endsWith(".png")) {
    const src = `data:image/png;base64,${base64}`;
    return [Object.assign(document.createElement("img"), { src, alt: name })];
  }
  const value = new TextDecoder().decode(bytesOf(base64));
  const field = Object.assign(document.createElement("textarea"), { value, readOnly: true });
  field.setAttribute("aria-label", name);
  const copy = actionButton("Copy the text", (button) => {
    field.focus();
    field.setSelectionRange(0, field.value.length);
    // Unlike `navigator.clipboard`, this needs no permission from the site around a frame.
    const isCopied = document.execCommand("copy");
    button.textContent = isCopied ? "Copied" : "The text is selected. Copy it now.";
  });
  return [copy, field];
}

/**
 * Returns one file's part of the dialog.
 * @param {Download} file
 * @param {boolean} isOpen Whether its content is shown from the start.
 */
function partFor(file, isOpen) {
  const part = Object.assign(document.createElement("details"), { open: isOpen });
  const again = actionButton("Download", () => download(file));
  part.append(Object.assign(document.createElement("summary"), { textContent: file.name }), again);
  // A long table is slow to lay out, so the content is added only when it is asked for.
  part.addEventListener("toggle", () => part.append(...contentOf(file)), { once: true });
  return part;
}

/**
 * Offers a file to the browser, and makes it the one that the Downloads dialog shows.
 * @param {Download} file
 */
export function offer(file) {
  download(file);
  const dialog = /** @type {HTMLDialogElement} */ (element("downloads"));
  const showDialog = () => {
    const files = file.members.length > 0 ? file.members : [file];
    element("offered").replaceChildren(...files.map((one) => partFor(one, files.length === 1)));
    if (!dialog.open) dialog.showModal();
  };
  Object.assign(element("show-downloads"), { hidden: false, onclick: showDialog });
  // In a frame the download may well be blocked, so the dialog opens unasked. It must not take the
  // keyboard from the course site, if the user went there while the file was being made.
  if (dialog.open || (isInFrame && document.hasFocus())) showDialog();
}
