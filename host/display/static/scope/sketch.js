// @ts-check
// Takes a shape that the user draws on the picture: a sector, the corners of an area, or one place.

import { button, element, on, setPressed, setText } from "../page.js";
import { wrap } from "../units.js";

/**
 * @import { Place, Sector } from "../types.js"
 * @import { Pen } from "./pen.js"
 * @typedef {Omit<Sector, "bearings">} Limits
 */

const PROMPTS = {
  sector: "Drag across the picture, or click two opposite corners.",
  corners: "Click each corner, and then press Done.",
  place: "Click the echo.",
};

/** Add a sector's outline to the path. @param {Pen} pen @param {Limits} limits @param {number} zero Where its bearings begin. */
export function traceSector(pen, { near_m, far_m, start, end }, zero = 0) {
  const [from, span] = [start + zero, wrap(end - start) || 360];
  pen.arc(far_m, from, from + span);
  if (span === 360) pen.line(pen.viewport.toScreen({ bearing: from, rangeM: near_m }));
  pen.arc(near_m, from + span, from);
  pen.context.closePath();
}

export class Sketch {
  /** @type {string | null} The id of the button that began it. */
  button = null;
  /** @type {keyof typeof PROMPTS | null} */
  shape = null;
  /** @type {Place[]} */
  #places = [];
  #swept = 0; // Degrees from a sector's first corner to the pointer, whichever way round that has gone.
  /** @type {(whole: boolean) => void} */
  #settle = () => {};
  #changed;

  /** @param {() => void} changed */
  constructor(changed) {
    this.#changed = changed;
    on("sketch-done", "click", () => this.#settle(true));
    on("sketch-cancel", "click", () => this.cancel());
    addEventListener("keydown", ({ key }) => key === "Escape" && this.cancel());
  }

  /** Each of these three gives null if the user gives up. @param {string} button */
  async sector(button) {
    return (await this.#begin("sector", button)) ? this.#limits() : null;
  }

  /** @param {string} button */
  async corners(button) {
    return (await this.#begin("corners", button)) ? this.#places : null;
  }

  /** @param {string} button */
  async place(button) {
    return (await this.#begin("place", button)) ? this.#places[0] : null;
  }

  cancel() {
    this.#settle(false);
  }

  /** @param {keyof typeof PROMPTS} shape @param {string} id @returns {Promise<boolean>} */
  #begin(shape, id) {
    this.cancel();
    [this.shape, this.button, this.#places, this.#swept] = [shape, id, [], 0];
    setPressed(id, true);
    setText("sketch-prompt", PROMPTS[shape]);
    [element("sketch").hidden, button("sketch-done").hidden] = [false, shape !== "corners"];
    button("sketch-done").disabled = true;
    return new Promise((resolve) => {
      this.#settle = (whole) => {
        [this.shape, this.button, this.#settle] = [null, null, () => {}];
        setPressed(id, false);
        element("sketch").hidden = true;
        this.#changed();
        resolve(whole);
      };
    });
  }

  /** @param {Place} place */
  click(place) {
    if (this.shape === "sector" && this.#places.length) {
      this.stretch(place);
      return this.drop();
    }
    this.#places.push(place);
    button("sketch-done").disabled = this.#places.length < 3;
    if (this.shape === "place") this.#settle(true);
  }

  /** Let a sector follow the pointer. @param {Place} place @param {Place} [from] Where a drag began. */
  stretch(place, from) {
    if (this.shape !== "sector") return;
    if (from) this.#places[0] ??= from;
    const latest = this.#places.at(-1);
    if (!latest) return;
    this.#swept += wrap(place.bearing - latest.bearing + 180) - 180;
    this.#places[1] = place;
  }

  drop() {
    if (this.#limits()) this.#settle(true);
  }

  /** @returns {Limits | null} */
  #limits() {
    const [first, last] = this.#places;
    if (!last || !this.#swept || first.rangeM === last.rangeM) return null;
    const [from, to] = this.#swept < 0 ? [last, first] : [first, last];
    const [start, end] = Math.abs(this.#swept) < 360 ? [from.bearing, to.bearing] : [0, 360];
    return { near_m: Math.min(first.rangeM, last.rangeM), far_m: Math.max(first.rangeM, last.rangeM), start, end };
  }

  /** @param {Pen} pen */
  draw(pen) {
    const points = this.shape ? this.#places.map((place) => pen.viewport.toScreen(place)) : [];
    if (!points.length) return;
    const limits = this.shape === "sector" && this.#limits();
    const trace = () => (limits ? traceSector(pen, limits) : pen.line(points[0], ...points.slice(1), points[0]));
    pen.outline("guard", trace, { width: 1.5, fill: 0.13 });
    for (const point of points) pen.outline("guard", () => pen.circle(point, 3), { fill: 1 });
  }
}
