// The lint rules for these tests, of which one part runs in Node and one in the browser.

import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ["panel.js"], languageOptions: { globals: globals.browser } },
];
