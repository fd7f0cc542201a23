// A stand-in for a course site: a long page, served on loopback, that shows zoview in a frame.

import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { PAGE } from "./browser.js";
/** @import { AddressInfo } from "node:net" */

/**
 * How the course site shows the page.
 * @typedef {object} Embedding
 * @property {"same site" | "other site" | "srcdoc"} from Where the frame gets the page.
 * @property {string} [sandbox] The frame's sandbox tokens. Without this, it has no sandbox.
 * @property {string} [policy] A Content-Security-Policy that is sent with the page.
 * @property {string} [style] More CSS for the frame.
 */

const MANUAL = readFileSync(new URL("../../docs/browser.md", import.meta.url), "utf8");
/** The markup that the manual gives to teachers. Every frame here is made from it. */
const MARKUP = MANUAL.match(/<iframe[^]*?<\/iframe>/)?.[0] ?? "";
/** The sandbox tokens that the manual asks for, if a site insists on a sandbox. */
export const ADVISED_SANDBOX = MANUAL.match(/sandbox="(.*?)"/)?.[1] ?? "";

/**
 * Returns the HTML of the course site.
 * @param {Embedding} embedding
 * @param {string} source The page's URL.
 */
function courseHtml({ from, sandbox, style }, source) {
  let attributes = `src="${source}"`;
  if (from === "srcdoc") {
    const quoted = readFileSync(PAGE, "utf8").replaceAll("&", "&amp;").replaceAll('"', "&quot;");
    attributes = `srcdoc="${quoted}"`;
  }
  if (sandbox !== undefined) attributes += ` sandbox="${sandbox}"`;
  return `<!DOCTYPE html><meta charset="utf-8"><title>Course</title><link rel="icon" href="data:,">
    <style>body { margin: 8px 60px; height: 4000px } iframe { ${style ?? ""} }</style>
    <p><textarea id="notes" rows="1" autofocus></textarea></p>${MARKUP.replace(/src=".*?"/, () => attributes)}`;
}

/** Starts the server of the course site, which also serves the page itself. */
export async function serveCourse() {
  const server = createServer((request, response) => {
    const { pathname, searchParams } = new URL(request.url ?? "", "http://127.0.0.1");
    /** @type {Embedding & { address: string }} */
    const embedding = JSON.parse(searchParams.get("embedding") ?? "{}");
    response.setHeader("Content-Type", "text/html");
    if (pathname === "/course") {
      // To a browser, localhost and 127.0.0.1 are different sites.
      const host = embedding.from === "other site" ? "localhost" : "127.0.0.1";
      const source = `http://${host}:${port}/zoview.html?${searchParams}${embedding.address}`;
      response.end(courseHtml(embedding, source));
    } else {
      if (embedding.policy) response.setHeader("Content-Security-Policy", embedding.policy);
      response.end(readFileSync(PAGE));
    }
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = /** @type {AddressInfo} */ (server.address());
  return {
    /**
     * Returns the URL of a course page that shows zoview in this way.
     * @param {Embedding} embedding
     * @param {string} address The end of zoview's address, from its "#".
     */
    url(embedding, address) {
      const query = new URLSearchParams({ embedding: JSON.stringify({ ...embedding, address }) });
      return `http://127.0.0.1:${port}/course?${query}`;
    },
    close() {
      server.close();
      server.closeAllConnections();
    },
  };
}
