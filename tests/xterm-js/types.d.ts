// The globals of the page that holds the terminal.

/// <reference types="xterm-6.0.0" />
/// <reference types="image-6.0.0" />
/// <reference types="webgl-6.0.0" />

interface Window {
  Terminal: typeof import("@xterm/xterm").Terminal;
  ImageAddon: typeof import("@xterm/addon-image");
  WebglAddon: typeof import("@xterm/addon-webgl");
  /** Sends a key, or the terminal's reply to a query, to the pseudo-terminal. */
  sendToProgram(text: string): Promise<void>;
}
