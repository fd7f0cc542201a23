// Simulates a bakery's profit in one day. With each reply it sends the demands that it drew as the
// `batch`, so that zoview can ask what another decision would have earned from the same customers.

import process from "node:process";
import { createInterface } from "node:readline";

/** @typedef {[price: number, loaves: number]} Decision */
/** @typedef {{x: Decision, samples: number, seed: number}} Draw */
/** @typedef {{evaluate: Decision, batch: number[]}} Evaluate */

/**
 * Draws the demand on each of `samples` days at a price, with Lehmer's random number generator.
 * @param {Draw} request
 * @returns {number[]}
 */
function demands({ x: [price], samples, seed }) {
  let state = (seed % 2147483646) + 1;
  const uniform = () => (state = (state * 48271) % 2147483647) / 2147483647;
  return Array.from({ length: samples }, () => (400 - 45 * price) * (0.7 + 0.6 * uniform()));
}

/**
 * Returns the mean profit of a decision over days that have the demands in `batch`.
 * @param {Decision} decision
 * @param {number[]} batch
 * @returns {number}
 */
function profit([price, loaves], batch) {
  const sold = batch.reduce((sum, demand) => sum + Math.min(demand, loaves), 0) / batch.length;
  return price * sold - 1.2 * loaves;
}

for await (const line of createInterface({ input: process.stdin })) {
  /** @type {Draw | Evaluate} */
  const request = JSON.parse(line);
  if ("evaluate" in request) {
    console.log(JSON.stringify({ loss: profit(request.evaluate, request.batch) }));
  } else {
    const batch = demands(request);
    console.log(JSON.stringify({ loss: profit(request.x, batch), batch }));
  }
}
