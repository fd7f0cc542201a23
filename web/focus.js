// Decides whether the keyboard and the wheel belong to the page, or to the course site that shows
// the page in a frame. The page takes them when it is clicked or tapped, and never by itself.

/** Whether the page is shown inside another page. */
export const isInFrame = window.parent !== window;

/** The keys with which a browser scrolls. */
const SCROLLING_KEYS = /^( |Arrow\w+|PageUp|PageDown|Home|End)$/;

/**
 * Whether the wheel is the page's. Until a frame is clicked, the wheel scrolls the site around it,
 * and changes nothing in the dashboard as it passes.
 */
export const hasWheel = () => !isInFrame || document.hasFocus();

/** Whether a dialog is open, which then has the keyboard and the wheel to itself. */
export const isDialogOpen = () => document.querySelector("dialog[open]") !== null;

/** Starts taking the focus on a click, and keeping the page's input from scrolling the site. */
export function manageFocus() {
  // A press on a chart or a button has its default action prevented, so the browser does not move
  // the focus. A frame may take the focus when a mouse is pressed, but only when a finger is lifted.
  for (const moment of ["pointerdown", "pointerup"]) {
    addEventListener(moment, () => {
      if (!document.hasFocus()) window.focus();
    });
  }

  addEventListener("keydown", (event) => {
    if (isDialogOpen() || event.ctrlKey || event.metaKey || event.altKey) return;
    const isOnButton = event.target instanceof HTMLButtonElement;
    if (event.key === "Tab" && event.shiftKey && !isOnButton) {
      // The browser would go back from the place of the last click, and so leave the page.
      document.getElementById("credit")?.focus();
      event.preventDefault();
    }
    // The page itself never scrolls, so the browser would scroll the site around it.
    const pressesButton = isOnButton && event.key === " ";
    if (isInFrame && SCROLLING_KEYS.test(event.key) && !pressesButton) event.preventDefault();
  });

  if (!isInFrame) return;
  addEventListener(
    "wheel",
    (event) => {
      // With Control the wheel zooms, and sideways it scrolls the row of buttons.
      const isSideways = event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY);
      if (hasWheel() && !isDialogOpen() && !event.ctrlKey && !isSideways) event.preventDefault();
    },
    { passive: false },
  );
}
