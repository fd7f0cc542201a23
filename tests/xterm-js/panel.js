// Runs in the browser. It opens xterm.js as VS Code's terminal panel does, and measures the pixels
// that the image add-on has drawn.

/** @import { Terminal } from "@xterm/xterm" */

/**
 * What is on the screen. The first four numbers count pixels of the add-on's layer of images.
 * @typedef {object} Sight
 * @property {number} drawn Pixels that show an image.
 * @property {number} gaps Pixels inside a chart that show no image.
 * @property {number} holes Those gaps that are more than one pixel thick.
 * @property {number} strays Pixels of an image outside the charts, over text or borders.
 * @property {string} text
 */

export class Panel {
  /** @type {Terminal} */
  #terminal;
  /**
   * A second terminal that gets the same text and draws no images. zoview fills the cells of a
   * chart with hidden spaces, so this terminal knows where the images belong.
   * @type {Terminal}
   */
  #layout;

  /**
   * The options are those that matter here of `XtermTerminal` in VS Code's xtermTerminal.ts, which
   * loads the image add-on with its defaults, and only on top of the WebGL renderer.
   * @param {{ cols: number, rows: number, fontSize: number, enableImages: boolean }} settings
   */
  constructor({ cols, rows, fontSize, enableImages }) {
    this.#terminal = new window.Terminal({
      cols,
      rows,
      fontSize,
      fontFamily: "DejaVu Sans Mono",
      theme: { background: "#181818", foreground: "#cccccc" },
      allowProposedApi: true,
      allowTransparency: enableImages,
      minimumContrastRatio: 4.5,
      rescaleOverlappingGlyphs: true,
      scrollOnEraseInDisplay: true,
      windowOptions: { getWinSizePixels: true, getCellSizePixels: true, getWinSizeChars: true },
    });
    this.#terminal.open(document.body);
    this.#terminal.loadAddon(new window.WebglAddon.WebglAddon());
    if (enableImages) this.#terminal.loadAddon(new window.ImageAddon.ImageAddon());
    this.#terminal.onData((text) => window.sendToProgram(text));

    this.#layout = new window.Terminal({ cols, rows, allowProposedApi: true });
    // On a slow connection, zoview erases a chart's cells while its image is on the way.
    this.#layout.parser.registerCsiHandler({ final: "X" }, () => true);
  }

  /** @param {string} output */
  write(output) {
    this.#terminal.write(output);
    this.#layout.write(output);
  }

  /**
   * @param {number} cols
   * @param {number} rows
   */
  resize(cols, rows) {
    this.#terminal.resize(cols, rows);
    this.#layout.resize(cols, rows);
  }

  /**
   * Waits until all output so far has been drawn, and measures the screen.
   * @returns {Promise<Sight>}
   */
  async look() {
    await new Promise((resolve) => this.#terminal.write("", () => resolve(null)));
    await new Promise(requestAnimationFrame);
    const { rows, buffer } = this.#terminal;
    const line = (/** @type {number} */ row) => buffer.active.getLine(buffer.active.baseY + row);
    const text = Array.from({ length: rows }, (_, row) => line(row)?.translateToString()).join(
      "\n",
    );
    const sight = { drawn: 0, gaps: 0, holes: 0, strays: 0, text };

    const layer = document.querySelector("canvas[class^=xterm-image-layer]");
    if (!(layer instanceof HTMLCanvasElement)) return sight;
    const { width, height } = layer;
    const bytes = layer.getContext("2d")?.getImageData(0, 0, width, height).data ?? [];
    /** @type {(x: number, y: number) => boolean} */
    const isDrawn = (x, y) => bytes[4 * (y * width + x) + 3] > 0;
    const chartCells = this.#chartCells();
    const [columnsNear, rowsNear] = [
      cellsNear(width, this.#terminal.cols),
      cellsNear(height, rows),
    ];
    for (let y = 0; y < height; y++) {
      const [above, below] = rowsNear[y].map((row) => chartCells[row] ?? []);
      for (let x = 0; x < width; x++) {
        const [left, right] = columnsNear[x];
        if (isDrawn(x, y)) {
          sight.drawn++;
          if (!(above[left] || above[right] || below[left] || below[right])) sight.strays++;
        } else if (above[left] && above[right] && below[left] && below[right]) {
          sight.gaps++;
          if (!(isDrawn(x + 1, y) || isDrawn(x, y + 1) || isDrawn(x + 1, y + 1))) sight.holes++;
        }
      }
    }
    return sight;
  }

  /** Returns, for each row and column, whether the cell is part of a chart. */
  #chartCells() {
    const { cols, rows, buffer } = this.#layout;
    return Array.from({ length: rows }, (_, row) => {
      const line = buffer.active.getLine(row);
      return Array.from({ length: cols }, (_, column) => !!line?.getCell(column)?.isInvisible());
    });
  }
}

/**
 * The add-on rounds an image's place and its size to whole pixels, so the edge of a chart may be
 * this many pixels from the edge of its cells.
 */
const ROUNDING = 2;

/**
 * Returns, for each of the pixels along one side of the screen, the first and the last cell that
 * lie within {@link ROUNDING} of it.
 * @param {number} pixels
 * @param {number} cells
 */
function cellsNear(pixels, cells) {
  return Array.from({ length: pixels }, (_, pixel) =>
    [-ROUNDING, ROUNDING].map((offset) => Math.floor(((pixel + 0.5 + offset) * cells) / pixels)),
  );
}
