// Which part of the world is on the screen: the range scale, what is up, and where the radar lies.

import { keep, recall } from "../page.js";
import { UNITS, toPlane, toPolar, wrap } from "../units.js";

// Each range scale and the distance between its rings, in the unit in use.
export const SCALES = [
  [0.05, 0.01], [0.125, 0.025], [0.25, 0.05], [0.5, 0.1], [0.75, 0.25], [1, 0.25], [1.5, 0.25], [2, 0.5],
  [3, 0.5], [4, 1], [6, 1], [8, 2], [12, 2], [16, 4], [24, 4], [32, 8], [48, 8], [64, 16], [96, 16],
  [128, 32], [192, 32], [256, 64], [512, 128],
];

const MARGIN = 30; // Pixels around the picture, for the bearing scale.
const NEARLY_ALL = 0.97; // A scale that shows this much of the radar's reach will do for all of it.

export class Viewport {
  width = 1;
  height = 1;
  unit = UNITS.nm;
  scale = SCALES.findIndex(([range]) => range === 6);
  up = 0; // The bearing at the top of the screen.
  reachM = 0; // How far the radar sees.
  #fitted = true; // Until the user chooses a scale, it follows the radar's reach.
  #right = 0; // From the screen's centre to the radar, in metres.
  #down = 0;

  /** Go back to the scale that the user chose on an earlier visit. */
  restore() {
    const scale = recall("scale", null);
    if (SCALES[scale]) [this.scale, this.#fitted] = [scale, false];
  }

  /** Keep the scale for the next visit, if the user has chosen it. */
  keep() {
    keep("scale", this.#fitted ? null : this.scale);
  }

  get radius() {
    return Math.max(1, Math.min(this.width, this.height) / 2 - MARGIN);
  }

  get rangeM() {
    return SCALES[this.scale][0] * this.unit.metres;
  }

  get rings() {
    return SCALES[this.scale][1];
  }

  get metresAPixel() {
    return this.rangeM / this.radius;
  }

  get centre() {
    return { x: this.width / 2, y: this.height / 2 };
  }

  /** Where the radar is on the screen. */
  get origin() {
    return { x: this.width / 2 + this.#right / this.metresAPixel, y: this.height / 2 + this.#down / this.metresAPixel };
  }

  toPolar({ x, y }) {
    const origin = this.origin;
    const { bearing, rangeM } = toPolar(x - origin.x, origin.y - y);
    return { bearing: wrap(bearing + this.up), rangeM: rangeM * this.metresAPixel };
  }

  toScreen({ bearing, rangeM }) {
    const origin = this.origin;
    const [right, up] = toPlane({ bearing: bearing - this.up, rangeM: rangeM / this.metresAPixel });
    return { x: origin.x + right, y: origin.y - up };
  }

  shows({ x, y }) {
    return Math.hypot(x - this.width / 2, y - this.height / 2) <= this.radius;
  }

  /** The nearest and the farthest range at which a bearing is on the screen, or null if it is not. */
  stretchOf(bearing) {
    const middle = this.toPolar(this.centre);
    const [across, along] = toPlane({ bearing: middle.bearing - bearing, rangeM: middle.rangeM });
    const half = Math.sqrt(this.rangeM ** 2 - across ** 2);
    return along + half > 0 ? [Math.max(0, along - half), along + half] : null;
  }

  /** Take the radar's reach, but not the jitter of a staggered trigger. */
  follow(reachM) {
    if (reachM > this.reachM || reachM < this.reachM * 0.95) this.reachM = reachM;
    if (this.#fitted) this.fit();
  }

  fit() {
    if (this.reachM) this.scale = this.#scaleFor(this.reachM);
    this.#right = this.#down = 0;
    this.#fitted = true;
  }

  setUnit(unit) {
    const rangeM = this.rangeM;
    this.unit = unit;
    this.scale = this.#scaleFor(rangeM * 0.85);
    if (this.#fitted) this.fit();
  }

  #scaleFor(metres) {
    const index = SCALES.findIndex(([range]) => range * this.unit.metres >= metres * NEARLY_ALL);
    return index < 0 ? SCALES.length - 1 : index;
  }

  pan(right, down) {
    const most = Math.max(this.reachM, this.rangeM * 0.75);
    const within = (metres) => Math.max(-most, Math.min(most, metres));
    this.#right = within(this.#right + right * this.metresAPixel);
    this.#down = within(this.#down + down * this.metresAPixel);
    this.#fitted = false;
  }

  /** Go some scales out, or in if negative, and keep still what is at (x, y). */
  step(scales, { x, y } = this.centre) {
    const before = this.rangeM;
    this.scale = Math.max(0, Math.min(SCALES.length - 1, this.scale + scales));
    const growth = before / this.rangeM - 1;
    this.pan((this.width / 2 - x) * growth, (this.height / 2 - y) * growth);
  }
}
