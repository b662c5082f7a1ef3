// @ts-check
// True trails: when each patch of the ground last held an echo. What lies still on the ground leaves none.

import { RADIANS } from "../units.js";
import { ROWS } from "./polar.js";

/** @import { Viewport } from "./viewport.js" */

const SIDE = 1024; // Patches.
const MARGIN = 1.15; // The ground that is kept, as a share of what is in sight.

export class Wakes {
  #echoAt = new Uint16Array(SIDE * SIDE); // As in `Polar`. The rows run north, and the columns east.
  #patchM = 1;
  #west = 0; // Where the patches begin, in metres from the origin of `#own`.
  #south = 0;
  #own = { east: 0, north: 0, turn: 0 };

  /**
   * Say where the radar is on the ground, and what to add to the picture's bearings to make them true.
   * @param {{ east: number, north: number, turn: number }} own
   * @param {Viewport} viewport
   */
  follow(own, viewport) {
    this.#own = own;
    const sightM = Math.min(viewport.reachM, viewport.toPolar(viewport.centre).rangeM + viewport.rangeM);
    const patchM = Math.SQRT2 ** Math.ceil(2 * Math.log2(Math.max(1, (2 * MARGIN * sightM) / SIDE)));
    const [west, south] = [own.east, own.north].map((metres) => (Math.round(metres / patchM) - SIDE / 2) * patchM);
    const drift = Math.hypot(west - this.#west, south - this.#south) / patchM;
    if (patchM !== this.#patchM || drift > SIDE / 20) this.#move(west, south, patchM);
  }

  /** @param {number} west @param {number} south @param {number} patchM */
  #move(west, south, patchM) {
    const moved = new Uint16Array(SIDE * SIDE);
    for (let y = 0; y < SIDE; y++) {
      const row = (south + (y + 0.5) * patchM - this.#south) / this.#patchM;
      for (let x = 0; x < SIDE; x++) {
        moved[y * SIDE + x] = this.#at((west + (x + 0.5) * patchM - this.#west) / this.#patchM, row);
      }
    }
    [this.#echoAt, this.#west, this.#south, this.#patchM] = [moved, west, south, patchM];
  }

  /** @param {number} x @param {number} y */
  #at(x, y) {
    return x >= 0 && x < SIDE && y >= 0 && y < SIDE ? this.#echoAt[(y | 0) * SIDE + (x | 0)] : 0;
  }

  /**
   * Take a row of the picture that has just come.
   * @param {number} row
   * @param {Uint8Array} levels
   * @param {{ binM: number, echoLevel: number, seconds: number }} polar
   */
  mark(row, levels, { binM, echoLevel, seconds }) {
    const { east, north, turn } = this.#own;
    const angle = (((row + 0.5) * 360) / ROWS + turn) * RADIANS;
    const [right, up] = [Math.sin(angle) / this.#patchM, Math.cos(angle) / this.#patchM];
    const [x0, y0] = [(east - this.#west) / this.#patchM, (north - this.#south) / this.#patchM];
    const stepM = Math.min(binM, this.#patchM);
    for (let rangeM = stepM / 2; rangeM < levels.length * binM; rangeM += stepM) {
      if (levels[(rangeM / binM) | 0] < echoLevel) continue;
      const [x, y] = [Math.floor(x0 + rangeM * right), Math.floor(y0 + rangeM * up)];
      if (x < 0 || x >= SIDE - 1 || y < 0 || y >= SIDE - 1) break;
      // Far out, two rows lie more than a patch apart.
      const at = y * SIDE + x;
      this.#echoAt[at] = this.#echoAt[at + 1] = this.#echoAt[at + SIDE] = seconds;
    }
  }

  /** What gives the second of the last echo at each pixel of an image of the screen. @param {Viewport} viewport @param {number} width */
  reader(viewport, width) {
    const { east, north, turn } = this.#own;
    const density = width / viewport.width;
    const [angle, patches] = [(viewport.up + turn) * RADIANS, viewport.metresAPixel / density / this.#patchM];
    const [cos, sin] = [Math.cos(angle) * patches, Math.sin(angle) * patches];
    const [originX, originY] = [viewport.origin.x * density - 0.5, viewport.origin.y * density - 0.5];
    const [x0, y0] = [(east - this.#west) / this.#patchM, (north - this.#south) / this.#patchM];
    return (/** @type {number} */ pixel) => {
      const right = (pixel % width) - originX;
      const up = originY - ((pixel / width) | 0);
      return this.#at(x0 + right * cos + up * sin, y0 + up * cos - right * sin);
    };
  }

  /** Count the seconds from a later origin. @param {number} past */
  rewind(past) {
    this.#echoAt = this.#echoAt.map((second) => Math.max(0, second - past));
  }

  wipe() {
    this.#echoAt.fill(0);
  }
}
