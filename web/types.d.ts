// The JSON that the script exchanges with the dashboard. The Rust side of it is in src/web.

/** A rectangle of cells. `right` and `bottom` are the first column and row outside it. */
export type Corners = [left: number, top: number, right: number, bottom: number];
export type Cell = [column: number, row: number];

/** Neighbouring cells of a row that have the same style. */
export interface Run {
  text: string;
  /** The number of cells that the text covers. */
  columns: number;
  /** The text colour as 0xRRGGBB, or null for the page's own. */
  ink: number | null;
  /** The background colour as 0xRRGGBB, or null for the page's own. */
  paper: number | null;
  /**
   * "foreign" is wide text or text that the built-in font lacks, which must be held to its cells.
   * "drawing" is lines and bars, which a screen reader skips. "picture" is a gap for a chart.
   */
  kind: "text" | "foreign" | "drawing" | "picture";
  is_bold: boolean;
  is_reversed: boolean;
  is_underlined: boolean;
}

/** A chart, given as its changes since the previous frame. */
export interface PictureChange {
  area: Corners;
  /** The size of the SVG's viewBox. */
  size: [width: number, height: number];
  /** The text that a screen reader gives in place of the chart. */
  description: string;
  /** The markup of each SVG element, or null if that element has not changed. */
  elements: (string | null)[];
}

/** One button, or two with a label between them. */
export interface ButtonGroup {
  label: string;
  /** `text` is shown, `name` is for a screen reader, and `key` is the key that a click presses. */
  buttons: { text: string; name: string; key: string }[];
}

/** A file for the browser to download. */
export interface Download {
  name: string;
  base64: string;
  /** The files in it, if it is an archive. */
  members: Download[];
}

/** Everything that the script needs to bring the document up to date. */
export interface Frame {
  /** The page's background and text colours, as 0xRRGGBB. */
  colours: [paper: number, ink: number];
  /** The runs of each row, or null if that row has not changed. */
  rows: (Run[] | null)[];
  pictures: PictureChange[];
  /** The areas in which a press begins a drag instead of a text selection. */
  handles: Corners[];
  /** Whether a list is open, which a swipe then scrolls. */
  is_list: boolean;
  buttons: ButtonGroup[];
  /** The text that the field for the student's name begins with, or null if none is asked for. */
  name: string | null;
  /** The dashboard's current message, for a screen reader to announce. */
  message: string | null;
  /** The part after the "#" of the link that opens the dashboard as it is now. */
  address: string;
  /** The files that have been saved or exported since the previous frame. */
  downloads: Download[];
  /** Whether the dashboard wants another frame even without input. */
  is_moving: boolean;
}

/** An event for the dashboard. "refused" reports an error of the browser's, to be shown. */
export type PageEvent =
  | { kind: "key"; name: string }
  | { kind: "press"; at: Cell; is_main: boolean }
  | { kind: "drag"; at: Cell }
  | { kind: "wheel"; at: Cell; by: number }
  | { kind: "window"; size: Cell; cell: Cell; is_dark: boolean }
  | { kind: "address"; text: string }
  | { kind: "name"; text: string }
  | { kind: "storage" }
  | { kind: "refused"; why: string };
