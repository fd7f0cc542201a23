// Shows the dashboard's frames in the document: cells as text, charts as SVG, and the buttons.

/** @import { ButtonGroup, Cell, Frame, PageEvent, PictureChange, Run } from "./types.d.ts" */

/** The width of a character of the cells' font, in ems. */
const ADVANCE = 1233 / 2048;
/** The height of a row, in ems. At this height the font's line and block characters join up. */
const LINE = 1.19;
/** The usual width of a cell, in pixels. */
const USUAL_CELL = 9;
/** The least width of a cell that is easy to read, in pixels. */
const SMALL_CELL = 7;
/** The columns and rows for which a touch screen's cells shrink, down to `SMALL_CELL`. */
const ROOMY = [120, 34];
/** The columns and rows that the dashboard needs. Cells shrink further to make room for them. */
const SMALLEST = [60, 16];
/** The columns and rows beyond which a large window gets larger cells instead of more of them. */
const LARGEST = [180, 50];

/**
 * Returns the element with this id, which must exist.
 * @param {string} id
 */
export function element(id) {
  const found = document.getElementById(id);
  if (!found) throw new Error(`the page has no ${id}`);
  return found;
}

const screen = element("screen");
/** The size of a cell in pixels, as `fitWindow` last measured it. */
let cell = { width: USUAL_CELL, height: USUAL_CELL };

/**
 * Sizes the cells to suit the window, and returns the event that tells the dashboard its new size.
 * @param {boolean} isDark
 * @returns {PageEvent}
 */
export function fitWindow(isDark) {
  const { clientWidth: width, clientHeight: height } = screen;
  /**
   * Returns the widest cell, in pixels, with which these columns and rows fit in the window.
   * @param {number[]} size
   */
  const widthFor = ([columns, rows]) => Math.min(width / columns, (height / rows / LINE) * ADVANCE);
  // With a mouse, a small window has often been zoomed to make the text larger, so its cells keep
  // their usual size.
  const wanted = matchMedia("(pointer: coarse)").matches ? Math.floor(widthFor(ROOMY)) : USUAL_CELL;
  const usual = Math.max(SMALL_CELL, Math.min(USUAL_CELL, wanted), Math.floor(widthFor(LARGEST)));
  const size = Math.max(3, Math.min(usual, 0.96 * widthFor(SMALLEST))) / ADVANCE;
  const lineHeight = Math.round(LINE * size);
  Object.assign(screen.style, { fontSize: `${size}px`, lineHeight: `${lineHeight}px` });
  // The cell is measured, because a browser may round the font size or enforce a minimum.
  const ruler = element("ruler");
  ruler.textContent = "0".repeat(100);
  cell = { width: ruler.getBoundingClientRect().width / 100, height: lineHeight };
  return {
    kind: "window",
    size: [Math.floor(width / cell.width), Math.floor(height / cell.height)],
    cell: [Math.round(cell.width), cell.height],
    is_dark: isDark,
  };
}

/**
 * Returns the column and row of the cell under the pointer.
 * @param {MouseEvent} event
 * @returns {Cell}
 */
export function cellUnder(event) {
  const { left, top } = screen.getBoundingClientRect();
  const place = [(event.clientX - left) / cell.width, (event.clientY - top) / cell.height];
  const [column, row] = place.map((part) => Math.max(0, Math.floor(part)));
  return [column, row];
}

/** @param {number} rgb */
const colour = (rgb) => `#${rgb.toString(16).padStart(6, "0")}`;

/**
 * Adds or removes children until `parent` has exactly `count`, and returns them.
 * @param {Element} parent
 * @param {number} count
 * @param {() => Element} create
 */
function resized(parent, count, create) {
  while (parent.children.length > count) parent.lastElementChild?.remove();
  while (parent.children.length < count) parent.append(create());
  return /** @type {HTMLCollectionOf<HTMLElement>} */ (parent.children);
}

/**
 * Sets an element's attributes and text where they differ. Setting an unchanged value would take
 * time, and would clear the user's text selection.
 * @param {Element} target
 * @param {Record<string, string>} attributes
 * @param {string} [text]
 */
function update(target, attributes, text) {
  for (const [name, value] of Object.entries(attributes)) {
    if (target.getAttribute(name) !== value) target.setAttribute(name, value);
  }
  if (text !== undefined && target.textContent !== text) target.textContent = text;
}

