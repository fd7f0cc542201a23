// Puts frames into the document: cells as text, charts as SVG, and the buttons.

/** @import { ButtonGroup, Cell, Frame, PageEvent, PictureChange, Run } from "./types.d.ts" */

/** The cells' font, in ems. Its lines and blocks join at this height. */
const ADVANCE = 1233 / 2048;
const LINE = 1.19;
/** The width of a cell in pixels: as a rule, and the least that is easy to read. */
const USUAL_CELL = 9;
const SMALL_CELL = 7;
/** The columns and rows that are worth a smaller cell, and those that the dashboard needs. */
const ROOMY = [120, 34];
const SMALLEST = [60, 16];
/** On a large screen the cells grow, so that there are no more than these. */
const LARGEST = [180, 50];

/** @param {string} id */
export function element(id) {
  const found = document.getElementById(id);
  if (!found) throw new Error(`the page has no ${id}`);
  return found;
}

const screen = element("screen");
let cell = { width: USUAL_CELL, height: USUAL_CELL };

/**
 * Chooses the size of the cells for the window as it is now.
 * @param {boolean} isDark
 * @returns {PageEvent}
 */
export function fitWindow(isDark) {
  const { clientWidth: width, clientHeight: height } = screen;
  /** @param {number[]} size */
  const widthFor = ([columns, rows]) => Math.min(width / columns, (height / rows / LINE) * ADVANCE);
  // With a mouse, a small window is often one that has been zoomed to make the text larger.
  const wanted = matchMedia("(pointer: coarse)").matches ? Math.floor(widthFor(ROOMY)) : USUAL_CELL;
  const usual = Math.max(SMALL_CELL, Math.min(USUAL_CELL, wanted), Math.floor(widthFor(LARGEST)));
  const size = Math.max(3, Math.min(usual, 0.96 * widthFor(SMALLEST))) / ADVANCE;
  const lineHeight = Math.round(LINE * size);
  Object.assign(screen.style, { fontSize: `${size}px`, lineHeight: `${lineHeight}px` });
  // A browser may round the font's size, or have a least one.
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
 * Gives `parent` exactly `count` children.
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
 * Setting what is already there would cost a selection, and time.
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

/** @param {Run} run */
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

/** @param {Frame["rows"]} rows */
function showRows(rows) {
  const lines = resized(element("rows"), rows.length, () => document.createElement("div"));
  rows.forEach((runs, row) => {
    if (!runs) return;
    // Otherwise the next row's background would cover an underscore.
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

/** @param {PictureChange[]} pictures */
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

/** @param {ButtonGroup[]} groups */
function showButtons(groups) {
  const spans = resized(element("buttons"), groups.length, () => document.createElement("span"));
  groups.forEach(({ label, buttons }, index) => {
    const span = spans[index];
    // The buttons stay, so that one that is being pressed or has the focus keeps it.
    if (span.children.length !== buttons.length || span.dataset.label !== label) {
      const [first, ...rest] = buttons.map(() => document.createElement("button"));
      span.replaceChildren(first, label, ...rest);
      span.dataset.label = label;
    }
    buttons.forEach(({ text, name, key }, at) => {
      update(span.children[at], { "aria-label": name, "data-key": key }, text);
    });
  });
}

/** @param {Frame} frame */
export function show(frame) {
  const [paper, ink] = frame.colours.map(colour);
  update(document.documentElement, { style: `--paper:${paper};--ink:${ink}` });
  showRows(frame.rows);
  showPictures(frame.pictures);
  showButtons(frame.buttons);
  update(element("message"), {}, frame.message ?? "");
}
