// @ts-check
// The choice between relative and true trails, and the radar's way over the ground, which true ones need.

import { remember, select, setText } from "../page.js";
import { offsetsFrom } from "./ground.js";
import { Wakes } from "./wakes.js";

/**
 * @import { Pair, Scene } from "../types.js"
 * @import { Polar } from "./polar.js"
 * @import { Viewport } from "./viewport.js"
 * @typedef {{ east: number, north: number, turn: number }} Own `turn` makes the picture's bearings true.
 */

export class Trails {
  /** @type {Own | null} Null unless the trails are true. */
  own = null;
  #polar;
  #viewport;
  /** @type {Pair | null} */
  #position = null;

  /** @param {Polar} polar @param {Viewport} viewport */
  constructor(polar, viewport) {
    this.#polar = polar;
    this.#viewport = viewport;
    remember("trail-kind");
  }

  /** @param {Scene} scene */
  take({ position, zero }) {
    const kind = select("trail-kind");
    const possible = position !== null && zero.ground !== null;
    kind.disabled = !possible;
    setText(kind.options[1], possible ? "True" : "Relative");
    if (!position || zero.ground === null || kind.value !== "true") {
      this.own = this.#position = this.#polar.wakes = null;
      return;
    }
    const [east, north] = offsetsFrom(this.#position ?? position)(position);
    this.#position = position;
    this.own = { east: (this.own?.east ?? 0) + east, north: (this.own?.north ?? 0) + north, turn: -zero.ground };
    this.#polar.wakes ??= new Wakes();
    this.#polar.wakes.follow(this.own, this.#viewport);
  }
}
