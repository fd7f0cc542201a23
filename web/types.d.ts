// What crosses to and from src/web, which describes each field.

export type Corners = [left: number, top: number, right: number, bottom: number];
export type Cell = [column: number, row: number];

export interface Run {
  text: string;
  columns: number;
  ink: number | null;
  paper: number | null;
  kind: "text" | "foreign" | "drawing" | "picture";
  is_bold: boolean;
  is_reversed: boolean;
  is_underlined: boolean;
}

export interface PictureChange {
  area: Corners;
  size: [width: number, height: number];
  description: string;
  elements: (string | null)[];
}

export interface ButtonGroup {
  label: string;
  buttons: { text: string; name: string; key: string }[];
}

export interface Frame {
  colours: [paper: number, ink: number];
  rows: (Run[] | null)[];
  pictures: PictureChange[];
  handles: Corners[];
  is_list: boolean;
  buttons: ButtonGroup[];
  message: string | null;
  address: string;
  downloads: { name: string; base64: string }[];
  is_moving: boolean;
}

export type PageEvent =
  | { kind: "key"; name: string }
  | { kind: "press"; at: Cell; is_main: boolean }
  | { kind: "drag"; at: Cell }
  | { kind: "wheel"; at: Cell; by: number }
  | { kind: "window"; size: Cell; cell: Cell; is_dark: boolean }
  | { kind: "address"; text: string }
  | { kind: "refused"; why: string };