/**
 * Returns the inline CSS for a run of cells.
 * @param {Run} run
 */
function style(run) {
  const ink = run.ink === null ? "var(--ink)" : colour(run.ink);
  const paper = run.paper === null ? "var(--paper)" : colour(run.paper);
  return [
    `color:${run.is_reversed ? paper : ink};background:${run.is_reversed ? ink : paper}`,
    run.is_bold ? "font-weight:bold" : "",
    run.is_underlined ? "text-decoration:underline" : "",
    run.kind === "foreign" ? `width:${run.columns}ch` : "",
  ].join(";");
}

/**
 * Updates the rows of text that have changed.
 * @param {Frame["rows"]} rows
 */
function showRows(rows) {
  const lines = resized(element("rows"), rows.length, () => document.createElement("div"));
  rows.forEach((runs, row) => {
    if (!runs) return;
    // Each row lies above the next, whose background would otherwise cover an underscore.
    lines[row].style.zIndex = String(-row);
    const spans = resized(lines[row], runs.length, () => document.createElement("span"));
    runs.forEach((run, index) => {
      const hidden = String(run.kind === "drawing");
      update(spans[index], { class: run.kind, style: style(run), "aria-hidden": hidden }, run.text);
    });
  });
}

/** @param {string} name */
const svgElement = (name) => document.createElementNS("http://www.w3.org/2000/svg", name);

/**
 * Updates each chart's SVG image, replacing only the elements that have changed.
 * @param {PictureChange[]} pictures
 */
function showPictures(pictures) {
  const images = resized(element("pictures"), pictures.length, () => svgElement("svg"));
  pictures.forEach(({ area: [left, top, right, bottom], size, description, elements }, index) => {
    const image = images[index];
    update(image, {
      role: "img",
      "aria-label": description,
      viewBox: `0 0 ${size.join(" ")}`,
      preserveAspectRatio: "none",
      width: String((right - left) * cell.width),
      height: String((bottom - top) * cell.height),
      style: `left:${left * cell.width}px;top:${top * cell.height}px`,
    });
    const changed = svgElement("g");
    changed.innerHTML = elements.join("");
    const [shown, fresh] = [Array.from(image.children), Array.from(changed.children)];
    shown.slice(elements.length).forEach((shape) => shape.remove());
    let next = 0;
    elements.forEach((markup, at) => {
      if (markup === null) return;
      if (shown[at]) shown[at].replaceWith(fresh[next++]);
      else image.append(fresh[next++]);
    });
  });
}

/**
 * Updates the buttons under the screen.
 *
 * A button lives exactly as long as its key is offered. A press or the focus then survives a new
 * frame, and never passes to a button that does something else.
 * @param {ButtonGroup[]} groups
 */
function showButtons(groups) {
  const row = element("buttons");
  const purposes = groups.map(({ label, buttons }) =>
    JSON.stringify([label, buttons.map(({ key }) => key)]),
  );
  const spans = /** @type {HTMLCollectionOf<HTMLElement>} */ (row.children);
  for (const span of Array.from(spans)) {
    if (!purposes.includes(span.dataset.purpose ?? "")) span.remove();
  }
  groups.forEach(({ label, buttons }, index) => {
    if (spans[index]?.dataset.purpose !== purposes[index]) {
      const span = document.createElement("span");
      const [first, ...rest] = buttons.map(() => document.createElement("button"));
      span.append(first, label, ...rest);
      span.dataset.purpose = purposes[index];
      row.insertBefore(span, spans[index] ?? null);
    }
    buttons.forEach(({ text, name, key }, at) => {
      update(spans[index].children[at], { "aria-label": name, "data-key": key }, text);
    });
  });
  // Groups that have moved forwards have left their old elements at the end.
  while (spans.length > groups.length) row.lastElementChild?.remove();
}

/**
 * Updates the document to show a frame.
 * @param {Frame} frame
 */
export function show(frame) {
  const [paper, ink] = frame.colours.map(colour);
  update(document.documentElement, { style: `--paper:${paper};--ink:${ink}` });
  showRows(frame.rows);
  showPictures(frame.pictures);
  showButtons(frame.buttons);
  update(element("message"), {}, frame.message ?? "");
}
