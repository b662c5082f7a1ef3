// @ts-check
// What the detector has learnt: the land, and where clutter or land has made it blind.

import { colour, element, input, on, remember, setText } from "../page.js";
import { requestJson } from "../server.js";
import { toPlane } from "../units.js";
import { inMetres } from "./ground.js";

/**
 * @import { Pen } from "./pen.js"
 * @typedef {[number, number, number][]} Runs Each is a row, its first bin, and the bin after its last.
 * @typedef {{ rows: number, bin_m: number, learning: boolean, land: Runs, blind: Runs }} Chart
 */

const EVERY_MS = 2000;
const LAYERS = /** @type {const} */ (["land", "blind"]);

/** @param {Chart} chart @param {Runs} runs */
function pathOf({ rows, bin_m }, runs) {
  const path = new Path2D();
  const corner = (/** @type {number} */ row, /** @type {number} */ bin) =>
    /** @type {[number, number]} */ (toPlane({ bearing: (row * 360) / rows, rangeM: bin * bin_m }));
  for (const [row, first, end] of runs) {
    path.moveTo(...corner(row, first));
    path.lineTo(...corner(row, end));
    path.lineTo(...corner(row + 1, end));
    path.lineTo(...corner(row + 1, first));
  }
  return path;
}

export class ChartLayer {
  /** @type {Path2D[]} One for each layer. */
  #paths = [];
  #url = "";
  #askedAt = -Infinity;
  #changed;

  /** @param {() => void} changed */
  constructor(changed) {
    this.#changed = changed;
    for (const layer of LAYERS) {
      remember(`show-${layer}`);
      on(`show-${layer}`, "change", changed);
    }
  }

  /** @param {string} base @param {string | null} radar Null unless it is tracked from its video. */
  async follow(base, radar) {
    const url = radar === null ? "" : `${base}/chart?${new URLSearchParams({ radar })}`;
    if (url !== this.#url) this.#take(null);
    else if (!url || document.hidden || performance.now() - this.#askedAt < EVERY_MS) return;
    [this.#url, this.#askedAt] = [url, performance.now()];
    const chart = url && (await requestJson(url).catch(() => null));
    if (url === this.#url) this.#take(chart || null);
  }

  /** @param {Chart | null} chart */
  #take(chart) {
    this.#paths = chart ? LAYERS.map((layer) => pathOf(chart, chart[layer])) : [];
    element("learnt").hidden = !chart;
    setText("learning", chart?.learning ? "Still learning the land" : "");
    this.#changed();
  }

  /** @param {Pen} pen */
  draw(pen) {
    inMetres(pen, 0, [0, 0], (context) => {
      for (const [index, path] of this.#paths.entries()) {
        context.fillStyle = colour(LAYERS[index]);
        if (input(`show-${LAYERS[index]}`).checked) context.fill(path);
      }
    });
  }
}
