// The page's part in homework: the text field for the student's name, and telling the dashboard
// when to look at the browser's storage again.

import { isInFrame } from "./focus.js";
import { element } from "./screen.js";
/** @import { Frame, PageEvent } from "./types.d.ts" */

/** The milliseconds between two attempts to store answers that the browser has refused. */
const RETRY_DELAY = 1000;
/** The `keyCode` of a key that an input method has taken. Safari gives no other sign of that. */
const COMPOSING = 229;

const nameDialog = /** @type {HTMLDialogElement} */ (element("student"));
const nameField = /** @type {HTMLInputElement} */ (element("student-name"));

/**
 * Opens the dialog with the field for the student's name if the dashboard is asking for one, and
 * closes it otherwise.
 * @param {Frame} frame
 */
export function showNameField({ name, message }) {
  if (name === null) return nameDialog.close();
  const note = element("student-note");
  if (message && note.textContent !== message) note.textContent = message;
  if (nameDialog.open) return;
  nameField.value = name;
  // A modal dialog takes the keyboard, which a frame must not take from the site around it.
  if (!isInFrame || document.hasFocus()) nameDialog.showModal();
  else nameDialog.open = true;
}

/**
 * Starts passing the student's name and news of the storage to the dashboard. Returns a function
 * to call after each frame, which goes on trying to store any work that is unsaved.
 * @param {(event: PageEvent) => boolean} send
 * @param {() => boolean} hasUnsavedWork
 */
export function watchHomework(send, hasUnsavedWork) {
  // The dialog closes at once, so that the keys which follow reach the dashboard. If the dashboard
  // goes on asking, its next frame opens the dialog again. There is no form, because a sandboxed
  // frame may forbid submitting one.
  const finish = (/** @type {PageEvent} */ event) => {
    nameField.blur();
    nameDialog.close();
    send(event);
  };
  const confirm = () => finish({ kind: "name", text: nameField.value });
  const cancel = () => finish({ kind: "key", name: "Esc" });
  element("student-confirm").addEventListener("click", confirm);
  element("student-cancel").addEventListener("click", cancel);
  // In a frame the dialog may have opened without the keyboard, which any click then gives to it.
  addEventListener("click", () => {
    if (nameDialog.open && !nameDialog.contains(document.activeElement)) nameField.focus();
  });
  // A phone's Back gesture cancels the dialog too.
  nameDialog.addEventListener("cancel", cancel);
  nameDialog.addEventListener("keydown", (event) => {
    event.stopPropagation();
    if (event.isComposing || event.keyCode === COMPOSING) return;
    const isConfirmed = event.key === "Enter" && event.target === nameField;
    if (!isConfirmed && event.key !== "Escape") return;
    event.preventDefault();
    (isConfirmed ? confirm : cancel)();
  });

  const lookAgain = () => send({ kind: "storage" });
  addEventListener("storage", lookAgain);
  // A page that the browser had frozen has missed the storage's events.
  document.addEventListener("visibilitychange", lookAgain);
  addEventListener("beforeunload", (event) => {
    lookAgain();
    if (hasUnsavedWork()) event.preventDefault();
  });

  // The timer runs only while work is unsaved, so that an idle page runs no script.
  let retryTimer = 0;
  return function retryIfUnsaved() {
    if (retryTimer || !hasUnsavedWork()) return;
    retryTimer = window.setTimeout(() => {
      retryTimer = 0;
      lookAgain();
      retryIfUnsaved();
    }, RETRY_DELAY);
  };
}
