// @ts-check
// The targets' labels, none of which covers one that was drawn before it.

/**
 * @import { Point } from "../types.js"
 * @import { Pen } from "./pen.js"
 */

const HEIGHT = 12; // Pixels, as are the next two.
const ASIDE = 10;
const ABOVE = 8;
const MOST = 300; // More could not be read.

export class Labels {
  #pen;
  /** @type {(Point & { half: number })[]} The middle of each, and half its width. */
  #taken = [];

  /** @param {Pen} pen */
  constructor(pen) {
    this.#pen = pen;
  }

  /**
   * Beside a symbol, and if it can be, on the side away from its vector's `tip`.
   * @param {string} shade
   * @param {string} text
   * @param {Point} at
   * @param {Point} tip
   * @param {boolean} needed Whether to draw it even where there is no room.
   */
  draw(shade, text, at, tip, needed) {
    if (!text || (this.#taken.length >= MOST && !needed)) return;
    const { context, viewport } = this.#pen;
    const half = context.measureText(text).width / 2 + 1;
    const [across, down] = [tip.x > at.x ? -1 : 1, tip.y > at.y ? -ABOVE : ABOVE];
    const inside = [across, -across]
      .flatMap((side) => [down, -down].map((y) => ({ x: at.x + side * (ASIDE + half), y: at.y + y, half, side })))
      .filter(({ x, y, side }) => viewport.shows({ x: x + side * half, y }));
    const isFree = (/** @type {Point} */ { x, y }) =>
      this.#taken.every((other) => Math.abs(x - other.x) > half + other.half || Math.abs(y - other.y) > HEIGHT);
    const place = inside.find(isFree) ?? (needed ? inside[0] : undefined);
    if (!place) return;
    this.#taken.push(place);
    this.#pen.label(shade, text, place);
  }
}
